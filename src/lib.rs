//! Symmetry and simulation of transducers, up to reordering within rounds.

mod answer;
mod assumption;
mod budget;
mod builder;
mod certify;
mod checker;
mod error;
mod evidence;
mod existential;
mod export;
mod fairness;
mod fixed;
mod hardware;
mod import;
mod inference;
mod load;
mod logic;
mod model;
mod problem;
mod safety;
mod symbolic;
mod symmetry;
mod tuning;

pub use answer::{
    Amount, Argument, Cell, Checked, Counterexample, Fairness, Family, Figure, Group, GroupShape,
    Limit, Mapping, Measure, Method, Mismatch, PortFigures, Proof, Reordering, Segment, Subject,
    Trace, Unknown, Verdict, Worst,
};
pub use assumption::Assumption;
pub use budget::{Budget, Progress};
pub use builder::{MachineBuilder, Symbols, TableBuilder, Wire};
pub use certify::{Flaw, certify};
pub use checker::{Checker, FairnessQuestion, Question, Route, Survey};
pub use error::{Error, ErrorKind};
pub use export::Format;
pub use fixed::MethodName;
pub use hardware::{LoadOptions, Sample, Start, VerilogOptions};
pub use import::{load_word, parse_word};
pub use inference::Inference;
pub use model::{
    Description, Field, Letter, Machine, Member, Mode, Modes, Permutation, ProcessId, Side,
};
pub use safety::Engine;

/// Has `cargo test` run the code in the manual.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
