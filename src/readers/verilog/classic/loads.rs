//! The old reader lets every assignment to a memory override its `$readmemh`. This moves each load
//! to where it stands in the source.

use crate::design::Places;
use crate::readers::verilog::failure::BETTER_READER;
use crate::readers::verilog::outline::Load;
use itertools::Itertools;
use roundsym_parsers::rtlil::{Bit, Cell, Module};

/// Returns a doubt for each memory whose order cannot be told.
pub(super) fn put_in_order(module: &mut Module, loads: &[Load], places: &Places) -> Vec<String> {
    let writes = module.cells.iter_mut().filter(|cell| cell.kind.starts_with("$meminit"));
    let mut writes = writes
        .into_group_map_by(|cell| cell.parameters.text("MEMID").unwrap_or_default().to_owned());
    let doubts = module.memories.iter().filter_map(|memory| {
        let name = memory.source_name()?.rsplit('.').next()?;
        let loads = loads.iter().filter(|load| load.memory == name).collect_vec();
        reorder(writes.remove(&*memory.name)?, &loads, places)
    });
    doubts.collect()
}

fn reorder(mut writes: Vec<&mut Cell>, loads: &[&Load], places: &Places) -> Option<String> {
    writes.sort_by_key(|cell| cell.parameters.number("PRIORITY"));
    // Only an assignment is enabled by a wire.
    let (assignments, loaded): (Vec<_>, Vec<_>) =
        writes.into_iter().partition(|cell| matches!(cell.pin("EN"), Bit::Net(_)));
    let first = loads.first().filter(|_| !assignments.is_empty() && !loaded.is_empty())?;
    let precedes = |cell: &Cell| {
        let own = places.find(cell.attributes.text("src"))?;
        let sides = loads.iter().map(|Load { place, .. }| {
            (place.file == own.file && place.line != own.line).then_some(own.line < place.line)
        });
        sides.reduce(|a, b| a.filter(|_| a == b))?
    };
    if assignments.iter().any(|cell| precedes(cell).is_none()) {
        let Load { place, memory } = first;
        return Some(format!(
            "{place}: every assignment to `{memory}` is taken to come after this load; {BETTER_READER}"
        ));
    }
    let (before, after): (Vec<_>, Vec<_>) =
        assignments.into_iter().partition(|cell| precedes(cell) == Some(true));
    for (priority, cell) in (0..).zip(before.into_iter().chain(loaded).chain(after)) {
        cell.parameters.set_number("PRIORITY", priority);
    }
    None
}
