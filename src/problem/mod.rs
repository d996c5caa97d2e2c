//! The third stage: the circuit that the engine needs, and the way back to the design's names.

mod advice;
mod buses;
mod clients;
mod dead_ends;
mod exposure;
mod guards;
mod halts;
mod ids;
mod inner;
mod inputs;
mod interface;
mod naming;
mod origin;
mod outputs;
mod ports;
mod rename;
mod reset;
mod taps;
mod values;

pub(crate) use advice::likely_reset;
pub(crate) use buses::{Applied, Terms};
pub(crate) use clients::Clients;
pub(crate) use naming::Naming;
pub(crate) use origin::{Feed, Origin, ResetRun, Wiring};
pub(crate) use taps::Taps;

use crate::budget::Budget;
use crate::design::{BitId, Design, Extract, NoteKind, Notes, Probe, Wanted};
use crate::error::{Error, Result};
use crate::logic::Lit;
use crate::model::{Alphabet, Circuit};
use crate::names::Lookups;
use crate::spec::{Ports, Sample, Setting, Spec, Start};
use inner::Inner;
use itertools::Itertools;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub design: Design,
    /// As much of the design as is needed, as it was read.
    pub source: Arc<Extract>,
    /// It has the latches of `source` in their order, and then those of the guards.
    pub circuit: Circuit,
    /// Every reachable state counts as a start state. Each question computes them, on its budget.
    pub starts_anywhere: bool,
    pub taps: Taps,
    pub naming: Naming,
    pub inner: Inner,
    /// The circuit before inputs were tied or a reset applied, if any were.
    pub origin: Option<Arc<Origin>>,
    /// `None` before the first spec.
    pub wiring: Option<Wiring>,
    pub notes: Notes,
}

impl Problem {
    /// `design` under `specs`, each of which applies to what those before it have made. `lookups`
    /// gets the names of the last. The circuit also has the `inner` bits, whether they are used or not.
    pub fn new(
        design: &Design,
        specs: &[Spec],
        inner: &[BitId],
        budget: &Budget,
        lookups: &mut Lookups,
    ) -> Result<Self> {
        let every_register = specs.iter().any(|spec| !spec.observed.is_empty());
        let wanted = Wanted { bits: inner.to_vec(), every_register, is_passive: false };
        let mut problem = Self::of(design, design.extract(&wanted, budget)?, inner);
        for (number, spec) in (1..).zip(specs) {
            let ignored = &mut Lookups::default();
            problem = problem.under(
                spec,
                budget,
                if number == specs.len() { lookups } else { ignored },
            )?;
            // What a name means depends on the options before it, so the inner bits show only now.
            if problem.is_draft() {
                return Self::new(design, specs, &problem.inner.bits, budget, lookups);
            }
        }
        Ok(problem)
    }

    /// The circuit of `source` as it is. That has a probe for each of the `inner` bits.
    pub fn of(design: &Design, source: Arc<Extract>, inner: &[BitId]) -> Self {
        Self {
            design: design.clone(),
            circuit: source.circuit.clone(),
            starts_anywhere: false,
            taps: Taps::of(&source),
            naming: Naming::of(&source),
            inner: Inner::of(inner),
            origin: None,
            wiring: None,
            notes: source.notes.clone(),
            source,
        }
    }

    /// Applies one more spec. The latches stay as they are, in their order. The result may be a draft.
    pub fn under(mut self, spec: &Spec, budget: &Budget, lookups: &mut Lookups) -> Result<Self> {
        let Circuit { inputs, outputs, .. } = &self.circuit;
        if inputs.ids.len() + outputs.ids.len() > 0 && spec.changes_signals() {
            return Err(Error::usage(
                "rename, tie, reset and ignore signals before declaring an id",
            ));
        }
        let is_first = self.wiring.is_none();
        rename::rename(&mut self, &spec.renames, lookups)?;
        let renamed = signal_names(&self.circuit.outputs).map(str::to_owned).collect_vec();
        outputs::observe(&mut self, &spec.observed, lookups);
        outputs::ignore(&mut self, &spec.ignored, lookups);
        let feeds = inputs::feeds(&mut self, &spec.inputs, lookups)?;
        if self.is_draft() {
            return Ok(self);
        }
        inputs::rewire(&mut self, feeds, spec.inputs.reset_cycles, budget)?;
        if spec.sample == Sample::After && self.is_circuit() {
            outputs::sample_after(&mut self);
        } else if spec.sample == Sample::After {
            let sample = Setting::Sample;
            self.notes
                .remark(format!("`{sample} after` is for circuits; a table keeps its timing"));
        }
        self.group(&spec.ports, lookups)?;
        interface::apply(&mut self, &spec.interface, lookups)?;
        self.starts_anywhere |= spec.start == Start::Reachable;
        self.wiring = Some(Wiring::of(&self, &renamed, spec.sample, is_first));
        if !self.is_draft() {
            self.review(spec, budget);
        }
        Ok(self)
    }

    /// Gives the signals to the processes.
    pub fn group(&mut self, ports: &Ports, lookups: &mut Lookups) -> Result<()> {
        ports::assign(self, ports, lookups)?;
        ids::declare(self, &ports.ids, lookups)
    }

    /// Brings up to date the notes that depend on the finished circuit.
    fn review(&mut self, spec: &Spec, budget: &Budget) {
        if let Some(last) = spec.interface.constraints().last() {
            self.notes.withdraw(NoteKind::DeadEnd);
            if let Some(note) = dead_ends::note(&self.circuit, last.setting, budget) {
                self.notes.add(NoteKind::DeadEnd, note);
            }
        }
        self.review_undefined(budget);
        self.review_halts(budget);
        self.notes.withdraw(NoteKind::Reset);
        for note in advice::reset_notes(self) {
            self.notes.add(NoteKind::Reset, note);
        }
    }

    /// Whether it names an inner bit that its circuit lacks. Then only [`Inner::bits`] is of use.
    pub fn is_draft(&self) -> bool {
        self.inner.bits.len() > self.taps.probes.len()
    }

    /// `None` makes it a draft.
    fn probe(&mut self, bit: BitId) -> Option<Probe> {
        self.taps.probes.get(self.inner.position(bit)).copied()
    }

    /// The value of `bit`, for a guard.
    fn read_inner(&mut self, bit: BitId) -> Lit {
        let Some(Probe { value, undefined }) = self.probe(bit) else { return Lit::FALSE };
        self.depend_on(undefined);
        value
    }

    /// Records that a guard reads something that is undefined under `condition`.
    fn depend_on(&mut self, condition: Lit) {
        if let Some(undefined) = &mut self.taps.undefined {
            undefined.in_state = self.circuit.aig.or(undefined.in_state, condition);
        }
    }

    /// Witnesses and testbenches are for the circuit without the latches of the guards.
    fn keep_origin(&mut self) {
        let feeds = vec![Feed::Free; self.circuit.input_bits.len()];
        self.origin.get_or_insert_with(|| Arc::new(Origin::new(self.circuit.clone(), feeds)));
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
