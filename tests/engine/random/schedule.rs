//! Spreads each step of a machine over a round. Two schedules of one machine are alike in just
//! those modes that can undo the difference.

use super::one_in;
use crate::oracle::{Alphabet, Code, Table};
use crate::seeds::Rng;
use itertools::Itertools;

/// How the signals of a letter are placed in a round.
#[derive(Clone, Copy)]
pub enum Placing {
    Together,
    /// In different steps, as far as the round allows.
    Apart,
    Anywhere,
}

pub const PLACINGS: [Placing; 3] = [Placing::Together, Placing::Apart, Placing::Anywhere];

/// For each step of a round, the bits of a letter that are read or written then.
fn masks(rng: &mut Rng, alphabet: &Alphabet, k: usize, placing: Placing) -> Vec<Code> {
    let mut masks = vec![0; k];
    for signal in 0..alphabet.names.len() {
        match placing {
            Placing::Apart if alphabet.is_signals => masks[signal % k] |= 1 << signal,
            Placing::Anywhere if alphabet.is_signals => masks[rng.usize(..k)] |= 1 << signal,
            _ => masks[0] = Code::MAX,
        }
    }
    rng.shuffle(&mut masks);
    masks
}

/// Samples one input of `core` in each round, and writes the answer in the next.
pub fn scheduled(rng: &mut Rng, core: &Table, k: usize, placings: [Placing; 2]) -> Table {
    let [reads, writes] = [(&core.inputs, placings[0]), (&core.outputs, placings[1])].map(|side| {
        let orders = if one_in(rng, 2) { core.edges.len() } else { 1 };
        (0..orders).map(|_| masks(rng, side.0, k, side.1)).collect_vec()
    });
    let step = |&(state, phase, read, unwritten): &(usize, usize, Code, Code), input: Code| {
        let read = read | input & reads[state % reads.len()][phase];
        let output = unwritten & writes[state % writes.len()][phase];
        if phase + 1 < k {
            return vec![(output, (state, phase + 1, read, unwritten ^ output))];
        }
        core.step(state, read).map(|(answer, to)| (output, (to, 0, 0, answer))).collect()
    };
    Table::explore(core.alphabets(), core.starts.iter().map(|&state| (state, 0, 0, 0)), step).0
}
