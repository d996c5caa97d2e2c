//! Tells which instance an `assume` or an `assert` stands in. A flat netlist says so only for
//! those with a label.

use super::drivers::{Drivers, Item};
use crate::design::Elaborated;
use crate::design::hierarchy::below;
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// Whether the property in the cell at `position` surely stands in or below `scope`.
pub(super) fn is_within(
    design: &Elaborated,
    drivers: &Drivers,
    position: usize,
    scope: usize,
) -> bool {
    let (cell, hierarchy) = (&design.module.cells[position], &design.hierarchy);
    let scopes = hierarchy.scopes();
    if let Some(label) = cell.name.strip_prefix('\\') {
        return below(&scopes[scope].path, label).is_some();
    }
    // Its place gives the module, and the wires that it reads give the instance of that.
    let place = design.places.find(cell.attributes.text("src"));
    let has_its_text = |&candidate: &usize| {
        let Some(place) = &place else { return true };
        let mut extents = design.extents.get(&scopes[candidate].module).into_iter().flatten();
        extents.any(|(first, last)| {
            first.file == place.file && (first.line..=last.line).contains(&place.line)
        })
    };
    let mut owners =
        scopes_read(design, drivers, position).into_iter().filter(has_its_text).collect_vec();
    if owners.is_empty() {
        owners.extend((0..scopes.len()).filter(has_its_text));
    }
    // In doubt it is left out, which only adds traces.
    !owners.is_empty() && owners.into_iter().all(|owner| hierarchy.holds(scope, owner))
}

/// The scopes of the named wires that the cell at `position` reads through unnamed ones.
fn scopes_read(design: &Elaborated, drivers: &Drivers, position: usize) -> FxHashSet<usize> {
    let (mut scopes, mut seen) = (FxHashSet::default(), FxHashSet::default());
    let mut open = vec![Item::Cell(position)];
    while let Some(item) = open.pop() {
        for net in drivers.read_by(item) {
            match design.module.wire_of(net).and_then(|wire| design.wires[wire].scope) {
                Some(scope) => scopes.extend([scope]),
                None => open.extend(drivers.of_net(net).filter(|&driver| seen.insert(driver))),
            }
        }
    }
    scopes
}
