//! The order in which the questions about an arbiter's ports are answered.

use super::{Checker, Failure, FairnessQuestion, Question};
use crate::answer::Figure;
use crate::budget::{Meter, Stop, Work};
use crate::claim::Decision;
use crate::design::Extract;
use crate::fairness::{
    Arbiter, Findings, Graph, Promised, find_causes, find_lock_outs, measure_all, sample,
};
use crate::machine::Machine;
use crate::model::{Permutation, Run};
use crate::tuning::fairness::{TICKS_FOR_CAUSES, TICKS_FOR_EARLY_LOCK_OUTS};

/// What is known so far. It stays true if the search is stopped.
pub(super) struct Measured {
    pub ports: Vec<Findings>,
    /// As in [`Promised`].
    pub unkept: Option<(Run, Option<usize>)>,
    pub has_service: bool,
}

impl Measured {
    pub fn new(positions: &[usize], figures: &[Figure]) -> Self {
        let ports = positions.iter().map(|&port| Findings::new(port, figures)).collect();
        Self { ports, unkept: None, has_service: true }
    }
}

/// An arbiter, what is asked about it, and whether its allowed steps include promises with deadlines.
type Job<'j> = (&'j Arbiter, &'j FairnessQuestion, bool);

impl Checker {
    /// Takes bounds from simulation, which stand where the exact search does not get far enough.
    pub(super) fn measure(&self, job: Job, measured: &mut Measured, meter: &Meter) -> Work<()> {
        let mut sampled = measured.ports.clone();
        sample(job.0, &mut sampled, meter)?;
        let outcome = self.measure_exactly(job, measured, meter);
        let ports = measured.ports.iter_mut().zip(sampled);
        let pairs = ports.flat_map(|(own, sampled)| own.findings.iter_mut().zip(sampled.findings));
        for (own, sampled) in
            pairs.filter(|(own, sampled)| sampled.amount.severity(own.amount).is_gt())
        {
            if own.is_exact {
                return Err(Stop::Inconsistent(format!("a run exceeds the worst {}", own.figure)));
            }
            *own = sampled;
        }
        outcome
    }

    fn measure_exactly(
        &self,
        (arbiter, question, has_deadlines): Job,
        measured: &mut Measured,
        meter: &Meter,
    ) -> Work<()> {
        let graph = Graph::new(arbiter, self.cross_checks, meter)?;
        let mut promised = Promised::of(arbiter, &graph, has_deadlines, meter)?;
        (measured.unkept, measured.has_service) = (promised.unkept.take(), promised.has_service);
        let known = &mut measured.ports;
        if question.skips_lock_outs {
            return self
                .measure_by_orbits(arbiter, (&graph, &promised), question, known, meter)
                .map(drop);
        }
        meter.attempt(TICKS_FOR_EARLY_LOCK_OUTS, |meter| {
            find_lock_outs(arbiter, &graph, known, meter)
        })?;
        let rotates =
            self.measure_by_orbits(arbiter, (&graph, &promised), question, known, meter)?;
        find_lock_outs(arbiter, &graph, known, meter)?;
        // The figures stand without their explanation.
        match meter.attempt(TICKS_FOR_CAUSES, |meter| {
            find_causes(arbiter, (&graph, &promised), known, rotates, meter)
        }) {
            Err(fault @ Stop::Inconsistent(_)) => Err(fault),
            _ => Ok(()),
        }
    }

    /// Measures one port, and then spends on a symmetry up to what the others would cost. That takes
    /// at most twice as long as the better of the two, and a missing symmetry mostly shows at once.
    /// Returns whether it has proved the rotation.
    fn measure_by_orbits(
        &self,
        arbiter: &Arbiter,
        graph: (&Graph, &Promised),
        question: &FairnessQuestion,
        known: &mut [Findings],
        meter: &Meter,
    ) -> Work<bool> {
        let (first, others) = known.split_at_mut(1);
        let before = meter.ticks();
        measure_all(arbiter, graph, first, meter)?;
        let ticks = match question.by_orbits {
            // A port that takes its figures from another has no trace to show for a limit of its own.
            _ if !question.port_limits.is_empty() => 0,
            Some(always) => {
                if always {
                    u64::MAX
                } else {
                    0
                }
            }
            None => (meter.ticks() - before) * others.len() as u64,
        };
        if ticks == 0
            || meter.attempt_in_background(ticks, |meter| self.rotates(arbiter, meter))?
                != Some(true)
        {
            return measure_all(arbiter, graph, others, meter).map(|()| false);
        }
        others.iter_mut().for_each(|other| other.copy_figures(&first[0]));
        Ok(true)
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
