//! Guesses a reachable state that has some traces, by simulation.
//!
//! Serving every process in turn takes most arbiters back to their reset state, wherever they were.
//! Serving them in the permuted order then leads to the state that is sought. Half of the lanes try
//! that in several ways, and the others are random. The payload stays low, as it is after a reset.

use crate::budget::{Meter, Work};
use crate::evidence::Word;
use crate::fixed::Sampler;
use crate::logic::lanes_of_all_densities;
use crate::model::{Circuit, Run, Simulator, Slices, Walks, broadcast};
use crate::tuning::reachable::DRAINING_STEPS;
use fastrand::Rng;
use rustc_hash::FxHashMap;

/// The lanes that serve the processes in turn. The five bits of their place among these say how.
const IN_TURN: u64 = 0x5555_5555_5555_5555;
/// The lanes in which all shared inputs are high, and those in which each is high by chance.
const SHARED_HIGH: u64 = 0x0000_0000_0000_ffff;
const SHARED_RANDOM: u64 = 0xffff_ffff_0000_0000;

pub(super) struct Guesser<'a> {
    circuit: &'a Circuit,
    order: &'a [usize],
    walks: Walks<'a>,
    simulator: Simulator<'a>,
    /// The inputs that are no payload, each with its lanes if it is a shared one.
    control: Vec<(usize, u64)>,
    rng: Rng,
    meter: &'a Meter,
}

impl<'a> Guesser<'a> {
    /// `None` if the circuit has no start state.
    pub fn new(
        circuit: &'a Circuit,
        slices: &Slices,
        order: &'a [usize],
        meter: &'a Meter,
    ) -> Work<Option<Self>> {
        let Some(start) = Sampler::new(circuit, meter).quiet_start_state()? else {
            return Ok(None);
        };
        let mut rng = Rng::with_seed(0);
        let mut is_control = vec![true; circuit.input_bits.len()];
        slices.payload_inputs().for_each(|bit| is_control[bit] = false);
        let control = circuit.read_inputs().into_iter().filter(|&bit| is_control[bit]);
        let control = control.map(|bit| (bit, SHARED_HIGH | rng.u64(..) & SHARED_RANDOM)).collect();
        let (walks, simulator) = (Walks::new(circuit, &start), Simulator::new(circuit));
        Ok(Some(Self { circuit, order, walks, simulator, control, rng, meter }))
    }

    /// A short run to a state that has all of `words`, if the lanes pass one.
    pub fn state_with(&mut self, words: &[Word]) -> Work<Option<Run>> {
        for time in 0..2 * self.order.len() + DRAINING_STEPS {
            if time == self.walks.states.len() {
                let input = self.input(time - 1);
                self.walks.step(input, self.meter)?;
            }
            let alive =
                words.iter().try_fold(u64::MAX, |alive, word| self.keep(alive, time, word))?;
            if alive != 0 {
                return Ok(Some(self.walks.run(alive.trailing_zeros() as usize, time)));
            }
        }
        Ok(None)
    }

    /// Those of the lanes `alive` whose state at `time` has `word`.
    fn keep(&mut self, mut alive: u64, time: usize, word: &Word) -> Work<u64> {
        let mut state = self.walks.states[time].clone();
        for (input, output) in word.inputs.iter().zip(&word.outputs) {
            if alive == 0 {
                break;
            }
            self.meter.spend(self.simulator.ticks_per_step())?;
            let step = self.simulator.step_lanes(&state, &broadcast(input), &[]);
            let agreeing = step.output.iter().zip(broadcast(output)).map(|(own, due)| !(own ^ due));
            alive = agreeing.fold(alive & step.allowed, |alive, agrees| alive & agrees);
            state = step.next;
        }
        Ok(alive)
    }

    fn input(&mut self, time: usize) -> Vec<u64> {
        let mut served: FxHashMap<usize, u64> = FxHashMap::default();
        for way in 0..32 {
            let [backwards, in_full, slowly] = [0, 1, 2].map(|bit| way >> bit & 1 == 1);
            let count = self.order.len();
            let first = if in_full { 0 } else { count.saturating_sub(1) };
            let turn = first + if slowly { time / 2 } else { time };
            if turn < count {
                let process = self.order[if backwards { count - 1 - turn } else { turn }];
                *served.entry(process).or_default() |= 1 << (2 * way);
            }
        }
        let mut input = vec![0; self.circuit.input_bits.len()];
        for &(bit, shared) in &self.control {
            let process = self.circuit.inputs.process_of_bit(bit);
            let in_turn = process.map_or(shared, |own| served.get(&own).copied().unwrap_or(0));
            input[bit] = in_turn & IN_TURN | lanes_of_all_densities(&mut self.rng) & !IN_TURN;
        }
        input
    }
}
