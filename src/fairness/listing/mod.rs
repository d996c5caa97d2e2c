//! The exact figures from a list of the states. That suits states that are few but lie deep, as those
//! of a timer or a shift register do, where a diagram takes a step for each.

mod paths;
mod states;

use super::figures::{self, Asking, Heaviest, Pump, Weights};
use super::stretch::Stretch;
use super::{Aim, Arbiter, Findings, Lock, Measured, PromiseCheck, Task};
use crate::budget::{Meter, Stop, Work};
use crate::logic::{Call, ConeSat};
use crate::model::{Run, Simulator};
use crate::tuning::fairness::{LONG_TRACE, SHARES_OF_PORTS};
use itertools::Itertools;
use paths::{Cycles, Step, Steps};
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use states::{States, unpacked};

/// It gives up early where it does not suit, and is otherwise sure to answer in full.
pub(super) fn measure(task: &Task, known: &mut Measured, meter: &Meter) -> Work<()> {
    meter.announce(None, "listing the states");
    meter.favouring(true, |meter| list_and_measure(task, known, meter))
}

fn list_and_measure(task: &Task, known: &mut Measured, meter: &Meter) -> Work<()> {
    let states = States::of(task.arbiter, meter)?;
    let all_promises = ((1_u128 << task.arbiter.promises().len()) - 1) as u64;
    let mut listed = Listed { arbiter: task.arbiter, states, all_promises, counting: Vec::new() };
    let mut own = known.blank();
    own.promises = Some(listed.check_promises(task.has_deadlines, meter)?);
    let outcome = task.in_shares(&mut own.ports, SHARES_OF_PORTS, meter, |[ports, _], meter| {
        ports.iter_mut().try_for_each(|own| listed.measure(task, own, meter))
    });
    known.merge(own).and(outcome)
}

struct Listed<'l> {
    arbiter: &'l Arbiter,
    states: States,
    /// A bit for each.
    all_promises: u64,
    /// For each state, whether it lies on a trace that counts.
    counting: Vec<bool>,
}

fn any_step(_: Step) -> bool {
    true
}

fn lost() -> Stop {
    Stop::Inconsistent("a listed path is not found again".into())
}

