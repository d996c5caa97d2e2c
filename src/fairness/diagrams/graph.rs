//! An arbiter's steps and reachable states as BDDs. Further latches hold the last step's grants, so
//! a weight is a condition on where a step leads, and the inputs can be quantified once and for all.

use super::moves::{Direction, Moves};
use super::narrowed::Narrowed;
use crate::budget::{Handicap, Meter, Work, first_answer};
use crate::fairness::Arbiter;
use crate::logic::{Bits, Lit};
use crate::model::{Circuit, Latch, Run};
use crate::symbolic::{Assignment, Bdd, Layout, Relation, Style, Var, variable_order};
use crate::tuning::fairness::SECOND_ORDER;
use itertools::Itertools;

/// The order by process suits most arbiters.
const STYLES: [(Style, Handicap); 2] =
    [(Style::ByProcess, Handicap::NONE), (Style::DepthFirst, SECOND_ORDER)];

/// Which states a graph has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::fairness) enum Grain {
    /// The reachable ones.
    Exact,
    /// Every combination of values that the latches of each port can have. The sets on the way there stay
    /// small, where the exact ones count how often each queue was served. No step leaves these states, so
    /// a figure is no better than the true one. A run begins where its stretch does, reachable or not.
    Coarse,
}

/// What all ports share.
pub(super) struct Graph {
    circuit: Circuit,
    /// How many latches are the arbiter's own.
    own: usize,
    order: Vec<Lit>,
    relation: Relation,
    narrowed: Narrowed,
    /// The states that at most 0, 1, 2 and so on steps reach. The last are all reachable states.
    rings: Vec<Bdd>,
    grain: Grain,
    /// For tests: a small design takes the paths of a large one.
    feigns_size: bool,
}

/// One step, by the state that it leaves.
#[derive(Clone)]
pub(super) struct Edge {
    pub state: Bits,
    input: Bits,
    choice: Bits,
    pub grants: Bits,
}

impl Graph {
    pub fn new(arbiter: &Arbiter, grain: Grain, meter: &Meter) -> Work<Self> {
        meter.announce(None, "computing the reachable states");
        let (mut circuit, own) = (arbiter.core.clone(), arbiter.core.latches.len());
        for _ in arbiter.grants() {
            circuit.add_latch("", Some(false));
        }
        circuit.set_next(own, arbiter.grants());
        let job = |index: usize, meter: &Meter| {
            Self::explore(circuit.clone(), own, STYLES[index].0, grain, meter)
        };
        // Only the first order tells the ports apart.
        let styles = if grain == Grain::Exact { STYLES.len() } else { 1 };
        first_answer(meter, &STYLES.map(|style| style.1)[..styles], job, |_| true)
    }

    fn explore(
        circuit: Circuit,
        own: usize,
        style: Style,
        grain: Grain,
        meter: &Meter,
    ) -> Work<Self> {
        let (placed, feigns_size) = (variable_order(&circuit, style, meter)?, meter.cross_checks());
        let order = placed.iter().map(|placed| placed.leaf).collect_vec();
        let layout = Layout::in_order(&circuit, order.iter().copied(), meter)?;
        let relation = Relation::new(&layout, &circuit, feigns_size, || {
            layout.evaluate(&circuit, &circuit.next_state()[own..])
        })?;
        let (space, (latches, grants)) = (&layout.space, circuit.latches.split_at(own));
        let (now, next) = (layout.now(latches), layout.next(latches));
        let forward = relation.steps(space, &now, &layout.next(grants))?;
        let mut rings = vec![space.exists(&layout.start_states(&circuit)?, &layout.now(grants))?];
        let blocks = placed.chunk_by(|a, b| a.process == b.process).map(|block| {
            let block = block.iter().map(|own| layout.variable(own.leaf)).collect_vec();
            now.iter().copied().filter(|var| !block.contains(var)).collect_vec()
        });
        let outside_blocks = blocks.filter(|_| grain == Grain::Coarse).collect_vec();
        let mut fresh = rings[0].clone();
        loop {
            let reached = &rings[rings.len() - 1];
            let mut image = space.rename(&forward.image(space, &fresh)?, &next, &now);
            if !outside_blocks.is_empty() {
                let all = space.or(&image, reached)?;
                image =
                    outside_blocks.iter().try_fold(space.constant(true), |product, others| {
                        space.and(&product, &space.exists(&all, others)?)
                    })?;
            }
            fresh = space.and_not(&image, reached)?;
            if fresh.is_empty() {
                let narrowed = Narrowed::new(&layout, latches, &relation, reached)?;
                return Ok(Self {
                    circuit,
                    own,
                    order,
                    relation,
                    narrowed,
                    rings,
                    grain,
                    feigns_size,
                });
            }
            rings.push(space.or(reached, &fresh)?);
            if grain == Grain::Coarse {
                fresh = image;
            }
        }
    }

    /// The steps in which `condition`, a literal of the arbiter's core, holds.
    pub(super) fn view<'v>(&'v self, condition: Lit, meter: &'v Meter) -> Work<View<'v>> {
        let layout = Layout::in_order(&self.circuit, self.order.iter().copied(), meter)?;
        let (own, grants) = self.circuit.latches.split_at(self.own);
        let is_kept =
            |latch: &&Latch| !self.narrowed.dropped.contains(&layout.variable(latch.value));
        let kept = own.iter().filter(is_kept).cloned().collect_vec();
        let [nothing, anything] = [false, true].map(|value| layout.space.constant(value));
        let mut view = View {
            graph: self,
            moves: Moves::new(nothing, Vec::new(), anything),
            reachable: self.reachable(),
            kept: layout.next(&kept),
            now: layout.now(own),
            next: layout.next(own),
            grants: layout.next(grants),
            layout,
        };
        view.moves = view.moves_in(view.evaluate(condition)?)?;
        Ok(view)
    }

