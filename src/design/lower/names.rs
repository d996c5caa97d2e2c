//! The source's names for nets.

use super::netlist::Netlist;
use super::part::NamedWire;
use crate::design::{Elaborated, Label};
use itertools::Itertools;
use roundsym_parsers::rtlil::Bit;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub(super) struct Names<'n, 'm> {
    netlist: &'n Netlist<'m>,
    labels: Option<&'m FxHashMap<u32, Arc<Label>>>,
    /// For each source of copies, the copy with the best name: a port's, or else the shortest.
    best: FxHashMap<Bit, Bit>,
}

impl<'n, 'm> Names<'n, 'm> {
    pub fn of(netlist: &'n Netlist<'m>, design: &'m Elaborated) -> Self {
        let wires = netlist.part.wires.iter();
        let wires = wires.sorted_by_key(|named| (!named.is_port, named.name.len(), named.name));
        let bits = wires.rev().flat_map(|named| named.wire.bits());
        let best = bits.map(|bit| (netlist.source(bit), bit)).collect();
        Self { netlist, labels: design.labels.as_ref(), best }
    }

    /// The wire to name `bit` by, and the position in it: its own, if the source has that.
    fn wire(&self, bit: Bit) -> Option<(&'m NamedWire<'m>, u32)> {
        let in_wire = |bit: Bit| {
            let Bit::Net(net) = bit else { return None };
            self.netlist.part.wire_of(net)
        };
        in_wire(bit).or_else(|| {
            let source = Some(self.netlist.source(bit)).filter(|bit| matches!(bit, Bit::Net(_)));
            in_wire(*self.best.get(&source?)?)
        })
    }

    pub fn has(&self, bit: Bit) -> bool {
        self.wire(bit).is_some()
    }

    /// The name in the netlist. A word of an array is a bus of its own, as in `queue[2][0]`.
    pub fn get(&self, bit: Bit) -> Option<String> {
        let (named, position) = self.wire(bit)?;
        let array = named.declared.filter(|_| !named.is_port);
        Some(match array.and_then(|declared| declared.array_bit(position)) {
            Some(indices) => format!("{}{indices}", named.name),
            None => named.wire.bit_name(named.name, position),
        })
    }

    /// What selects `bit` in the source, if its type is known.
    pub fn path(&self, bit: Bit) -> Option<String> {
        let (named, position) = self.wire(bit)?;
        let declared = named.declared?;
        Some(format!("{}{}", named.name, declared.path(position)))
    }

    /// Whether only the labels mean something to the user.
    pub fn is_generated(&self) -> bool {
        self.labels.is_some()
    }

    /// The name and the initial value of `bit` in the source of a generated netlist.
    pub fn label(&self, bit: Bit) -> Option<(&'m str, Option<bool>)> {
        let (named, position) = self.wire(bit)?;
        let label = self.labels?.get(&(named.wire.first_net + position))?;
        Some((self.netlist.part.own_name(&label.name), label.initial))
    }

    /// For a message: the wire that has `bit`.
    pub fn wire_name(&self, bit: Bit) -> Option<&'m str> {
        match self.is_generated() {
            true => self.label(bit).map(|label| label.0),
            false => self.wire(bit).map(|(named, _)| named.name),
        }
    }

    /// For a message.
    pub fn quoted(&self, bit: Bit) -> String {
        let name = match self.is_generated() {
            true => self.input(bit).or_else(|| self.wire_name(bit)).map(str::to_owned),
            false => {
                self.wire(bit).map(|(named, position)| named.wire.bit_name(named.name, position))
            }
        };
        name.map_or_else(|| "an unnamed signal".to_owned(), |name| format!("`{name}`"))
    }

    /// The input that `bit` is a copy of. Its label would be that of a signal outside an instance.
    fn input(&self, bit: Bit) -> Option<&'m str> {
        let source = self.netlist.source(bit);
        let inputs = self.netlist.part.ports.iter().filter(|port| port.record.is_input);
        let mut signals = inputs.flat_map(|port| port.record.signals.iter().zip(&port.bits));
        signals.find(|signal| *signal.1 == source).map(|signal| signal.0.as_str())
    }
}
