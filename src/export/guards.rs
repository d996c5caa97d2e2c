//! Edges as `.rsm` and DOT show them: a short guard and one output letter each.

use super::states::{MAX_ENTRIES, States};
use crate::budget::{Meter, Stop, Work};
use crate::import::overlap::Coverage;
use crate::import::script::spell_letter;
use crate::logic::{Bits, Lit, from_bits};
use crate::model::{Alphabet, Circuit};
use crate::symbolic::Cube;
use itertools::Itertools;
use roundsym_parsers::name::spell;
use std::collections::BTreeMap;

/// A guard this short says more than `else` does.
const SHORT_GUARD: usize = 2;
/// Shortening compares all pairs of a guard's terms.
const MAX_SHORTENED_TERMS: usize = 128;

/// A value or `None` for each bit.
type Term = Vec<Option<bool>>;

pub(super) struct Edge {
    pub guard: String,
    pub target: usize,
    /// `None` if it is the label of the target.
    pub output: Option<String>,
}

pub(super) struct Edges {
    pub of_state: Vec<Vec<Edge>>,
    /// Set if the output always depends on the next state alone.
    pub labels: Vec<Option<String>>,
    pub is_partial: bool,
    pub is_nondeterministic: bool,
}

impl Edges {
    pub fn of(states: &States, meter: &Meter) -> Work<Self> {
        let mut edges = Self {
            of_state: Vec::new(),
            labels: vec![None; states.names.len()],
            is_partial: false,
            is_nondeterministic: false,
        };
        let mut room = MAX_ENTRIES;
        let results = states.steps.iter().map(|steps| by_result(steps, &mut room));
        for results in results.collect::<Work<Vec<_>>>()? {
            edges.add_state(states.circuit, results, meter)?;
        }
        edges.move_outputs_to_states();
        Ok(edges)
    }

    fn add_state(
        &mut self,
        circuit: &Circuit,
        results: BTreeMap<(usize, Bits), Vec<Term>>,
        meter: &Meter,
    ) -> Work<()> {
        let mut scratch = Circuit::new(circuit.inputs.clone(), Alphabet::of_signals(Vec::new()));
        let (mut edges, mut conditions, mut sizes) = (Vec::new(), Vec::new(), Vec::new());
        for ((target, output), mut terms) in results {
            meter.spend(100 * terms.len())?;
            let conjunctions: Vec<Lit> = terms
                .iter()
                .map(|term| {
                    let bits = scratch.input_bits.iter().zip(term);
                    scratch.aig.all(bits.filter_map(|(bit, value)| Some(bit.is((*value)?))))
                })
                .collect();
            conditions.push(scratch.aig.any(conjunctions));
            let (guard, size) = formula(&circuit.inputs, &mut terms);
            // Of two guards of one size, `else` reads best for the one on which nothing happens.
            sizes.push((size, !output.contains(&true)));
            let output = Some(spell_letter(&circuit.outputs.decode(&output)));
            edges.push(Edge { guard, target, output });
        }
        // Declaring too much is harmless, so a question that is too hard counts as a yes.
        let (gap, overlap) = Coverage::of(&scratch, &conditions, meter)
            .map_or((true, true), |found| (found.gap.is_some(), found.overlap.is_some()));
        self.is_partial |= gap;
        self.is_nondeterministic |= overlap;
        if let Some(longest) = sizes.iter().position_max().filter(|_| !gap && !overlap) {
            if edges.len() == 1 {
                edges[0].guard = "*".to_owned();
            } else if sizes[longest].0 > SHORT_GUARD {
                let edge = edges.remove(longest);
                edges.push(Edge { guard: "else".to_owned(), ..edge });
            }
        }
        self.of_state.push(edges);
        Ok(())
    }

    fn move_outputs_to_states(&mut self) {
        let mut labels = self.labels.clone();
        let agrees = |edge: &Edge| {
            labels[edge.target].get_or_insert_with(|| edge.output.clone().unwrap_or_default())
                == edge.output.as_deref().unwrap_or_default()
        };
        if self.of_state.iter().flatten().all(agrees) {
            self.labels = labels;
            self.of_state.iter_mut().flatten().for_each(|edge| edge.output = None);
        }
    }
}

/// The inputs that lead to each pair of a next state and an output letter.
fn by_result(
    steps: &[(usize, Vec<Cube>)],
    room: &mut usize,
) -> Work<BTreeMap<(usize, Bits), Vec<Term>>> {
    let mut results: BTreeMap<_, Vec<Term>> = BTreeMap::new();
    for (target, cube) in steps.iter().flat_map(|(to, cubes)| cubes.iter().map(move |c| (*to, c))) {
        for output in members(&cube.output) {
            *room = room.checked_sub(1).ok_or_else(|| {
                Stop::GaveUp(format!(
                    "with one edge for each output letter, it has more than {MAX_ENTRIES}"
                ))
            })?;
            results.entry((target, output)).or_default().push(cube.input.clone());
        }
    }
    Ok(results)
}

fn members(term: &Term) -> impl Iterator<Item = Bits> {
    let values = |bit: &Option<bool>| {
        [false, true].into_iter().filter({
            let bit = *bit;
            move |&value| bit != Some(!value)
        })
    };
    term.iter().map(values).multi_cartesian_product()
}

/// The disjunction of `terms`, and how many names it has.
fn formula(inputs: &Alphabet, terms: &mut Vec<Term>) -> (String, usize) {
    let name = |position: usize| spell(&inputs.symbols[position].name);
    if !inputs.is_signals {
        let letters = terms.iter().flat_map(members).map(|bits| from_bits(&bits));
        let letters: Vec<usize> = letters.sorted().dedup().collect();
        return (letters.iter().map(|&letter| name(letter)).join(" | "), letters.len());
    }
    shorten(terms);
    let conjunction = |term: &Term| {
        let literal = |(position, value): (usize, &Option<bool>)| {
            Some(format!("{}{}", if (*value)? { "" } else { "!" }, name(position)))
        };
        let text = term.iter().enumerate().filter_map(literal).join(" & ");
        if text.is_empty() { "*".to_owned() } else { text }
    };
    (terms.iter().map(conjunction).join(" | "), terms.iter().flatten().flatten().count())
}

/// Turns `a | a & b` into `a`, and `a | !a & b` into `a | b`, as long as either applies.
fn shorten(terms: &mut Vec<Term>) {
    let mut changed = terms.len() <= MAX_SHORTENED_TERMS;
    while std::mem::take(&mut changed) {
        for long in (0..terms.len()).rev() {
            for short in (0..terms.len()).filter(|&short| short != long) {
                let pairs = terms[short].iter().zip(&terms[long]);
                match pairs.positions(|(a, b)| a.is_some() && a != b).at_most_one().ok() {
                    Some(None) => {
                        terms.remove(long);
                        break;
                    }
                    Some(Some(bit)) => changed |= terms[long][bit].take().is_some(),
                    None => {}
                }
            }
        }
    }
    terms.sort_by_key(|term| {
        term.iter().map(|bit| (bit.is_none(), *bit != Some(true))).collect_vec()
    });
}
