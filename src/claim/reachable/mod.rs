//! Decides a simulation from every reachable state, step for step, without the set of those states.
//!
//! A trace from a reachable state is the end of a trace from the start. If the whole has a match
//! from a reachable state, so has the end, from the state that the match has got to by then. So the
//! left machine may keep its own start. It holds if one reachable state of the right machine, an
//! *anchor*, has all of the left's traces; and then it holds for every k and mode. It fails at k = 1
//! if no reachable state has one of them. An assumption would begin anew with each trace, so none
//! is taken into account.

mod arrival;
mod guesser;
mod states;

pub(super) use arrival::arrival;
pub(crate) use states::ReachableStates;

use crate::budget::{Meter, Stop, Work};
use crate::evidence::{Word, find_match, shrink, word_of};
use crate::fixed::{self, Methods, Outcome, Sampler};
use crate::logic::Bits;
use crate::model::{Circuit, Mode, Query, Run, Simulator};
use crate::tuning::reachable::{MOST_GUESSES, NOISY_RUNS};
use guesser::Guesser;

pub(super) enum Finding {
    /// The right machine from its anchor, and a run to that. Without a run, its own start serves.
    Anchor(Box<Circuit>, Option<Run>),
    /// A run of the left machine that no state in the right's cover can match.
    Unmatched(Run),
}

struct Search<'a> {
    left: &'a Circuit,
    right: &'a Circuit,
    states: &'a mut ReachableStates,
    guesser: Guesser<'a>,
    methods: Methods,
    meter: &'a Meter,
}

/// `None` if neither is found. `order` has the right machine's process for each of the left's.
pub(super) fn search(
    [left, right]: [&Circuit; 2],
    states: &mut ReachableStates,
    order: &[usize],
    methods: Methods,
    meter: &Meter,
) -> Work<Option<Finding>> {
    meter.announce(Some(1), "the search for a matching state");
    let Some(guesser) = Guesser::new(right, states.slices(), order, meter)? else {
        return Ok(None);
    };
    match (Search { left, right, states, guesser, methods, meter }).run() {
        Err(Stop::GaveUp(_)) => Ok(None),
        found => found,
    }
}

fn step_for_step<'c>(left: &'c Circuit, right: &'c Circuit) -> Query<'c> {
    Query { left, right, k: 1, modes: Mode::Letter.into() }
}

fn end_of(circuit: &Circuit, run: &Run) -> Work<Bits> {
    let mut steps = Simulator::new(circuit).steps(run).ok_or_else(unreplayable)?;
    Ok(steps.pop().map_or_else(|| run.start.clone(), |step| step.next))
}

fn unreplayable() -> Stop {
    Stop::Inconsistent("a run cannot be replayed".into())
}

impl Search<'_> {
    fn run(&mut self) -> Work<Option<Finding>> {
        let mut sampler = Sampler::new(self.left, self.meter);
        let mut runs = Vec::from_iter(sampler.busy_run(self.states.slices())?);
        // Each wrong guess is ruled out by its counterexample.
        while let Some(path) = self.state_with(&runs)? {
            let anchored = self.right.starting_in(&end_of(self.right, &path)?);
            match self.compare(self.left, &anchored)? {
                None => return Ok(Some(Finding::Anchor(Box::new(anchored), Some(path)))),
                Some(_) if runs.len() > MOST_GUESSES => break,
                Some(run) => runs.push(run),
            }
        }
        if runs.len() == 1 {
            return Ok(runs.pop().map(Finding::Unmatched));
        }
        // Each run so far shows one thing about the start, and some state shares that. What is
        // special about the step after a reset cannot be shown later, so these show much at once.
        for _ in 0..NOISY_RUNS {
            if let Some(run) = sampler.noisy_run()?
                && self.state_with(std::slice::from_ref(&run))?.is_none()
            {
                return Ok(Some(Finding::Unmatched(run)));
            }
        }
        for run in runs.into_iter().rev() {
            if let Some(unmatched) = self.lengthen(run)? {
                return Ok(Some(Finding::Unmatched(unmatched)));
            }
        }
        let has_a_choice = self.right.only_start().is_none();
        Ok((has_a_choice && self.compare(self.left, self.right)?.is_none())
            .then(|| Finding::Anchor(Box::new(self.right.clone()), None)))
    }

    /// Continues `run` so as to lose each state that has kept up with it, until none is left.
    fn lengthen(&mut self, mut run: Run) -> Work<Option<Run>> {
        for _ in 0..MOST_GUESSES {
            let Some(path) = self.state_with(std::slice::from_ref(&run))? else {
                return Ok(Some(run));
            };
            let right = self.right.starting_in(&end_of(self.right, &path)?);
            let answer =
                find_match(&step_for_step(self.left, &right), &self.word(&run)?, self.meter)?;
            let right = right.starting_in(&end_of(&right, &answer.ok_or_else(unreplayable)?)?);
            match self.compare(&self.left.starting_in(&end_of(self.left, &run)?), &right)? {
                Some(more) => run.append(more),
                None => break,
            }
        }
        Ok(None)
    }

    /// A run of `left` that `right` cannot match. It is a quiet one, as noise fills the buffers, and
    /// every continuation would have to drain them first.
    fn compare(&self, left: &Circuit, right: &Circuit) -> Work<Option<Run>> {
        let query = step_for_step(left, right);
        Ok(match fixed::decide(&query, self.methods, self.meter)? {
            Outcome::Holds(..) => None,
            Outcome::Fails(run) => Some(shrink(&query, run, self.meter)?),
        })
    }

    /// A run of the right machine to a state that has the traces of all `runs` of the left.
    fn state_with(&mut self, runs: &[Run]) -> Work<Option<Run>> {
        let words = runs.iter().rev().map(|run| self.word(run)).collect::<Work<Vec<Word>>>()?;
        match self.guesser.state_with(&words)? {
            Some(path) => Ok(Some(path)),
            None => self.states.state_with(&words, self.meter),
        }
    }

    fn word(&self, run: &Run) -> Work<Word> {
        Ok(word_of(self.left, run, self.meter).ok_or_else(unreplayable)?.0)
    }
}
