//! The states and steps of a circuit with few inputs, listed as they are met.

use crate::budget::{Meter, Stop, Work};
use crate::logic::{Aig, Bits, Sat, bits_for, from_bits, to_bits};
use crate::model::{Alphabet, Circuit, Mode, Query, Simulator, broadcast, lane};
use crate::tuning::explicit::MOST_START_STATES;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// All inputs and choices of a state are simulated at once, in 64 lanes.
const MOST_MOVE_BITS: usize = 6;

/// A counter for each value of each field, side by side. The top bit of each is kept clear.
pub(super) type Counts = u128;

pub(super) struct Packing {
    /// For inputs and for outputs: the bits of each field, and the position of its first counter.
    fields: [Vec<(Vec<usize>, usize)>; 2],
    width: usize,
    top_bits: Counts,
}

impl Packing {
    /// `None` if the query is too wide for this method.
    pub fn new(query: &Query) -> Option<Self> {
        let (width, mut total) = (bits_for(query.k + 1) + 1, 0);
        let mut fields = |alphabet: &Alphabet, mode: Mode| {
            let field = |bits: Vec<usize>| {
                let values = if alphabet.is_signals {
                    1 << bits.len().min(16)
                } else {
                    alphabet.symbols.len()
                };
                total += values;
                (bits, total - values)
            };
            alphabet.fields(mode).into_iter().map(field).collect_vec()
        };
        let fields = [
            fields(&query.left.inputs, query.modes.input),
            fields(&query.left.outputs, query.modes.output),
        ];
        let is_narrow =
            |circuit: &Circuit| circuit.input_bits.len() + circuit.choices.len() <= MOST_MOVE_BITS;
        (total * width <= Counts::BITS as usize && is_narrow(query.left) && is_narrow(query.right))
            .then(|| Self {
                fields,
                width,
                top_bits: (1..=total).map(|counter| 1 << (counter * width - 1)).sum(),
            })
    }

    fn count(&self, side: usize, letter: &[bool]) -> Counts {
        let value = |bits: &[usize]| from_bits(&bits.iter().map(|&bit| letter[bit]).collect_vec());
        self.fields[side]
            .iter()
            .map(|(bits, first)| 1 << ((first + value(bits)) * self.width))
            .sum()
    }

    pub fn counters(&self) -> usize {
        self.top_bits.count_ones() as usize
    }

    pub fn is_input(&self, counter: usize) -> bool {
        self.fields[1].first().is_none_or(|&(_, first)| counter < first)
    }

    pub fn read(&self, counts: Counts, counter: usize) -> usize {
        (counts >> (counter * self.width)) as usize & ((1 << self.width) - 1)
    }

    /// `None` if a counter would fall below zero, which shows as a borrow from its top bit.
    pub fn subtract(&self, counts: Counts, less: Counts) -> Option<Counts> {
        let difference = (counts | self.top_bits) - less;
        (difference & self.top_bits == self.top_bits).then_some(difference ^ self.top_bits)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// The bits of the input, and above them those of the choice.
    pub code: usize,
    pub to: usize,
    pub counts: Counts,
}

pub(super) struct Graph<'a> {
    circuit: &'a Circuit,
    packing: &'a Packing,
    /// Where every input does the same, one edge that counts no input stands for them all.
    has_wildcards: bool,
    simulator: Simulator<'a>,
    pub states: Vec<Bits>,
    numbers: FxHashMap<Bits, usize>,
    edges: Vec<Option<Rc<[Edge]>>>,
    meter: &'a Meter,
}

impl<'a> Graph<'a> {
    pub fn new(
        circuit: &'a Circuit,
        packing: &'a Packing,
        has_wildcards: bool,
        meter: &'a Meter,
    ) -> Self {
        let simulator = Simulator::new(circuit);
        Self {
            circuit,
            packing,
            has_wildcards,
            simulator,
            states: Vec::new(),
            numbers: FxHashMap::default(),
            edges: Vec::new(),
            meter,
        }
    }

