//! A limit as a safety problem, which other tools can check. It shares nothing with the search.

use crate::answer::Figure;
use crate::logic::{Lit, bits_for};
use crate::model::{Alphabet, Circuit};
use itertools::Itertools;

/// `arbiter` has the requests and then the grants as its outputs. The result has a counter of the
/// heaviest stretch that ends now, and one output, which rises when that exceeds `limit`.
pub(crate) fn with_counter(
    arbiter: &Circuit,
    port: usize,
    figure: Figure,
    limit: usize,
) -> Circuit {
    let (asks, grants) = arbiter.output_bits.split_at(arbiter.output_bits.len() / 2);
    let mut circuit = arbiter.clone();
    let first = circuit.latches.len();
    let count = (0..bits_for(limit + grants.len() + 2))
        .map(|bit| circuit.add_latch(format!("{figure}[{bit}]"), Some(false)))
        .collect_vec();
    // The port that gets ahead is any one, but the same throughout.
    let width = if figure == Figure::Lag { bits_for(grants.len()) } else { 0 };
    let other =
        (0..width).map(|bit| circuit.add_latch(format!("other[{bit}]"), None)).collect_vec();
    let aig = &mut circuit.aig;
    let waits = aig.and(asks[port], !grants[port]);
    let (goes_on, sum) = match figure {
        Figure::Wait => (waits, aig.increment(&count, Lit::TRUE)),
        Figure::Lag => {
            let ahead = aig.select(&other, grants);
            let raised = aig.increment(&count, ahead);
            let is_positive = aig.any(raised.iter().copied());
            let falls = aig.and(grants[port], is_positive);
            (asks[port], inverted(&aig.increment(&inverted(&raised), falls)))
        }
        _ => (waits, grants.iter().fold(count.clone(), |sum, &grant| aig.increment(&sum, grant))),
    };
    let next = sum.into_iter().map(|bit| aig.and(goes_on, bit)).collect_vec();
    circuit.output_bits = vec![!aig.is_below(&next, limit + 1)];
    circuit.outputs = Alphabet::signals(["exceeded"]);
    circuit.set_next(first, &[next, other].concat());
    circuit
}

fn inverted(number: &[Lit]) -> Vec<Lit> {
    number.iter().map(|&bit| !bit).collect()
}
