//! Bounds, the end of every wait, and the absence of lock-outs by SAT, with no need for all reachable states.
//!
//! Each question is an attempt that can be stopped and taken up again. They take turns with growing
//! effort, so that a hard one holds up no other, and what one proves about the states the next one knows.

mod bounds;
mod lassos;
mod liveness;
mod reachable;
mod registers;
mod service;
mod steps;
#[cfg(test)]
mod tests;
mod traps;
mod window;

pub(super) use bounds::decide_limits_by_abc;

use super::task::Want;
use super::traffic::follow_up;
use super::{Aim, Arbiter, Findings, Lock, Measured, PromiseCheck, Task};
use crate::answer::{Amount, Figure};
use crate::budget::{Meter, Work};
use crate::logic::{Bits, Lit};
use crate::model::{Circuit, Habits, Simulator};
use crate::safety::{Engine, closed, opened, with_queues_at_rest};
use crate::tuning::balances;
use crate::tuning::fairness::{
    EFFORT_OF_LASSOS, EFFORT_OF_LATER_PORTS, EFFORT_OF_OTHER_SHARES, FIRST_EFFORT, MAX_CYCLE_STEPS,
    SHARES_OF_PORTS,
};
use bounds::Bound;
use itertools::Itertools;
use lassos::Lassos;
use liveness::Liveness;
use reachable::{Reachable, Weighing};
use rustc_hash::FxHashSet;
use traps::Cycle;

pub(super) fn measure(task: &Task, known: &mut Measured, meter: &Meter) -> Work<()> {
    task.go_on(&known.ports)?;
    meter.announce(None, "proving bounds by IC3");
    if task.wants_service()
        && known.promises.is_none()
        && service::can_keep_promises(task.arbiter, meter)?
    {
        known.promises = Some(PromiseCheck::PASSED);
    }
    let core = &task.arbiter.core;
    let (rested, queues) = with_queues_at_rest(core, meter)?;
    let reachable = Reachable::new(
        &closed(&rested),
        Habits::of(core),
        2 * task.arbiter.processes.len(),
        meter,
    )?;
    task.in_shares(&mut known.ports, SHARES_OF_PORTS, meter, |[own, others], meter| {
        let (reachable, weighing, began) =
            (reachable.clone(), Weighing::new(&queues), meter.ticks());
        let mut prover = Prover { arbiter: task.arbiter, reachable, weighing };
        take_turns(&mut prover, task, own, meter)?;
        // The first proof takes the longest, and how long is a matter of luck.
        let ticks = if task.aim == Aim::Limits {
            (meter.ticks() - began) / EFFORT_OF_OTHER_SHARES
        } else {
            0
        };
        meter.attempt(ticks, |meter| take_turns(&mut prover, task, others, meter)).map(drop)
    })
}

/// What the attempts of one thread share.
struct Prover<'p> {
    arbiter: &'p Arbiter,
    /// Its base has the outputs of the core on the same inputs, but not always the same states.
    reachable: Reachable,
    weighing: Weighing<'p>,
}

enum Attempt {
    /// The least number that bounds a figure.
    Bound(Figure, Option<Box<Bound>>),
    /// A limit that may lie far above that.
    Limit(Figure, u64),
    /// That a figure is finite, and a cycle that shows that it is not.
    Finite(Figure, Option<Box<Liveness>>),
    Cycle(Figure, Option<Box<Lassos>>),
    CanAsk,
    NoLockOut(Option<Box<Liveness>>),
}

fn take_turns(prover: &mut Prover, task: &Task, ports: &mut [Findings], meter: &Meter) -> Work<()> {
    let of_ports = ports
        .iter()
        .enumerate()
        .flat_map(|(at, own)| attempts(task, own).into_iter().map(move |one| (at, one)));
    let (mut open, mut effort) = (of_ports.collect_vec(), FIRST_EFFORT);
    let mut has_served = false;
    while !open.is_empty() {
        let Prover { reachable, weighing, .. } = &mut *prover;
        if effort >= balances::FIRST_EFFORT
            && reachable.add_balances(weighing, 2 * effort, meter)?
        {
            open.iter_mut().for_each(|(_, attempt)| attempt.forget_the_base());
        }
        for (at, mut attempt) in std::mem::take(&mut open) {
            let is_behind = open.first().is_some_and(|first| first.0 != at);
            let (known, effort) =
                (&mut ports[at], if is_behind { effort / EFFORT_OF_LATER_PORTS } else { effort });
            let effort = if matches!(attempt, Attempt::Cycle(..)) {
                effort / EFFORT_OF_LASSOS
            } else {
                effort
            };
            let advance = |meter: &Meter| attempt.advance(prover, task, known, meter);
            if meter.favouring(has_served, |meter| meter.attempt(effort, advance))?.is_none() {
                open.push((at, attempt));
            }
            known.rule_out_a_lock_by_the_wait(task.arbiter.has_promises());
            task.go_on(std::slice::from_ref(known))?;
            // What has served one port is likely to serve the next.
            has_served |= task.has_its_verdict(known);
        }
        effort = effort.saturating_mul(2);
    }
    Ok(())
}

fn attempts(task: &Task, known: &Findings) -> Vec<Attempt> {
    let mut all = Vec::new();
    // Whether a port starves comes first.
    for figure in [Figure::Overtaken, Figure::Wait, Figure::Lag] {
        let Some(want) = task.want(known, figure) else { continue };
        match want {
            Want::AtMost(Amount::Count(limit)) => {
                all.extend([Attempt::Bound(figure, None), Attempt::Limit(figure, limit)])
            }
            Want::AtMost(_) if figure != Figure::Lag => {}
            _ => all.push(Attempt::Bound(figure, None)),
        }
        if figure != Figure::Lag && !matches!(want, Want::AtMost(Amount::Count(_))) {
            all.extend([Attempt::Finite(figure, None), Attempt::Cycle(figure, None)]);
        }
    }
    if task.wants_service() {
        all.extend([Attempt::CanAsk, Attempt::NoLockOut(None)]);
    }
    all
}

