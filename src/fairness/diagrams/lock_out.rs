//! Whether a port can get into a state in which it may ask for ever, and from which no trace grants it.

use super::Graph;
use super::graph::View;
use super::moves::{Direction, Lasso};
use crate::budget::{Meter, Work};
use crate::fairness::stretch::Stretch;
use crate::fairness::{Arbiter, Findings, Lock};
use crate::logic::Lit;

/// Settles the ports for which that is unknown. A symmetry of traces does not carry it from port to
/// port, since it is about all the traces from one state.
pub(super) fn find_lock_outs(
    arbiter: &Arbiter,
    graph: &Graph,
    known: &mut [Findings],
    meter: &Meter,
) -> Work<()> {
    known.iter_mut().for_each(|own| own.rule_out_a_lock_by_the_wait(arbiter.has_promises()));
    let mut open =
        known.iter_mut().filter(|findings| matches!(findings.lock, Lock::Unknown)).peekable();
    if open.peek().is_none() {
        return Ok(());
    }
    meter.announce(None, "looking for a lock-out");
    let view = graph.view(Lit::TRUE, meter)?;
    open.try_for_each(|findings| {
        lock_of(arbiter, &view, findings.port).map(|lock| findings.lock = lock)
    })
}

fn lock_of(arbiter: &Arbiter, view: &View, port: usize) -> Work<Lock> {
    let (space, all) = (&view.layout.space, &view.moves);
    let granted =
        view.neighbours(&view.granting(all, [port], true)?, Direction::Backward, view.reachable)?;
    let hopeful = view.closure(all, Direction::Backward, granted, view.reachable)?;
    let hopeless = space.and_not(view.reachable, &hopeful)?;
    if hopeless.is_empty() {
        return Ok(Lock::Never);
    }
    let asking = view.only_if(all, arbiter.asks()[port])?;
    // The promises do not restrict a lock-out, but a trace that keeps them is the more convincing.
    for goals in [view.keeping(&asking, arbiter.promises())?, Vec::new()] {
        let locked = view.hull(&asking, &goals, Direction::Backward, &hopeless)?;
        let Some(state) = view.earliest(&locked)? else { continue };
        let Lasso { approach, cycle } = view.lasso(&asking, &goals, &locked, state)?;
        let (lead_in, length) = (approach.len(), cycle.len());
        let run = view.run_through([approach, cycle].concat(), false)?;
        let from = run.inputs.len() - length;
        return Ok(Lock::From(from - lead_in, Stretch::cycle(run, from)));
    }
    Ok(Lock::Never)
}
