//! States that random runs reach. Latches that differ in one of them need no SAT call to tell apart.

use crate::budget::{Meter, Work};
use crate::logic::{Bits, lanes_of_all_densities};
use crate::model::{Circuit, Walks};
use crate::tuning::safety::{SAMPLED_GATES, SAMPLED_STEPS};

/// In these lanes an input mostly keeps its value, as handshakes demand.
const STEADY: u64 = 0x8484_8484_8484_8484;

pub(super) struct Samples {
    /// For each latch, its lanes in each step.
    pub histories: Vec<Vec<u64>>,
    /// The inputs of a run that raises an output, if one did.
    pub violation: Option<Vec<Bits>>,
}

impl Samples {
    pub fn of(problem: &Circuit, meter: &Meter) -> Work<Self> {
        let start = problem.only_start().expect("a safety problem has one start state");
        let (mut walks, mut rng) = (Walks::new(problem, &start), fastrand::Rng::with_seed(0));
        let read = problem.read_inputs();
        let [fewest, most] = SAMPLED_STEPS;
        let steps = (SAMPLED_GATES / (problem.aig.node_count() + 8 * read.len()))
            .min(8 * problem.latches.len())
            .clamp(fewest, most);
        let (mut input, mut violation) = (vec![0; problem.input_bits.len()], None);
        for time in 1..=steps {
            meter.spend(read.len())?;
            for &bit in &read {
                input[bit] = input[bit] & STEADY ^ lanes_of_all_densities(&mut rng);
            }
            let raised = walks.step(input.clone(), meter)?;
            if raised != 0 && violation.is_none() {
                // The later lanes are the quieter ones.
                violation = Some(walks.run(raised.ilog2() as usize, time).inputs);
            }
        }
        let history = |latch| walks.states.iter().map(|state| state[latch]).collect();
        Ok(Self { histories: (0..start.len()).map(history).collect(), violation })
    }
}
