//! The value of a guard: one literal, or one for each port.

use crate::logic::Lit;
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub(in crate::problem) enum Condition {
    Shared(Lit),
    /// By process.
    PerPort(BTreeMap<usize, Lit>),
}

impl Condition {
    pub fn values(&self) -> Vec<Lit> {
        match self {
            Condition::Shared(value) => vec![*value],
            Condition::PerPort(values) => values.values().copied().collect(),
        }
    }

    /// Its value for a process, or for a shared signal.
    pub fn of(&self, process: Option<usize>) -> Option<Lit> {
        match self {
            Condition::Shared(value) => Some(*value),
            Condition::PerPort(values) => values.get(&process?).copied(),
        }
    }

    pub fn map(self, mut change: impl FnMut(Option<usize>, Lit) -> Lit) -> Self {
        match self {
            Condition::Shared(value) => Condition::Shared(change(None, value)),
            Condition::PerPort(values) => Condition::PerPort(
                values.into_iter().map(|(port, value)| (port, change(Some(port), value))).collect(),
            ),
        }
    }

    /// Combines the values that `terms` have for each port.
    pub(super) fn joined(
        terms: &[Self],
        mut join: impl FnMut(Option<usize>, Vec<Lit>) -> Lit,
    ) -> Self {
        let shape = terms.iter().find(|term| matches!(term, Condition::PerPort(_)));
        let values = |port| terms.iter().filter_map(|term| term.of(port)).collect();
        shape.unwrap_or(&terms[0]).clone().map(|port, _| join(port, values(port)))
    }
}
