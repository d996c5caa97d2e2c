//! Questions about one word.

use super::rounds::{Lens, Orders, reordered};
use super::{Code, Table};
use itertools::Itertools;
use roundsym::{Mode, Modes};
use std::collections::BTreeSet;

/// How far a machine keeps up with a word.
pub struct Reach {
    /// The most rounds of the word that some path is equivalent to.
    pub rounds: usize,
    /// Whether a trace is equivalent to the whole word.
    pub matched: bool,
}

pub fn reach(table: &Table, word: &[(Code, Code)], k: usize, modes: Modes) -> Reach {
    let lens = Lens::new(table, k, modes);
    let mut reach = Reach { rounds: 0, matched: false };
    for orders in lens.all_orders() {
        let (rounds, states) = follow(table, lens, &orders, word.chunks(k));
        reach.rounds = reach.rounds.max(rounds);
        reach.matched |= states.iter().any(|&state| table.accepting[state]);
    }
    reach
}

/// How many of `rounds` can be matched, and the states after all of them.
fn follow<'w>(
    table: &Table,
    lens: Lens,
    orders: &Orders,
    rounds: impl Iterator<Item = &'w [(Code, Code)]>,
) -> (usize, Vec<usize>) {
    let (mut matched, mut states) = (0, table.starts.clone());
    for round in rounds {
        let wanted = reordered(&lens.summary(round), orders);
        states = lens.rounds(table, &states, &wanted).remove(&wanted).unwrap_or_default();
        if states.is_empty() {
            break;
        }
        matched += 1;
    }
    (matched, states)
}

/// The output counts that the last round can have, on paths that match the earlier rounds of `word`
/// and the inputs of the last.
pub fn last_counts(
    table: &Table,
    word: &[(Code, Code)],
    k: usize,
    modes: Modes,
) -> BTreeSet<Vec<u16>> {
    let lens = Lens::new(table, k, modes);
    let counting = Lens::new(table, k, Modes { output: Mode::Signal, ..modes });
    let (earlier, last) = word.split_at(word.len() - k);
    let mut counts = BTreeSet::new();
    for orders in lens.all_orders() {
        let (_, states) = follow(table, lens, &orders, earlier.chunks(k));
        let [inputs, _] = reordered(&lens.summary(last), &orders);
        let rounds = counting.rounds(table, &states, &[inputs.clone(), Vec::new()]);
        counts.extend(
            rounds.into_keys().filter(|[read, _]| *read == inputs).map(|[_, written]| written),
        );
    }
    counts
}

/// Whether the inputs, and whether the outputs, of two words are equivalent.
pub fn equivalent(table: &Table, words: [&[(Code, Code)]; 2], k: usize, modes: Modes) -> [bool; 2] {
    let lens = Lens::new(table, k, modes);
    [(0, modes.input), (1, modes.output)].map(|(side, mode)| {
        let seen = |word: &[(Code, Code)]| {
            let rounds =
                word.chunks(k).map(|round| lens.summary(round)[side].clone()).collect_vec();
            if mode != Mode::Uniform {
                return rounds;
            }
            // One order serves all rounds just if the words have the same columns.
            (0..k).map(|t| rounds.iter().map(|round| round[t]).collect_vec()).sorted().collect()
        };
        seen(words[0]) == seen(words[1])
    })
}
