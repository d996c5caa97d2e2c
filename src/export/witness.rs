//! A counterexample in AIGER's witness format, for the circuit as it was before any option.

use crate::answer::Counterexample;
use crate::budget::{Budget, Meter, Stop, Work};
use crate::error::{Error, Result};
use crate::logic::{Aig, Bits, Lit, Sat};
use crate::model::{Feed, Machine, Origin, Run, Simulator, Step};
use itertools::Itertools;

/// The most steps that may lead from the reset to a reachable start state.
const MAX_LEAD_IN: usize = 1 << 12;

/// The effort on each bound. Showing that a bound is too small can be hard, and is not needed.
const TICKS_PER_BOUND: u64 = 200_000_000;

impl Counterexample {
    /// The trace as an AIGER witness: the initial latches, then one line of inputs a step. It
    /// replays on the circuit that `machine` was read from, tied inputs and all. The trace makes
    /// up its last steps; before them come the reset and the way to a reachable start state.
    ///
    /// # Errors
    /// If `machine` is no circuit or this is no trace of it, or if the budget runs out.
    pub fn witness(&self, machine: &Machine, budget: &Budget) -> Result<Vec<u8>> {
        let unchanged;
        let origin = match &machine.origin {
            Some(origin) => origin.as_ref(),
            None => {
                let feeds = vec![Feed::Free; machine.circuit.input_bits.len()];
                unchanged = Origin { circuit: machine.circuit.clone(), feeds, reset_cycles: 0 };
                &unchanged
            }
        };
        if !machine.is_circuit() || !origin.circuit.choices.is_empty() {
            let problem = format!("a witness needs a circuit, and {} is a table", machine.name);
            return Err(Error::usage(problem));
        }
        let (run, _) = self.replayed_on(machine)?;
        let mut lines = lead_in(machine, origin, &run.start, &Meter::new(budget, None))
            .map_err(|stop| Error::usage(format!("no way to the start state was found: {stop}")))?;
        let constants = |bits: &Bits| bits.iter().copied().map(Lit::constant).collect();
        for (input, choice) in run.inputs.iter().zip(&run.choices) {
            let original = origin.inputs(constants(input), constants(choice), false);
            lines.push(original.iter().map(|&bit| bit == Lit::TRUE).collect());
        }
        let digits = |line: &Bits| line.iter().map(|&bit| u8::from(bit)).join("");
        Ok(format!("1\nb0\n{}\n.\n", lines.iter().map(digits).join("\n")).into_bytes())
    }

    /// The run in the bits of `machine`, and its steps, if they are indeed those of the trace.
    pub(super) fn replayed_on(&self, machine: &Machine) -> Result<(Run, Vec<Step<bool>>)> {
        let circuit = &machine.circuit;
        let foreign =
            || Error::usage(format!("the counterexample is no trace of {}", machine.name));
        let inputs = circuit.inputs.encode_word(&self.trace.input).map_err(|_| foreign())?;
        let outputs = circuit.outputs.encode_word(&self.trace.output).map_err(|_| foreign())?;
        let start = self.run.start.get(..circuit.latches.len()).ok_or_else(foreign)?.to_vec();
        let run = Run { start, inputs, choices: self.run.choices.clone() };
        let steps = Simulator::new(circuit).steps(&run);
        let steps = steps.filter(|steps| steps.iter().map(|step| &step.output).eq(&outputs));
        Ok((run, steps.ok_or_else(foreign)?))
    }
}

/// The initial latches of `origin`, and then its inputs in each step on a way to `target`.
fn lead_in(machine: &Machine, origin: &Origin, target: &Bits, meter: &Meter) -> Work<Vec<Bits>> {
    let circuit = &machine.circuit;
    let mut aig = Aig::default();
    let reset = origin.unroll_reset(&mut aig);
    let (mut state, mut possible) = (reset.state, reset.possible);
    let mut lines = [vec![reset.initial], reset.inputs].concat();
    let lines_of_reset = lines.len();
    // Entry `n` says that the target is reached after just `n` further steps.
    let mut arrivals: Vec<Lit> = Vec::new();
    let longest = if machine.starts_anywhere { MAX_LEAD_IN } else { 0 };
    for steps in 0..=longest {
        let there = aig.has_value(&state, target);
        arrivals.push(aig.and(possible, there));
        if steps == 0 || steps.is_power_of_two() {
            let arrives = aig.any(arrivals.iter().copied());
            let search = |meter: &Meter| {
                let mut sat = Sat::new(meter);
                sat.watch(&aig, &arrivals);
                let found = sat.solve(&aig, &[arrives])?;
                let first = arrivals.iter().position(|&arrival| found && sat.value(arrival));
                let values =
                    |end: usize| lines[..end].iter().map(|line| sat.values(line)).collect();
                Ok(first.map(|steps| values(lines_of_reset + steps)))
            };
            if let Some(Some(values)) = meter.attempt(TICKS_PER_BOUND, search)? {
                return Ok(values);
            }
        }
        meter.spend(circuit.aig.node_count())?;
        let (input, choice) =
            (aig.leaves(circuit.input_bits.len()), aig.leaves(circuit.choices.len()));
        let step = circuit.step(&mut aig, &state, &input, &choice);
        (state, possible) = (step.next, aig.and(possible, step.allowed));
        lines.push(origin.inputs(input, choice, false));
    }
    Err(Stop::GaveUp(format!("the search ends after {longest} steps")))
}
