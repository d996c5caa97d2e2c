//! A circuit together with what its users need to know about where it came from.

use super::Circuit;
use crate::logic::Lit;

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
    /// For a table of states: the latches hold a position in this list, in binary.
    pub(crate) state_names: Option<Vec<String>>,
    /// AIGER's bad-state signals. They refer to the circuit as it was read.
    pub(crate) bad_states: Vec<(String, Lit)>,
    /// Every reachable state counts as a start state. Each question computes them, on its budget.
    pub(crate) starts_anywhere: bool,
}

impl Machine {
    pub(crate) fn new(name: impl Into<String>, format: &'static str, circuit: Circuit) -> Self {
        Self {
            name: name.into(),
            format,
            circuit,
            notes: Vec::new(),
            state_names: None,
            bad_states: Vec::new(),
            starts_anywhere: false,
        }
    }

    /// The file name, or the name that it was built with.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What had to be assumed or left out in reading it. Show these to the user.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
