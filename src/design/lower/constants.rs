//! Finds the inputs of an instance that are constant where it sits.

use super::netlist::Netlist;
use super::part::Part;
use super::values::Values;
use super::{cells, processes};
use crate::design::{Elaborated, Port};
use crate::logic::Lit;

/// An input counts if the logic before it folds to a constant. Registers, memories, the top's
/// inputs and all that is undefined or refused count as having any value.
pub(super) fn among(ports: &[Port], design: &Elaborated) -> Vec<(String, bool)> {
    let whole = Part::of(design, 0, &[]);
    let mut netlist = Netlist::new(&whole);
    processes::add_all(&mut netlist, false);
    // The outputs of a black box stay undriven.
    let _ = cells::add_all(&mut netlist);
    let mut values = Values::new(&netlist);
    let inputs = ports.iter().filter(|port| port.record.is_input);
    let signals = inputs.flat_map(|port| port.record.signals.iter().zip(&port.bits));
    let constant = signals.filter_map(|(name, &bit)| match values.of(bit) {
        Lit::FALSE => Some((name.clone(), false)),
        Lit::TRUE => Some((name.clone(), true)),
        _ => None,
    });
    constant.collect()
}
