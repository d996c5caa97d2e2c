//! The heaviest stretch, or else a cycle of positive weight: Bellman and Ford's method on sets.
//!
//! Every state begins with the empty stretch, of weight 0. Each round puts one step in front of the
//! stretches that became the heaviest from their first state in the round before.

use super::graph::{Edge, View};
use crate::budget::Work;
use crate::logic::Bits;
use crate::symbolic::Bdd;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Kinds of steps by their grants, each with its weight. Other steps end a stretch.
pub(super) type Weights = Vec<(i64, Bdd)>;

/// Sets by a weight.
type Levels = BTreeMap<i64, Bdd>;

pub(super) struct Search<'s> {
    view: &'s View<'s>,
    weights: Weights,
    /// For each round, the states that it improved, by their new weight.
    rounds: Vec<Levels>,
    /// The states with a stretch of at least each weight above 0.
    at_least: Levels,
}

impl<'s> Search<'s> {
    pub fn new(view: &'s View<'s>, weights: Weights) -> Self {
        let empty = Levels::from([(0, view.layout.space.constant(true))]);
        Self { view, weights, rounds: vec![empty], at_least: Levels::new() }
    }

    /// Of the heaviest stretch so far.
    pub fn weight(&self) -> u64 {
        self.at_least.last_key_value().map_or(0, |(weight, _)| weight.unsigned_abs())
    }

    /// Goes on until no stretch is heavier, or returns a cycle of positive weight.
    ///
    /// If there is such a cycle, every round improves some state. The stretch from a state of round
    /// r has r steps, so in the end it repeats a state, and that was improved in between.
    pub fn run(&mut self) -> Work<Option<Vec<Edge>>> {
        loop {
            let (round, improved) = (self.rounds.len(), self.extend()?);
            if improved.is_empty() {
                return Ok(None);
            }
            self.rounds.push(improved);
            if round.is_power_of_two()
                && let (cycle, true) = self.follow(round)?
            {
                return Ok(Some(cycle));
            }
        }
    }

    /// A stretch of the greatest weight, and of those one with the fewest steps.
    pub fn stretch(&self) -> Work<Vec<Edge>> {
        let round =
            self.rounds.iter().position(|levels| levels.contains_key(&(self.weight() as i64)));
        Ok(self.follow(round.unwrap_or(0))?.0)
    }

    fn extend(&mut self) -> Work<Levels> {
        let (view, space) = (self.view, &self.view.layout.space);
        let mut arrivals = Levels::new();
        for (after, states) in &self.rounds[self.rounds.len() - 1] {
            for (gain, kind) in self.weights.iter().filter(|(gain, _)| after + gain > 0) {
                let arrival = arrivals.entry(after + gain).or_insert_with(|| space.constant(false));
                *arrival = space.or(arrival, &view.arrival(kind, states)?)?;
            }
        }
        let mut improved = Levels::new();
        for (weight, arrival) in arrivals.into_iter().rev() {
            let as_heavy = self
                .at_least
                .range(weight..)
                .next()
                .map_or_else(|| space.constant(false), |(_, set)| set.clone());
            let Some(fresh) =
                view.if_reachable(space.and_not(&view.sources(&arrival)?, &as_heavy)?)?
            else {
                continue;
            };
            self.at_least.insert(weight, space.or(&as_heavy, &fresh)?);
            for (_, lighter) in self.at_least.range_mut(..weight).rev() {
                if space.implies(&fresh, lighter)? {
                    break;
                }
                *lighter = space.or(lighter, &fresh)?;
            }
            improved.insert(weight, fresh);
        }
        Ok(improved)
    }

    /// Follows the heaviest stretch of a round to its end, or to a state that it has been in.
    /// Returns its steps or those of that cycle, and whether it is a cycle.
    fn follow(&self, round: usize) -> Work<(Vec<Edge>, bool)> {
        let (view, space) = (self.view, &self.view.layout.space);
        let (&top, starts) =
            self.rounds[round].last_key_value().expect("a round improves some state");
        if round == 0 {
            return Ok((Vec::new(), false));
        }
        let (mut weight, mut state) = (top, view.earliest(starts)?);
        let (mut edges, mut seen) = (Vec::new(), FxHashMap::<Bits, usize>::default());
        let mut visited = space.constant(false);
        for later in self.rounds[..round].iter().rev() {
            visited = space.or(&visited, &space.point(&view.now, &state))?;
            seen.insert(state.clone(), edges.len());
            let (gain, (edge, next)) = self.step_from(&state, weight, later, &visited)?;
            (weight, state) = (weight - gain, next);
            edges.push(edge);
            if let Some(&first) = seen.get(&state) {
                return Ok((edges.split_off(first), true));
            }
        }
        Ok((edges, false))
    }

    /// A step by which `state` got its `weight` from one of the `later` states, a `visited` one if it can.
    fn step_from(
        &self,
        state: &[bool],
        weight: i64,
        later: &Levels,
        visited: &Bdd,
    ) -> Work<(i64, (Edge, Bits))> {
        let (view, space) = (self.view, &self.view.layout.space);
        let leaving = view.leaving(state)?;
        for (gain, kind) in &self.weights {
            let Some(targets) = later.get(&(weight - gain)) else { continue };
            let steps = space.and(&leaving, &view.arrival(kind, targets)?)?;
            if !steps.is_empty() {
                let closing = view.arrival(&steps, visited)?;
                return Ok((*gain, view.pick(if closing.is_empty() { &steps } else { &closing })?));
            }
        }
        unreachable!("an improved state has a successor in the round before")
    }
}