    fn number(&mut self, state: Bits) -> usize {
        *self.numbers.entry(state).or_insert_with_key(|state| {
            self.states.push(state.clone());
            self.edges.push(None);
            self.states.len() - 1
        })
    }

    pub fn starts(&mut self) -> Work<Vec<usize>> {
        let (mut aig, mut sat) = (Aig::default(), Sat::new(self.meter));
        let (state, condition) = self.circuit.any_start(&mut aig);
        let mut starts = Vec::new();
        while sat.solve(&aig, &[condition])? {
            if starts.len() == MOST_START_STATES {
                return Err(Stop::GaveUp("there are too many start states to list".into()));
            }
            let found = sat.values(&state);
            sat.add_clause(
                &aig,
                &state.iter().zip(&found).map(|(lit, &value)| lit.is(!value)).collect_vec(),
            );
            starts.push(self.number(found));
        }
        Ok(starts)
    }

    pub fn accepts(&mut self, state: usize) -> bool {
        self.simulator.accepts(&self.states[state])
    }

    /// The input and the choice of an edge.
    pub fn decode(&self, code: usize) -> (Bits, Bits) {
        let width = self.circuit.input_bits.len();
        (to_bits(code, width), to_bits(code >> width, self.circuit.choices.len()))
    }

    pub fn edges(&mut self, state: usize) -> Rc<[Edge]> {
        if let Some(edges) = &self.edges[state] {
            return edges.clone();
        }
        let edges: Rc<[Edge]> = self.simulate(state).into();
        self.edges[state].insert(edges).clone()
    }

    /// For each state that those listed so far lead to, the first that accepts alike and has the same
    /// edges to such states. `None` if there are more than `most`.
    pub fn bisimilar(&mut self, most: usize) -> Option<Vec<usize>> {
        let mut rows = Vec::new();
        while rows.len() < self.states.len() {
            if self.states.len() > most {
                return None;
            }
            rows.push((self.accepts(rows.len()), self.edges(rows.len())));
        }
        let mut twins = vec![0; rows.len()];
        loop {
            let mut first = FxHashMap::default();
            let twin = |(state, (accepts, edges)): (usize, &(bool, Rc<[Edge]>))| {
                self.meter.charge(10 * (1 + edges.len()));
                let effects = edges.iter().map(|edge| (twins[edge.to], edge.counts));
                *first.entry((*accepts, effects.sorted().dedup().collect_vec())).or_insert(state)
            };
            let finer = rows.iter().enumerate().map(twin).collect_vec();
            if finer == twins {
                return Some(twins);
            }
            twins = finer;
        }
    }

    fn simulate(&mut self, state: usize) -> Vec<Edge> {
        let (alphabet, width) = (&self.circuit.inputs, self.circuit.input_bits.len());
        let bits = width + self.circuit.choices.len();
        let lanes = (0..bits)
            .map(|bit| (0..64).map(|code: u64| (code >> bit & 1) << code).sum())
            .collect_vec();
        self.meter.charge(self.simulator.ticks_per_step() + (30 << bits));
        let step = self.simulator.step_lanes(
            &broadcast(&self.states[state]),
            &lanes[..width],
            &lanes[width..],
        );
        let allowed = (0..1 << bits).filter(|code| step.allowed >> code & 1 == 1);
        let effects = allowed.map(|code| {
            (
                (
                    self.number(lane(&step.next, code)),
                    self.packing.count(1, &lane(&step.output, code)),
                ),
                code,
            )
        });
        let letters = if alphabet.is_signals { 1 << width } else { alphabet.symbols.len() };
        let mut edges = Vec::new();
        for ((to, output), moves) in &effects.sorted().chunk_by(|&(effect, _)| effect) {
            let codes =
                moves.map(|(_, code)| code).unique_by(|code| code % (1 << width)).collect_vec();
            if self.has_wildcards && codes.len() == letters {
                edges.push(Edge { code: codes[0], to, counts: output });
            } else {
                edges.extend(codes.into_iter().map(|code| Edge {
                    code,
                    to,
                    counts: output + self.packing.count(0, &to_bits(code, width)),
                }));
            }
        }
        edges
    }
}
