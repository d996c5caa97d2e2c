//! Arbiters at any number of ports, as AIGER. The benchmark uses these too.

mod counter;
mod families;
mod netlist;
mod priority;
mod slotted;
pub mod streams;

pub use counter::{Encoding, slot_counter, width_for};
pub use families::{FAMILIES, Family};
pub use netlist::{Netlist, Wire};
