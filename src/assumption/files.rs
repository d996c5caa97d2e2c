//! Automata that are written out in a file.

use super::automaton::Automaton;
use crate::import::dot::{Diagram, input_letters};
use crate::import::guards::Scope;
use crate::import::hoa::{Body, refuse_other_automata};
use crate::import::rsm::{States, guards};
use crate::import::table::Table;
use crate::logic::Lit;
use crate::model::Circuit;
use roundsym_parsers::name::{Letter, Name};
use roundsym_parsers::{Fault, Result, dot, hoa, rsm};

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

/// A DFA or NFA over named letters, with accepting states drawn as double circles.
pub(super) fn from_dot(text: &str, circuit: &mut Circuit) -> Result<Automaton> {
    let graph = dot::parse(text)?;
    let diagram = Diagram::of(&graph)?;
    let accepting: Vec<bool> = (0..diagram.states.len()).map(|s| diagram.is_accepting(s)).collect();
    // An assumption has no notes, so nothing may be guessed.
    if diagram.note.is_some() {
        return Err(Fault::new(0, "mark the start state with an edge `__start0 -> STATE`"));
    }
    if !accepting.contains(&true) {
        return Err(Fault::new(0, "no state accepts; mark some with `shape=doublecircle`"));
    }
    let scope = Scope::new(&circuit.inputs, "input");
    let mut edges = vec![Vec::new(); accepting.len()];
    for arrow in &diagram.arrows {
        for name in input_letters(arrow.label) {
            let letter = Letter::Named(Name { at: arrow.label.at, value: name.into() });
            let guard = scope.is_letter(&letter, &mut circuit.aig, &circuit.input_bits)?;
            edges[arrow.from].push((guard, arrow.to));
        }
    }
    Ok(Automaton { starts: diagram.starts, accepting, edges })
}

/// A safety automaton or monitor over some of the input signals. Every state accepts.
pub(super) fn from_hoa(text: &str, circuit: &mut Circuit) -> Result<Automaton> {
    let file = hoa::parse(text)?;
    refuse_other_automata(&file)?;
    if !circuit.inputs.is_signals {
        return Err(Fault::new(0, "HOA is about signals, but the machine's inputs are letters"));
    }
    let scope = Scope::new(&circuit.inputs, "input");
    let signal = |name| Ok(circuit.input_bits[scope.position(name)?]);
    let propositions: Vec<Lit> = file.propositions.iter().map(signal).collect::<Result<_>>()?;
    let Body { starts, edges, .. } = Body::lower(&file, &propositions, &mut circuit.aig)?;
    let plain = |edges: &Vec<(Lit, hoa::Number)>| edges.iter().map(|e| (e.0, e.1.value)).collect();
    Ok(Automaton {
        starts,
        accepting: vec![true; edges.len()],
        edges: edges.iter().map(plain).collect(),
    })
}
