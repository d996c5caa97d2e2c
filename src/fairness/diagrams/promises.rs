//! The figures on the traces that keep the neighbours' promises for ever.

use super::Graph;
use super::graph::{Edge, View};
use super::heaviest::Search;
use super::moves::{Direction, Moves};
use crate::budget::{Meter, Stop, Work};
use crate::fairness::figures::{Pump, Weights};
use crate::fairness::{Arbiter, PromiseCheck};
use crate::logic::Lit;
use crate::symbolic::Bdd;
use itertools::Itertools;

/// What the promises leave of an arbiter.
pub(super) struct Promised {
    /// The states that lie on a trace that counts.
    pub(super) states: Bdd,
    pub check: PromiseCheck,
}

impl Promised {
    /// With `has_deadlines`, the allowed steps include promises, so a dead end breaks one.
    pub fn of(arbiter: &Arbiter, graph: &Graph, has_deadlines: bool, meter: &Meter) -> Work<Self> {
        if arbiter.promises().is_empty() && !has_deadlines {
            return Ok(Self { states: graph.reachable().clone(), check: PromiseCheck::PASSED });
        }
        meter.announce(None, "checking that the promises can be kept");
        let view = graph.view(Lit::TRUE, meter)?;
        let (space, all) = (&view.layout.space, &view.moves);
        let goals = view.keeping(all, arbiter.promises())?;
        let endless = view.hull(all, &goals, Direction::Backward, view.reachable)?;
        let mut unkept = None;
        if let Some(state) = view.earliest(&space.and_not(view.reachable, &endless)?)? {
            let mut culprit = None;
            if view.hull(all, &[], Direction::Backward, view.reachable)?.has(&view.now, &state) {
                for (position, goal) in goals.iter().enumerate().rev() {
                    let alone = view.hull(
                        all,
                        std::slice::from_ref(goal),
                        Direction::Backward,
                        view.reachable,
                    )?;
                    culprit = if alone.has(&view.now, &state) { culprit } else { Some(position) };
                }
            }
            unkept = Some((view.run_to(state)?, culprit));
        }
        let serving = view.granting(all, 0..view.grants.len(), true)?;
        let has_service = !view.neighbours(&serving, Direction::Backward, &endless)?.is_empty();
        // Without a promise about the end, finite traces count too.
        let states = if goals.is_empty() { view.reachable.clone() } else { endless };
        Ok(Self { states, check: PromiseCheck { unkept, has_service } })
    }
}

impl View<'_> {
    /// For each of `promises`, those of `moves` that keep it.
    pub(super) fn keeping(&self, moves: &Moves, promises: &[Lit]) -> Work<Vec<Moves>> {
        promises.iter().map(|&promise| self.only_if(moves, promise)).collect()
    }
}

/// Looks for cycles of positive weight that an endless trace can repeat while it keeps the promises.
pub(super) struct Pumps<'p> {
    view: &'p View<'p>,
    /// The steps that a stretch may have, and those of them that keep each promise.
    moves: Moves,
    goals: Vec<Moves>,
    /// Has every such cycle. It shrinks, so later weights must be positive on no further steps.
    region: Bdd,
}

impl<'p> Pumps<'p> {
    pub fn new(
        view: &'p View<'p>,
        weights: &Weights,
        promises: &[Lit],
        states: &Bdd,
    ) -> Work<Self> {
        let moves =
            view.granting(&view.moves, weights.grants.iter().positions(Option::is_none), false)?;
        Ok(Self { goals: view.keeping(&moves, promises)?, view, moves, region: states.clone() })
    }

    /// A positive cycle can be repeated often enough to outweigh any detour. So it serves exactly if
    /// its strongly connected component has a step that keeps each promise.
    pub fn find(&mut self, weights: &Weights) -> Work<Option<Pump<Edge>>> {
        let (view, moves, space) = (self.view, &self.moves, &self.view.layout.space);
        let positive = weights.grants.iter().positions(|weight| weight.is_some_and(|own| own > 0));
        let gaining =
            if weights.step > 0 { moves.clone() } else { view.granting(moves, positive, true)? };
        let needs = [&self.goals[..], &[gaining]].concat();
        loop {
            if !self.goals.is_empty() {
                for direction in [Direction::Backward, Direction::Forward] {
                    self.region = view.hull(moves, &needs, direction, &self.region)?;
                }
            }
            let Some(cycle) = Search::new(view, weights, &self.region)?.run()? else {
                return Ok(None);
            };
            if self.goals.iter().all(|goal| view.has_step_of(&cycle, goal)) {
                return Ok(Some(Pump { cycle, detour: Vec::new() }));
            }
            let component = view.component(moves, &cycle[0].state, &self.region)?;
            if !view.hull(moves, &self.goals, Direction::Backward, &component)?.is_empty() {
                return self.with_detour(cycle, &component).map(Some);
            }
            self.region = space.and_not(&self.region, &component)?;
        }
    }

    fn with_detour(&self, cycle: Vec<Edge>, component: &Bdd) -> Work<Pump<Edge>> {
        let (view, mut state, mut edges) = (self.view, cycle[0].state.clone(), cycle.clone());
        let home = view.singleton(&state);
        view.visit(&self.moves, &self.goals, component, &mut state, &mut edges)?;
        if !view.walk(&self.moves, component, &home, &mut state, &mut edges)? {
            return Err(Stop::Inconsistent("a component is not strongly connected".into()));
        }
        Ok(Pump { detour: edges.split_off(cycle.len()), cycle })
    }
}
