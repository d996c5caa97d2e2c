//! The question how well each port is treated.

use super::{Checker, Failure, FairnessQuestion, Question, unknown};
use crate::answer::{Amount, Fairness, Measure, PortFigures};
use crate::budget::{Meter, Stop, Work};
use crate::claim::Decision;
use crate::design::Extract;
use crate::error::{Error, Result};
use crate::fairness::{Arbiter, Finding, Findings, Graph, measure_all, sample, worst};
use crate::machine::Machine;
use crate::model::{Circuit, Permutation};
use crate::problem::Clients;
use crate::safety::reachable_as_start;
use itertools::Itertools;

impl Checker {
    /// Finds the worst wait, overtaking, lag and share of the ports of `machine`. If the budget runs
    /// out, the answer has the bounds that are proved by then.
    ///
    /// # Errors
    /// If a guard does not fit the machine or lets no port ask.
    pub fn fairness(&self, machine: &Machine, question: &FairnessQuestion) -> Result<Fairness> {
        let in_file = |error: Error| error.in_file(machine.name());
        let figures = question.figures()?;
        let meter = self.meter();
        let (watched, clients, positions) =
            question.posed(machine, &self.budget).map_err(in_file)?;
        let mut known =
            positions.into_iter().map(|port| Findings::new(port, &figures)).collect_vec();
        let acceptor = self.acceptor(machine)?;

        let (mut traces, mut breaking) = (Vec::new(), None);
        let mut stop;
        let whole = under_assumption(&watched, acceptor.as_ref(), &meter);
        match whole.and_then(|whole| {
            Arbiter::new(whole, clients.guards(), clients.numbers.clone(), &meter)
        }) {
            Err(cause) => stop = Some(cause),
            Ok(arbiter) => {
                // A port that takes its figures from another has no trace to show for a limit of its own.
                let by_orbits =
                    if question.port_limits.is_empty() { question.by_orbits } else { Some(false) };
                stop = meter
                    .with_patience(|meter| self.measure(&arbiter, &mut known, by_orbits, meter))
                    .err();
                // Replaying is quick, and is due even when the time is up.
                let unhurried = Meter::new(&crate::Budget::default(), None);
                let mut replayed = |(port, finding): (usize, &Finding)| {
                    let stretch = finding.stretch.as_ref()?;
                    let replayed =
                        arbiter.replayed(finding.figure, port, finding.amount, stretch, &unhurried);
                    let (mut worst, run) = replayed.map_err(|cause| stop = Some(cause)).ok()?;
                    watched.add_inner(&mut worst.trace, &run);
                    Some(worst)
                };
                traces
                    .extend(figures.iter().filter_map(|&figure| replayed(worst(&known, figure)?)));
                let broken = breach(&known, question).filter(|_| !question.port_limits.is_empty());
                breaking = broken.and_then(replayed);
            }
        }
        if let Some(Stop::Inconsistent(_)) = stop {
            known = known.iter().map(|findings| Findings::new(findings.port, &figures)).collect();
            (traces, breaking) = (Vec::new(), None);
        }
        if known.iter().all(|findings| !findings.can_ask) {
            let which =
                if question.ports.is_empty() { "no port" } else { "none of the chosen ports" };
            let request = match question.clients.is_empty() {
                true => format!("`{}`", question.request),
                false => "each request".to_owned(),
            };
            let problem = format!("{which} can ever ask: {request} is false in every allowed step");
            return Err(in_file(Error::usage(problem)));
        }
        let ports =
            known.iter().map(|findings| port_figures(findings, &clients, question)).collect_vec();
        let mut keeps_limits = keep_their_limits(&ports);
        let objection = self.objection(&[&watched], false).filter(|_| keeps_limits == Some(true));
        keeps_limits.take_if(|_| objection.is_some());
        Ok(Fairness {
            request: question.request.clone(),
            grant: question.grant.clone(),
            clients: question.clients.clone(),
            machine: watched.into(),
            port_count: clients.numbers.len(),
            ports,
            worst: traces,
            breach: breaking,
            keeps_limits,
            incomplete: objection.or(stop.map(|stop| unknown(&stop, &meter))),
        })
    }

