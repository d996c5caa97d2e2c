//! Makes a counterexample short and quiet, so that what is left in it matters.

use super::is_refutation;
use crate::budget::{Meter, Stop, Work};
use crate::logic::Lit;
use crate::model::{Circuit, Query, Run, Slices};
use crate::tuning::evidence::{TICKS_FOR_SHRINKING, TICKS_PER_CANDIDATE};
use std::ops::Range;

/// Every change is checked, so the result is a counterexample if `run` is.
pub(crate) fn shrink(query: &Query, run: Run, meter: &Meter) -> Work<Run> {
    let mut best = run;
    match meter.attempt(TICKS_FOR_SHRINKING, |meter| shrink_narrowly(query, &mut best, meter)) {
        // The verdict stands even if there is no budget left to make its trace pretty.
        Ok(_) | Err(Stop::Time | Stop::Memory) => Ok(best),
        Err(stop) => Err(stop),
    }
}

/// Leaves out the copies of payload slices if the fault shows without them. What has no match on
/// some of the outputs, and under some of the constraints, has none on all.
fn shrink_narrowly(query: &Query, best: &mut Run, meter: &Meter) -> Work<()> {
    let slices = Slices::of(query.right, meter)?;
    if slices.width() > 1 {
        let (mut left, core) = (query.left.clone(), slices.without_copies(query.right));
        slices.mute(&mut left.output_bits, Lit::FALSE);
        let right = Circuit { outputs: core.outputs.clone(), ..core.slice(&core.output_bits).0 };
        let narrow = Query { left: &left, right: &right, ..*query };
        if is_refutation(&narrow, best, meter)? {
            let mut shrinker = Shrinker { query: &narrow, best };
            let read = right.read_inputs();
            shrinker.silence(
                (0..right.inputs.width()).filter(|bit| read.binary_search(bit).is_err()),
                meter,
            )?;
            shrinker.silence(slices.payload_inputs(), meter)?;
            return shrinker.shrink(meter);
        }
    }
    Shrinker { query, best }.shrink(meter)
}

struct Shrinker<'q> {
    query: &'q Query<'q>,
    best: &'q mut Run,
}

impl Shrinker<'_> {
    fn shrink(&mut self, meter: &Meter) -> Work<()> {
        let k = self.query.k;
        for kept in (0..).map(|power| k << power) {
            if kept >= self.best.inputs.len() {
                break;
            }
            self.try_change(meter, |run| {
                run.inputs.truncate(kept);
                run.choices.truncate(kept);
            })?;
        }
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
            self.silence(bits, meter)?;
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

    /// Tries these inputs low throughout.
    fn silence(&mut self, bits: impl Iterator<Item = usize>, meter: &Meter) -> Work<()> {
        let is_used = |bit: &usize| self.best.inputs.iter().any(|letter| letter[*bit]);
        let used: Vec<usize> = bits.filter(is_used).collect();
        if used.is_empty() {
            return Ok(());
        }
        self.try_change(meter, |run| {
            run.inputs
                .iter_mut()
                .for_each(|letter| used.iter().for_each(|&bit| letter[bit] = false))
        })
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
        if candidate != *self.best && meter.attempt(TICKS_PER_CANDIDATE, refutes)? == Some(true) {
            *self.best = candidate;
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
