//! The top module's ports, as the signals of a machine.

use super::super::types::Types;
use super::Context;
use super::names::{bit_name, plain};
use crate::design::RtlPort;
use crate::error::{Error, ErrorKind, Result};
use itertools::Itertools;
use roundsym_parsers::rtlil::{Bit, Module, Wire};

/// Each port with its bits, in the order of its signals.
pub(super) fn of(
    module: &Module,
    types: Option<&Types>,
    context: &Context,
) -> Result<Vec<(RtlPort, Vec<Bit>)>> {
    let wires = module.wires.iter().filter(|wire| wire.port.is_some());
    // Only the old reader numbers the ports as they are declared.
    let declared = |wire: &Wire| context.header.iter().position(|word| word == plain(wire.name));
    let wires = wires
        .sorted_by_key(|wire| (types.and_then(|_| declared(wire)), wire.port.map(|port| port.1)));
    wires.map(|wire| port(wire, types)).collect()
}

fn port(wire: &Wire, types: Option<&Types>) -> Result<(RtlPort, Vec<Bit>)> {
    let name = plain(wire.name);
    let direction = wire.port.map(|port| port.0);
    if direction == Some("inout") {
        return Err(Error::input(format!("`{name}` is an inout port; split it in two")));
    }
    let declared = types.map(|types| {
        let declared = types.get(name).filter(|declared| declared.width() == u64::from(wire.width));
        let problem =
            format!("the declared type of the port `{name}` is not one that roundsym knows");
        declared.ok_or_else(|| Error::new(ErrorKind::Tool, problem))
    });
    let declared = declared.transpose()?;
    let unpacked = declared.map(|declared| declared.unpacked.clone()).unwrap_or_default();
    let positions = declared
        .map_or_else(|| (0..wire.width).collect(), |declared| declared.lowest_element_first());
    let signal = |number: u32| match unpacked.is_empty() {
        true => bit_name(wire, number),
        false => bit_name(&Wire { name: wire.name, width: wire.width, ..Wire::default() }, number),
    };
    let fields = declared.filter(|declared| declared.has_fields()).map(|declared| {
        positions.iter().map(|&position| format!("{name}{}", declared.path(position))).collect()
    });
    let port = RtlPort {
        name: name.to_owned(),
        is_input: direction == Some("input"),
        signals: (0..wire.width).map(signal).collect(),
        fields: fields.unwrap_or_default(),
        unpacked,
    };
    Ok((port, positions.into_iter().map(|position| Bit::Net(wire.first_net + position)).collect()))
}
