//! An arbiter's steps and reachable states as BDDs. Further latches hold the last step's grants, so
//! a weight is a condition on where a step leads, and the inputs can be quantified once and for all.

use super::Arbiter;
use super::narrowed::Narrowed;
use crate::budget::{Handicap, Meter, Work, first_answer};
use crate::logic::{Bits, Lit};
use crate::model::{Circuit, Run};
use crate::symbolic::{Assignment, Bdd, Layout, Relation, Style, Var, variable_order};
use crate::tuning::fairness::SECOND_ORDER;
use itertools::Itertools;

/// The order by process suits most arbiters.
const STYLES: [(Style, Handicap); 2] =
    [(Style::ByProcess, Handicap::NONE), (Style::DepthFirst, SECOND_ORDER)];

/// What all ports share.
pub(crate) struct Graph {
    circuit: Circuit,
    /// How many latches are the arbiter's own.
    own: usize,
    order: Vec<Lit>,
    relation: Relation,
    narrowed: Narrowed,
    /// The states that at most 0, 1, 2 and so on steps reach. The last are all reachable states.
    rings: Vec<Bdd>,
    /// For tests: a small design takes the paths of a large one.
    feigns_size: bool,
}

/// One step, by the state that it leaves.
#[derive(Clone)]
pub(super) struct Edge {
    pub state: Bits,
    input: Bits,
    choice: Bits,
}

impl Graph {
    pub fn new(arbiter: &Arbiter, feigns_size: bool, meter: &Meter) -> Work<Self> {
        meter.announce(None, "computing the reachable states");
        let (mut circuit, own) = (arbiter.core.clone(), arbiter.core.latches.len());
        for _ in arbiter.grants() {
            circuit.add_latch("", Some(false));
        }
        circuit.set_next(own, arbiter.grants());
        let job = |index: usize, meter: &Meter| {
            Self::explore(circuit.clone(), own, STYLES[index].0, feigns_size, meter)
        };
        first_answer(meter, &STYLES.map(|style| style.1), job, |_| true)
    }

    fn explore(
        circuit: Circuit,
        own: usize,
        style: Style,
        feigns_size: bool,
        meter: &Meter,
    ) -> Work<Self> {
        let order = variable_order(&circuit, style, meter)?
            .into_iter()
            .map(|placed| placed.leaf)
            .collect_vec();
        let layout = Layout::in_order(&circuit, order.iter().copied(), meter)?;
        let relation = Relation::new(&layout, &circuit, feigns_size, || {
            layout.evaluate(&circuit, &circuit.next_state()[own..])
        })?;
        let (space, (latches, grants)) = (&layout.space, circuit.latches.split_at(own));
        let (now, next) = (layout.now(latches), layout.next(latches));
        let forward = relation.steps(space, &now, &layout.next(grants))?;
        let mut rings = vec![space.exists(&layout.start_states(&circuit)?, &layout.now(grants))?];
        let mut fresh = rings[0].clone();
        loop {
            let reached = &rings[rings.len() - 1];
            fresh = space
                .and_not(&space.rename(&forward.image(space, &fresh)?, &next, &now), reached)?;
            if fresh.is_empty() {
                let narrowed = Narrowed::new(&layout, latches, &relation, reached)?;
                return Ok(Self { circuit, own, order, relation, narrowed, rings, feigns_size });
            }
            rings.push(space.or(reached, &fresh)?);
        }
    }

    /// The steps in which `condition`, a literal of the arbiter's core, holds.
    pub(super) fn view<'v>(&'v self, condition: Lit, meter: &'v Meter) -> Work<View<'v>> {
        let layout = Layout::in_order(&self.circuit, self.order.iter().copied(), meter)?;
        let condition = layout.evaluate_one(&self.circuit, condition)?;
        let (own, grants) = self.circuit.latches.split_at(self.own);
        let (space, Narrowed { relation, reachable, dropped }) = (&layout.space, &self.narrowed);
        let narrow_condition = match dropped.is_empty() {
            true => condition.clone(),
            false => space.and_exists(&condition, &self.rings[self.rings.len() - 1], dropped)?,
        };
        let arrivals = layout.next(&self.circuit.latches);
        let kept = own.iter().filter(|latch| !dropped.contains(&layout.variable(latch.value)));
        Ok(View {
            graph: self,
            backward: relation.stages(space, (&narrow_condition, reachable), &arrivals)?,
            reachable,
            condition,
            kept: layout.next(&kept.cloned().collect_vec()),
            now: layout.now(own),
            next: layout.next(own),
            grants: layout.next(grants),
            layout,
        })
    }
}

/// Some of a graph's steps.
pub(super) struct View<'v> {
    graph: &'v Graph,
    pub layout: Layout<'v>,
    condition: Bdd,
    /// The steps as a union of conjunctions, right at least for those that leave a reachable state.
    /// With each part come the variables, other than the present state's, that no later part reads.
    pub backward: Vec<Vec<(Bdd, Vec<Var>)>>,
    /// Like those steps, without the latches that the others determine.
    pub reachable: &'v Bdd,
    /// The next values of the other latches.
    pub kept: Vec<Var>,
    pub now: Vec<Var>,
    pub next: Vec<Var>,
    /// For each port, the variable that says whether a step grants it.
    pub grants: Vec<Var>,
}

impl View<'_> {
    /// The states that at most 0, 1, 2 and so on steps reach. The last are all reachable states.
    pub fn rings(&self) -> &[Bdd] {
        &self.graph.rings
    }

    pub fn feigns_size(&self) -> bool {
        self.graph.feigns_size
    }

    /// The inputs and the choices, which with the state decide a step.
    pub fn free(&self) -> &[Var] {
        &self.graph.relation.free
    }

    /// A step from `state` with these `grants` that gives these values to the `kept` latches, and the
    /// state that it leads to. There must be one.
    pub fn step(&self, state: &[bool], grants: &[bool], kept: &[bool]) -> Work<(Edge, Bits)> {
        let (space, vars) =
            (&self.layout.space, [&self.now[..], &self.grants, &self.kept].concat());
        let ends = space.point(&vars, &[state, grants, kept].concat());
        self.pick(&self.graph.relation.meeting(space, &space.and(&ends, &self.condition)?)?)
    }

    /// One of `steps` with few inputs high, and the state that it leads to.
    fn pick(&self, steps: &Bdd) -> Work<(Edge, Bits)> {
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
