//! Reads a machine from a file of any format, and applies the options.

use crate::error::{Error, Result};
use crate::hardware::{LoadOptions, Lookups, VerilogOptions, configure, file_list, verilog, vhdl};
use crate::import;
use crate::model::{Machine, Wiring};
use std::path::Path;

impl Machine {
    /// Reads a file, or standard input for `-`, and applies `options`.
    ///
    /// A `.v` or `.sv` file goes through Yosys: the program that `ROUNDSYM_YOSYS` names, or else
    /// `yosys` on the PATH. A `.vhd` or `.vhdl` file goes through GHDL first, and a `.f` file lists
    /// files of either language. Every other format is told from the content.
    ///
    /// # Errors
    /// If the file is unreadable or no transducer, or if an option does not fit it.
    pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Machine> {
        let path = path.as_ref();
        refuse_idle_verilog_options(&[path], options)?;
        let options = &options.timed_from_now();
        let mut lookups = Lookups::default();
        let machine = read(path, options.verilog.top.as_deref(), options, &mut lookups)?;
        lookups.finish().map_err(|error| error.in_file(&machine.name))?;
        Ok(machine)
    }

    /// Loads two machines that are to be compared. A name in `options` need only occur in one.
    ///
    /// # Errors
    /// As for [`Machine::load`].
    pub fn load_pair(
        left: impl AsRef<Path>,
        right: impl AsRef<Path>,
        options: &LoadOptions,
    ) -> Result<(Machine, Machine)> {
        let (left, right) = (left.as_ref(), right.as_ref());
        refuse_idle_verilog_options(&[left, right], options)?;
        if left == Path::new("-") && right == left {
            return Err(Error::usage("only one of the machines can come from standard input"));
        }
        let options = &options.timed_from_now();
        let VerilogOptions { top, right_top, .. } = &options.verilog;
        let mut lookups = Lookups::default();
        let left = read(left, top.as_deref(), options, &mut lookups)?;
        let mut right =
            read(right, right_top.as_deref().or(top.as_deref()), options, &mut lookups)?;
        lookups.finish()?;
        right.note_start_labels_beside(&left);
        Ok((left, right))
    }

    /// Applies `options` to a machine that was built or read in memory.
    ///
    /// # Errors
    /// If an option does not fit it.
    pub fn configured(mut self, options: &LoadOptions) -> Result<Machine> {
        refuse_idle_verilog_options(&[], options)?;
        let mut lookups = Lookups::default();
        let outcome = configure(&mut self, options, &mut lookups).and_then(|_| lookups.finish());
        outcome.map_err(|error| error.in_file(&self.name))?;
        self.wiring = None;
        Ok(self)
    }

    /// The same design under `options`, in place of those that it was loaded or last configured
    /// with. It is not read again, so the options for Verilog and VHDL stay as they were.
    ///
    /// # Errors
    /// If an option does not fit it.
    pub fn rewired(&self, options: &LoadOptions) -> Result<Machine> {
        let (mut machine, mut lookups) =
            (self.unwired.as_deref().unwrap_or(self).clone(), Lookups::default());
        let wiring = configure(&mut machine, options, &mut lookups);
        let wiring = wiring.and_then(|wiring| lookups.finish().map(|()| wiring));
        let wiring = wiring.map_err(|error| error.in_file(&self.name))?;
        machine.wiring =
            self.wiring.as_ref().map(|old| Wiring { defines: old.defines.clone(), ..wiring });
        Ok(machine)
    }
}

fn read(
    path: &Path,
    top: Option<&str>,
    options: &LoadOptions,
    lookups: &mut Lookups,
) -> Result<Machine> {
    if is_rtl(path) {
        return read_rtl(path, top, options, lookups);
    }
    let mut machine = import::read_path(path)?;
    configure(&mut machine, options, lookups).map_err(|error| error.in_file(&machine.name))?;
    Ok(machine)
}

fn is_rtl(path: &Path) -> bool {
    verilog::is_verilog(path) || vhdl::is_vhdl(path) || file_list::is_list(path)
}

fn read_rtl(
    path: &Path,
    top: Option<&str>,
    options: &LoadOptions,
    lookups: &mut Lookups,
) -> Result<Machine> {
    let expanded = file_list::expand(path, top, &options.verilog)?;
    let options = &LoadOptions { verilog: expanded.options, ..options.clone() };
    let top = options.verilog.top.as_deref();
    // To the VHDL reader, a list is a design whose own file is one of its further sources.
    let file = options.verilog.sources.last().filter(|_| file_list::is_list(path));
    let file = file.map_or(path, |file| file);
    let mut machine = match vhdl::is_vhdl(file) {
        true => vhdl::read(file, top, options, lookups)?,
        false => verilog::read(path, top, options, lookups)?,
    };
    machine.name = path.display().to_string();
    machine.notes.extend(expanded.notes);
    let wiring = configure(&mut machine, options, lookups);
    machine.wiring = Some(wiring.map_err(|error| error.in_file(&machine.name))?);
    Ok(machine)
}

fn refuse_idle_verilog_options(paths: &[&Path], options: &LoadOptions) -> Result<()> {
    if options.verilog == VerilogOptions::default() || paths.iter().any(|path| is_rtl(path)) {
        return Ok(());
    }
    Err(Error::usage(
        "`--top`, `-P`, `-D`, `-I`, `-y` and `--source` are for file lists, VHDL, and .v and \
         .sv files only",
    ))
}
