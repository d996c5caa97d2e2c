//! Further checks, which find out whether something is worth suggesting.

use crate::{
    Assumption, Budget, Checker, Fairness, FairnessQuestion, LoadOptions, Machine, Question,
    Verdict,
};
use std::time::{Duration, Instant};

/// The most gates times steps for which a further check is made. Going by size and not by the
/// clock keeps the report the same from run to run; the patience is only a last resort.
const SMALL: usize = 20_000;
const PATIENCE_FOR_ONE: Duration = Duration::from_secs(2);
const PATIENCE_FOR_ALL: Duration = Duration::from_secs(6);

#[derive(Clone)]
pub struct Trials {
    checker: Checker,
    /// Those that the machines were loaded with. Their budget bounds the trials too.
    pub options: LoadOptions,
    k: usize,
    started: Instant,
}

impl Trials {
    pub fn new(checker: &Checker, options: LoadOptions, k: usize) -> Self {
        Self { checker: checker.clone().strict(false), options, k, started: Instant::now() }
    }

    pub fn assuming(&self, assumption: Assumption) -> Self {
        Self { checker: self.checker.clone().assume(assumption), ..self.clone() }
    }

    pub fn budget(&self) -> Budget {
        let spent = self.started.elapsed();
        let mut budget = self.options.budget.clone();
        let for_all = budget.timeout.map_or(PATIENCE_FOR_ALL, |given| given.min(PATIENCE_FOR_ALL));
        budget.timeout = Some(for_all.saturating_sub(spent).min(PATIENCE_FOR_ONE));
        budget
    }

    /// `None` if it is too large, or was not decided.
    pub fn check(&self, question: &Question) -> Option<Verdict> {
        let gates: usize = question.machines().iter().map(|machine| machine.describe().gates).sum();
        if gates.saturating_mul(self.k) > SMALL {
            return None;
        }
        let verdict = self.checker.clone().budget(self.budget()).check(question, self.k);
        verdict.ok().filter(|verdict| !matches!(verdict, Verdict::Unknown(_)))
    }

    /// `None` unless every figure that was asked for is exact.
    pub fn fairness(&self, machine: &Machine, question: &FairnessQuestion) -> Option<Fairness> {
        let fairness =
            self.checker.clone().budget(self.budget()).fairness(machine, question).ok()?;
        fairness.incomplete.is_none().then_some(fairness)
    }

    /// The machines of `question` with `options` added, if these fit all of them.
    pub fn configured(&self, question: &Question, options: &LoadOptions) -> Option<Vec<Machine>> {
        let mut options = options.clone();
        options.budget = self.budget();
        question
            .machines()
            .iter()
            .map(|&machine| machine.clone().configured(&options).ok())
            .collect()
    }

    pub fn holds_with(&self, question: &Question, options: &LoadOptions) -> Option<bool> {
        let machines = self.configured(question, options)?;
        Some(matches!(self.check(&question.about(&machines))?, Verdict::Holds(_)))
    }

    /// Whether it is proved that no trace of `machine` makes `guard` true.
    pub fn never_happens(&self, machine: &Machine, guard: &str) -> bool {
        let options = LoadOptions { always: vec![format!("!({guard})")], ..LoadOptions::default() };
        self.configured(&Question::symmetry(machine), &options).is_some_and(|without| {
            let question = Question::simulation(machine, &without[0]);
            matches!(
                Checker::new().budget(self.budget()).check(&question, 1),
                Ok(Verdict::Holds(_))
            )
        })
    }
}
