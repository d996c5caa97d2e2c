//! The question how well each port is treated.

use super::question::processes_to_permute;
use super::{Checker, Failure, Question, unknown};
use crate::answer::{Amount, Fairness, Figure, Measure, PortFigures};
use crate::budget::{Meter, Stop, Work};
use crate::claim::Decision;
use crate::design::Extract;
use crate::error::{Error, Result};
use crate::fairness::{Arbiter, Findings, Graph, measure_all, sample, worst};
use crate::logic::Lit;
use crate::machine::Machine;
use crate::model::{Circuit, Permutation, listing};
use crate::problem::interface::{self, Condition};
use crate::safety::reachable_as_start;
use itertools::Itertools;

/// What [`Checker::fairness`] measures.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FairnessQuestion {
    /// The guard under which a port asks, such as `req`.
    pub request: String,
    /// The guard under which it is granted, such as `valid & ready`.
    pub grant: String,
    /// If there are any, the only processes that are measured.
    pub ports: Vec<usize>,
    /// If there are any, the only figures that are measured, each with the worst amount allowed.
    pub limits: Vec<(Figure, Amount)>,
    /// For tests: whether to look for a symmetry whatever it costs, or not at all.
    #[doc(hidden)]
    pub by_orbits: Option<bool>,
    /// Whether the figures without a limit are measured all the same.
    pub(super) wants_every_figure: bool,
}

