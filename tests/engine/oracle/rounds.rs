//! What a mode sees of a round, and where a machine can get with such a round.

use super::{Alphabet, Code, Table, give_up_if};
use itertools::Itertools;
use roundsym::{Mode, Modes};
use rustc_hash::{FxHashMap, FxHashSet};

const MOST_PATHS: usize = 60_000;

/// For the inputs and for the outputs: how often each letter occurs (letter mode), how often each
/// signal is high (signal mode), or the letter at each position (uniform mode).
pub type Summary = [Vec<u16>; 2];

/// For the inputs and for the outputs: position `t` takes the letter of position `order[t]`.
/// `None` on a side that is not uniform.
pub type Orders = [Option<Vec<usize>>; 2];

#[derive(Clone, Copy)]
pub struct Lens<'a> {
    sides: [(&'a Alphabet, Mode); 2],
    k: usize,
}

impl<'a> Lens<'a> {
    pub fn new(table: &'a Table, k: usize, modes: Modes) -> Self {
        Self { sides: [(&table.inputs, modes.input), (&table.outputs, modes.output)], k }
    }

    pub fn all_orders(&self) -> Vec<Orders> {
        let [inputs, outputs] = self.sides.map(|(_, mode)| match mode {
            Mode::Uniform => (0..self.k).permutations(self.k).map(Some).collect(),
            _ => vec![None],
        });
        inputs.into_iter().cartesian_product(outputs).map(Orders::from).collect()
    }

    pub fn summary(&self, round: &[(Code, Code)]) -> Summary {
        let mut summary = self.sides.map(|(alphabet, mode)| match mode {
            Mode::Uniform => vec![0; self.k],
            Mode::Letter => vec![0; alphabet.size()],
            Mode::Signal => vec![0; alphabet.countable().len()],
        });
        for (position, &step) in round.iter().enumerate() {
            self.add(&mut summary, position, step);
        }
        summary
    }

    fn add(&self, summary: &mut Summary, position: usize, step: (Code, Code)) {
        for ((seen, (alphabet, mode)), code) in
            summary.iter_mut().zip(self.sides).zip([step.0, step.1])
        {
            match mode {
                Mode::Uniform => seen[position] = code as u16,
                Mode::Letter => seen[code] += 1,
                Mode::Signal => alphabet.counted(code).for_each(|item| seen[item] += 1),
            }
        }
    }

    /// The rounds from any of `states`, with the states that they end in. A path is dropped once
    /// its summary exceeds `bound` anywhere; an empty side of `bound` drops nothing.
    pub fn rounds(
        &self,
        table: &Table,
        states: &[usize],
        bound: &Summary,
    ) -> FxHashMap<Summary, Vec<usize>> {
        let mut paths: FxHashSet<(Summary, usize)> =
            states.iter().map(|&state| (self.summary(&[]), state)).collect();
        for position in 0..self.k {
            let mut longer = FxHashSet::default();
            for (summary, state) in &paths {
                for edge in &table.edges[*state] {
                    let mut summary = summary.clone();
                    self.add(&mut summary, position, (edge.input, edge.output));
                    let within =
                        |side: usize| summary[side].iter().zip(&bound[side]).all(|(a, b)| a <= b);
                    if within(0) && within(1) {
                        longer.insert((summary, edge.to));
                    }
                }
            }
            give_up_if(longer.len() > MOST_PATHS);
            paths = longer;
        }
        let mut rounds: FxHashMap<Summary, Vec<usize>> = FxHashMap::default();
        for (summary, state) in paths {
            rounds.entry(summary).or_default().push(state);
        }
        rounds
    }
}

pub fn reordered(summary: &Summary, orders: &Orders) -> Summary {
    [0, 1].map(|side| match &orders[side] {
        Some(order) => order.iter().map(|&position| summary[side][position]).collect(),
        None => summary[side].clone(),
    })
}
