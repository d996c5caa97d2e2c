//! Short simulations, most of them with only one port asking: lane `l` is that of port `l` modulo the ports.

use super::groupings::{Bus, buses};
use crate::budget::{Meter, Work};
use crate::fixed::Sampler;
use crate::logic::Bits;
use crate::model::{Circuit, Simulator, broadcast};

pub(super) struct Probe<'p> {
    pub circuit: &'p Circuit,
    pub buses: Vec<Bus>,
    pub meter: &'p Meter,
    start: Bits,
}

/// For each step, the lanes of each output. A lane is low from its first step that is not allowed.
pub(super) struct Waves(pub Vec<Vec<u64>>);

/// The lanes in which `port` is the one that asks.
pub(super) fn lanes_of(port: usize, ports: usize) -> u64 {
    (port..64).step_by(ports).fold(0, |lanes, lane| lanes | 1 << lane)
}

/// Enough for a slot to come round a few times, with neighbours that are ready now and then.
fn steps_for(ports: usize) -> usize {
    48 + 4 * ports.min(64)
}

impl<'p> Probe<'p> {
    /// `None` if there is no start state.
    pub fn new(circuit: &'p Circuit, meter: &'p Meter) -> Work<Option<Self>> {
        let start = Sampler::new(circuit, meter).start_state()?;
        Ok(start.map(|start| Self {
            circuit,
            buses: buses(&circuit.inputs, &circuit.outputs),
            meter,
            start,
        }))
    }

    /// Each port asks in the lanes that `asking` gives. The other inputs are random, and the same in
    /// every run but for the lanes that `flipped` gives for an input.
    pub fn run(
        &self,
        request: &Bus,
        asking: impl Fn(usize) -> u64,
        flipped: &[(usize, u64)],
    ) -> Work<Waves> {
        self.steered(request, asking, |input| {
            flipped.iter().for_each(|&(bit, lanes)| input[bit] ^= lanes)
        })
    }

    /// No port asks, and `silent` is never active.
    pub fn without(&self, request: &Bus, silent: &Bus) -> Work<Waves> {
        self.steered(
            request,
            |_| 0,
            |input| silent.bits.iter().for_each(|&bit| input[bit] = silent.inversion()),
        )
    }

    fn steered(
        &self,
        request: &Bus,
        asking: impl Fn(usize) -> u64,
        steer: impl Fn(&mut [u64]),
    ) -> Work<Waves> {
        let (mut rng, mut simulator) = (fastrand::Rng::with_seed(0), Simulator::new(self.circuit));
        let (mut state, mut alive, mut outputs) = (broadcast(&self.start), u64::MAX, Vec::new());
        let idle = request.inversion();
        for _ in 0..steps_for(request.bits.len()) {
            self.meter.spend(simulator.ticks_per_step())?;
            let [mut input, choice] = self.random_step(&mut rng);
            steer(&mut input);
            request
                .bits
                .iter()
                .enumerate()
                .for_each(|(port, &bit)| input[bit] = asking(port) ^ idle);
            let step = simulator.step_lanes(&state, &input, &choice);
            alive &= step.allowed;
            outputs.push(step.output.iter().map(|lanes| lanes & alive).collect());
            state = step.next;
        }
        Ok(Waves(outputs))
    }

    /// The same with one port in each lane.
    pub fn solo(&self, request: &Bus, flipped: &[(usize, u64)]) -> Work<Waves> {
        self.run(request, |port| lanes_of(port, request.bits.len()), flipped)
    }

    /// The state, inputs and choices of each step of a random run. A lane keeps its state where a
    /// step is not allowed.
    pub fn wander(&self, ports: usize) -> impl Iterator<Item = (Vec<u64>, Vec<u64>, Vec<u64>)> {
        let (mut rng, mut simulator) = (fastrand::Rng::with_seed(0), Simulator::new(self.circuit));
        let mut state = broadcast(&self.start);
        (0..steps_for(ports)).map(move |_| {
            let [input, choice] = self.random_step(&mut rng);
            let step = simulator.step_lanes(&state, &input, &choice);
            let next = state.iter().zip(&step.next);
            let next = next.map(|(old, new)| new & step.allowed | old & !step.allowed).collect();
            (std::mem::replace(&mut state, next), input, choice)
        })
    }

    /// Inputs and choices.
    fn random_step(&self, rng: &mut fastrand::Rng) -> [Vec<u64>; 2] {
        [&self.circuit.input_bits, &self.circuit.choices]
            .map(|leaves| leaves.iter().map(|_| rng.u64(..)).collect())
    }
}

impl Waves {
    /// The second half of the steps.
    pub fn late(&self) -> Waves {
        Waves(self.0[self.0.len() / 2..].to_vec())
    }

    /// The lanes in which `test` holds of some step.
    pub fn ever(&self, test: impl Fn(&[u64]) -> u64) -> u64 {
        self.0.iter().fold(0, |lanes, step| lanes | test(step))
    }

    /// The lanes in which some bit of `bus` is ever active.
    pub fn active(&self, bus: &Bus) -> u64 {
        self.ever(|step| bus.bits.iter().fold(0, |any, &bit| any | step[bit] ^ bus.inversion()))
    }

    /// The lanes in which one of `outputs` ever differs from what it is in `other`.
    pub fn differ(&self, other: &Waves, outputs: &[usize]) -> u64 {
        let steps = self.0.iter().zip(&other.0);
        steps
            .flat_map(|(a, b)| outputs.iter().map(|&bit| a[bit] ^ b[bit]))
            .fold(0, |all, lanes| all | lanes)
    }
}

/// Whether `lanes` has a lane of most ports. The others may be dead, which is a fault to be found.
pub(super) fn covers(lanes: u64, ports: usize) -> bool {
    2 * (0..ports.min(64)).filter(|&port| lanes & lanes_of(port, ports) != 0).count()
        > ports.min(64)
}
