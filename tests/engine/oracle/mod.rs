//! The definitions of simulation and symmetry by rounds, decided by listing states and letters.
//!
//! Nothing here calls the engine: its types serve only as plain data. The answers are exact for
//! words of any length, by a subset construction over rounds.

mod alphabet;
mod audit;
mod endless;
mod expression;
mod fairness;
mod inclusion;
mod interface;
mod matching;
mod permutations;
mod problem;
mod rounds;
mod table;

pub use alphabet::{Alphabet, Code, IdBus, port};
pub use audit::Audit;
pub use expression::Expression;
pub use fairness::Arbiter;
pub use inclusion::first_failure;
pub use interface::{Guard, Interface};
pub use matching::{equivalent, reach};
pub use permutations::{all_permutations, generated};
pub use problem::{Ask, Problem};
pub use table::{Edge, Table, Word};

/// How the message of a panic ends if a case is merely beyond the oracle.
pub const TOO_LARGE: &str = "too large for the oracle";

/// Listing is exponential, and one case in some hundreds would take hours.
fn give_up_if(is_too_large: bool) {
    if is_too_large {
        std::panic::resume_unwind(Box::new(TOO_LARGE));
    }
}
