//! Makes a counterexample short and quiet, so that what is left in it matters.

use super::is_refutation;
use crate::budget::{Meter, Stop, Work};
use crate::model::{Query, Run};
use std::ops::Range;

/// The effort for all of the shrinking, and for one candidate.
const TICKS: u64 = 25_000_000;
const TICKS_PER_CANDIDATE: u64 = TICKS / 10;

/// Every change is checked, so the result is a counterexample if `run` is.
pub(crate) fn shrink(query: &Query, run: Run, meter: &Meter) -> Work<Run> {
    let mut shrinker = Shrinker { query, best: run };
    match meter.attempt(TICKS, |meter| shrinker.shrink(meter)) {
        // The verdict stands even if there is no budget left to make its trace pretty.
        Ok(_) | Err(Stop::Time | Stop::Memory) => Ok(shrinker.best),
        Err(stop) => Err(stop),
    }
}

struct Shrinker<'q> {
    query: &'q Query<'q>,
    best: Run,
}

impl Shrinker<'_> {
    fn shrink(&mut self, meter: &Meter) -> Work<()> {
        let k = self.query.k;
        self.drop_rounds(meter)?;
        // Bold cuts first: what they leave has few reorderings, so it is quick to check.
        for kept in [1, 2].into_iter().filter(|&kept| kept < k) {
            self.try_change(meter, |run| {
                run.inputs
                    .chunks_mut(k)
                    .flat_map(|round| &mut round[kept..])
                    .for_each(|letter| letter.fill(false));
            })?;
        }
        let width = self.query.left.inputs.width();
        for bits in halves(width) {
            self.try_change(meter, |run| {
                run.inputs.iter_mut().for_each(|letter| letter[bits.clone()].fill(false))
            })?;
        }
        for steps in halves(self.best.inputs.len()) {
            self.try_change(meter, |run| {
                run.inputs[steps].iter_mut().for_each(|letter| letter.fill(false))
            })?;
        }
        for step in 0..self.best.inputs.len() {
            for bit in (0..width).rev() {
                if self.best.inputs[step][bit] {
                    self.try_change(meter, |run| run.inputs[step][bit] = false)?;
                }
            }
        }
        self.drop_rounds(meter)?;
        // Activity at the start of a round reads best.
        for first in (0..self.best.inputs.len()).step_by(k) {
            let idle = self.best.inputs[first..first + k]
                .iter()
                .take_while(|l| !l.contains(&true))
                .count();
            self.try_change(meter, |run| run.inputs[first..first + k].rotate_left(idle))?;
        }
        Ok(())
    }

    fn drop_rounds(&mut self, meter: &Meter) -> Work<()> {
        let k = self.query.k;
        for first in (0..self.best.inputs.len()).step_by(k).rev() {
            self.try_change(meter, |run| {
                run.inputs.drain(first..first + k);
                run.choices.drain(first..first + k);
            })?;
        }
        Ok(())
    }

    fn try_change(&mut self, meter: &Meter, change: impl FnOnce(&mut Run)) -> Work<()> {
        let mut candidate = self.best.clone();
        meter.spend(10 * candidate.inputs.len())?;
        change(&mut candidate);
        let refutes = |meter: &Meter| is_refutation(self.query, &candidate, meter);
        if candidate != self.best && meter.attempt(TICKS_PER_CANDIDATE, refutes)? == Some(true) {
            self.best = candidate;
        }
        Ok(())
    }
}

/// All of `0..length`, then its halves, and so on down to single positions; later ones first.
fn halves(length: usize) -> impl Iterator<Item = Range<usize>> {
    let spans = std::iter::successors(Some(length.next_power_of_two()), |span| {
        Some(span / 2).filter(|&half| half > 0)
    });
    spans.flat_map(move |span| {
        (0..length).step_by(span).rev().map(move |first| first..length.min(first + span))
    })
}