impl Listed<'_> {
    fn measure(&self, task: &Task, known: &mut Findings, meter: &Meter) -> Work<()> {
        let port = Port { listed: self, own: known.port, meter };
        known.can_ask = Some(port.can_ask()?);
        known.lock = port.lock()?;
        if task.aim != Aim::Service {
            figures::measure(self.arbiter, &port, known)?;
        }
        task.go_on(std::slice::from_ref(known))
    }

    /// The states with an endless path that keeps `promises`.
    fn endless(&self, promises: u64, meter: &Meter) -> Work<Vec<bool>> {
        let cycles = self.states.cycles(&any_step, promises, meter)?;
        self.states.leading_to(|state| cycles.has_state(state), &any_step, meter)
    }

    fn check_promises(&mut self, has_deadlines: bool, meter: &Meter) -> Work<PromiseCheck> {
        self.counting = vec![true; self.states.graph.node_count()];
        if self.all_promises == 0 && !has_deadlines {
            return Ok(PromiseCheck::PASSED);
        }
        let (endless, mut unkept) = (self.endless(self.all_promises, meter)?, None);
        if let Some(state) = endless.iter().position(|&goes_on| !goes_on) {
            let mut culprit = None;
            if self.endless(0, meter)?[state] {
                for promise in (0..self.arbiter.promises().len()).rev() {
                    culprit = if self.endless(1 << promise, meter)?[state] {
                        culprit
                    } else {
                        Some(promise)
                    };
                }
            }
            unkept = Some((self.run(NodeIndex::new(state), &[], None, meter)?, culprit));
        }
        let serves = |step: Step| step.weight().grants != 0 && endless[step.target().index()];
        let has_service = self.states.graph.edge_references().any(serves);
        // Without a promise about the end, finite traces count too.
        if self.all_promises != 0 {
            self.counting = endless;
        }
        Ok(PromiseCheck { unkept, has_service })
    }

    fn ends(&self, step: EdgeIndex) -> (NodeIndex, NodeIndex) {
        self.states.graph.edge_endpoints(step).expect("it is a step of this graph")
    }

    /// A shortest run to `state`, and then the `steps`, in which `asking` asks.
    fn run(
        &self,
        state: NodeIndex,
        steps: &[EdgeIndex],
        asking: Option<usize>,
        meter: &Meter,
    ) -> Work<Run> {
        let (core, graph) = (&self.arbiter.core, &self.states.graph);
        let starts = (0..self.states.starts).map(NodeIndex::new);
        let approach = match state.index() < self.states.starts {
            true => Vec::new(),
            false => self
                .states
                .path(starts, &any_step, &|step| step.target() == state, meter)?
                .ok_or_else(lost)?,
        };
        let first = approach.first().map_or(state, |&step| self.ends(step).0);
        let mut run = Run { start: unpacked(graph[first], core.latches.len()), ..Run::default() };
        let (mut solver, mut simulator) = (ConeSat::default(), Simulator::new(core));
        let (mut state, ports) = (run.start.clone(), self.arbiter.processes.len());
        for (time, &step) in approach.iter().chain(steps).enumerate() {
            let (label, asking) = (graph[step], asking.filter(|_| time >= approach.len()));
            let next = unpacked(graph[self.ends(step).1], state.len());
            let outputs = [
                unpacked(label.grants.into(), ports),
                unpacked(label.keeps.into(), self.arbiter.promises().len()),
            ]
            .concat();
            // Deep states mostly follow each other under one input, and trying that is far cheaper.
            let repeats = time > LONG_TRACE && {
                meter.spend(2 * simulator.ticks_per_step())?;
                let own = simulator.step(&state, &run.inputs[time - 1], &run.choices[time - 1]);
                own.allowed
                    && own.next == next
                    && own.output[ports..] == outputs
                    && asking.is_none_or(|port| own.output[port])
            };
            if repeats {
                [&mut run.inputs, &mut run.choices]
                    .into_iter()
                    .for_each(|word| word.extend_from_within(time - 1..));
            } else {
                let known = core
                    .state()
                    .into_iter()
                    .chain(core.next_state())
                    .chain(core.output_bits[ports..].iter().copied());
                let known = known
                    .zip(state.iter().chain(&next).chain(&outputs))
                    .map(|(lit, &high)| lit.is(high));
                let asks = asking.map(|port| self.arbiter.asks()[port]);
                let assumptions = known.chain(asks).chain([core.allowed]).collect_vec();
                let quiet =
                    core.input_bits.iter().chain(&core.choices).map(|&leaf| !leaf).collect_vec();
                let call = Call { assumptions: &assumptions, wishes: &quiet, ..Call::default() };
                solver.solve(&core.aig, call, meter)?.then_some(()).ok_or_else(lost)?;
                run.inputs.push(solver.values(&core.input_bits));
                run.choices.push(solver.values(&core.choices));
            }
            state = next;
        }
        Ok(run)
    }

    /// The steps that follow `begun` until all of `promises` are kept and it is back at `home`, within
    /// a component that has such a cycle. It takes at least one step if `begun` has none.
    fn round_trip(
        &self,
        home: NodeIndex,
        begun: &[EdgeIndex],
        (steps, promises): (Steps, u64),
        meter: &Meter,
    ) -> Work<Vec<EdgeIndex>> {
        let mut all = begun.to_vec();
        loop {
            let here = all.last().map_or(home, |&step| self.ends(step).1);
            let due = all.iter().fold(promises, |due, &step| due & !self.states.graph[step].keeps);
            if due == 0 && here == home && !all.is_empty() {
                return Ok(all.split_off(begun.len()));
            }
            let is_last = |step: Step| {
                if due == 0 { step.target() == home } else { step.weight().keeps & due != 0 }
            };
            all.extend(
                self.states.path([here].into_iter(), steps, &is_last, meter)?.ok_or_else(lost)?,
            );
        }
    }
}

struct Port<'p> {
    listed: &'p Listed<'p>,
    own: usize,
    meter: &'p Meter,
}

