//! The one form that every machine takes, whatever file it came from.

mod alphabet;
mod circuit;
mod derived;
mod mode;
mod moods;
mod permutation;
mod processes;
mod query;
mod simulator;
mod slices;
#[cfg(test)]
pub(crate) mod specimens;
mod unify;
mod walks;

pub use alphabet::Letter;
pub(crate) use alphabet::{Alphabet, IdBus, Port, Symbol, listing};
pub(crate) use circuit::{Circuit, Latch, Step};
pub use mode::{Mode, Modes};
pub(crate) use moods::{Habits, Moods};
pub use permutation::Permutation;
pub(crate) use processes::{Grouping, bus_name, named_processes, processes};
pub(crate) use query::Query;
pub(crate) use simulator::{Run, Simulator, broadcast, lane};
pub(crate) use slices::Slices;
pub(crate) use unify::unify;
pub(crate) use walks::Walks;