    /// Measures one port, and then spends on a symmetry up to what the others would cost. That takes
    /// at most twice as long as the better of the two, and a missing symmetry mostly shows at once.
    fn measure(
        &self,
        arbiter: &Arbiter,
        known: &mut [Findings],
        by_orbits: Option<bool>,
        meter: &Meter,
    ) -> Work<()> {
        let mut sampled = known.to_vec();
        sample(arbiter, &mut sampled, meter)?;
        let outcome = Graph::new(arbiter, self.cross_checks, meter).and_then(|graph| {
            let (first, others) = known.split_at_mut(1);
            let before = meter.ticks();
            measure_all(arbiter, &graph, first, meter)?;
            let ticks = (meter.ticks() - before) * others.len() as u64;
            let ticks = by_orbits.map_or(ticks, |always| if always { u64::MAX } else { 0 });
            if ticks == 0
                || meter.attempt_in_background(ticks, |meter| self.rotates(arbiter, meter))?
                    != Some(true)
            {
                return measure_all(arbiter, &graph, others, meter);
            }
            others.iter_mut().for_each(|other| *other = first[0].carried_to(other.port));
            Ok(())
        });
        let pairs = known
            .iter_mut()
            .zip(sampled)
            .flat_map(|(own, sampled)| own.findings.iter_mut().zip(sampled.findings));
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

    /// Whether rotating the ports maps the requests and grants of each trace from a reachable state to
    /// those of another. Then it maps each stretch of a port to one of the next port, and a cycle,
    /// taken often enough, to a cycle. So all ports have the same figures.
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

/// Without an assumption, the stretches from reachable states are those from start states.
pub(super) fn under_assumption(
    machine: &Machine,
    acceptor: Option<&Circuit>,
    meter: &Meter,
) -> Work<Circuit> {
    Ok(match acceptor {
        None => machine.circuit().clone(),
        Some(acceptor) if !machine.problem.starts_anywhere => machine.circuit().assuming(acceptor),
        Some(acceptor) => reachable_as_start(machine.circuit(), meter)?.assuming(acceptor),
    })
}

fn port_figures(known: &Findings, clients: &Clients, question: &FairnessQuestion) -> PortFigures {
    let measures = known.findings.iter().map(|found| Measure {
        figure: found.figure,
        amount: found.amount,
        is_exact: found.is_exact
            || matches!(found.amount, Amount::Unbounded | Amount::Fraction(0, _)),
    });
    PortFigures {
        port: clients.numbers[known.port],
        can_ask: known.can_ask,
        measures: measures.collect(),
        limits: question.limits_at(known.port).collect(),
    }
}

/// The first finding that breaks a limit, with the position of its port.
fn breach<'k>(known: &'k [Findings], question: &FairnessQuestion) -> Option<(usize, &'k Finding)> {
    known.iter().find_map(|findings| {
        question.limits_at(findings.port).find_map(|(figure, limit)| {
            let found =
                findings.get(figure).filter(|found| found.amount.severity(limit).is_gt())?;
            Some((findings.port, found))
        })
    })
}

/// `None` if there are no limits, or if a figure with one is not exact.
fn keep_their_limits(ports: &[PortFigures]) -> Option<bool> {
    let limited = ports.iter().flat_map(|port| {
        port.limits.iter().filter_map(|&(figure, limit)| Some((port.measure(figure)?, limit)))
    });
    let limited = limited.collect_vec();
    if limited.iter().any(|(measure, limit)| measure.amount.severity(*limit).is_gt()) {
        return Some(false);
    }
    (!limited.is_empty() && limited.iter().all(|(measure, _)| measure.is_exact)).then_some(true)
}
