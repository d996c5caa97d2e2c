//! A question whose parts can be seen.

use crate::{Machine, Permutation, Question, Subject};

/// What a [`Question`] is about, for putting its answer into words and for asking others like it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Topic<'m> {
    /// [`Topic::symmetry`] makes it.
    #[non_exhaustive]
    Symmetry {
        /// The machine.
        machine: &'m Machine,
        /// The permutations; all are meant if there are none.
        only: &'m [Permutation],
    },
    /// Whether the second machine has an equivalent of each trace of the first.
    Simulation(&'m Machine, &'m Machine),
    /// Whether each machine simulates the other.
    Equivalence(&'m Machine, &'m Machine),
}

impl<'m> Topic<'m> {
    /// Whether `machine` is symmetric under the permutations in `only`, or under all if it is empty.
    pub fn symmetry(machine: &'m Machine, only: &'m [Permutation]) -> Self {
        Topic::Symmetry { machine, only }
    }

    /// The question to put to a checker.
    pub fn question(&self) -> Question<'m> {
        match *self {
            Topic::Symmetry { machine, only } => Question::symmetry_under(machine, only.to_vec()),
            Topic::Simulation(left, right) => Question::simulation(left, right),
            Topic::Equivalence(left, right) => Question::equivalence(left, right),
        }
    }

    /// The machine whose traces have to be matched for `subject`.
    pub fn source(&self, subject: &Subject) -> &'m Machine {
        match *self {
            Topic::Equivalence(_, right) if *subject == Subject::RightByLeft => right,
            _ => self.machines()[0],
        }
    }

    /// The same question about as many other machines.
    pub(crate) fn about<'o>(&self, machines: &'o [Machine]) -> Topic<'o>
    where
        'm: 'o,
    {
        match *self {
            Topic::Symmetry { only, .. } => Topic::symmetry(&machines[0], only),
            Topic::Simulation(..) => Topic::Simulation(&machines[0], &machines[1]),
            Topic::Equivalence(..) => Topic::Equivalence(&machines[0], &machines[1]),
        }
    }

    pub(crate) fn machines(&self) -> Vec<&'m Machine> {
        match *self {
            Topic::Symmetry { machine, .. } => vec![machine],
            Topic::Simulation(left, right) | Topic::Equivalence(left, right) => vec![left, right],
        }
    }
}
