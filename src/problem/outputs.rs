//! Chooses what is observed of a machine, and when.

use super::guards::Scope;
use super::signal_names;
use crate::design::Probe;
use crate::logic::Lit;
use crate::model::Symbol;
use crate::names::{Lookups, select};
use crate::problem::Problem;
use crate::spec::Setting;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Makes outputs of the latches and bad-state signals that `patterns` name. A pattern that names
/// none of those may name wires.
pub(super) fn observe(problem: &mut Problem, patterns: &[String], lookups: &mut Lookups) {
    if patterns.is_empty() {
        return;
    }
    let latches = problem.circuit.latches.iter().map(|latch| (latch.name.clone(), latch.value));
    let named = latches.chain(problem.taps.bad_states.iter().cloned());
    let named = named.filter(|_| problem.is_circuit()).collect_vec();
    let names = named.iter().map(|(name, _)| name.as_str()).collect_vec();
    let scope = Scope::of(problem);
    let (mut positions, mut bits) = (Vec::new(), Vec::new());
    for pattern in patterns {
        let selected = select(pattern, &names);
        let wires = if selected.is_empty() { scope.inner_bits(pattern) } else { Vec::new() };
        let known = names.iter().copied().chain(scope.design.wire_names());
        let search = (Setting::Observe, "latch, wire or bad-state signal");
        lookups.record(search, pattern, selected.len() + wires.len() > 0, known);
        positions.extend(selected);
        bits.extend(wires);
    }
    let defined =
        |&at: &usize| (named[at].0.clone(), Probe { value: named[at].1, undefined: Lit::FALSE });
    let mut observed = positions.iter().sorted().dedup().map(defined).collect_vec();
    let probed = |bit| Some((scope.design.bit_path(bit), problem.probe(bit)?));
    observed.extend(bits.into_iter().unique().filter_map(probed));

    let circuit = &mut problem.circuit;
    let outputs = circuit.outputs.names().map(str::to_owned).zip(circuit.output_bits.clone());
    let mut outputs: FxHashMap<String, Lit> = outputs.collect();
    for (mut name, probe) in observed {
        if outputs.get(&name) == Some(&probe.value) {
            continue;
        }
        while outputs.contains_key(&name) {
            name.insert_str(0, "observed.");
        }
        outputs.insert(name.clone(), probe.value);
        if let Some(undefined) = &mut problem.taps.undefined {
            undefined.in_outputs.push((name.clone(), probe.undefined));
        }
        circuit.outputs.symbols.push(Symbol::new(name));
        circuit.output_bits.push(probe.value);
    }
}

pub(super) fn ignore(problem: &mut Problem, patterns: &[String], lookups: &mut Lookups) {
    let (circuit, search) = (&mut problem.circuit, (Setting::Ignore, "output signal"));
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
