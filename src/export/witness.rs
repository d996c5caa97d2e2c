//! A counterexample in AIGER's witness format, for the circuit as it was before any option.

use crate::answer::Counterexample;
use crate::budget::{Budget, Meter, Stop, Work};
use crate::error::{Error, Result};
use crate::logic::{Aig, Bits, Lit, Sat};
use crate::model::{Feed, Machine, Origin, Run, Simulator, Step};
use crate::symbolic::path_to;
use itertools::Itertools;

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
        let lines = lines(machine, origin, run, &Meter::new(budget, None))
            .map_err(|stop| Error::usage(format!("no way to the start state was found: {stop}")))?;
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

/// The initial latches of `origin`, and then its inputs in each step up to the end of `run`.
fn lines(machine: &Machine, origin: &Origin, run: Run, meter: &Meter) -> Work<Vec<Bits>> {
    let unreachable = || Stop::Inconsistent("a counterexample has no start state".into());
    let mut runs = vec![run];
    if machine.starts_anywhere {
        runs.insert(0, path_to(&machine.circuit, &runs[0].start, meter)?.ok_or_else(unreachable)?);
    }
    let (mut aig, mut sat) = (Aig::default(), Sat::new(meter));
    let reset = origin.unroll_reset(&mut aig);
    let arrives = aig.has_value(&reset.state, &runs[0].start);
    if !sat.solve(&aig, &[reset.possible, arrives])? {
        return Err(unreachable());
    }
    let constants = |bits: &Bits| bits.iter().copied().map(Lit::constant).collect();
    let steps = runs.iter().flat_map(|run| run.inputs.iter().zip(&run.choices));
    let inputs = steps.map(|(input, choice)| {
        Feed::values(&origin.feeds, constants(input), constants(choice), false)
    });
    let lines = [reset.initial].into_iter().chain(reset.inputs).chain(inputs);
    Ok(lines.map(|line| sat.values(&line)).collect())
}
