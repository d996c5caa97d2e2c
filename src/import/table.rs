//! Turns a table of states into a circuit whose latches hold the state's number.

use super::overlap::{Coverage, unmetered};
use crate::budget::Meter;
use crate::logic::{Aig, Bits, Lit, bits_for, to_bits};
use crate::model::{Alphabet, Circuit, Letter, Machine};
use itertools::Itertools;
use roundsym_parsers::{Fault, Result};
use rustc_hash::FxHashMap;

/// The limit on states and edges, times the bits of a state, an input and an output.
const MAX_CELLS: usize = 1 << 28;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Guard {
    /// One of a list of named letters. These need no solver to be told apart.
    Letter(usize),
    When(Lit),
}

#[derive(Clone, Debug)]
pub(crate) struct Edge {
    /// Where it is written.
    pub at: usize,
    pub guard: Guard,
    /// `None` for any state.
    pub target: Option<usize>,
    /// Constants, or leaves from [`Table::free_outputs`].
    pub output: Vec<Lit>,
}

/// A letter for which a state has no edge, or several that disagree.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub state: usize,
    pub letter: Letter,
    /// Where two of those edges are written.
    pub places: [usize; 2],
}

/// States are added in the order of their numbers.
pub(crate) struct Table {
    pub circuit: Circuit,
    pub gap: Option<Finding>,
    pub overlap: Option<Finding>,
    has_free_outputs: bool,
    state_count: usize,
    /// For each state: the bits of the next state and of the output, then whether it has an edge.
    rows: Vec<Vec<Lit>>,
    cells: usize,
    /// The choices of an edge, of a next state and of an output. Unused ones are dropped at the end.
    picks: [Vec<Lit>; 3],
    known: FxHashMap<Vec<Lit>, Coverage>,
    meter: Meter,
}

impl Table {
    /// `edge_count` may be an underestimate; it only lets the refusal of a huge table come early.
    pub fn new(
        inputs: Alphabet,
        outputs: Alphabet,
        states: usize,
        edge_count: usize,
    ) -> Result<Self> {
        let mut circuit = Circuit::new(inputs, outputs);
        for bit in 0..bits_for(states) {
            circuit.add_latch(format!("state[{bit}]"), None);
        }
        let table = Self {
            circuit,
            gap: None,
            overlap: None,
            has_free_outputs: false,
            state_count: states,
            rows: Vec::new(),
            cells: 0,
            picks: Default::default(),
            known: FxHashMap::default(),
            meter: unmetered(),
        };
        table.cells_with(states.saturating_add(edge_count))?;
        Ok(table)
    }

    /// The size of the table after `entries` more, unless that is past the limit.
    pub fn cells_with(&self, entries: usize) -> Result<usize> {
        let Circuit { latches, input_bits, output_bits, .. } = &self.circuit;
        let width = 1 + latches.len() + input_bits.len() + output_bits.len();
        let cells = entries.saturating_mul(width).saturating_add(self.cells);
        if cells > MAX_CELLS {
            let message = format!(
                "the table is too large: its states and edges, times the {width} bits of each, \
                 pass the limit of {MAX_CELLS}"
            );
            return Err(Fault::new(0, message));
        }
        Ok(cells)
    }

    /// For each output bit, a leaf that leaves it to the machine's choice.
    pub fn free_outputs(&mut self) -> Vec<Lit> {
        self.pick(2, self.circuit.output_bits.len())
    }

    fn pick(&mut self, kind: usize, bits: usize) -> Vec<Lit> {
        let missing = bits.saturating_sub(self.picks[kind].len());
        self.picks[kind].extend(self.circuit.add_choices(missing));
        self.picks[kind][..bits].to_vec()
    }

    pub fn condition(&mut self, guard: Guard) -> Lit {
        match guard {
            Guard::Letter(letter) => self.circuit.aig.is_number(&self.circuit.input_bits, letter),
            Guard::When(condition) => condition,
        }
    }

