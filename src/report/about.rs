//! What a report keeps of the question and of its machines.

use crate::checker::Kind;
use crate::{Description, Machine, Permutation, Question, Subject};
use std::sync::Arc;

/// A machine without its circuit.
#[derive(Clone, Debug)]
pub(super) struct Model {
    pub name: String,
    /// Shared, as it names every latch and reports are cloned.
    pub description: Arc<Description>,
    pub has_doubts: bool,
    /// `None` if the signals disagree about them, or the question is not about processes.
    pub processes: Option<Vec<usize>>,
    pub grouping_warning: Option<String>,
}

impl Model {
    pub fn of(machine: &Machine) -> Self {
        Self {
            name: machine.name().to_owned(),
            description: Arc::new(machine.describe()),
            has_doubts: !machine.doubts().is_empty(),
            processes: None,
            grouping_warning: None,
        }
    }

    pub fn with_grouping(machine: &Machine) -> Self {
        let (processes, grouping_warning) = (machine.processes().ok(), machine.grouping_warning());
        Self { processes, grouping_warning, ..Self::of(machine) }
    }
}

/// A [`Question`] that borrows nothing.
#[derive(Clone, Debug)]
pub(super) enum About {
    Symmetry { model: Model, only: Vec<Permutation> },
    Simulation(Model, Model),
    Equivalence(Model, Model),
}

impl About {
    pub fn of(question: &Question) -> Self {
        match question.0 {
            Kind::Symmetry(machine, ref only) => {
                About::Symmetry { model: Model::with_grouping(machine), only: only.clone() }
            }
            Kind::Simulation { machines, both_ways } => {
                let [left, right] = machines.map(Model::of);
                if both_ways {
                    About::Equivalence(left, right)
                } else {
                    About::Simulation(left, right)
                }
            }
        }
    }

    /// The model whose traces are to be matched, and the one that has to match them.
    pub fn sides(&self, subject: &Subject) -> (&Model, &Model) {
        let (left, right) = match self {
            About::Symmetry { model, .. } => (model, model),
            About::Simulation(left, right) | About::Equivalence(left, right) => (left, right),
        };
        if *subject == Subject::RightByLeft { (right, left) } else { (left, right) }
    }

    /// The first model, whose names the processes have.
    pub fn first(&self) -> &Model {
        self.sides(&Subject::LeftByRight).0
    }

    /// The model whose processes are permuted, in a symmetry question.
    pub fn permuted(&self) -> Option<&Model> {
        matches!(self, About::Symmetry { .. }).then(|| self.first())
    }

    pub fn has_doubts(&self) -> bool {
        let (left, right) = self.sides(&Subject::LeftByRight);
        left.has_doubts || right.has_doubts
    }
}
