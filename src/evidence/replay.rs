//! Replays a run on the concrete circuit.

use crate::answer::Trace;
use crate::budget::{Meter, Work};
use crate::logic::{Aig, Bits, Lit, Sat};
use crate::model::{Circuit, Run, Simulator};

/// The letters of a trace, as bits.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Word {
    pub inputs: Vec<Bits>,
    pub outputs: Vec<Bits>,
}

impl Word {
    pub fn len(&self) -> usize {
        self.inputs.len()
    }

    pub fn slice(&self, steps: std::ops::Range<usize>) -> Word {
        Word { inputs: self.inputs[steps.clone()].to_vec(), outputs: self.outputs[steps].to_vec() }
    }

    pub fn named(&self, circuit: &Circuit) -> Trace {
        Trace {
            input: circuit.inputs.decode_word(&self.inputs),
            output: circuit.outputs.decode_word(&self.outputs),
            inner: Vec::new(),
        }
    }
}

/// What `run` reads and writes, and whether it ends in an accepting state. `None` if a step is not
/// allowed. Takes the first state on trust.
pub(crate) fn word_of(circuit: &Circuit, run: &Run, meter: &Meter) -> Option<(Word, bool)> {
    let mut simulator = Simulator::new(circuit);
    meter.charge(run.inputs.len() * simulator.ticks_per_step());
    let steps = simulator.steps(run)?;
    let accepted = simulator.accepts(steps.last().map_or(&run.start, |step| &step.next));
    let outputs = steps.into_iter().map(|step| step.output).collect();
    Some((Word { inputs: run.inputs.clone(), outputs }, accepted))
}

/// The trace of `run`, if it is one: from a start state, by allowed steps, to an accepting state.
pub(crate) fn replay(circuit: &Circuit, run: &Run, meter: &Meter) -> Work<Option<Word>> {
    let mut aig = Aig::default();
    let state: Vec<Lit> = run.start.iter().map(|&bit| Lit::constant(bit)).collect();
    let seeds = aig.leaves(circuit.seeds.len());
    let starts = circuit.starts_in(&mut aig, &state, &seeds);
    if !Sat::new(meter).solve(&aig, &[starts])? {
        return Ok(None);
    }
    Ok(word_of(circuit, run, meter).and_then(|(word, accepted)| accepted.then_some(word)))
}