    pub fn add_state(&mut self, edges: &[Edge]) -> Result<()> {
        self.cells = self.cells_with(edges.len() + 1)?;
        let letter = |edge: &Edge| if let Guard::Letter(l) = edge.guard { Some(l) } else { None };
        let by_letter =
            !self.circuit.inputs.is_signals && edges.iter().all(|e| letter(e).is_some());
        // Edges with the same result may overlap freely, so they count as one.
        let mut numbers = FxHashMap::default();
        let mut groups: Vec<Vec<&Edge>> = Vec::new();
        for edge in edges.iter().filter(|edge| edge.guard != Guard::When(Lit::FALSE)) {
            let key = (letter(edge).filter(|_| by_letter), edge.target, &edge.output);
            let number = *numbers.entry(key).or_insert(groups.len());
            groups.resize(groups.len().max(number + 1), Vec::new());
            groups[number].push(edge);
        }
        let mut guards = Vec::new();
        for group in &groups {
            let conditions: Vec<Lit> = group.iter().map(|e| self.condition(e.guard)).collect();
            guards.push(self.circuit.aig.any(conditions));
        }
        let coverage = match by_letter {
            true => {
                let letters = groups.iter().filter_map(|group| letter(group[0]));
                Coverage::of_letters(&self.circuit.inputs, letters)
            }
            false => self.coverage(&guards, edges.first().map_or(0, |edge| edge.at))?,
        };
        self.record(&coverage, &groups);
        let results: Vec<Vec<Lit>> = groups.iter().map(|group| self.result(group[0])).collect();
        let mut row = self.combine(&guards, &results, &coverage.layers);
        row.push(if coverage.gap.is_some() { self.circuit.aig.any(guards) } else { Lit::TRUE });
        self.rows.push(row);
        Ok(())
    }

    fn coverage(&mut self, guards: &[Lit], at: usize) -> Result<Coverage> {
        if let Some(known) = self.known.get(guards) {
            return Ok(known.clone());
        }
        let coverage = Coverage::of(&self.circuit, guards, &self.meter).ok_or_else(|| {
            Fault::new(at, "it takes too long to find out whether this state's guards overlap")
        })?;
        self.known.insert(guards.to_vec(), coverage.clone());
        Ok(coverage)
    }

    fn record(&mut self, coverage: &Coverage, groups: &[Vec<&Edge>]) {
        let state = self.rows.len();
        let inputs = &self.circuit.inputs;
        let finding = |bits: &Bits, places| Finding { state, letter: inputs.decode(bits), places };
        if let (None, Some(letter)) = (&self.gap, &coverage.gap) {
            self.gap = Some(finding(letter, [0; 2]));
        }
        if let (None, Some((pair, letter))) = (&self.overlap, &coverage.overlap) {
            self.overlap = Some(finding(letter, pair.map(|group| groups[group][0].at)));
        }
    }

    fn result(&mut self, edge: &Edge) -> Vec<Lit> {
        let width = self.circuit.latches.len();
        let mut bits = match edge.target {
            Some(state) => constants(state, width),
            None => {
                let picked = self.pick(1, width);
                let exists = self.circuit.aig.is_below(&picked, self.state_count);
                picked.into_iter().map(|bit| self.circuit.aig.and(bit, exists)).collect()
            }
        };
        self.has_free_outputs |= edge.output.iter().any(|bit| bit.as_constant().is_none());
        bits.extend(&edge.output);
        bits
    }

    /// A choice names a layer. If that has no edge for the letter, an earlier one takes over, so
    /// that whether a step is allowed does not depend on the choice.
    fn combine(&mut self, guards: &[Lit], results: &[Vec<Lit>], layers: &[usize]) -> Vec<Lit> {
        let width = self.circuit.latches.len() + self.circuit.output_bits.len();
        let layer_count = layers.iter().max().map_or(0, |last| last + 1);
        let picked = self.pick(0, bits_for(layer_count));
        let aig = &mut self.circuit.aig;
        let mut members = vec![Vec::new(); layer_count];
        for (group, &layer) in layers.iter().enumerate() {
            members[layer].push((guards[group], &results[group][..]));
        }
        let (mut row, mut covered) = (vec![Lit::FALSE; width], Lit::FALSE);
        for (layer, members) in members.iter().enumerate() {
            let values = merge(aig, members, width);
            let enabled = aig.any(members.iter().map(|member| member.0));
            let named = aig.is_number(&picked, layer);
            let wanted = aig.or(named, !covered);
            let taken = if layer == 0 { Lit::TRUE } else { aig.and(wanted, enabled) };
            row = values.iter().zip(row).map(|(&new, old)| aig.mux(taken, new, old)).collect();
            covered = aig.or(covered, enabled);
        }
        row
    }

