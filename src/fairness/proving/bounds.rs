//! A number that bounds a figure is a safety property. The promises about the end play no part in it, so
//! a bound holds under them too, while a run beyond it counts only if it can go on and keep them.

use super::Prover;
use crate::answer::{Amount, Figure};
use crate::budget::{Meter, Work};
use crate::fairness::task::Want;
use crate::fairness::traffic::follow_up;
use crate::fairness::{Arbiter, Findings, Measured, Task, with_counter};
use crate::logic::{Lit, bits_for};
use crate::model::Circuit;
use crate::safety::{Engine, Ic3, Outcome, closed, find_violation, opened};
use crate::tuning::fairness::LONGEST_TALLY;
use itertools::Itertools;

pub(super) struct Bound {
    search: Ic3,
    /// Entry `k` says that a stretch that ends with this step exceeds `k`.
    exceeds: Vec<Lit>,
}

pub(super) fn is_within_reach(count: u64) -> bool {
    count < LONGEST_TALLY as u64
}

/// Tries the greatest count that is known to be attained, and goes on from each run that exceeds it. The
/// frames stay from one count to the next.
pub(super) fn search(
    prover: &mut Prover,
    task: &Task,
    (figure, bound): (Figure, &mut Option<Box<Bound>>),
    known: &mut Findings,
    meter: &Meter,
) -> Work<()> {
    let mut tried = None;
    while task.want(known, figure).is_some()
        && let Some(Amount::Count(count)) = known.get(figure).map(|own| own.amount)
        && is_within_reach(count)
        && tried.replace(count) != Some(count)
    {
        let count = count as usize;
        bound.take_if(|own| own.exceeds.len() <= count);
        let bound = bound.get_or_insert_with(|| {
            Bound::new(prover, known.port, figure, 2 * count + 8, meter).into()
        });
        match bound.search.reach(bound.exceeds[count], meter)? {
            Outcome::Reached(inputs) => prover.learn_from(&inputs, known, meter)?,
            Outcome::Unreachable(cubes) => {
                known.bound(figure, Amount::Count(count as u64));
                prover.reachable.remember(cubes);
            }
        }
    }
    Ok(())
}

impl Bound {
    fn new(prover: &Prover, port: usize, figure: Figure, length: usize, meter: &Meter) -> Self {
        let (mut circuit, asks, grants) =
            (prover.base().clone(), prover.asks(port), prover.grants());
        let waits = circuit.aig.and(asks, !grants[port]);
        let exceeds = match figure {
            Figure::Wait => tally(&mut circuit, waits, (&[Lit::TRUE], Lit::FALSE), length),
            Figure::Lag => {
                let other = any_fixed_number(&mut circuit, grants.len());
                let ahead = circuit.aig.select(&other, grants);
                tally(&mut circuit, asks, (&[ahead], grants[port]), length)
            }
            _ => {
                let others =
                    grants.iter().enumerate().filter(|own| own.0 != port).map(|own| *own.1);
                tally(&mut circuit, waits, (&others.collect_vec(), Lit::FALSE), length)
            }
        };
        meter.charge(4 * circuit.aig.node_count());
        Self { search: Ic3::new(circuit, &prover.reachable.unreachable), exceeds }
    }
}

/// Counts in unary, where "at least so many" is one latch and so one term of a lemma. The count rises by
/// the `gains` that hold, falls by the `loss`, and is 0 after a step in which it does not `go_on`. Entry
/// `k` of the result says that it is above `k` after this step. That is right until it passes `length`.
fn tally(
    circuit: &mut Circuit,
    goes_on: Lit,
    (gains, loss): (&[Lit], Lit),
    length: usize,
) -> Vec<Lit> {
    let first = circuit.latches.len();
    let latches = (0..length).map(|_| circuit.add_latch("", Some(false)));
    let count = [Lit::TRUE].into_iter().chain(latches).chain([Lit::FALSE]).collect_vec();
    let aig = &mut circuit.aig;
    let gained = aig.at_least(gains, gains.len().min(length + 1));
    let raised = (1..=length + 1).map(|sum| {
        let ways = gained
            .iter()
            .enumerate()
            .take(sum + 1)
            .map(|(gain, &is_gained)| aig.and(count[sum - gain], is_gained));
        let ways = ways.collect_vec();
        aig.any(ways)
    });
    let raised = raised.collect_vec();
    let next = raised.iter().tuple_windows().map(|(&own, &higher)| {
        let stays = aig.mux(loss, higher, own);
        aig.and(goes_on, stays)
    });
    let next = next.collect_vec();
    circuit.set_next(first, &next);
    next
}

/// A number that further inputs choose in the first step, among at least `values`.
fn any_fixed_number(circuit: &mut Circuit, values: usize) -> Vec<Lit> {
    let (first, chosen) = (circuit.latches.len(), circuit.add_inputs(vec![None; bits_for(values)]));
    let has_chosen = circuit.add_latch("", Some(false));
    let number = chosen.into_iter().map(|bit| {
        let stored = circuit.add_latch("", Some(false));
        circuit.aig.mux(has_chosen, stored, bit)
    });
    let number = number.collect_vec();
    circuit.set_next(first, &[&[Lit::TRUE], &number[..]].concat());
    number
}

/// Decides the problem that is also the limit's miter.
pub(super) fn decide_limit(
    arbiter: &Arbiter,
    (figure, limit): (Figure, u64),
    engine: Engine,
    known: &mut Findings,
    meter: &Meter,
) -> Work<()> {
    let Ok(most) = u32::try_from(limit) else { return Ok(()) };
    let handshakes = arbiter.core.output_bits[..2 * arbiter.processes.len()].to_vec();
    let counting = with_counter(
        &Circuit { output_bits: handshakes, ..arbiter.core.clone() },
        known.port,
        figure,
        most as usize,
    );
    let Some((inputs, _)) = find_violation(&closed(&counting), engine, meter)? else {
        known.bound(figure, Amount::Count(limit));
        return Ok(());
    };
    let mut run = opened(&counting, &inputs);
    run.start.truncate(arbiter.core.latches.len());
    follow_up(arbiter, run, known, meter)
}

/// Hands each numeric limit to ABC.
pub(in crate::fairness) fn decide_limits_by_abc(
    task: &Task,
    known: &mut Measured,
    meter: &Meter,
) -> Work<()> {
    meter.announce(None, "deciding the limits by ABC");
    for (at, figure) in (0..known.ports.len()).cartesian_product(Figure::ALL) {
        if let Some(Want::AtMost(Amount::Count(limit))) = task.want(&known.ports[at], figure)
            && !task.is_broken(&known.ports)
        {
            decide_limit(task.arbiter, (figure, limit), Engine::Abc, &mut known.ports[at], meter)?;
        }
    }
    Ok(())
}
