//! Builds guards into a problem's circuit.

mod comparison;
mod condition;
mod history;
mod lowering;
mod numbering;
mod scope;
mod signals;

pub(super) use condition::Condition;
pub(super) use lowering::Lowering;
pub(super) use numbering::{ports_of_handshake, ports_of_promise};
pub(super) use scope::{Bit, Scope};
