//! Decides a query for one round length.
//!
//! No single method suits every machine, so several race. Each of them either proves its answer or
//! gives up, and the race is won by the least work, not by the scheduler.

mod counters;
mod explicit;
mod hunt;
mod inclusion;
mod order_sets;
mod round;
mod route;
mod sampler;
mod strategy;
mod tally;

pub(crate) use round::has_a_round;
pub use route::{Engine, Route};
pub(crate) use sampler::Sampler;
pub(crate) use strategy::miter_for;

use crate::answer::{Method, Reordering};
use crate::budget::{Handicap, Meter, Work, race};
use crate::evidence::identity;
use crate::model::{Query, Run};
use crate::safety::Prover;
use crate::symbolic::Style;
use counters::Arrangement;
use inclusion::Pruning;
use tally::Tally;

pub(crate) enum Outcome {
    Holds(Method, Option<Reordering>),
    /// A run of the left circuit whose trace has no match.
    Fails(Run),
}

fn same_order(k: usize) -> Reordering {
    Reordering { input: identity(k), output: Some(identity(k)) }
}

/// Which methods may be used.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Methods {
    pub engine: Engine,
    /// `None` for all of them.
    pub route: Option<Route>,
}

impl Methods {
    pub fn prover(self) -> Prover {
        if self.engine == Engine::Abc { Prover::Abc } else { Prover::BuiltIn }
    }
}

#[derive(Clone, Copy)]
enum Job {
    Strategy(Prover),
    Hunt,
    Counters(Arrangement),
    Explicit,
    OrderSets(Style, Pruning),
}

/// A strategy explains a `holds` best and is the quickest where it works, so it starts ahead, by
/// some ticks for each gate of a round. It gives up that lead as soon as it meets trouble.
const HEAD_START: u64 = 400_000;
const HEAD_START_PER_GATE: u64 = 150;
const MOST_HEAD_START: u64 = 30_000_000;
/// Whoever asks for ABC wants it to be used.
const HEAD_START_OF_ABC: u64 = 1_000_000_000;

pub(crate) fn decide(query: &Query, methods: Methods, meter: &Meter) -> Work<Outcome> {
    let prover = methods.prover();
    let Some(route) = methods.route else {
        return race_all(query, methods, meter);
    };
    let job = match route {
        Route::Hunt => Job::Hunt,
        Route::Strategy => Job::Strategy(prover),
        Route::StrategyByBdd => Job::Strategy(Prover::Bdd),
        Route::StrategyByPdr => Job::Strategy(Prover::Pdr),
        Route::Counters => Job::Counters(Arrangement::Blocks),
        Route::InterleavedCounters => Job::Counters(Arrangement::Interleaved),
        Route::Explicit => Job::Explicit,
        Route::OrderSets => Job::OrderSets(Style::ByProcess, Pruning::BySimulation),
        Route::Subsets => Job::OrderSets(Style::DepthFirst, Pruning::None),
    };
    job.run(query, methods, meter)
}

fn race_all(query: &Query, methods: Methods, meter: &Meter) -> Work<Outcome> {
    let prover = methods.prover();
    if let Some(run) = hunt::hunt_constant_rounds(query, meter)? {
        return Ok(Outcome::Fails(run));
    }
    let lead = lead(query, prover);
    let sets = |style| Job::OrderSets(style, Pruning::BySimulation);
    let after = |delay: u64, pace: u64| Handicap { delay: lead + delay, pace };
    let mut jobs = vec![(Job::Strategy(prover), Handicap::NONE), (Job::Hunt, after(0, 3))];
    if explicit::applies(query) {
        jobs.push((Job::Explicit, Handicap::NONE));
    }
    // With k = 1 there is nothing to count, and only one order.
    let mut last_resort = after(0, 1);
    if query.k > 1 {
        let is_exact = Tally::is_sure_to_be_exact(query);
        jobs.push((Job::Counters(Arrangement::Blocks), after(0, if is_exact { 1 } else { 3 })));
        if counters::can_interleave(query) {
            jobs.push((Job::Counters(Arrangement::Interleaved), after(HEAD_START, 2)));
        }
        last_resort = if is_exact { after(10 * MOST_HEAD_START, 8) } else { after(lead, 3) };
    }
    let other_order =
        Handicap { delay: last_resort.delay + MOST_HEAD_START, pace: 3 * last_resort.pace };
    // If the right machine has no freedom at all, the strategy is complete and has BDDs of its own.
    if query.k > 1 || !query.right.is_deterministic() {
        jobs.extend([
            (sets(Style::ByProcess), last_resort),
            (sets(Style::DepthFirst), other_order),
        ]);
    }
    let handicaps: Vec<Handicap> = jobs.iter().map(|&(_, handicap)| handicap).collect();
    race(meter, &handicaps, |index, meter| jobs[index].0.run(query, methods, meter), |_| true)?
        .winner()
}

fn lead(query: &Query, prover: Prover) -> u64 {
    let gates = query.k * (query.left.aig.node_count() + query.right.aig.node_count());
    match prover {
        Prover::Abc => HEAD_START_OF_ABC,
        _ => (HEAD_START + HEAD_START_PER_GATE * gates as u64).min(MOST_HEAD_START),
    }
}

impl Job {
    fn run(self, query: &Query, methods: Methods, meter: &Meter) -> Work<Outcome> {
        match self {
            Job::Strategy(prover) => strategy::decide(query, prover, lead(query, prover), meter),
            Job::Hunt => hunt::hunt(query, meter).map(Outcome::Fails),
            Job::Counters(arrangement) => counters::decide(query, arrangement, meter),
            Job::Explicit => {
                // It starts level with the strategy, which is still preferred for a `holds`.
                let outcome = explicit::decide(query, meter)?;
                meter.charge(if matches!(outcome, Outcome::Holds(..)) {
                    2 * lead(query, methods.prover()) as usize
                } else {
                    0
                });
                Ok(outcome)
            }
            Job::OrderSets(style, pruning) => order_sets::decide(query, style, pruning, meter),
        }
    }
}
