//! The answer of a scan, with a report of its own for each fault.

use super::figures::Figures;
use super::{Answer, Outcome, Report};
use crate::{Limit, Scan, Scanned, Standing, Unknown};

#[derive(Clone, Debug)]
pub(super) struct ScanReport {
    pub scan: Scan,
    /// For each entry that starves or locks, its position and its figures.
    shown: Vec<(usize, Figures)>,
    pub unknown: Option<Unknown>,
}

impl ScanReport {
    pub fn new(scan: &Scan) -> Self {
        let failing = scan
            .entries()
            .enumerate()
            .filter(|own| matches!(own.1.standing, Standing::Starves | Standing::Locks));
        let shown = failing.filter_map(|(at, own)| {
            Some((at, Figures::new(None, &own.question, own.fairness.as_ref()?)))
        });
        let mut report = Self { scan: scan.clone(), shown: shown.collect(), unknown: None };
        report.unknown =
            scan.objection().filter(|_| report.outcome() == Outcome::Unknown).map(|reason| {
                let limit = scan.incomplete.as_ref().map_or(Limit::Method, |why| why.limit);
                Unknown { limit, reason, tried: Vec::new(), fails_up_to: None }
            });
        report
    }

    pub fn outcome(&self) -> Outcome {
        match self.scan.entries().next() {
            Some(_) if self.scan.is_a_list => Outcome::Done,
            _ if self.scan.entries().any(Scanned::is_a_fault) => Outcome::Fails,
            _ if self.scan.objection().is_some() => Outcome::Unknown,
            _ => Outcome::Holds,
        }
    }

    pub fn faults(&self) -> impl Iterator<Item = (&Scanned, &Figures)> {
        let all = self
            .shown
            .iter()
            .filter_map(|(at, figures)| Some((self.scan.entries().nth(*at)?, figures)));
        all.filter(|own| own.0.is_a_fault())
    }
}

impl Report {
    /// Of [`Checker::scan`](crate::Checker::scan), whole or in part.
    pub fn of_scan(scan: &Scan) -> Self {
        let mut report = Self::new(Answer::Scan(ScanReport::new(scan).into()));
        (report.notes, report.doubts) = (scan.notes.clone(), Some(scan.doubts.clone()));
        report.warnings.extend(super::text::buses::warnings(&scan.buses));
        let is_unchecked = |own: &Scanned| {
            own.standing == Standing::Fair
                && own.fairness.as_ref().is_some_and(|own| !own.are_promises_checked)
        };
        if scan.machine.as_ref().is_some_and(|machine| machine.has_deadlines())
            || scan.entries().any(|own| !own.question.eventually.is_empty())
        {
            let note = "it is not known whether the neighbours can always keep their promises";
            report.notes.extend(scan.entries().any(is_unchecked).then(|| note.to_owned()));
        }
        report
    }
}
