//! An arbiter's steps and reachable states as BDDs. Further latches hold the last step's grants, so
//! a weight is a condition on where a step leads, and the inputs can be quantified once and for all.

use super::Arbiter;
use crate::budget::{Handicap, Meter, Work, first_answer};
use crate::logic::{Bits, Lit};
use crate::model::{Circuit, Run};
use crate::symbolic::{Assignment, Bdd, Layout, Relation, Steps, Style, Var, variable_order};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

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
    relation: Relation,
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
        let order = variable_order(&circuit, style, meter)?
            .into_iter()
            .map(|placed| placed.leaf)
            .collect_vec();
        let layout = Layout::in_order(&circuit, order.iter().copied(), meter)?;
        let relation = Relation::new(&layout, &circuit, || {
            layout.evaluate(&circuit, &circuit.next_state()[own..])
        })?;
        let (space, (latches, grants)) = (&layout.space, circuit.latches.split_at(own));
        let (now, next, all) = (layout.now(latches), layout.next(latches), space.constant(true));
        let forward = relation.steps(space, (&all, &all), &now, &layout.next(grants))?;
        let mut rings = vec![space.exists(&layout.start_states(&circuit)?, &layout.now(grants))?];
        let mut fresh = rings[0].clone();
        loop {
            let reached = &rings[rings.len() - 1];
            fresh = space
                .and_not(&space.rename(&forward.image(space, &fresh)?, &next, &now), reached)?;
            if fresh.is_empty() {
                return Ok(Self { circuit, own, order, relation, rings });
            }
            rings.push(space.or(reached, &fresh)?);
        }
    }

    fn reachable(&self) -> &Bdd {
        &self.rings[self.rings.len() - 1]
    }

    /// The steps in which `condition`, a literal of the arbiter's core, holds.
    pub(super) fn view<'v>(&'v self, condition: Lit, meter: &'v Meter) -> Work<View<'v>> {
        let layout = Layout::in_order(&self.circuit, self.order.iter().copied(), meter)?;
        let condition = layout.evaluate_one(&self.circuit, condition)?;
        let (own, grants) = self.circuit.latches.split_at(self.own);
        Ok(View {
            graph: self,
            backward: self.relation.steps(
                &layout.space,
                (&condition, self.reachable()),
                &layout.next(&self.circuit.latches),
                &[],
            )?,
            condition,
            followed: RefCell::default(),
            now: layout.now(own),
            next: layout.next(own),
            grants: layout.next(grants),
            layout,
        })
    }
}

/// Some of a graph's steps. Its sets of states may have any unreachable ones: no reachable state leads
/// there, and sets that need not exclude them can be far smaller.
pub(super) struct View<'v> {
    graph: &'v Graph,
    pub layout: Layout<'v>,
    condition: Bdd,
    backward: Steps,
    /// The steps that leave some states. The worst traces of all figures pass through the same few.
    followed: RefCell<FxHashMap<Bits, Bdd>>,
    pub now: Vec<Var>,
    next: Vec<Var>,
    /// For each port, the variable that says of an arrival whether the step granted it.
    pub grants: Vec<Var>,
}

impl View<'_> {
    /// That a step with grants of this `kind` leads to one of `states`.
    pub fn arrival(&self, kind: &Bdd, states: &Bdd) -> Work<Bdd> {
        self.layout.space.and(kind, &self.layout.space.rename(states, &self.now, &self.next))
    }

    pub fn sources(&self, arrival: &Bdd) -> Work<Bdd> {
        self.backward.image(&self.layout.space, arrival)
    }

    /// `states` or their reachable part, whichever is smaller. `None` if none is reachable.
    pub fn if_reachable(&self, states: Bdd) -> Work<Option<Bdd>> {
        let part = self.layout.space.and(&states, self.graph.reachable())?;
        Ok((!part.is_empty()).then(|| if part.size() <= states.size() { part } else { states }))
    }

    /// One of `states`, which has a reachable one, that is reached as early as any.
    pub fn earliest(&self, states: &Bdd) -> Work<Bits> {
        let (space, rings) = (&self.layout.space, &self.graph.rings);
        let (mut low, mut high) = (0, rings.len() - 1);
        while low < high {
            let middle = low.midpoint(high);
            if space.and(states, &rings[middle])?.is_empty() {
                low = middle + 1
            } else {
                high = middle
            }
        }
        Ok(space.and(states, &rings[low])?.pick(false).of(&self.now))
    }

    /// The steps that leave `state`.
    pub fn leaving(&self, state: &[bool]) -> Work<Bdd> {
        if let Some(steps) = self.followed.borrow().get(state) {
            return Ok(steps.clone());
        }
        let space = &self.layout.space;
        let steps = self
            .graph
            .relation
            .meeting(space, &space.and(&space.point(&self.now, state), &self.condition)?)?;
        self.followed.borrow_mut().insert(state.to_vec(), steps.clone());
        Ok(steps)
    }

    /// One of `steps` with few inputs high, and the state that it leads to.
    pub fn pick(&self, steps: &Bdd) -> Work<(Edge, Bits)> {
        let space = &self.layout.space;
        let inputs = space.exists(steps, &[&self.next[..], &self.grants].concat())?.pick(false);
        let inputs = space.part_of(&inputs, &self.layout.variables(&self.graph.circuit.input_bits));
        let step = space.and(steps, &inputs)?.pick(false);
        Ok((self.edge(&step), step.of(&self.next)))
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
                self.pick(&self.graph.relation.meeting(space, &space.and(ring, &arrival)?)?)?.0,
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
}
