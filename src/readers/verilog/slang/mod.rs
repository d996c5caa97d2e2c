//! Reads a design with `read_slang`, which follows the standard.

mod header;
mod hierarchy;
mod initial;
mod interfaces;
mod probe;
mod resets;
mod symbols;
mod syntax_tree;
mod tasks;
mod typename;
mod warnings;

use super::failure::{COMMAND_LINE, Failure, missing_units};
use super::interface_ports::InterfacePort;
use super::yosys::{self, DIAGNOSTICS, FLATTEN_AND_WRITE, Ran};
use super::{FORMAT, Job};
use crate::design::{Elaborated, Reach};
use crate::error::{Error, ErrorKind, Result};
use crate::readers::{doubt, remark};
use crate::spec::Setting;
use itertools::Itertools;
use serde::Deserialize;
use symbols::Symbols;

/// Processes and arrays are lowered here, and `translate_off` has been obeyed. WebAssembly builds have
/// no threads. The other flags admit what the common simulators admit.
const FLAGS: &str = "--no-proc --no-implicit-memories -j 1 --single-unit --libraries-inherit-macros \
    --allow-use-before-declare --timescale 1ns/1ps --unroll-limit 1000000 --error-limit 0 \
    --no-default-translate-off-format --diag-column-unit byte --allow-hierarchical-const \
    --allow-lib-module-redef";

/// For `.v` files that have `logic` or `priority` as a name. It is no flag, but the ending
/// of a file that includes one of them.
const PLAIN_VERILOG: &str = "roundsym-2005.sv";
const NUMBER_FOR_ENUMERATION: &str = "--relax-enum-conversions";
const IGNORE_DELAYS: &str = "--ignore-timing";
const IGNORE_PROPERTIES: &str = "--ignore-assertions";
/// The flat netlist has the paths of wires, and only the syntax tree has modules, parameters and the
/// directions of ports. The flags that keep modules apart would refuse hierarchical names.
const PRINT_SYNTAX_TREE: &str = "--dump-ast";

/// In the versions before, `6'd48 <= r` is true for a three-bit `r`.
const FIRST_SOUND_VERSION: (u32, u32) = (0, 69);

const ERRORS_SHOWN: usize = 4;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Diagnostic {
    severity: String,
    message: String,
    location: Option<String>,
    option_name: Option<String>,
    #[serde(default)]
    macro_stack: Vec<Expansion>,
}

#[derive(Deserialize)]
struct Expansion {
    location: Option<String>,
}

impl Diagnostic {
    /// Its own place, and those in the macros that lead there.
    fn places(&self) -> impl Iterator<Item = &String> {
        self.location.iter().chain(self.macro_stack.iter().flat_map(|inner| &inner.location))
    }

    fn is_about_a_system_task(&self) -> bool {
        self.message.contains("unsupported system task")
    }
}

/// A netlist, with what the run that made it needed and printed.
struct Flattened {
    design: Elaborated,
    remedies: Vec<&'static str>,
    syntax_tree: String,
}

/// `None` if this Yosys has no `read_slang` that can be trusted. Only with `drop_properties` is a
/// design read whose `assume` statements cannot be.
pub(super) fn read(job: &Job, drop_properties: bool) -> Result<Option<Elaborated>, Failure> {
    let ports = InterfacePort::all_of(job.top, &job.project.outline);
    job.project.sandbox.write_files(&header::edits(job, &ports)?, repaired)?;
    let Some(Flattened { mut design, remedies, syntax_tree }) =
        flatten(job, drop_properties, true)?
    else {
        return Ok(None);
    };
    let symbols = Symbols::of(&syntax_tree, &job.top.name);
    drop(syntax_tree);
    let types = probe::declared_types(job, &remedies, &design.module, symbols.as_ref())?;
    if !ports.is_empty() {
        let symbols = symbols.as_ref().ok_or_else(hierarchy::unlisted)?;
        interfaces::make_ports(&mut design.module, &ports, symbols)?;
        design.unspellable = Some(format!("the interface of the port `{}`", ports[0].name));
        design
            .notes
            .extend(default_parameters(job, &ports).map(|text| (Reach::AsTop(0), remark(text))));
    }
    hierarchy::fill(&mut design, job, symbols.as_ref(), types);
    design.may_believe_full = true;
    Ok(Some(design))
}

