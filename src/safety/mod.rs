//! Can a circuit ever raise an output? The answer is an inductive invariant or a violation.
//!
//! A *safety problem* has one start state, no choices and no acceptance. Each output is one way of
//! going wrong, and counts only if its step and all before it are allowed.
//!
//! The problem is reduced to its control and one payload slice of each kind, and equal latches are
//! merged. The provers race on what is left, and their answer is carried back through both steps.

mod abc;
mod balances;
mod closed;
mod conjectures;
mod correspondence;
mod ic3;
mod invariant;
mod localised;
mod miter;
mod obedient;
mod queues;
mod reachable;
mod samples;
mod sightings;
#[cfg(test)]
mod tests;
mod vacant;

pub(crate) use abc::find_abc;
pub(crate) use balances::{Balances, Weighed};
pub(crate) use closed::{closed, opened};
pub(crate) use conjectures::unreachable_pairs;
pub(crate) use correspondence::reduce;
pub(crate) use ic3::{Cube, Ic3, Outcome, excluding};
pub(crate) use invariant::Invariant;
pub(crate) use localised::Localised;
pub(crate) use miter::Miter;
pub(crate) use obedient::Obedient;
pub(crate) use queues::{Queue, with_queues_at_rest};
pub(crate) use reachable::{Reach, can_happen, path_to, reach, reachable_as_start};
pub(crate) use sightings::Sightings;
pub(crate) use vacant::with_vacant_slots_cleared;

use crate::budget::{Handicap, Meter, Stop, Work, first_answer};
use crate::logic::{Bits, Lit};
use crate::model::{Circuit, Simulator, Slices};
use crate::symbolic::reached_or_path;
use crate::tuning::safety::{BDD_TERMS, TICKS_FOR_A_PLAIN_VIOLATION};
use correspondence::Classes;
use samples::Samples;

/// Who proves that a reordering serves every word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// BDDs and IC3, side by side.
    #[default]
    BuiltIn,
    /// The ABC that `ROUNDSYM_ABC` names, or else the one on the PATH.
    Abc,
}

pub(crate) enum Safety {
    Safe(Invariant),
    /// The inputs of a run whose last step raises an output.
    Unsafe(Vec<Bits>),
}

type Prover = fn(&Circuit, &Meter) -> Work<Safety>;

const PROVERS: [(Prover, Handicap); 2] = [(ic3::check, Handicap::NONE), (check_by_bdds, BDD_TERMS)];

/// Decides `problem`. The answer is about its own latches and inputs.
pub(crate) fn check(problem: &Circuit, meter: &Meter) -> Work<Safety> {
    let reduced = Reduced::new(problem, meter)?;
    let found = match reduced.sampled_violation.clone() {
        Some(noisy) => meter
            .attempt(TICKS_FOR_A_PLAIN_VIOLATION, |meter| race_provers(&reduced.problem, meter))?
            .unwrap_or(Safety::Unsafe(noisy)),
        None => race_provers(&reduced.problem, meter)?,
    };
    match found {
        Safety::Unsafe(inputs) => Ok(Safety::Unsafe(reduced.violation(problem, inputs)?.0)),
        Safety::Safe(_) if reduced.sampled_violation.is_some() => {
            Err(Stop::Inconsistent("a circuit that was proved safe has a violation".into()))
        }
        Safety::Safe(invariant) => Ok(Safety::Safe(reduced.invariant(invariant))),
    }
}

/// Gives up if `problem` is not safe.
pub(crate) fn invariant_of(problem: &Circuit, meter: &Meter) -> Work<Invariant> {
    match check(problem, meter)? {
        Safety::Safe(invariant) => Ok(invariant),
        Safety::Unsafe(_) => Err(Stop::GaveUp("the miter's output can rise".into())),
    }
}

