//! Simulation for words of every length: a breadth-first subset construction over rounds.

use super::rounds::{Lens, Orders, Summary, reordered};
use super::{Table, give_up_if};
use itertools::Itertools;
use roundsym::Modes;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

const MOST_SUBSETS_PER_STATE: usize = 1000;

/// The states that the right machine can be in, each with the uniform orders that led there.
type Attempts = BTreeSet<(usize, usize)>;

/// The number of rounds in a shortest trace of `left` that has no equivalent in `right`.
pub fn first_failure(left: &Table, right: &Table, k: usize, modes: Modes) -> Option<usize> {
    let lens = Lens::new(left, k, modes);
    first_failure_under(left, right, lens, &lens.all_orders())
}

/// The same if a uniform side may use only one of `orders`.
pub fn first_failure_under(
    left: &Table,
    right: &Table,
    lens: Lens,
    orders: &[Orders],
) -> Option<usize> {
    let mut game = Game { left, right, lens, orders, known: Known::default() };
    // One order that serves every word is enough, and takes far fewer subsets to see.
    if orders.len() > 1 && (0..orders.len()).any(|order| game.play(order..order + 1).is_none()) {
        return None;
    }
    game.play(0..orders.len())
}

struct Game<'a> {
    left: &'a Table,
    right: &'a Table,
    lens: Lens<'a>,
    orders: &'a [Orders],
    known: Known,
}

/// The rounds from each state that was met, with numbers in place of summaries.
#[derive(Default)]
struct Known {
    numbers: FxHashMap<Summary, usize>,
    left: FxHashMap<usize, Vec<LeftRound>>,
    /// The states in which each summary can end.
    right: FxHashMap<usize, FxHashMap<usize, Vec<usize>>>,
}

struct LeftRound {
    summary_by_order: Vec<usize>,
    ends: Vec<usize>,
}

impl Game<'_> {
    fn play(&mut self, orders: std::ops::Range<usize>) -> Option<usize> {
        let start =
            Attempts::from_iter(self.right.starts.iter().copied().cartesian_product(orders));
        let mut level = self.left.starts.iter().map(|&state| (state, start.clone())).collect_vec();
        let mut seen: FxHashMap<usize, Vec<Attempts>> = FxHashMap::default();
        let mut rounds = 0;
        while !level.is_empty() {
            rounds += 1;
            let reached: FxHashSet<(usize, Attempts)> = level
                .drain(..)
                .flat_map(|(state, attempts)| self.successors(state, &attempts))
                .collect();
            for (state, attempts) in
                reached.into_iter().sorted_by_key(|(_, attempts)| attempts.len())
            {
                if self.left.accepting[state]
                    && !attempts.iter().any(|&(to, _)| self.right.accepting[to])
                {
                    return Some(rounds);
                }
                // Whatever fails with more attempts fails as early with fewer.
                let known = seen.entry(state).or_default();
                if !known.iter().any(|fewer| fewer.is_subset(&attempts)) {
                    give_up_if(known.len() > MOST_SUBSETS_PER_STATE);
                    known.push(attempts.clone());
                    level.push((state, attempts));
                }
            }
        }
        None
    }

    fn successors(&mut self, state: usize, attempts: &Attempts) -> Vec<(usize, Attempts)> {
        let Known { numbers, left, right } = &mut self.known;
        let mut number = |summary: Summary| {
            let fresh = numbers.len();
            *numbers.entry(summary).or_insert(fresh)
        };
        let rounds =
            |table: &Table, state: usize| self.lens.rounds(table, &[state], &Summary::default());
        let left_rounds = left.entry(state).or_insert_with(|| {
            let numbered = |(summary, ends)| {
                let summaries = self.orders.iter().map(|order| number(reordered(&summary, order)));
                LeftRound { summary_by_order: summaries.collect(), ends }
            };
            rounds(self.left, state).into_iter().map(numbered).collect()
        });
        let mut next = vec![Vec::new(); left_rounds.len()];
        for &(from, order) in attempts {
            let ends = right.entry(from).or_insert_with(|| {
                rounds(self.right, from)
                    .into_iter()
                    .map(|(summary, ends)| (number(summary), ends))
                    .collect()
            });
            for (round, next) in left_rounds.iter().zip(&mut next) {
                let reached = ends.get(&round.summary_by_order[order]).into_iter().flatten();
                next.extend(reached.map(|&to| (to, order)));
            }
        }
        let pairs = left_rounds
            .iter()
            .zip(&next)
            .flat_map(|(round, next)| round.ends.iter().map(move |&end| (end, next)));
        let distinct: FxHashSet<(usize, &Vec<(usize, usize)>)> = pairs.collect();
        distinct.into_iter().map(|(end, next)| (end, next.iter().copied().collect())).collect()
    }
}
