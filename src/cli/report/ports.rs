//! Processes and their permutations in words, by name where the ports have names.

use super::Report;
use super::wording::{self, names};
use itertools::Itertools;
use roundsym::{Description, Machine, Permutation};
use serde_json::json;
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

/// Adds which signals belong to which process, and a warning if that is doubtful.
pub fn show_grouping(report: &mut Report, machine: &Machine, processes: &[usize]) {
    const SHOWN: usize = 4;
    let description = &machine.describe();
    let sides = [&description.inputs, &description.outputs];
    let ids = sides.iter().flat_map(|side| &side.ids).collect_vec();
    let mut owned: BTreeMap<usize, Vec<&str>> = BTreeMap::new();
    let mut shared = Vec::new();
    for member in sides.iter().flat_map(|side| &side.members) {
        match member.process {
            Some(process) => owned.entry(process).or_default().push(&member.name),
            None if ids.iter().any(|id| id.bits.contains(&member.name)) => {}
            None => shared.push(member.name.as_str()),
        }
    }
    let owned =
        owned.iter().map(|(&process, own)| (description.process_name(process), own.clone()));
    let mut rows = owned
        .clone()
        .map(|(process, own)| (format!("process {process}"), names(&own)))
        .collect_vec();
    if rows.len() > SHOWN {
        rows.splice(2..rows.len() - 1, [("...".to_owned(), String::new())]);
    }
    for id in &ids {
        let valid = id.valid.iter().map(|valid| format!(", while {valid} is high")).join("");
        rows.push(("process id".to_owned(), format!("{}{valid}", id.name)));
    }
    if !shared.is_empty() {
        rows.push(("shared".to_owned(), names(&shared)));
    }
    let count = wording::count(processes.len(), "process");
    let title = format!("{count} ({}):", list(description, processes));
    report.paragraphs.push([vec![title], wording::labelled(&rows)].concat());
    let ids = ids.iter().map(|id| json!({"name": id.name, "bits": id.bits, "valid": id.valid}));
    let owned: serde_json::Value = owned.collect();
    report.set(
        "grouping",
        json!({"processes": processes, "names": description.process_names, "owned": owned,
               "shared": shared, "ids": ids.collect_vec()}),
    );
    report.warnings.extend(machine.grouping_warning());
}
