//! The definitions of simulation and symmetry by rounds, decided by listing states and letters.
//!
//! Nothing here calls the engine: its types serve only as plain data. The answers are exact for
//! words of any length, by a subset construction over rounds.

mod alphabet;
mod audit;
mod expression;
mod inclusion;
mod matching;
mod permutations;
mod problem;
mod rounds;
mod table;

pub use alphabet::{Alphabet, Code, IdBus};
pub use audit::Audit;
pub use expression::Expression;
pub use inclusion::first_failure;
pub use matching::{equivalent, reach};
pub use permutations::{all_permutations, generated};
pub use problem::{Ask, Problem};
pub use table::{Edge, Table, Word};
