//! Graphs that declare their alphabets, and have the guards and letters of `.rsm` as labels.

use super::Diagram;
use crate::design::Extract;
use crate::import::script::Script;
use roundsym_parsers::dot::{Id, label};
use roundsym_parsers::{Fault, Result};

/// An edge has `GUARD` or `GUARD / OUTPUT` on each line. A state's second line is its output.
pub(super) fn read(name: &str, diagram: &Diagram, alphabets: [&Id; 2]) -> Result<Extract> {
    let lines = |label: &Id| label::lines(label).into_iter().map(|cells| cells.join(" "));
    let mut script = Script::default();
    for (side, declared) in ["inputs", "outputs"].into_iter().zip(alphabets) {
        script.line(declared.at, format!("{side} {}", lines(declared).collect::<String>()));
    }
    script.line(0, "partial");
    script.line(0, "nondeterministic");
    for &start in &diagram.starts {
        script.initial(0, &diagram.name(start));
    }
    let mut arrows = vec![Vec::new(); diagram.states.len()];
    for arrow in &diagram.arrows {
        arrows[arrow.from].push(arrow);
    }
    for (state, (id, attributes)) in diagram.states.iter().enumerate() {
        let output = attributes.get("label").and_then(|label| lines(label).nth(1));
        script.state(id.at, &diagram.name(state), output.as_deref());
        for arrow in &arrows[state] {
            for line in lines(arrow.label) {
                let (guard, output) = split_at_slash(&line);
                script.edge(arrow.label.at, guard, &diagram.name(arrow.to), output);
            }
        }
    }
    let machine = script.read(name).map_err(|(at, message)| Fault::new(at, message))?;
    Ok(Extract { format: "DOT", ..machine })
}

/// At the first slash that is not in a quoted name.
fn split_at_slash(line: &str) -> (&str, Option<&str>) {
    let (mut quoted, mut escaped) = (false, false);
    let slash = line.bytes().position(|byte| {
        quoted ^= byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        byte == b'/' && !quoted
    });
    slash.map_or((line, None), |at| (&line[..at], Some(&line[at + 1..])))
}