impl Checker {
    /// Finds the worst wait, overtaking, lag and share of the ports of `machine`. If the budget runs
    /// out, the answer has the bounds that are proved by then.
    ///
    /// # Errors
    /// If a guard does not fit the machine or lets no port ask.
    pub fn fairness(&self, machine: &Machine, question: &FairnessQuestion) -> Result<Fairness> {
        let in_file = |error: Error| error.in_file(machine.name());
        let figures = question.figures()?;
        let (request, grant) = (question.request.clone(), question.grant.clone());
        let mut watched = machine.clone();
        let (processes, guards) = guards(&mut watched, &request, &grant).map_err(in_file)?;
        let mut known = question
            .positions(&processes)
            .map_err(in_file)?
            .into_iter()
            .map(|port| Findings::new(port, &figures))
            .collect_vec();
        let acceptor = self.acceptor(machine)?;

        let meter = self.meter();
        let mut traces = Vec::new();
        let mut stop;
        let whole = under_assumption(&watched, acceptor.as_ref(), &meter);
        match whole.and_then(|whole| Arbiter::new(whole, guards, processes.clone(), &meter)) {
            Err(cause) => stop = Some(cause),
            Ok(arbiter) => {
                stop = meter
                    .with_patience(|meter| {
                        self.measure(&arbiter, &mut known, question.by_orbits, meter)
                    })
                    .err();
                // Replaying is quick, and is due even when the time is up.
                let unhurried = Meter::new(&crate::Budget::default(), None);
                for (port, finding) in figures.iter().filter_map(|&figure| worst(&known, figure)) {
                    let replayed = finding.stretch.as_ref().map(|stretch| {
                        arbiter.replayed(finding.figure, port, finding.amount, stretch, &unhurried)
                    });
                    match replayed.transpose() {
                        Ok(trace) => traces.extend(trace),
                        Err(cause) => stop = Some(cause),
                    }
                }
            }
        }
        if let Some(Stop::Inconsistent(_)) = stop {
            known = known.iter().map(|findings| Findings::new(findings.port, &figures)).collect();
            traces.clear();
        }
        if known.iter().all(|findings| !findings.can_ask) {
            let which =
                if question.ports.is_empty() { "no port" } else { "none of the chosen ports" };
            return Err(in_file(Error::usage(format!(
                "{which} can ever ask: `{request}` is false in every allowed step"
            ))));
        }
        let ports = known.iter().map(|findings| port_figures(findings, &processes)).collect_vec();
        let mut keeps_limits = question.is_kept_by(&ports);
        let objection = self.objection(&[&watched], false).filter(|_| keeps_limits == Some(true));
        keeps_limits.take_if(|_| objection.is_some());
        let incomplete = objection.or(stop.map(|stop| unknown(&stop, &meter)));
        Ok(Fairness { request, grant, ports, worst: traces, keeps_limits, incomplete })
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

impl FairnessQuestion {
    /// Every figure of every port.
    pub fn new(request: impl Into<String>, grant: impl Into<String>) -> Self {
        Self { request: request.into(), grant: grant.into(), ..Self::default() }
    }

    fn figures(&self) -> Result<Vec<Figure>> {
        for &(figure, amount) in &self.limits {
            if matches!(amount, Amount::Fraction(_, 1..)) != (figure == Figure::Share)
                || matches!(amount, Amount::NoCycle | Amount::Fraction(_, 0))
            {
                return Err(Error::usage(format!("`{amount}` is no limit for the {figure}")));
            }
        }
        let is_wanted = |figure: &Figure| {
            self.limits.is_empty()
                || self.wants_every_figure
                || self.limits.iter().any(|limit| limit.0 == *figure)
        };
        Ok(Figure::ALL.into_iter().filter(is_wanted).collect())
    }

    pub(super) fn positions(&self, processes: &[usize]) -> Result<Vec<usize>> {
        if let Some(stranger) = self.ports.iter().find(|port| !processes.contains(port)) {
            return Err(Error::usage(format!(
                "there is no port {stranger}; the ports are {}",
                listing(processes)
            )));
        }
        Ok(processes
            .iter()
            .positions(|process| self.ports.is_empty() || self.ports.contains(process))
            .collect())
    }

    fn is_kept_by(&self, ports: &[PortFigures]) -> Option<bool> {
        let measures = ports
            .iter()
            .cartesian_product(&self.limits)
            .filter_map(|(port, &(figure, limit))| Some((port.measure(figure)?, limit)));
        let measures = measures.collect_vec();
        match measures.iter().any(|(measure, limit)| measure.amount.severity(*limit).is_gt()) {
            true => Some(false),
            false => (!measures.is_empty() && measures.iter().all(|(measure, _)| measure.is_exact))
                .then_some(true),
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

/// The ports are those of the guards, so other buses need not be assigned to them. Returns their
/// processes, and their requests and then their grants.
pub(super) fn guards(
    machine: &mut Machine,
    request: &str,
    grant: &str,
) -> Result<(Vec<usize>, Vec<Lit>)> {
    let (asks, granted) = (
        interface::lower(&mut machine.problem, "--request", request)?,
        interface::lower(&mut machine.problem, "--grant", grant)?,
    );
    let Condition::PerPort(grants) = granted else {
        processes_to_permute(machine)?;
        return Err(Error::usage(format!(
            "`--grant {grant}` is the same for all ports; name a bus without an index, such as `gnt`"
        )));
    };
    let fits = !matches!(&asks, Condition::PerPort(asks) if !asks.keys().eq(grants.keys()));
    let requests: Option<Vec<Lit>> = grants.keys().map(|&process| asks.of(Some(process))).collect();
    let requests = requests.filter(|_| fits).ok_or_else(|| {
        Error::usage(format!(
            "`{request}` and `{grant}` do not have the same ports; pass `--ports`"
        ))
    })?;
    Ok((
        grants.keys().copied().collect(),
        requests.into_iter().chain(grants.into_values()).collect(),
    ))
}

fn port_figures(known: &Findings, processes: &[usize]) -> PortFigures {
    let measures = known.findings.iter().map(|found| Measure {
        figure: found.figure,
        amount: found.amount,
        is_exact: found.is_exact
            || matches!(found.amount, Amount::Unbounded | Amount::Fraction(0, _)),
    });
    PortFigures {
        port: processes[known.port],
        can_ask: known.can_ask,
        measures: measures.collect(),
    }
}
