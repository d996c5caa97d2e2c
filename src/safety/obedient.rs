//! Builds constraints into the inputs, so that a SAT call meets one only if it reads that input.
//!
//! Where the state alone dictates an input, as with a payload that has to stay, the circuit may as well read
//! the dictated value and ignore what it is given. An allowed step stays as it was, and each new step is the
//! old one on the corrected inputs.

use crate::budget::{Meter, Work};
use crate::logic::{Bits, ConeSat, Lit};
use crate::model::{Circuit, Simulator};
use itertools::Itertools;
use rustc_hash::FxHashMap;

#[derive(Clone)]
pub(crate) struct Obedient {
    pub circuit: Circuit,
    /// What it reads for each input.
    corrected: Vec<Lit>,
}

impl Obedient {
    /// `problem` is a safety problem.
    pub fn of(problem: &Circuit, meter: &Meter) -> Work<Self> {
        let mut old = problem.clone();
        let mut reads_an_input = vec![false; old.aig.node_count()];
        old.input_bits.iter().for_each(|input| reads_an_input[input.node()] = true);
        for node in 0..reads_an_input.len() {
            if let Some([a, b]) = old.aig.gate(node) {
                reads_an_input[node] = reads_an_input[a.node()] || reads_an_input[b.node()];
            }
        }
        let (mut dictates, mut others) = (FxHashMap::<Lit, Vec<Lit>>::default(), Vec::new());
        for constraint in old.aig.conjuncts(old.allowed) {
            let (free, state): (Vec<Lit>, Vec<Lit>) = old
                .aig
                .conjuncts(!constraint)
                .into_iter()
                .partition(|own| reads_an_input[own.node()]);
            match free[..] {
                [forbidden] if old.aig.gate(forbidden.node()).is_none() => {
                    dictates.entry(!forbidden).or_default().push(old.aig.all(state));
                }
                _ => others.push(constraint),
            }
        }
        let (mut solver, mut corrected) = (ConeSat::default(), Vec::new());
        for &input in &problem.input_bits {
            let [high, low] =
                [input, !input].map(|own| old.aig.any(dictates.remove(&own).unwrap_or_default()));
            let clash = old.aig.and(high, low);
            solver.focus_on(&old.aig, []);
            if clash != Lit::FALSE && solver.can_hold(&old.aig, &[clash], meter)? {
                others.push(!clash);
            }
            let raised = old.aig.or(input, high);
            corrected.push(old.aig.and(raised, !low));
        }
        old.allowed = old.aig.all(others);

        let mut circuit = Circuit::new(old.inputs.clone(), old.outputs.clone());
        let state = circuit.adopt_state(&old);
        let leaves = old.input_bits.iter().copied().chain(old.state());
        let values = [&circuit.input_bits[..], &state].concat();
        let corrected = circuit.aig.embed(&old.aig, leaves.zip(values), &corrected);
        let step = old.step(&mut circuit.aig, &state, &corrected, &[]);
        circuit.set_next(0, &step.next);
        (circuit.output_bits, circuit.allowed) = (step.output, step.allowed);
        Ok(Self { circuit, corrected })
    }

    /// The inputs on which the original takes the same run. Further bits of a letter stay as they are.
    pub fn original(&self, inputs: &[Bits]) -> Vec<Bits> {
        let mut simulator = Simulator::new(&self.circuit);
        let mut state = self.circuit.only_start().expect("a safety problem has one start state");
        let correct = |letter: &Bits| {
            state = simulator.step(&state, letter, &[]).next;
            let own = self.corrected.iter().map(|&bit| simulator.lanes(bit) & 1 == 1);
            own.chain(letter[self.corrected.len()..].iter().copied()).collect_vec()
        };
        inputs.iter().map(correct).collect()
    }
}
