//! The one pool of threads, which all races of the process share.
//!
//! A job may never end by itself, and may wait for races of its own. So each needs a thread to
//! itself, and the pool grows to the most that were ever needed at once. How many of them compute at
//! a time is up to [`Turns`](super::turns::Turns).

use super::{Stop, Work};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Room for the recursion of the SAT solver and of decision trees.
const STACK_BYTES: usize = 32 << 20;

/// Each is a single thread, which rayon lets borrow from its caller.
static IDLE: Mutex<Vec<ThreadPool>> = Mutex::new(Vec::new());

fn idle() -> MutexGuard<'static, Vec<ThreadPool>> {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Threads that go back to the pool when this is dropped.
pub(super) struct Threads(Vec<ThreadPool>);

impl Threads {
    pub fn take(count: usize) -> Work<Self> {
        let mut threads = Self(Vec::new());
        for _ in 0..count {
            let new = || ThreadPoolBuilder::new().num_threads(1).stack_size(STACK_BYTES).build();
            let known = idle().pop();
            let thread = known.map_or_else(new, Ok);
            threads.0.push(thread.map_err(|e| Stop::GaveUp(format!("no more threads: {e}")))?);
        }
        Ok(threads)
    }

    /// Runs `job(i)` on the `i`th thread, all at once.
    pub fn run<T: Send>(&self, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let mut results: Vec<Option<T>> = self.0.iter().map(|_| None).collect();
        self.run_into(&mut results, &job);
        results.into_iter().flatten().collect()
    }

    fn run_into<T: Send>(&self, results: &mut [Option<T>], job: &(impl Fn(usize) -> T + Sync)) {
        let index = self.0.len() - results.len();
        if let Some((result, rest)) = results.split_first_mut() {
            self.0[index].in_place_scope(|scope| {
                scope.spawn(move |_| *result = Some(job(index)));
                self.run_into(rest, job);
            });
        }
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        idle().append(&mut self.0);
    }
}
