//! One step of a circuit, forwards on sets and backwards on single states.

use super::product::cluster;
use super::{Assignment, Bdd, Layout, Product, Var};
use crate::budget::Work;
use crate::logic::{Aig, Lit};
use crate::model::{Circuit, Run};
use crate::tuning::bdd::CACHED_NODES;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Sets are over the latches' present values. They may mention origin variables too, which stay.
pub(crate) struct Stepper<'a> {
    layout: &'a Layout<'a>,
    circuit: &'a Circuit,
    /// Latches that no input can influence, such as a slot counter.
    autonomous: Vec<bool>,
    /// A step for each combination of autonomous latches that was found constant in a set. A step
    /// of one slot is far smaller than the step of all slots, however they are coded and ordered.
    prepared: FxHashMap<Vec<Option<bool>>, Prepared>,
    prepared_nodes: usize,
    /// The clusters for the latches whose next value reads no autonomous one, once they are built.
    common: Option<Vec<Bdd>>,
    /// For each latch, whether it is one of those.
    is_common: Vec<bool>,
}

struct Prepared {
    step: Product,
    /// The present and the next variables of the latches that the step may change.
    moving: [Vec<Var>; 2],
}

impl<'a> Stepper<'a> {
    pub fn new(layout: &'a Layout<'a>, circuit: &'a Circuit) -> Self {
        let autonomous = circuit.autonomous_latches();
        let mut reads_one = vec![false; circuit.aig.node_count()];
        for (latch, &own) in circuit.latches.iter().zip(&autonomous) {
            reads_one[latch.value.node()] = own;
        }
        for node in 0..reads_one.len() {
            if let Some([a, b]) = circuit.aig.gate(node) {
                reads_one[node] = reads_one[a.node()] || reads_one[b.node()];
            }
        }
        let has_slots = autonomous.contains(&true);
        let is_common =
            circuit.latches.iter().map(|l| has_slots && !reads_one[l.next.node()]).collect();
        let prepared = FxHashMap::default();
        Self { layout, circuit, autonomous, prepared, prepared_nodes: 0, common: None, is_common }
    }

    pub fn image(&mut self, set: &Bdd) -> Work<Bdd> {
        let space = &self.layout.space;
        if set.is_empty() {
            return Ok(set.clone());
        }
        let constants = self.constants(set);
        if !self.prepared.contains_key(&constants) {
            let prepared = self.prepare(&constants)?;
            if self.prepared_nodes > CACHED_NODES {
                self.prepared.clear();
                self.prepared_nodes = 0;
            }
            self.prepared_nodes += prepared.step.size() + constants.len();
            self.prepared.insert(constants.clone(), prepared);
        }
        let Prepared { step, moving: [now, next] } = &self.prepared[&constants];
        Ok(space.rename(&step.apply(space, set)?, next, now))
    }

    /// In one slot most latches keep their value, or do what they do in every slot. Only the others
    /// need a relation of their own.
    fn prepare(&mut self, constants: &[Option<bool>]) -> Work<Prepared> {
        let (layout, latches) = (self.layout, &self.circuit.latches);
        let (aig, roots, leaves) = self.specialised(constants)?;
        let evaluate = |roots: &[Lit]| {
            layout.space.evaluate(&aig, roots, |copy| layout.variable(leaves[copy.node() - 1]))
        };
        let (now, next) = (layout.now(latches), layout.next(latches));
        let pick = |vars: &[Var], which: &[usize]| which.iter().map(|&at| vars[at]).collect_vec();
        let relation = |which: &[usize], conditions: &[Lit]| {
            let own = which.iter().map(|&at| roots[at]).chain(conditions.iter().copied());
            let mut functions = evaluate(&own.collect_vec())?;
            let mut parts = functions.split_off(which.len());
            parts.extend(layout.equations(&pick(&next, which), &functions)?);
            cluster(&layout.space, parts)
        };
        let moves = |&at: &usize| self.is_common[at] || roots[at] != Lit::of_node(at + 1);
        let moving = (0..latches.len()).filter(moves).collect_vec();
        let (common, own): (Vec<usize>, Vec<usize>) =
            moving.iter().partition(|&&at| self.is_common[at]);
        let mut clusters = relation(&own, &roots[latches.len()..])?;
        if !common.is_empty() {
            let known = self.common.take().map_or_else(|| relation(&common, &[]), Ok)?;
            clusters.extend_from_slice(self.common.insert(known));
        }
        let moving = [pick(&now, &moving), pick(&next, &moving)];
        Ok(Prepared {
            step: Product::of_clusters(&layout.space, clusters, &moving[0], &self.free())?,
            moving,
        })
    }

