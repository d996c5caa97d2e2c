//! Decides a query for one round length.
//!
//! No single method suits every machine, so several race. Each of them either proves its answer or
//! gives up, and the race is won by the least work, not by the scheduler.

mod counters;
mod explicit;
mod hunt;
mod inclusion;
mod order_sets;
mod plan;
mod round;
mod route;
mod sampler;
mod strategy;
mod tally;

pub(crate) use round::has_a_round;
pub use route::Route;
pub(crate) use sampler::Sampler;
pub(crate) use strategy::miter_for;

use crate::answer::{Method, Reordering};
use crate::budget::{Handicap, Meter, Stop, Work, race};
use crate::evidence::identity;
use crate::model::{Mode, Modes, Query, Run};
use crate::safety::Engine;
use crate::symbolic::Style;
use counters::Arrangement;
use inclusion::Pruning;
use plan::{Job, grace, lead, plan};
use tally::Tally;

pub(crate) enum Outcome {
    Holds(Method, Option<Reordering>),
    /// A run of the left circuit whose trace has no match.
    Fails(Run),
}

pub(crate) fn same_order(k: usize) -> Reordering {
    Reordering { input: identity(k), output: Some(identity(k)) }
}

/// Which methods may be used.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Methods {
    pub engine: Engine,
    /// `None` for all of them.
    pub route: Option<Route>,
}

pub(crate) fn decide(query: &Query, methods: Methods, meter: &Meter) -> Work<Outcome> {
    let engine = methods.engine;
    let Some(route) = methods.route else {
        return race_all(query, engine, meter);
    };
    let job = match route {
        Route::Hunt => Job::Hunt,
        Route::Strategy => Job::Strategy(engine),
        Route::Counters => Job::Counters(Arrangement::Blocks),
        Route::InterleavedCounters => Job::Counters(Arrangement::Interleaved),
        Route::Explicit => Job::Explicit,
        Route::OrderSets => Job::OrderSets(Style::ByProcess, Pruning::BySimulation),
        Route::Subsets => Job::OrderSets(Style::DepthFirst, Pruning::None),
    };
    run(job, query, engine, meter)
}

fn race_all(query: &Query, engine: Engine, meter: &Meter) -> Work<Outcome> {
    if let Some(run) = hunt::hunt_constant_rounds(query, meter)? {
        return Ok(Outcome::Fails(run));
    }
    let (jobs, handicaps): (Vec<Job>, Vec<Handicap>) = plan(query, engine).into_iter().unzip();
    race(meter, &handicaps, |index, meter| run(jobs[index], query, engine, meter), |_| true)?
        .winner()
}

fn run(job: Job, query: &Query, engine: Engine, meter: &Meter) -> Work<Outcome> {
    match job {
        Job::Strategy(engine) => strategy::decide(query, engine, lead(query, engine), meter),
        Job::Hunt => hunt::hunt(query, meter).map(Outcome::Fails),
        Job::Counters(arrangement) => counters::decide(query, arrangement, meter),
        Job::Explicit => {
            let outcome = explicit::decide(query, meter)?;
            if let Outcome::Holds(..) = outcome {
                meter.charge(grace(query, engine) as usize);
            }
            Ok(outcome)
        }
        Job::OrderSets(style, pruning) => order_sets::decide(query, style, pruning, meter),
        Job::StricterOrderSets => {
            let [input, output] =
                [query.modes.input, query.modes.output].map(|mode| mode.min(Mode::Letter));
            let stricter = Query { modes: Modes { input, output }, ..*query };
            match order_sets::decide(&stricter, Style::ByProcess, Pruning::BySimulation, meter)? {
                Outcome::Fails(_) => {
                    Err(Stop::GaveUp("reordering whole letters is not enough".into()))
                }
                holds => Ok(holds),
            }
        }
    }
}
