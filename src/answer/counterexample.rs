//! A trace that cannot be matched, and why not.

use super::{Family, Subject};
use crate::model::{Letter, Run};

/// What a machine read and wrote, step by step.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct Trace {
    /// The input letters.
    pub input: Vec<Letter>,
    /// As many output letters.
    pub output: Vec<Letter>,
    /// For each step, those of the [inner signals](crate::Description::inner) that are high. It is
    /// empty if the guards name none, and in a trace that is only wanted or a match.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub inner: Vec<Letter>,
}

impl Trace {
    /// Whether the two have the same inputs and outputs.
    pub(crate) fn has_letters_of(&self, other: &Trace) -> bool {
        self.input == other.input && self.output == other.output
    }
}

/// A trace of whole rounds that has no equivalent. It has been replayed on its machine.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// The round length.
    pub k: usize,
    /// The permutation or direction that fails.
    pub subject: Subject,
    /// The trace, before any permutation is applied.
    pub trace: Trace,
    /// The trace that would have to be matched: `trace`, permuted if the subject says so.
    pub wanted: Trace,
    /// The first round, from 0, at which every attempt to match has failed.
    pub round: usize,
    /// What cannot be matched there.
    pub mismatch: Mismatch,
    /// A trace of the matching machine that keeps up until that round, and in it reads equivalent
    /// inputs: what happens instead.
    pub instead: Option<Trace>,
    /// If the machine has several start states: the name of the one used, or its latches that are
    /// high.
    pub start: Option<Letter>,
    /// If no k was given: counterexamples for every k, of which this is the shortest.
    pub family: Option<Family>,
    /// The run behind `trace`, with the latches and choices of the machine's own circuit.
    pub(crate) run: Run,
}

/// What the matching machine cannot do in a round.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mismatch {
    /// It allows no equivalent of the inputs.
    Inputs,
    /// It cannot write each of these output signals or letters just so many times.
    Counts(Vec<(String, usize)>),
    /// It can raise each output signal often enough, but not in the same combinations.
    Letters,
    /// It can match every round, but not with one reordering throughout.
    OneOrder,
    /// It can match every round, but only with inputs that are outside the assumption.
    Assumption,
    /// There is no match, but finding the simplest cause would have taken too long.
    Unexplained,
}
