//! Questions about the reachable states of any circuit.

use super::closed::{closed, opened};
use super::correspondence::Classes;
use super::samples::Samples;
use super::{Invariant, Safety, check};
use crate::budget::{Meter, Work};
use crate::logic::{Aig, Lit, Sat};
use crate::model::{Circuit, Run};
use crate::symbolic;
use itertools::Itertools;

pub(crate) enum Reach {
    /// A run to a state in which the condition can hold.
    By(Run),
    /// It holds in no start state, nor where this does, which is so after every step.
    Never(Invariant),
}

/// Whether `condition` can hold in a reachable state, in a step that need not be allowed.
pub(crate) fn reach(circuit: &Circuit, condition: Lit, meter: &Meter) -> Work<Reach> {
    let (mut part, kept) = circuit.slice(&[condition]);
    part.allowed = part.aig.or(part.allowed, part.output_bits[0]);
    let mut run = match check(&closed(&part), meter)? {
        Safety::Unsafe(inputs) => opened(&part, &inputs),
        Safety::Safe(invariant) => {
            // The one further latch that `closed` may add says that a step has been taken.
            let started = move |aig: &mut Aig, state: &[Lit]| {
                invariant.holds_in(aig, &[state, &[Lit::TRUE]].concat())
            };
            return Ok(Reach::Never(Invariant::new(started).of_part(kept)));
        }
    };
    run.inputs.pop();
    run.choices.pop();
    Ok(Reach::By(Run { start: circuit.start_state_with(&kept, &run.start, meter)?, ..run }))
}

/// The same as yes or no.
pub(crate) fn can_happen(circuit: &Circuit, condition: Lit, meter: &Meter) -> Work<bool> {
    Ok(matches!(reach(circuit, condition, meter)?, Reach::By(_)))
}

/// A run from a start state to `state`; an empty one if that is a start state.
pub(crate) fn path_to(circuit: &Circuit, state: &[bool], meter: &Meter) -> Work<Option<Run>> {
    let (mut aig, mut sat) = (Aig::default(), Sat::new(meter));
    let (start, starts) = circuit.any_start(&mut aig);
    let is_there = aig.has_value(&start, state);
    if sat.solve(&aig, &[starts, is_there])? {
        return Ok(Some(Run { start: state.to_vec(), ..Run::default() }));
    }
    let mut watched = circuit.clone();
    let is_there = watched.aig.has_value(&circuit.state(), state);
    Ok(match reach(&watched, is_there, meter)? {
        Reach::By(run) => Some(run),
        Reach::Never(_) => None,
    })
}

/// The same circuit, with every reachable state as a start state.
///
/// Designs often keep a bit beside its negation, as a matrix arbiter does for each pair of ports.
/// BDDs over both copies can be far larger than over one, so equal latches are merged first.
pub(crate) fn reachable_as_start(circuit: &Circuit, meter: &Meter) -> Work<Circuit> {
    if !circuit.is_deterministic() {
        return symbolic::reachable_as_start(circuit, meter);
    }
    let (classes, merged) = Classes::of(circuit, &Samples::of(circuit, meter)?, meter)?;
    let merged = symbolic::reachable_as_start(&merged, meter)?;
    let mut result = circuit.clone();
    for (latch, leader) in result.latches.iter_mut().zip(&classes.leaders) {
        latch.initial = latch.initial.filter(|_| leader.is_none());
    }
    let value = |latch: &crate::model::Latch| latch.initial.map_or(latch.value, Lit::constant);
    let state = result.latches.iter().map(value).collect_vec();
    let reached = merged.starts_in(&mut result.aig, &classes.merged_state(&state), &[]);
    let respected = classes.respected_by(&mut result.aig, &state);
    result.start = result.aig.and(reached, respected);
    Ok(result)
}
