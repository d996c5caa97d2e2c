//! The heaviest stretch, or else a cycle of positive weight: Bellman and Ford's method on sets.
//!
//! Every reachable state begins with the empty stretch, of weight 0. Each round extends by one step
//! the stretches that became the heaviest into their last state in the round before.

use super::graph::{Edge, View};
use crate::budget::Work;
use crate::logic::Bits;
use crate::symbolic::Bdd;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Kinds of steps by their grants, each with its weight. Other steps end a stretch.
pub(super) type Weights = Vec<(i64, Bdd)>;

/// Sets of states by a weight above 0.
type Levels = BTreeMap<i64, Bdd>;

pub(super) struct Search<'s> {
    view: &'s View<'s>,
    weights: Weights,
    /// For each round from 1 on, the states that it improved, by their new weight.
    rounds: Vec<Levels>,
    /// The states with a stretch of at least each weight.
    at_least: Levels,
}

impl<'s> Search<'s> {
    pub fn new(view: &'s View<'s>, weights: Weights) -> Self {
        Self { view, weights, rounds: Vec::new(), at_least: Levels::new() }
    }

    /// Of the heaviest stretch so far.
    pub fn weight(&self) -> u64 {
        self.at_least.last_key_value().map_or(0, |(weight, _)| weight.unsigned_abs())
    }

    /// Goes on until no stretch is heavier, or returns a cycle of positive weight. `first` are the
    /// successors of all reachable states.
    ///
    /// If there is such a cycle, every round improves some state. The stretch into a state of round
    /// r has r steps, so in the end it repeats a state, and that was improved in between.
    pub fn run(&mut self, first: &Bdd) -> Work<Option<Vec<Edge>>> {
        let mut successors = vec![(0, first.clone())];
        loop {
            let improved = self.extend(&successors)?;
            if improved.is_empty() {
                return Ok(None);
            }
            let later = improved
                .iter()
                .map(|(&weight, states)| Ok((weight, self.view.successors(states)?)));
            successors = later.collect::<Work<_>>()?;
            self.rounds.push(improved);
            if self.rounds.len().is_power_of_two()
                && let (cycle, true) = self.back_from(self.rounds.len())?
            {
                return Ok(Some(cycle));
            }
        }
    }

    /// A stretch of the greatest weight, and of those one with the fewest steps.
    pub fn stretch(&self) -> Work<Vec<Edge>> {
        let top = self.weight() as i64;
        let round = self.rounds.iter().position(|levels| levels.contains_key(&top));
        round.map_or(Ok(Vec::new()), |round| Ok(self.back_from(round + 1)?.0))
    }

    fn extend(&mut self, successors: &[(i64, Bdd)]) -> Work<Levels> {
        let space = &self.view.layout.space;
        let mut arrivals = Levels::new();
        for (before, set) in successors {
            for (gain, kind) in self.weights.iter().filter(|(gain, _)| before + gain > 0) {
                let states = self.view.states(set, kind)?;
                let earlier = arrivals.remove(&(before + gain));
                arrivals.insert(
                    before + gain,
                    earlier.map_or(Ok(states.clone()), |earlier| space.or(&earlier, &states))?,
                );
            }
        }
        let mut improved = Levels::new();
        for (weight, states) in arrivals.into_iter().rev() {
            let as_heavy = self
                .at_least
                .range(weight..)
                .next()
                .map_or_else(|| space.constant(false), |(_, set)| set.clone());
            let fresh = space.and_not(&states, &as_heavy)?;
            if fresh.is_empty() {
                continue;
            }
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

    /// Follows the heaviest stretch of a round back to its beginning, or to a state that it has
    /// been in. Returns its steps or those of that cycle, and whether it is a cycle.
    fn back_from(&self, round: usize) -> Work<(Vec<Edge>, bool)> {
        let (view, space) = (self.view, &self.view.layout.space);
        let (&top, ends) =
            self.rounds[round - 1].last_key_value().expect("a round improves some state");
        let (mut weight, mut state) = (top, view.earliest(ends)?.of(&view.now));
        let (mut edges, mut seen) = (Vec::new(), FxHashMap::<Bits, usize>::default());
        let mut visited = space.constant(false);
        for earlier in (0..round).rev() {
            visited = space.or(&visited, &space.point(&view.now, &state))?;
            seen.insert(state.clone(), edges.len());
            let (gain, edge) = self.step_into(&state, weight, earlier, &visited)?;
            (weight, state) = (weight - gain, edge.state.clone());
            edges.push(edge);
            if let Some(&first) = seen.get(&state) {
                return Ok((edges.drain(first..).rev().collect(), true));
            }
        }
        edges.reverse();
        Ok((edges, false))
    }

    /// A step by which `state` got its `weight` from a state of the `earlier` round.
    fn step_into(
        &self,
        state: &[bool],
        weight: i64,
        earlier: usize,
        visited: &Bdd,
    ) -> Work<(i64, Edge)> {
        for (gain, kind) in &self.weights {
            let sources = match earlier.checked_sub(1) {
                Some(round) => self.rounds[round].get(&(weight - gain)),
                None => (weight == *gain).then(|| self.view.reachable()),
            };
            if let Some(edge) = sources
                .map(|set| self.view.edge_into(set, kind, state, visited))
                .transpose()?
                .flatten()
            {
                return Ok((*gain, edge));
            }
        }
        unreachable!("an improved state has a predecessor in the round before")
    }
}
