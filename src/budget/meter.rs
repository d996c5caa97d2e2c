//! Counts a job's work and stops it when the budget is spent.
//!
//! Work is counted in ticks of roughly ten nanoseconds, which depend on the query alone and not on
//! the machine. Whatever the engine decides by ticks is therefore reproducible.

use super::turns::Turns;
use super::{Budget, Listener, Progress};
use crate::tuning::threads::{FAVOUR, QUANTUM, TICKS_WITHOUT_A_TIMEOUT};
use std::cell::{Cell, RefCell};
use std::fmt;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Instant;

/// Why a computation ended without its result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Time,
    Memory,
    Cancelled,
    /// The time or the memory ran out while the named program ran.
    During(String, Box<Stop>),
    /// Another job of a race got there first, or a bounded attempt used up its ticks.
    Overtaken,
    /// A part of the work has answered the whole question, so the rest is needless.
    Answered,
    /// This method cannot answer, for the reason given. Another one may.
    GaveUp(String),
    /// Two independent computations disagree, so there is a bug and no verdict.
    Inconsistent(String),
}

impl Stop {
    /// Names the program that was running, if this is a limit that the user can raise.
    pub fn during(self, program: &str) -> Self {
        match self {
            Stop::Time | Stop::Memory => Stop::During(program.to_owned(), Box::new(self)),
            other => other,
        }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Stop::Time => f.write_str("the time ran out"),
            Stop::Memory => f.write_str("the memory limit was reached"),
            Stop::Cancelled => f.write_str("the check was cancelled"),
            Stop::Overtaken => {
                f.write_str("the search has used its default effort, which a timeout replaces")
            }
            Stop::Answered => f.write_str("the limits were decided without it"),
            Stop::During(program, limit) => write!(f, "{limit} while {program} was running"),
            Stop::GaveUp(reason) => f.write_str(reason),
            Stop::Inconsistent(what) => write!(f, "internal error, please report it: {what}"),
        }
    }
}

pub(crate) type Work<T> = Result<T, Stop>;

/// What all jobs of one question share.
pub(super) struct Shared {
    budget: Budget,
    deadline: Option<Instant>,
    listener: Option<Listener>,
    tried: Mutex<Vec<&'static str>>,
    /// The resident bytes of all the programs that its jobs are running.
    in_programs: AtomicUsize,
    pub(super) turns: Turns,
}

impl Shared {
    pub(super) fn check_time(&self) -> Work<()> {
        if self.budget.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Stop::Cancelled);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Stop::Time);
        }
        Ok(())
    }

    /// Notes a program's new size, and fails if the programs take more than this process leaves.
    pub(super) fn recount_program(&self, before: usize, now: usize) -> Work<()> {
        let change = now.wrapping_sub(before);
        self.reserve(self.in_programs.fetch_add(change, Ordering::Relaxed).wrapping_add(change))
    }

    fn memory_limit(&self) -> usize {
        self.budget.max_memory_mib.saturating_mul(1 << 20)
    }

    fn reserve(&self, bytes: usize) -> Work<()> {
        let resident = memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem);
        if resident.saturating_add(bytes) > self.memory_limit() {
            Err(Stop::Memory)
        } else {
            Ok(())
        }
    }
}

/// What a job hands on to those that it starts.
#[derive(Clone)]
pub(super) struct Context {
    pub shared: Arc<Shared>,
    /// The job stops when its clock passes any of these.
    pub finish_lines: Vec<Arc<AtomicU64>>,
    /// How far each tick of work moves the clock. A job that is less likely to win has a faster one.
    pub pace: u64,
    /// The job's round lengths are its own affair, and would make a progress display jump about.
    pub background: bool,
}

/// One job's view of the budget. Once stopped, it stays stopped.
pub(crate) struct Meter {
    pub(super) context: Context,
    pub(super) clock: Cell<u64>,
    next_look: Cell<u64>,
    stopped: RefCell<Option<Stop>>,
}

