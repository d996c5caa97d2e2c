//! Makes ports of the signals of the interfaces that [`super::header`] moved into the top module.

use super::header::{PLACEHOLDER, UNDRIVEN};
use super::symbols::{Instance, Symbols};
use crate::design::Usage;
use crate::error::{Error, Result};
use crate::readers::verilog::interface_ports::InterfacePort;
use itertools::Itertools;
use roundsym_parsers::rtlil::{Bit, Cell, Direction, Module, Wire};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) fn make_ports(
    module: &mut Module,
    ports: &[InterfacePort],
    symbols: &Symbols,
) -> Result<()> {
    let defaults = take_defaults(module);
    let usage = Usage::of(module);
    let wires = module.wires.iter().enumerate();
    let wire_at: FxHashMap<&str, usize> =
        wires.filter_map(|(at, wire)| Some((wire.source_name()?, at))).collect();
    let mut directions = Vec::new();
    for port in ports {
        let is_of_port = |one: &&Instance| {
            one.parent == Some(0) && one.path.split('[').next() == Some(port.name)
        };
        for instance in symbols.instances.iter().filter(is_of_port) {
            for (path, declared) in signals(instance, port)? {
                let Some(&at) = wire_at.get(path) else { continue };
                let direction = direction(path, &module.wires[at], declared, &usage)?;
                directions.extend(direction.map(|direction| (at, direction)));
            }
        }
    }
    let mut inputs = FxHashSet::default();
    for (position, (at, direction)) in (0..).zip(directions) {
        module.wires[at].port = Some((direction, position));
        inputs.extend(module.wires[at].bits().filter(|_| direction == Direction::Input));
    }
    module.cells.extend(defaults.into_iter().filter(|cell| !inputs.contains(&cell.pin("Y"))));
    for wire in &mut module.wires {
        if wire.source_name().is_some_and(|name| name.starts_with(PLACEHOLDER) || name == UNDRIVEN)
        {
            (wire.name, wire.port) = (format!("${}", wire.name).into(), None);
        }
    }
    Ok(())
}

/// What the source says about the direction of a signal.
#[derive(Clone, Copy)]
enum Declared {
    InModport(Direction),
    /// An input of the interface itself, such as its clock.
    InputOfInterface,
    Nowhere,
}

/// The paths of the signals that may be ports.
fn signals<'s>(instance: &'s Instance, port: &InterfacePort) -> Result<Vec<(&'s str, Declared)>> {
    let inputs = instance.ports.iter().filter(|own| own.direction == Some(Direction::Input));
    let inputs =
        inputs.filter_map(|own| Some((own.variable.as_deref()?, Declared::InputOfInterface)));
    let Some(modport) = port.modport else {
        let all = instance.signals.iter().map(|path| (&**path, Declared::Nowhere));
        return Ok(inputs.chain(all).unique_by(|signal| signal.0).collect());
    };
    let refuse = |problem: String| Error::usage(format!("the port `{}` {problem}", port.name));
    let (_, listed) = instance.modports.iter().find(|own| own.0 == modport).ok_or_else(|| {
        refuse(format!("names the modport `{modport}`, which `{}` lacks", instance.module))
    })?;
    let listed = listed.iter().map(|own| match (&own.variable, own.direction) {
        (Some(path), Some(direction)) => Ok((&**path, Declared::InModport(direction))),
        _ => Err(refuse(format!(
            "has `{}` in its modport, which is an expression and no signal",
            own.name
        ))),
    });
    let listed: Vec<_> = listed.try_collect()?;
    Ok(listed.into_iter().chain(inputs).unique_by(|signal| signal.0).collect())
}

/// `None` if it is no port, as the interface's own logic drives an input of the modport.
fn direction(
    path: &str,
    wire: &Wire,
    declared: Declared,
    usage: &Usage,
) -> Result<Option<Direction>> {
    let driven = wire.bits().filter(|&bit| usage.is_driven(bit)).count();
    Ok(match declared {
        Declared::InModport(direction) if direction != Direction::Input => Some(direction),
        Declared::InputOfInterface if !wire.bits().any(|bit| usage.is_read(bit)) => None,
        _ if driven == 0 => Some(Direction::Input),
        _ if driven < wire.width as usize => {
            return Err(Error::input(format!(
                "only some bits of `{path}` are driven, so it is neither an input nor an output"
            )));
        }
        Declared::Nowhere => Some(Direction::Output),
        _ => None,
    })
}

/// Removes the buffers that hold undriven variables at their initial values. They look like any
/// constant assignment, but the reader numbers them last, in the order of the declarations.
fn take_defaults(module: &mut Module) -> Vec<Cell> {
    let number = |cell: &Cell| cell.name.strip_prefix('$')?.parse::<u64>().ok();
    let is_constant = |cell: &Cell| {
        &*cell.kind == "$buf" && !cell.bits("A").iter().any(|bit| matches!(bit, Bit::Net(_)))
    };
    let marker = module.wires.iter().find(|wire| wire.source_name() == Some(UNDRIVEN));
    let marker = marker.map(|wire| Bit::Net(wire.first_net));
    let first = module.cells.iter().find(|cell| Some(cell.pin("Y")) == marker).and_then(number);
    let is_default =
        |cell: &mut Cell| is_constant(cell) && first.is_some() && number(cell) >= first;
    module.cells.extract_if(.., is_default).collect()
}
