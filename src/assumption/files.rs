//! Automata that are written out in a file.

use super::automaton::Automaton;
use crate::import::guards::Scope;
use crate::import::rsm::{States, guards};
use crate::import::table::Table;
use roundsym_parsers::{Fault, Result, rsm};

/// Letters may have no edge or several, without saying so. Without a line `accepting`, every state
/// accepts. The inputs need not be declared, and may be fewer than the machine's.
pub(super) fn from_rsm(text: &str, table: &mut Table) -> Result<Automaton> {
    let file = rsm::parse(text)?;
    refuse_outputs(&file)?;
    let inputs = table.circuit.inputs.clone();
    let scope = Scope::new(&inputs, "input");
    if let Some(declared) = &file.inputs {
        if declared.value.is_signals != inputs.is_signals {
            let kind = if inputs.is_signals { "signals" } else { "letters" };
            return Err(declared.fault(format!("the machine's inputs are {kind}")));
        }
        declared.value.names.iter().try_for_each(|name| scope.position(name).map(drop))?;
    }
    let states = States::of(&file)?;
    let mut accepting = vec![file.accepting.is_none(); file.states.len()];
    for name in file.accepting.iter().flat_map(|line| &line.value) {
        accepting[states.number(name)?] = true;
    }
    table.cells_with(states.edge_owners.iter().map(|&s| file.states[s].edges.len()).sum())?;
    let mut edges = Vec::new();
    for &owner in &states.edge_owners {
        let written = &file.states[owner].edges;
        let lowered = written.iter().zip(guards(written, &scope, table)?);
        let lowered =
            lowered.map(|(edge, guard)| Ok((table.condition(guard), states.number(&edge.target)?)));
        edges.push(lowered.collect::<Result<_>>()?);
    }
    Ok(Automaton { starts: states.starts, accepting, edges })
}

fn refuse_outputs(file: &rsm::File) -> Result<()> {
    let writes = |state: &&rsm::State| {
        state.label.is_some() || state.edges.iter().any(|edge| edge.output.is_some())
    };
    let declared = file.outputs.as_ref().map(|outputs| outputs.at);
    match declared.or_else(|| file.states.iter().find(writes).map(|state| state.name.at)) {
        Some(at) => Err(Fault::new(at, "an assumption is about inputs alone, and has no outputs")),
        None => Ok(()),
    }
}
