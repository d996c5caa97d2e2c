//! A port of a module, as the signals of a circuit.

use crate::design::{Ground, Port, Rejection, RtlPort, Type};
use crate::error::{Error, ErrorKind};
use roundsym_parsers::rtlil::{Bit, Direction, Wire};

/// A wire that the netlist marks as a port.
pub(super) fn of_top(wire: &Wire, declared: Option<&Type>) -> Result<Port, Rejection> {
    let direction = wire.port.map_or(Direction::Inout, |port| port.0);
    on_wire(wire.source_name().unwrap_or(&wire.name), direction, wire, declared)
}

pub(super) fn on_wire(
    name: &str,
    direction: Direction,
    wire: &Wire,
    declared: Option<&Type>,
) -> Result<Port, Rejection> {
    if direction == Direction::Inout {
        let error = Error::input(format!("`{name}` is an inout port; split it in two"));
        return Err(Rejection { ground: Ground::Inout, error });
    }
    let declared = declared.ok_or_else(|| {
        let problem =
            format!("the declared type of the port `{name}` is not one that roundsym knows");
        Error::new(ErrorKind::Tool, problem)
    })?;
    let positions = declared.lowest_element_first();
    // An unpacked array is one bus from 0 up.
    let from_zero = Wire { width: wire.width, ..Wire::default() };
    let indexed = if declared.unpacked.is_empty() { wire } else { &from_zero };
    let fields = positions.iter().filter(|_| declared.has_fields());
    let record = RtlPort {
        name: name.to_owned(),
        is_input: direction == Direction::Input,
        signals: (0..wire.width).map(|number| indexed.bit_name(name, number)).collect(),
        fields: fields.map(|&position| format!("{name}{}", declared.path(position))).collect(),
        unpacked: declared.unpacked.clone(),
    };
    let bits = positions.into_iter().map(|position| Bit::Net(wire.first_net + position));
    Ok(Port { record, bits: bits.collect(), high_bit_first: Vec::new() })
}
