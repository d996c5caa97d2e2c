//! Sums of latches that never change in random runs, by least squares.
//!
//! Levels rise and fall together all over a design. Changes are rare, and so tell far better what moves with what.

use super::Watched;
use crate::budget::{Meter, Work};
use crate::logic::{Aig, Lit};
use crate::tuning::balances::HEAVIEST;
use itertools::Itertools;
use std::cmp::Reverse;

/// For each such sum, the condition that it is as in the start state. Only the lanes in `taken` make a step.
pub(super) fn steady_sums(
    latches: &[Watched],
    taken: &[u64],
    aig: &mut Aig,
    meter: &Meter,
) -> Work<Vec<Lit>> {
    let (mut span, mut guesses) = (Span::default(), Vec::new());
    // The busiest go first, so that a rare latch explains no other by chance.
    let all = latches.iter().map(|own| Changes::of(own, taken));
    for changes in all.sorted_by_cached_key(|own| Reverse(own.dot(own) as u64)) {
        meter.spend(span.members.len() * (taken.len() / 4 + span.members.len() / 32))?;
        // Two latches that are equal need no sum.
        if let Some(sum) = span.add(changes).filter(|sum| sum.len() > 2) {
            let (terms, at_the_start): (Vec<Lit>, Vec<bool>) = sum.into_iter().unzip();
            guesses.push(aig.exactly(&terms, at_the_start.into_iter().filter(|&own| own).count()));
        }
    }
    Ok(guesses)
}

/// A condition, and whether it holds in the start state.
type Term = (Lit, bool);

struct Changes {
    latch: Term,
    /// For each step, the lanes in which it rises, and those in which it falls.
    steps: Vec<[u64; 2]>,
}

impl Changes {
    fn of(latch: &Watched, taken: &[u64]) -> Self {
        let steps = latch.lanes.iter().tuple_windows().zip(taken);
        let steps = steps.map(|((now, next), taken)| [!now & next & taken, now & !next & taken]);
        Self { latch: (latch.condition, latch.lanes[0] & 1 == 1), steps: steps.collect() }
    }

    fn dot(&self, other: &Changes) -> f64 {
        let of_step = |(&[a, b], &[c, d]): (&[u64; 2], &[u64; 2])| {
            (a & c | b & d).count_ones() as i32 - (a & d | b & c).count_ones() as i32
        };
        self.steps.iter().zip(&other.steps).map(of_step).sum::<i32>().into()
    }
}

/// Independent latches, and the Cholesky factor of their products.
#[derive(Default)]
struct Span {
    members: Vec<Changes>,
    rows: Vec<Vec<f64>>,
}

impl Span {
    /// Adds a latch unless the others explain it. Then it returns the terms of a steady sum, if that is small.
    fn add(&mut self, changes: Changes) -> Option<Vec<Term>> {
        let mut coordinates = Vec::<f64>::new();
        for (member, row) in self.members.iter().zip(&self.rows) {
            let known: f64 = row.iter().zip(&coordinates).map(|(a, b)| a * b).sum();
            coordinates.push((member.dot(&changes) - known) / row[coordinates.len()]);
        }
        let rest = changes.dot(&changes) - coordinates.iter().map(|own| own * own).sum::<f64>();
        // One step that differs leaves a rest of about a half, and rounding far less.
        if rest > 1e-4 {
            self.rows.push([coordinates, vec![rest.sqrt()]].concat());
            self.members.push(changes);
            return None;
        }
        let mut sum = vec![changes.latch];
        for (at, row) in self.rows.iter().enumerate().rev() {
            let factor = coordinates[at] / row[at];
            (0..at).for_each(|earlier| coordinates[earlier] -= row[earlier] * factor);
            let (times, (latch, starts_high)) = (factor.abs().round(), self.members[at].latch);
            if (factor.abs() - times).abs() > 0.01 || sum.len() as f64 + times > HEAVIEST as f64 {
                return None;
            }
            let term = (latch.negated_if(factor > 0.0), starts_high != (factor > 0.0));
            sum.extend(std::iter::repeat_n(term, times as usize));
        }
        Some(sum)
    }
}