/// `text` in a form that means the same, and that the reader gets right.
fn repaired(text: &str) -> String {
    resets::repeated(&initial::blocking(text))
}

/// A note on the first parameter of an interface at the top that the user has not set.
fn default_parameters(job: &Job, ports: &[InterfacePort]) -> Option<String> {
    let mut names = ports.iter().flat_map(|port| {
        port.interface.parameters.iter().map(|one| format!("{}.{}", port.name, one.name))
    });
    let name = names.find(|name| !job.overrides.iter().any(|one| one.name == *name))?;
    Some(format!(
        "the interfaces of its ports have their default parameters; `{} {name}=VALUE` sets one",
        Setting::Parameter
    ))
}

/// As [`read`], but only the netlist.
pub(super) fn netlist(job: &Job) -> Result<Option<Elaborated>, Failure> {
    job.project.sandbox.write_files(&[], repaired)?;
    Ok(flatten(job, false, false)?.map(|flattened| flattened.design))
}

fn flatten(
    job: &Job,
    drop_properties: bool,
    wants_tree: bool,
) -> Result<Option<Flattened>, Failure> {
    let (yosys, places) = (job.yosys.quiet(), job.project.sandbox.places());
    let (mut remedies, mut first_errors, mut unsupported) = (Vec::new(), None, None);
    let ran = loop {
        let run = |more: &[&str]| {
            yosys.run(&format!("{}{FLATTEN_AND_WRITE}", command(job, &[&remedies, more].concat())?))
        };
        let errors_of = |ran: &Ran| {
            diagnostics(ran).into_iter().filter(|d| d.severity.contains("error")).collect_vec()
        };
        let mut ran = run(if wants_tree { &[PRINT_SYNTAX_TREE] } else { &[] })?;
        if ran.messages.contains("No such command: read_slang") {
            return Ok(None);
        }
        // Printing the tree crashes on a few legal types.
        if wants_tree && !ran.succeeded && errors_of(&ran).is_empty() {
            ran = run(&[])?;
        }
        if ran.succeeded {
            break ran;
        }
        let errors = errors_of(&ran);
        if tasks::rewrite_refused(job, &errors)? {
            continue;
        }
        let may_drop = drop_properties || !job.project.outline.has_assumptions;
        let remedy = errors
            .iter()
            .map(|error| remedy(job, error, may_drop))
            .find(|flag| !remedies.contains(flag));
        let sva = errors.iter().find(|error| is_about_a_property(error));
        unsupported = unsupported.or(sva.and_then(|error| places.find(error.location.as_deref())));
        // Reading `.v` files as plain Verilog is a guess, and its errors may not be the real ones.
        if !remedies.contains(&PLAIN_VERILOG) {
            first_errors = Some(failure(job, &errors, &ran));
        }
        match remedy {
            Some(flag) => remedies.push(flag),
            None => return Err(first_errors.expect("the first run sets it")),
        }
    };
    let netlist = job.yosys.netlist();
    if yosys::version_number(&netlist).is_some_and(|version| version < FIRST_SOUND_VERSION) {
        return Ok(None);
    }
    let reader = yosys::reader_name(&netlist, "read_slang");
    let mut design = Elaborated::new(FORMAT, reader, yosys::top_module(&netlist)?, places);
    if remedies.contains(&IGNORE_PROPERTIES) {
        let place = unsupported.map(|place| format!("{place}: ")).unwrap_or_default();
        let text = format!(
            "{place}Yosys cannot read this property, so every `assert` and `assume` is left out"
        );
        let note = if job.project.outline.has_assumptions { doubt(text) } else { remark(text) };
        design.notes.push((Reach::All, note));
    }
    // The reader takes the port `\$a` for a name of its own making.
    for wire in design.module.wires.iter_mut().filter(|wire| wire.port.is_some()) {
        if wire.source_name().is_none() {
            wire.name = format!("\\{}", wire.name).into();
        }
    }
    if wants_tree {
        warnings::add(&mut design, job, &diagnostics(&ran));
    }
    design.refusals.extend(tasks::halt_at_start(&design).map(|error| (Reach::All, error)));
    Ok(Some(Flattened { design, remedies, syntax_tree: ran.syntax_tree }))
}