    pub fn into_circuit(self, starts: &[usize]) -> Circuit {
        let mut circuit = self.circuit;
        let state = circuit.state();
        // Numbers past the last state are never reached, so they may do what is simplest.
        let mut column = |bit: usize| {
            let options: Vec<Lit> = self.rows.iter().map(|row| row[bit]).collect();
            options
                .iter()
                .all_equal_value()
                .copied()
                .unwrap_or_else(|_| circuit.aig.select(&state, &options))
        };
        let mut next: Vec<Lit> = (0..self.rows[0].len()).map(&mut column).collect();
        circuit.constrain(next.pop().expect("a row ends with whether there is an edge"));
        circuit.output_bits = next.split_off(state.len());
        circuit.set_next(0, &next);
        for (bit, latch) in circuit.latches.iter_mut().enumerate() {
            latch.initial = starts.iter().map(|start| start >> bit & 1 == 1).all_equal_value().ok();
        }
        if !starts.iter().all_equal() {
            let options: Vec<Lit> =
                starts.iter().map(|&s| circuit.aig.is_number(&state, s)).collect();
            circuit.start = circuit.aig.any(options);
        }
        without_unused_choices(circuit)
    }

    /// For formats that cannot say whether they mean to be partial or nondeterministic.
    pub fn into_noted_machine(
        mut self,
        name: &str,
        format: &'static str,
        state_names: Vec<String>,
        starts: &[usize],
    ) -> Machine {
        let example =
            |Finding { state, letter, .. }| format!("`{letter}` in state `{}`", state_names[state]);
        let notes = [
            self.gap.take().map(example).map(|example| {
                format!("the table is partial: a letter without an edge, such as {example}, is not allowed")
            }),
            self.overlap.take().map(example).map(|example| {
                format!("several edges are open to some letters, such as {example}; the machine may take any")
            }),
            self.has_free_outputs.then(|| "some edges leave outputs open, which may then take either value".to_owned()),
        ];
        let notes = notes.into_iter().flatten().collect();
        Machine { notes, ..self.into_machine(name, format, state_names, starts) }
    }

    pub fn into_machine(
        self,
        name: &str,
        format: &'static str,
        state_names: Vec<String>,
        starts: &[usize],
    ) -> Machine {
        let circuit = self.into_circuit(starts);
        Machine { state_names: Some(state_names), ..Machine::new(name, format, circuit) }
    }
}

pub(crate) fn constants(number: usize, width: usize) -> Vec<Lit> {
    to_bits(number, width).into_iter().map(Lit::constant).collect()
}

/// The result of whichever of some disjoint guards holds, and anything if none does.
fn merge(aig: &mut Aig, members: &[(Lit, &[Lit])], width: usize) -> Vec<Lit> {
    // A bit on which all agree must not seem to depend on the input.
    let bit = |bit: usize| match members.iter().map(|member| member.1[bit]).all_equal_value() {
        Ok(common) => common,
        Err(_) => {
            let terms: Vec<Lit> = members.iter().map(|m| aig.and(m.0, m.1[bit])).collect();
            aig.any(terms)
        }
    };
    (0..width).map(bit).collect()
}

fn without_unused_choices(mut circuit: Circuit) -> Circuit {
    if circuit.choices.is_empty() {
        return circuit;
    }
    let roots = [&circuit.next_state()[..], &circuit.output_bits, &[circuit.allowed]].concat();
    let used = circuit.aig.cone(roots);
    circuit.choices.retain(|choice| used[choice.node()]);
    let mut compact = Circuit::new(circuit.inputs.clone(), circuit.outputs.clone());
    compact.output_bits = compact.include(&circuit, &compact.input_bits.clone());
    compact
}
