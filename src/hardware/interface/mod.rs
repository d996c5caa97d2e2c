//! What a design's neighbours promise (`--always`), and when its outputs mean something (`--valid`).

mod dead_ends;
mod guard;
mod signals;

pub(crate) use guard::{Condition, lower};

use super::{LoadOptions, Lookups, signal_names};
use crate::error::{Error, Result};
use crate::logic::Lit;
use crate::model::{Feed, Machine, Origin, Symbol};
use itertools::Itertools;
use std::sync::Arc;

/// The guards of `valid` read the outputs as the design drives them, and those of `always` read
/// them as `valid` leaves them.
pub(super) fn apply(
    machine: &mut Machine,
    options: &LoadOptions,
    lookups: &mut Lookups,
) -> Result<()> {
    if options.valid.is_empty() && options.always.is_empty() {
        return Ok(());
    }
    // Witnesses and testbenches are for the circuit without the latches of `past`.
    let feeds = vec![Feed::Free; machine.circuit.input_bits.len()];
    machine.origin.get_or_insert_with(|| Arc::new(Origin::new(machine.circuit.clone(), feeds)));
    let mut masks = Vec::new();
    for (bus, text) in &options.valid {
        let bits = lookups.select(
            ("--valid", "output signal"),
            bus,
            signal_names(&machine.circuit.outputs),
        );
        if !bits.is_empty() {
            let condition = lower(machine, &format!("--valid {bus}"), text)?;
            for bit in bits {
                masks.push((
                    bit,
                    for_signal(&condition, &machine.circuit.outputs.symbols[bit], text)?,
                ));
            }
        }
    }
    mask(machine, &masks)?;
    for text in &options.always {
        let condition = lower(machine, "--always", text)?;
        let everywhere = machine.circuit.aig.all(condition.values());
        machine.circuit.constrain(everywhere);
    }
    if !options.always.is_empty() {
        machine.notes.retain(|note| !dead_ends::NOTES.contains(&note.as_str()));
        machine.notes.extend(dead_ends::note(&machine.circuit, &options.budget).map(str::to_owned));
    }
    Ok(())
}

fn for_signal(condition: &Condition, symbol: &Symbol, text: &str) -> Result<Lit> {
    condition.of(symbol.port.as_ref().map(|port| port.process)).ok_or_else(|| {
        Error::usage(format!(
            "`--valid`: `{text}` has a value for each port, but `{}` belongs to none of them; for \
             \"some port\", write `count(BUS) > 0`",
            symbol.name
        ))
    })
}

/// Each of `masks` is an output and when it counts.
fn mask(machine: &mut Machine, masks: &[(usize, Lit)]) -> Result<()> {
    let circuit = &mut machine.circuit;
    for &(bit, valid) in masks {
        circuit.output_bits[bit] = circuit.aig.and(circuit.output_bits[bit], valid);
        machine.validity.push((circuit.outputs.symbols[bit].name.clone(), valid));
    }
    // An id that is 0 would name process 0, so it needs an output that says when it names nobody.
    for index in 0..circuit.outputs.ids.len() {
        let id = circuit.outputs.ids[index].clone();
        let masks_of =
            |bit: usize| masks.iter().filter(move |mask| mask.0 == bit).map(|mask| mask.1);
        let own = id.bits.iter().map(|&bit| circuit.aig.all(masks_of(bit))).all_equal_value();
        let own = own.map_err(|_| {
            Error::usage(format!("`--valid` covers only a part of the id `{}`", id.name))
        })?;
        let named =
            circuit.aig.and(own, id.valid.map_or(Lit::TRUE, |bit| circuit.output_bits[bit]));
        for &bit in &id.bits {
            circuit.output_bits[bit] = circuit.aig.and(circuit.output_bits[bit], named);
        }
        if masks_of(id.bits[0]).next().is_some() {
            circuit.outputs.ids[index].valid = Some(circuit.output_bits.len());
            let mut name = format!("valid({})", id.name);
            while circuit.outputs.names().contains(&name.as_str()) {
                name.push('\'');
            }
            circuit.outputs.symbols.push(Symbol::shared(name));
            circuit.output_bits.push(named);
        }
    }
    Ok(())
}
