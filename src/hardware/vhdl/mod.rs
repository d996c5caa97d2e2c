//! VHDL as a model. GHDL synthesises it to a netlist, which is written as plain Verilog and read as
//! that. GHDL's own Verilog is not used: it drops `when others`, signs and the ports' indices.

mod cells;
mod declarations;
mod doubts;
mod ghdl;
mod naming;
mod netlist;
mod operators;
mod shape;
mod sources;
mod tokens;
mod translation;
mod units;

use super::{LoadOptions, Lookups, VerilogOptions, verilog};
use crate::error::{Error, Result};
use crate::model::{Design, Machine};
use declarations::Declarations;
use ghdl::Ghdl;
use naming::Names;
use netlist::Netlist;
use sources::Sources;
use std::path::Path;
use translation::Translation;

const FORMAT: &str = "VHDL";

pub(crate) fn is_vhdl(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("vhd") || extension.eq_ignore_ascii_case("vhdl")
}

pub(crate) fn read(
    path: &Path,
    top: Option<&str>,
    options: &LoadOptions,
    lookups: &mut Lookups,
) -> Result<Machine> {
    let name = path.display().to_string();
    let machine = elaborate(path, top, options, lookups).map_err(|error| error.in_file(&name))?;
    Ok(Machine { name, format: FORMAT, ..machine })
}

fn elaborate(
    path: &Path,
    top: Option<&str>,
    options: &LoadOptions,
    lookups: &mut Lookups,
) -> Result<Machine> {
    let sources = Sources::read(path, &options.verilog)?;
    let top = units::top(&sources, top)?;
    let generics = top.overrides(&options.verilog.parameters, lookups)?;
    let ghdl = Ghdl::prepare(&sources, &top, &generics, &options.budget)?;
    let (dump, warnings) = ghdl.synthesise()?;
    let netlist = Netlist::parse(&dump)?;
    let declarations = Declarations::parse(&ghdl.elaborate()?);

    let translation = Translation::of(&netlist, &declarations)?;
    let names = Names::of(&netlist, &declarations, &translation);
    let file = ghdl.write(translation::FILE, translation.text().as_bytes())?;
    let plain = LoadOptions { verilog: VerilogOptions::default(), ..options.clone() };
    let mut machine = verilog::read(&file, Some(translation::MODULE), &plain, lookups)
        .map_err(|error| relocate(&error, &file, &translation, &names))?;
    names.restore(&mut machine);
    for note in machine.notes.iter_mut().chain(&mut machine.doubts) {
        *note = translation.with_source_places(&names.in_message(note));
    }
    machine.notes.extend(top.note);
    machine.notes.extend(translation.notes.iter().cloned().chain(warnings));
    let used = sources.files.iter().filter(|file| declarations.files.contains(&file.name));
    used.flat_map(doubts::notes).for_each(|note| machine.doubt(note));
    let translated = machine.design.take();
    let yosys = translated.as_ref().map_or("Yosys", |design| &design.reader);
    machine.design = Some(Design {
        register_paths: Default::default(),
        reader: format!("{} and {yosys}", ghdl.version()?),
        top: top.entity,
        parameters: generics,
        rising_edge: translated.as_ref().is_none_or(|design| design.rising_edge),
        ports: translation.ports,
        asynchronous_resets: translated.map_or_else(Vec::new, |design| design.asynchronous_resets),
    });
    Ok(machine)
}

/// An error about the Verilog `file`, in the names and places of the VHDL source.
fn relocate(error: &Error, file: &Path, translation: &Translation, names: &Names) -> Error {
    let line = error.position().filter(|_| error.file() == file.to_str()).map(|at| at.0);
    let reworded =
        error.reworded(translation.with_source_places(&names.in_message(error.message())));
    match line.and_then(|line| translation.place(line)) {
        Some(place) => place.blame(reworded),
        None => reworded,
    }
}
