//! A counterexample in AIGER's witness format, for the circuit as it was before any option.

use super::stimulus::{Stimulus, origin_of};
use crate::answer::Counterexample;
use crate::budget::{Budget, Meter};
use crate::error::{Error, Result};
use crate::logic::Bits;
use crate::machine::Machine;
use itertools::Itertools;

impl Counterexample {
    /// The trace as an AIGER witness: the initial latches, then one line of inputs a step. It
    /// replays on the circuit that `machine` was read from, tied inputs and all. The trace makes
    /// up its last steps; before them come the reset and the way to a reachable start state.
    ///
    /// # Errors
    /// If `machine` is no circuit or this is no trace of it, or if the budget runs out.
    pub fn witness(&self, machine: &Machine, budget: &Budget) -> Result<Vec<u8>> {
        if !machine.problem.is_circuit() || !origin_of(machine).circuit.choices.is_empty() {
            let problem = format!("a witness needs a circuit, and {} is a table", machine.name());
            return Err(Error::usage(problem));
        }
        let (run, _) = self.replayed_on(machine)?;
        let Stimulus { initial, reset, inputs, .. } =
            Stimulus::ending_in(run, machine, &Meter::new(budget, None))?;
        let digits = |line: Bits| line.into_iter().map(u8::from).join("");
        let lines = [initial].into_iter().chain(reset).chain(inputs).map(digits).join("\n");
        Ok(format!("1\nb0\n{lines}\n.\n").into_bytes())
    }
}
