//! That a port can ask, that it is never locked out, and that the promises can be kept.
//!
//! The last two say that from every state there is a way. The way that is tried is the simplest: the
//! same inputs in every step. If that fails, nothing is concluded.

use super::{Liveness, Prover};
use crate::budget::{Meter, Work};
use crate::fairness::{Arbiter, Findings, Lock};
use crate::logic::{Aig, Bits, Call, ConeSat, Lit};
use crate::model::{Circuit, Simulator};
use crate::safety::{Ic3, Outcome};
use crate::tuning::fairness::{MOST_STATES_FOR_A_LETTER, STEPS_PER_PORT};
use itertools::Itertools;
use rustc_hash::FxHashSet;

pub(super) fn can_ask(prover: &Prover, port: usize, meter: &Meter) -> Work<bool> {
    let outcome = Ic3::new(prover.base().clone(), &prover.reachable.unreachable)
        .reach(prover.asks(port), meter)?;
    Ok(matches!(outcome, Outcome::Reached(_)))
}

/// True if each promise has a letter that keeps it in every state. Those letters in turn keep them all.
pub(super) fn can_keep_promises(arbiter: &Arbiter, meter: &Meter) -> Work<bool> {
    for &promise in arbiter.promises().iter().chain([&Lit::TRUE]) {
        if letter_for_every_state(&arbiter.core, promise, &[], meter)?.is_none() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Proves that one letter, which is always allowed, cannot be repeated for ever without a grant.
pub(super) fn rule_out_a_lock(
    prover: &mut Prover,
    proof: &mut Option<Box<Liveness>>,
    known: &mut Findings,
    meter: &Meter,
) -> Work<()> {
    if proof.is_none() {
        let Some(letter) = serving_letter(prover.arbiter, known, meter)? else { return Ok(()) };
        // The base reads the core's inputs and then its choices.
        let mut circuit = prover.base().clone();
        let is_repeated = circuit.aig.has_value(&prover.base().input_bits, &letter);
        let stretch = circuit.aig.and(is_repeated, !prover.grants()[known.port]);
        *proof = Some(Liveness::new(circuit, stretch, Vec::new()).into());
    }
    if let Some(proof) = proof
        && prover.rules_out(proof, known, meter)?
    {
        known.lock = Lock::Never;
    }
    Ok(())
}

/// The first of a few likely letters that is not seen to leave the port without a grant for ever.
fn serving_letter(arbiter: &Arbiter, known: &Findings, meter: &Meter) -> Work<Option<Bits>> {
    let (core, port) = (&arbiter.core, known.port);
    let runs = known.findings.iter().filter_map(|found| found.stretch.as_ref());
    let mut simulator = Simulator::new(core);
    let steps = runs.filter_map(|stretch| simulator.steps(&stretch.run)).flatten();
    let states = steps
        .map(|step| step.next)
        .unique()
        .take(STEPS_PER_PORT * arbiter.processes.len())
        .collect_vec();
    let alone =
        arbiter.asks().iter().enumerate().map(|(at, asks)| asks.is(at == port)).collect_vec();
    for (asking, level) in [&alone[..], arbiter.asks()].into_iter().cartesian_product([true, false])
    {
        let rest = core.input_bits.iter().chain(&core.choices).map(|leaf| leaf.is(level));
        let wishes = [arbiter.asks()[port], arbiter.grants()[port]]
            .into_iter()
            .chain(asking.iter().copied())
            .chain(rest);
        let Some(letter) = letter_for_every_state(core, Lit::TRUE, &wishes.collect_vec(), meter)?
        else {
            break;
        };
        let (input, choice) = letter.split_at(core.input_bits.len());
        let mut loops_in_vain = |state: &Bits| {
            let (mut state, mut seen) = (state.clone(), FxHashSet::default());
            while seen.len() < 4 * STEPS_PER_PORT * arbiter.processes.len()
                && seen.insert(state.clone())
            {
                meter.charge(2 * simulator.ticks_per_step());
                let step = simulator.step(&state, input, choice);
                if step.output[arbiter.processes.len() + port] {
                    return false;
                }
                state = step.next;
            }
            seen.contains(&state)
        };
        if !states.iter().any(&mut loops_in_vain) {
            return Ok(Some(letter));
        }
    }
    Ok(None)
}

/// Inputs and choices that are allowed and make `goal` true in every state, reachable or not. They meet the
/// `wishes` in some state, as far as they can. Each state that refutes a guess constrains the next.
fn letter_for_every_state(
    core: &Circuit,
    goal: Lit,
    wishes: &[Lit],
    meter: &Meter,
) -> Work<Option<Bits>> {
    let (mut aig, mut solver, free) =
        (Aig::clone(&core.aig), ConeSat::default(), [&core.input_bits[..], &core.choices].concat());
    let (serves, mut demands) = (aig.and(core.allowed, goal), Vec::new());
    let wishes = [wishes, &free].concat();
    for _ in 0..MOST_STATES_FOR_A_LETTER {
        if !solver.solve(
            &aig,
            Call { assumptions: &demands, wishes: &wishes, ..Call::default() },
            meter,
        )? {
            break;
        }
        let letter = solver.values(&free);
        let fixed = free.iter().zip(&letter).map(|(leaf, &high)| leaf.is(high));
        if !solver.can_hold(&aig, &fixed.chain([!serves]).collect_vec(), meter)? {
            return Ok(Some(letter));
        }
        meter.charge(4 * core.aig.node_count());
        let state = core
            .state()
            .into_iter()
            .map(|latch| (latch, Lit::constant(solver.value(latch) == Some(true))));
        let bindings = state.chain(free.iter().map(|&leaf| (leaf, leaf))).collect_vec();
        demands.extend(aig.embed(&core.aig, bindings, &[core.allowed, goal]));
    }
    Ok(None)
}
