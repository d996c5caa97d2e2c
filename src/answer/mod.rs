//! The answers to questions, in the user's own names. Plain data.

mod counterexample;
mod fairness;
mod family;
mod group;
mod scan;
mod verdict;

pub use counterexample::{Counterexample, Mismatch, Trace};
pub use fairness::{
    Amount, BusPromises, Condition, EndlessWait, Fairness, Figure, Measure, PortFigures,
    UnkeptPromise, Worst,
};
pub use family::{Argument, Family, Segment};
pub use group::{Group, GroupShape};
pub use scan::{Policy, Scan, Scanned, Standing};
pub use verdict::{
    Cell, Checked, Limit, Mapping, Method, Proof, Reordering, Subject, Unknown, Verdict,
};
