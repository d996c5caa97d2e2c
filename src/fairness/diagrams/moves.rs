//! Sets of steps as moves between sets of states, and the cycles that they contain.
//!
//! All sets of states here are reachable ones, without the latches that the others determine.

use super::graph::{Edge, Stages, View};
use crate::budget::{Stop, Work};
use crate::logic::{Bits, Lit};
use crate::symbolic::Bdd;
use std::cell::OnceCell;
use std::rc::Rc;

/// Some steps of a view.
#[derive(Clone)]
pub(super) struct Moves {
    /// Over the present state, the inputs and the choices.
    pub condition: Bdd,
    /// Over the variables that say whom a step grants.
    grants: Bdd,
    pub backward: Rc<Stages>,
    forward: Rc<OnceCell<Stages>>,
}

impl Moves {
    pub fn new(condition: Bdd, backward: Stages, grants: Bdd) -> Self {
        Self { condition, grants, backward: backward.into(), forward: Rc::default() }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Direction {
    Backward,
    Forward,
}

/// A way to a cycle, and that cycle.
pub(super) struct Lasso {
    pub approach: Vec<Edge>,
    pub cycle: Vec<Edge>,
}

impl View<'_> {
    /// Those of `moves` in which `condition`, a literal of the arbiter's core, holds.
    pub fn only_if(&self, moves: &Moves, condition: Lit) -> Work<Moves> {
        self.only_in(moves, &self.evaluate(condition)?)
    }

    pub fn only_in(&self, moves: &Moves, condition: &Bdd) -> Work<Moves> {
        let condition = self.layout.space.and(&moves.condition, condition)?;
        let backward = self.stages(&condition, Direction::Backward)?;
        Ok(Moves::new(condition, backward, moves.grants.clone()))
    }

    /// Those of `moves` that grant one of `ports`, or with `is_wanted` false none of them.
    pub fn granting(
        &self,
        moves: &Moves,
        ports: impl IntoIterator<Item = usize>,
        is_wanted: bool,
    ) -> Work<Moves> {
        let space = &self.layout.space;
        let none = space.cube(ports.into_iter().map(|port| (self.grants[port], false)));
        let grants = space.and(&moves.grants, &if is_wanted { none.not() } else { none })?;
        Ok(Moves { grants, ..moves.clone() })
    }

    /// The states that have one of `moves` into `set`, or that one of them leads to from there.
    pub fn neighbours(&self, moves: &Moves, direction: Direction, set: &Bdd) -> Work<Bdd> {
        let space = &self.layout.space;
        let (stages, set) = match (direction, moves.forward.get()) {
            (Direction::Backward, _) => (&*moves.backward, self.as_next(set)),
            (Direction::Forward, Some(stages)) => (stages, set.clone()),
            (Direction::Forward, None) => {
                let stages = self.stages(&moves.condition, direction)?;
                (moves.forward.get_or_init(|| stages), set.clone())
            }
        };
        let (set, mut all) = (space.and(&set, &moves.grants)?, space.constant(false));
        for parts in stages {
            let image = parts.iter().try_fold(set.clone(), |so_far, (part, hidden)| {
                space.and_exists(&so_far, part, hidden)
            })?;
            all = space.or(&all, &image)?;
        }
        match direction {
            Direction::Backward => space.and(&all, self.reachable),
            Direction::Forward => {
                Ok(space.rename(&space.exists(&all, &self.grants)?, &self.next, &self.now))
            }
        }
    }

    /// `seeds`, and the states of `region` that `moves` connect with them inside it.
    pub fn closure(
        &self,
        moves: &Moves,
        direction: Direction,
        seeds: Bdd,
        region: &Bdd,
    ) -> Work<Bdd> {
        let (space, mut fresh, mut all) = (&self.layout.space, seeds.clone(), seeds);
        while !fresh.is_empty() && !space.implies(region, &all)? {
            fresh = space
                .and_not(&space.and(&self.neighbours(moves, direction, &fresh)?, region)?, &all)?;
            all = space.or(&all, &fresh)?;
        }
        Ok(all)
    }

    /// The states of `region` that have an endless path of `moves` in it which takes a step of each
    /// of `goals` again and again. This is Emerson and Lei's fixpoint. The goals are among `moves`.
    pub fn hull(
        &self,
        moves: &Moves,
        goals: &[Moves],
        direction: Direction,
        region: &Bdd,
    ) -> Work<Bdd> {
        let (space, mut hull) = (&self.layout.space, region.clone());
        loop {
            let before = hull.clone();
            for goal in goals {
                let seeds = space.and(&self.neighbours(goal, direction, &hull)?, &hull)?;
                hull = self.closure(moves, direction, seeds, &hull)?;
            }
            if goals.is_empty() {
                hull = space.and(&self.neighbours(moves, direction, &hull)?, &hull)?;
            }
            if hull.is_empty() || space.implies(&before, &hull)? {
                return Ok(hull);
            }
        }
    }

    /// The states of `region` that lie on a cycle of `moves` in it with `state`.
    pub fn component(&self, moves: &Moves, state: &[bool], region: &Bdd) -> Work<Bdd> {
        let onward = self.closure(moves, Direction::Forward, self.singleton(state), region)?;
        self.closure(moves, Direction::Backward, self.singleton(state), &onward)
    }

    /// From `start` to a cycle that has a step of each of `goals`. `hull` is theirs, and has `start`.
    pub fn lasso(&self, moves: &Moves, goals: &[Moves], hull: &Bdd, start: Bits) -> Work<Lasso> {
        let goals = if goals.is_empty() { std::slice::from_ref(moves) } else { goals };
        let (mut approach, mut state) = (Vec::new(), start);
        loop {
            let (mut cycle, home) = (Vec::new(), self.singleton(&state));
            self.visit(moves, goals, hull, &mut state, &mut cycle)?;
            if self.walk(moves, hull, &home, &mut state, &mut cycle)? {
                return Ok(Lasso { approach, cycle });
            }
            // There is no way back, so this is a later component, and there are only so many.
            approach.append(&mut cycle);
        }
    }

    /// Extends `edges` from `state` until they have a step of each of `goals`, inside their `hull`.
    pub fn visit(
        &self,
        moves: &Moves,
        goals: &[Moves],
        hull: &Bdd,
        state: &mut Bits,
        edges: &mut Vec<Edge>,
    ) -> Work<()> {
        for goal in goals {
            if !self.has_step_of(edges, goal) {
                let sources = self
                    .layout
                    .space
                    .and(&self.neighbours(goal, Direction::Backward, hull)?, hull)?;
                if !self.walk(moves, hull, &sources, state, edges)? {
                    return Err(Stop::Inconsistent("a promise cannot be kept in its hull".into()));
                }
                edges.push(self.take(goal, state, hull)?);
            }
        }
        Ok(())
    }

    /// Extends `edges` by a shortest path from `state` to `target`, if `region` has one.
    pub fn walk(
        &self,
        moves: &Moves,
        region: &Bdd,
        target: &Bdd,
        state: &mut Bits,
        edges: &mut Vec<Edge>,
    ) -> Work<bool> {
        let space = &self.layout.space;
        let (mut rings, mut all) = (vec![target.clone()], target.clone());
        while !all.has(&self.now, state) {
            let sources = self.neighbours(moves, Direction::Backward, &rings[rings.len() - 1])?;
            let fresh = space.and_not(&space.and(&sources, region)?, &all)?;
            if fresh.is_empty() {
                return Ok(false);
            }
            all = space.or(&all, &fresh)?;
            rings.push(fresh);
        }
        for ring in rings.iter().rev().skip(1) {
            edges.push(self.take(moves, state, ring)?);
        }
        Ok(true)
    }

    /// One of `moves` from `state` into `target`, which there must be. It moves `state` on.
    fn take(&self, moves: &Moves, state: &mut Bits, target: &Bdd) -> Work<Edge> {
        let space = &self.layout.space;
        let steps = space.and(&space.point(&self.now, state), &moves.condition)?;
        let steps = space.and(&space.and(&steps, &moves.grants)?, &self.as_next(target))?;
        let edge;
        (edge, *state) = self.step_among(&steps)?;
        Ok(edge)
    }

    pub fn has_step_of(&self, edges: &[Edge], moves: &Moves) -> bool {
        edges.iter().any(|edge| self.is_among(edge, &moves.condition, &moves.grants))
    }

    pub fn as_next(&self, set: &Bdd) -> Bdd {
        self.layout.space.rename(set, &self.now, &self.next)
    }
}
