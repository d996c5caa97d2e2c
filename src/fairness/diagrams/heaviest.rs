//! The heaviest stretch, or else a cycle of positive weight: Bellman and Ford's method, for all
//! states at once.
//!
//! Round r gives each state the weight of the heaviest stretch of at most r steps from there. What it
//! gives to unreachable states does not matter, since no reachable state leads to one.

use super::graph::{Edge, View};
use super::scores::{Hidden, Score, Scores};
use crate::budget::Work;
use crate::fairness::figures::Weights;
use crate::logic::Bits;
use crate::symbolic::Bdd;
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub(super) struct Search<'s> {
    view: &'s View<'s>,
    scores: Scores<'s>,
    /// The view's steps, and the states that a stretch may have.
    backward: Vec<Vec<(Score, Hidden)>>,
    reachable: Score,
    /// The weight of a step, by its grants.
    gain: Score,
    rounds: Vec<Score>,
    /// The last round on the reachable states alone.
    latest: Score,
    /// The first round with a stretch as heavy as any so far.
    record: usize,
}

impl<'s> Search<'s> {
    /// The stretches stay among `states`, which are reachable.
    pub fn new(view: &'s View<'s>, weights: &Weights, states: &Bdd) -> Work<Self> {
        let mut scores = Scores::new(view.layout.space.meter);
        let mut backward = Vec::new();
        for stages in view.moves.backward.iter() {
            view.layout.space.meter.spend(stages.len())?;
            let stages = stages.iter().map(|(part, vars)| (scores.of_set(part), scores.hide(vars)));
            backward.push(stages.collect());
        }
        let reachable = scores.of_set(states);
        let mut gain = Score::ZERO.plus(weights.step);
        for (&var, weight) in view.grants.iter().zip(&weights.grants).sorted().rev() {
            gain = scores.branch(var, [gain, weight.map_or(Score::NOWHERE, |own| gain.plus(own))]);
        }
        if !view.layout.space.implies(view.reachable, states)? {
            let stays = scores.of_set(&view.as_next(states));
            gain = scores.sum(gain, stays)?;
        }
        let rounds = vec![Score::ZERO];
        Ok(Self { view, scores, backward, reachable, gain, rounds, latest: reachable, record: 0 })
    }

    /// Of the heaviest stretch so far.
    pub fn weight(&self) -> u64 {
        self.latest.top().map_or(0, i64::unsigned_abs)
    }

    /// Goes on until no stretch is heavier, or returns a cycle of positive weight.
    ///
    /// If there is such a cycle, every round improves some state. The best step from there leads to
    /// a state that the round before improved, and so on. In the end that repeats a state, which was
    /// improved in between.
    pub fn run(&mut self) -> Work<Option<Vec<Edge>>> {
        while self.lengthen()? {
            let round = self.rounds.len() - 1;
            if round.is_power_of_two() {
                let growth = self.scores.difference(self.latest, self.rounds[round - 1])?;
                if let (cycle, true) = self.follow(round, growth)? {
                    return Ok(Some(cycle));
                }
            }
        }
        Ok(None)
    }

    /// A stretch of the greatest weight, and of those one with the fewest steps.
    pub fn stretch(&mut self) -> Work<Vec<Edge>> {
        Ok(self.follow(self.record, self.rounds[self.record])?.0)
    }

    /// Adds a round, unless it improves no reachable state.
    pub fn lengthen(&mut self) -> Work<bool> {
        if self.scores.is_crowded() || self.view.feigns_size() {
            self.tidy();
        }
        let (arrival, mut all) = (self.arrival(self.rounds.len() - 1)?, Score::ZERO);
        let scores = &mut self.scores;
        for stages in &self.backward {
            let sources = stages
                .iter()
                .try_fold(arrival, |sum, &(part, hidden)| scores.best_sum(sum, part, hidden))?;
            all = scores.max(all, sources)?;
        }
        let latest = scores.sum(all, self.reachable)?;
        if latest == self.latest {
            return Ok(false);
        }
        if latest.top() > self.latest.top() {
            self.record = self.rounds.len();
        }
        // Either may be far smaller: unreachable states can be erratic, or hard to tell from the rest.
        let size = scores.size(all, usize::MAX);
        self.rounds.push(if scores.size(latest, size) < size { latest } else { all });
        self.latest = latest;
        Ok(true)
    }

