//! Reads a file of any format as a design. Verilog goes through Yosys, and VHDL through GHDL.

mod file_list;
mod options;
#[cfg(test)]
mod tests;
pub(crate) mod verilog;
mod vhdl;

pub use options::VerilogOptions;

use crate::budget::Budget;
use crate::design::{Design, Doubt, Note, NoteKind, Reach};
use crate::error::Result;
use crate::import;
use crate::names::Lookups;
use crate::spec::Setting;
use std::path::Path;

impl Design {
    /// Reads a file in any format, as [`Machine::load`](crate::Machine::load) does.
    ///
    /// # Errors
    /// If the file is unreadable or no transducer, or if an option does not fit it.
    pub fn read(
        path: impl AsRef<Path>,
        options: &VerilogOptions,
        budget: &Budget,
    ) -> Result<Design> {
        let (mut lookups, mut budget) = (Lookups::default(), budget.clone());
        budget.started.get_or_insert_with(std::time::Instant::now);
        let design = read(path.as_ref(), options.top.as_deref(), options, &budget, &mut lookups)?;
        lookups.finish().map_err(|error| error.in_file(design.name()))?;
        Ok(design)
    }
}

pub(crate) fn is_rtl(path: &Path) -> bool {
    verilog::is_verilog(path) || vhdl::is_vhdl(path) || file_list::is_list(path)
}

pub(crate) fn read(
    path: &Path,
    top: Option<&str>,
    options: &VerilogOptions,
    budget: &Budget,
    lookups: &mut Lookups,
) -> Result<Design> {
    if !is_rtl(path) {
        return import::read_path(path).map(Design::flat);
    }
    let expanded = file_list::expand(path, top, options)?;
    let options = &expanded.options;
    // To the VHDL reader, a list is a design whose own file is one of its further sources.
    let file = options.sources.last().filter(|_| file_list::is_list(path));
    let file = file.map_or(path, |file| file);
    let name = path.display().to_string();
    let mut design = match vhdl::is_vhdl(file) {
        true => vhdl::read(file, options, budget, lookups)
            .map_err(|error| error.in_file(file.display().to_string())),
        false => {
            // Not refused outright, as the other design of a pair may be VHDL.
            for (port, _) in &options.widths {
                lookups.record(
                    (Setting::Width.spelling(), "unconstrained VHDL port"),
                    port,
                    false,
                    [],
                );
            }
            verilog::read(path, options, budget, lookups).map_err(|error| error.in_file(&name))
        }
    }?;
    design.name = name;
    design.defines.clone_from(&options.defines);
    design.notes.extend(expanded.notes.into_iter().map(|note| (Reach::All, note)));
    design.join_clocks(&options.same_clocks, lookups);
    Ok(Design::of_rtl(design))
}

fn remark(text: String) -> Note {
    Note { kind: NoteKind::Remark, text }
}

/// A note that a simulator may run some construct otherwise.
fn doubt(text: String) -> Note {
    Note { kind: NoteKind::Doubt(Doubt::Construct), text }
}
