//! An arbiter's steps and reachable states as BDDs. Further latches hold the last step's grants, so
//! one image of a set shows every way of granting, and weights are conditions on its result.

use super::Arbiter;
use crate::budget::{Handicap, Meter, Work, first_answer};
use crate::logic::{Bits, Lit};
use crate::model::{Circuit, Run};
use crate::symbolic::{Assignment, Bdd, Layout, Steps, Style, Var, variable_order};
use itertools::Itertools;

/// The order by process suits most arbiters.
const STYLES: [(Style, Handicap); 2] = [
    (Style::ByProcess, Handicap::NONE),
    (Style::DepthFirst, Handicap { delay: 30_000_000, pace: 2 }),
];

/// What all ports share.
pub(crate) struct Graph {
    circuit: Circuit,
    /// How many latches are the arbiter's own.
    own: usize,
    order: Vec<Lit>,
    transition: Vec<Bdd>,
    /// The states that at most 0, 1, 2 and so on steps reach. The last are all reachable states.
    rings: Vec<Bdd>,
}

/// One step, by the state that it leaves.
#[derive(Clone)]
pub(super) struct Edge {
    pub state: Bits,
    input: Bits,
    choice: Bits,
}

impl Graph {
    pub fn new(arbiter: &Arbiter, meter: &Meter) -> Work<Self> {
        meter.announce(None, "computing the reachable states");
        let (mut circuit, own) = (arbiter.core.clone(), arbiter.core.latches.len());
        for _ in arbiter.grants() {
            circuit.add_latch("", Some(false));
        }
        circuit.set_next(own, arbiter.grants());
        let job = |index: usize, meter: &Meter| {
            Self::explore(circuit.clone(), own, STYLES[index].0, meter)
        };
        first_answer(meter, &STYLES.map(|style| style.1), job, |_| true)
    }

    fn explore(circuit: Circuit, own: usize, style: Style, meter: &Meter) -> Work<Self> {
        let order =
            variable_order(&circuit, style).into_iter().map(|placed| placed.leaf).collect_vec();
        let mut graph = Self { circuit, own, order, transition: Vec::new(), rings: Vec::new() };
        let layout = graph.layout(meter)?;
        graph.transition = layout.clustered_transition(&graph.circuit)?;
        let (space, view) = (&layout.space, graph.view(&layout, Lit::TRUE)?);
        let grants = layout.now(&graph.circuit.latches[own..]);
        let mut rings = vec![space.exists(&layout.start_states(&graph.circuit)?, &grants)?];
        let mut fresh = rings[0].clone();
        loop {
            let reached = &rings[rings.len() - 1];
            fresh = space.and_not(
                &view.states(&view.successors(&fresh)?, &space.constant(true))?,
                reached,
            )?;
            if fresh.is_empty() {
                break;
            }
            rings.push(space.or(reached, &fresh)?);
        }
        drop(view);
        Ok(Self { rings, ..graph })
    }

    pub(super) fn layout<'m>(&self, meter: &'m Meter) -> Work<Layout<'m>> {
        Layout::in_order(&self.circuit, self.order.iter().copied(), meter)
    }

    /// The steps in which `condition`, a literal of the arbiter's core, holds.
    pub(super) fn view<'v>(&'v self, layout: &'v Layout<'v>, condition: Lit) -> Work<View<'v>> {
        let condition = layout.evaluate_one(&self.circuit, condition)?;
        let (own, grants) = self.circuit.latches.split_at(self.own);
        Ok(View {
            graph: self,
            layout,
            steps: Steps::new(layout, &self.circuit, &self.transition, &condition)?,
            now: layout.now(own),
            next: layout.next(own),
            grants: layout.next(grants),
        })
    }
}

/// Some of a graph's steps.
pub(super) struct View<'v> {
    graph: &'v Graph,
    pub layout: &'v Layout<'v>,
    steps: Steps<'v>,
    pub now: Vec<Var>,
    next: Vec<Var>,
    /// For each port, the variable that says in a set of successors whether the step granted it.
    pub grants: Vec<Var>,
}

impl View<'_> {
    pub fn reachable(&self) -> &Bdd {
        &self.graph.rings[self.graph.rings.len() - 1]
    }

    /// The next states, each with the grants that lead to it.
    pub fn successors(&self, states: &Bdd) -> Work<Bdd> {
        self.steps.successors(states)
    }

    /// The states among `successors` whose grants are of this `kind`.
    pub fn states(&self, successors: &Bdd, kind: &Bdd) -> Work<Bdd> {
        let space = &self.layout.space;
        Ok(space.rename(&space.and_exists(successors, kind, &self.grants)?, &self.next, &self.now))
    }

    /// `edges` as the end of a shortest run from a start state. With `is_cycle`, they are turned so
    /// that they begin as early as they can.
    pub fn run_through(&self, mut edges: Vec<Edge>, is_cycle: bool) -> Work<Run> {
        let (space, rings) = (&self.layout.space, &self.graph.rings);
        let depth = |edge: &Edge| rings.partition_point(|ring| !ring.has(&self.now, &edge.state));
        if is_cycle {
            let entry = edges.iter().position_min_by_key(|edge| depth(edge)).unwrap_or(0);
            edges.rotate_left(entry);
        }
        edges.reverse();
        for ring in rings[..edges.last().map_or(0, depth)].iter().rev() {
            let arrival = space.point(&self.next, &edges[edges.len() - 1].state);
            edges.push(
                self.edge(&space.leading_to(&self.graph.transition, ring, &arrival)?.pick(false)),
            );
        }
        let start = edges
            .last()
            .map_or_else(|| rings[0].pick(false).of(&self.now), |edge| edge.state.clone());
        let (inputs, choices) =
            edges.into_iter().rev().map(|edge| (edge.input, edge.choice)).unzip();
        Ok(Run { start, inputs, choices })
    }

    fn edge(&self, step: &Assignment) -> Edge {
        let circuit = &self.graph.circuit;
        let [input, choice] =
            [&circuit.input_bits, &circuit.choices].map(|leaves| self.layout.values(step, leaves));
        Edge { state: step.of(&self.now), input, choice }
    }

    /// A step of this `kind` from one of `states` to `target`, with few inputs high. It leaves one of
    /// the `preferred` states if it can, and else one that is reached early.
    pub fn edge_into(
        &self,
        states: &Bdd,
        kind: &Bdd,
        target: &[bool],
        preferred: &Bdd,
    ) -> Work<Option<Edge>> {
        let space = &self.layout.space;
        let arrival = space.and(&space.point(&self.next, target), kind)?;
        let steps = space.leading_to(&self.steps.clusters, states, &arrival)?;
        if steps.is_empty() {
            return Ok(None);
        }
        let preferred = space.and(&steps, preferred)?;
        Ok(Some(self.edge(&if preferred.is_empty() {
            self.earliest(&steps)?
        } else {
            preferred.pick(false)
        })))
    }

    /// A member of `set`, which has a reachable state, whose state is reached as early as any.
    pub fn earliest(&self, set: &Bdd) -> Work<Assignment> {
        let (space, rings) = (&self.layout.space, &self.graph.rings);
        let (mut low, mut high) = (0, rings.len() - 1);
        while low < high {
            let middle = low.midpoint(high);
            if space.and(set, &rings[middle])?.is_empty() {
                low = middle + 1
            } else {
                high = middle
            }
        }
        Ok(space.and(set, &rings[low])?.pick(false))
    }
}
