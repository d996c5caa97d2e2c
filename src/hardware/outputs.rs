//! Chooses what is observed of a machine, and when.

use super::names::Lookups;
use super::signal_names;
use crate::logic::Lit;
use crate::model::{Machine, Symbol};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Makes outputs of the latches and bad-state signals that `patterns` name.
pub(super) fn observe(machine: &mut Machine, patterns: &[String], lookups: &mut Lookups) {
    let latches = machine.circuit.latches.iter().map(|latch| (latch.name.clone(), latch.value));
    let mut hidden: Vec<(String, Lit)> = Vec::new();
    if machine.is_circuit() && !patterns.is_empty() {
        hidden.extend(latches.chain(machine.bad_states.iter().cloned()));
    }
    let search = ("--observe", "latch or bad-state signal");
    let select = |pattern: &String| {
        lookups.select(search, pattern, hidden.iter().map(|(name, _)| name.as_str()))
    };
    let circuit = &mut machine.circuit;
    let outputs = circuit.outputs.names().map(str::to_owned).zip(circuit.output_bits.clone());
    let mut outputs: FxHashMap<String, Lit> = outputs.collect();
    for position in patterns.iter().flat_map(select).sorted().dedup() {
        let (mut name, value) = hidden[position].clone();
        if outputs.get(&name) == Some(&value) {
            continue;
        }
        while outputs.contains_key(&name) {
            name.insert_str(0, "observed.");
        }
        outputs.insert(name.clone(), value);
        circuit.outputs.symbols.push(Symbol::new(name));
        circuit.output_bits.push(value);
    }
}

pub(super) fn ignore(machine: &mut Machine, patterns: &[String], lookups: &mut Lookups) {
    let (circuit, search) = (&mut machine.circuit, ("--ignore", "output signal"));
    let select = |pattern: &String| lookups.select(search, pattern, signal_names(&circuit.outputs));
    let first = machine.unlisted.len();
    for &position in patterns.iter().flat_map(select).sorted().dedup().collect_vec().iter().rev() {
        machine
            .unlisted
            .push((circuit.outputs.symbols.remove(position), circuit.output_bits.remove(position)));
    }
    machine.unlisted[first..].reverse();
}

/// Computes the outputs, ignored ones too, from the next latches and the same input.
pub(super) fn sample_after(machine: &mut Machine) {
    let circuit = &mut machine.circuit;
    let mut before = circuit.clone();
    before.output_bits.extend(machine.unlisted.iter().map(|signal| signal.1));
    before.output_bits.extend(machine.validity.iter().map(|mask| mask.1));
    let after =
        before.step(&mut circuit.aig, &before.next_state(), &before.input_bits, &before.choices);
    let others = machine
        .unlisted
        .iter_mut()
        .map(|signal| &mut signal.1)
        .chain(machine.validity.iter_mut().map(|mask| &mut mask.1));
    circuit
        .output_bits
        .iter_mut()
        .chain(others)
        .zip(after.output)
        .for_each(|(old, new)| *old = new);
    if let Some(undefined) = &mut machine.undefined {
        undefined.in_state = Lit::TRUE;
    }
}
