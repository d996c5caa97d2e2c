//! VHDL as a model. GHDL synthesises it to a netlist, which is written as plain Verilog and read as
//! that. GHDL's own Verilog is not used: it drops `when others`, signs and the ports' indices.

mod bounds;
mod cells;
mod declarations;
mod doubts;
mod ghdl;
mod hierarchy;
mod interface;
mod matching;
mod naming;
mod netlist;
mod operators;
mod shape;
mod sources;
mod tokens;
mod translation;
mod units;
mod variables;
mod warnings;
mod wrapper;

use super::{VerilogOptions, doubt, remark, verilog};
use crate::budget::Budget;
use crate::design::{Elaborated, Places, Reach};
use crate::error::{Error, Result};
use crate::names::Lookups;
use declarations::Declarations;
use ghdl::{Ghdl, Standard, Synthesis};
use interface::Interface;
use netlist::Netlist;
use sources::Sources;
use std::path::Path;
use translation::Translation;

const FORMAT: &str = "VHDL";

pub(crate) fn is_vhdl(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("vhd") || extension.eq_ignore_ascii_case("vhdl")
}

pub(super) fn read(
    path: &Path,
    options: &VerilogOptions,
    budget: &Budget,
    lookups: &mut Lookups,
) -> Result<Elaborated> {
    let mut sources = Sources::read(path, options)?;
    let top = units::top(&sources, options.top.as_deref())?;
    let interface =
        Interface::read(&sources, (&sources.files[top.file], top.token), options, lookups)?;
    if interface.needs_wrapper {
        sources.files.push(wrapper::source(&sources.files[top.file], &top, &interface));
    }
    let mut ghdl = Ghdl::prepare(&sources, &top, &interface, budget)?;
    let Synthesis { log, dump } = ghdl.synthesise()?;
    let netlist = Netlist::parse(&dump, interface.needs_wrapper)?;
    let warnings = warnings::notes(&log, &sources)?;
    let listed = ghdl.elaborate()?;
    let listed = if interface.needs_wrapper { wrapper::unwrapped(&listed) } else { listed };
    let declarations = Declarations::parse(&listed);

    let translation = Translation::of(&netlist, &declarations);
    let file = ghdl.write(translation::FILE, translation.text().as_bytes())?;
    let mut design =
        verilog::netlist(&file, budget).map_err(|error| relocate(&error, &file, &translation))?;
    design.format = FORMAT;
    design.reader = format!("{} and {}", ghdl.version(), design.reader);
    design.parameters = interface.overrides;
    design.places = Places::Generated(translation.origins());
    hierarchy::fill(&mut design, &netlist, &declarations, &translation, &sources);

    for (_, note) in &mut design.notes {
        note.text = translation.with_source_places(&note.text);
    }
    let remarks = top.note.map(|text| (Reach::AsTop(0), text)).into_iter().chain(translation.notes);
    let remarks = remarks.chain((ghdl.standard == Standard::Of1993).then(|| {
        (Reach::All, "it is read as VHDL-93, as GHDL does not take it as VHDL-2008".to_owned())
    }));
    design.notes.extend(remarks.map(|(reach, text)| (reach, remark(text))));
    design.notes.extend(warnings.into_iter().map(|note| (Reach::All, note)));
    let used = sources.files.iter().filter(|file| declarations.files.contains(&file.name));
    let misbounded = operators::Needs::of(&sources, ghdl.standard).unrepaired();
    let doubts = used.flat_map(|file| doubts::notes(file, &misbounded));
    design.notes.extend(doubts.map(|text| (Reach::All, doubt(text))));
    let refusals = translation.refusals.into_iter();
    design.refusals.extend(refusals.map(|(instance, error)| (Reach::WithScope(instance), error)));
    Ok(design)
}

/// An error of Yosys about the Verilog `file`, with the places of the VHDL source.
fn relocate(error: &Error, file: &Path, translation: &Translation) -> Error {
    let line = error.position().filter(|_| error.file() == file.to_str()).map(|at| at.0);
    let reworded = error.reworded(translation.with_source_places(error.message()));
    match line.and_then(|line| translation.place(line)) {
        Some(place) => place.blame(reworded),
        None => reworded,
    }
}
