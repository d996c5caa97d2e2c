//! Runs a circuit on concrete values, 64 independent lanes at a time.

use super::{Circuit, Step};
use crate::logic::{Bits, Lit};

/// All that determines one run of a circuit.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Run {
    pub start: Bits,
    pub inputs: Vec<Bits>,
    pub choices: Vec<Bits>,
}

impl Run {
    pub fn up_to(&self, steps: usize) -> Run {
        let [inputs, choices] = [&self.inputs, &self.choices].map(|word| word[..steps].to_vec());
        Run { start: self.start.clone(), inputs, choices }
    }

    /// Continues with the steps of `more`, which begins where this run ends.
    pub fn append(&mut self, more: Run) {
        self.inputs.extend(more.inputs);
        self.choices.extend(more.choices);
    }
}

/// The same value in every lane.
pub(crate) fn broadcast(bits: &[bool]) -> Vec<u64> {
    bits.iter().map(|&bit| u64::from(bit).wrapping_neg()).collect()
}

pub(crate) fn lane(lanes: &[u64], index: usize) -> Bits {
    lanes.iter().map(|bits| bits >> index & 1 == 1).collect()
}

pub(crate) struct Simulator<'c> {
    circuit: &'c Circuit,
    nodes: Vec<u64>,
}

impl<'c> Simulator<'c> {
    pub fn new(circuit: &'c Circuit) -> Self {
        Self { circuit, nodes: vec![0; circuit.aig.node_count()] }
    }

    /// What a step costs, for the meter.
    pub fn ticks_per_step(&self) -> usize {
        20 + self.nodes.len() / 4
    }

    /// Choices that `choice` is too short for are left as they were, which at first is low.
    pub fn step_lanes(&mut self, state: &[u64], input: &[u64], choice: &[u64]) -> Step<u64> {
        let circuit = self.circuit;
        let latches = circuit.latches.iter().map(|latch| &latch.value).zip(state);
        let free = circuit.input_bits.iter().zip(input).chain(circuit.choices.iter().zip(choice));
        for (leaf, &lanes) in latches.chain(free) {
            self.nodes[leaf.node()] = lanes;
        }
        circuit.aig.simulate(&mut self.nodes);
        let read = |lit: &Lit| lit.lanes(&self.nodes);
        Step {
            next: circuit.latches.iter().map(|latch| read(&latch.next)).collect(),
            output: circuit.output_bits.iter().map(read).collect(),
            allowed: read(&circuit.allowed),
        }
    }

    /// The lanes of any literal in the last step.
    pub fn lanes(&self, lit: Lit) -> u64 {
        lit.lanes(&self.nodes)
    }

    pub fn accepting_lanes(&mut self, state: &[u64]) -> u64 {
        if self.circuit.accepting.as_constant().is_none() {
            self.step_lanes(state, &[], &[]);
        }
        self.circuit.accepting.lanes(&self.nodes)
    }

    pub fn step(&mut self, state: &[bool], input: &[bool], choice: &[bool]) -> Step<bool> {
        let step = self.step_lanes(&broadcast(state), &broadcast(input), &broadcast(choice));
        let allowed = step.allowed & 1 == 1;
        Step { next: lane(&step.next, 0), output: lane(&step.output, 0), allowed }
    }

    pub fn accepts(&mut self, state: &[bool]) -> bool {
        self.accepting_lanes(&broadcast(state)) & 1 == 1
    }

    /// The steps of `run`, or `None` if one of them is not allowed.
    pub fn steps(&mut self, run: &Run) -> Option<Vec<Step<bool>>> {
        let mut steps: Vec<Step<bool>> = Vec::with_capacity(run.inputs.len());
        for (input, choice) in run.inputs.iter().zip(&run.choices) {
            let state = steps.last().map_or(&run.start, |step| &step.next);
            steps.push(Some(self.step(state, input, choice)).filter(|step| step.allowed)?);
        }
        Some(steps)
    }
}
