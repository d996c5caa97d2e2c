//! Writes a table of states as an `.rsm` file.

use super::guards::Edges;
use super::states::States;
use crate::budget::{Meter, Work};
use crate::import::script::{Script, spell_alphabet};

pub(super) fn write(states: &States, meter: &Meter) -> Work<String> {
    let edges = Edges::of(states, meter)?;
    let mut script = Script::default();
    script.line(0, format!("inputs {}", spell_alphabet(&states.circuit.inputs)));
    script.line(0, format!("outputs {}", spell_alphabet(&states.circuit.outputs)));
    for &start in &states.starts {
        script.initial(0, &states.names[start]);
    }
    if edges.is_partial {
        script.line(0, "partial");
    }
    if edges.is_nondeterministic {
        script.line(0, "nondeterministic");
    }
    script.line(0, "");
    for (state, name) in states.names.iter().enumerate() {
        script.state(0, name, edges.labels[state].as_deref());
        for edge in &edges.of_state[state] {
            script.edge(0, &edge.guard, &states.names[edge.target], edge.output.as_deref());
        }
    }
    Ok(script.text)
}
