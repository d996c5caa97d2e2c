//! The share of a flat netlist that belongs to the top or to one instance, under that one's names.

use super::drivers::{Drivers, Item, nets};
use super::{memories, ownership, properties};
use crate::design::hierarchy::below;
use crate::design::{Condition, Elaborated, Port, Type};
use crate::names::select;
use itertools::Itertools;
use roundsym_parsers::rtlil::{Bit, Cell, Module, Process, Signal, Wire};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Part<'m> {
    /// The whole netlist, whose numbers of nets stay.
    pub module: &'m Module,
    path: &'m str,
    pub ports: &'m [Port],
    /// Those that the source names, ascending by their nets.
    pub wires: Vec<NamedWire<'m>>,
    pub memories: Vec<(&'m Wire, &'m str)>,
    pub cells: Vec<&'m Cell>,
    pub processes: Vec<&'m Process>,
    pub connections: Vec<&'m (Signal, Signal)>,
    pub conditions: Vec<&'m Condition>,
    /// The nets through which the rest of the design reaches in.
    pub cuts: Vec<(u32, Cut)>,
    /// The inputs that the user says are one clock. The first stands for all.
    pub clocks: Vec<Bit>,
}

pub(super) struct NamedWire<'m> {
    pub wire: &'m Wire,
    pub name: &'m str,
    pub declared: Option<&'m Type>,
    pub is_port: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Cut {
    Input,
    /// An input with several drivers, one of which may be inside.
    Contested,
    /// It is reached by a hierarchical name.
    Outside,
}

impl<'m> Part<'m> {
    /// `ports` are those of `scope`.
    pub fn of(design: &'m Elaborated, scope: usize, ports: &'m [Port]) -> Self {
        let (module, path) = (&design.module, &*design.hierarchy.scopes()[scope].path);
        let memories = module.memories.iter().filter_map(|memory| {
            Some((memory, below(path, memory.source_name().unwrap_or(&memory.name))?))
        });
        let conditions = design.conditions.iter();
        let mut part = Self {
            module,
            path,
            ports,
            wires: Vec::new(),
            memories: memories.collect(),
            cells: Vec::new(),
            processes: Vec::new(),
            connections: Vec::new(),
            conditions: conditions.filter(|one| design.applies(&one.reach, scope)).collect(),
            cuts: Vec::new(),
            clocks: selected_inputs(ports, &design.same_clocks),
        };
        if scope == 0 {
            part.take_all(design);
        } else {
            part.take_wires(design, scope);
            part.take_logic(design, scope);
        }
        part
    }

    /// The name within the part for a path from the top.
    pub fn own_name(&self, path: &'m str) -> &'m str {
        below(self.path, path).unwrap_or(path)
    }

    /// The named wire that has `net`, and the position in it.
    pub fn wire_of(&self, net: u32) -> Option<(&NamedWire<'m>, u32)> {
        let after =
            self.wires.partition_point(|named| named.wire.first_net + named.wire.width <= net);
        let named = self.wires.get(after)?;
        Some((named, net.checked_sub(named.wire.first_net)?))
    }

    fn take_all(&mut self, design: &'m Elaborated) {
        let module = self.module;
        self.wires.extend(module.wires.iter().zip(&design.wires).filter_map(|(wire, origin)| {
            let (declared, is_port) = (origin.declared.as_deref(), wire.port.is_some());
            Some(NamedWire { wire, name: wire.source_name()?, declared, is_port })
        }));
        self.cells.extend(&module.cells);
        self.processes.extend(&module.processes);
        self.connections.extend(&module.connections);
    }

    /// The wire of a port may be declared outside, in an interface.
    fn take_wires(&mut self, design: &'m Elaborated, scope: usize) {
        let wire_of = |port: &Port| self.module.wire_of(nets(&port.bits).next()?);
        let ports: FxHashMap<usize, &'m str> = self
            .ports
            .iter()
            .filter_map(|port| Some((wire_of(port)?, &*port.record.name)))
            .collect();
        for (at, (wire, origin)) in self.module.wires.iter().zip(&design.wires).enumerate() {
            let port = ports.get(&at).copied();
            let is_inside = origin.scope.is_some_and(|owner| design.hierarchy.holds(scope, owner));
            let own = wire.source_name().filter(|_| is_inside).map(|path| self.own_name(path));
            if let Some(name) = port.or(own) {
                let declared = origin.declared.as_deref();
                self.wires.push(NamedWire { wire, name, declared, is_port: port.is_some() });
            }
        }
    }

    /// Walks back from its wires, memories and properties, as far as its inputs.
    fn take_logic(&mut self, design: &Elaborated, scope: usize) {
        let (module, drivers) = (self.module, Drivers::of(self.module));
        let mut is_seen = vec![false; module.net_count as usize];
        let inputs = self.ports.iter().filter(|port| port.record.is_input);
        for net in nets(inputs.flat_map(|port| &port.bits)) {
            is_seen[net as usize] = true;
            self.cuts
                .push((net, if drivers.is_contested(net) { Cut::Contested } else { Cut::Input }));
        }
        let own_memories: FxHashSet<&str> = self.memories.iter().map(|own| &*own.0.name).collect();
        let is_of_own_memory = |cell: &Cell| {
            cell.parameters.text("MEMID").is_some_and(|name| own_memories.contains(name))
        };
        let unwired = module.cells.iter().enumerate().filter(|&(at, cell)| {
            is_of_own_memory(cell)
                || properties::KINDS.contains(&&*cell.kind)
                    && ownership::is_within(design, &drivers, at, scope)
        });
        let mut items: FxHashSet<Item> = unwired.map(|(at, _)| Item::Cell(at)).collect();
        let mut open = items.iter().flat_map(|&item| drivers.read_by(item)).collect_vec();
        open.extend(
            self.wires
                .iter()
                .flat_map(|named| (0..named.wire.width).map(|bit| named.wire.first_net + bit)),
        );
        while let Some(net) = open.pop() {
            if std::mem::replace(&mut is_seen[net as usize], true) {
                continue;
            }
            let is_named =
                module.wire_of(net).is_some_and(|wire| design.wires[wire].scope.is_some());
            let is_from_other_memory = drivers.of_net(net).any(|item| {
                matches!(item, Item::Cell(at) if memories::KINDS.contains(&&*module.cells[at].kind) && !is_of_own_memory(&module.cells[at]))
            });
            if is_named && self.wire_of(net).is_none() || is_from_other_memory {
                self.cuts.push((net, Cut::Outside));
                continue;
            }
            for item in drivers.of_net(net).filter(|&item| items.insert(item)) {
                open.extend(drivers.read_by(item));
            }
        }
        for item in items.into_iter().sorted() {
            match item {
                Item::Cell(at) => self.cells.push(&module.cells[at]),
                Item::Process(at) => self.processes.push(&module.processes[at]),
                Item::Connection(at) => self.connections.push(&module.connections[at]),
            }
        }
    }
}

fn selected_inputs(ports: &[Port], patterns: &[String]) -> Vec<Bit> {
    let inputs = ports.iter().filter(|port| port.record.is_input);
    let (names, bits): (Vec<&str>, Vec<Bit>) = inputs
        .flat_map(|port| {
            port.record.signals.iter().map(String::as_str).zip(port.bits.iter().copied())
        })
        .unzip();
    let selected = patterns.iter().flat_map(|pattern| select(pattern, &names));
    selected.sorted().dedup().map(|at| bits[at]).collect()
}
