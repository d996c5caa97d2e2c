//! `.rsm` files as machines.

use super::guards::{Scope, distinct};
use super::table::{Edge, Finding, Guard, Table};
use crate::design::Extract;
use crate::logic::Lit;
use crate::model::Alphabet;
use crate::spec::Setting::AssumeFile;
use itertools::Itertools;
use roundsym_parsers::name::{Letter, Name};
use roundsym_parsers::rsm::{self, File};
use roundsym_parsers::{Fault, Result, Spanned};
use rustc_hash::FxHashMap;

pub(super) fn read(name: &str, text: &str) -> Result<Extract> {
    let file = rsm::parse(text)?;
    if let Some(accepting) = &file.accepting {
        return Err(accepting.fault(format!(
            "accepting states make this an automaton, not a transducer; pass it to `{AssumeFile}`"
        )));
    }
    let (inputs, outputs) = (alphabet(&file.inputs, "input")?, alphabet(&file.outputs, "output")?);
    let states = States::of(&file)?;
    let edge_count = states.edge_owners.iter().map(|&owner| file.states[owner].edges.len()).sum();
    let mut table = Table::new(inputs.clone(), outputs.clone(), file.states.len(), edge_count)?;
    let edges = lower_edges(&file, &states, [&inputs, &outputs], &mut table)?;
    for &owner in &states.edge_owners {
        table.add_state(&edges[owner])?;
    }
    if let Some(Finding { state, letter, places }) =
        table.overlap.take().filter(|_| !file.nondeterministic)
    {
        let (state, other) =
            (&states.names[state], text[places[0]..].lines().next().unwrap_or_default());
        return Err(Fault::new(
            places[1],
            format!(
                "in state `{state}`, the letter `{letter}` fits both this edge and `{}`, which disagree; \
             make the guards disjoint, or declare `nondeterministic`",
                other.trim()
            ),
        ));
    }
    if let Some(Finding { state, letter, .. }) = table.gap.take().filter(|_| !file.partial) {
        return Err(file.states[state].name.fault(format!(
            "state `{}` has no edge for the letter `{letter}`; add one or an `else`, or declare \
             `partial`",
            states.names[state]
        )));
    }
    let labels = states.starts.iter().filter_map(|&start| file.states[start].label.as_ref());
    let start_labels = labels.map(spelling).sorted().dedup().collect();
    Ok(table
        .into_machine(name, "rsm", states.names, &states.starts)
        .with_start_labels(start_labels))
}

/// The same text for the same letter, in whatever order its signals are written.
fn spelling(letter: &Letter) -> String {
    match letter {
        Letter::Named(name) => name.value.to_string(),
        Letter::Signals(high) => {
            format!("{{{}}}", high.value.iter().map(|name| &name.value).sorted().dedup().join(","))
        }
    }
}

pub(crate) fn alphabet(declared: &Option<Spanned<rsm::Alphabet>>, side: &str) -> Result<Alphabet> {
    let Some(declared) = declared else {
        let message = format!("a line `{side}s signals …` or `{side}s letters …` is missing");
        return Err(Fault::new(0, message));
    };
    let names = distinct(&declared.value.names, side)?;
    match declared.value.is_signals {
        true => Ok(Alphabet::signals(names)),
        false if names.is_empty() => Err(declared.fault(format!("there is no {side} letter"))),
        false => Ok(Alphabet::letters(names)),
    }
}

/// The states of a file, numbered in its order.
pub(crate) struct States<'f> {
    pub names: Vec<String>,
    pub starts: Vec<usize>,
    /// For each state, the one whose edges it has: itself, unless it is `like` another.
    pub edge_owners: Vec<usize>,
    numbers: FxHashMap<&'f str, usize>,
}

impl<'f> States<'f> {
    pub fn of(file: &'f File) -> Result<Self> {
        let declared = file.states.iter().map(|state| &state.name);
        let mut states = Self {
            names: distinct(declared.clone(), "state")?,
            numbers: declared.map(|name| &*name.value).zip(0..).collect(),
            starts: Vec::new(),
            edge_owners: (0..file.states.len()).collect(),
        };
        if file.initial.is_empty() {
            return Err(Fault::new(0, "a line `initial STATE` is missing"));
        }
        states.starts =
            file.initial.iter().map(|name| states.number(name)).collect::<Result<_>>()?;
        for first in 0..file.states.len() {
            let (mut chain, mut owner) = (Vec::new(), first);
            while let Some(like) = &file.states[owner].like {
                if let Some(edge) = file.states[owner].edges.first() {
                    return Err(edge
                        .guard
                        .fault("a state that is `like` another has no edges of its own"));
                }
                if chain.len() == file.states.len() {
                    return Err(like.fault("these states are `like` each other in a circle"));
                }
                chain.push(owner);
                owner = states.edge_owners[states.number(like)?];
            }
            for state in chain {
                states.edge_owners[state] = owner;
            }
        }
        Ok(states)
    }

    pub fn number(&self, name: &Name) -> Result<usize> {
        let undeclared = || name.fault(format!("there is no line `state {}`", name.value));
        self.numbers.get(&*name.value).copied().ok_or_else(undeclared)
    }
}

/// The guards of a state's edges, with `else` spelt out.
pub(crate) fn guards(edges: &[rsm::Edge], inputs: &Scope, table: &mut Table) -> Result<Vec<Guard>> {
    let circuit = &mut table.circuit;
    let mut lower = |guard| inputs.guard(guard, &mut circuit.aig, &circuit.input_bits);
    let written = edges.iter().map(|edge| edge.guard.value.as_ref().map(&mut lower).transpose());
    let written: Vec<Option<Guard>> = written.collect::<Result<_>>()?;
    let mut otherwise = Lit::FALSE;
    if written.contains(&None) {
        let others: Vec<Lit> = written.iter().flatten().map(|&g| table.condition(g)).collect();
        otherwise = !table.circuit.aig.any(others);
    }
    Ok(written.into_iter().map(|guard| guard.unwrap_or(Guard::When(otherwise))).collect())
}

fn lower_edges(
    file: &File,
    states: &States,
    [inputs, outputs]: [&Alphabet; 2],
    table: &mut Table,
) -> Result<Vec<Vec<Edge>>> {
    let silence = outputs.symbols.is_empty().then(Vec::new);
    let (inputs, outputs) = (Scope::new(inputs, "input"), Scope::new(outputs, "output"));
    let code =
        |letter: &Option<Letter>| letter.as_ref().map(|letter| outputs.code(letter)).transpose();
    let labels: Vec<_> =
        file.states.iter().map(|state| code(&state.label)).collect::<Result<_>>()?;
    let lower = |(edge, guard): (&rsm::Edge, Guard)| {
        let target = states.number(&edge.target)?;
        let output = code(&edge.output)?.or_else(|| labels[target].clone()).or(silence.clone());
        let output = output.ok_or_else(|| {
            edge.target.fault(format!(
                "this edge has no output: write `/ OUTPUT` after it, or after `state {}`",
                edge.target.value
            ))
        })?;
        Ok(Edge { at: edge.guard.at, guard, target: Some(target), output })
    };
    let of_state = |state: &rsm::State| {
        state.edges.iter().zip(guards(&state.edges, &inputs, table)?).map(lower).collect()
    };
    file.states.iter().map(of_state).collect()
}
