//! Proves a simulation from every reachable state without computing the reachable states.
//!
//! Suppose that the right machine, from one reachable state, has every trace that the left has from
//! its own start, step for step. A trace of the left from a reachable state is the end of such a
//! trace, so the right has it too, from a state that it reaches on the way. That is a simulation
//! from reachable states in rounds of 1, and so for every k and mode. It takes no assumption into
//! account, as that would begin anew with each trace.

use super::Obligation;
use crate::budget::{Meter, Work};
use crate::evidence::{require_match, word_of};
use crate::fixed::{self, Methods, Outcome, Sampler};
use crate::logic::{Aig, Lit, Sat};
use crate::model::{Circuit, Mode, Query};
use itertools::Itertools;

const TICKS: u64 = 150_000_000;
/// With so few latches, BDDs are quicker than unrolling so many gates.
const FEW_LATCHES: usize = 12;
const MANY_GATES: usize = 200_000;

impl Obligation {
    /// Moves the start of the right circuit to a reachable state from which it has every trace of
    /// the left. Says whether one was found.
    pub fn anchor(&mut self, methods: Methods, meter: &Meter) -> Work<bool> {
        let found =
            meter.attempt(TICKS, |meter| find_anchor(&self.left, &self.right, methods, meter))?;
        Ok(found.flatten().map(|anchored| self.right = anchored).is_some())
    }
}

fn find_anchor(
    left: &Circuit,
    right: &Circuit,
    methods: Methods,
    meter: &Meter,
) -> Work<Option<Circuit>> {
    let Some(left_start) = left.only_start() else { return Ok(None) };
    // Enough for each process to be served a few times.
    let steps = 2 * left.inputs.width() + 8;
    if right.latches.len() <= FEW_LATCHES && steps * right.aig.node_count() > MANY_GATES {
        return Ok(None);
    }
    let (mut aig, mut sat) = (Aig::default(), Sat::new(meter));
    let state = reached_within(right, steps, &mut aig, &mut sat, meter)?;
    let mut anchored = Circuit { start: Lit::TRUE, seeds: Vec::new(), ..right.clone() };
    anchored.latches.iter_mut().for_each(|latch| latch.initial = None);
    let unanchored = anchored.clone();
    let anywhere = Query { left, right: &unanchored, k: 1, modes: Mode::Letter.into() };

    let mut sampler = Sampler::new(left, meter);
    let wishes = (0..steps)
        .map(|step| if 2 * step < steps { sampler.letter(1.0) } else { sampler.any_letter() })
        .collect_vec();
    let mut run = sampler.walk(left_start, wishes)?;
    // Each wrong guess is ruled out by its counterexample.
    while let Some((word, _)) = word_of(left, &run, meter) {
        (aig, sat) = require_match((aig, sat), &anywhere, &state, &word, meter)?;
        sat.watch(&aig, &state);
        if !sat.solve(&aig, &[])? {
            break;
        }
        anchored
            .latches
            .iter_mut()
            .zip(sat.values(&state))
            .for_each(|(latch, value)| latch.initial = Some(value));
        match fixed::decide(&Query { right: &anchored, ..anywhere }, methods, meter)? {
            Outcome::Holds(..) => return Ok(Some(anchored)),
            Outcome::Fails(counterexample) => run = counterexample,
        }
    }
    Ok(None)
}

/// Any state that `circuit` reaches in at most `steps`, under the conditions that `sat` is given.
fn reached_within(
    circuit: &Circuit,
    steps: usize,
    aig: &mut Aig,
    sat: &mut Sat,
    meter: &Meter,
) -> Work<Vec<Lit>> {
    let (mut state, starts) = circuit.any_start(aig);
    sat.require(aig, starts);
    for _ in 0..steps {
        meter.spend(5 * circuit.aig.node_count())?;
        let (input, choice, taken) =
            (aig.leaves(circuit.input_bits.len()), aig.leaves(circuit.choices.len()), aig.leaf());
        let step = circuit.step(aig, &state, &input, &choice);
        sat.add_clause(aig, &[!taken, step.allowed]);
        state =
            step.next.iter().zip(&state).map(|(&next, &now)| aig.mux(taken, next, now)).collect();
    }
    Ok(state)
}
