//! Chooses what is observed of a machine, and when.

use super::signal_names;
use crate::logic::Lit;
use crate::model::Symbol;
use crate::names::Lookups;
use crate::problem::Problem;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Makes outputs of the latches and bad-state signals that `patterns` name.
pub(super) fn observe(problem: &mut Problem, patterns: &[String], lookups: &mut Lookups) {
    let latches = problem.circuit.latches.iter().map(|latch| (latch.name.clone(), latch.value));
    let mut hidden: Vec<(String, Lit)> = Vec::new();
    if problem.is_circuit() && !patterns.is_empty() {
        hidden.extend(latches.chain(problem.taps.bad_states.iter().cloned()));
    }
    let search = ("--observe", "latch or bad-state signal");
    let select = |pattern: &String| {
        lookups.select(search, pattern, hidden.iter().map(|(name, _)| name.as_str()))
    };
    let circuit = &mut problem.circuit;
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

pub(super) fn ignore(problem: &mut Problem, patterns: &[String], lookups: &mut Lookups) {
    let (circuit, search) = (&mut problem.circuit, ("--ignore", "output signal"));
    let select = |pattern: &String| lookups.select(search, pattern, signal_names(&circuit.outputs));
    let first = problem.taps.unlisted.len();
    for &position in patterns.iter().flat_map(select).sorted().dedup().collect_vec().iter().rev() {
        problem
            .taps
            .unlisted
            .push((circuit.outputs.symbols.remove(position), circuit.output_bits.remove(position)));
    }
    problem.taps.unlisted[first..].reverse();
}

/// Computes the outputs, ignored ones too, from the next latches and the same input.
pub(super) fn sample_after(problem: &mut Problem) {
    let circuit = &mut problem.circuit;
    let mut before = circuit.clone();
    before.output_bits.extend(problem.taps.sampled().map(|literal| *literal));
    let after =
        before.step(&mut circuit.aig, &before.next_state(), &before.input_bits, &before.choices);
    let sampled = circuit.output_bits.iter_mut().chain(problem.taps.sampled());
    sampled.zip(after.output).for_each(|(old, new)| *old = new);
    if let Some(undefined) = &mut problem.taps.undefined {
        undefined.in_state = Lit::TRUE;
    }
}
