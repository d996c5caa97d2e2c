//! Building machines in memory.

mod gates;
mod table;

pub use gates::{MachineBuilder, Wire};
pub use table::{Symbols, TableBuilder};
