//! Reads Verilog through Yosys, and chooses between its two readers.

mod classic;
mod edits;
mod extent;
mod failure;
mod habits;
mod interface_ports;
mod literals;
mod outline;
mod overrides;
mod ports;
mod preprocessor;
mod project;
mod sandbox;
mod search;
mod slang;
mod translate_off;
mod unseen;
mod yosys;

use super::{VerilogOptions, doubt, remark};
use crate::budget::Budget;
use crate::design::{Elaborated, Ground};
use crate::error::{Error, ErrorKind, Result};
use crate::names::Lookups;
use failure::Failure;
use itertools::Itertools;
use literals::Form;
use outline::Unit;
use overrides::Override;
use project::Project;
use std::path::Path;
use std::time::Duration;
use yosys::Yosys;

pub(crate) const FORMAT: &str = "Verilog";

/// How long the old reader may take on a design that `read_slang` has refused.
const SECOND_OPINION: Duration = Duration::from_secs(60);

pub(crate) fn is_verilog(path: &Path) -> bool {
    path.extension().is_some_and(|e| e.eq_ignore_ascii_case("v") || e.eq_ignore_ascii_case("sv"))
}

/// A `path` that ends in `.f` only names the design: its sources are all in `options`.
pub(super) fn read(
    path: &Path,
    options: &VerilogOptions,
    budget: &Budget,
    lookups: &mut Lookups,
) -> Result<Elaborated> {
    let project = gather(path, options)?;
    let yosys = Yosys::find(&project.sandbox, budget)?;
    let top = project.top(options.top.as_deref())?;
    let overrides = overrides::matched(&options.parameters, top, &project.outline, lookups)?;
    let mut design =
        Job { project: &project, yosys, top, overrides: &overrides, budget }.design()?;
    design.parameters = overrides.iter().map(|one| (one.name.clone(), one.value.clone())).collect();
    if let Some(one) = overrides.iter().find(|one| one.form == Form::Local) {
        design.unspellable.get_or_insert(format!("the value of the parameter `{}`", one.name));
    }
    design.notes.extend(project.doubts(top).into_iter().map(|(reach, text)| (reach, doubt(text))));
    Ok(design)
}

/// Only the netlist of a generated file of one module, which both readers get right.
pub(super) fn netlist(path: &Path, budget: &Budget) -> Result<Elaborated> {
    let project = gather(path, &VerilogOptions::default())?;
    let yosys = Yosys::find(&project.sandbox, budget)?;
    let job = Job { project: &project, yosys, top: project.top(None)?, overrides: &[], budget };
    match slang::netlist(&job) {
        Ok(Some(design)) => Ok(design),
        Ok(None) => classic::netlist(&job).map_err(Failure::of_old_reader),
        Err(refusal) if refusal.is_refusal() => classic::netlist(&job).map_err(|_| refusal.error()),
        Err(failure) => Err(failure.error()),
    }
}

fn gather(path: &Path, options: &VerilogOptions) -> Result<Project> {
    let defines: String = options.defines.iter().map(literals::define).try_collect()?;
    let project = Project::gather(path, options)?;
    // Only the old reader defines this by itself, and a design should not differ between the two.
    project.sandbox.write("roundsym-defines.sv", &format!("`define YOSYS 1\n{defines}"))?;
    Ok(project)
}

/// One design to elaborate.
struct Job<'j> {
    project: &'j Project,
    yosys: Yosys<'j>,
    top: &'j Unit,
    overrides: &'j [Override<'j>],
    budget: &'j Budget,
}

impl Job<'_> {
    /// Tries the readers in the order of their trustworthiness. A netlist of `read_slang` is kept
    /// even if both refuse its top, as its instances may still be fine.
    fn design(&self) -> Result<Elaborated> {
        let (refusal, refused) = match slang::read(self, false) {
            Ok(None) => return classic::read(self).map_err(Failure::of_old_reader),
            // The old reader knows no more of a construct that has no meaning as logic.
            Ok(Some(design)) if !design.refusals.is_empty() => return Ok(design),
            Ok(Some(mut design)) => match design.try_top(self.budget).err() {
                // The old reader would see the same ports and clocks.
                Some(rejection)
                    if !matches!(rejection.ground, Ground::Inout | Ground::SeveralEdges) =>
                {
                    (Failure::Rejected(rejection), Some(design))
                }
                _ => return Ok(design),
            },
            Err(failure) => (failure, None),
        };
        if !refusal.is_refusal() {
            return Err(refusal.error());
        }
        let objection = match self.second_opinion() {
            Ok(design) => return Ok(read_by_old_reader(design, &refusal)),
            Err(failure) if failure.kind() == ErrorKind::TimedOut && self.has_time() => {
                return refused.ok_or_else(|| refusal.error());
            }
            Err(failure) if !failure.is_refusal() => return Err(failure.error()),
            Err(failure) => failure,
        };
        match (&refusal, objection) {
            (Failure::Unreadable { is_about_a_property: true, .. }, _) => slang::read(self, true)
                .map_err(|failure| failure.error())?
                .ok_or_else(|| refusal.error()),
            // The old reader got further, and its objection may be the plainer one.
            (
                Failure::Unreadable { .. },
                objection @ (Failure::Rejected(_) | Failure::Other(_)),
            ) => {
                let (first, second) = (refusal.error(), objection.error());
                Err(first.reworded(format!(
                    "{}\nThe old reader refuses it too: {}",
                    first.message(),
                    second.message()
                )))
            }
            _ => refused.ok_or_else(|| refusal.error()),
        }
    }

    /// The old reader unrolls a loop that ends by wrapping for ever, so it does not get all the time.
    fn second_opinion(&self) -> Result<Elaborated, Failure> {
        let mut budget = self.budget.clone();
        let limit = self.elapsed() + SECOND_OPINION;
        budget.timeout = Some(budget.timeout.map_or(limit, |given| given.min(limit)));
        let yosys = Yosys::find(&self.project.sandbox, &budget)?;
        classic::read(&Job { yosys, budget: &budget, ..*self })
    }

    fn elapsed(&self) -> Duration {
        self.budget.started.map_or(Duration::ZERO, |started| started.elapsed())
    }

    fn has_time(&self) -> bool {
        self.budget.timeout.is_none_or(|timeout| self.elapsed() < timeout)
    }
}

/// Says why `design` is the old reader's, although there is a `read_slang`.
fn read_by_old_reader(mut design: Elaborated, refusal: &Failure) -> Elaborated {
    let cause = refusal.cause();
    design.first_note = Some(remark(format!(
        "it was read with the old `read_verilog`, as `read_slang` refuses it: {cause}"
    )));
    design.hierarchy.missing = Some(Error::usage(format!(
        "instances and inner signals need `read_slang`, which refuses the design: {cause}"
    )));
    design
}
