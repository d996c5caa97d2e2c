//! Runs a property on seeded cases, and reports the smallest that breaks it.

use crate::case::Case;
use crate::oracle::TOO_LARGE;
use fastrand::Rng;
use roundsym::{Mode, Modes};
use std::fmt::Display;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

pub type Generator = fn(&mut Rng) -> Case;

fn setting(variable: &str) -> Option<u64> {
    std::env::var(variable).ok().map(|value| value.parse().expect("a whole number"))
}

pub fn seeds(count: u64) -> Range<u64> {
    let first = setting("ROUNDSYM_SEED").unwrap_or(0);
    first..first + count * setting("ROUNDSYM_SOAK").unwrap_or(1)
}

pub fn for_cases(count: u64, generator: Generator, mut property: impl FnMut(&Case)) {
    let mut failures: Vec<(u64, String, Case)> = Vec::new();
    let mut checked = Share::default();
    for seed in seeds(count) {
        let case = generator(&mut Rng::with_seed(seed));
        let message = caught(|| property(&case)).err();
        let is_skipped = message.as_ref().is_some_and(|message| message.ends_with(TOO_LARGE));
        checked.count(!is_skipped);
        failures.extend(message.filter(|_| !is_skipped).map(|message| (seed, message, case)));
    }
    if let Some((seed, message, case)) =
        failures.iter().min_by_key(|(.., case)| case.texts.concat().len())
    {
        let all: Vec<u64> = failures.iter().map(|(seed, ..)| *seed).collect();
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap().keep();
        for (index, text) in case.texts.iter().enumerate() {
            std::fs::write(folder.join(format!("m{index}")), text).unwrap();
        }
        panic!("seeds {all:?} fail. The smallest is {seed}, `{case}` in {folder:?}: {message}");
    }
    checked.at_least(85, "cases that the oracle could decide");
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

/// For costly properties: three of the modes, and other ones in the next call.
pub fn in_some_modes(turn: &mut usize, mut property: impl FnMut(Modes)) {
    *turn += 1;
    for input in 0..3 {
        let modes = Modes::all()[3 * input + (input + *turn) % 3];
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
