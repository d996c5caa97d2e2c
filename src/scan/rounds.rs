//! The order in which the verdicts of a scan are sought, and the effort that each gets.

use super::arbiters::Proofs;
use super::{Domain, Scanner, masters};
use crate::answer::{Scan, Scanned, Standing};
use crate::budget::Stop;
use crate::checker::{Checker, unknown};
use crate::error::{ErrorKind, Result, Topic};
use crate::tuning::scan::{EFFORT_FACTOR, FIRST_EFFORT, LAST_EFFORT, TICKS_FOR_FIGURES};
use itertools::Itertools;

struct Job {
    /// The position of an arbiter's domain, and its position in that. `None` for masters that are rivals.
    arbiter: Option<(usize, usize)>,
    /// Among the entries of the scan.
    positions: Vec<usize>,
}

impl Scanner<'_> {
    /// Each open job gets a turn, with more effort in each round, so that a hard one holds up no other.
    pub(super) fn decide_all(
        &mut self,
        on_verdict: &mut impl FnMut(&Scan, Option<&Scanned>),
    ) -> Result<()> {
        let (jobs, mut proofs) = (self.jobs(), Proofs::default());
        let (mut open, mut effort) = (jobs.iter().collect_vec(), FIRST_EFFORT);
        let has_a_timeout = self.checker.budget.timeout.is_some();
        while !open.is_empty() && (has_a_timeout || effort <= LAST_EFFORT) && self.has_time() {
            let due = std::mem::take(&mut open);
            for (turn, &job) in due.iter().enumerate() {
                // In the first round the effort is limit enough, and most jobs end at once.
                let checker = self.with_a_share_of_the_time(if effort == FIRST_EFFORT {
                    1
                } else {
                    due.len() - turn
                });
                let is_open = |at: &usize| self.scan.entry_at(*at).standing == Standing::Unknown;
                let positions = job.positions.iter().copied().filter(is_open).collect_vec();
                let mut entries =
                    positions.iter().map(|&at| self.scan.entry_at(at).clone()).collect_vec();
                if self.has_time()
                    && self.decide(job, (&checker, effort), &mut proofs, &mut entries)?
                {
                    open.push(job);
                }
                for (position, entry) in positions.into_iter().zip(entries) {
                    *self.scan.entry_at(position) = entry.clone();
                    if entry.standing != Standing::Unknown {
                        on_verdict(&self.scan, Some(&entry));
                    }
                }
            }
            effort = effort.saturating_mul(EFFORT_FACTOR);
        }
        if !open.is_empty() && self.scan.incomplete.is_none() {
            self.scan.incomplete = Some(unknown(&Stop::Overtaken, &self.meter));
        }
        self.add_details(&jobs, &mut proofs);
        Ok(())
    }

    fn jobs(&self) -> Vec<Job> {
        let arbiters = self
            .domains
            .iter()
            .enumerate()
            .flat_map(|(at, own)| (0..own.arbiters.len()).map(move |one| (at, one)));
        let arbiters =
            arbiters.enumerate().map(|(at, own)| Job { arbiter: Some(own), positions: vec![at] });
        let rivals_of = |&at: &usize| {
            self.scan.masters[at].question.clients.iter().map(|own| &own.name).collect_vec()
        };
        let rivals =
            (0..self.scan.masters.len()).into_group_map_by(rivals_of).into_values().sorted();
        let position = |master: usize| self.scan.arbiters.len() + master;
        arbiters
            .chain(rivals.map(|own| Job {
                arbiter: None,
                positions: own.into_iter().map(position).collect(),
            }))
            .collect()
    }

    /// What is left of the timeout is shared among so many `jobs`.
    fn with_a_share_of_the_time(&self, jobs: usize) -> Checker {
        let mut checker = self.checker.clone();
        let spent = checker.budget.started.map(|started| started.elapsed()).unwrap_or_default();
        if let Some(timeout) = &mut checker.budget.timeout {
            *timeout = spent.saturating_add(timeout.saturating_sub(spent) / jobs as u32);
        }
        checker
    }

    /// Returns whether more effort may decide more.
    fn decide(
        &self,
        job: &Job,
        (checker, effort): (&Checker, u64),
        proofs: &mut Proofs,
        entries: &mut [Scanned],
    ) -> Result<bool> {
        let outcome = match job.arbiter {
            Some((domain, own)) => {
                let entry = &mut entries[0];
                self.domains[domain].subject(own).decide(checker, effort, proofs, entry).map(|()| {
                    entry.standing == Standing::Unknown
                        && entry.fairness.as_ref().is_some_and(|own| own.keeps_limits.is_none())
                })
            }
            None => masters::decide(&checker.within(effort), &self.domains[0].top, entries),
        };
        match outcome {
            // Nobody who never asks can starve.
            Err(error) if error.is_about(Topic::NobodyAsks) => {
                let open = entries.iter_mut().filter(|own| own.standing == Standing::Unknown);
                open.for_each(|own| own.standing = Standing::Fair);
                Ok(false)
            }
            // Fetching the wires of a question takes time too, and the other verdicts stand.
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::OutOfMemory) => {
                Ok(true)
            }
            other => other,
        }
    }

    /// What is worth a little effort once the verdicts are known.
    fn add_details(&mut self, jobs: &[Job], proofs: &mut Proofs) {
        let (arbiters, checker) =
            (self.scan.arbiters.len(), self.checker.within(TICKS_FOR_FIGURES));
        let all = jobs.iter().flat_map(|job| job.positions.iter().map(|&at| (job.arbiter, at)));
        for (arbiter, position) in all.take_while(|_| self.meter.has_time().is_ok()) {
            let entry = self.scan.entry_at(position);
            if let Some((domain, own)) = arbiter {
                self.domains[domain].subject(own).describe(&self.checker, proofs, entry);
            } else {
                let Domain { top, masters, .. } = &self.domains[0];
                masters::look_for_a_lost_answer(
                    &checker,
                    top,
                    &masters[position - arbiters],
                    entry,
                );
            }
        }
    }

    fn has_time(&mut self) -> bool {
        self.scan.incomplete = self.meter.has_time().err().map(|stop| unknown(&stop, &self.meter));
        self.scan.incomplete.is_none()
    }
}
