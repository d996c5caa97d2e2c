//! The command line, end to end.

mod aiger;
#[cfg(target_os = "linux")]
mod children;
mod evidence;
mod files;
mod limits;
mod manual;
mod reports;
mod simulation;
mod support;
mod verilog;
mod wiring;
