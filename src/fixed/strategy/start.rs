//! Guesses which start state of the right machine answers each of the left's.

use crate::budget::{Meter, Work};
use crate::fixed::Sampler;
use crate::logic::{Bits, Lit};
use crate::model::Query;

/// For each latch of the right machine: the left latch that it copies, if any, and whether that
/// value, or else 0, is negated. The miter checks that the result is a start state.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct StartMap(Vec<(Option<usize>, bool)>);

impl StartMap {
    pub fn guess(query: &Query, meter: &Meter) -> Work<Self> {
        let (left, right) = (&query.left.latches, &query.right.latches);
        let some_start = Sampler::new(query.right, meter)
            .start_state()?
            .unwrap_or_else(|| vec![false; right.len()]);
        let source = |(index, high): (usize, bool)| {
            let is_twin = left
                .get(index)
                .is_some_and(|twin| twin.name == right[index].name && twin.initial.is_none());
            if is_twin && right[index].initial.is_none() {
                (Some(index), false)
            } else {
                (None, high)
            }
        };
        Ok(Self(some_start.into_iter().enumerate().map(source).collect()))
    }

    pub fn apply(&self, left: &[bool]) -> Bits {
        self.0
            .iter()
            .map(|&(source, negated)| source.is_some_and(|latch| left[latch]) != negated)
            .collect()
    }

    pub fn literals(&self, left: &[Lit]) -> Vec<Lit> {
        self.0
            .iter()
            .map(|&(source, negated)| {
                source.map_or(Lit::FALSE, |latch| left[latch]).negated_if(negated)
            })
            .collect()
    }
}
