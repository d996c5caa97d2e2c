//! A circuit as a safety problem that takes a whole round in each step.

use super::Sampler;
use crate::budget::{Meter, Work};
use crate::logic::{Bits, Lit};
use crate::model::{Alphabet, Circuit, Latch, Run};
use crate::safety::{Safety, check};

/// The problem's inputs supply all that the circuit leaves open: letters, choices and start state.
/// The caller unrolls the round, closes it, and adds outputs.
pub(super) struct OpenRound {
    pub problem: Circuit,
    /// The state before the round.
    pub state: Vec<Lit>,
    /// The start state, and the seeds that prove it one. They mean something in the first round.
    pub start: Vec<Lit>,
    pub seeds: Vec<Lit>,
    pub inputs: Vec<Vec<Lit>>,
    pub choices: Vec<Vec<Lit>>,
    /// The position of the circuit's first latch among the problem's.
    latches: usize,
    first: Option<Lit>,
}

impl OpenRound {
    pub fn new(circuit: &Circuit, k: usize) -> Self {
        let mut problem = Circuit::new(Alphabet::anonymous([]), Alphabet::anonymous([]));
        let inputs = (0..k).map(|_| problem.add_inputs(circuit.inputs.bit_processes())).collect();
        let choices =
            (0..k).map(|_| problem.add_inputs(vec![None; circuit.choices.len()])).collect();
        let seeds = problem.add_inputs(vec![None; circuit.seeds.len()]);
        let initial = circuit.latches.iter().map(|latch| latch.initial);
        let start: Vec<Lit> = initial
            .map(|value| value.map_or_else(|| problem.add_inputs([None])[0], Lit::constant))
            .collect();
        let mut round = Self {
            problem,
            state: Vec::new(),
            start,
            seeds,
            inputs,
            choices,
            latches: 0,
            first: None,
        };
        let starts = circuit.starts_in(&mut round.problem.aig, &round.start, &round.seeds);
        if starts != Lit::TRUE {
            let first = round.in_first_round(Lit::TRUE);
            round.problem.constrain_if(first, starts);
        }
        (round.latches, round.state) = round.add_state(circuit, &round.start.clone());
        round
    }

    /// Sets the state after the round, and when the round is allowed.
    pub fn close(&mut self, end: &[Lit], allowed: Lit) {
        self.problem.set_next(self.latches, end);
        self.problem.constrain(allowed);
    }

    /// Adds latches for those of `circuit`, and returns the position of the first and their values,
    /// which in the first round are `start`.
    pub fn add_state(&mut self, circuit: &Circuit, start: &[Lit]) -> (usize, Vec<Lit>) {
        let is_constant = start.iter().all(|lit| lit.as_constant().is_some());
        let first = if is_constant { Lit::FALSE } else { self.in_first_round(Lit::TRUE) };
        let position = self.problem.latches.len();
        let value = |(latch, &start): (&Latch, &Lit)| {
            let stored = self.problem.add_latch(&latch.name, Some(start == Lit::TRUE));
            if start.as_constant().is_some() {
                stored
            } else {
                self.problem.aig.mux(first, start, stored)
            }
        };
        (position, circuit.latches.iter().zip(start).map(value).collect())
    }

    /// Holds if this is the first round and `condition` holds.
    pub fn in_first_round(&mut self, condition: Lit) -> Lit {
        if condition == Lit::FALSE {
            return condition;
        }
        let first = *self.first.get_or_insert_with(|| {
            let first = self.problem.add_latch("first_round", Some(true));
            self.problem.set_next(self.problem.latches.len() - 1, &[Lit::FALSE]);
            first
        });
        self.problem.aig.and(first, condition)
    }

    pub fn set_outputs(&mut self, outputs: Vec<Lit>) {
        self.problem.outputs = Alphabet::anonymous(vec![None; outputs.len()]);
        self.problem.output_bits = outputs;
    }

    /// The circuit's run when the problem reads `rounds`, of which there is at least one.
    pub fn run(&self, rounds: &[Bits]) -> Run {
        let value = |round: &Bits, lit: &Lit| {
            let position = || {
                self.problem.input_bits.binary_search(lit).expect("leaves are numbered in sequence")
            };
            lit.as_constant().unwrap_or_else(|| round[position()])
        };
        let read = |round: &Bits, lits: &Vec<Lit>| {
            lits.iter().map(|lit| value(round, lit)).collect::<Bits>()
        };
        let word = |steps: &[Vec<Lit>]| {
            rounds.iter().flat_map(|round| steps.iter().map(|step| read(round, step))).collect()
        };
        Run {
            start: read(&rounds[0], &self.start),
            inputs: word(&self.inputs),
            choices: word(&self.choices),
        }
    }
}

/// Whether `circuit` has a trace of one or more whole rounds.
pub(crate) fn has_a_round(circuit: &Circuit, k: usize, meter: &Meter) -> Work<bool> {
    if circuit.accepting == Lit::TRUE {
        let mut sampler = Sampler::new(circuit, meter);
        let Some(start) = sampler.start_state()? else { return Ok(false) };
        let idle = sampler.letter(0.0);
        if circuit.allowed == Lit::TRUE || sampler.walk(start, vec![idle; k])?.inputs.len() == k {
            return Ok(true);
        }
    }
    Ok(matches!(check(&accepted_round(circuit, k, meter)?, meter)?, Safety::Unsafe(_)))
}

/// A safety problem whose output rises where a trace of `circuit` of whole rounds ends.
pub(crate) fn accepted_round(circuit: &Circuit, k: usize, meter: &Meter) -> Work<Circuit> {
    let mut round = OpenRound::new(circuit, k);
    let steps = circuit.unroll(
        &mut round.problem.aig,
        &round.state,
        (&round.inputs, &round.choices),
        meter,
    )?;
    round.close(&steps.end, steps.allowed);
    let accepted = circuit.accepts_in(&mut round.problem.aig, &steps.end);
    round.set_outputs(vec![accepted]);
    Ok(round.problem)
}