impl Port<'_> {
    fn asks(&self, step: Step) -> bool {
        step.weight().asks >> self.own & 1 == 1
    }

    /// `None` if no stretch has this step.
    fn weight(&self, weights: &Weights, step: Step) -> Option<i64> {
        let grants = std::iter::successors(Some(step.weight().grants), |bits| {
            Some(bits & bits.wrapping_sub(1))
        });
        let mut granted =
            grants.take_while(|&bits| bits != 0).map(|bits| bits.trailing_zeros() as usize);
        let counts = self.asks(step) && self.listed.counting[step.target().index()];
        granted.try_fold(counts.then_some(weights.step)?, |sum, port| {
            Some(sum + weights.grants[port]?)
        })
    }

    fn lock(&self) -> Work<Lock> {
        let (listed, meter, states) = (self.listed, self.meter, &self.listed.states);
        let is_served =
            |state| states.graph.edges(state).any(|step| step.weight().grants >> self.own & 1 == 1);
        let hopeful = states.leading_to(is_served, &any_step, meter)?;
        let in_vain = |step: Step| self.asks(step) && !hopeful[step.source().index()];
        // The promises do not restrict a lock-out, but a trace that keeps them is the more convincing.
        for promises in
            [listed.all_promises, 0].into_iter().dedup().filter(|_| hopeful.contains(&false))
        {
            let cycles = states.cycles(&in_vain, promises, meter)?;
            let locked = states.leading_to(|state| cycles.has_state(state), &in_vain, meter)?;
            let Some(first) = locked.iter().position(|&own| own).map(NodeIndex::new) else {
                continue;
            };
            let mut steps = match cycles.has_state(first) {
                true => Vec::new(),
                false => states
                    .path(
                        [first].into_iter(),
                        &in_vain,
                        &|step| cycles.has_state(step.target()),
                        meter,
                    )?
                    .ok_or_else(lost)?,
            };
            let (home, lead_in) =
                (steps.last().map_or(first, |&step| listed.ends(step).1), steps.len());
            steps.extend(listed.round_trip(
                home,
                &[],
                (&|step| in_vain(step) && cycles.has_step(step), promises),
                meter,
            )?);
            let run = listed.run(first, &steps, Some(self.own), meter)?;
            let from = run.inputs.len() - steps.len();
            return Ok(Lock::From(from, Stretch::cycle(run, from + lead_in)));
        }
        Ok(Lock::Never)
    }

    /// A positive cycle can be repeated often enough to outweigh any detour within its component.
    fn pump(&self, weights: &Weights, cycles: &Cycles) -> Work<Option<Pump<EdgeIndex>>> {
        let weight = |step: Step| self.weight(weights, step).filter(|_| cycles.has_step(step));
        let (Heaviest::Cycle(cycle), _) = self.listed.states.heaviest(&weight, self.meter)? else {
            return Ok(None);
        };
        let within: (Steps, _) = (&|step| weight(step).is_some(), self.listed.all_promises);
        let detour =
            self.listed.round_trip(self.listed.ends(cycle[0]).0, &cycle, within, self.meter)?;
        Ok(Some(Pump { cycle, detour }))
    }
}

impl Asking for Port<'_> {
    type Edge = EdgeIndex;

    fn grants(&self, &step: &EdgeIndex, port: usize) -> bool {
        self.listed.states.graph[step].grants >> port & 1 == 1
    }

    fn can_ask(&self) -> Work<bool> {
        Ok(self.listed.states.graph.edge_references().any(|step| self.asks(step)))
    }

    fn heaviest(
        &self,
        weights: &Weights,
        enough: u64,
        weight: &mut u64,
    ) -> Work<Heaviest<EdgeIndex>> {
        let heaviest;
        (heaviest, *weight) =
            self.listed.states.heaviest(&|step| self.weight(weights, step), self.meter)?;
        Ok(match heaviest {
            Heaviest::Stretch(steps) => Heaviest::Stretch(steps.filter(|_| *weight >= enough)),
            cycle => cycle,
        })
    }

    fn pumps(
        &self,
        weights: &Weights,
    ) -> Work<impl FnMut(&Weights) -> Work<Option<Pump<EdgeIndex>>>> {
        let steps = |step: Step| self.weight(weights, step).is_some();
        let cycles = self.listed.states.cycles(&steps, self.listed.all_promises, self.meter)?;
        Ok(move |weights: &Weights| self.pump(weights, &cycles))
    }

    fn run_through(&self, mut steps: Vec<EdgeIndex>, is_cycle: bool) -> Work<Run> {
        if is_cycle {
            let entry = steps.iter().position_min_by_key(|&&step| self.listed.ends(step).0);
            steps.rotate_left(entry.unwrap_or(0));
        }
        let counting = self.listed.counting.iter().position(|&counts| counts).map(NodeIndex::new);
        let first = steps.first().map(|&step| self.listed.ends(step).0).or(counting);
        self.listed.run(first.unwrap_or_default(), &steps, Some(self.own), self.meter)
    }
}
