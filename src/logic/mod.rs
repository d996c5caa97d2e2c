//! Boolean functions as and-inverter graphs, and a SAT solver for them. Knows no machine.

mod aig;
mod arithmetic;
mod cone_sat;
mod sat;
mod sweep;

pub(crate) use aig::{Aig, Formula, Lit};
pub(crate) use arithmetic::{bits_for, from_bits, mix, to_bits};
pub(crate) use cone_sat::{Call, ClauseId, ConeSat, EVERY_FRAME};
pub(crate) use sat::Sat;
pub(crate) use sweep::lanes_of_all_densities;

/// A letter, a state or a choice. Numbers have their lowest bit first.
pub(crate) type Bits = Vec<bool>;
