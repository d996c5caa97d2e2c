//! The exact worst-case wait, overtaking, lag and share of each port, and whether it can be locked out.
//!
//! All four are heaviest paths or cycles among the steps in which the port asks, under different
//! weights. They are found for all states at once, in the part of the circuit that the guards depend on.

mod arbiter;
mod causes;
mod figures;
mod graph;
mod heaviest;
mod limits;
mod lock_out;
mod moves;
mod narrowed;
mod promises;
mod sampling;
mod scores;
mod stretch;

pub(crate) use arbiter::Arbiter;
pub(crate) use causes::find_causes;
pub(crate) use figures::{Finding, Findings};
pub(crate) use graph::Graph;
pub(crate) use limits::with_counter;
pub(crate) use lock_out::{Lock, find_lock_outs};
pub(crate) use promises::Promised;
pub(crate) use sampling::sample;

use crate::answer::Figure;
use crate::budget::{Handicap, Meter, Race, Stop, Work, race};
use crate::tuning::fairness::SIDE_BY_SIDE;

/// Improves on `known`, which has an entry for each of `ports`. What was found stays if it is stopped.
pub(crate) fn measure_all(
    arbiter: &Arbiter,
    graph: (&Graph, &Promised),
    known: &mut [Findings],
    meter: &Meter,
) -> Work<()> {
    let share = known.len().div_ceil(SIDE_BY_SIDE).max(1);
    let job = |index: usize, meter: &Meter| {
        let mut own = known.chunks(share).nth(index).unwrap_or_default().to_vec();
        let outcome = own
            .iter_mut()
            .try_for_each(|findings| figures::measure(arbiter, graph, findings, meter));
        Ok((own, outcome))
    };
    let Race::Open(results) =
        race(meter, &vec![Handicap::NONE; known.len().div_ceil(share)], job, |_| false)?
    else {
        unreachable!("no job settles it")
    };
    let mut stops: Vec<Stop> = Vec::new();
    for (chunk, result) in known.chunks_mut(share).zip(results) {
        let outcome = result.and_then(|(own, outcome)| {
            chunk.clone_from_slice(&own);
            outcome
        });
        stops.extend(outcome.err());
    }
    stops.into_iter().max_by_key(|stop| matches!(stop, Stop::Inconsistent(_))).map_or(Ok(()), Err)
}

/// The finding for `figure` at the first port where it is worst, with that port.
pub(crate) fn worst(known: &[Findings], figure: Figure) -> Option<(usize, &Finding)> {
    let all = known.iter().filter_map(|findings| Some((findings.port, findings.get(figure)?)));
    all.rev().max_by(|a, b| {
        a.1.amount.severity(b.1.amount).then(a.1.stretch.is_some().cmp(&b.1.stretch.is_some()))
    })
}
