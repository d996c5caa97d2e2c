//! Paths and cycles among the listed states. A `Steps` says which steps may be taken.

use super::states::{Label, Packed, States};
use crate::budget::{Meter, Work};
use crate::fairness::figures::Heaviest;
use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{EdgeIndex, EdgeReference, NodeIndex};
use petgraph::visit::{DfsPostOrder, EdgeFiltered, EdgeRef};
use petgraph::{Direction, graph::DiGraph};
use std::collections::VecDeque;

pub(super) type Step<'g> = EdgeReference<'g, Label>;
pub(super) type Steps<'s> = &'s dyn Fn(Step) -> bool;

/// For each state, the number of its strongly connected component, if that has a cycle that keeps some promises.
pub(super) struct Cycles(Vec<Option<u32>>);

impl Cycles {
    pub fn has_state(&self, state: NodeIndex) -> bool {
        self.0[state.index()].is_some()
    }

    pub fn has_step(&self, step: Step) -> bool {
        self.has_state(step.source())
            && self.0[step.source().index()] == self.0[step.target().index()]
    }
}

impl States {
    fn pay_for_a_pass(&self, meter: &Meter) -> Work<()> {
        meter.spend(self.graph.node_count() + self.graph.edge_count())
    }

    /// `promises` has a bit for each one that is to be kept.
    pub fn cycles(&self, steps: Steps, promises: u64, meter: &Meter) -> Work<Cycles> {
        (0..6).try_for_each(|_| self.pay_for_a_pass(meter))?;
        let components = kosaraju_scc(&EdgeFiltered::from_fn(&self.graph, steps));
        let mut cycles = Cycles(vec![None; self.graph.node_count()]);
        for (number, component) in (0..).zip(&components) {
            component.iter().for_each(|state| cycles.0[state.index()] = Some(number));
            let inner = component.iter().flat_map(|&state| self.graph.edges(state));
            let kept = inner
                .filter(|&step| steps(step) && cycles.has_step(step))
                .map(|step| step.weight().keeps);
            if kept.reduce(|a, b| a | b).is_none_or(|kept| kept & promises != promises) {
                component.iter().for_each(|state| cycles.0[state.index()] = None);
            }
        }
        Ok(cycles)
    }

    /// For each state, whether `steps` lead from there to one that `is_goal`.
    pub fn leading_to(
        &self,
        is_goal: impl Fn(NodeIndex) -> bool,
        steps: Steps,
        meter: &Meter,
    ) -> Work<Vec<bool>> {
        self.pay_for_a_pass(meter)?;
        let mut leads = self.graph.node_indices().map(is_goal).collect_vec();
        let mut pending = leads.iter().positions(|&own| own).map(NodeIndex::new).collect_vec();
        while let Some(state) = pending.pop() {
            let sources =
                self.graph.edges_directed(state, Direction::Incoming).filter(|&step| steps(step));
            let sources = sources.map(|step| step.source());
            pending.extend(
                sources.filter(|source| !std::mem::replace(&mut leads[source.index()], true)),
            );
        }
        Ok(leads)
    }

    /// A shortest path from one of `sources` whose last step `is_last`.
    pub fn path(
        &self,
        sources: impl Iterator<Item = NodeIndex>,
        steps: Steps,
        is_last: Steps,
        meter: &Meter,
    ) -> Work<Option<Vec<EdgeIndex>>> {
        self.pay_for_a_pass(meter)?;
        let (mut pending, mut arrivals) =
            (VecDeque::from_iter(sources), vec![None; self.graph.node_count()]);
        pending.iter().for_each(|source| arrivals[source.index()] = Some(None));
        while let Some(state) = pending.pop_front() {
            for step in self.graph.edges(state).filter(|&step| steps(step)) {
                if is_last(step) {
                    let back = std::iter::successors(Some(step), |step| {
                        arrivals[step.source().index()].flatten()
                    });
                    return Ok(Some(
                        back.map(|step| step.id()).collect_vec().into_iter().rev().collect(),
                    ));
                } else if arrivals[step.target().index()].is_none() {
                    arrivals[step.target().index()] = Some(Some(step));
                    pending.push_back(step.target());
                }
            }
        }
        Ok(None)
    }

    /// Bellman and Ford's method, with each state after its successors, so that a chain of any length
    /// takes one pass. A best step is only ever replaced by a better one, so a cycle of them has
    /// positive weight; and if there is such a cycle at all, the best steps come to form one.
    pub fn heaviest(
        &self,
        weight: &dyn Fn(Step) -> Option<i64>,
        meter: &Meter,
    ) -> Work<(Heaviest<EdgeIndex>, u64)> {
        (0..3).try_for_each(|_| self.pay_for_a_pass(meter))?;
        let filtered = EdgeFiltered::from_fn(&self.graph, |step| weight(step).is_some());
        let (mut search, mut order) = (DfsPostOrder::empty(&filtered), Vec::new());
        for state in self.graph.node_indices() {
            search.move_to(state);
            order.extend(std::iter::from_fn(|| search.next(&filtered)));
        }
        let steps = order.iter().flat_map(|&state| self.graph.edges(state));
        let steps = steps.filter_map(|step| Some((step, weight(step)?))).collect_vec();
        let (mut totals, mut best) = (vec![0_i64; order.len()], vec![None; order.len()]);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            self.pay_for_a_pass(meter)?;
            for &(step, weight) in &steps {
                let (from, total) = (step.source().index(), weight + totals[step.target().index()]);
                if total > totals[from] {
                    (totals[from], best[from], has_changed) = (total, Some(step), true);
                }
            }
            if let Some(cycle) = cycle_among(&self.graph, &best) {
                return Ok((Heaviest::Cycle(cycle), 0));
            }
        }
        let first = totals.iter().position_min_by_key(|&&total| -total);
        let steps = std::iter::successors(first.and_then(|at| best[at]), |step| {
            best[step.target().index()]
        });
        Ok((
            Heaviest::Stretch(Some(steps.map(|step| step.id()).collect())),
            first.map_or(0, |at| totals[at] as u64),
        ))
    }
}

/// Each state has at most one of `steps`.
fn cycle_among(graph: &DiGraph<Packed, Label>, steps: &[Option<Step>]) -> Option<Vec<EdgeIndex>> {
    let mut walk_of = vec![None; steps.len()];
    let from = |state: NodeIndex| {
        std::iter::successors(steps[state.index()], |step| steps[step.target().index()])
    };
    graph.node_indices().find_map(|first| {
        let met = from(first).map(|step| step.source()).find(|state| {
            let earlier = walk_of[state.index()];
            walk_of[state.index()] = earlier.or(Some(first));
            earlier.is_some()
        });
        let entry = met.filter(|state| walk_of[state.index()] == Some(first))?;
        Some(
            from(entry)
                .take_while_inclusive(|step| step.target() != entry)
                .map(|step| step.id())
                .collect(),
        )
    })
}
