//! Lists the reachable states and their steps. The inputs stay unknown until one of them matters: 64
//! partial inputs are simulated at a time in three values, and each is split until its step is clear.

use crate::budget::{Meter, Stop, Work};
use crate::fairness::Arbiter;
use crate::logic::{Aig, Bits, Lit, Sat};
use crate::model::Circuit;
use crate::tuning::fairness::{
    MOST_CASES_PER_STATE, MOST_LISTED_STATES, MOST_LISTED_STEPS, MOST_START_STATES, WIDEST_LISTING,
};
use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxBuildHasher;

/// A state, or some inputs, with a bit for each.
pub(super) type Packed = u128;

/// With so few inputs left that matter, all their values are tried at once.
const SPLIT_AT_ONCE: usize = 4;

/// A bit for each port or promise. It stands for several steps that differ only in who asks.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Label {
    pub grants: u32,
    pub keeps: u64,
    pub asks: u32,
}

pub(super) struct States {
    /// Its nodes are numbered as the states were found, the start states first.
    pub graph: DiGraph<Packed, Label>,
    pub starts: usize,
}

/// The steps from a state in which the inputs of `fixed` have these `values`.
#[derive(Clone, Copy)]
struct Case {
    state: u32,
    fixed: Packed,
    values: Packed,
}

struct Lister<'l> {
    core: &'l Circuit,
    ports: usize,
    /// The inputs and choices that are read, those that steer the most first.
    free: Vec<Lit>,
    /// The next state, the outputs, and whether the step is allowed.
    roots: Vec<Lit>,
    /// For each literal, the lanes in which it is surely true.
    sure: Vec<u64>,
    /// For each node, the lanes in which an unknown root waits for it.
    awaited: Vec<u64>,
    states: IndexSet<Packed, FxBuildHasher>,
    pending: Vec<Case>,
    steps: Vec<(u32, u32, Label)>,
}

fn too_many(what: &str) -> Stop {
    Stop::GaveUp(format!("there are too many {what} to list"))
}

pub(super) fn packed(bits: &[bool]) -> Packed {
    bits.iter().rev().fold(0, |number, &bit| number << 1 | Packed::from(bit))
}

pub(super) fn unpacked(number: Packed, width: usize) -> Bits {
    (0..width).map(|bit| number >> bit & 1 == 1).collect()
}

impl States {
    pub fn of(arbiter: &Arbiter, meter: &Meter) -> Work<Self> {
        let (core, ports) = (&arbiter.core, arbiter.processes.len());
        let roots = [&core.next_state()[..], &core.output_bits, &[core.allowed]].concat();
        if core.latches.len() > Packed::BITS as usize || ports > 32 || arbiter.promises().len() > 64
        {
            return Err(too_many("states"));
        }
        let free = by_influence(core, &roots, meter)?;
        if free.len() > Packed::BITS as usize {
            return Err(too_many("inputs"));
        }
        let (states, nodes) = (start_states(core, meter)?, core.aig.node_count());
        let (sure, awaited, starts) = (vec![0; 2 * nodes], vec![0; nodes], states.len());
        let mut lister = Lister {
            core,
            ports,
            free,
            roots,
            sure,
            awaited,
            states,
            pending: Vec::new(),
            steps: Vec::new(),
        };
        lister.list(meter)?;
        meter.spend(8 * lister.steps.len())?;
        let mut graph = DiGraph::with_capacity(lister.states.len(), lister.steps.len());
        lister.states.into_iter().for_each(|state| _ = graph.add_node(state));
        for (from, to, label) in lister.steps {
            graph.add_edge(NodeIndex::from(from), NodeIndex::from(to), label);
        }
        Ok(Self { graph, starts })
    }
}

fn by_influence(core: &Circuit, roots: &[Lit], meter: &Meter) -> Work<Vec<Lit>> {
    meter.spend(roots.len() * core.aig.node_count() / 4)?;
    let cones = roots.iter().map(|&root| core.aig.cone([root])).collect_vec();
    let readers = |leaf: &Lit| cones.iter().filter(|cone| cone[leaf.node()]).count();
    let read =
        core.input_bits.iter().chain(&core.choices).copied().filter(|leaf| readers(leaf) > 0);
    Ok(read.sorted_by_cached_key(|leaf| std::cmp::Reverse(readers(leaf))).collect())
}

fn start_states(core: &Circuit, meter: &Meter) -> Work<IndexSet<Packed, FxBuildHasher>> {
    let (mut aig, mut sat, mut found) = (Aig::default(), Sat::new(meter), IndexSet::default());
    let (state, starts) = core.any_start(&mut aig);
    sat.watch(&aig, &state);
    while sat.solve(&aig, &[starts])? {
        let values = sat.values(&state);
        found.insert(packed(&values));
        if found.len() > MOST_START_STATES {
            return Err(too_many("start states"));
        }
        sat.add_clause(
            &aig,
            &state.iter().zip(values).map(|(lit, high)| lit.is(!high)).collect_vec(),
        );
    }
    Ok(found)
}

