//! Which methods race for a query, and on what terms. This affects only speed.

use super::counters::Counters;
use super::explicit::Explicit;
use super::random::Random;
use super::reorderings::Reorderings;
use super::strategy::{Strategies, head_start};
use super::{Method, Tally};
use crate::budget::Handicap;
use crate::model::Query;
use crate::safety::Engine;
use crate::tuning::race::{FEW_LATCHES, LAST_RESORT, OUTSIDER, RIVAL, UNDERDOG};

/// What the table asks about a query.
pub(super) struct Traits {
    /// The ticks by which a strategy, which explains a `holds` best, starts ahead of most others.
    lead: u64,
    is_stepwise: bool,
    /// At k = 1 there is only one order. If the right machine has no freedom either, a strategy is
    /// complete, and tries random words itself.
    is_plain: bool,
    /// At k = 1, a simulation relation pairs up few start states better than a strategy guesses them.
    has_few_starts: bool,
    has_exact_counts: bool,
    is_narrow: bool,
}

/// `None` if the method stays out of the race.
pub(super) type Terms = fn(&Traits) -> Option<Handicap>;

pub(super) static TABLE: [(&dyn Method, Terms); 5] = [
    (&Strategies, |query| {
        Some(if query.has_few_starts { query.behind(OUTSIDER) } else { Handicap::NONE })
    }),
    (&Random, |query| (!query.is_plain).then(|| query.behind(UNDERDOG))),
    (&Explicit, |query| query.is_narrow.then_some(Handicap::NONE)),
    (&Counters, |query| {
        (!query.is_stepwise)
            .then(|| query.behind(if query.has_exact_counts { RIVAL } else { UNDERDOG }))
    }),
    (&Reorderings, |query| match query {
        Traits { is_plain: true, .. } => None,
        Traits { has_few_starts: true, .. } => Some(Handicap::NONE),
        Traits { is_stepwise: true, .. } => Some(query.behind(RIVAL)),
        Traits { has_exact_counts: true, .. } => Some(query.behind(LAST_RESORT)),
        _ => Some(query.behind(UNDERDOG)),
    }),
];

impl Traits {
    pub fn of(query: &Query, engine: Engine) -> Self {
        let is_stepwise = query.k == 1;
        let is_plain = is_stepwise && query.right.is_deterministic();
        Self {
            lead: head_start(query, engine),
            is_stepwise,
            is_plain,
            has_few_starts: is_stepwise
                && !is_plain
                && query.right.latches.len() <= FEW_LATCHES
                && engine == Engine::BuiltIn,
            has_exact_counts: Tally::is_sure_to_be_exact(query),
            is_narrow: Explicit::applies(query),
        }
    }

    fn behind(&self, handicap: Handicap) -> Handicap {
        Handicap { delay: self.lead + handicap.delay, ..handicap }
    }
}
