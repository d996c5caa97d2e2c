//! Processes and their permutations in words, by name where the ports have names.

use super::wording;
use crate::{Description, Permutation, ProcessId};
use itertools::Itertools;
use std::collections::BTreeMap;

/// `0-3, 5`, or `cpu, dma`.
pub fn list(description: &Description, processes: &[usize]) -> String {
    match description.process_names.is_empty() {
        true => wording::spans(processes),
        false => processes.iter().map(|&process| description.process_name(process)).join(", "),
    }
}

/// A long cycle of numbers is cut short.
pub fn cycles(description: &Description, permutation: &Permutation) -> String {
    if !description.process_names.is_empty() {
        return description.cycles(permutation);
    }
    format!("({})", permutation.cycles().iter().map(|cycle| wording::sequence(cycle)).join(")("))
}

/// What applying a permutation is called, and the state of having applied it.
pub fn permuting(description: &Description, permutation: &Permutation) -> (String, String) {
    let written = cycles(description, permutation);
    let named =
        |cycle: &Vec<usize>| cycle.iter().map(|&p| description.process_name(p)).collect_vec();
    match &permutation.cycles().iter().map(named).collect_vec()[..] {
        [cycle] if let [a, b] = &cycle[..] => {
            (format!("swapping processes {a} and {b}"), format!("with {a} and {b} swapped"))
        }
        [cycle] if let [a, b, .., last] = &cycle[..] => {
            let middle = if cycle.len() > 3 { ", ... and" } else { " and" };
            let moves = format!("{a} renamed to {b}, {b} to {}{middle} {last} to {a}", cycle[2]);
            (format!("rotating processes {written}"), format!("with {moves}"))
        }
        _ => (format!("permuting the processes by {written}"), format!("permuted by {written}")),
    }
}

/// The signals of a machine, sorted by whom they belong to.
pub struct Ownership {
    /// The name of each process, with its signals.
    pub owned: Vec<(String, Vec<String>)>,
    /// Those of no process, but for the bits of ids.
    pub shared: Vec<String>,
    pub ids: Vec<ProcessId>,
}

impl Ownership {
    pub fn of(description: &Description) -> Self {
        let sides = [&description.inputs, &description.outputs];
        let ids = sides.iter().flat_map(|side| side.ids.clone()).collect_vec();
        let mut owned: BTreeMap<usize, Vec<String>> = BTreeMap::new();
        let mut shared = Vec::new();
        for member in sides.iter().flat_map(|side| &side.members) {
            match member.process {
                Some(process) => owned.entry(process).or_default().push(member.name.clone()),
                None if ids.iter().any(|id| id.bits.contains(&member.name)) => {}
                None => shared.push(member.name.clone()),
            }
        }
        let named = |(process, own)| (description.process_name(process), own);
        Self { owned: owned.into_iter().map(named).collect(), shared, ids }
    }
}