fn command(job: &Job, flags: &[&str]) -> Result<String> {
    let sandbox = &job.project.sandbox;
    let files = job.project.sources.iter().map(|&source| {
        let file = sandbox.file(source);
        let mut name = file.alias.clone();
        if flags.contains(&PLAIN_VERILOG) && !file.is_system_verilog() {
            name = format!("{source}-{PLAIN_VERILOG}");
            let alias = &file.alias;
            sandbox.write(
                &name,
                &format!("`begin_keywords \"1364-2005\"\n`include \"{alias}\"\n`end_keywords\n"),
            )?;
        }
        let is_library = job.project.is_library(source) && source != job.top.source;
        Ok(if is_library { format!("-v {name}") } else { name })
    });
    let files: Vec<String> = files.collect::<Result<_>>()?;
    let top = &job.top.name;
    if !is_word(top) {
        return Err(Error::new(
            ErrorKind::Tool,
            format!("`read_slang` cannot be given the name `{top}`"),
        ));
    }
    let parameters = job.overrides.iter().filter(|one| header::is_for_command_line(one));
    let parameters = parameters.map(|one| format!("-G {}={}", one.name, one.value)).join(" ");
    let (flags, files) =
        (flags.iter().filter(|&&flag| flag != PLAIN_VERILOG).join(" "), files.join(" "));
    Ok(format!(
        "read_slang {FLAGS} --diag-json {DIAGNOSTICS} --top {top} {parameters} roundsym-defines.sv {files} {flags}"
    ))
}

/// Whether `name` can stand in a command as it is.
fn is_word(name: &str) -> bool {
    name.chars().all(|c| c.is_ascii_alphanumeric() || "_$".contains(c))
}

fn diagnostics(ran: &Ran) -> Vec<Diagnostic> {
    serde_json::from_str(&ran.diagnostics).unwrap_or_default()
}

/// A function that Yosys lacks, such as `$countbits`, is mostly called in an assertion.
fn is_about_a_property(error: &Diagnostic) -> bool {
    error.message.contains("SVA") || error.is_about_a_system_task()
}

/// The flag that may get past `error`.
fn remedy(job: &Job, error: &Diagnostic, may_drop_properties: bool) -> &'static str {
    match error {
        // The flag would also pass over a wait for an event in the middle of a block.
        _ if error.message.contains(IGNORE_DELAYS) && !job.project.outline.waits_for_events => {
            IGNORE_DELAYS
        }
        _ if is_about_a_property(error) && may_drop_properties => IGNORE_PROPERTIES,
        _ if error.places().any(|place| place.starts_with(COMMAND_LINE)) => NUMBER_FOR_ENUMERATION,
        _ => PLAIN_VERILOG,
    }
}

fn failure(job: &Job, errors: &[Diagnostic], ran: &Ran) -> Failure {
    let sandbox = &job.project.sandbox;
    let unknown = errors.iter().filter_map(|error| {
        let (kind, name) = error.message.strip_suffix('\'')?.split_once(" '")?;
        ["unknown module", "unknown interface", "unknown package", "unknown class or package"]
            .contains(&kind)
            .then_some(name)
    });
    if let Some(error) = missing_units(unknown.unique().collect()) {
        return error.into();
    }
    let lines = errors.iter().map(|error| match &error.location {
        Some(place) => format!("{place}: {}", error.message),
        None => error.message.clone(),
    });
    let said = Some(lines.unique().take(ERRORS_SHOWN).join("\n")).filter(|said| !said.is_empty());
    let said = sandbox.translate(&said.unwrap_or_else(|| ran.messages.trim().to_owned()));
    Failure::unreadable(job, said, errors.iter().any(is_about_a_property))
}
