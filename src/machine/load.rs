//! Reads a machine from a file of any format, and applies the options.

use super::Machine;
use crate::design::Wanted;
use crate::error::{Error, Result};
use crate::import;
use crate::names::Lookups;
use crate::problem::Problem;
use crate::readers::{self, VerilogOptions, is_rtl};
use crate::spec::LoadOptions;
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
        lookups.finish().map_err(|error| error.in_file(machine.name()))?;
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
        right.problem.notes.remarks(start_label_note(&right, &left));
        Ok((left, Machine::new(right.design, right.specs, right.problem)))
    }

    /// Applies `options` to a machine that was built or read in memory.
    ///
    /// # Errors
    /// If an option does not fit it.
    pub fn configured(mut self, options: &LoadOptions) -> Result<Machine> {
        refuse_idle_verilog_options(&[], options)?;
        let mut lookups = Lookups::default();
        let problem = self.problem.under(options, &mut lookups);
        let problem = problem.and_then(|problem| lookups.finish().map(|()| problem));
        let problem = problem.map_err(|error| error.in_file(self.design.name()))?;
        self.specs.push(options.clone());
        Ok(Machine::new(self.design, self.specs, Problem { wiring: None, ..problem }))
    }

    /// The same design under `options`, in place of those that it was loaded or last configured
    /// with. It is not read again, so the options for Verilog and VHDL stay as they were.
    ///
    /// # Errors
    /// If an option does not fit it.
    pub fn rewired(&self, options: &LoadOptions) -> Result<Machine> {
        let specs =
            [&self.specs[..self.specs.len().saturating_sub(1)], &[options.clone()]].concat();
        let (mut problem, mut lookups) =
            (Problem::of(self.problem.source.clone()), Lookups::default());
        for spec in &specs {
            lookups = Lookups::default();
            problem =
                problem.under(spec, &mut lookups).map_err(|error| error.in_file(self.name()))?;
        }
        lookups.finish().map_err(|error| error.in_file(self.name()))?;
        problem.wiring.take_if(|_| specs.len() > 1);
        Ok(Machine::new(self.design.clone(), specs, problem))
    }

    /// Reads a machine in any supported format, which is told from the content. `name` is what
    /// messages call it. The bytes may be compressed with gzip.
    ///
    /// # Errors
    /// If the content is malformed, describes no transducer, or is past a limit.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Machine, Error> {
        import::read(name, bytes).map(Machine::plain)
    }
}

fn read(
    path: &Path,
    top: Option<&str>,
    options: &LoadOptions,
    lookups: &mut Lookups,
) -> Result<Machine> {
    let design = readers::read(path, top, &options.verilog, &options.budget, lookups)?;
    let in_file = |error: Error| error.in_file(design.name());
    let problem = Problem::of(design.extract(&Wanted::default(), &options.budget)?);
    let problem = problem.under(options, lookups).map_err(in_file)?;
    Ok(Machine::new(design, vec![options.clone()], problem))
}

/// A difference from `other` that a reader of the two files sees, but no trace shows.
fn start_label_note(machine: &Machine, other: &Machine) -> Option<String> {
    let [own, others] = [machine, other].map(|machine| machine.problem.source.table.as_ref());
    let (own, others) = (&own?.start_labels, &others?.start_labels);
    (own != others && !own.is_empty() && !others.is_empty()).then(|| {
        format!(
            "the start state's label is `{}` here and `{}` in {}, but that is not compared: a \
             label is output only when a step enters its state",
            own.join("`, `"),
            others.join("`, `"),
            other.name()
        )
    })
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
