//! Safety problems as a file that any AIGER model checker takes, and the certificate for that file.

use super::closed::closed;
use super::{Invariant, invariant_of};
use crate::budget::{Meter, Work};
use crate::export::aiger;
use crate::logic::Lit;
use crate::model::{Alphabet, Circuit, Symbol};

/// One circuit without constraints whose one output can rise exactly if an output of one of its
/// problems can. Its inputs and latches are theirs, in sequence.
pub(crate) struct Miter {
    pub(super) circuit: Circuit,
    parts: Vec<Part>,
}

struct Part {
    problem: Circuit,
    /// The miter's latches for those of the problem.
    state: Vec<Lit>,
    /// Holds as long as all of the problem's steps were allowed.
    is_alive: Lit,
}

impl Miter {
    /// Each output of each of `circuits` must stay low. They may have choices and many start states.
    pub fn new(circuits: impl IntoIterator<Item = Circuit>) -> Self {
        let close = |own: Circuit| if own.is_deterministic() { own } else { closed(&own) };
        let problems: Vec<Circuit> = circuits.into_iter().map(close).collect();
        let width: usize = problems.iter().map(|problem| problem.input_bits.len()).sum();
        let inputs = (0..width).map(|bit| Symbol::shared(format!("in{bit}"))).collect();
        let mut circuit =
            Circuit::new(Alphabet::of_signals(inputs), Alphabet::signals(["mismatch"]));
        let mut unused = circuit.input_bits.clone().into_iter();
        let (mut parts, mut faults) = (Vec::new(), Vec::new());
        for problem in problems {
            let input: Vec<Lit> = unused.by_ref().take(problem.input_bits.len()).collect();
            let first = circuit.latches.len();
            let outputs = circuit.include(&problem, &input);
            let state = circuit.state().split_off(first);
            let mut counts = std::mem::replace(&mut circuit.allowed, Lit::TRUE);
            let mut is_alive = Lit::TRUE;
            if counts != Lit::TRUE {
                is_alive = !circuit.add_latch("constraint_broken", Some(false));
                counts = circuit.aig.and(counts, is_alive);
                circuit.set_next(circuit.latches.len() - 1, &[!counts]);
            }
            faults.extend(outputs.into_iter().map(|output| circuit.aig.and(counts, output)));
            parts.push(Part { problem, state, is_alive });
        }
        circuit.output_bits = vec![circuit.aig.any(faults)];
        for (index, latch) in circuit.latches.iter_mut().enumerate() {
            latch.name = format!("l{index}_{}", latch.name);
        }
        Self { circuit, parts }
    }

    /// In binary AIGER.
    pub fn file(&self) -> Vec<u8> {
        aiger::write(&self.circuit, true)
    }

    /// Proves the miter, and gives its witness circuit in binary AIGER: the same inputs and latches,
    /// and an output that is high where the miter's is, or where an invariant is broken.
    pub fn certificate(&self, meter: &Meter) -> Work<Vec<u8>> {
        self.certificate_by(meter, |_, problem, meter| invariant_of(problem, meter))
    }

    /// The same, with an invariant from `prove` for each problem, given its position and its closed form.
    pub fn certificate_by(
        &self,
        meter: &Meter,
        prove: impl Fn(usize, &Circuit, &Meter) -> Work<Invariant>,
    ) -> Work<Vec<u8>> {
        let mut witness = self.circuit.clone();
        let mut faults = Vec::new();
        for (position, part) in self.parts.iter().enumerate() {
            let invariant = prove(position, &part.problem, meter)?;
            let holds = invariant.holds_in(&mut witness.aig, &part.state);
            meter.spend(witness.aig.node_count())?;
            // One term for each conjunct, so that a checker can take them one at a time.
            let conjuncts = witness.aig.conjuncts(holds).into_iter();
            faults.extend(conjuncts.map(|term| witness.aig.and(part.is_alive, !term)));
        }
        let is_broken = witness.aig.any(faults);
        witness.output_bits[0] = witness.aig.or(is_broken, witness.output_bits[0]);
        Ok(aiger::write(&witness, true))
    }
}
