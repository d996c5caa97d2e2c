//! The third stage: the circuit that the engine needs, and the way back to the design's names.

mod advice;
mod exposure;
mod ids;
mod inputs;
pub(crate) mod interface;
mod naming;
mod origin;
mod outputs;
mod ports;
mod rename;
mod reset;
mod taps;

pub(crate) use advice::likely_reset;
pub(crate) use naming::Naming;
pub(crate) use origin::{Feed, Origin, ResetRun, Wiring};
pub(crate) use taps::Taps;

use crate::design::{Extract, NoteKind, Notes};
use crate::error::{Error, Result};
use crate::logic::Lit;
use crate::model::{Alphabet, Circuit};
use crate::names::Lookups;
use crate::spec::{LoadOptions, Sample, Setting, Start};
use itertools::Itertools;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    /// The circuit as it was read.
    pub source: Arc<Extract>,
    /// It has the latches of `source` in their order, and then those of the guards.
    pub circuit: Circuit,
    /// Every reachable state counts as a start state. Each question computes them, on its budget.
    pub starts_anywhere: bool,
    pub taps: Taps,
    pub naming: Naming,
    /// The circuit before inputs were tied or a reset applied, if any were.
    pub origin: Option<Arc<Origin>>,
    /// Where the source's signals are, if all options were given at once.
    pub wiring: Option<Wiring>,
    pub notes: Notes,
}

impl Problem {
    /// The circuit of `source` as it is.
    pub fn of(source: Arc<Extract>) -> Self {
        Self {
            circuit: source.circuit.clone(),
            starts_anywhere: false,
            taps: Taps::of(&source),
            naming: Naming::of(&source),
            origin: None,
            wiring: None,
            notes: source.notes.clone(),
            source,
        }
    }

    /// Applies all options but those for Verilog. The latches stay as they are, in their order.
    pub fn under(mut self, options: &LoadOptions, lookups: &mut Lookups) -> Result<Self> {
        let problem = &mut self;
        let circuit = &problem.circuit;
        let has_ids = !circuit.inputs.ids.is_empty() || !circuit.outputs.ids.is_empty();
        let LoadOptions { renames, ties, resets, ignored, .. } = options;
        if has_ids && renames.len() + ties.len() + resets.len() + ignored.len() > 0 {
            return Err(Error::usage(
                "rename, tie, reset and ignore signals before declaring an id",
            ));
        }
        let names = |alphabet: &Alphabet| signal_names(alphabet).map(str::to_owned).collect_vec();
        let (inputs, outputs) = (names(&problem.circuit.inputs), names(&problem.circuit.outputs));
        rename::rename(problem, &options.renames, lookups)?;
        let renamed = names(&problem.circuit.outputs);
        outputs::observe(problem, &options.observed, lookups);
        outputs::ignore(problem, &options.ignored, lookups);
        inputs::rewire(problem, options, lookups)?;
        if options.sample == Sample::After && problem.is_circuit() {
            outputs::sample_after(problem);
        } else if options.sample == Sample::After {
            let note =
                format!("`{} after` is for circuits; a table keeps its timing", Setting::Sample);
            problem.notes.remark(note);
        }
        problem.group(options, lookups)?;
        interface::apply(problem, options, lookups)?;
        exposure::review(problem, &options.budget);
        problem.starts_anywhere |= options.start == Start::Reachable;
        // The advice on an earlier spec may be the very thing that this one follows.
        problem.notes.withdraw(NoteKind::Reset);
        for note in advice::reset_notes(problem) {
            problem.notes.add(NoteKind::Reset, note);
        }
        let kept = problem.circuit.outputs.positions();
        let outputs = outputs.into_iter().zip(renamed);
        problem.wiring = Some(Wiring {
            inputs: inputs.into_iter().zip(0..).collect(),
            outputs: outputs
                .filter_map(|(old, new)| Some((old, *kept.get(new.as_str())?)))
                .collect(),
            samples_after: options.sample == Sample::After,
        });
        Ok(self)
    }

    /// Gives the signals to the processes.
    pub fn group(&mut self, options: &LoadOptions, lookups: &mut Lookups) -> Result<()> {
        ports::assign(self, options, lookups)?;
        ids::declare(self, &options.ids, lookups)
    }

    /// Whether its latches are the user's own, and do not merely code the states of a table.
    pub fn is_circuit(&self) -> bool {
        let Circuit { inputs, outputs, .. } = &self.circuit;
        self.source.table.is_none() && inputs.is_signals && outputs.is_signals
    }

    /// Makes `frame`, which has no latches yet, its circuit. In there a copy of the old circuit reads
    /// `input` and gives the outputs. Returns the old circuit.
    fn move_into(&mut self, frame: Circuit, input: &[Lit]) -> Circuit {
        self.circuit.move_into(frame, input, self.taps.literals().collect())
    }
}

/// Named letters are no signals, and cannot be tied or dropped one by one.
fn signal_names(alphabet: &Alphabet) -> impl Iterator<Item = &str> {
    alphabet.names().filter(|_| alphabet.is_signals)
}
