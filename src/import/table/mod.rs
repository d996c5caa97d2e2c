//! Turns a table of states into a circuit whose latches hold the state's number.

mod finish;
mod row;

use super::cone::Cone;
use super::overlap::{Coverage, unmetered};
use crate::budget::Meter;
use crate::logic::{Bits, Lit, bits_for, to_bits};
use crate::model::{Alphabet, Circuit, Letter};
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

/// What a machine may be free to pick. All states share the leaves of each kind.
#[derive(Clone, Copy)]
enum Choice {
    Edge,
    State,
    Output,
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
    /// The leaves of each [`Choice`]. Unused ones are dropped at the end.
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
        self.pick(Choice::Output, self.circuit.output_bits.len())
    }

    fn pick(&mut self, choice: Choice, bits: usize) -> Vec<Lit> {
        let kind = choice as usize;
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

    /// Keeps the first gap and the first overlap of the table.
    fn record(&mut self, coverage: &Coverage, groups: &[Vec<&Edge>]) {
        if let (None, Some(letter)) = (&self.gap, &coverage.gap) {
            self.gap = Some(self.finding(letter, [0; 2]));
        }
        if let (None, Some((pair, letter))) = (&self.overlap, &coverage.overlap) {
            let places = pair.map(|group| {
                let taken = groups[group].iter().find(|edge| self.may_meet(edge.guard, letter));
                taken.map_or(0, |edge| edge.at)
            });
            self.overlap = Some(self.finding(letter, places));
        }
    }

    fn finding(&self, letter: &Bits, places: [usize; 2]) -> Finding {
        Finding { state: self.rows.len(), letter: self.circuit.inputs.decode(letter), places }
    }

    fn may_meet(&mut self, guard: Guard, letter: &Bits) -> bool {
        let condition = self.condition(guard);
        let Circuit { aig, input_bits, .. } = &mut self.circuit;
        let cone = Cone::new(aig, &[condition]);
        let value =
            |leaf| input_bits.binary_search(leaf).map_or(*leaf, |bit| Lit::constant(letter[bit]));
        cone.rebuild(aig, &cone.leaves.iter().map(value).collect::<Vec<Lit>>()) != [Lit::FALSE]
    }
}

pub(crate) fn constants(number: usize, width: usize) -> Vec<Lit> {
    to_bits(number, width).into_iter().map(Lit::constant).collect()
}
