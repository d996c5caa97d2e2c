//! Turns a flat netlist into a machine.

use super::FORMAT;
use super::clock::{FlipFlop, the_clock};
use super::gates::{Driver, Nets, gate_pins};
use super::netlist::{Bit, Cell, Module, NetNames};
use super::properties::{self, Properties};
use super::sandbox::Sandbox;
use super::words;
use crate::budget::{Budget, Meter};
use crate::error::{Error, Result};
use crate::logic::{Lit, Sat};
use crate::model::{Alphabet, Circuit, Machine, Symbol};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// The effort for showing that the undefined values make no difference.
const TICKS: u64 = 20_000_000;

pub(super) fn machine(
    name: &str,
    module: &Module,
    sandbox: &Sandbox,
    budget: &Budget,
) -> Result<Machine> {
    let names = NetNames::of(module);
    let clock = the_clock(module, &names, sandbox)?;
    if let Some((port, _)) = module.ports.iter().find(|(_, port)| port.direction == "inout") {
        return Err(Error::input(format!("`{port}` is an inout port; split it in two")));
    }
    let mut inputs = port_bits(module, "input");
    let clock_port =
        inputs.iter().position(|input| Some(input.1) == clock).map(|at| inputs.remove(at));
    let outputs = port_bits(module, "output");
    let alphabet = |bits: &[(String, Bit)]| Alphabet::signals(bits.iter().map(|bit| &bit.0));
    let mut circuit = Circuit::new(alphabet(&inputs), alphabet(&outputs));

    let mut nets = Nets::new(&names, sandbox);
    let sources = inputs.iter().zip(&circuit.input_bits).map(|(i, &v)| (i.1, Driver::Known(v)));
    for (bit, driver) in sources.chain(clock.map(|clock| (clock, Driver::Clock))) {
        nets.drive(bit, driver)?;
    }
    let properties = Properties::of(module, &names);
    let registers = add_registers(&mut circuit, module, &names, &properties);
    for (&cell, latch) in registers.iter().zip(&circuit.latches) {
        nets.drive(cell.pin("Q"), Driver::Register(cell, latch.value))?;
    }
    add_gates(&mut nets, module, sandbox)?;

    let aig = &mut circuit.aig;
    for (&cell, latch) in registers.iter().zip(&mut circuit.latches) {
        latch.next = nets.next_value(aig, cell)?;
    }
    circuit.output_bits = outputs.iter().map(|output| nets.value(aig, output.1)).try_collect()?;
    let assumptions = properties.violations("$assume", &mut nets, aig)?;
    circuit.allowed = !aig.any(assumptions.into_iter().map(|(_, violated)| violated));
    let assertions = properties.violations("$assert", &mut nets, aig)?.into_iter().enumerate();
    let bad_states = assertions.map(|(number, (label, violated))| {
        (label.cloned().unwrap_or_else(|| format!("assertion{number}")), violated)
    });

    let mut machine = Machine::new(name, FORMAT, circuit);
    machine.bad_states = bad_states.collect();
    machine.high_bit_first =
        module.netnames.iter().flat_map(|(name, wire)| wire.ascending_bits(name)).collect();
    machine.clock = clock_port.map(|port| port.0);
    if machine.circuit.allowed != Lit::TRUE {
        machine.notes.push("its `assume` statements must hold in every step".to_owned());
    }
    if nets.has_undefined && undefined_may_matter(&machine, budget) {
        let note =
            "undefined values (an `x`, an undriven net or an index out of range) are read as 0";
        machine.notes.push(note.to_owned());
    }
    // The copy has no unused gates, and 0 for the leaves that are neither inputs nor latches.
    let copy = Circuit::new(alphabet(&inputs), alphabet(&outputs));
    let input = copy.input_bits.clone();
    machine.move_into(copy, &input);
    Ok(machine)
}

fn port_bits(module: &Module, direction: &str) -> Vec<(String, Bit)> {
    let ports = module.ports.iter().filter(|(_, port)| port.direction == direction);
    let wires = ports.filter_map(|(name, _)| module.netnames.get_key_value(name));
    let bits = wires.flat_map(|(name, wire)| {
        wire.bits
            .iter()
            .enumerate()
            .map(move |(position, &bit)| (wire.bit_name(name, position), bit))
    });
    bits.collect()
}

