//! Questions about one given word.

use super::question::Starts;
use super::{Checker, Failure, Question, check_length};
use crate::answer::{Mapping, Trace, Unknown};
use crate::budget::{Meter, Stop};
use crate::error::{Error, Result};
use crate::evidence::{Word, map_word, replay, run_word};
use crate::logic::Bits;
use crate::machine::Machine;
use crate::model::{Circuit, Letter, Run};

impl Checker {
    /// A trace of `machine` on `word`; one of them, if it has several. The assumption plays no part.
    ///
    /// # Errors
    /// If the machine does not have or does not allow these letters.
    pub fn run(&self, machine: &Machine, word: &[Letter]) -> Result<Result<Trace, Unknown>> {
        let inputs = machine.circuit().inputs.encode_word(word)?;
        self.answer(|meter| {
            let circuit = Starts::AsAsked.apply(machine, machine.circuit().clone(), meter)?;
            let run = run_on(&circuit, &inputs, word, "the machine", meter)?;
            let mut trace = trace_of(&circuit, &run, meter)?.named(&circuit);
            machine.add_inner(&mut trace, &run);
            Ok(trace)
        })
    }

    /// Matches the first machine's trace on `word`, in time linear in the number of rounds.
    /// `question` is a simulation, or a symmetry under one permutation.
    ///
    /// # Errors
    /// Also if `word` is not a whole number of rounds, or the machine or the assumption rules it out.
    pub fn map(
        &self,
        question: &Question,
        k: usize,
        word: &[Letter],
    ) -> Result<Result<Mapping, Unknown>> {
        check_length(k)?;
        if !word.len().is_multiple_of(k) {
            return Err(Error::usage(format!(
                "the word has {} letters, which is no whole number of rounds of {k}",
                word.len()
            )));
        }
        self.answer(|meter| {
            let obligations =
                question.translate(self.assumption.as_ref(), Starts::AsAsked, meter)?;
            let [obligation] = &obligations[..] else {
                return Err(Error::usage(
                    "a word is mapped for one direction or one permutation at a time",
                )
                .into());
            };
            let (left, right) = (&obligation.left, &obligation.right);
            let inputs = obligation.permuted_inputs(&left.inputs.encode_word(word)?);
            let judge = if self.assumption.is_some() {
                "the machine or the assumption"
            } else {
                "the machine"
            };
            let run = run_on(left, &inputs, word, judge, meter)?;
            let wanted = trace_of(left, &run, meter)?;
            let matched = match map_word(&obligation.query(k, self.modes), &wanted, meter)? {
                Ok(answer) => Ok(trace_of(right, &answer, meter)?.named(right)),
                Err(round) => Err(round),
            };
            Ok(Mapping {
                given: obligation.source_trace(&run, meter)?,
                wanted: wanted.named(left),
                matched,
            })
        })
    }
}

/// `word` has the names of `inputs`, and `judge` says who may refuse it.
fn run_on(
    circuit: &Circuit,
    inputs: &[Bits],
    word: &[Letter],
    judge: &str,
    meter: &Meter,
) -> Result<Run, Failure> {
    run_word(circuit, inputs, meter)?.map_err(|step| {
        let place = word.get(step).map_or("the empty word".into(), |letter| {
            format!("the word up to its letter {}, `{letter}`", step + 1)
        });
        Error::usage(format!("{judge} does not allow {place}")).into()
    })
}

fn trace_of(circuit: &Circuit, run: &Run, meter: &Meter) -> Result<Word, Stop> {
    replay(circuit, run, meter)?
        .ok_or_else(|| Stop::Inconsistent("a run cannot be replayed".into()))
}
