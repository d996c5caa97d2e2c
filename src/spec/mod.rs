//! The second stage: what the user says about a design.

mod options;
mod setting;

pub use options::{LoadOptions, Sample, Start};
pub(crate) use setting::Setting;