impl Lister<'_> {
    fn list(&mut self, meter: &Meter) -> Work<()> {
        let (mut begun, mut cases, mut merged) = (0, 0, 0);
        loop {
            if self.pending.is_empty() {
                self.merge_steps_from(merged);
                let fresh = begun..self.states.len().min(begun + 64);
                (begun, cases, merged) = (fresh.end, 0, self.steps.len());
                self.pending.extend(fresh.rev().map(|state| Case {
                    state: state as u32,
                    fixed: 0,
                    values: 0,
                }));
            }
            let batch = self.pending.split_off(self.pending.len().saturating_sub(64));
            if batch.is_empty() {
                return Ok(());
            }
            meter.spend(
                self.awaited.len() / 2
                    + batch.len() * (self.roots.len() + self.free.len() + 40) / 8,
            )?;
            self.advance(&batch);
            cases += batch.len();
            if cases > MOST_CASES_PER_STATE * begun.min(64) || self.steps.len() > MOST_LISTED_STEPS
            {
                return Err(too_many("steps"));
            } else if self.states.len() > MOST_LISTED_STATES.min(begun + WIDEST_LISTING) {
                return Err(too_many("states"));
            }
        }
    }

    /// A port's figures depend on no other port's request, so steps that differ only in those are one.
    fn merge_steps_from(&mut self, first: usize) {
        let mut steps = self.steps.split_off(first);
        steps.sort_unstable();
        self.steps.extend(steps.into_iter().coalesce(|(from, to, one), other| {
            match (from, to, Label { asks: other.2.asks, ..one }) == other {
                true => Ok((from, to, Label { asks: one.asks | other.2.asks, ..one })),
                false => Err(((from, to, one), other)),
            }
        }));
    }

    /// Records the step of each case that has just one, and splits the others.
    fn advance(&mut self, batch: &[Case]) {
        self.simulate(batch);
        let unknown = |root: &Lit| !(self.sure[root.code()] | self.sure[(!*root).code()]);
        let open = self.roots.iter().map(unknown).fold(0, |any, lanes| any | lanes);
        let forbidden = self.sure[(!self.core.allowed).code()];
        if open & !forbidden != 0 {
            self.find_awaited();
        }
        for (lane, case) in batch.iter().enumerate().filter(|(lane, _)| forbidden >> lane & 1 == 0)
        {
            if open >> lane & 1 == 1 {
                self.split(*case, lane)
            } else {
                self.record(case.state, lane)
            }
        }
    }

    fn simulate(&mut self, batch: &[Case]) {
        let lanes = |values: &[Packed], bit: usize| {
            values.iter().rev().fold(0, |lanes, value| lanes << 1 | (value >> bit) as u64 & 1)
        };
        let states = batch.iter().map(|case| self.states[case.state as usize]).collect_vec();
        let (fixed, values): (Vec<_>, Vec<_>) =
            batch.iter().map(|case| (case.fixed, case.values)).unzip();
        self.sure[Lit::TRUE.code()] = u64::MAX;
        for (bit, latch) in self.core.latches.iter().enumerate() {
            let high = lanes(&states, bit);
            (self.sure[latch.value.code()], self.sure[(!latch.value).code()]) = (high, !high);
        }
        for (bit, &leaf) in self.free.iter().enumerate() {
            let high = lanes(&values, bit);
            (self.sure[leaf.code()], self.sure[(!leaf).code()]) =
                (high, lanes(&fixed, bit) & !high);
        }
        for node in 0..self.awaited.len() {
            if let Some([a, b]) = self.core.aig.gate(node) {
                self.sure[2 * node] = self.sure[a.code()] & self.sure[b.code()];
                self.sure[2 * node + 1] = self.sure[(!a).code()] | self.sure[(!b).code()];
            }
        }
    }

    fn find_awaited(&mut self) {
        self.awaited.fill(0);
        self.roots.iter().for_each(|root| self.awaited[root.node()] = u64::MAX);
        for node in (0..self.awaited.len()).rev() {
            self.awaited[node] &= !(self.sure[2 * node] | self.sure[2 * node + 1]);
            for operand in self.core.aig.gate(node).into_iter().flatten() {
                self.awaited[operand.node()] |= self.awaited[node];
            }
        }
    }

    fn split(&mut self, case: Case, lane: usize) {
        let awaited = self.free.iter().positions(|leaf| self.awaited[leaf.node()] >> lane & 1 == 1);
        let mut chosen = awaited.fold(0, |bits: Packed, bit| bits | 1 << bit);
        if chosen.count_ones() as usize > SPLIT_AT_ONCE {
            chosen &= chosen.wrapping_neg();
        }
        let subsets =
            std::iter::successors(Some(chosen), |&bits| (bits != 0).then(|| (bits - 1) & chosen));
        self.pending.extend(subsets.map(|bits| Case {
            fixed: case.fixed | chosen,
            values: case.values | bits,
            ..case
        }));
    }

    fn record(&mut self, from: u32, lane: usize) {
        let read = |roots: &[Lit]| {
            roots.iter().rev().fold(0, |bits: Packed, root| {
                bits << 1 | Packed::from(self.sure[root.code()] >> lane & 1)
            })
        };
        let (handshakes, promises) = self.core.output_bits.split_at(2 * self.ports);
        let (asks, grants) = handshakes.split_at(self.ports);
        let label = Label {
            asks: read(asks) as u32,
            grants: read(grants) as u32,
            keeps: read(promises) as u64,
        };
        let next = read(&self.roots[..self.core.latches.len()]);
        self.steps.push((from, self.states.insert_full(next).0 as u32, label));
    }
}
