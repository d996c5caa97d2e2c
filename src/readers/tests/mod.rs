//! What a design knows of its source. These are no tests of the command line, as names and probes
//! are not public.

mod verilog;
mod vhdl;

use crate::budget::Budget;
use crate::design::{Design, Extract, Instance, Wanted};
use crate::error::Result;
use crate::readers::VerilogOptions;
use itertools::Itertools;
use std::sync::Arc;

/// The source is gone before any question is asked.
fn read(name: &str, text: &str) -> Design {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    Design::read(folder.path().join(name), &VerilogOptions::default(), &Budget::default()).unwrap()
}

#[track_caller]
fn probing(design: &Design, paths: &[&str]) -> Result<Arc<Extract>> {
    let bits =
        paths.iter().flat_map(|path| design.bus(path).unwrap_or_else(|| panic!("{path}")).bits);
    design.extract(
        &Wanted { bits: bits.collect(), every_register: false, is_passive: false },
        &Budget::default(),
    )
}

#[track_caller]
fn alone(design: &Design, path: &str) -> Result<Arc<Extract>> {
    probing(&design.instance(path).unwrap(), &[])
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T>, cause: &str) {
    let error = outcome.unwrap_err();
    assert!(error.message().contains(cause), "{error}");
}

/// The paths of the bits of a bus, least significant first.
#[track_caller]
fn bits(design: &Design, path: &str) -> String {
    design.bus(path).unwrap().bits.into_iter().map(|bit| design.bit_path(bit)).join(" ")
}

#[track_caller]
fn members(design: &Design, path: &str) -> String {
    design
        .bus(path)
        .unwrap()
        .members
        .iter()
        .map(|(name, value)| format!("{name}={value}"))
        .join(" ")
}

/// For each instance its path, module, parameters and line.
fn outline(tree: &Instance) -> Vec<String> {
    let Instance { path, module, parameters, place, children } = tree;
    let parameters = parameters.iter().map(|(name, value)| format!("{name}={value}")).join(" ");
    let line = place.as_ref().unwrap().rsplit(':').next().unwrap();
    [format!("{path}: {module}({parameters}) {line}")]
        .into_iter()
        .chain(children.iter().flat_map(outline))
        .collect()
}

#[test]
fn a_design_can_be_shared_between_threads() {
    let design = read("wire.aag", "aag 1 1 0 1 0\n2\n2\n");
    let tree = std::thread::scope(|scope| scope.spawn(|| design.clone().tree()).join().unwrap());
    assert_refused(tree, "only Verilog and VHDL have instances");
}
