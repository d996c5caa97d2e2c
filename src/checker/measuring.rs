//! The order in which the questions about an arbiter's ports are answered.

use super::{Checker, Failure, FairnessQuestion, Question};
use crate::budget::{Meter, Stop, Work};
use crate::claim::Decision;
use crate::design::Extract;
use crate::fairness::{Aim, Arbiter, Measured, Task, follow_a_lead, measure};
use crate::machine::Machine;
use crate::model::Permutation;
use crate::tuning::fairness::{TICKS_AFTER_THE_VERDICT, TICKS_FOR_LEADS};
use itertools::Itertools;

/// An arbiter, what is asked about it, and whether its allowed steps include promises with deadlines.
type Job<'j> = (&'j Arbiter, &'j FairnessQuestion, bool);

impl Checker {
    /// The limits come first. A lock-out would break them after all, so that is next, and then the other
    /// figures. Fails unless everything in `known` is exact in the end.
    pub(super) fn measure(
        &self,
        (arbiter, question, has_deadlines): Job,
        known: &mut Measured,
        meter: &Meter,
    ) -> Work<()> {
        let limits =
            (0..arbiter.processes.len()).map(|port| question.limits_at(port).collect_vec());
        let task = Task {
            arbiter,
            aim: Aim::Everything,
            limits: &limits.collect_vec(),
            has_deadlines,
            is_rough: question.is_rough,
            engine: self.methods.engine,
            rotates: &|meter| self.rotates(arbiter, meter),
            // A port that takes its figures from another has no trace to show for a limit of its own.
            by_orbits: if question.port_limits.is_empty() {
                question.by_orbits
            } else {
                Some(false)
            },
            only: question.only_method,
            skips_lock_outs: question.skips_lock_outs,
        };
        meter.attempt(TICKS_FOR_LEADS, |meter| {
            let task = Task { aim: Aim::Limits, ..task };
            question.leads.iter().try_for_each(|lead| match task.is_broken(&known.ports) {
                true => Ok(()),
                false => follow_a_lead(&task, lead, known, meter),
            })
        })?;
        let mut pursue = |aim: Aim, ticks: Option<u64>| {
            let mut job = |meter: &Meter| measure(&Task { aim, ..task }, known, meter);
            match ticks {
                None => meter.with_patience(job),
                Some(ticks) => meter.attempt(ticks, |meter| job(meter)).map(drop),
            }
        };
        if !question.has_limits() {
            return pursue(Aim::Everything, None);
        }
        pursue(Aim::Limits, None)?;
        // A strict checker has no verdict without this.
        let ticks =
            if question.is_hasty { TICKS_AFTER_THE_VERDICT / 10 } else { TICKS_AFTER_THE_VERDICT };
        pursue(Aim::Service, (!self.is_strict).then_some(ticks))?;
        if question.wants_every_figure {
            pursue(Aim::Everything, Some(TICKS_AFTER_THE_VERDICT))?;
        }
        let is_exact =
            known.ports.iter().flat_map(|own| &own.findings).all(|found| found.is_exact());
        if is_exact { Ok(()) } else { Err(Stop::Answered) }
    }

    /// Whether rotating the ports maps the requests, grants and promises of each trace from a reachable state to
    /// those of another. Then it maps each stretch of a port to one of the next port, and a cycle,
    /// taken often enough, to a cycle. As the states are finitely many, it also maps an endless
    /// trace to one. So all ports have the same figures.
    fn rotates(&self, arbiter: &Arbiter, meter: &Meter) -> Work<bool> {
        let machine =
            Machine::plain(Extract::new("", "", arbiter.core.clone())).starting_anywhere(true);
        let question =
            Question::symmetry_under(&machine, vec![Permutation::cycle(&arbiter.processes)]);
        let plain = Checker { methods: self.methods, ..Checker::new() };
        match question.obligations(&plain, Some(1), meter) {
            Ok(obligations) => {
                Ok(matches!(plain.claim(&obligations).decide(1, meter)?, Decision::Holds(_)))
            }
            Err(Failure::Refused(_)) => Ok(false),
            Err(Failure::Stopped(stop)) => Err(stop),
        }
    }
}
