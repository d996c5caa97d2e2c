//! Runs a property on random cases. Proptest picks the numbers that a generator draws, and lowers
//! them for as long as the case still fails, which makes its machines small and plain.

use crate::case::Case;
use crate::oracle::TOO_LARGE;
use proptest::prelude::{Strategy, any};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};
use roundsym::{Mode, Modes};
use std::cell::RefCell;
use std::fmt::Display;
use std::ops::{Bound, RangeBounds, RangeFull};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

pub type Generator = fn(&mut Rng) -> Case;

/// How many of a generator's draws can shrink. The first ones decide the kind and the size.
const SHRINKING_DRAWS: usize = 96;
const SHRINKING_MILLISECONDS: u32 = 60_000;

/// Random numbers, of which the first may be given.
pub struct Rng {
    given: std::vec::IntoIter<u8>,
    rest: fastrand::Rng,
}

impl Rng {
    pub fn with_seed(seed: u64) -> Self {
        Self::replaying((Vec::new(), seed))
    }

    fn replaying((given, seed): (Vec<u8>, u64)) -> Self {
        Self { given: given.into_iter(), rest: fastrand::Rng::with_seed(seed) }
    }

    /// A lower given number never makes it greater.
    pub fn usize(&mut self, range: impl RangeBounds<usize>) -> usize {
        let first = if let Bound::Included(&first) = range.start_bound() { first } else { 0 };
        let end = match range.end_bound() {
            Bound::Included(&last) => last + 1,
            Bound::Excluded(&end) => end,
            Bound::Unbounded => panic!("a range needs an end"),
        };
        let fraction = self.rest.u8(..);
        let coarse = self.given.next().unwrap_or_else(|| self.rest.u8(..));
        first + usize::from(u16::from_be_bytes([coarse, fraction])) * (end - first) / (1 << 16)
    }

    /// A seed, which does not shrink.
    pub fn u64(&mut self, _: RangeFull) -> u64 {
        self.rest.u64(..)
    }

    pub fn bool(&mut self) -> bool {
        self.usize(..2) == 1
    }

    pub fn choice<I: IntoIterator<IntoIter: ExactSizeIterator>>(
        &mut self,
        all: I,
    ) -> Option<I::Item> {
        let mut all = all.into_iter();
        all.nth(self.usize(..all.len()))
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for index in 0..items.len() {
            items.swap(index, self.usize(index..items.len()));
        }
    }
}

fn setting(variable: &str) -> Option<u32> {
    std::env::var(variable).ok().map(|value| value.parse().expect("a whole number"))
}

pub fn for_cases(count: u32, generator: Generator, property: impl FnMut(&Case)) {
    let cases = count * setting("ROUNDSYM_SOAK").unwrap_or(1);
    let mut runner = TestRunner::new(Config {
        cases,
        // Cases that are beyond the oracle are replaced, but must stay the exception.
        max_global_rejects: 2 + cases / 5,
        rng_seed: RngSeed::Fixed(setting("ROUNDSYM_SEED").unwrap_or(0).into()),
        max_shrink_time: SHRINKING_MILLISECONDS,
        max_shrink_iters: u32::MAX - 1,
        failure_persistence: None,
        ..Config::default()
    });
    let draws = (proptest::collection::vec(any::<u8>(), SHRINKING_DRAWS), any::<u64>().no_shrink());
    let (case_of, property) =
        (|draws| generator(&mut Rng::replaying(draws)), RefCell::new(property));
    let outcome = runner.run(&draws, |draws| {
        caught(|| property.borrow_mut()(&case_of(draws))).map_err(|message| {
            match message.ends_with(TOO_LARGE) {
                true => TestCaseError::reject(TOO_LARGE),
                false => TestCaseError::fail(message),
            }
        })
    });
    match outcome {
        Ok(()) => {}
        Err(TestError::Abort(reason)) => panic!("{reason}"),
        Err(TestError::Fail(reason, draws)) => {
            let case = case_of(draws);
            let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap().keep();
            for (index, text) in case.texts.iter().enumerate() {
                std::fs::write(folder.join(format!("m{index}")), text).unwrap();
            }
            panic!("`{case}` fails in {folder:?}: {reason}");
        }
    }
}

pub fn in_each_mode(mut property: impl FnMut(Modes)) {
    for modes in Modes::all() {
        labelled(format!("--mode {modes}"), || property(modes));
    }
}

/// The four modes without a uniform side, in which the oracle can take long rounds.
pub fn in_per_round_modes(mut property: impl FnMut(Modes)) {
    in_each_mode(|modes| {
        if Modes::from(Mode::Letter).implies(modes) {
            property(modes);
        }
    });
}

/// For costly properties: three of the modes, and other ones for other cases.
pub fn in_some_modes(case: &Case, mut property: impl FnMut(Modes)) {
    let turn = case.texts.concat().len();
    for input in 0..3 {
        let modes = Modes::all()[3 * input + (input + turn) % 3];
        labelled(format!("--mode {modes}"), || property(modes));
    }
}

/// Puts `label` in front of the message of a panic.
pub fn labelled<T>(label: impl Display, work: impl FnOnce() -> T) -> T {
    caught(work).unwrap_or_else(|message| {
        eprintln!("in {label}");
        resume_unwind(Box::new(format!("{label}: {message}")))
    })
}

fn caught<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(other) => other.downcast_ref::<&str>().unwrap_or(&"a panic").to_string(),
    })
}

/// How often something happened, to show that a property was not idle.
#[derive(Debug, Default)]
pub struct Share {
    hits: usize,
    total: usize,
}

impl Share {
    pub fn count(&mut self, hit: bool) {
        self.hits += usize::from(hit);
        self.total += 1;
    }

    #[track_caller]
    pub fn at_least(&self, percent: usize, what: &str) {
        println!("{} of {} {what}", self.hits, self.total);
        assert!(
            self.total > 0 && 100 * self.hits >= percent * self.total,
            "too few {what}: {self:?}"
        );
    }
}
