//! Gives the machine that was read from the translation the names of the VHDL source.

use super::cells::is_alias;
use super::declarations::Declarations;
use super::netlist::{Net, Netlist, PORT};
use super::translation::{Output, Translation};
use crate::design::Extract;
use crate::model::{Alphabet, Circuit, Symbol};
use itertools::Itertools;
use regex::{Captures, Regex};
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// A net's number, and a position in the net.
type Bit = (usize, usize);

pub(super) struct Names<'n> {
    netlist: &'n Netlist,
    translation: &'n Translation,
    /// For each bit that is no mere copy of another, the signal nearest to it.
    owners: FxHashMap<Bit, Owner>,
}

struct Owner {
    name: String,
    initial: Option<bool>,
    /// How many other signals lie between.
    distance: usize,
}

impl<'n> Names<'n> {
    pub fn of(
        netlist: &'n Netlist,
        declarations: &Declarations,
        translation: &'n Translation,
    ) -> Self {
        let mut names = Self { netlist, translation, owners: FxHashMap::default() };
        let is_named =
            |name: &str| name.rsplit('.').next().is_some_and(|last| !last.starts_with('%'));
        let signals = netlist.cells.iter().filter(|cell| is_alias(cell) && is_named(&cell.name));
        // A variable goes before a signal or port that is assigned from it.
        let signals = signals
            .sorted_by_key(|cell| cell.kind == PORT)
            .map(|cell| (&cell.name, cell.output(), 0, cell.kind == PORT));
        let inputs = netlist.inputs.iter().map(|(name, net)| (name, *net, 0, false));
        let outputs = netlist.outputs.iter().map(|(name, net)| (name, *net, 1, false));
        for (path, net, behind, is_inner_port) in inputs.chain(signals).chain(outputs) {
            let declared = declarations.get(path, net.width);
            let bits = match declared {
                Some(declared) => {
                    // Only the netlist has the capitals of the top entity's ports.
                    let name = if path.contains('%') { &declared.name } else { path };
                    declared.shape.buses().iter().flat_map(|bus| bus.named(name)).collect_vec()
                }
                None => (0..net.width)
                    .map(|at| (format!("{}.bit[{at}]", path.replace('%', "")), at))
                    .collect(),
            };
            for (name, position) in bits {
                let (source, distance) = names.source((net.id, position));
                // For the port of an instance, GHDL lists the value of the signal outside.
                let initial =
                    declared.filter(|_| !is_inner_port).and_then(|own| own.initial[position]);
                let owner = Owner { name, initial, distance: distance + behind };
                if names.owners.get(&source).is_none_or(|other| owner.distance < other.distance) {
                    names.owners.insert(source, owner);
                }
            }
        }
        names
    }

    /// Renames everything, and turns the outputs that are properties into such.
    pub fn restore(&self, machine: &mut Extract) {
        // Some of its outputs become constraints, which this record does not follow.
        machine.undefined = None;
        let circuit = &mut machine.circuit;
        let known = |name: &str| self.translate(name).unwrap_or_else(|| name.to_owned());
        let inputs = Alphabet::signals(circuit.inputs.names().map(known));
        if let Some(design) = &mut machine.rtl {
            design.clock = design.clock.as_deref().map(known);
            design.asynchronous_resets.iter_mut().for_each(|reset| reset.0 = known(&reset.0));
        }

        let mut outputs = Vec::new();
        for (output, value) in
            self.translation.outputs.iter().zip(std::mem::take(&mut circuit.output_bits))
        {
            match output {
                Output::Port { name, .. } => {
                    outputs.push(name);
                    circuit.output_bits.push(value);
                }
                Output::Assertion(name) => machine.bad_states.push((name.clone(), !value)),
                Output::Assumption => circuit.allowed = circuit.aig.and(circuit.allowed, value),
            }
        }
        for (position, latch) in circuit.latches.iter_mut().enumerate() {
            let owner = self.owner(&latch.name);
            // Synthesis forgets that an integer, a boolean or an enumeration starts at its leftmost value.
            latch.initial = latch.initial.or(owner.and_then(|owner| owner.initial));
            latch.name =
                owner.map_or_else(|| format!("unnamed[{position}]"), |owner| owner.name.clone());
        }
        circuit.latches.sort_by_cached_key(|latch| {
            (
                Symbol::new(&latch.name).port.map(|port| (port.family, port.process)),
                latch.name.clone(),
            )
        });
        let copy = Circuit::new(inputs, Alphabet::signals(outputs));
        let input = copy.input_bits.clone();
        circuit.move_into(
            copy,
            &input,
            machine.bad_states.iter_mut().map(|bad| &mut bad.1).collect(),
        );
    }

    /// `message` with the source's name for each quoted name of the translation.
    pub fn in_message(&self, message: &str) -> String {
        static QUOTED: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"`([nrio]\d+(\[\d+\])?)`").expect("it is valid"));
        let quoted = |found: &Captures| {
            self.translate(&found[1])
                .map_or_else(|| "an unnamed signal".to_owned(), |name| format!("`{name}`"))
        };
        QUOTED.replace_all(message, quoted).into_owned()
    }

    fn translate(&self, name: &str) -> Option<String> {
        match name.strip_prefix('i') {
            Some(number) => self.translation.inputs.get(number.parse::<usize>().ok()?).cloned(),
            None => self.owner(name).map(|owner| owner.name.clone()),
        }
    }

    /// The signal behind `n7[2]`, `r7` or `o3`.
    fn owner(&self, name: &str) -> Option<&Owner> {
        if let Some(number) = name.strip_prefix('o') {
            let Output::Port { net, position, .. } =
                self.translation.outputs.get(number.parse::<usize>().ok()?)?
            else {
                return None;
            };
            return self.owners.get(&self.source((net.id, *position)).0);
        }
        let name = name.strip_prefix(['n', 'r'])?.trim_end_matches(']');
        let (net, position) = name.split_once('[').unwrap_or((name, "0"));
        self.owners.get(&self.source((net.parse().ok()?, position.parse().ok()?)).0)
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
