//! The file formats of roundsym, from bytes to syntax trees.
//!
//! Text passes through [`text::decode`] first. Trees and faults refer to places by byte offset in
//! the decoded text. No parser panics, recurses deeper than [`MAX_NESTING`], or allocates for what
//! a header merely claims.

pub mod aiger;
mod cursor;
pub mod cycles;
pub mod dot;
pub mod expression;
mod fault;
pub mod file_list;
mod formula;
pub mod guard;
pub mod hoa;
pub mod interface;
pub mod kiss2;
pub mod name;
pub mod number;
pub mod path;
pub mod profile;
pub mod rsm;
pub mod rtlil;
pub mod text;
pub mod verilog;
pub mod word;

pub use cursor::MAX_NESTING;
pub use fault::{Fault, Result, Spanned};
pub use formula::Formula;
