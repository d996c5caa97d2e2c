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

use super::{VerilogOptions, verilog};
use crate::design::Doubt;
use crate::design::{Extract, Rtl};
use crate::error::{Error, Result};
use crate::names::Lookups;
use crate::spec::LoadOptions;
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
) -> Result<Extract> {
    let name = path.display().to_string();
    let machine = elaborate(path, top, options, lookups).map_err(|error| error.in_file(&name))?;
    Ok(Extract { name, format: FORMAT, ..machine })
}

fn elaborate(
    path: &Path,
    top: Option<&str>,
    options: &LoadOptions,
    lookups: &mut Lookups,
) -> Result<Extract> {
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
    for note in machine.notes.0.iter_mut().map(|note| &mut note.text) {
        *note = translation.with_source_places(&names.in_message(note));
    }
    machine.notes.remarks(top.note);
    machine.notes.remarks(translation.notes.iter().cloned().chain(warnings));
    let used = sources.files.iter().filter(|file| declarations.files.contains(&file.name));
    used.flat_map(doubts::notes).for_each(|note| machine.notes.doubt(Doubt::Construct, note));
    let translated = machine.rtl.take();
    let yosys = translated.as_ref().map_or("Yosys", |design| &design.reader);
    machine.rtl = Some(Rtl {
        defines: Vec::new(),
        clock: translated.as_ref().and_then(|rtl| rtl.clock.clone()),
        high_bit_first: translation.high_bit_first.iter().cloned().collect(),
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
