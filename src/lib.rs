//! Symmetry and simulation of transducers, up to reordering within rounds.

mod answer;
mod assumption;
mod budget;
mod builder;
mod certify;
mod checker;
mod claim;
mod design;
mod error;
mod evidence;
mod existential;
mod export;
mod fairness;
mod fixed;
mod hints;
mod import;
mod inference;
mod logic;
mod machine;
mod model;
mod names;
mod problem;
mod protocol;
mod readers;
mod report;
mod safety;
mod scan;
mod spec;
mod symbolic;
mod symmetry;
mod tuning;

pub use answer::{
    Amount, Argument, BusPromises, Cell, Checked, Condition, Counterexample, EndlessWait, Fairness,
    Family, Figure, Group, GroupShape, Limit, Mapping, Measure, Method, Mismatch, PortFigures,
    Proof, Reordering, Segment, Subject, Trace, UnkeptPromise, Unknown, Verdict, Worst,
};
pub use answer::{Policy, Scan, Scanned, Standing};
pub use assumption::Assumption;
pub use budget::{Budget, Progress};
pub use builder::{MachineBuilder, Symbols, TableBuilder, Wire};
pub use certify::{Flaw, certify};
pub use checker::{Checker, FairnessQuestion, Question, Route, Survey};
pub use design::{Design, Instance};
pub use error::{Error, ErrorKind};
pub use export::Format;
pub use fixed::MethodName;
pub use hints::Adviser;
pub use import::{load_word, parse_word};
pub use inference::Inference;
pub use machine::{Description, Field, Machine, Member, ProcessId, Side};
pub use model::{Letter, Mode, Modes, Permutation};
pub use protocol::protocols;
pub use readers::VerilogOptions;
pub use report::{Hint, Outcome, Report, Text, printable};
pub use safety::Engine;
pub use scan::ScanQuestion;
pub use spec::{Client, LoadOptions, Sample, Start};

/// Has `cargo test` run the code in the manual.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