    fn tidy(&mut self) {
        let parts = self.backward.iter_mut().flatten().map(|(part, _)| part);
        let others = [&mut self.reachable, &mut self.gain, &mut self.latest];
        self.scores.tidy(parts.chain(others).chain(&mut self.rounds));
    }

    /// The weight of a step and of what `round` gives to the state that it leads to.
    fn arrival(&mut self, round: usize) -> Work<Score> {
        let rest = self.scores.of_next_state(self.rounds[round])?;
        self.scores.sum(self.gain, rest)
    }

    /// Follows the stretch of `round` from a reachable state at which `merit` is greatest, to its end
    /// or to a state that it has been in. Returns its steps or those of that cycle, and whether it is
    /// a cycle.
    fn follow(&mut self, round: usize, merit: Score) -> Work<(Vec<Edge>, bool)> {
        let (view, space) = (self.view, &self.view.layout.space);
        let (mut state, mut visited) = (self.earliest_peak(merit)?, Score::NOWHERE);
        let (mut edges, mut seen) = (Vec::new(), FxHashMap::<Bits, usize>::default());
        let present = self.scores.hide(&view.now);
        let all_but_grants = self.scores.hide(&[&view.next[..], view.free()].concat());
        for later in (0..round).rev() {
            let here = self.scores.of_set(&space.point(&view.next, &state));
            visited = self.scores.max(visited, here)?;
            seen.insert(state.clone(), edges.len());

            let (steps, arrival) = (self.leaving(&state, present)?, self.arrival(later)?);
            let steps = self.scores.sum(steps, arrival)?;
            let closing = self.scores.sum(steps, visited)?;
            let best = if closing.top() == steps.top() { closing } else { steps };
            // The grants are chosen first, so that a trace has no needless ones.
            let by_grants = self.scores.best_sum(best, Score::ZERO, all_but_grants)?;
            let grants = self.scores.peak(by_grants, &view.grants);
            let granting = self.scores.of_set(&space.point(&view.grants, &grants));
            let best = self.scores.sum(best, granting)?;
            let (edge, next) = view.step(&state, &grants, &self.scores.peak(best, &view.kept))?;
            edges.push(edge);
            if let Some(&first) = seen.get(&next) {
                return Ok((edges.split_off(first), true));
            }
            state = next;
        }
        Ok((edges, false))
    }

    /// The steps that leave `state`, without its variables, which are those `present`.
    fn leaving(&mut self, state: &[bool], present: Hidden) -> Work<Score> {
        let (view, scores) = (self.view, &mut self.scores);
        let (state, mut all) =
            (scores.of_set(&view.layout.space.point(&view.now, state)), Score::NOWHERE);
        for stages in &self.backward {
            let mut steps = Score::ZERO;
            for &(part, _) in stages {
                let part = scores.best_sum(state, part, present)?;
                steps = scores.sum(steps, part)?;
            }
            all = scores.max(all, steps)?;
        }
        Ok(all)
    }

    /// Of the reachable states at which `merit` is greatest, one that is reached as early as any.
    fn earliest_peak(&mut self, merit: Score) -> Work<Bits> {
        let (rings, scores) = (self.view.rings(), &mut self.scores);
        let merit = scores.sum(merit, self.reachable)?;
        let top = merit.top();
        let mut within = |ring: usize| {
            let ring = scores.of_set(&rings[ring]);
            scores.sum(merit, ring)
        };
        let (mut low, mut high) = (0, rings.len() - 1);
        while low < high {
            let middle = low.midpoint(high);
            if within(middle)?.top() == top { high = middle } else { low = middle + 1 }
        }
        let best = within(low)?;
        Ok(self.scores.peak(best, &self.view.now))
    }
}
