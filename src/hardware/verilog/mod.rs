//! Verilog as a model. Yosys elaborates it to gates and flip-flops, which become a circuit here,
//! where what a single step a clock cannot express is refused and not merged.

mod clock;
mod gates;
mod lower;
mod netlist;
mod properties;
mod sandbox;
mod words;
mod yosys;

use super::names::suggestion;
use super::{LoadOptions, Lookups};
use crate::error::{Error, Result};
use crate::model::{Machine, listing};
use itertools::Itertools;
use netlist::Design;
use std::path::Path;
use yosys::Yosys;

pub(crate) const FORMAT: &str = "Verilog";

pub(crate) fn is_verilog(path: &Path) -> bool {
    path.extension().is_some_and(|e| e.eq_ignore_ascii_case("v") || e.eq_ignore_ascii_case("sv"))
}

pub(crate) fn read(
    path: &Path,
    top: Option<&str>,
    options: &LoadOptions,
    lookups: &mut Lookups,
) -> Result<Machine> {
    let name = path.display().to_string();
    elaborate(path, &name, top, options, lookups).map_err(|error| error.in_file(&name))
}

fn elaborate(
    path: &Path,
    name: &str,
    top: Option<&str>,
    options: &LoadOptions,
    lookups: &mut Lookups,
) -> Result<Machine> {
    let yosys = Yosys::prepare(path, options)?;
    let mut parameters = options.verilog.parameters.iter().collect_vec();
    let top = match (yosys.survey(), top) {
        (Ok(design), _) => {
            let top = top_module(&design, top, path, &yosys)?;
            let known = &design.modules[&top].parameter_default_values;
            parameters.retain(|(name, _)| {
                let (search, found) =
                    (("-P", "parameter of the top module"), known.contains_key(name));
                lookups.record(search, name, found, known.keys().map(String::as_str));
                found
            });
            top
        }
        // A module may be unusable with its default parameters, yet fine with the given ones.
        (Err(_), Some(top)) => top.to_owned(),
        (Err(error), None) => return Err(error),
    };
    let (module, warnings) = yosys.synthesise(&top, &parameters, !options.observed.is_empty())?;
    let mut machine = lower::machine(name, &module, &yosys.sandbox, &options.budget)?;
    machine.notes.extend(warnings);
    Ok(machine)
}

/// The `chosen` module, or else the only one that could be meant.
fn top_module(design: &Design, chosen: Option<&str>, path: &Path, yosys: &Yosys) -> Result<String> {
    let names = || design.modules.keys().map(String::as_str);
    if let Some(top) = chosen {
        return names().find(|&name| name == top).map(str::to_owned).ok_or_else(|| {
            Error::usage(format!("`--top {top}` matches no module; {}", suggestion(top, names())))
        });
    }
    let is_instantiated = |name: &str| {
        let others = design.modules.iter().filter(|(other, _)| *other != name);
        others.flat_map(|(_, module)| module.cells.values()).any(|cell| cell.kind == name)
    };
    let in_own_file = |name: &&str| {
        let source = design.modules[*name].attributes.src.as_deref();
        source.is_some_and(|source| yosys.sandbox.is_in_design(source))
    };
    // The file may only include others, or hold a module that a further source instantiates.
    let own = Some(names().filter(in_own_file).collect_vec()).filter(|own| !own.is_empty());
    let mut candidates = own.unwrap_or_else(|| names().collect());
    if candidates.len() > 1 {
        candidates.retain(|name| !is_instantiated(name));
    }
    let named_like_file =
        candidates.iter().find(|name| path.file_stem().is_some_and(|s| s == **name));
    match (&candidates[..], named_like_file) {
        ([top], _) | (_, Some(top)) => Ok((*top).to_owned()),
        _ if design.modules.is_empty() => Err(Error::input("there is no module in it")),
        ([], _) => {
            Err(Error::usage("every module is instantiated by another; pass `--top MODULE`"))
        }
        _ => Err(Error::usage(format!(
            "any of {} could be the top module; pass `--top MODULE`",
            listing(candidates)
        ))),
    }
}
