//! The exact figures from all reachable states at once, as decision diagrams.

mod causes;
mod graph;
mod heaviest;
mod lock_out;
mod moves;
mod narrowed;
mod promises;
mod scores;

pub(super) use graph::Grain;

use super::figures::{self, Asking, Heaviest, Pump, Weights};
use super::{Aim, Arbiter, Findings, Measured, Task};
use crate::budget::{Meter, Stop, Work};
use crate::logic::Lit;
use crate::model::Run;
use crate::symbolic::Bdd;
use crate::tuning::fairness::{
    EQUAL_TERMS, SIDE_BY_SIDE, TICKS_FOR_CAUSES, TICKS_FOR_EARLY_LOCK_OUTS,
};
use causes::find_causes;
use graph::{Edge, Graph, View};
use heaviest::Search;
use lock_out::find_lock_outs;
use promises::{Promised, Pumps};

pub(super) fn measure(task: &Task, known: &mut Measured, meter: &Meter) -> Work<()> {
    let mut own = known.blank();
    let outcome = measure_anew(task, &mut own, meter);
    known.merge(own).and(outcome)
}

/// Finds why ports can wait for ever, where another method has found that they can.
pub(super) fn explain(task: &Task, known: &mut Measured, meter: &Meter) -> Work<()> {
    let graph = Graph::new(task.arbiter, Grain::Exact, meter)?;
    let promised = Promised::of(task.arbiter, &graph, task.has_deadlines, meter)?;
    find_causes(task.arbiter, (&graph, &promised), &mut known.ports, false, meter)
}

/// The figures of one port, and nothing else.
pub(super) fn measure_port(
    arbiter: &Arbiter,
    grain: Grain,
    known: &mut Findings,
    meter: &Meter,
) -> Work<()> {
    let graph = Graph::new(arbiter, grain, meter)?;
    Explored { arbiter, promised: Promised::of(arbiter, &graph, false, meter)?, graph }
        .measure(known, meter)
}

fn measure_anew(task: &Task, known: &mut Measured, meter: &Meter) -> Work<()> {
    // Until the other methods join the race, it costs nothing to find out more than is wanted.
    let head_start = meter.ticks() + EQUAL_TERMS.delay;
    let (arbiter, graph) = (task.arbiter, Graph::new(task.arbiter, Grain::Exact, meter)?);
    let promised = Promised::of(arbiter, &graph, task.has_deadlines, meter)?;
    known.promises = Some(promised.check.clone());
    let (explored, ports) = (Explored { arbiter, graph, promised }, &mut known.ports);
    if task.skips_lock_outs {
        return explored.measure_by_orbits(task, ports, head_start, meter).map(drop);
    } else if task.aim == Aim::Service {
        for own in ports.iter_mut() {
            own.can_ask = Some(explored.steps_of(own.port, meter)?.can_ask()?);
        }
        return find_lock_outs(arbiter, &explored.graph, ports, meter);
    }
    meter.attempt(TICKS_FOR_EARLY_LOCK_OUTS, |meter| {
        find_lock_outs(arbiter, &explored.graph, ports, meter)
    })?;
    let rotates = explored.measure_by_orbits(task, ports, head_start, meter)?;
    find_lock_outs(arbiter, &explored.graph, ports, meter)?;
    // The figures stand without their explanation.
    let graph = (&explored.graph, &explored.promised);
    match meter
        .attempt(TICKS_FOR_CAUSES, |meter| find_causes(arbiter, graph, ports, rotates, meter))
    {
        Err(fault @ Stop::Inconsistent(_)) => Err(fault),
        _ => Ok(()),
    }
}

struct Explored<'e> {
    arbiter: &'e Arbiter,
    graph: Graph,
    promised: Promised,
}

impl Explored<'_> {
    fn steps_of<'s>(&'s self, port: usize, meter: &'s Meter) -> Work<Steps<'s>> {
        let view = self.graph.view(self.arbiter.asks()[port], meter)?;
        Ok(Steps { view, states: &self.promised.states, promises: self.arbiter.promises() })
    }

    fn measure(&self, known: &mut Findings, meter: &Meter) -> Work<()> {
        meter.announce(None, "measuring the ports");
        figures::measure(self.arbiter, &self.steps_of(known.port, meter)?, known)
    }

    /// Measures one port, and then spends on a symmetry up to what the others would cost. That takes
    /// at most twice as long as the better of the two, and a missing symmetry mostly shows at once.
    /// Returns whether it has proved the rotation.
    fn measure_by_orbits(
        &self,
        task: &Task,
        ports: &mut [Findings],
        head_start: u64,
        meter: &Meter,
    ) -> Work<bool> {
        let one_by_one = |ports: &mut [Findings], meter: &Meter| {
            ports.iter_mut().try_for_each(|own| {
                self.measure(own, meter)?;
                if meter.ticks() < head_start {
                    Ok(())
                } else {
                    task.go_on(std::slice::from_ref(own))
                }
            })
        };
        let ((first, others), before) = (ports.split_at_mut(1), meter.ticks());
        one_by_one(first, meter)?;
        let ticks = match task.by_orbits {
            Some(true) => u64::MAX,
            Some(false) => 0,
            None => (meter.ticks() - before) * others.len() as u64,
        };
        if ticks == 0 || meter.attempt_in_background(ticks, task.rotates)? != Some(true) {
            return task
                .in_shares(others, SIDE_BY_SIDE, meter, |[own, _], meter| one_by_one(own, meter))
                .map(|()| false);
        }
        others.iter_mut().for_each(|other| other.copy_figures(&first[0]));
        Ok(true)
    }
}

struct Steps<'s> {
    view: View<'s>,
    /// Those on the traces that count.
    states: &'s Bdd,
    promises: &'s [Lit],
}

impl Asking for Steps<'_> {
    type Edge = Edge;

    fn grants(&self, step: &Edge, port: usize) -> bool {
        step.grants[port]
    }

    fn can_ask(&self) -> Work<bool> {
        let weights = Weights { step: 1, grants: vec![Some(0); self.view.grants.len()] };
        Search::new(&self.view, &weights, self.view.reachable)?.lengthen()
    }

    fn heaviest(&self, weights: &Weights, enough: u64, weight: &mut u64) -> Work<Heaviest<Edge>> {
        let mut search = Search::new(&self.view, weights, self.states)?;
        let cycle = search.run();
        *weight = search.weight();
        match cycle? {
            Some(cycle) => Ok(Heaviest::Cycle(cycle)),
            None => {
                (*weight >= enough).then(|| search.stretch()).transpose().map(Heaviest::Stretch)
            }
        }
    }

    fn pumps(&self, weights: &Weights) -> Work<impl FnMut(&Weights) -> Work<Option<Pump<Edge>>>> {
        let mut pumps = Pumps::new(&self.view, weights, self.promises, self.states)?;
        Ok(move |weights: &Weights| pumps.find(weights))
    }

    fn run_through(&self, edges: Vec<Edge>, is_cycle: bool) -> Work<Run> {
        self.view.run_through(edges, is_cycle)
    }
}
