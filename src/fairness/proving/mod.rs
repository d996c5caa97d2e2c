//! Bounds, the end of every wait, and the absence of lock-outs by SAT, with no need for all reachable states.
//!
//! Each question is an attempt that can be stopped and taken up again. They take turns with growing
//! effort, so that a hard one holds up no other, and what one proves about the states the next one knows.

mod bounds;
mod lassos;
mod liveness;
mod service;
mod window;

pub(super) use bounds::decide_limits_by_abc;

use super::task::Want;
use super::traffic::follow_up;
use super::{Aim, Arbiter, Findings, Lock, Measured, PromiseCheck, Task};
use crate::answer::{Amount, Figure};
use crate::budget::{Meter, Work};
use crate::logic::{Bits, Lit};
use crate::model::Circuit;
use crate::safety::{Cube, Engine, closed, opened};
use crate::tuning::fairness::{EFFORT_OF_LATER_PORTS, FIRST_EFFORT, SHARES_OF_PORTS};
use bounds::Bound;
use itertools::Itertools;
use lassos::Lassos;
use liveness::Liveness;

pub(super) fn measure(task: &Task, known: &mut Measured, meter: &Meter) -> Work<()> {
    task.go_on(&known.ports)?;
    meter.announce(None, "proving bounds by IC3");
    if task.wants_service()
        && known.promises.is_none()
        && service::can_keep_promises(task.arbiter, meter)?
    {
        known.promises = Some(PromiseCheck::PASSED);
    }
    task.in_shares(&mut known.ports, SHARES_OF_PORTS, meter, |ports, meter| {
        take_turns(task, ports, meter)
    })
}

/// What the attempts of one thread share.
struct Prover<'p> {
    arbiter: &'p Arbiter,
    /// The core as a safety problem. Each attempt adds its monitor to a copy, so the literals stay.
    base: Circuit,
    /// Cubes of its latches that are proved unreachable.
    unreachable: Vec<Cube>,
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

fn take_turns(task: &Task, ports: &mut [Findings], meter: &Meter) -> Work<()> {
    let mut prover =
        Prover { arbiter: task.arbiter, base: closed(&task.arbiter.core), unreachable: Vec::new() };
    let of_ports = ports
        .iter()
        .enumerate()
        .flat_map(|(at, own)| attempts(task, own).into_iter().map(move |one| (at, one)));
    let (mut open, mut effort) = (of_ports.collect_vec(), FIRST_EFFORT);
    let mut has_served = false;
    while !open.is_empty() {
        for (at, mut attempt) in std::mem::take(&mut open) {
            let is_behind = open.first().is_some_and(|first| first.0 != at);
            let (known, effort) =
                (&mut ports[at], if is_behind { effort / EFFORT_OF_LATER_PORTS } else { effort });
            let advance = |meter: &Meter| attempt.advance(&mut prover, task, known, effort, meter);
            if meter.favouring(has_served, |meter| meter.attempt(effort, advance))? != Some(true) {
                open.push((at, attempt));
            }
            known.rule_out_a_lock_by_the_wait(task.arbiter.has_promises());
            task.go_on(std::slice::from_ref(known))?;
            // What has served one port is likely to serve the next.
            has_served |= task.aim == Aim::Limits
                && Figure::ALL.iter().all(|&own| task.want(known, own).is_none());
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

    /// Returns whether it has nothing more to find.
    fn advance(
        &mut self,
        prover: &mut Prover,
        task: &Task,
        known: &mut Findings,
        effort: u64,
        meter: &Meter,
    ) -> Work<bool> {
        let port = known.port;
        if self.is_needless(task, known) {
            return Ok(true);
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
                let liveness = liveness
                    .get_or_insert_with(|| Liveness::of_a_wait(prover, port, *figure).into());
                let proof = liveness.prove(prover, known, effort, meter)?;
                if proof == Some(true) {
                    known.bound(*figure, Amount::Finite);
                }
                return Ok(proof.is_some());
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
                return service::rule_out_a_lock(prover, liveness, known, effort, meter);
            }
        }
        Ok(true)
    }
}

impl Prover<'_> {
    fn asks(&self, port: usize) -> Lit {
        self.base.output_bits[port]
    }

    fn grants(&self) -> &[Lit] {
        let ports = self.arbiter.processes.len();
        &self.base.output_bits[ports..2 * ports]
    }

    fn promises(&self) -> &[Lit] {
        &self.base.output_bits[2 * self.arbiter.processes.len()..]
    }

    /// Keeps those of `cubes` that are not about a monitor.
    fn remember(&mut self, cubes: Vec<Cube>) {
        let is_of_base =
            |cube: &Cube| cube.iter().all(|lit| lit.node() < self.base.aig.node_count());
        self.unreachable.extend(cubes.into_iter().filter(is_of_base).collect_vec());
    }

    /// `inputs` are those of a run of the base with a monitor.
    fn learn_from(&self, inputs: &[Bits], known: &mut Findings, meter: &Meter) -> Work<()> {
        follow_up(self.arbiter, opened(&self.arbiter.core, inputs), known, meter)
    }
}
