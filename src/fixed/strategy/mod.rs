//! Learns how the right machine should reorder each round, and proves that it always works.
//!
//! The learning is by simulation and may be wrong. Only the safety check of the miter gives a
//! `holds`, and only a word that SAT cannot match gives a `fails`.

mod clusters;
mod learner;
mod miter;
mod phases;
mod probe;
mod start;
mod tour;
mod tree;

use super::{Method, Outcome, Tally, same_order};
use crate::answer::{self, Reordering};
use crate::budget::{Meter, Stop, Work};
use crate::evidence::{Order, is_refutation};
use crate::logic::Lit;
use crate::model::{Circuit, Mode, Query, Run};
use crate::safety::{Engine, find_violation};
use crate::tuning::strategy::{
    HEAD_START, HEAD_START_OF_ABC, HEAD_START_PER_GATE, MOST_CORRECTIONS, MOST_HEAD_START,
    MOST_PREFERENCE,
};
use itertools::Itertools;
use learner::Learner;
use phases::{Phase, unphased};
use start::StartMap;
use tree::Tree;

/// What the right machine does. Any strategy is a legal way to match, so none can mislead.
#[derive(Clone, PartialEq, Eq)]
struct Strategy {
    start: StartMap,
    /// Cases in which the miter is built separately.
    phases: Vec<Phase>,
    input: Policy,
    /// `None` if the outputs are compared by counting.
    output: Option<Policy>,
}

/// Picks an order from the states of both machines before the round, or on a uniform side before
/// the first round.
#[derive(Clone, PartialEq, Eq)]
struct Policy {
    orders: Vec<Order>,
    tree: Tree,
}

pub(super) struct Strategies;

impl Method for Strategies {
    fn name(&self) -> &'static str {
        "strategy"
    }

    fn decide(&self, query: &Query, engine: Engine, meter: &Meter) -> Work<Outcome> {
        decide(query, engine, head_start(query, engine), meter)
    }
}

/// The ticks by which it starts ahead. It gives them up as soon as it meets trouble.
pub(super) fn head_start(query: &Query, engine: Engine) -> u64 {
    let gates = query.k * (query.left.aig.node_count() + query.right.aig.node_count());
    match engine {
        Engine::Abc => HEAD_START_OF_ABC,
        Engine::BuiltIn => (HEAD_START + HEAD_START_PER_GATE * gates as u64).min(MOST_HEAD_START),
    }
}

/// How much longer than a method without that delay it may take, and still be preferred for a `holds`.
pub(super) fn preference(query: &Query, engine: Engine) -> u64 {
    match engine {
        Engine::Abc => HEAD_START_OF_ABC,
        Engine::BuiltIn => (2 * head_start(query, engine)).min(MOST_PREFERENCE),
    }
}

/// Each sign that no strategy exists costs `penalty` ticks, which lets other methods go first.
fn decide(query: &Query, engine: Engine, penalty: u64, meter: &Meter) -> Work<Outcome> {
    meter.announce(Some(query.k), "a learnt strategy");
    let mut learner = Learner::new(query, meter)?;
    let strategy = learner.strategy()?;
    // A trace that is matched step for step is matched in rounds of any length.
    if query.k > 1 && !learner.has_failed() && strategy.reordering() == Some(same_order(query.k)) {
        let by_steps = |meter: &Meter| decide(&Query { k: 1, ..*query }, engine, penalty, meter);
        if let Some(Outcome::Holds(..)) = meter.attempt_in_background(penalty / 2, by_steps)? {
            return Ok(strategy.outcome());
        }
    }
    Ok(search(query, (learner, strategy), engine, penalty as usize, meter)?.0)
}

