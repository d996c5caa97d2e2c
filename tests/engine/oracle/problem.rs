//! The questions, as simulations between tables.

use super::{Code, Expression, Table, Word, all_permutations, first_failure};
use roundsym::{Modes, Permutation, Subject};

#[derive(Clone, Debug, PartialEq)]
pub enum Ask {
    Simulation,
    Equivalence,
    Symmetry,
    SymmetryUnder(Vec<Permutation>),
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub ask: Ask,
    /// One machine for symmetry, or else the left and the right one.
    pub tables: Vec<Table>,
    pub assumption: Option<Expression>,
}

/// One of the simulations that make up a problem.
pub struct Obligation {
    /// The traces to match, before they are permuted.
    pub source: Table,
    pub permutation: Permutation,
    /// The traces that may serve as matches.
    pub target: Table,
    /// `target` without the assumption.
    pub free_target: Table,
}

impl Problem {
    /// For symmetry these are all permutations, not two generators.
    pub fn subjects(&self) -> Vec<Subject> {
        let permutations = match &self.ask {
            Ask::Simulation => return vec![Subject::LeftByRight],
            Ask::Equivalence => return vec![Subject::LeftByRight, Subject::RightByLeft],
            Ask::Symmetry => all_permutations(self.tables[0].processes()).split_off(1),
            Ask::SymmetryUnder(permutations) => permutations.clone(),
        };
        permutations.into_iter().map(Subject::Permutation).collect()
    }

    pub fn obligation(&self, subject: &Subject) -> Obligation {
        let assumed = |table: &Table| match &self.assumption {
            Some(assumption) => table.assuming(assumption),
            None => table.clone(),
        };
        let (from, to, permutation) = match subject {
            Subject::LeftByRight => (0, 1, Permutation::default()),
            Subject::RightByLeft => (1, 0, Permutation::default()),
            Subject::Permutation(permutation) => (0, 0, permutation.clone()),
            _ => panic!("{subject:?} is new to the oracle"),
        };
        let (source, free_target) = (assumed(&self.tables[from]), self.tables[to].clone());
        let target = if from == to { source.clone() } else { free_target.clone() };
        Obligation { source, permutation, target, free_target }
    }

    /// The number of rounds in a shortest counterexample for the first subject that has one.
    pub fn first_failure(&self, k: usize, modes: Modes) -> Option<usize> {
        self.subjects().iter().find_map(|subject| self.obligation(subject).first_failure(k, modes))
    }

    pub fn holds(&self, k: usize, modes: Modes) -> bool {
        self.first_failure(k, modes).is_none()
    }

    pub fn is_vacuous(&self, k: usize) -> bool {
        self.subjects().iter().all(|subject| !self.obligation(subject).source.has_rounds(k))
    }
}

impl Obligation {
    pub fn first_failure(&self, k: usize, modes: Modes) -> Option<usize> {
        first_failure(&self.source.permuted(&self.permutation), &self.target, k, modes)
    }

    /// What has to be matched for a trace of the source.
    pub fn wanted(&self, word: &[(Code, Code)]) -> Word {
        word.iter().map(|&step| self.source.permuted_step(step, &self.permutation)).collect()
    }
}
