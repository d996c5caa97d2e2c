//! Reads a machine from a file of any format, and applies the options.

use super::Machine;
use crate::design::Design;
use crate::error::{Error, Result};
use crate::import;
use crate::names::Lookups;
use crate::problem::Problem;
use crate::readers::{self, VerilogOptions, is_rtl};
use crate::spec::{LoadOptions, Setting, Spec};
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
        let (options, mut lookups) = (&options.timed_from_now(), Lookups::default());
        let (top, instance) = (options.verilog.top.as_deref(), options.instance.as_deref());
        let machine = read(path, (top, instance), options, &mut lookups)?;
        lookups.finish().map_err(|error| error.in_file(machine.name()))?;
        Ok(machine)
    }

    /// Applies `options` to a design that has been read already, so those for Verilog play no part.
    ///
    /// # Errors
    /// If an option does not fit the design.
    pub fn of(design: &Design, options: &LoadOptions) -> Result<Machine> {
        let design = within(design.clone(), options.instance.as_deref())?;
        Machine::checked(design.name(), |lookups| {
            wire(&design, vec![Spec::parse(options)?], options, lookups)
        })
    }

    /// Runs `make`, and fails if one of the names that it looked for was not found.
    fn checked(name: &str, make: impl FnOnce(&mut Lookups) -> Result<Machine>) -> Result<Machine> {
        let mut lookups = Lookups::default();
        let machine = make(&mut lookups).and_then(|machine| lookups.finish().map(|()| machine));
        machine.map_err(|error| error.in_file(name))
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
        let instance = |path: &Path| options.instance.as_deref().filter(|_| is_rtl(path));
        let right_instance = options.right_instance.as_deref().or(instance(right));
        let left = read(left, (top.as_deref(), instance(left)), options, &mut lookups)?;
        let right_top = right_top.as_deref().or(top.as_deref());
        let mut right = read(right, (right_top, right_instance), options, &mut lookups)?;
        lookups.finish()?;
        right.problem.notes.remarks(start_label_note(&right, &left));
        Ok((left, Machine::new(right.specs, right.problem)))
    }

    /// Applies `options` to a machine that was built or read in memory.
    ///
    /// # Errors
    /// If an option does not fit it.
    pub fn configured(self, options: &LoadOptions) -> Result<Machine> {
        refuse_idle_verilog_options(&[], options)?;
        let Machine { mut specs, problem, .. } = self;
        let design = problem.design.clone();
        Machine::checked(design.name(), |lookups| {
            specs.push(Spec::parse(options)?);
            // The circuit has only the registers that were needed so far.
            if options.observed.is_empty() || problem.source.rtl.is_none() {
                let problem = problem.under(&specs[specs.len() - 1], &options.budget, lookups)?;
                if !problem.is_draft() {
                    return Ok(Machine::new(specs, problem));
                }
            }
            wire(&design, specs, options, lookups)
        })
    }

    /// The same design under `options`, in place of those that it was loaded or last configured
    /// with. It is not read again, so the instance and the options for Verilog stay as they were.
    ///
    /// # Errors
    /// If an option does not fit it.
    pub fn rewired(&self, options: &LoadOptions) -> Result<Machine> {
        let Some((_, earlier)) = self.specs.split_last() else {
            let (verilog, instance) = (VerilogOptions::default(), None);
            return self.clone().configured(&LoadOptions { verilog, instance, ..options.clone() });
        };
        Machine::checked(self.name(), |lookups| {
            let specs = earlier.iter().cloned().chain([Spec::parse(options)?]).collect();
            wire(self.design(), specs, options, lookups)
        })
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
    (top, instance): (Option<&str>, Option<&str>),
    options: &LoadOptions,
    lookups: &mut Lookups,
) -> Result<Machine> {
    let spec = Spec::parse(options).map_err(|error| error.in_file(path.display().to_string()))?;
    let design = readers::read(path, top, &options.verilog, &options.budget, lookups)?;
    let design = within(design, instance)?;
    wire(&design, vec![spec], options, lookups).map_err(|error| error.in_file(design.name()))
}

fn within(design: Design, instance: Option<&str>) -> Result<Design> {
    let inner = instance.map(|path| design.instance(path)).transpose();
    Ok(inner.map_err(|error| error.in_file(design.name()))?.unwrap_or(design))
}

fn wire(
    design: &Design,
    specs: Vec<Spec>,
    options: &LoadOptions,
    lookups: &mut Lookups,
) -> Result<Machine> {
    let problem = Problem::new(design, &specs, &[], &options.budget, lookups)?;
    Ok(Machine::new(specs, problem))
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
    let is_plain = options.verilog == VerilogOptions::default() && options.instance.is_none();
    if is_plain || paths.iter().any(|path| is_rtl(path)) {
        return Ok(());
    }
    use Setting::{Define, IncludeFolder, Instance, LibraryFolder, Parameter, Source, Top};
    Err(Error::usage(format!(
        "`{Top}`, `{Instance}`, `{Parameter}`, `{Define}`, `{IncludeFolder}`, `{LibraryFolder}` and \
         `{Source}` are for file lists, VHDL, and .v and .sv files only"
    )))
}
