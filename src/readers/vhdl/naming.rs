//! Names each bit of GHDL's netlist after the nearest signal of the source.

use super::cells::is_alias;
use super::declarations::Declarations;
use super::netlist::{Net, Netlist, PORT};
use crate::design::Label;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A net's number, and a position in the net.
type Bit = (usize, usize);

pub(super) struct Names<'n> {
    netlist: &'n Netlist,
    /// For each bit that is no mere copy of another, the signal nearest to it.
    owners: FxHashMap<Bit, Owner>,
}

struct Owner {
    label: Arc<Label>,
    /// How many other signals lie between.
    distance: usize,
}

/// Where the initial value of a signal is found. Synthesis keeps only one that the source spells out.
#[derive(Clone, Copy)]
enum Start {
    /// In the simulator's list of declarations.
    Listed,
    /// In its type. For the output of an instance, the list has the value of the signal outside.
    Leftmost,
    Unknown,
}

impl<'n> Names<'n> {
    pub fn of(netlist: &'n Netlist, declarations: &Declarations) -> Self {
        let mut names = Self { netlist, owners: FxHashMap::default() };
        let is_named =
            |name: &str| name.rsplit('.').next().is_some_and(|last| !last.starts_with('%'));
        let signals = netlist.cells.iter().filter(|cell| is_alias(cell) && is_named(&cell.name));
        // A variable goes before a signal or port that is assigned from it.
        let signals = signals.sorted_by_key(|cell| cell.kind == PORT).map(|cell| {
            let outputs = &netlist.instances[cell.instance].outputs;
            let start = match cell.kind.as_str() {
                PORT if outputs.iter().any(|port| port.1 == cell.output()) => Start::Leftmost,
                PORT => Start::Unknown,
                _ => Start::Listed,
            };
            (&cell.name, cell.output(), 0, start)
        });
        let inputs = netlist.top().inputs.iter().map(|(name, net)| (name, *net, 0, Start::Listed));
        let outputs =
            netlist.top().outputs.iter().map(|(name, net)| (name, *net, 1, Start::Listed));
        for (path, net, behind, start) in inputs.chain(signals).chain(outputs) {
            let declared = declarations.get(path, net.width);
            let bits = match declared {
                Some(declared) => {
                    // Only the netlist has the capitals of the top entity's ports.
                    let name = if path.contains('%') { &declared.name } else { path };
                    declared.shape.buses().iter().flat_map(|bus| bus.named(name)).collect_vec()
                }
                None => {
                    let name = declarations.source_path(path);
                    (0..net.width).map(|at| (format!("{name}.bit[{at}]"), at)).collect()
                }
            };
            let initial = match (declared, start) {
                (Some(declared), Start::Listed) => declared.initial.clone(),
                (Some(declared), Start::Leftmost) => declared.shape.leftmost(),
                _ => vec![None; net.width],
            };
            for (name, position) in bits {
                let (source, distance) = names.source((net.id, position));
                let initial = initial[position];
                let owner =
                    Owner { label: Label { name, initial }.into(), distance: distance + behind };
                if names.owners.get(&source).is_none_or(|other| owner.distance < other.distance) {
                    names.owners.insert(source, owner);
                }
            }
        }
        names
    }

    pub fn label(&self, bit: Bit) -> Option<&Arc<Label>> {
        self.owners.get(&self.source(bit).0).map(|owner| &owner.label)
    }

    /// The bit that `bit` is a copy of, and through how many signals.
    fn source(&self, mut bit: Bit) -> (Bit, usize) {
        let mut distance = 0;
        // Signals may copy each other in a ring.
        for _ in 0..self.netlist.cells.len() {
            let Some(cell) = self.netlist.driver(Net { id: bit.0, width: 0 }) else { break };
            let mut position = bit.1;
            let from = match cell.kind.as_str() {
                "$extract" => {
                    position += cell.parameter(0) as usize;
                    cell.input(0)
                }
                kind if kind.starts_with("$concat") => {
                    cell.inputs.iter().rev().flatten().copied().find(|part| {
                        position.checked_sub(part.width).map(|rest| position = rest).is_none()
                    })
                }
                _ if is_alias(cell) => {
                    distance += 1;
                    cell.input(0)
                }
                _ => None,
            };
            let Some(from) = from else { break };
            bit = (from.id, position);
        }
        (bit, distance)
    }
}
