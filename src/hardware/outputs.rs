//! Chooses what is observed of a machine, and when.

use super::names::Lookups;
use super::signal_names;
use crate::logic::Lit;
use crate::model::{Circuit, Machine, Symbol};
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

pub(super) fn ignore(circuit: &mut Circuit, patterns: &[String], lookups: &mut Lookups) {
    let search = ("--ignore", "output signal");
    let select = |pattern: &String| lookups.select(search, pattern, signal_names(&circuit.outputs));
    for position in patterns.iter().flat_map(select).sorted().dedup().collect_vec().iter().rev() {
        circuit.outputs.symbols.remove(*position);
        circuit.output_bits.remove(*position);
    }
}

/// Computes the outputs from the next latches and the same input.
pub(super) fn sample_after(circuit: &mut Circuit) {
    let before = circuit.clone();
    let next = before.next_state();
    circuit.output_bits =
        before.step(&mut circuit.aig, &next, &before.input_bits, &before.choices).output;
}
