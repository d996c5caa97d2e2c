//! Tells what each bus is from what the circuit does, since its width alone cannot.
//!
//! Even a biased arbiter serves a lone request alike at every port. So one port asks, and then, in
//! a second run, the next one. The roles under which the second run is most often the rotation of
//! the first are the likeliest. This only chooses the flags that a message suggests.

use crate::model::{Circuit, Simulator, broadcast};
use itertools::Itertools;

/// Each batch has 64 runs. Few of them get past several enables, which are drawn at random.
const BATCHES: u64 = 4;
/// Slots that come round more slowly than this are not waited for.
const MAX_STEPS: usize = 140;
/// The most steps of single gates that one choice of roles may cost.
const MAX_WORK: usize = 400_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Shared,
    /// An equal slice for each process.
    PerPort,
    /// A process number, which counts while the output at this position is high.
    Id(Option<usize>),
}

pub(super) struct Bus {
    /// Positions among the inputs or the outputs, lowest first.
    pub bits: Vec<usize>,
    /// What it may be, the likeliest first.
    pub roles: Vec<Role>,
}

pub(super) struct Probe<'p> {
    pub circuit: &'p Circuit,
    pub ports: usize,
    pub inputs: Vec<&'p Bus>,
    pub outputs: Vec<&'p Bus>,
    /// The position of the requests among `inputs`.
    pub request: usize,
}

/// The outputs in each step, for 64 runs at once.
type Runs = Vec<Vec<u64>>;

impl Probe<'_> {
    /// A role for each of the inputs, and then for each of the outputs.
    pub fn roles(&self) -> Vec<Role> {
        let mut inputs = self.inputs.iter().map(|bus| bus.roles[0]).collect_vec();
        let work = 2 * BATCHES as usize * self.steps() * self.circuit.aig.node_count();
        let alternatives = self.inputs.iter().enumerate();
        let alternatives =
            alternatives.flat_map(|(at, bus)| bus.roles[1..].iter().map(move |&role| (at, role)));
        let (mut best, mut outputs) = self.agreement(&inputs);
        for (at, role) in alternatives.take(MAX_WORK / work) {
            let before = std::mem::replace(&mut inputs[at], role);
            match self.agreement(&inputs) {
                (score, roles) if score > best => (best, outputs) = (score, roles),
                _ => inputs[at] = before,
            }
        }
        [inputs, outputs].concat()
    }

    fn steps(&self) -> usize {
        (2 * self.ports + 4).min(MAX_STEPS)
    }

    /// How often the outputs follow the rotation in their best roles, and those roles.
    fn agreement(&self, inputs: &[Role]) -> (u32, Vec<Role>) {
        let pairs = (0..BATCHES).map(|seed| {
            let letter = self.lone_requests(seed);
            let mut rotated = letter.clone();
            for (bus, &role) in self.inputs.iter().zip(inputs) {
                let image = self.rotated(bus, role, &letter);
                bus.bits.iter().zip(image).for_each(|(&bit, lanes)| rotated[bit] = lanes);
            }
            [self.hold(&letter), self.hold(&rotated)]
        });
        let pairs = pairs.collect_vec();
        let best = |bus: &&Bus| {
            let score = |role: Role| -> u32 {
                pairs.iter().map(|pair| self.agreeing(bus, role, pair).count_ones()).sum()
            };
            let scored = bus.roles.iter().rev().map(|&role| (score(role), role));
            scored.max_by_key(|(score, _)| *score).unwrap_or((0, Role::Shared))
        };
        let (scores, roles): (Vec<u32>, _) = self.outputs.iter().map(best).unzip();
        (scores.iter().sum(), roles)
    }

    /// Random inputs with one request. One run in eight has none, which shows when an id counts.
    fn lone_requests(&self, seed: u64) -> Vec<u64> {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut letter = self.circuit.input_bits.iter().map(|_| random.u64(..)).collect_vec();
        for (at, bus) in self.inputs.iter().enumerate() {
            if at != self.request && !bus.roles.contains(&Role::Id(None)) {
                continue;
            }
            bus.bits.iter().for_each(|&bit| letter[bit] = 0);
            for lane in 0..64 {
                let port = random.usize(..self.ports);
                for (place, &bit) in bus.bits.iter().enumerate() {
                    let is_high = match at == self.request {
                        true => lane >= 8 && place * self.ports / bus.bits.len() == port,
                        false => has_bit(port, place),
                    };
                    letter[bit] |= u64::from(is_high) << lane;
                }
            }
        }
        letter
    }

    /// What the circuit writes while its inputs stay as they are.
    fn hold(&self, letter: &[u64]) -> Runs {
        let start = self.circuit.latches.iter().map(|latch| latch.initial == Some(true));
        let (mut state, mut simulator) =
            (broadcast(&start.collect_vec()), Simulator::new(self.circuit));
        let step = |_| {
            let step = simulator.step_lanes(&state, letter, &[]);
            state = step.next;
            step.output
        };
        (0..self.steps()).map(step).collect()
    }

    fn rotated(&self, bus: &Bus, role: Role, letter: &[u64]) -> Vec<u64> {
        let mut features = self.features(bus, role, letter);
        self.rotate(role, &mut features);
        let Role::Id(_) = role else { return features };
        let bit = |place: usize| {
            let ports = (0..self.ports).filter(|&port| has_bit(port, place));
            ports.fold(0, |lanes, port| lanes | features[port])
        };
        (0..bus.bits.len()).map(bit).collect()
    }

    fn rotate(&self, role: Role, features: &mut [u64]) {
        if role != Role::Shared {
            features.rotate_right(features.len() / self.ports);
        }
    }

    /// The bits of the bus, or for an id whether it names each port.
    fn features(&self, bus: &Bus, role: Role, letter: &[u64]) -> Vec<u64> {
        let bits = bus.bits.iter().map(|&bit| letter[bit]);
        let Role::Id(valid) = role else { return bits.collect() };
        let names = |port: usize| {
            let fits =
                |(place, lanes): (usize, u64)| if has_bit(port, place) { lanes } else { !lanes };
            bits.clone()
                .enumerate()
                .map(fits)
                .fold(valid.map_or(!0, |bit| letter[bit]), |a, b| a & b)
        };
        (0..self.ports).map(names).collect()
    }

    /// The runs in which the same features, once rotated, are ever high and ever low. When they
    /// are does not matter, as one port may have to wait longer than the next.
    fn agreeing(&self, bus: &Bus, role: Role, pair: &[Runs; 2]) -> u64 {
        let [mut first, second] = pair.each_ref().map(|runs| {
            let mut seen: Vec<u64> = Vec::new();
            for letter in runs {
                let features = self.features(bus, role, letter);
                seen.resize(2 * features.len(), 0);
                for (seen, lanes) in seen.chunks_mut(2).zip(features) {
                    seen[0] |= lanes;
                    seen[1] |= if matches!(role, Role::Id(_)) { 0 } else { !lanes };
                }
            }
            seen
        });
        if matches!(role, Role::Id(_)) && first.iter().all(|&lanes| lanes == 0) {
            return 0;
        }
        self.rotate(role, &mut first);
        first.iter().zip(second).fold(!0, |lanes, (first, second)| lanes & !(first ^ second))
    }
}

fn has_bit(number: usize, place: usize) -> bool {
    place < usize::BITS as usize && number >> place & 1 == 1
}
