//! A circuit together with what its users need to know about where it came from.

use super::{Circuit, Design, Grouping, Origin, Symbol, Wiring};
use crate::logic::{Lit, bits_for, from_bits};
use rustc_hash::{FxHashMap, FxHashSet};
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
    /// Where values that were read as 0 are undefined in the source.
    pub(crate) undefined: Option<Undefined>,
    /// The inputs that were tied and the outputs that were ignored. Guards may still name them.
    pub(crate) unlisted: Vec<(Symbol, Lit)>,
    /// Outputs that read as 0 unless a condition holds, with that condition.
    pub(crate) validity: Vec<(String, Lit)>,
    pub(crate) grouping: Grouping,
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
    /// The machine before its last options were applied.
    pub(crate) unwired: Option<Arc<Machine>>,
}

/// Conditions under which a simulator would have an `x`.
#[derive(Clone, Debug)]
pub(crate) struct Undefined {
    pub note: String,
    /// In a next state, a constraint or anything else that cannot be masked.
    pub in_state: Lit,
    pub in_outputs: Vec<(String, Lit)>,
}

impl Machine {
    pub(crate) fn new(name: impl Into<String>, format: &'static str, circuit: Circuit) -> Self {
        Self {
            name: name.into(),
            format,
            circuit,
            notes: Vec::new(),
            doubts: Vec::new(),
            undefined: None,
            unlisted: Vec::new(),
            validity: Vec::new(),
            grouping: Grouping::default(),
            design: None,
            state_names: None,
            start_labels: Vec::new(),
            bad_states: Vec::new(),
            starts_anywhere: false,
            clock: None,
            high_bit_first: FxHashSet::default(),
            origin: None,
            wiring: None,
            unwired: None,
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
        // These travel as outputs, to get their literals in the new graph.
        old.output_bits.extend(self.side_literals().map(|literal| *literal));
        self.circuit.output_bits = self.circuit.include(&old, input);
        let moved = self.circuit.output_bits.split_off(width);
        self.side_literals().zip(moved).for_each(|(literal, value)| *literal = value);
        old.output_bits.truncate(width);
        old
    }

    /// The literals of its circuit that are kept outside of that.
    fn side_literals(&mut self) -> impl Iterator<Item = &mut Lit> {
        let undefined = self.undefined.iter_mut().flat_map(|undefined| {
            undefined
                .in_outputs
                .iter_mut()
                .map(|output| &mut output.1)
                .chain([&mut undefined.in_state])
        });
        let named = self.bad_states.iter_mut().chain(&mut self.validity).map(|named| &mut named.1);
        named.chain(self.unlisted.iter_mut().map(|signal| &mut signal.1)).chain(undefined)
    }

    /// Brings what is kept by the names of signals up to date. `names` are old and new ones.
    pub(crate) fn follow_renames<'n>(
        &mut self,
        names: impl Iterator<Item = (&'n String, &'n String)>,
    ) {
        let changed: FxHashMap<&String, &String> = names.filter(|(old, new)| old != new).collect();
        let undefined = self.undefined.iter_mut().flat_map(|undefined| &mut undefined.in_outputs);
        for (name, _) in undefined.chain(&mut self.validity) {
            if let Some(&new) = changed.get(name) {
                name.clone_from(new);
            }
        }
        for port in self.design.iter_mut().flat_map(|design| &mut design.ports) {
            if port.signals.iter().any(|signal| changed.contains_key(signal)) {
                port.fields.clear();
            }
        }
    }

    /// Records that a guard reads these signals, so that it matters whenever they are undefined.
    pub(crate) fn depend_on(&mut self, signals: &FxHashSet<&str>) {
        if let Some(Undefined { in_state, in_outputs, .. }) = &mut self.undefined {
            let read = in_outputs.iter().filter(|output| signals.contains(output.0.as_str()));
            *in_state = self.circuit.aig.any(read.map(|output| output.1).chain([*in_state]));
        }
    }

    /// For the signals that are bits of a structure, the source's names, such as `beat[1].valid`.
    pub(crate) fn fields(&self) -> FxHashMap<&str, &str> {
        let ports = self.design.iter().flat_map(|design| &design.ports);
        let pairs = ports.flat_map(|port| port.signals.iter().zip(&port.fields));
        pairs.map(|(signal, field)| (signal.as_str(), field.as_str())).collect()
    }

    /// The file name, or the name that it was built with.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What had to be assumed or left out in reading it. Show these to the user.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Those of the [`notes`](Self::notes) under which it may differ from what its source means.
    pub fn doubts(&self) -> &[String] {
        &self.doubts
    }
}

/// The name of a table's state. Latches after the table's own do not count.
pub(crate) fn state_name<'n>(names: &'n [String], state: &[bool]) -> Option<&'n String> {
    names.get(from_bits(&state[..bits_for(names.len()).min(state.len())]))
}