/// A safety problem whose outputs stay low only if `query` holds. It uses the `given` reordering,
/// unchecked, if that is all there is to a strategy, and otherwise one that is found and proved.
pub(crate) fn miter_for(
    query: &Query,
    given: Option<&Reordering>,
    engine: Engine,
    meter: &Meter,
) -> Work<Circuit> {
    let is_order = |order: &Order| order.iter().copied().sorted().eq(0..query.k);
    let given = given.filter(|given| is_order(&given.input) && given.output.iter().all(is_order));
    if let Some(given) = given.filter(|_| query.right.is_deterministic()) {
        let strategy = Strategy {
            start: StartMap::guess(query, meter)?,
            phases: unphased(query),
            input: Policy::always(given.input.clone()),
            output: given.output.clone().map(Policy::always),
        };
        let tally =
            strategy.output.is_none().then(|| Tally::of_outputs(query, meter)).transpose()?;
        if strategy.compares_exactly(query, tally.as_ref()) {
            return Ok(miter::build(query, &strategy, tally.as_ref(), meter)?.problem);
        }
    }
    let mut learner = Learner::new(query, meter)?;
    let strategy = learner.strategy()?;
    match search(query, (learner, strategy), engine, 0, meter)? {
        (Outcome::Holds(..), miter) => Ok(miter),
        (Outcome::Fails(_), _) => Err(Stop::GaveUp("it does not hold".into())),
    }
}

/// Corrects the learner's first strategy until one is proved or a counterexample turns up.
fn search(
    query: &Query,
    (mut learner, mut strategy): (Learner, Strategy),
    engine: Engine,
    penalty: usize,
    meter: &Meter,
) -> Work<(Outcome, Circuit)> {
    let mut tally = None;
    // Ways of going wrong that say nothing new. Without them the search can still refute.
    let mut ignored = Vec::new();
    for _ in 0..MOST_CORRECTIONS {
        if learner.has_failed() || !ignored.is_empty() {
            meter.spend(2 * penalty)?;
        }
        if strategy.output.is_none() && tally.is_none() {
            tally = Some(Tally::of_outputs(query, meter)?);
        }
        let mut miter = miter::build(query, &strategy, tally.as_ref(), meter)?;
        for &output in &ignored {
            miter.problem.output_bits[output] = Lit::FALSE;
        }
        let Some((rounds, output)) = find_violation(&miter.problem, engine, meter)? else {
            if ignored.is_empty() && strategy.compares_exactly(query, tally.as_ref()) {
                return Ok((strategy.outcome(), miter.problem));
            }
            break;
        };
        let run = miter.run(&rounds);
        for run in [with_constant_rounds(&run, query.k), run.clone()].into_iter().dedup() {
            if is_refutation(query, &run, meter)? {
                return Ok((Outcome::Fails(run), miter.problem));
            }
        }
        learner.correct(&run)?;
        let mut revised = learner.strategy()?;
        if revised == strategy && learner.give_up_output_orders() {
            revised = learner.strategy()?;
        }
        if revised == strategy {
            ignored.push(output);
        } else {
            (strategy, ignored) = (revised, Vec::new());
        }
    }
    Err(Stop::GaveUp("the state does not tell which reordering serves".into()))
}

/// Each round repeats its busiest letter. That often keeps a fault, and leaves nothing to reorder.
fn with_constant_rounds(run: &Run, k: usize) -> Run {
    let mut constant = run.clone();
    for round in constant.inputs.chunks_mut(k) {
        let busiest = round.iter().max_by_key(|letter| letter.iter().filter(|&&high| high).count());
        round.fill(busiest.cloned().unwrap_or_default());
    }
    constant
}

impl Policy {
    fn always(order: Order) -> Self {
        Self { orders: vec![order], tree: Tree::Leaf(0) }
    }
}

impl Strategy {
    /// Whether outputs that the miter accepts are equivalent.
    fn compares_exactly(&self, query: &Query, tally: Option<&Tally>) -> bool {
        self.output.is_some()
            || query.modes.output != Mode::Uniform && tally.is_some_and(|tally| tally.exact)
    }

    /// The one reordering that it uses, if it uses only one.
    fn reordering(&self) -> Option<Reordering> {
        let only =
            |policy: &Policy| policy.tree.as_leaf().map(|index| policy.orders[index].clone());
        let output = self.output.as_ref().map_or(Some(None), |policy| only(policy).map(Some))?;
        Some(Reordering { input: only(&self.input)?, output })
    }

    fn outcome(&self) -> Outcome {
        let reordering = self.reordering();
        Outcome::Holds(
            if reordering.is_some() {
                answer::Method::FixedReordering
            } else {
                answer::Method::ReorderingByState
            },
            reordering,
        )
    }
}
