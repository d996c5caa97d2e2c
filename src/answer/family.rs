//! Counterexamples for infinitely many round lengths at once.

use super::Trace;

/// A counterexample for each round length `base + j * period`, where `period` divides `base`.
///
/// That refutes every k: if k worked, so would its multiples, and some of those are of this form.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Family {
    /// The length of a round without its repeated segments.
    pub base: usize,
    /// The total length of each round's repeated segments.
    pub period: usize,
    /// The rounds of the trace, before any permutation is applied.
    pub rounds: Vec<Vec<Segment>>,
    /// How it was shown that no member has a match.
    pub argument: Argument,
}

/// A stretch of a round.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Segment {
    /// Its steps.
    pub trace: Trace,
    /// Whether it occurs `j` times instead of once.
    pub repeated: bool,
}

/// How a [`Family`] was proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Argument {
    /// Counting up to a cap was enough.
    FiniteState,
    /// An SMT solver refuted a Presburger formula.
    Presburger,
}

impl Family {
    /// The counterexample for rounds of length `base + j * period`.
    pub fn instance(&self, j: usize) -> Trace {
        let mut whole = Trace::default();
        for segment in self.rounds.iter().flatten() {
            for _ in 0..if segment.repeated { j } else { 1 } {
                whole.input.extend_from_slice(&segment.trace.input);
                whole.output.extend_from_slice(&segment.trace.output);
            }
        }
        whole
    }
}
