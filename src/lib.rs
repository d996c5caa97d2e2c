//! Symmetry and simulation of transducers, up to reordering within rounds.

mod answer;
mod assumption;
mod budget;
mod error;
mod export;
mod import;
mod logic;
mod model;
mod symbolic;

pub use answer::{
    Argument, Cell, Checked, Counterexample, Family, Group, GroupShape, Limit, Mapping, Method,
    Mismatch, Proof, Reordering, Segment, Subject, Trace, Unknown, Verdict,
};
pub use assumption::Assumption;
pub use budget::{Budget, Progress};
pub use error::{Error, ErrorKind};
pub use import::{load_word, parse_word};
pub use model::{Letter, Machine, Mode, Modes, Permutation};
