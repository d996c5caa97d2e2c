//! HOA automata as Mealy machines: the controllable propositions are the outputs.

use super::guards::{distinct, lower_formula, printable};
use super::relation::Relation;
use super::table::Table;
use crate::design::Extract;
use crate::logic::{Aig, Lit};
use crate::model::Alphabet;
use roundsym_parsers::hoa::{self, Atom, File, Label, Number, State};
use roundsym_parsers::{Fault, Result, Spanned};
use rustc_hash::FxHashMap;

pub(super) fn read(name: &str, text: &str) -> Result<Extract> {
    let file = hoa::parse(text)?;
    refuse_other_automata(&file)?;
    let Some(controllable) = &file.controllable else {
        return Err(Fault::new(
            0,
            "this automaton does not say which propositions are outputs; if \
            it is a Mealy machine, add the header `controllable-AP:` with their numbers",
        ));
    };
    let names = distinct(&file.propositions, "proposition")?;
    let mut is_output = vec![false; names.len()];
    for number in controllable {
        is_output[in_range(number, names.len(), "proposition")?] = true;
    }
    let side = |output: bool| {
        Alphabet::signals(names.iter().zip(&is_output).filter(|n| *n.1 == output).map(|n| n.0))
    };
    let edge_count = file.states.iter().map(|state| state.edges.len()).sum();
    let mut table = Table::new(side(false), side(true), file.states.len(), edge_count)?;
    let mut relation = Relation::new(&mut table);
    let mut sides = [table.circuit.input_bits.clone(), table.free_outputs()].map(Vec::into_iter);
    let leaves: Vec<Lit> = is_output.iter().filter_map(|&o| sides[usize::from(o)].next()).collect();
    let body = Body::lower(&file, &leaves, &mut table.circuit.aig)?;
    for labelled in &body.edges {
        let mut edges = Vec::new();
        for (label, target) in labelled {
            relation.split(*label, *target, &mut table, &mut edges)?;
        }
        table.add_state(&edges)?;
    }
    let mut machine = table.into_noted_machine(name, "HOA", body.names, &body.starts);
    if file.is_counter_strategy {
        let note = "this is a counter-strategy: its outputs are the environment's signals";
        machine.notes.remark(note.to_owned());
    }
    if file.has_trailing_text {
        machine.notes.remark("the text after `--END--` is ignored".to_owned());
    }
    Ok(machine)
}

/// Anything but a safety automaton without universal branching.
pub(crate) fn refuse_other_automata(file: &File) -> Result<()> {
    let targets = file.states.iter().flat_map(|state| &state.edges).map(|edge| &edge.1);
    if let Some(conjunction) = file.starts.iter().chain(targets).find(|states| states.len() > 1) {
        return Err(conjunction[0].fault("this is an alternating automaton, not a transducer"));
    }
    let Some(at) = file.liveness else { return Ok(()) };
    let condition = match file.acceptance_name.filter(|name| !["all", "none"].contains(name)) {
        Some(name) => format!("a {}", name.replace("Buchi", "Büchi")),
        None => "an omega".to_owned(),
    };
    Err(Fault::new(
        at,
        match file.controllable {
            Some(_) => format!(
                "this is {condition} game, not a transducer; solve it with a synthesis tool such as \
             Spot's `ltlsynt`, and use the strategy, which has `Acceptance: 0 t`"
            ),
            None => format!(
                "this is {condition} automaton on infinite words, not a transducer; only \
             `Acceptance: 0 t` can be read"
            ),
        },
    ))
}

/// The states by their numbers, with labels as gates.
pub(crate) struct Body {
    pub names: Vec<String>,
    pub starts: Vec<usize>,
    pub edges: Vec<Vec<(Lit, Number)>>,
}

impl Body {
    /// `propositions` has a literal of `aig` for each name in `AP:`.
    pub fn lower(file: &File, propositions: &[Lit], aig: &mut Aig) -> Result<Self> {
        let count = file.states.len();
        if let Some(claim) = file.state_count.filter(|claim| claim.value != count) {
            let message = format!("`States:` announces {}, but the body has {count}", claim.value);
            return Err(claim.fault(message));
        }
        if file.starts.is_empty() {
            return Err(Fault::new(0, "the header `Start:` is missing, so there is no run at all"));
        }
        let starts = file.starts.iter().map(|start| in_range(&start[0], count, "state"));
        let starts = starts.collect::<Result<_>>()?;
        let mut labels = Labels { propositions, aliases: FxHashMap::default(), aig };
        for (name, label) in &file.aliases {
            let value = labels.lower(label)?;
            if labels.aliases.insert(name.value, value).is_some() {
                return Err(name.fault(format!("the alias `@{}` is defined twice", name.value)));
            }
        }
        let (mut names, mut edges) = (vec![String::new(); count], vec![Vec::new(); count]);
        for state in &file.states {
            let number = in_range(&state.number, count, "state")?;
            if !names[number].is_empty() {
                return Err(state.number.fault(format!("state {number} is listed twice")));
            }
            // Names are optional and need not differ, so the number stays in front.
            names[number] = match &state.name {
                Some(name) => format!("{number} {}", printable(&name.value)),
                None => number.to_string(),
            };
            for (position, (_, targets)) in state.edges.iter().enumerate() {
                in_range(&targets[0], count, "state")?;
                edges[number].push((labels.of_edge(state, position)?, targets[0]));
            }
        }
        Ok(Self { names, starts, edges })
    }
}

struct Labels<'a> {
    propositions: &'a [Lit],
    aliases: FxHashMap<&'a str, Lit>,
    aig: &'a mut Aig,
}

impl Labels<'_> {
    fn of_edge(&mut self, state: &State, position: usize) -> Result<Lit> {
        let (own, targets) = &state.edges[position];
        if own.is_some() != state.edges[0].0.is_some() || own.is_some() && state.label.is_some() {
            return Err(
                targets[0].fault("a label must be on the state, on all its edges, or on none")
            );
        }
        if let Some(label) = own.as_ref().or(state.label.as_ref()) {
            return self.lower(label);
        }
        let (edges, width) = (state.edges.len(), self.propositions.len());
        if !edges.is_power_of_two() || edges.ilog2() as usize != width {
            let message = format!("edges without labels must number 2^{width}, not {edges}");
            return Err(state.number.fault(message));
        }
        Ok(self.aig.is_number(self.propositions, position))
    }

    fn lower(&mut self, label: &Label) -> Result<Lit> {
        lower_formula(label, self.aig, &|atom, _| match atom.value {
            Atom::Constant(value) => Ok(Lit::constant(value)),
            Atom::Proposition(value) => {
                let number = Spanned { at: atom.at, value };
                Ok(self.propositions[in_range(&number, self.propositions.len(), "proposition")?])
            }
            Atom::Alias(name) => self.aliases.get(name).copied().ok_or_else(|| {
                atom.fault(format!("the alias `@{name}` is not defined before this"))
            }),
        })
    }
}

fn in_range(number: &Number, count: usize, what: &str) -> Result<usize> {
    let value = number.value;
    match value < count {
        true => Ok(value),
        false => {
            Err(number.fault(format!("there is no {what} {value}: there are {count}, from 0")))
        }
    }
}
