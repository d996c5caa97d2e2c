//! What a design's neighbours promise (`--always`), and when its outputs mean something (`--valid`).

mod dead_ends;
mod guard;
mod signals;

pub(crate) use guard::{Condition, lower};

use super::signal_names;
use crate::design::NoteKind;
use crate::error::{Error, Result};
use crate::logic::Lit;
use crate::model::Symbol;
use crate::names::Lookups;
use crate::problem::{Feed, Origin, Problem};
use crate::spec::LoadOptions;
use itertools::Itertools;
use std::sync::Arc;

/// The guards of `valid` read the outputs as the design drives them, and those of `always` read
/// them as `valid` leaves them.
pub(super) fn apply(
    problem: &mut Problem,
    options: &LoadOptions,
    lookups: &mut Lookups,
) -> Result<()> {
    if options.valid.is_empty() && options.always.is_empty() {
        return Ok(());
    }
    // Witnesses and testbenches are for the circuit without the latches of `past`.
    let feeds = vec![Feed::Free; problem.circuit.input_bits.len()];
    problem.origin.get_or_insert_with(|| Arc::new(Origin::new(problem.circuit.clone(), feeds)));
    let mut masks = Vec::new();
    for (bus, text) in &options.valid {
        let bits = lookups.select(
            ("--valid", "output signal"),
            bus,
            signal_names(&problem.circuit.outputs),
        );
        if !bits.is_empty() {
            let condition = lower(problem, &format!("--valid {bus}"), text)?;
            for bit in bits {
                masks.push((
                    bit,
                    for_signal(&condition, &problem.circuit.outputs.symbols[bit], text)?,
                ));
            }
        }
    }
    mask(problem, &masks)?;
    for text in &options.always {
        let condition = lower(problem, "--always", text)?;
        let everywhere = problem.circuit.aig.all(condition.values());
        problem.circuit.constrain(everywhere);
    }
    if !options.always.is_empty() {
        problem.notes.withdraw(NoteKind::DeadEnd);
        if let Some(note) = dead_ends::note(&problem.circuit, &options.budget) {
            problem.notes.add(NoteKind::DeadEnd, note);
        }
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
fn mask(problem: &mut Problem, masks: &[(usize, Lit)]) -> Result<()> {
    let circuit = &mut problem.circuit;
    for &(bit, valid) in masks {
        circuit.output_bits[bit] = circuit.aig.and(circuit.output_bits[bit], valid);
        problem.taps.validity.push((circuit.outputs.symbols[bit].name.clone(), valid));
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
