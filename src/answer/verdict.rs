//! Verdicts, and what a `holds` or an `unknown` has to say for itself.

use super::{Counterexample, Trace};
use crate::model::{Modes, Permutation};
use std::fmt;

/// The answer to a question. `Holds` and `Fails` are proved.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It holds.
    Holds(Proof),
    /// It fails: at the given k, or else for every k.
    Fails(Box<Counterexample>),
    /// Neither was proved.
    Unknown(Unknown),
}

/// One of the simulations that make up a question.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// Each trace of the machine, permuted like this, is matched by the machine.
    Permutation(Permutation),
    /// Each trace of the left machine is matched by the right one.
    LeftByRight,
    /// Each trace of the right machine is matched by the left one.
    RightByLeft,
}

/// What was checked for a [`Verdict::Holds`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The round length: the given one, or else the least that works.
    pub k: usize,
    /// The assumption and the constraints allow no word of one or more whole rounds.
    pub vacuous: bool,
    /// Each permutation or direction.
    pub checks: Vec<Checked>,
}

/// One simulation that was proved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// Which one.
    pub subject: Subject,
    /// How.
    pub method: Method,
    /// The reordering, if a single one serves every round of every word.
    pub reordering: Option<Reordering>,
}

/// How a simulation was proved. Prints as a phrase that can follow "by".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The permutation closures of the two machines were compared.
    Counters,
    /// One reordering of the inputs serves every round.
    FixedReordering,
    /// The state tells which reordering serves.
    ReorderingByState,
    /// Every word is matched with the help of a set of reorderings.
    SetOfReorderings,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Method::Counters => "Parikh counters",
            Method::FixedReordering => "one fixed reordering",
            Method::ReorderingByState => "reorderings chosen by the state",
            Method::SetOfReorderings => "a set of reorderings",
        })
    }
}

/// How the rounds of the matching trace are arranged. Positions count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reordering {
    /// In step `t` the matching machine reads the input of step `input[t]`.
    pub input: Vec<usize>,
    /// In step `t` it writes the output of step `output[t]`. `None` if the outputs were compared by
    /// counting, as their order varies.
    pub output: Option<Vec<usize>>,
}

/// Why there is no verdict, and how far the check got.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unknown {
    /// What ran out.
    pub limit: Limit,
    /// The same in words, with what would help.
    pub reason: String,
    /// The methods that were tried, in words.
    pub tried: Vec<String>,
    /// In a search for k: every round length up to this one fails.
    pub fails_up_to: Option<usize>,
}

/// What ended a check early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Budget::timeout`](crate::Budget::timeout).
    Time,
    /// [`Budget::max_memory_mib`](crate::Budget::max_memory_mib).
    Memory,
    /// [`Budget::max_k`](crate::Budget::max_k).
    MaxK,
    /// [`Budget::cancel`](crate::Budget::cancel).
    Cancelled,
    /// The query is beyond every method, for instance too large for the BDD library.
    Method,
    /// It holds, but not in a way that a [`strict`](crate::Checker::strict) checker accepts.
    Strict,
}

/// The answer for one of the nine modes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cell {
    /// Which mode.
    pub modes: Modes,
    /// The verdict. If implied, its proof or counterexample is that of the other mode.
    pub verdict: Verdict,
    /// The mode that this answer follows from, unless it was checked itself.
    pub implied_by: Option<Modes>,
}

/// How one word is matched.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mapping {
    /// The first machine's trace on the word.
    pub given: Trace,
    /// The trace to be matched: `given`, permuted if the question has a permutation.
    pub wanted: Trace,
    /// The other machine's equivalent trace, or else the first round that has none, from 0.
    pub matched: Result<Trace, usize>,
}
