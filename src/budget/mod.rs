//! Limits on time, memory and threads, and running jobs side by side within them.

mod family;
mod meter;
mod pool;
mod race;
mod subprocess;
mod turns;

pub(crate) use meter::{Meter, Stop, Work};
pub(crate) use race::{Handicap, Race, first_answer, race};
pub(crate) use subprocess::{find_program, run_program};

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

/// What a question may cost. Running out gives [`Verdict::Unknown`](crate::Verdict::Unknown).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Budget {
    /// Wall-clock time for one question. None by default; then only the searches for k and for a
    /// group are limited, to a minute or two of work.
    pub timeout: Option<Duration>,
    /// Resident memory of the whole process, in MiB. 4096 by default. A program that it runs, such
    /// as Yosys, may take what the process leaves of that.
    pub max_memory_mib: usize,
    /// The longest round that a search for k tries. By default 128, or twice the number of
    /// processes if that is more.
    pub max_k: Option<usize>,
    /// How many threads compute at a time; by default one a core. Answers do not depend on it.
    pub threads: Option<usize>,
    /// Set this from another thread to stop the question.
    pub cancel: Option<Arc<AtomicBool>>,
    /// When the timeout began, if several meters share it.
    pub(crate) started: Option<Instant>,
    /// The most ticks for one question. Unlike the timeout, it ends a question at the same point in every run.
    pub(crate) effort: Option<u64>,
    /// For tests: whether to confirm by other means what is otherwise taken from the first to say it.
    pub(crate) cross_checks: bool,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            timeout: None,
            max_memory_mib: 4096,
            max_k: None,
            threads: None,
            cancel: None,
            started: None,
            effort: None,
            cross_checks: false,
        }
    }
}

/// What the engine is doing, for a progress display.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The round length that is being checked.
    pub k: Option<usize>,
    /// The current step in a few words. The wording may change between releases.
    pub activity: String,
}

pub(crate) type Listener = Arc<dyn Fn(&Progress) + Send + Sync>;
