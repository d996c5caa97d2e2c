//! The order in which the verdicts of a scan are sought, and the effort that each gets.

use super::arbiters::Proofs;
use super::{Domain, Scanner, masters};
use crate::answer::{Scan, Scanned, Standing};
use crate::budget::Stop;
use crate::checker::{Checker, unknown};
use crate::error::{ErrorKind, Result, Topic};
use crate::tuning::scan::{EFFORT_FACTOR, FIRST_EFFORT, LAST_EFFORT, TICKS_FOR_LOST_ANSWERS};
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
                for (position, mut entry) in positions.into_iter().zip(entries) {
                    entry.is_lock_out_open |= job.arbiter.is_none() && entry.starves_as_allowed();
                    *self.scan.entry_at(position) = entry.clone();
                    if entry.standing != Standing::Unknown {
                        on_verdict(&self.scan, Some(&entry));
                    }
                }
            }
            effort = effort.saturating_mul(EFFORT_FACTOR);
        }
        self.look_for_locks(&jobs, on_verdict);
        let is_open = |own: &Scanned| own.standing == Standing::Unknown;
        if self.scan.entries().any(is_open) && self.has_time() && !open.is_empty() {
            self.scan.incomplete = Some(unknown(&Stop::Overtaken, &self.meter));
        }
        self.add_details(&jobs, &mut proofs);
        Ok(())
    }

    /// Who is allowed to starve may still not lock.
    fn look_for_locks(
        &mut self,
        jobs: &[Job],
        on_verdict: &mut impl FnMut(&Scan, Option<&Scanned>),
    ) {
        let all = jobs.iter().flat_map(|job| job.positions.iter().map(|&at| (job.arbiter, at)));
        let is_open = |own: &Scanned| own.starves_as_allowed() && own.is_lock_out_open;
        let open = all.filter(|own| is_open(self.scan.entry_at(own.1))).collect_vec();
        for (turn, &(arbiter, position)) in open.iter().enumerate() {
            let checker = self.with_a_share_of_the_time(open.len() - turn).within(LAST_EFFORT);
            let entry = self.scan.entry_at(position);
            match arbiter {
                Some((domain, own)) => {
                    self.domains[domain].subject(own).look_for_a_lock(&checker, entry)
                }
                None => {
                    let Domain { top, masters, .. } = &self.domains[0];
                    masters::look_for_a_lock(&checker, (top, masters), entry);
                }
            }
            let fault = entry.is_a_fault().then(|| entry.clone());
            on_verdict(&self.scan, fault.as_ref());
        }
    }

    fn jobs(&self) -> Vec<Job> {
        let arbiters = self
            .domains
            .iter()
            .enumerate()
            .flat_map(|(at, own)| (0..own.arbiters.len()).map(move |one| (at, one)));
        let arbiters =
            arbiters.enumerate().map(|(at, own)| Job { arbiter: Some(own), positions: vec![at] });
        // Promises of the user may be beyond keeping, and only a question that is decided in full looks at that.
        let rivals_of = |&at: &usize| {
            let question = &self.scan.masters[at].question;
            let alone = (!question.eventually.is_empty()).then_some(at);
            (question.clients.iter().map(|own| &own.name).collect_vec(), alone)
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
            None => self.decide_masters((checker, effort), entries),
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

    fn decide_masters(
        &self,
        (checker, effort): (&Checker, u64),
        entries: &mut [Scanned],
    ) -> Result<bool> {
        let Domain { top, masters, .. } = &self.domains[0];
        let faults = self.scan.entries().filter_map(|own| own.fairness.as_deref());
        let faults = faults.filter(|own| own.keeps_limits == Some(false));
        let leads = faults.flat_map(|own| own.worst.first()).cloned().collect_vec();
        let look = |ticks: u64, entries: &mut [Scanned]| {
            masters::look_for_lost_answers(
                &checker.within(ticks),
                (top, masters),
                leads.clone(),
                entries,
            );
        };
        // What one master has lost its rivals mostly can, and that is sooner shown than an endless wait.
        let rivals = entries[0].question.clients.iter().map(|own| &own.name).collect_vec();
        if self
            .scan
            .masters
            .iter()
            .any(|own| own.standing == Standing::Locks && rivals.contains(&&own.name))
        {
            look(effort / 2, entries);
        }
        let may_decide_more =
            masters::decide(&checker.within(effort), top, leads.clone(), entries)?;
        if effort == FIRST_EFFORT {
            look(TICKS_FOR_LOST_ANSWERS, entries);
        }
        Ok(may_decide_more && entries.iter().any(|own| own.standing == Standing::Unknown))
    }

    /// The figures and the policy of each arbiter are worth a little effort once the verdicts are known.
    fn add_details(&mut self, jobs: &[Job], proofs: &mut Proofs) {
        let arbiters = jobs.iter().filter_map(|job| job.arbiter).zip(&mut self.scan.arbiters);
        for ((domain, own), entry) in arbiters.take_while(|_| self.meter.has_time().is_ok()) {
            self.domains[domain].subject(own).describe(&self.checker, proofs, entry);
        }
    }

    fn has_time(&mut self) -> bool {
        self.scan.incomplete = self.meter.has_time().err().map(|stop| unknown(&stop, &self.meter));
        self.scan.incomplete.is_none()
    }
}
