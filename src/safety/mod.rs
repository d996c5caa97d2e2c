//! Can a circuit ever raise an output?
//!
//! The circuits here have one start state, no choices and no acceptance; each output is one way of
//! going wrong, and counts only if its step and all before it are allowed.

mod abc;
mod fold;
mod pdr;
mod reachable;
mod reduce;

pub(crate) use abc::find_abc;
pub(crate) use fold::{closed, fold};
pub(crate) use reachable::reachable_as_start;
pub(crate) use reduce::reduce;

use crate::budget::{Handicap, Meter, Stop, Work, race};
use crate::logic::{Bits, Lit};
use crate::model::{Circuit, Simulator};
use crate::symbolic::{Style, path_to_output};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prover {
    /// Property-directed reachability beside BDDs in both variable orders.
    BuiltIn,
    /// Only BDDs, on the circuit as it is.
    Bdd,
    /// Only property-directed reachability, on the circuit as it is.
    Pdr,
    Abc,
}

/// PDR is the more often right choice, so it starts ahead and gets most of the time.
const HANDICAPS: [Handicap; 3] = [
    Handicap::NONE,
    Handicap { delay: 2_000_000, pace: 2 },
    Handicap { delay: 4_000_000, pace: 4 },
];

/// The inputs of a run whose last step raises an output, and which output. `None` if there is none.
pub(crate) fn find_violation(
    circuit: &Circuit,
    prover: Prover,
    meter: &Meter,
) -> Work<Option<(Vec<Bits>, usize)>> {
    let found = match prover {
        Prover::Bdd => path_to_output(circuit, Style::ByProcess, meter)?,
        Prover::Pdr => pdr::find_violation(circuit, meter)?,
        Prover::Abc | Prover::BuiltIn => {
            let reduced = reduce(circuit, meter)?;
            let job = |index: usize, meter: &Meter| match index {
                0 => pdr::find_violation(&reduced, meter),
                1 => path_to_output(&reduced, Style::ByProcess, meter),
                _ => path_to_output(&reduced, Style::DepthFirst, meter),
            };
            if reduced.output_bits.iter().all(|&output| output == Lit::FALSE) {
                None
            } else if prover == Prover::Abc {
                abc::find_violation(&reduced, meter)?
            } else {
                race(meter, &HANDICAPS, job, |_| true)?.winner()?
            }
        }
    };
    found.map(|inputs| confirm(circuit, inputs)).transpose()
}

/// Whether `condition` can hold in a reachable state of any circuit, in a step that need not be allowed.
pub(crate) fn can_happen(circuit: &Circuit, condition: Lit, meter: &Meter) -> Work<bool> {
    let mut part = circuit.slice(&[condition]).0;
    part.allowed = part.aig.or(part.allowed, part.output_bits[0]);
    Ok(find_violation(&closed(&part), Prover::BuiltIn, meter)?.is_some())
}

/// Replays `inputs` on the circuit as it was given, up to the first output that rises.
fn confirm(circuit: &Circuit, mut inputs: Vec<Bits>) -> Work<(Vec<Bits>, usize)> {
    let mut simulator = Simulator::new(circuit);
    let mut state = circuit.only_start().expect("a safety problem has one start state");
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
