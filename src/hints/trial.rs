//! Further checks, which find out whether something is worth suggesting.

use crate::tuning::survey::{MOST_OPEN_TRIALS, TICKS_PER_TRIAL};
use crate::{
    Assumption, Budget, Checker, Fairness, FairnessQuestion, LoadOptions, Machine, Question,
    Verdict,
};
use std::cell::Cell;
use std::rc::Rc;
use std::time::Instant;

/// The most gates times steps for which a further check is made.
const SMALL: usize = 20_000;

#[derive(Clone)]
pub struct Trials {
    checker: Checker,
    /// Those that the machines were loaded with. Their budget bounds the trials too.
    pub options: LoadOptions,
    k: usize,
    started: Instant,
    /// How many have ended without an answer.
    open: Rc<Cell<usize>>,
}

impl Trials {
    pub fn new(checker: &Checker, options: LoadOptions, k: usize) -> Self {
        Self {
            checker: checker.clone().strict(false),
            options,
            k,
            started: Instant::now(),
            open: Rc::default(),
        }
    }

    pub fn assuming(&self, assumption: Assumption) -> Self {
        Self { checker: self.checker.clone().assume(assumption), ..self.clone() }
    }

    /// It counts ticks, so that the hints are the same in every run.
    pub fn budget(&self) -> Budget {
        let mut budget = self.options.budget.clone();
        budget.timeout = budget.timeout.map(|given| given.saturating_sub(self.started.elapsed()));
        budget.effort = Some(TICKS_PER_TRIAL);
        budget
    }

    pub fn are_spent(&self) -> bool {
        self.open.get() >= MOST_OPEN_TRIALS
    }

    fn count(&self, is_answered: bool) -> bool {
        self.open.set(self.open.get() + usize::from(!is_answered));
        is_answered
    }

    /// `None` if it is too large, or was not decided.
    pub fn check(&self, question: &Question) -> Option<Verdict> {
        let gates: usize = question.machines().iter().map(|machine| machine.describe().gates).sum();
        if gates.saturating_mul(self.k) > SMALL || self.are_spent() {
            return None;
        }
        let verdict = self.checker.clone().budget(self.budget()).check(question, self.k);
        verdict.ok().filter(|verdict| self.count(!matches!(verdict, Verdict::Unknown(_))))
    }

    /// `None` unless every figure that was asked for is exact.
    pub fn fairness(&self, machine: &Machine, question: &FairnessQuestion) -> Option<Fairness> {
        let fairness =
            self.checker.clone().budget(self.budget()).fairness(machine, question).ok()?;
        self.count(fairness.incomplete.is_none()).then_some(fairness)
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