impl Attempt {
    fn forget_the_base(&mut self) {
        match self {
            Attempt::Bound(_, bound) => *bound = None,
            Attempt::Finite(_, liveness) | Attempt::NoLockOut(liveness) => *liveness = None,
            Attempt::Limit(..) | Attempt::Cycle(..) | Attempt::CanAsk => {}
        }
    }

    fn is_needless(&self, task: &Task, known: &Findings) -> bool {
        match *self {
            Attempt::Bound(figure, _) | Attempt::Limit(figure, _) => {
                task.want(known, figure).is_none()
            }
            Attempt::Finite(figure, _) | Attempt::Cycle(figure, _) => {
                task.want(known, figure).is_none()
                    || known.get(figure).is_some_and(|own| own.keeps(Amount::Finite))
            }
            Attempt::CanAsk => known.can_ask.is_some(),
            Attempt::NoLockOut(_) => !matches!(known.lock, Lock::Unknown),
        }
    }

    /// Ends when it has nothing more to find.
    fn advance(
        &mut self,
        prover: &mut Prover,
        task: &Task,
        known: &mut Findings,
        meter: &Meter,
    ) -> Work<()> {
        let port = known.port;
        if self.is_needless(task, known) {
            return Ok(());
        }
        match self {
            Attempt::Bound(figure, bound) => {
                bounds::search(prover, task, (*figure, bound), known, meter)?
            }
            // Then the search for the least bound is about this very limit.
            Attempt::Limit(figure, limit)
                if known.get(*figure).is_some_and(|own| own.amount == Amount::Count(*limit))
                    && bounds::is_within_reach(*limit) => {}
            Attempt::Limit(figure, limit) => bounds::decide_limit(
                prover.arbiter,
                (*figure, *limit),
                Engine::BuiltIn,
                known,
                meter,
            )?,
            Attempt::Finite(figure, liveness) => {
                let liveness = liveness.get_or_insert_with(|| prover.endless(port, *figure).into());
                if prover.rules_out(liveness, known, meter)? {
                    known.bound(*figure, Amount::Finite);
                }
            }
            Attempt::Cycle(figure, lassos) => {
                let lassos =
                    lassos.get_or_insert_with(|| Lassos::new(prover.arbiter, port, *figure).into());
                if let Some(run) = lassos.find(prover.arbiter, meter)? {
                    follow_up(prover.arbiter, run, known, meter)?;
                }
            }
            Attempt::CanAsk => known.can_ask = Some(service::can_ask(prover, port, meter)?),
            Attempt::NoLockOut(liveness) => {
                service::rule_out_a_lock(prover, liveness, known, meter)?
            }
        }
        Ok(())
    }
}

impl Prover<'_> {
    /// A safety problem. Each attempt adds its gates and latches to a copy, so the literals stay.
    fn base(&self) -> &Circuit {
        &self.reachable.base.circuit
    }

    fn asks(&self, port: usize) -> Lit {
        self.base().output_bits[port]
    }

    fn grants(&self) -> &[Lit] {
        let ports = self.arbiter.processes.len();
        &self.base().output_bits[ports..2 * ports]
    }

    /// The cycles that keep the promises, and on which the wait of `port` or its overtaking goes on.
    fn endless(&self, port: usize, figure: Figure) -> Liveness {
        let mut circuit = self.base().clone();
        let waits = circuit.aig.and(self.asks(port), !self.grants()[port]);
        let mut goals = circuit.output_bits[2 * self.arbiter.processes.len()..].to_vec();
        goals.extend(
            (figure != Figure::Wait).then(|| circuit.aig.any(self.grants().iter().copied())),
        );
        Liveness::new(circuit, waits, goals)
    }

    /// Whether none of `cycles` is reachable. If one is, `known` learns from it.
    fn rules_out(
        &mut self,
        cycles: &mut Liveness,
        known: &mut Findings,
        meter: &Meter,
    ) -> Work<bool> {
        let Cycle::Reached { approach, turn } = cycles.decide(&mut self.reachable, meter)? else {
            return Ok(true);
        };
        // The rest of the state may take several turns to come round.
        let turns = std::iter::repeat_n(&turn, MAX_CYCLE_STEPS / turn.len() + 3).flatten();
        let inputs = approach.iter().chain(turns).cloned().collect_vec();
        let mut run = opened(&self.arbiter.core, &self.reachable.base.original(&inputs));
        let mut simulator = Simulator::new(&self.arbiter.core);
        meter.charge(4 * inputs.len() * simulator.ticks_per_step());
        let (steps, mut seen) = (simulator.steps(&run).unwrap_or_default(), FxHashSet::default());
        let mut ends = (approach.len() + turn.len()..=steps.len()).step_by(turn.len());
        if let Some(end) = ends.find(|&end| !seen.insert(&steps[end - 1].next)) {
            run.inputs.truncate(end);
            run.choices.truncate(end);
        }
        follow_up(self.arbiter, run, known, meter).map(|()| false)
    }

    /// `inputs` are those of a run of the base with a monitor.
    fn learn_from(&self, inputs: &[Bits], known: &mut Findings, meter: &Meter) -> Work<()> {
        let run = opened(&self.arbiter.core, &self.reachable.base.original(inputs));
        follow_up(self.arbiter, run, known, meter)
    }
}