    /// Without the latches that the others determine.
    pub(super) fn reachable(&self) -> &Bdd {
        &self.narrowed.reachable
    }
}

/// Steps as a union of conjunctions, right at least for those that leave a reachable state. With
/// each part come the variables that an image hides and that no later part reads.
pub(super) type Stages = Vec<Vec<(Bdd, Vec<Var>)>>;

/// Some of a graph's steps.
pub(super) struct View<'v> {
    graph: &'v Graph,
    pub layout: Layout<'v>,
    pub moves: Moves,
    /// Without the latches that the others determine.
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
        self.step_among(&space.and(&ends, &self.moves.condition)?)
    }

    /// A step that meets `condition`, which fixes one of its states, and the one that it leads to.
    pub fn step_among(&self, condition: &Bdd) -> Work<(Edge, Bits)> {
        self.pick(&self.graph.relation.meeting(&self.layout.space, condition)?)
    }

    /// A literal of the arbiter's core, over the present state, the inputs and the choices.
    pub fn evaluate(&self, condition: Lit) -> Work<Bdd> {
        self.layout.evaluate_one(&self.graph.circuit, condition)
    }

    /// Every step of the graph, also those outside this view.
    pub fn all_moves(&self) -> Work<Moves> {
        self.moves_in(self.layout.space.constant(true))
    }

    fn moves_in(&self, condition: Bdd) -> Work<Moves> {
        let backward = self.stages(&condition, Direction::Backward)?;
        Ok(Moves::new(condition, backward, self.layout.space.constant(true)))
    }

    /// The steps that meet `condition`, prepared for images in `direction`.
    pub fn stages(&self, condition: &Bdd, direction: Direction) -> Work<Stages> {
        let (space, Narrowed { relation, reachable, dropped }) =
            (&self.layout.space, &self.graph.narrowed);
        let condition = match (dropped.is_empty(), self.rings().last()) {
            (false, Some(whole)) => space.and_exists(condition, whole, dropped)?,
            _ => condition.clone(),
        };
        let hidden = match direction {
            Direction::Backward => [&self.next[..], &self.grants].concat(),
            Direction::Forward => self.now.clone(),
        };
        relation.stages(space, (&condition, reachable), &hidden)
    }

    /// The set that has only this reachable state.
    pub fn singleton(&self, state: &[bool]) -> Bdd {
        let values = self.now.iter().copied().zip(state.iter().copied());
        self.layout.space.cube(values.filter(|(var, _)| !self.graph.narrowed.dropped.contains(var)))
    }

    /// A member of `states` that is reached as early as any.
    pub fn earliest(&self, states: &Bdd) -> Work<Option<Bits>> {
        for ring in self.rings().iter().filter(|_| !states.is_empty()) {
            let reached = self.layout.space.and(ring, states)?;
            if !reached.is_empty() {
                return Ok(Some(reached.pick(false).of(&self.now)));
            }
        }
        Ok(None)
    }

    /// Whether `edge` meets a `condition` on where it begins and what it reads, and one on its `grants`.
    pub fn is_among(&self, edge: &Edge, condition: &Bdd, grants: &Bdd) -> bool {
        let values = [&edge.state[..], &edge.input, &edge.choice].concat();
        condition.has(&[&self.now[..], self.free()].concat(), &values)
            && grants.has(&self.grants, &edge.grants)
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
        if is_cycle {
            let entry =
                edges.iter().position_min_by_key(|edge| self.depth(&edge.state)).unwrap_or(0);
            edges.rotate_left(entry);
        }
        let first = edges.first().map(|edge| edge.state.clone());
        let mut run =
            self.run_to(first.unwrap_or_else(|| self.rings()[0].pick(false).of(&self.now)))?;
        for edge in edges {
            run.inputs.push(edge.input);
            run.choices.push(edge.choice);
        }
        Ok(run)
    }

    /// A shortest run from a start state to `state`.
    pub fn run_to(&self, mut state: Bits) -> Work<Run> {
        let (space, mut edges) = (&self.layout.space, Vec::new());
        let depth = if self.graph.grain == Grain::Exact { self.depth(&state) } else { 0 };
        for ring in self.rings()[..depth].iter().rev() {
            let (edge, _) = self.step_among(&space.and(ring, &space.point(&self.next, &state))?)?;
            state.clone_from(&edge.state);
            edges.push(edge);
        }
        let (inputs, choices) =
            edges.into_iter().rev().map(|edge| (edge.input, edge.choice)).unzip();
        Ok(Run { start: state, inputs, choices })
    }

    fn depth(&self, state: &[bool]) -> usize {
        self.rings().partition_point(|ring| !ring.has(&self.now, state))
    }

    fn edge(&self, step: &Assignment) -> Edge {
        let circuit = &self.graph.circuit;
        let [input, choice] =
            [&circuit.input_bits, &circuit.choices].map(|leaves| self.layout.values(step, leaves));
        Edge { state: step.of(&self.now), input, choice, grants: step.of(&self.grants) }
    }
}