/// Adds a latch for each flip-flop, sorted by register and bit, and returns them in that order.
fn add_registers<'m>(
    circuit: &mut Circuit,
    module: &'m Module,
    names: &NetNames,
    properties: &Properties,
) -> Vec<&'m Cell> {
    let mut initial: FxHashMap<usize, bool> = FxHashMap::default();
    for wire in module.netnames.values().filter(|wire| wire.attributes.init.is_some()) {
        for (position, bit) in wire.bits.iter().enumerate() {
            if let (Bit::Net(net), Some(value)) = (bit, wire.initial(position)) {
                initial.insert(*net, value);
            }
        }
    }
    let cells = module
        .cells
        .values()
        .filter(|cell| FlipFlop::of(cell).is_some() && !properties.is_delay(cell));
    let mut registers = cells.map(|cell| (names.get(cell.pin("Q")), cell)).collect_vec();
    registers.sort_by_cached_key(|(name, _)| {
        let port = name.as_ref().and_then(|name| Symbol::new(name).port);
        (name.is_none(), port.map(|port| (port.family, port.process)), name.clone())
    });
    for (position, (name, cell)) in registers.iter().enumerate() {
        let value =
            if let Bit::Net(net) = cell.pin("Q") { initial.get(&net).copied() } else { None };
        circuit.add_latch(name.clone().unwrap_or_else(|| format!("unnamed[{position}]")), value);
    }
    registers.into_iter().map(|register| register.1).collect()
}

/// Refuses the cells that no part of the lowering knows.
fn add_gates<'m>(nets: &mut Nets<'m>, module: &'m Module, sandbox: &Sandbox) -> Result<()> {
    for (label, cell) in &module.cells {
        let refuse = |problem: &str| {
            Err(sandbox.locate(Error::input(problem), cell.attributes.src.as_deref()))
        };
        match cell.kind.as_str() {
            // Yosys never takes such a branch, yet drops the later ones that it seems to cover.
            "$eqx"
                if label.contains("$procmux$") && cell.bits("B").iter().any(|b| b.is_unknown()) =>
            {
                return refuse(
                    "a label of this `case` has an `x`, `z` or `?`, so it never matches; remove it, \
                     or write `casez` or `casex`",
                );
            }
            kind if gate_pins(kind).is_some() => nets.drive(cell.pin("Y"), Driver::Gate(cell))?,
            kind if words::KINDS.contains(&kind) => {
                cell.bits("Y").iter().try_for_each(|&bit| nets.drive(bit, Driver::Word(cell)))?;
            }
            kind if properties::KINDS.contains(&kind) => {}
            // A net without a driver is undefined anyway.
            _ if cell.stands_for_x(label) => {}
            "$print" | "$scopeinfo" => {}
            _ if FlipFlop::of(cell).is_some() => {}
            "$pow" => {
                return refuse("`**` on a signal is not supported; multiply or shift instead");
            }
            kind => {
                return refuse(&format!("a `{kind}` cell is neither logic nor a plain flip-flop"));
            }
        }
    }
    Ok(())
}

/// False if reading the undefined leaves as 0 provably makes no difference in any state.
fn undefined_may_matter(machine: &Machine, budget: &Budget) -> bool {
    let circuit = &machine.circuit;
    let bad = machine.bad_states.iter().map(|bad| bad.1).collect_vec();
    let roots =
        [&circuit.next_state()[..], &circuit.output_bits, &[circuit.allowed], &bad].concat();
    let defined = circuit.state().into_iter().chain(circuit.input_bits.iter().copied());
    let mut aig = circuit.aig.clone();
    let zeroed = aig.embed(&circuit.aig, defined.map(|leaf| (leaf, leaf)), &roots);
    let differs = !aig.equal(&roots, &zeroed);
    let search = |meter: &Meter| Sat::new(meter).solve(&aig, &[differs]);
    Meter::new(budget, None).attempt(TICKS, search) != Ok(Some(false))
}
