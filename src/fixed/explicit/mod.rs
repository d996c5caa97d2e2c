//! Parikh counts as plain numbers, for narrow machines with long rounds.
//!
//! The closure of the right machine can be huge while the left has only a few different counts. So
//! this lists the left's counts, and for each of them counts the right machine down to zero.

mod flow;
mod graph;

use super::strategy::preference;
use super::{Method, Outcome};
use crate::answer;
use crate::budget::{Meter, Stop, Work};
use crate::model::{Query, Run};
use crate::safety::Engine;
use crate::tuning::explicit::{MOST_PARTIAL_ROUNDS, TICKS_PER_EDGE};
use flow::Flows;
use graph::{Counts, Graph, Packing};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// The state after some steps of a round, with their counts.
struct Partial {
    state: usize,
    counts: Counts,
    /// The position in the layer before, and the code of the edge from there.
    origin: (usize, usize),
}

/// On some word the left can be in one state while the right can be in exactly these, ascending.
struct Node {
    left: usize,
    right: Vec<usize>,
    /// The node before it, and which of the rounds from there leads here.
    parent: Option<(usize, usize)>,
}

struct Search<'a> {
    k: usize,
    packing: &'a Packing,
    left: Graph<'a>,
    right: Graph<'a>,
    flows: Option<Flows<'a>>,
    /// Where the right can get to from a state with given counts.
    answers: FxHashMap<(usize, Counts), Vec<usize>>,
    meter: &'a Meter,
}

pub(super) struct Explicit;

impl Explicit {
    pub fn applies(query: &Query) -> bool {
        Packing::new(query).is_some()
    }
}

impl Method for Explicit {
    fn name(&self) -> &'static str {
        "explicit"
    }

    fn decide(&self, query: &Query, engine: Engine, meter: &Meter) -> Work<Outcome> {
        let outcome = decide(query, meter)?;
        if let Outcome::Holds(..) = outcome {
            // A strategy explains more, so it is preferred if it takes only a little longer.
            meter.charge(preference(query, engine) as usize);
        }
        Ok(outcome)
    }
}

fn decide(query: &Query, meter: &Meter) -> Work<Outcome> {
    let packing = &Packing::new(query)
        .ok_or_else(|| Stop::GaveUp("there are too many letters to list".into()))?;
    meter.announce(Some(query.k), "explicit Parikh counts");
    // A step that takes any input can be given whichever the other steps leave over.
    let (left, right) = (
        Graph::new(query.left, packing, false, meter),
        Graph::new(query.right, packing, true, meter),
    );
    let mut search = Search {
        k: query.k,
        packing,
        left,
        right,
        flows: None,
        answers: FxHashMap::default(),
        meter,
    };
    match search.find_unmatched()? {
        Some(run) => Ok(Outcome::Fails(run)),
        None if query.modes.has_uniform_side() => {
            Err(Stop::GaveUp("counts do not show a uniform order".into()))
        }
        None => Ok(Outcome::Holds(answer::Method::Counters, None)),
    }
}

