//! The front through which callers hold a design, their options and the problem that these give.

mod clients;
mod description;
mod fields;
mod inner;
mod load;
mod observer;

pub use description::{Description, Member, ProcessId, Side};
pub use fields::Field;
pub(crate) use fields::is_added_valid;

use crate::design::{Design, Extract, NoteKind};
use crate::model::Circuit;
use crate::problem::Problem;
use crate::spec::Spec;
use std::sync::Arc;

/// A transducer: it reads one input letter a step and writes one output letter.
///
/// It stands for a set of finite traces, so it may have several start states, steps that are not
/// allowed, and a choice of output or successor.
#[derive(Clone, Debug)]
pub struct Machine {
    /// Each applies to what those before it have made of the design.
    pub(crate) specs: Vec<Spec>,
    pub(crate) problem: Problem,
    /// The texts of the problem's notes, and of those that are doubts.
    notes: Vec<String>,
    doubts: Vec<String>,
}

impl Machine {
    pub(crate) fn new(specs: Vec<Spec>, problem: Problem) -> Self {
        let notes = problem.notes.texts().cloned().collect();
        let doubts = problem.notes.doubts().cloned().collect();
        Self { specs, problem, notes, doubts }
    }

    /// A circuit without hierarchy, under no options.
    pub(crate) fn plain(extract: Extract) -> Self {
        let source = Arc::new(extract.clone());
        Self::new(Vec::new(), Problem::of(&Design::flat(extract), source, &[]))
    }

    /// The same machine, which starts in every reachable state or only in its own start states.
    pub(crate) fn starting_anywhere(mut self, starts_anywhere: bool) -> Self {
        self.problem.starts_anywhere = starts_anywhere;
        self
    }

    /// Whether a neighbour has promised something within some steps.
    pub(crate) fn has_deadlines(&self) -> bool {
        self.specs.iter().any(|spec| !spec.interface.within.is_empty())
    }

    /// Whether its promises may leave a reachable state without an allowed step.
    pub(crate) fn may_have_dead_ends(&self) -> bool {
        self.problem.notes.0.iter().any(|note| note.kind == NoteKind::DeadEnd)
    }

    pub(crate) fn circuit(&self) -> &Circuit {
        &self.problem.circuit
    }

    /// The file name, or the name that it was built with.
    pub fn name(&self) -> &str {
        self.design().name()
    }

    /// The design that it was made of. [`Machine::of`] makes others without reading it again.
    pub fn design(&self) -> &Design {
        &self.problem.design
    }

    /// What had to be assumed or left out in reading it. Show these to the user.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Those of the [`notes`](Self::notes) under which it may differ from what its source means.
    pub fn doubts(&self) -> &[String] {
        &self.doubts
    }
}
