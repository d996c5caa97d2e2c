//! Writes a table of states over signals as an HOA Mealy machine.

use super::states::States;
use crate::symbolic::Cube;
use itertools::Itertools;
use roundsym_parsers::name::quote;

pub(super) fn write(states: &States) -> String {
    let (inputs, outputs) = (&states.circuit.inputs, &states.circuit.outputs);
    let count = inputs.width() + outputs.width();
    let names = inputs.names().chain(outputs.names());
    let mut lines = vec![
        "HOA: v1".to_owned(),
        format!("tool: \"roundsym\" \"{}\"", env!("CARGO_PKG_VERSION")),
        format!("States: {}", states.names.len()),
    ];
    lines.extend(states.starts.iter().map(|start| format!("Start: {start}")));
    lines.extend([
        format!("AP: {count}{}", names.map(|name| format!(" {}", quote(name))).join("")),
        format!("controllable-AP:{}", (inputs.width()..count).map(|n| format!(" {n}")).join("")),
        "acc-name: all".to_owned(),
        "Acceptance: 0 t".to_owned(),
        "properties: trans-labels explicit-labels".to_owned(),
        "--BODY--".to_owned(),
    ]);
    for (state, (name, steps)) in states.names.iter().zip(&states.steps).enumerate() {
        lines.push(format!("State: {state} {}", quote(name)));
        for (target, cubes) in steps {
            lines.extend(cubes.iter().map(|cube| format!("[{}] {target}", label(cube))));
        }
    }
    lines.join("\n") + "\n--END--\n"
}

fn label(cube: &Cube) -> String {
    let literal = |(number, value): (usize, &Option<bool>)| {
        Some(format!("{}{number}", if (*value)? { "" } else { "!" }))
    };
    let text = cube.input.iter().chain(&cube.output).enumerate().filter_map(literal).join("&");
    if text.is_empty() { "t".to_owned() } else { text }
}
