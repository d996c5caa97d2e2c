//! The question how well each port is treated.

use super::{Checker, FairnessQuestion, unknown};
use crate::answer::{Fairness, Figure, Measure, PortFigures, UnkeptPromise, Worst};
use crate::budget::{Budget, Meter, Stop, Work};
use crate::error::{Error, Result, Topic};
use crate::fairness::{Arbiter, Finding, Findings, Lock, Measured};
use crate::machine::Machine;
use crate::model::{Circuit, Run};
use crate::problem::Clients;
use crate::safety::reachable_as_start;
use itertools::Itertools;

impl Checker {
    /// Finds whether a port of `machine` can be locked out, and the worst wait, overtaking, lag and
    /// share of each. If the budget runs out, the answer has the bounds that are proved by then.
    ///
    /// # Errors
    /// If a guard does not fit the machine or lets no port ask.
    pub fn fairness(&self, machine: &Machine, question: &FairnessQuestion) -> Result<Fairness> {
        let mut fairness = match question.protocols.is_empty() {
            true => self.fairness_as_posed(machine, question)?.0,
            false => self.fairness_on_buses(machine, question)?,
        };
        self.vet_figures(&mut fairness);
        Ok(fairness)
    }

    /// Also returns the literals of the question in the answer's machine.
    pub(super) fn fairness_as_posed(
        &self,
        machine: &Machine,
        question: &FairnessQuestion,
    ) -> Result<(Fairness, Clients)> {
        let in_file = |error: Error| error.in_file(machine.name());
        let (figures, meter) = (question.figures()?, self.meter());
        let (watched, clients, positions) =
            question.posed(machine, &self.budget).map_err(in_file)?;
        let acceptor = self.acceptor(machine)?;

        let (mut measured, mut traces) = (Measured::new(&positions, &figures), Traces::default());
        let whole = under_assumption(&watched, acceptor.as_ref(), &meter);
        let outcome =
            whole.and_then(|whole| Arbiter::new(whole, &clients, &meter)).and_then(|arbiter| {
                let job = (&arbiter, question, watched.has_deadlines());
                let outcome = self.measure(job, &mut measured, &meter);
                traces = Replay { arbiter: &arbiter, machine: &watched }
                    .all(&measured, &figures, question, &clients)?;
                outcome
            });
        if let Err(Stop::Inconsistent(_)) = outcome {
            (measured, traces) = (Measured::new(&positions, &figures), Traces::default());
        }
        if measured.ports.iter().all(|findings| findings.can_ask == Some(false)) {
            return Err(in_file(nobody_asks(question)));
        }
        let ports = measured
            .ports
            .iter()
            .map(|known| port_figures(known, &clients, question))
            .collect_vec();
        let of_the_user = clients.promises.iter().filter(|promise| !promise.is_of_a_bus);
        let fairness = Fairness {
            request: question.request.clone(),
            grant: question.grant.clone(),
            clients: question.clients.clone(),
            promises: of_the_user.map(|promise| promise.text.clone()).dedup().collect(),
            buses: Vec::new(),
            machine: watched.into(),
            port_count: clients.numbers.len(),
            keeps_limits: keep_their_limits(&ports),
            ports,
            worst: traces.worst,
            breach: traces.breach,
            lock_out: traces.lock_out,
            unkept: traces.unkept,
            are_promises_checked: measured.promises.is_some(),
            has_service: measured.promises.is_none_or(|check| check.has_service),
            conditions: Vec::new(),
            incomplete: outcome.err().map(|stop| unknown(&stop, &meter)),
        };
        Ok((fairness, clients))
    }
}

fn nobody_asks(question: &FairnessQuestion) -> Error {
    let which = if question.ports.is_empty() { "no port" } else { "none of the chosen ports" };
    let request = match question.clients.is_empty() {
        true => format!("`{}`", question.request),
        false => "each request".to_owned(),
    };
    Error::usage(format!("{which} can ever ask: {request} is false in every allowed step"))
        .about(Topic::NobodyAsks)
}

/// [`Fairness`] says what these are.
#[derive(Default)]
struct Traces {
    worst: Vec<Worst>,
    breach: Option<Worst>,
    lock_out: Option<Worst>,
    unkept: Option<UnkeptPromise>,
}

/// Turns the runs that the search has found into traces of the machine, and checks each.
struct Replay<'r> {
    arbiter: &'r Arbiter,
    machine: &'r Machine,
}

impl Replay<'_> {
    fn all(
        &self,
        measured: &Measured,
        figures: &[Figure],
        question: &FairnessQuestion,
        clients: &Clients,
    ) -> Work<Traces> {
        // Replaying is quick, and is due even when the time is up.
        let (meter, known) = (&Meter::new(&Budget::default(), None), &measured.ports);
        let attaining = |(port, found): (usize, &Finding)| {
            let replayed = self.arbiter.replayed(
                found.figure,
                port,
                found.amount,
                found.stretch.as_ref()?,
                meter,
            );
            Some(replayed.map(|replayed| self.with_inner(replayed)))
        };
        let lock_out = known.iter().find_map(|findings| match &findings.lock {
            Lock::From(from, cycle) => {
                Some(self.arbiter.replayed_lock_out(findings.port, *from, cycle, meter))
            }
            _ => None,
        });
        let unkept = measured.promises.as_ref().and_then(|check| check.unkept.as_ref()).map(
            |(run, culprit)| {
                let (mut trace, run) = self.arbiter.replayed_run(run, meter)?;
                self.machine.add_inner(&mut trace, &run);
                let guard = culprit
                    .map(|at| (clients.promises[at].text.clone(), clients.promises[at].port));
                Ok(UnkeptPromise { guard, trace })
            },
        );
        let broken = breach(known, question).filter(|_| !question.port_limits.is_empty());
        Ok(Traces {
            worst: figures
                .iter()
                .filter_map(|&figure| attaining(measured.worst(figure)?))
                .try_collect()?,
            breach: broken.and_then(attaining).transpose()?,
            lock_out: lock_out.transpose()?.map(|replayed| self.with_inner(replayed)),
            unkept: unkept.transpose()?,
        })
    }

    fn with_inner(&self, (mut worst, run): (Worst, Run)) -> Worst {
        self.machine.add_inner(&mut worst.trace, &run);
        worst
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
        is_exact: found.is_exact(),
        at_worst: found.is_exact().then_some(found.amount).or(found.at_worst),
    });
    PortFigures {
        port: clients.numbers[known.port],
        can_ask: known.can_ask != Some(false),
        measures: measures.collect(),
        is_locked_out: match known.lock {
            Lock::Unknown => None,
            Lock::Never => Some(false),
            Lock::From(..) => Some(true),
        },
        endless_wait: known.cause.clone(),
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

/// `None` if there are no limits, or if a figure with one is not known well enough.
fn keep_their_limits(ports: &[PortFigures]) -> Option<bool> {
    let limited = ports.iter().flat_map(|port| {
        port.limits.iter().filter_map(|&(figure, limit)| Some((port.measure(figure)?, limit)))
    });
    let limited = limited.collect_vec();
    let is_locked_out =
        !limited.is_empty() && ports.iter().any(|port| port.is_locked_out == Some(true));
    if is_locked_out
        || limited.iter().any(|(measure, limit)| measure.amount.severity(*limit).is_gt())
    {
        return Some(false);
    }
    (!limited.is_empty() && limited.iter().all(|(measure, limit)| measure.keeps(*limit)))
        .then_some(true)
}
