//! Reads a file of any format as a design. Verilog goes through Yosys, and VHDL through GHDL.

mod file_list;
mod options;
pub(crate) mod verilog;
mod vhdl;

pub use options::VerilogOptions;

use crate::budget::Budget;
use crate::design::Design;
use crate::error::Result;
use crate::import;
use crate::names::Lookups;
use crate::spec::LoadOptions;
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
    let options = &LoadOptions {
        verilog: expanded.options,
        budget: budget.clone(),
        ..LoadOptions::default()
    };
    let top = options.verilog.top.as_deref();
    // To the VHDL reader, a list is a design whose own file is one of its further sources.
    let file = options.verilog.sources.last().filter(|_| file_list::is_list(path));
    let file = file.map_or(path, |file| file);
    let mut extract = match vhdl::is_vhdl(file) {
        true => vhdl::read(file, top, options, lookups)?,
        false => verilog::read(path, top, options, lookups)?,
    };
    extract.name = path.display().to_string();
    extract.notes.remarks(expanded.notes);
    if let Some(rtl) = &mut extract.rtl {
        rtl.defines.clone_from(&options.verilog.defines);
    }
    Ok(Design::flat(extract))
}
