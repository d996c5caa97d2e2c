//! Writes machines and evidence in other tools' formats.

pub(crate) mod aiger;
mod assertions;
mod dot;
mod format;
mod guards;
mod hoa;
mod rsm;
mod states;
mod stimulus;
mod testbench;
mod vcd;
mod witness;

pub use format::Format;
