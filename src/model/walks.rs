//! Sixty-four runs of a circuit at once. Every state on them is reachable.

use super::{Circuit, Run, Simulator, broadcast, lane};
use crate::budget::{Meter, Work};

pub(crate) struct Walks<'c> {
    simulator: Simulator<'c>,
    choices: usize,
    /// The latches at the start, and after each step.
    pub states: Vec<Vec<u64>>,
    /// The inputs of each step, and the lanes that took it.
    steps: Vec<(Vec<u64>, u64)>,
}

impl<'c> Walks<'c> {
    pub fn new(circuit: &'c Circuit, start: &[bool]) -> Self {
        let (simulator, choices) = (Simulator::new(circuit), circuit.choices.len());
        Self { simulator, choices, states: vec![broadcast(start)], steps: Vec::new() }
    }

    /// Takes a step with all choices low; a lane in which it is not allowed stays where it is.
    /// Returns the lanes that took it and raised an output.
    pub fn step(&mut self, input: Vec<u64>, meter: &Meter) -> Work<u64> {
        meter.spend(self.simulator.ticks_per_step())?;
        let state = &self.states[self.steps.len()];
        let mut step = self.simulator.step_lanes(state, &input, &[]);
        for (next, now) in step.next.iter_mut().zip(state) {
            *next = *next & step.allowed | now & !step.allowed;
        }
        self.states.push(step.next);
        self.steps.push((input, step.allowed));
        Ok(step.output.iter().fold(0, |any, lanes| any | lanes) & step.allowed)
    }

    /// The run of lane `index` up to `self.states[time]`.
    pub fn run(&self, index: usize, time: usize) -> Run {
        let taken = self.steps[..time].iter().filter(|(_, taken)| taken >> index & 1 == 1);
        let inputs: Vec<_> = taken.map(|(input, _)| lane(input, index)).collect();
        let choices = vec![vec![false; self.choices]; inputs.len()];
        Run { start: lane(&self.states[0], index), inputs, choices }
    }
}