impl Meter {
    pub fn new(budget: &Budget, listener: Option<Listener>) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let started = budget.started.unwrap_or_else(Instant::now);
        let shared = Shared {
            budget: budget.clone(),
            deadline: budget.timeout.and_then(|timeout| started.checked_add(timeout)),
            listener,
            tried: Mutex::default(),
            in_programs: AtomicUsize::new(0),
            turns: Turns::new(budget.threads.unwrap_or_else(cores)),
        };
        Self::starting_at(
            Context {
                shared: Arc::new(shared),
                finish_lines: Vec::from_iter(
                    budget.effort.map(|end| Arc::new(end.saturating_mul(FAVOUR).into())),
                ),
                pace: FAVOUR,
                background: false,
            },
            0,
        )
    }

    pub(super) fn starting_at(context: Context, clock: u64) -> Self {
        Self {
            context,
            clock: Cell::new(clock),
            next_look: Cell::new(clock),
            stopped: RefCell::new(None),
        }
    }

    /// Counts work without stopping for it; the next [`Self::spend`] will.
    pub fn charge(&self, ticks: usize) {
        self.clock.set(self.clock.get() + ticks as u64 * self.context.pace);
    }

    #[inline]
    pub fn spend(&self, ticks: usize) -> Work<()> {
        self.charge(ticks);
        if self.clock.get() < self.next_look.get() { Ok(()) } else { self.look() }
    }

    /// The ticks that this job has spent, with those of its parents before it.
    pub fn ticks(&self) -> u64 {
        self.clock.get() / self.context.pace
    }

    /// Fails once the timeout has passed or the question is cancelled.
    pub fn has_time(&self) -> Work<()> {
        self.context.shared.check_time()
    }

    pub fn cross_checks(&self) -> bool {
        self.context.shared.budget.cross_checks
    }

    pub fn memory_limit(&self) -> usize {
        self.context.shared.memory_limit()
    }

    /// Fails if allocating `bytes` more would pass the memory limit.
    pub fn reserve(&self, bytes: usize) -> Work<()> {
        self.context.shared.reserve(bytes)
    }

    /// Runs `job` for at most about `ticks`. `None` if it needs more, or gives up.
    pub fn attempt<T>(&self, ticks: u64, job: impl FnOnce(&Meter) -> Work<T>) -> Work<Option<T>> {
        self.attempt_with(self.context.clone(), ticks, job)
    }

    /// The same, and the progress listener hears nothing of it.
    pub fn attempt_in_background<T>(
        &self,
        ticks: u64,
        job: impl FnOnce(&Meter) -> Work<T>,
    ) -> Work<Option<T>> {
        self.attempt_with(Context { background: true, ..self.context.clone() }, ticks, job)
    }

    /// The same off the clock, so that it changes the course of no race.
    pub fn aside<T>(&self, ticks: u64, job: impl FnOnce(&Meter) -> Work<T>) -> Work<Option<T>> {
        let context = Context { finish_lines: Vec::new(), ..self.context.clone() };
        Self::starting_at(context, self.clock.get()).attempt_in_background(ticks, job)
    }

    /// Runs `job` on a slower clock if it `is_favoured`, as one that is now likely to win its race.
    pub fn favouring<T>(&self, is_favoured: bool, job: impl FnOnce(&Meter) -> Work<T>) -> Work<T> {
        let pace = if is_favoured { self.context.pace.div_ceil(FAVOUR) } else { self.context.pace };
        let own = Self::starting_at(Context { pace, ..self.context.clone() }, self.clock.get());
        own.next_look.set(self.next_look.get());
        let result = job(&own);
        self.clock.set(own.clock.get());
        result
    }

    /// Runs an open-ended search. Without a timeout it ends after a minute or two, so that a command
    /// ends by itself.
    pub fn with_patience<T>(&self, search: impl FnOnce(&Meter) -> Work<T>) -> Work<T> {
        if self.context.shared.deadline.is_some() {
            return search(self);
        }
        match self.attempt(TICKS_WITHOUT_A_TIMEOUT, |meter| Ok(search(meter)))? {
            None | Some(Err(Stop::Overtaken)) => {
                self.look().and(Err(Stop::GaveUp(Stop::Overtaken.to_string())))
            }
            Some(result) => result,
        }
    }

    fn attempt_with<T>(
        &self,
        mut context: Context,
        ticks: u64,
        job: impl FnOnce(&Meter) -> Work<T>,
    ) -> Work<Option<T>> {
        let end = self.clock.get().saturating_add(ticks.saturating_mul(context.pace));
        context.finish_lines.push(Arc::new(AtomicU64::new(end)));
        let bounded = Self::starting_at(context, self.clock.get());
        bounded.next_look.set(self.next_look.get().min(end));
        let result = job(&bounded);
        self.clock.set(bounded.clock.get());
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Stop::Overtaken | Stop::GaveUp(_)) => self.look().map(|()| None),
            Err(stop) => Err(stop),
        }
    }

    /// Tells the progress listener what is going on, and keeps it for an `unknown`.
    pub fn announce(&self, k: Option<usize>, activity: &'static str) {
        let mut tried = self.context.shared.tried.lock().expect("no job panics with the lock held");
        if !tried.contains(&activity) {
            tried.push(activity);
        }
        drop(tried);
        if let Some(listener) =
            self.context.shared.listener.as_ref().filter(|_| !self.context.background)
        {
            listener(&Progress { k, activity: activity.to_owned() });
        }
    }

    /// Everything that was announced, sorted so that scheduling does not show.
    pub fn tried(&self) -> Vec<String> {
        let tried = self.context.shared.tried.lock().expect("no job panics with the lock held");
        let mut activities: Vec<String> = tried.iter().map(|&text| text.to_owned()).collect();
        activities.sort();
        activities
    }

    #[cold]
    pub(super) fn look(&self) -> Work<()> {
        if let Some(stop) = self.stopped.borrow().clone() {
            return Err(stop);
        }
        self.context.shared.turns.give_way(self.clock.get(), || self.is_overtaken());
        let result = self.check_limits();
        match &result {
            Ok(()) => self.next_look.set(self.clock.get() + QUANTUM * self.context.pace),
            Err(stop) => {
                self.next_look.set(0);
                self.stopped.replace(Some(stop.clone()));
            }
        }
        result
    }

    pub(super) fn is_overtaken(&self) -> bool {
        self.context.finish_lines.iter().any(|line| self.clock.get() > line.load(Ordering::Relaxed))
    }

    fn check_limits(&self) -> Work<()> {
        if self.is_overtaken() {
            return Err(Stop::Overtaken);
        }
        self.context.shared.check_time()?;
        self.reserve(0)
    }
}
