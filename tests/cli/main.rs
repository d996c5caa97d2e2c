//! The command line, end to end.

mod aiger;
mod buses;
#[cfg(target_os = "linux")]
mod children;
mod differential;
mod differential_vhdl;
mod evidence;
mod fairness;
mod file_lists;
mod files;
mod groupings;
mod guards;
mod guesses;
mod hints;
mod inference;
mod interfaces;
mod library;
mod limits;
mod manual;
mod masters;
mod mutants;
mod progress;
mod projects;
mod readers;
mod released;
mod reports;
mod scan;
mod simulation;
mod sources;
mod support;
mod testbench;
mod verilog;
mod vhdl;
mod wiring;
mod yosys_versions;