    /// The steps from `set`, over origin variables, inputs and present values.
    pub fn relation(&self, set: &Bdd) -> Work<Bdd> {
        let (layout, latches) = (self.layout, &self.circuit.latches);
        let parts = layout.transition_from(self.circuit, self.functions(&self.constants(set))?)?;
        let steps = layout.space.product(set, parts, &layout.variables(&self.circuit.choices))?;
        let from = [layout.now(latches), layout.next(latches)].concat();
        Ok(layout.space.rename(
            &steps,
            &from,
            &[layout.origin(latches), layout.now(latches)].concat(),
        ))
    }

    /// A run that is in `layers[t]` before step `t` and ends in the state `last`, with few inputs
    /// high. `last` must be in the image of the last layer, and each layer in that of the previous.
    pub fn run_to(&self, layers: &[Bdd], last: &[bool]) -> Work<Run> {
        let mut run = Run { start: last.to_vec(), ..Run::default() };
        for layer in layers.iter().rev() {
            let step = self.step_into(layer, &run.start)?;
            run.start = self.layout.values(&step, &self.circuit.state());
            run.inputs.push(self.layout.values(&step, &self.circuit.input_bits));
            run.choices.push(self.layout.values(&step, &self.circuit.choices));
        }
        run.inputs.reverse();
        run.choices.reverse();
        Ok(run)
    }

    fn step_into(&self, layer: &Bdd, target: &[bool]) -> Work<Assignment> {
        let mut parts = self.functions(&self.constants(layer))?;
        for (function, _) in parts.iter_mut().zip(target).filter(|(_, high)| !**high) {
            *function = function.not();
        }
        Ok(self.layout.space.product(layer, parts, &[])?.pick(false))
    }

    fn free(&self) -> Vec<Var> {
        self.layout.variables(&[&self.circuit.input_bits[..], &self.circuit.choices].concat())
    }

    fn constants(&self, set: &Bdd) -> Vec<Option<bool>> {
        self.layout.space.meter.charge(set.size());
        let forced = set.forced();
        let latches = self.layout.now(&self.circuit.latches).into_iter().zip(&self.autonomous);
        latches.map(|(var, &autonomous)| forced[var].filter(|_| autonomous)).collect()
    }

    /// The next-state functions, then conditions for an allowed step, with `constants` put in.
    /// That is sound on a set in which these latches have these values.
    fn functions(&self, constants: &[Option<bool>]) -> Work<Vec<Bdd>> {
        let (aig, roots, leaves) = self.specialised(constants)?;
        self.layout
            .space
            .evaluate(&aig, &roots, |copy| self.layout.variable(leaves[copy.node() - 1]))
    }

    /// The same as gates, and the circuit's leaves for the first nodes after the constant.
    fn specialised(&self, constants: &[Option<bool>]) -> Work<(Aig, Vec<Lit>, Vec<Lit>)> {
        let circuit = self.circuit;
        self.layout.space.meter.spend(2 * circuit.aig.node_count())?;
        let mut aig = Aig::default();
        let leaves =
            [circuit.state(), circuit.input_bits.clone(), circuit.choices.clone()].concat();
        let copies = aig.leaves(leaves.len());
        let value = |(index, &copy): (usize, &Lit)| {
            constants.get(index).copied().flatten().map_or(copy, Lit::constant)
        };
        let bindings = leaves.iter().copied().zip(copies.iter().enumerate().map(value));
        let roots = [circuit.next_state(), circuit.aig.conjuncts(circuit.allowed)].concat();
        let roots = aig.embed(&circuit.aig, bindings, &roots);
        Ok((aig, roots, leaves))
    }
}
