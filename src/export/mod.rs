//! Writes machines and evidence in other tools' formats.

pub(crate) mod aiger;
