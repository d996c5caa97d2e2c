//! A circuit that stands for a design, or for as much of it as a question needs.

use super::{Notes, Rtl};
use crate::logic::{Lit, bits_for, from_bits};
use crate::model::Circuit;

/// It has the design's inputs and outputs, and no option has been applied to it.
#[derive(Clone, Debug)]
pub(crate) struct Extract {
    /// The file name, or whatever else messages should call it.
    pub name: String,
    /// The format that it was read from, as people call it: `AIGER`, `HOA`.
    pub format: &'static str,
    pub circuit: Circuit,
    pub notes: Notes,
    /// Where values that were read as 0 are undefined in the source.
    pub undefined: Option<Undefined>,
    /// Assertions, and AIGER's bad-state signals. They are literals of `circuit`.
    pub bad_states: Vec<(String, Lit)>,
    /// The calls of `$finish`, `$error` and the like, each as a message names it, and when it runs.
    pub halts: Vec<(String, Lit)>,
    /// AIGER's fairness constraints, which are literals of `circuit` too.
    pub fairness: Vec<(String, Lit)>,
    /// One for each bit that was wanted, in that order.
    pub probes: Vec<Probe>,
    /// For an instance: the inputs that are constant where it sits, with their values.
    pub constants: Vec<(String, bool)>,
    pub table: Option<Table>,
    pub rtl: Option<Rtl>,
}

/// An inner bit of a design, in literals of the circuit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe {
    pub value: Lit,
    /// When a simulator would have an `x` there.
    pub undefined: Lit,
}

/// Conditions under which a simulator would have an `x`.
#[derive(Clone, Debug)]
pub(crate) struct Undefined {
    pub note: String,
    /// In a next state, a constraint or anything else that cannot be masked.
    pub in_state: Lit,
    pub in_outputs: Vec<(String, Lit)>,
}

/// What is known of a circuit that merely codes a table of states.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// The latches hold a position in this list, in binary.
    pub state_names: Vec<String>,
    /// For a Moore machine: the labels of its start states, sorted. No trace begins with them.
    pub start_labels: Vec<String>,
}

impl Extract {
    pub fn new(name: impl Into<String>, format: &'static str, circuit: Circuit) -> Self {
        Self {
            name: name.into(),
            format,
            circuit,
            notes: Notes::default(),
            undefined: None,
            bad_states: Vec::new(),
            halts: Vec::new(),
            fairness: Vec::new(),
            probes: Vec::new(),
            constants: Vec::new(),
            table: None,
            rtl: None,
        }
    }

    pub fn state_names(&self) -> Option<&[String]> {
        self.table.as_ref().map(|table| &table.state_names[..])
    }

    /// For a table: records the labels of its start states.
    pub fn with_start_labels(mut self, labels: Vec<String>) -> Self {
        if let Some(table) = &mut self.table {
            table.start_labels = labels;
        }
        self
    }
}

impl Undefined {
    pub fn literals(&mut self) -> impl Iterator<Item = &mut Lit> {
        self.in_outputs.iter_mut().map(|output| &mut output.1).chain([&mut self.in_state])
    }
}

/// The name of a table's state. Latches after the table's own do not count.
pub(crate) fn state_name<'n>(names: &'n [String], state: &[bool]) -> Option<&'n String> {
    names.get(from_bits(&state[..bits_for(names.len()).min(state.len())]))
}
