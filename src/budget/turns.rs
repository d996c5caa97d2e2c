//! Lets a fixed number of jobs compute at a time: those that have done the least work.

use crate::tuning::threads::{FAVOUR, LEAD};
use std::collections::BTreeSet;
use std::sync::{Condvar, Mutex, MutexGuard};

pub(super) struct Turns {
    queue: Mutex<Queue>,
    changed: Condvar,
}

struct Queue {
    /// Negative for a moment while jobs that have lost are let out.
    free: isize,
    /// The clock of each waiting job, and a ticket that tells equal clocks apart.
    waiting: BTreeSet<(u64, u64)>,
    tickets: u64,
}

impl Turns {
    /// The calling thread has the first turn.
    pub fn new(threads: usize) -> Self {
        let queue = Queue {
            free: threads.clamp(1, 1 << 16) as isize - 1,
            waiting: BTreeSet::new(),
            tickets: 0,
        };
        Self { queue: Mutex::new(queue), changed: Condvar::new() }
    }

    /// Joins the queue without waiting yet, so that jobs start in the order of their clocks.
    pub fn enqueue(&self, clock: u64) -> (u64, u64) {
        let mut queue = self.lock();
        queue.tickets += 1;
        let place = (clock, queue.tickets);
        queue.waiting.insert(place);
        place
    }

    /// A job that `has_lost` goes at once: it has only to return, and its race waits for that.
    pub fn wait_for(&self, place: (u64, u64), has_lost: impl Fn() -> bool) {
        let blocked = |queue: &mut Queue| {
            (queue.free <= 0 || queue.waiting.first() != Some(&place)) && !has_lost()
        };
        let waited = self.changed.wait_while(self.lock(), blocked);
        let mut queue = waited.expect("no job panics with the lock held");
        queue.waiting.remove(&place);
        queue.free -= 1;
        self.changed.notify_all();
    }

    pub fn release(&self) {
        self.lock().free += 1;
        self.changed.notify_all();
    }

    /// Hands the turn to a job that is well behind `clock`, if one is waiting.
    pub fn give_way(&self, clock: u64, has_lost: impl Fn() -> bool) {
        let behind =
            self.lock().waiting.first().is_some_and(|&(other, _)| other + LEAD * FAVOUR < clock);
        if behind {
            let place = self.enqueue(clock);
            self.release();
            self.wait_for(place, has_lost);
        }
    }

    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().expect("no job panics with the lock held")
    }
}
