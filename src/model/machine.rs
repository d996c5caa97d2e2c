//! A circuit together with what its users need to know about where it came from.

use super::{Circuit, Design, Origin, Wiring, processes};
use crate::error::Error;
use crate::logic::Lit;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// A transducer: it reads one input letter a step and writes one output letter.
///
/// It stands for a set of finite traces, so it may have several start states, steps that are not
/// allowed, and a choice of output or successor.
#[derive(Clone, Debug)]
pub struct Machine {
    /// The file name, or whatever else messages should call it.
    pub(crate) name: String,
    /// The format that it was read from, as people call it: `AIGER`, `HOA`.
    pub(crate) format: &'static str,
    pub(crate) circuit: Circuit,
    /// What the reader had to assume or leave out.
    pub(crate) notes: Vec<String>,
    /// Those of the notes under which the circuit may differ from what the source means.
    pub(crate) doubts: Vec<String>,
    /// For RTL: how the circuit stands in the source.
    pub(crate) design: Option<Design>,
    /// For a table of states: the latches hold a position in this list, in binary.
    pub(crate) state_names: Option<Vec<String>>,
    /// For a Moore machine: the labels of its start states, sorted. No trace begins with them.
    pub(crate) start_labels: Vec<String>,
    /// AIGER's bad-state signals. They are literals of `circuit`.
    pub(crate) bad_states: Vec<(String, Lit)>,
    /// Every reachable state counts as a start state. Each question computes them, on its budget.
    pub(crate) starts_anywhere: bool,
    /// For Verilog: the clock, which is no input of `circuit`.
    pub(crate) clock: Option<String>,
    /// For Verilog: the bits of buses declared like `[0:3]`, whose least index is the highest bit.
    pub(crate) high_bit_first: FxHashSet<String>,
    /// The circuit before inputs were tied or a reset applied, if any were.
    pub(crate) origin: Option<Arc<Origin>>,
    /// For RTL that got all its options in loading.
    pub(crate) wiring: Option<Wiring>,
}

impl Machine {
    pub(crate) fn new(name: impl Into<String>, format: &'static str, circuit: Circuit) -> Self {
        Self {
            name: name.into(),
            format,
            circuit,
            notes: Vec::new(),
            doubts: Vec::new(),
            design: None,
            state_names: None,
            start_labels: Vec::new(),
            bad_states: Vec::new(),
            starts_anywhere: false,
            clock: None,
            high_bit_first: FxHashSet::default(),
            origin: None,
            wiring: None,
        }
    }

    /// Notes that the circuit may differ from what its source means.
    pub(crate) fn doubt(&mut self, note: String) {
        self.doubts.push(note.clone());
        self.notes.push(note);
    }

    /// Whether its latches are the user's own, and do not merely code the states of a table.
    pub(crate) fn is_circuit(&self) -> bool {
        let Circuit { inputs, outputs, .. } = &self.circuit;
        self.state_names.is_none() && inputs.is_signals && outputs.is_signals
    }

    /// Notes a difference from `other` that a reader of the two files sees, but no trace shows.
    pub(crate) fn note_start_labels_beside(&mut self, other: &Machine) {
        let (own, others) = (&self.start_labels, &other.start_labels);
        if own != others && !own.is_empty() && !others.is_empty() {
            self.notes.push(format!(
                "the start state's label is `{}` here and `{}` in {}, but that is not compared: a \
                 label is output only when a step enters its state",
                own.join("`, `"),
                others.join("`, `"),
                other.name
            ));
        }
    }

    /// Makes `frame`, which has no latches yet, its circuit. In there a copy of the old circuit reads
    /// `input` and gives the outputs. Returns the old circuit.
    pub(crate) fn move_into(&mut self, frame: Circuit, input: &[Lit]) -> Circuit {
        let mut old = std::mem::replace(&mut self.circuit, frame);
        let width = old.output_bits.len();
        // The bad-state signals travel as outputs, to get their literals in the new graph.
        old.output_bits.extend(self.bad_states.iter().map(|bad| bad.1));
        self.circuit.output_bits = self.circuit.include(&old, input);
        for (bad, value) in self.bad_states.iter_mut().zip(self.circuit.output_bits.drain(width..))
        {
            bad.1 = value;
        }
        old.output_bits.truncate(width);
        old
    }

    /// The file name, or the name that it was built with.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What had to be assumed or left out in reading it. Show these to the user.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The numbers of its processes, ascending.
    ///
    /// # Errors
    /// If the indices of its signals disagree about them.
    pub fn processes(&self) -> Result<Vec<usize>, Error> {
        processes(&self.circuit).map_err(|error| error.in_file(&self.name))
    }
}
