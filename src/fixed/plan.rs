//! Which methods race for a query, and on what terms. This affects only speed.

use super::counters::{self, Arrangement};
use super::inclusion::Pruning;
use super::{Tally, explicit};
use crate::budget::Handicap;
use crate::model::{Mode, Query};
use crate::safety::Engine;
use crate::symbolic::Style;

#[derive(Clone, Copy)]
pub(super) enum Job {
    Strategy(Engine),
    Hunt,
    Counters(Arrangement),
    Explicit,
    OrderSets(Style, Pruning),
    /// Sets of orders with each signal side taken as a letter side, which can only prove.
    StricterOrderSets,
}

/// A strategy explains a `holds` best and is the quickest where it works, so it starts ahead, by
/// some ticks for each gate of a round. It gives up that lead as soon as it meets trouble.
const HEAD_START: u64 = 400_000;
const HEAD_START_PER_GATE: u64 = 150;
const MOST_HEAD_START: u64 = 30_000_000;
/// Whoever asks for ABC wants it to be used.
const HEAD_START_OF_ABC: u64 = 1_000_000_000;

const FEW_LATCHES: usize = 12;

pub(super) fn lead(query: &Query, engine: Engine) -> u64 {
    let gates = query.k * (query.left.aig.node_count() + query.right.aig.node_count());
    match engine {
        Engine::Abc => HEAD_START_OF_ABC,
        _ => (HEAD_START + HEAD_START_PER_GATE * gates as u64).min(MOST_HEAD_START),
    }
}

/// How much longer than the listed counts a strategy may take and still be preferred for a `holds`.
pub(super) fn grace(query: &Query, engine: Engine) -> u64 {
    if engine == Engine::Abc {
        HEAD_START_OF_ABC
    } else {
        (2 * lead(query, engine)).min(4 * HEAD_START)
    }
}

pub(super) fn plan(query: &Query, engine: Engine) -> Vec<(Job, Handicap)> {
    let lead = lead(query, engine);
    let after = |delay: u64, pace: u64| Handicap { delay: lead + delay, pace };
    let mut jobs = vec![(Job::Strategy(engine), Handicap::NONE), (Job::Hunt, after(0, 3))];
    if explicit::applies(query) {
        jobs.push((Job::Explicit, Handicap::NONE));
    }
    // With k = 1 there is nothing to count, and only one order. If the right machine has no freedom
    // either, the strategy is complete, and it has BDDs of its own.
    if query.k == 1 && query.right.is_deterministic() {
        return jobs;
    }
    let mut last_resort = after(0, 1);
    if query.k == 1 && query.right.latches.len() <= FEW_LATCHES && engine != Engine::Abc {
        // The simulation relation pairs up so few start states better than a strategy guesses them.
        (jobs[0].1, last_resort) = (after(lead, 6), Handicap::NONE);
    } else if query.k > 1 {
        let is_exact = Tally::is_sure_to_be_exact(query);
        jobs.push((Job::Counters(Arrangement::Blocks), after(0, if is_exact { 1 } else { 3 })));
        if counters::can_interleave(query) {
            jobs.push((Job::Counters(Arrangement::Interleaved), after(HEAD_START, 2)));
        }
        last_resort = if is_exact { after(10 * MOST_HEAD_START, 8) } else { after(lead, 3) };
        if !is_exact && [query.modes.input, query.modes.output].contains(&Mode::Signal) {
            jobs.push((Job::StricterOrderSets, last_resort));
        }
    }
    let other_order =
        Handicap { delay: last_resort.delay + MOST_HEAD_START, pace: 3 * last_resort.pace };
    jobs.push((Job::OrderSets(Style::ByProcess, Pruning::BySimulation), last_resort));
    jobs.push((Job::OrderSets(Style::DepthFirst, Pruning::BySimulation), other_order));
    jobs
}
