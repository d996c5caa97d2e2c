//! Reachable states as start states, computed with one latch for each class of equal ones.
//!
//! Designs often keep a bit beside its negation, as a matrix arbiter does for each pair of ports.
//! BDDs over both copies can be far larger than over one.

use super::reduce::{classes, merge};
use crate::budget::{Meter, Work};
use crate::model::Circuit;
use crate::symbolic;
use itertools::Itertools;

/// The same circuit, with every reachable state as a start state.
pub(crate) fn reachable_as_start(circuit: &Circuit, meter: &Meter) -> Work<Circuit> {
    let Some(initial) = circuit.only_start().filter(|_| circuit.is_deterministic()) else {
        return symbolic::reachable_as_start(circuit, meter);
    };
    let leaders = classes(circuit, meter)?;
    let merged = symbolic::reachable_as_start(&merge(circuit, &leaders).0, meter)?;
    // A merged latch says whether its class has moved from its initial values.
    let moved = circuit
        .state()
        .into_iter()
        .zip(&initial)
        .map(|(value, &high)| value.negated_if(high))
        .collect_vec();
    let kept = (0..leaders.len()).filter(|&index| leaders[index] == Some(index));
    let mut result = circuit.clone();
    let mut conditions =
        vec![merged.starts_in(&mut result.aig, &kept.map(|index| moved[index]).collect_vec(), &[])];
    for ((latch, leader), &own) in result.latches.iter_mut().zip(&leaders).zip(&moved) {
        if let Some(leader) = *leader {
            latch.initial = None;
            conditions.push(!result.aig.xor(own, moved[leader]));
        }
    }
    result.start = result.aig.all(conditions);
    Ok(result)
}
