//! Random inputs for sixty-four runs side by side, which reach further than even ones.
//!
//! For a while each input is low, high, mostly so or even, and often all of one bus are alike. So a master
//! falls silent, and an address hits a slave though that takes many zeros.

use super::Circuit;
use crate::logic::Lit;
use crate::tuning::simulation::{SHORTEST_PATTERN, STEPS_PER_MOOD};
use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The lanes in which an input has a usual level, in which that is high, and in which it never strays from it.
type Mood = [u64; 3];

/// How the inputs of a circuit belong together, by their positions among the inputs and then the choices.
#[derive(Clone)]
pub(crate) struct Habits {
    buses: Vec<Vec<usize>>,
    /// Values of many inputs that some gate waits for, as for an address.
    patterns: Vec<Vec<(usize, bool)>>,
}

impl Habits {
    pub fn of(circuit: &Circuit) -> Self {
        let (aig, positions) =
            (&circuit.aig, circuit.input_bits.iter().map(|bit| bit.node()).zip(0..));
        let (positions, mut is_a_part) =
            (FxHashMap::from_iter(positions), vec![false; aig.node_count()]);
        let operands = (0..aig.node_count()).filter_map(|node| aig.gate(node)).flatten();
        operands.filter(|own| !own.is_negated()).for_each(|own| is_a_part[own.node()] = true);
        let pattern = |node: usize| {
            let terms = aig.conjuncts(Lit::of_node(node)).into_iter();
            terms
                .filter_map(|own| Some((*positions.get(&own.node())?, !own.is_negated())))
                .sorted()
                .collect_vec()
        };
        let patterns = (0..aig.node_count()).filter(|&node| !is_a_part[node]).map(pattern);
        Self {
            buses: circuit.buses(),
            patterns: patterns.filter(|own| own.len() >= SHORTEST_PATTERN).unique().collect(),
        }
    }
}

pub(crate) struct Moods<'m> {
    pub rng: Rng,
    habits: &'m Habits,
    moods: Vec<Mood>,
    /// For each pattern, the lanes in which it comes every other step.
    favoured: Vec<u64>,
    time: usize,
}

impl<'m> Moods<'m> {
    pub fn new(inputs: usize, habits: &'m Habits, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let favoured = habits.patterns.iter().map(|_| rng.u64(..) | rng.u64(..)).collect();
        Self { rng, habits, moods: vec![[0; 3]; inputs], favoured, time: 0 }
    }

    /// The lanes of each input in the next step.
    pub fn draw(&mut self) -> Vec<u64> {
        let rng = &mut self.rng;
        for bus in self.habits.buses.iter().filter(|_| self.time.is_multiple_of(STEPS_PER_MOOD)) {
            let (is_alike, common) = (rng.u64(..), any_mood(rng));
            for &bit in bus {
                let own = any_mood(rng);
                self.moods[bit] = [0, 1, 2].map(|at| common[at] & is_alike | own[at] & !is_alike);
            }
        }
        self.time += 1;
        let lanes = |&[is_biased, is_high, is_steady]: &Mood| {
            let [even, a, b] = [(); 3].map(|()| rng.u64(..));
            let strays = even & a & b & !is_steady;
            is_biased & (is_high ^ strays) | !is_biased & even
        };
        let mut inputs = self.moods.iter().map(lanes).collect_vec();
        for (pattern, favoured) in self.habits.patterns.iter().zip(&self.favoured) {
            let lanes = favoured & rng.u64(..);
            pattern.iter().for_each(|&(at, high)| {
                inputs[at] = if high { inputs[at] | lanes } else { inputs[at] & !lanes }
            });
        }
        inputs
    }
}

fn any_mood(rng: &mut Rng) -> Mood {
    [rng.u64(..) | rng.u64(..), rng.u64(..), rng.u64(..)]
}
