//! The values that the latches which no input influences take at round boundaries.

use super::tour::advance;
use crate::budget::{Meter, Work};
use crate::logic::Bits;
use crate::model::Query;
use std::collections::BTreeSet;

/// Values for some latches of the left machine and then of the right.
pub(super) type Phase = Vec<Option<bool>>;

/// The one phase that every state is in.
pub(super) fn unphased(query: &Query) -> Vec<Phase> {
    vec![vec![None; query.left.latches.len() + query.right.latches.len()]]
}

/// The phases that follow from these pairs of start states, unless there are too many.
pub(super) fn phases(
    query: &Query,
    starts: impl Iterator<Item = [Bits; 2]>,
    meter: &Meter,
) -> Work<Vec<Phase>> {
    let most = 2 * query.left.inputs.process_count() + 16;
    let autonomous = [query.left.autonomous_latches(), query.right.autonomous_latches()].concat();
    let phase = |states: &[Bits; 2]| {
        states.iter().flatten().zip(&autonomous).map(|(&high, &own)| own.then_some(high)).collect()
    };
    let nothing = Bits::new();
    let idle = std::iter::repeat_n((&nothing, &nothing), query.k);
    let mut found: BTreeSet<Phase> = BTreeSet::new();
    for mut states in starts {
        while found.insert(phase(&states)) {
            if found.len() > most {
                return Ok(unphased(query));
            }
            states = [
                advance(query.left, &states[0], idle.clone(), meter)?,
                advance(query.right, &states[1], idle.clone(), meter)?,
            ];
        }
    }
    Ok(if found.is_empty() { unphased(query) } else { found.into_iter().collect() })
}