/// The inputs of a run whose last step raises an output, and which output. `None` if there is none.
pub(crate) fn find_violation(
    problem: &Circuit,
    engine: Engine,
    meter: &Meter,
) -> Work<Option<(Vec<Bits>, usize)>> {
    if engine == Engine::BuiltIn {
        return match check(problem, meter)? {
            Safety::Safe(_) => Ok(None),
            Safety::Unsafe(inputs) => replay(problem, inputs).map(Some),
        };
    }
    let reduced = Reduced::new(problem, meter)?;
    if is_silent(&reduced.problem) {
        return Ok(None);
    }
    let found = abc::find_violation(&reduced.problem, meter)?;
    found.map(|inputs| reduced.violation(problem, inputs)).transpose()
}

fn is_silent(problem: &Circuit) -> bool {
    problem.output_bits.iter().all(|&output| output == Lit::FALSE)
}

fn race_provers(problem: &Circuit, meter: &Meter) -> Work<Safety> {
    if is_silent(problem) {
        return Ok(Safety::Safe(Invariant::new(|_, _| Lit::TRUE)));
    }
    let job = |index: usize, meter: &Meter| PROVERS[index].0(problem, meter);
    first_answer(meter, &PROVERS.map(|(_, handicap)| handicap), job, |found| {
        matches!(found, Safety::Safe(_))
    })
}

/// Decides `problem` by BDDs alone, without reducing it.
pub(crate) fn check_by_bdds(problem: &Circuit, meter: &Meter) -> Work<Safety> {
    Ok(match reached_or_path(problem, meter)? {
        Ok(reached) => Safety::Safe(Invariant::new(move |aig, state| reached.build(aig, state))),
        Err(inputs) => Safety::Unsafe(inputs),
    })
}

/// A smaller problem with the same inputs, which is safe exactly if the original is.
struct Reduced {
    problem: Circuit,
    sampled_violation: Option<Vec<Bits>>,
    slices: Slices,
    /// Which latches matter, which of those without the copies, and which of their classes.
    kept: [Vec<usize>; 3],
    classes: Classes,
}

impl Reduced {
    fn new(original: &Circuit, meter: &Meter) -> Work<Self> {
        // Most gates of an unrolled round are dead, and finding slices takes several passes.
        let (live, in_live) = original.slice(&original.output_bits);
        let slices = Slices::of(&live, meter)?;
        let core = slices.without_copies(&live);
        let (core, in_core) = core.slice(&core.output_bits);
        let samples = Samples::of(&core, meter)?;
        let (classes, merged) = Classes::of(&core, &samples, meter)?;
        let (problem, in_merged) = merged.slice(&merged.output_bits);
        let sampled_violation = samples.violation;
        Ok(Self {
            problem,
            sampled_violation,
            slices,
            kept: [in_live, in_core, in_merged],
            classes,
        })
    }

    fn violation(&self, original: &Circuit, mut inputs: Vec<Bits>) -> Work<(Vec<Bits>, usize)> {
        inputs.iter_mut().for_each(|letter| self.slices.spread(letter));
        replay(original, inputs)
    }

    /// A copy takes the steps that its original could take, so it keeps the same invariant.
    fn invariant(self, of_reduced: Invariant) -> Invariant {
        let Self { slices, kept: [in_live, in_core, in_merged], classes, .. } = self;
        let of_core = classes.unmerged(of_reduced.of_part(in_merged)).of_part(in_core);
        Invariant::new(move |aig, state| {
            let of_slice = |index| of_core.holds_in(aig, &slices.exchanged(state, index));
            let conditions: Vec<Lit> = (0..slices.width()).map(of_slice).collect();
            aig.all(conditions)
        })
        .of_part(in_live)
    }
}

/// Replays `inputs` up to the first output that rises.
fn replay(problem: &Circuit, mut inputs: Vec<Bits>) -> Work<(Vec<Bits>, usize)> {
    let mut simulator = Simulator::new(problem);
    let mut state = problem.only_start().expect("a safety problem has one start state");
    for time in 0..inputs.len() {
        let step = simulator.step(&state, &inputs[time], &[]);
        if !step.allowed {
            break;
        }
        if let Some(output) = step.output.iter().position(|&high| high) {
            inputs.truncate(time + 1);
            return Ok((inputs, output));
        }
        state = step.next;
    }
    Err(Stop::Inconsistent("a safety trace cannot be replayed".into()))
}
