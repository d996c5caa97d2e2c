//! The source's names for nets.

use super::super::types::Types;
use super::netlist::{Netlist, bits_of};
use itertools::Itertools;
use roundsym_parsers::rtlil::{Bit, Wire};
use rustc_hash::FxHashMap;

/// A name without the backslash that marks it as the source's.
pub(super) fn plain(name: &str) -> &str {
    name.strip_prefix('\\').unwrap_or(name)
}

pub(super) fn is_public(wire: &Wire) -> bool {
    wire.name.starts_with('\\')
}

/// The name of a bit of a vector, with its index as declared.
pub(super) fn bit_name(wire: &Wire, position: u32) -> String {
    if wire.width == 1 && wire.offset == 0 {
        return plain(wire.name).to_owned();
    }
    let from_offset = if wire.upto { wire.width - 1 - position } else { position };
    format!("{}[{}]", plain(wire.name), wire.offset + i64::from(from_offset))
}

pub(super) struct Names<'n, 'm> {
    netlist: &'n Netlist<'m>,
    /// For each source of copies, the copy with the best name: a port's, or else the shortest.
    best: FxHashMap<Bit, Bit>,
}

impl<'n, 'm> Names<'n, 'm> {
    pub fn of(netlist: &'n Netlist<'m>) -> Self {
        let wires = netlist.module.wires.iter().filter(|wire| is_public(wire));
        let wires = wires.sorted_by_key(|wire| (wire.port.is_none(), wire.name.len(), wire.name));
        let best = wires.rev().flat_map(bits_of).map(|bit| (netlist.source(bit), bit)).collect();
        Self { netlist, best }
    }

    /// The wire to name `bit` by, and the position in it: its own, if the source has that.
    pub fn wire(&self, bit: Bit) -> Option<(&'m Wire<'m>, u32)> {
        let in_wire = |bit: Bit| {
            let Bit::Net(net) = bit else { return None };
            self.netlist
                .wire_of(net)
                .filter(|wire| is_public(wire))
                .map(|wire| (wire, net - wire.first_net))
        };
        let source = Some(self.netlist.source(bit)).filter(|source| matches!(source, Bit::Net(_)));
        in_wire(bit).or_else(|| in_wire(*self.best.get(&source?)?))
    }

    /// A word of an array is a bus of its own, as in `queue[2][0]`.
    pub fn get(&self, bit: Bit, types: &Types) -> Option<String> {
        let (wire, position) = self.wire(bit)?;
        let in_array =
            types.get(plain(wire.name)).and_then(|declared| declared.array_bit(position));
        let in_array = in_array.filter(|_| wire.port.is_none());
        Some(in_array.map_or_else(
            || bit_name(wire, position),
            |indices| format!("{}{indices}", plain(wire.name)),
        ))
    }

    /// What selects `bit` in the source, if its type is known.
    pub fn path(&self, bit: Bit, types: &Types) -> Option<String> {
        let (wire, position) = self.wire(bit)?;
        Some(format!("{}{}", plain(wire.name), types.get(plain(wire.name))?.path(position)))
    }

    /// For a message.
    pub fn quoted(&self, bit: Bit) -> String {
        let name = self.wire(bit).map(|(wire, position)| bit_name(wire, position));
        name.map_or_else(|| "an unnamed signal".to_owned(), |name| format!("`{name}`"))
    }
}
