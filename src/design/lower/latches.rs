//! Makes latches of the registers in a cone: their names, their order and their initial values.

use super::cone::Cone;
use super::names::Names;
use super::netlist::Netlist;
use crate::logic::Lit;
use crate::model::{Circuit, Symbol};
use itertools::Itertools;
use roundsym_parsers::rtlil::Bit;
use rustc_hash::FxHashMap;

struct Latch {
    name: Option<String>,
    initial: Option<bool>,
    visible: Bit,
    leaf: Lit,
    next: Lit,
}

/// Adds the latches, sorted by register and bit. Binds their leaves, and returns their next values
/// in the cone.
pub(super) fn add_all(
    circuit: &mut Circuit,
    cone: &Cone,
    netlist: &Netlist,
    names: &Names,
    bindings: &mut Vec<(Lit, Lit)>,
) -> Vec<Lit> {
    let initial = initial_values(netlist);
    let latch = |&(number, leaf, next): &(usize, Lit, Lit)| {
        let register = &netlist.registers[number];
        let visible = register.visible;
        let name = register.name.clone().or_else(|| names.get(visible));
        let initial = register.initial.or_else(|| initial.get(&netlist.source(visible)).copied());
        Latch { name, initial, visible, leaf, next }
    };
    let mut latches = cone.registers.iter().map(latch).collect_vec();
    sort(&mut latches);
    for (position, latch) in latches.iter_mut().enumerate() {
        if names.is_generated() {
            let label = names.label(latch.visible);
            latch.name = label.map(|label| label.0.to_owned());
            latch.initial = latch.initial.or(label.and_then(|label| label.1));
        }
        latch.name.get_or_insert_with(|| format!("unnamed[{position}]"));
    }
    if names.is_generated() {
        sort(&mut latches);
    }
    let add = |latch: Latch| {
        bindings
            .push((latch.leaf, circuit.add_latch(latch.name.unwrap_or_default(), latch.initial)));
        latch.next
    };
    latches.into_iter().map(add).collect()
}

fn sort(latches: &mut [Latch]) {
    latches.sort_by_cached_key(|Latch { name, .. }| {
        let port = name.as_ref().and_then(|name| Symbol::new(name).port);
        (name.is_none(), port.map(|port| (port.family, port.process)), name.clone())
    });
}

/// By the nets that the wires are copies of.
fn initial_values(netlist: &Netlist) -> FxHashMap<Bit, bool> {
    let wires = netlist.part.module.wires.iter();
    let values = wires.flat_map(|wire| wire.bits().zip(wire.attributes.bits("init")));
    let known = values.filter_map(|(bit, value)| match *value {
        Bit::Known(value) => Some((netlist.source(bit), value)),
        _ => None,
    });
    known.collect()
}
