//! Sums and maxima of functions. They recurse once for each variable.

use super::{Score, Scores};
use crate::budget::Work;
use crate::symbolic::Var;
use crate::tuning::fairness::{
    BYTES_PER_RESULT, RESULTS_PER_POLL, SPARE_RESULTS, TICKS_PER_RESULT,
};

/// A set of variables that a sum is maximised over.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::fairness) struct Hidden(u32);

impl Hidden {
    const NONE: Hidden = Hidden(0);
}

/// An operation on nodes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Task {
    Sum(u32, u32, Hidden),
    /// With what is added to the second.
    Max(u32, u32, i64),
    Negate(u32),
    Advance(u32),
}

impl Scores<'_> {
    pub fn hide(&mut self, vars: &[Var]) -> Hidden {
        let mut is_hidden = vec![false; vars.iter().max().map_or(0, |last| last + 1)];
        vars.iter().for_each(|&var| is_hidden[var] = true);
        self.hidden.push(is_hidden);
        Hidden(self.hidden.len() as u32 - 1)
    }

    /// Has a value where both have one.
    pub fn sum(&mut self, a: Score, b: Score) -> Work<Score> {
        self.best_sum(a, b, Hidden::NONE)
    }

    /// The greatest sum over all values of the `hidden` variables.
    pub fn best_sum(&mut self, a: Score, b: Score, hidden: Hidden) -> Work<Score> {
        self.watched(|scores| scores.add(a, b, hidden))
    }

    pub fn max(&mut self, a: Score, b: Score) -> Work<Score> {
        self.watched(|scores| scores.greater(a, b))
    }

    /// Has a value where both have one.
    pub fn difference(&mut self, a: Score, b: Score) -> Work<Score> {
        let negated = self.watched(|scores| scores.negate(b))?;
        self.sum(a, negated)
    }

    /// A function of the present state as one of the next, whose variables each come one later.
    pub fn of_next_state(&mut self, score: Score) -> Work<Score> {
        self.watched(|scores| scores.advance(score))
    }

    fn add(&mut self, a: Score, b: Score, hidden: Hidden) -> Score {
        let Some(top) = a.top().zip(b.top()).map(|(a, b)| a + b) else { return Score::NOWHERE };
        let [a, b] = [a.node.min(b.node), a.node.max(b.node)].map(|node| Score { top: 0, node });
        let var = self.var(a).min(self.var(b));
        let is_hidden = self.hidden[hidden.0 as usize].get(var).copied();
        if a == Score::ZERO && is_hidden.is_none() {
            return b.plus(top);
        }
        let hidden = if is_hidden.is_some() { hidden } else { Hidden::NONE };
        let work = |scores: &mut Self| {
            let (a, b) = (scores.children(a, var), scores.children(b, var));
            let low = scores.add(a[0], b[0], hidden);
            if is_hidden != Some(true) {
                let high = scores.add(a[1], b[1], hidden);
                return scores.branch(var, [low, high]);
            }
            // No sum exceeds the sum of the greatest values.
            if scores.floor(low) >= Some(a[1].top + b[1].top) {
                return low;
            }
            let high = scores.add(a[1], b[1], hidden);
            scores.greater(low, high)
        };
        self.remembered(Task::Sum(a.node, b.node, hidden), work).plus(top)
    }

    fn greater(&mut self, a: Score, b: Score) -> Score {
        let (a, b) = if (a.top(), a.node) >= (b.top(), b.node) { (a, b) } else { (b, a) };
        if a.node == b.node || self.floor(a) >= b.top() {
            return a;
        }
        let (top, a, b) = (a.top, a.plus(-a.top), b.plus(-a.top));
        let work = |scores: &mut Self| {
            let var = scores.var(a).min(scores.var(b));
            let (a, b) = (scores.children(a, var), scores.children(b, var));
            let children = [scores.greater(a[0], b[0]), scores.greater(a[1], b[1])];
            scores.branch(var, children)
        };
        self.remembered(Task::Max(a.node, b.node, b.top), work).plus(top)
    }

    fn negate(&mut self, score: Score) -> Score {
        self.rebuilt(score, Task::Negate, 0, Self::negate).plus(-score.top)
    }

    fn advance(&mut self, score: Score) -> Score {
        self.rebuilt(score, Task::Advance, 1, Self::advance).plus(score.top)
    }

    /// The node of `score` with `change` applied to its children, on a variable that is `later`.
    fn rebuilt(
        &mut self,
        score: Score,
        task: fn(u32) -> Task,
        later: usize,
        change: fn(&mut Self, Score) -> Score,
    ) -> Score {
        let (score, var) = (Score { top: 0, ..score }, self.var(score));
        if score.node <= Score::ZERO.node {
            return score;
        }
        self.remembered(task(score.node), |scores| {
            let children = scores.children(score, var).map(|child| change(scores, child));
            scores.branch(var + later, children)
        })
    }

    /// Once the budget is spent, every task comes to nothing, so the operation unwinds at once.
    #[inline]
    fn remembered(&mut self, task: Task, work: impl FnOnce(&mut Self) -> Score) -> Score {
        if self.stop.is_some() {
            return Score::NOWHERE;
        }
        if let Some(&known) = self.results.get(&task) {
            return known;
        }
        let result = work(self);
        self.results.insert(task, result);
        if self.results.len().is_multiple_of(RESULTS_PER_POLL) {
            self.poll();
        }
        result
    }

    #[cold]
    fn poll(&mut self) {
        let mut outcome = self.meter.spend(RESULTS_PER_POLL * TICKS_PER_RESULT);
        if self.results.len().is_multiple_of(SPARE_RESULTS) {
            // The tables may double at any time.
            let needed = self.results.len().max(self.nodes.len()) * BYTES_PER_RESULT;
            outcome = outcome.and_then(|()| self.meter.reserve(needed));
        }
        self.stop = self.stop.take().or(outcome.err());
    }

    fn watched(&mut self, operation: impl FnOnce(&mut Self) -> Score) -> Work<Score> {
        self.meter.spend(TICKS_PER_RESULT)?;
        let result = operation(self);
        self.stop.clone().map_or(Ok(result), Err)
    }
}
