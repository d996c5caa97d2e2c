//! Writes a table of states as a Graphviz drawing, which also reads back as the machine.

use super::guards::{Edge, Edges};
use super::states::States;
use crate::budget::{Meter, Work};
use crate::import::script::{after_slash, spell_alphabet};
use itertools::Itertools;
use rustc_hash::FxHashSet;

pub(super) fn write(states: &States, meter: &Meter) -> Work<String> {
    let edges = Edges::of(states, meter)?;
    let mut lines = vec![
        format!("roundsym_inputs={}", label([spell_alphabet(&states.circuit.inputs)])),
        format!("roundsym_outputs={}", label([spell_alphabet(&states.circuit.outputs)])),
        "rankdir=LR".to_owned(),
        "node [shape=ellipse, margin=0.03, width=0.5]".to_owned(),
        "edge [arrowsize=0.7, fontsize=12]".to_owned(),
    ];
    let node = |state: usize| node_id(&states.names, state);
    for (number, &start) in states.starts.iter().enumerate() {
        lines.push(format!("__start{number} [label=\"\", shape=none, width=0, height=0]"));
        lines.push(format!("__start{number} -> {}", node(start)));
    }
    for (state, name) in states.names.iter().enumerate() {
        let text = std::iter::once(name).chain(&edges.labels[state]);
        lines.push(format!("{} [label={}]", node(state), label(text)));
    }
    for column in states.by_distance.iter().filter(|column| can_be_stacked(column, states)) {
        lines
            .push(format!("{{rank=same; {}}}", column.iter().map(|&state| node(state)).join("; ")));
    }
    for (state, edges) in edges.of_state.iter().enumerate() {
        let line = |edge: &Edge| edge.guard.clone() + &after_slash(edge.output.as_deref());
        for (target, parallel) in &edges.iter().sorted_by_key(|e| e.target).chunk_by(|e| e.target) {
            let text = label(parallel.map(line));
            lines.push(format!("{} -> {} [label={text}]", node(state), node(target)));
        }
    }
    Ok(format!("digraph {{\n  {};\n}}\n", lines.join(";\n  ")))
}

/// Graphviz piles up the labels of edges within one column.
fn can_be_stacked(column: &[usize], states: &States) -> bool {
    let members: FxHashSet<&usize> = column.iter().collect();
    let leads_sideways = |&from: &usize| {
        states.steps[from].iter().any(|(to, _)| *to != from && members.contains(to))
    };
    column.len() > 1 && !column.iter().any(leads_sideways)
}

/// The state's name, where that needs no escape and cannot be taken for a start marker.
fn node_id(names: &[String], state: usize) -> String {
    let name = &names[state];
    match name.contains(['"', '\\']) || name.starts_with("__") {
        true => format!("__state{state}"),
        false => format!("\"{name}\""),
    }
}

/// A string that Graphviz shows as exactly these lines. It would resolve `\N` and `&lt;`.
fn label(lines: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let escape = |line: &str| {
        let line = line.replace('\\', r"\\").replace('"', "\\\"");
        line.split("& ").map(|part| part.replace('&', "&amp;")).join("& ")
    };
    format!("\"{}\"", lines.into_iter().map(|line| escape(line.as_ref())).join(r"\n"))
}
