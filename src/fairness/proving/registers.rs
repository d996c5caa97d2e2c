//! Latches in groups, as their names show.

use crate::model::Circuit;

/// The positions of the latches of each register. A latch with a name of its own is one too.
#[derive(Clone)]
pub(super) struct Registers(pub Vec<Vec<usize>>);

impl Registers {
    /// Without the latches in `held`.
    pub fn of(circuit: &Circuit, held: &[usize]) -> Self {
        let mut all = circuit.registers();
        all.iter_mut().for_each(|register| register.retain(|at| !held.contains(at)));
        Self(all)
    }

    pub fn has(&self, latch: usize) -> bool {
        self.0.iter().any(|register| register.contains(&latch))
    }

    /// Those that have one of `latches`.
    pub fn with_any(&self, latches: &[usize]) -> Self {
        Self(
            self.0
                .iter()
                .filter(|own| own.iter().any(|at| latches.contains(at)))
                .cloned()
                .collect(),
        )
    }
}
