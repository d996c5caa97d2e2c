//! What is known so far. Every method only adds to it, so it stays true wherever a search is stopped.

use super::stretch::Stretch;
use crate::answer::{Amount, EndlessWait, Figure};
use crate::budget::{Stop, Work};
use crate::model::Run;

#[derive(Clone)]
pub(crate) struct Measured {
    pub ports: Vec<Findings>,
    /// `None` until it is known whether the promises can be kept.
    pub promises: Option<PromiseCheck>,
}

#[derive(Clone)]
pub(crate) struct PromiseCheck {
    /// A run to a state from which the promises cannot be kept, and one promise that cannot even be
    /// kept alone, by its position.
    pub unkept: Option<(Run, Option<usize>)>,
    /// False if it is proved that no trace that counts has a grant.
    pub has_service: bool,
}

impl PromiseCheck {
    pub const PASSED: Self = Self { unkept: None, has_service: true };
}

/// What is known of a port. Ports are positions among the arbiter's processes.
#[derive(Clone)]
pub(crate) struct Findings {
    pub port: usize,
    pub can_ask: Option<bool>,
    pub findings: Vec<Finding>,
    pub lock: Lock,
    pub cause: Option<EndlessWait>,
}

#[derive(Clone)]
pub(crate) struct Finding {
    pub figure: Figure,
    /// It is at least this bad.
    pub amount: Amount,
    /// Attains the amount, if a stretch is at hand.
    pub stretch: Option<Stretch>,
    /// It is no worse than this.
    pub at_worst: Option<Amount>,
}

#[derive(Clone, Default)]
pub(crate) enum Lock {
    #[default]
    Unknown,
    Never,
    /// The step that begins in a state from which no trace grants the port, and a cycle after it in
    /// which the port asks.
    From(usize, Stretch),
}

impl Finding {
    pub fn is_exact(&self) -> bool {
        self.at_worst == Some(self.amount)
            || matches!(self.amount, Amount::Unbounded | Amount::Fraction(0, _))
    }

    pub fn keeps(&self, limit: Amount) -> bool {
        self.is_exact()
            .then_some(self.amount)
            .or(self.at_worst)
            .is_some_and(|worst| worst.severity(limit).is_le())
    }

    pub fn breaks(&self, limit: Amount) -> bool {
        self.amount.severity(limit).is_gt()
    }

    pub fn bound_by(&mut self, limit: Amount) {
        if self.at_worst.is_none_or(|known| limit.severity(known).is_lt()) {
            self.at_worst = Some(limit);
        }
    }

    /// Of two stretches that are as bad, that of `other` stays.
    fn merge(&mut self, other: Finding) -> Work<()> {
        let severity = other.amount.severity(self.amount);
        if severity.is_gt() || severity.is_eq() && other.stretch.is_some() {
            (self.amount, self.stretch) = (other.amount, other.stretch);
        }
        other.at_worst.into_iter().for_each(|limit| self.bound_by(limit));
        match self.at_worst.is_some_and(|limit| self.breaks(limit)) {
            true => Err(Stop::Inconsistent(format!("a run exceeds the worst {}", self.figure))),
            false => Ok(()),
        }
    }
}

impl Findings {
    /// With nothing known yet.
    pub fn new(port: usize, figures: impl IntoIterator<Item = Figure>) -> Self {
        let finding = |figure: Figure| Finding {
            figure,
            amount: figure.best(),
            stretch: None,
            at_worst: None,
        };
        let findings = figures.into_iter().map(finding).collect();
        Self { port, can_ask: None, findings, lock: Lock::Unknown, cause: None }
    }

    pub fn get(&self, figure: Figure) -> Option<&Finding> {
        self.findings.iter().find(|finding| finding.figure == figure)
    }

    pub fn bound(&mut self, figure: Figure, limit: Amount) {
        for finding in &mut self.findings {
            // A stretch that ends has only so many grants.
            if finding.figure == figure {
                finding.bound_by(limit);
            } else if (figure, finding.figure) == (Figure::Wait, Figure::Overtaken)
                && limit != Amount::Unbounded
            {
                finding.bound_by(Amount::Finite);
            }
        }
    }

    pub fn is_endless(&self, figure: Figure) -> bool {
        self.get(figure).is_some_and(|own| own.amount == Amount::Unbounded)
    }

    /// A port that is locked out waits for ever, though perhaps only on traces that break a promise.
    pub fn rule_out_a_lock_by_the_wait(&mut self, has_promises: bool) {
        if !has_promises && self.get(Figure::Wait).is_some_and(|wait| wait.keeps(Amount::Finite)) {
            self.lock = Lock::Never;
        }
    }

    /// Takes the figures of a port that a symmetry sends to this one.
    pub fn copy_figures(&mut self, from: &Findings) {
        let findings =
            from.findings.iter().map(|finding| Finding { stretch: None, ..finding.clone() });
        (self.can_ask, self.findings) = (from.can_ask, findings.collect());
    }

    pub(super) fn merge(&mut self, other: Findings) -> Work<()> {
        if let (Lock::Never, Lock::From(..)) | (Lock::From(..), Lock::Never) =
            (&self.lock, &other.lock)
        {
            return Err(Stop::Inconsistent("two methods disagree about a lock-out".into()));
        }
        if matches!(self.lock, Lock::Unknown) {
            self.lock = other.lock;
        }
        (self.can_ask, self.cause) =
            (self.can_ask.or(other.can_ask), self.cause.take().or(other.cause));
        self.findings.iter_mut().zip(other.findings).try_for_each(|(own, other)| own.merge(other))
    }
}

impl Measured {
    pub fn new(positions: &[usize], figures: &[Figure]) -> Self {
        let ports = positions.iter().map(|&port| Findings::new(port, figures.iter().copied()));
        Self { ports: ports.collect(), promises: None }
    }

    /// The same ports and figures, with nothing known of them.
    pub fn blank(&self) -> Self {
        let blank =
            |own: &Findings| Findings::new(own.port, own.findings.iter().map(|found| found.figure));
        Self { ports: self.ports.iter().map(blank).collect(), promises: None }
    }

    /// `other` has the same ports and figures.
    pub fn merge(&mut self, other: Measured) -> Work<()> {
        self.promises = self.promises.take().or(other.promises);
        self.ports.iter_mut().zip(other.ports).try_for_each(|(own, other)| own.merge(other))
    }

    /// The finding for `figure` at the first port where it is worst, with that port.
    pub fn worst(&self, figure: Figure) -> Option<(usize, &Finding)> {
        let all =
            self.ports.iter().filter_map(|findings| Some((findings.port, findings.get(figure)?)));
        all.rev().max_by(|a, b| {
            a.1.amount.severity(b.1.amount).then(a.1.stretch.is_some().cmp(&b.1.stretch.is_some()))
        })
    }
}
