//! What drives a circuit, as it was before any option, from power-up through a trace of its machine.

use crate::answer::{Counterexample, Trace};
use crate::budget::{Meter, Stop, Work};
use crate::error::{Error, Result};
use crate::logic::{Aig, Bits, Lit, Sat};
use crate::machine::Machine;
use crate::model::{Circuit, Run, Simulator, Step};
use crate::problem::{Feed, Origin};
use crate::safety::{path_to, reachable_as_start};
use itertools::Itertools;
use std::sync::Arc;

pub(super) struct Stimulus {
    /// The latches at power-up.
    pub initial: Bits,
    /// The latches without an initial value whose value at power-up outlasts the reset.
    pub lasting: Vec<usize>,
    /// The original inputs in each step of the reset.
    pub reset: Vec<Bits>,
    /// The machine's run after the reset: the way to a reachable start state, and then the trace.
    pub run: Run,
    /// The original inputs in each step of `run`.
    pub inputs: Vec<Bits>,
}

impl Stimulus {
    pub fn ending_in(trace: Run, machine: &Machine, meter: &Meter) -> Result<Self> {
        Self::search(trace, machine, meter)
            .map_err(|stop| Error::usage(format!("no way to the start state was found: {stop}")))
    }

    fn search(trace: Run, machine: &Machine, meter: &Meter) -> Work<Self> {
        let unreachable = || Stop::Inconsistent("a trace has no start state".into());
        let mut run = match machine.problem.starts_anywhere {
            true => path_to(machine.circuit(), &trace.start, meter)?.ok_or_else(unreachable)?,
            false => Run { start: trace.start.clone(), ..Run::default() },
        };
        run.append(trace);
        let (origin, mut aig, mut sat) = (origin_of(machine), Aig::default(), Sat::new(meter));
        let reset = origin.unroll_reset(&mut aig);
        let arrives = aig.has_value(&reset.state, &run.start);
        if !sat.solve(&aig, &[reset.possible, arrives])? {
            return Err(unreachable());
        }
        let inputs = run.inputs.iter().zip(&run.choices).map(|(input, choice)| {
            sat.values(&Feed::values(&origin.feeds, constants(input), constants(choice), false))
        });
        let read = aig.cone(reset.state.iter().copied());
        let lasts = |value: &Lit| value.as_constant().is_none() && read[value.node()];
        Ok(Self {
            initial: sat.values(&reset.initial),
            lasting: reset.initial.iter().positions(lasts).collect(),
            reset: reset.inputs.iter().map(|input| sat.values(input)).collect(),
            inputs: inputs.collect(),
            run,
        })
    }
}

/// A machine without ties or a reset is its own origin.
pub(super) fn origin_of(machine: &Machine) -> Arc<Origin> {
    machine.problem.origin.clone().unwrap_or_else(|| {
        let feeds = vec![Feed::Free; machine.circuit().input_bits.len()];
        Arc::new(Origin::new(machine.circuit().clone(), feeds))
    })
}

fn constants(bits: &Bits) -> Vec<Lit> {
    bits.iter().copied().map(Lit::constant).collect()
}

impl Counterexample {
    /// Gives its trace the inner signals of `machine`, whose trace it is.
    pub(crate) fn add_inner(&mut self, machine: &Machine) {
        if !machine.problem.inner.shown.is_empty()
            && let Ok((run, _)) = self.replayed_on(machine)
        {
            machine.add_inner(&mut self.trace, &run);
        }
    }

    /// The run in the bits of `machine`, and its steps, if they are indeed those of the trace.
    pub(super) fn replayed_on(&self, machine: &Machine) -> Result<(Run, Vec<Step<bool>>)> {
        let circuit = machine.circuit();
        let foreign =
            || Error::usage(format!("the counterexample is no trace of {}", machine.name()));
        let [inputs, outputs] = self.trace.encoded(machine).ok_or_else(foreign)?;
        let start = self.run.start.get(..circuit.latches.len()).ok_or_else(foreign)?.to_vec();
        let run = Run { start, inputs, choices: self.run.choices.clone() };
        let steps = Simulator::new(circuit).steps(&run);
        let steps = steps.filter(|steps| steps.iter().map(|step| &step.output).eq(&outputs));
        Ok((run, steps.ok_or_else(foreign)?))
    }
}

impl Trace {
    /// Some run of `machine` with this trace. It ends in the state in which `loop_from` begins.
    pub(super) fn run_on(
        &self,
        machine: &Machine,
        loop_from: Option<usize>,
        meter: &Meter,
    ) -> Result<Run> {
        let kind = if loop_from.is_some() { "trace that ends in a cycle" } else { "trace" };
        let foreign = || Error::usage(format!("this is no {kind} of {}", machine.name()));
        let mut word = self.encoded(machine).ok_or_else(foreign)?;
        // The outputs alone may leave open what happens inside.
        let mut observed = machine.circuit().output_bits.clone();
        if !self.inner.is_empty()
            && let Ok(inner) = machine.problem.inner_alphabet().encode_word(&self.inner)
        {
            word[1].iter_mut().zip(inner).for_each(|(letter, more)| letter.extend(more));
            observed.extend(machine.problem.inner_values());
        }
        let observer = Circuit { output_bits: observed, ..machine.circuit().clone() };
        if loop_from.is_some_and(|step| step >= self.input.len()) {
            return Err(foreign());
        }
        let found = find_run(&observer, machine.problem.starts_anywhere, word, loop_from, meter)
            .map_err(|stop| Error::usage(format!("no start state was found: {stop}")))?;
        found.ok_or_else(foreign)
    }

    fn encoded(&self, machine: &Machine) -> Option<[Vec<Bits>; 2]> {
        let inputs = machine.circuit().inputs.encode_word(&self.input).ok()?;
        let outputs = machine.circuit().outputs.encode_word(&self.output).ok()?;
        (inputs.len() == outputs.len()).then_some([inputs, outputs])
    }
}

fn find_run(
    circuit: &Circuit,
    starts_anywhere: bool,
    [inputs, outputs]: [Vec<Bits>; 2],
    loop_from: Option<usize>,
    meter: &Meter,
) -> Work<Option<Run>> {
    let circuit = match starts_anywhere {
        true => &reachable_as_start(circuit, meter)?,
        false => circuit,
    };
    let (mut aig, mut sat) = (Aig::default(), Sat::new(meter));
    let (start, starts) = circuit.any_start(&mut aig);
    let letters = inputs.iter().map(constants).collect_vec();
    let choices = inputs.iter().map(|_| aig.leaves(circuit.choices.len())).collect_vec();
    let at = loop_from.unwrap_or(inputs.len());
    let stem = circuit.unroll(&mut aig, &start, (&letters[..at], &choices[..at]), meter)?;
    let cycle = circuit.unroll(&mut aig, &stem.end, (&letters[at..], &choices[at..]), meter)?;
    let closes = aig.equal(&stem.end, &cycle.end);
    let writes = aig.has_value(&[stem.outputs, cycle.outputs].concat().concat(), &outputs.concat());
    let exists = sat.solve(&aig, &[starts, stem.allowed, cycle.allowed, closes, writes])?;
    Ok(exists.then(|| Run {
        start: sat.values(&start),
        inputs,
        choices: choices.iter().map(|choice| sat.values(choice)).collect(),
    }))
}
