//! Decides a query for one round length.
//!
//! No single method suits every machine, so several race. Each has a folder here, and [`table`] says
//! which run when. The race is won by the least work, not by the scheduler.

mod counters;
mod explicit;
mod random;
mod reorderings;
mod strategy;

mod choice;
mod inclusion;
mod round;
mod sampler;
mod table;
mod tally;

pub use choice::MethodName;
pub(crate) use choice::Methods;
pub(crate) use round::{accepted_round, has_a_round};
pub(crate) use sampler::Sampler;
pub(crate) use strategy::miter_for;

use crate::answer::{self, Reordering};
use crate::budget::{Meter, Work, first_answer};
use crate::evidence::identity;
use crate::model::{Query, Run};
use crate::safety::Engine;
use tally::Tally;

/// A way to decide queries.
trait Method: Sync {
    /// What `--method` calls it, and its folder.
    fn name(&self) -> &'static str;

    /// Proves its answer, or stops with [`Stop::GaveUp`](crate::budget::Stop::GaveUp).
    fn decide(&self, query: &Query, engine: Engine, meter: &Meter) -> Work<Outcome>;

    /// An answer that costs less than starting a race, if it has one.
    fn at_a_glance(&self, _: &Query, _: &Meter) -> Work<Option<Outcome>> {
        Ok(None)
    }
}

pub(crate) enum Outcome {
    Holds(answer::Method, Option<Reordering>),
    /// A run of the left circuit whose trace has no match.
    Fails(Run),
}

pub(crate) fn same_order(k: usize) -> Reordering {
    Reordering { input: identity(k), output: Some(identity(k)) }
}

pub(crate) fn decide(query: &Query, methods: Methods, meter: &Meter) -> Work<Outcome> {
    let (racers, handicaps): (Vec<_>, Vec<_>) = methods.racers(query).into_iter().unzip();
    for method in &racers {
        if let Some(outcome) = method.at_a_glance(query, meter)? {
            return Ok(outcome);
        }
    }
    let job = |index: usize, meter: &Meter| racers[index].decide(query, methods.engine, meter);
    first_answer(meter, &handicaps, job, |outcome| matches!(outcome, Outcome::Holds(..)))
}
