//! The one form that every machine takes, whatever file it came from.

mod alphabet;
mod circuit;
mod derived;
mod machine;
mod mode;
mod permutation;
mod processes;
mod query;
mod simulator;
mod unify;

pub use alphabet::Letter;
pub(crate) use alphabet::{Alphabet, IdBus, Port, Symbol, listing};
pub(crate) use circuit::{Circuit, Latch, Step};
pub(crate) use derived::Unrolled;
pub use machine::Machine;
pub use mode::{Mode, Modes};
pub use permutation::Permutation;
pub(crate) use processes::processes;
pub(crate) use query::Query;
pub(crate) use simulator::{Run, Simulator, broadcast, lane};
pub(crate) use unify::unify;
