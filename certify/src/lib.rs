//! Checks a certificate. It shares only the AIGER parser and the SAT solver with the engine, so a
//! proof that it accepts does not rest on the engine.
//!
//! A certificate is a circuit whose first inputs and latches are those of the miter, as far as both
//! have them. If those latches step alike, and
//! its output is low at the start, stays low once it is low, and is high whenever the miter's is,
//! then the miter's output never rises.

mod gates;
mod netlist;

use gates::{Gates, Signal};
use netlist::{Netlist, Unusable};
use std::fmt;

/// Why a certificate proves nothing about a miter.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// It is no AIGER circuit with an output, for the reason given.
    Malformed(String),
    /// It has other inputs than the miter or fewer latches, and what the two share is no proof.
    Shape,
    /// The latch at this position, from 0, has another reset value than the miter's.
    Reset(usize),
    /// The latch at this position has another next-state function than the miter's.
    Transition(usize),
    /// Its output can be high in the start state.
    Initiation,
    /// Its output can be low while the miter's is high.
    Safety,
    /// Its output can be low in one step and high in the next.
    Consecution,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Flaw::Malformed(reason) => f.write_str(reason),
            Flaw::Shape => f.write_str("it does not have the inputs and latches of the miter"),
            Flaw::Reset(latch) => write!(f, "latch {latch} has another reset value in the miter"),
            Flaw::Transition(latch) => {
                write!(f, "latch {latch} has another next-state function in the miter")
            }
            Flaw::Initiation => f.write_str("its output can be high in the start state"),
            Flaw::Safety => f.write_str("its output can be low while the miter's is high"),
            Flaw::Consecution => {
                f.write_str("its output can be low in one step and high in the next")
            }
        }
    }
}

/// Why a certificate is neither valid nor flawed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unchecked {
    /// The miter is no AIGER circuit with one output and no constraints, for the reason given.
    Miter(String),
    /// The certificate has this, which the competition allows and this checker does not support.
    Form(&'static str),
}

impl fmt::Display for Unchecked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Unchecked::Miter(reason) => f.write_str(reason),
            Unchecked::Form(feature) => write!(
                f,
                "the certificate has {feature}, which roundsym does not support; it may still be valid, \
                 so check it with Certifaiger"
            ),
        }
    }
}

impl std::error::Error for Unchecked {}

/// Checks that `certificate` shows that the output of `miter` never rises. Both are AIGER files.
/// Returns the first flaw, or `None` if it is valid.
pub fn certify(miter: &[u8], certificate: &[u8]) -> Result<Option<Flaw>, Unchecked> {
    let miter = Netlist::read(miter).map_err(|unusable| match unusable {
        Unusable::Malformed(reason) => Unchecked::Miter(reason),
        Unusable::Unsupported(feature) => {
            Unchecked::Miter(format!("a miter cannot have {feature}"))
        }
    })?;
    let witness = match Netlist::read(certificate) {
        Ok(witness) => witness,
        Err(Unusable::Malformed(reason)) => return Ok(Some(Flaw::Malformed(reason))),
        Err(Unusable::Unsupported(feature)) => return Err(Unchecked::Form(feature)),
    };
    let has_other_shape =
        miter.inputs != witness.inputs || miter.resets.len() > witness.resets.len();
    match check(&miter, &witness) {
        // What is proved by position is proved, whatever mapping the file had in mind.
        Ok(()) => Ok(None),
        Err(_) if witness.has_mapping => Err(Unchecked::Form("a mapping of its own, or oracles")),
        Err(flaw) => Ok(Some(if has_other_shape { Flaw::Shape } else { flaw })),
    }
}

/// What only one of the two has may take any value.
fn check(miter: &Netlist, witness: &Netlist) -> Result<(), Flaw> {
    if let Some(latch) = miter.resets.iter().zip(&witness.resets).position(|(a, b)| a != b) {
        return Err(Flaw::Reset(latch));
    }
    let mut gates = Gates::new();
    let [input, next_input] = [(); 2].map(|()| gates.variables(witness.inputs.max(miter.inputs)));
    let state = gates.variables(witness.resets.len().max(miter.resets.len()));
    let (miter_next, miter_output) = miter.step(&mut gates, &input, &state);
    let (next, output) = witness.step(&mut gates, &input, &state);
    for (latch, (&a, &b)) in miter_next.iter().zip(&next).enumerate() {
        let differences = [gates.and(a, !b), gates.and(!a, b)];
        if differences.into_iter().any(|differs| gates.can_hold(differs)) {
            return Err(Flaw::Transition(latch));
        }
    }

    let reset = |(reset, &any): (&Option<bool>, &Signal)| reset.map_or(any, Signal::constant);
    let start: Vec<Signal> = witness.resets.iter().zip(&state).map(reset).collect();
    let (_, first_output) = witness.step(&mut gates, &input, &start);
    if gates.can_hold(first_output) {
        return Err(Flaw::Initiation);
    }
    gates.assume(!output);
    if gates.can_hold(miter_output) {
        return Err(Flaw::Safety);
    }
    let (_, next_output) = witness.step(&mut gates, &next_input, &next);
    if gates.can_hold(next_output) { Err(Flaw::Consecution) } else { Ok(()) }
}
