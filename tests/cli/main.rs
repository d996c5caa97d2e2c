//! The command line, end to end.

mod aiger;
mod evidence;
mod files;
mod limits;
mod manual;
mod reports;
mod simulation;
mod support;
mod verilog;
mod wiring;