impl Search<'_> {
    /// The subset construction. A node is dropped if its left state was met beside fewer right ones.
    fn find_unmatched(&mut self) -> Work<Option<Run>> {
        let right = self.right.starts()?.into_iter().sorted().collect_vec();
        self.flows = Flows::of(&mut self.right, self.packing, self.k, self.meter);
        let mut nodes = self
            .left
            .starts()?
            .into_iter()
            .map(|left| Node { left, right: right.clone(), parent: None })
            .collect_vec();
        let mut met: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        let mut current = 0;
        while current < nodes.len() {
            let rounds = self.rounds(nodes[current].left)?.pop().unwrap_or_default();
            for (index, round) in rounds.iter().enumerate() {
                let right = self.answer(&nodes[current].right, round.counts)?;
                let earlier = met.entry(round.state).or_default();
                self.meter.spend(10 + earlier.len())?;
                if earlier.iter().any(|&node| {
                    nodes[node].right.iter().all(|state| right.binary_search(state).is_ok())
                }) {
                    continue;
                }
                earlier.push(nodes.len());
                let escapes = self.left.accepts(round.state)
                    && !right.iter().any(|&state| self.right.accepts(state));
                nodes.push(Node { left: round.state, right, parent: Some((current, index)) });
                if escapes {
                    return self.trace_back(&nodes).map(Some);
                }
            }
            current += 1;
        }
        Ok(None)
    }

    /// The left's partial rounds from `state`, in a layer for each length up to k.
    fn rounds(&mut self, state: usize) -> Work<Vec<Vec<Partial>>> {
        let mut layers = vec![vec![Partial { state, counts: 0, origin: (0, 0) }]];
        let mut total = 0;
        for step in 0..self.k {
            let (mut layer, mut seen) = (Vec::new(), FxHashSet::default());
            for (position, partial) in layers[step].iter().enumerate() {
                let edges = self.left.edges(partial.state);
                self.meter.spend(TICKS_PER_EDGE * (1 + edges.len()))?;
                let longer = edges.iter().map(|edge| Partial {
                    state: edge.to,
                    counts: partial.counts + edge.counts,
                    origin: (position, edge.code),
                });
                layer.extend(longer.filter(|longer| seen.insert((longer.state, longer.counts))));
                check_size(total + layer.len())?;
            }
            total += layer.len();
            layers.push(layer);
        }
        Ok(layers)
    }

    /// Where the right can get to from `states` in a round with these counts.
    fn answer(&mut self, states: &[usize], counts: Counts) -> Work<Vec<usize>> {
        let mut reached = Vec::new();
        for &state in states {
            if !self.answers.contains_key(&(state, counts)) {
                let ends = self.ends(state, counts)?;
                self.answers.insert((state, counts), ends);
            }
            reached.extend_from_slice(&self.answers[&(state, counts)]);
        }
        Ok(reached.into_iter().sorted().dedup().collect())
    }

    /// The same from one state.
    fn ends(&mut self, state: usize, counts: Counts) -> Work<Vec<usize>> {
        let Some(flows) = &self.flows else { return self.count_down(state, counts) };
        let ends = flows.ends(state, counts)?;
        if self.meter.cross_checks() {
            let twins = flows.twins.clone();
            let counted = self.count_down(state, counts)?.into_iter().map(|end| twins[end]);
            if !counted.sorted().dedup().eq(ends.iter().copied()) {
                return Err(Stop::Inconsistent("flows and counting down disagree".into()));
            }
        }
        Ok(ends)
    }

    /// Each field's counts add up to k, so k steps that overdraw none use up exactly the outputs.
    fn count_down(&mut self, state: usize, counts: Counts) -> Work<Vec<usize>> {
        let mut layer = FxHashSet::from_iter([(state, counts)]);
        for _ in 0..self.k {
            let mut next = FxHashSet::default();
            for (state, counts) in layer {
                let edges = self.right.edges(state);
                self.meter.spend(TICKS_PER_EDGE * (1 + edges.len()))?;
                next.extend(edges.iter().filter_map(|edge| {
                    Some((edge.to, self.packing.subtract(counts, edge.counts)?))
                }));
                check_size(next.len())?;
            }
            layer = next;
        }
        Ok(layer.into_iter().map(|(state, _)| state).sorted().dedup().collect())
    }

    /// A run of the left to the last of `nodes`.
    fn trace_back(&mut self, nodes: &[Node]) -> Work<Run> {
        let (mut node, mut codes) = (&nodes[nodes.len() - 1], Vec::new());
        while let Some((parent, mut position)) = node.parent {
            node = &nodes[parent];
            for layer in self.rounds(node.left)?[1..].iter().rev() {
                codes.push(layer[position].origin.1);
                position = layer[position].origin.0;
            }
        }
        let (inputs, choices) = codes.into_iter().rev().map(|code| self.left.decode(code)).unzip();
        Ok(Run { start: self.left.states[node.left].clone(), inputs, choices })
    }
}

fn check_size(partial_rounds: usize) -> Work<()> {
    if partial_rounds > MOST_PARTIAL_ROUNDS {
        Err(Stop::GaveUp("there are too many counts to list".into()))
    } else {
        Ok(())
    }
}
