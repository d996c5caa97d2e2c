//! Without a given k: the least one that works, or a proof that none does.
//!
//! The search upwards from 1 races with a search for a family of counterexamples. Exactly one of the
//! two can succeed; `docs/algorithms.md` shows that without a uniform side one of them must.

mod candidates;
mod finite_state;
mod listing;
mod presburger;
mod pumped;
mod refuter;
mod solver;

use crate::answer::Verdict;
use crate::budget::{Handicap, Meter, Race, Stop, Work, race};
use crate::claim::{Claim, Decision};
use crate::tuning::families::{LEAST_ALLOWANCE, TICKS_PER_K};
use refuter::Refuter;
use std::sync::atomic::{AtomicUsize, Ordering};

pub(crate) enum Search {
    Decided(Verdict),
    /// Every k up to the bound fails. The text says what else is known, or would help.
    Exhausted(String),
}

/// `refuted` tells how far the search got, whichever way it ends.
pub(crate) fn least_k(
    problem: &Claim,
    max_k: usize,
    refuted: &AtomicUsize,
    meter: &Meter,
) -> Work<Search> {
    let job = |index: usize, meter: &Meter| match index {
        0 => meter.with_patience(|meter| search(problem, max_k, refuted, meter)),
        _ => {
            let mut refuter = Refuter::new(problem);
            let allowance = TICKS_PER_K * max_k.max(LEAST_ALLOWANCE) as u64;
            Ok(match meter.attempt_in_background(allowance, |meter| refuter.run(meter))? {
                Some(found) => {
                    Search::Decided(Verdict::Fails(Box::new(found.counterexample(problem, meter)?)))
                }
                None => Search::Exhausted(refuter.advice()),
            })
        }
    };
    match race(meter, &[Handicap::NONE; 2], job, |result| matches!(result, Search::Decided(_)))? {
        Race::Won(_, result) => Ok(result),
        Race::Open(results) => {
            results.into_iter().reduce(Result::and).unwrap_or(Err(Stop::Cancelled))
        }
    }
}

/// An `unknown` for one k ends it, since a later k could not be called the least.
fn search(problem: &Claim, max_k: usize, refuted: &AtomicUsize, meter: &Meter) -> Work<Search> {
    for k in 1..=max_k {
        meter.announce(Some(k), "the search for k");
        match problem.decide(k, meter)? {
            Decision::Holds(checks) => {
                return Ok(Search::Decided(Verdict::Holds(problem.proof(k, checks, meter)?)));
            }
            // Nobody sees this counterexample, but "the least" rests on it.
            Decision::Fails(index, run) => {
                problem.obligations[index].confirm(k, problem.modes, &run, meter)?;
            }
        }
        refuted.store(k, Ordering::Relaxed);
    }
    Ok(Search::Exhausted(String::new()))
}
