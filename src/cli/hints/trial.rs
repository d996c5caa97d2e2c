//! Further checks, which find out whether a flag is worth suggesting.

use crate::cli::report::Topic;
use crate::cli::session::Session;
use roundsym::{
    Budget, Checker, Fairness, FairnessQuestion, LoadOptions, Machine, Question, Verdict,
};
use std::time::{Duration, Instant};

/// The most gates times steps for which a further check is made. Going by size and not by the
/// clock keeps the report the same from run to run; the patience is only a last resort.
const SMALL: usize = 20_000;
const PATIENCE_FOR_ONE: Duration = Duration::from_secs(2);
const PATIENCE_FOR_ALL: Duration = Duration::from_secs(6);

pub struct Trials<'t> {
    checker: Checker,
    pub session: &'t Session,
    k: usize,
    started: Instant,
}

impl<'t> Trials<'t> {
    pub fn new(checker: &Checker, session: &'t Session, k: usize) -> Self {
        Self { checker: checker.clone().strict(false), session, k, started: Instant::now() }
    }

    pub fn budget(&self) -> Budget {
        let patience =
            PATIENCE_FOR_ALL.saturating_sub(self.started.elapsed()).min(PATIENCE_FOR_ONE);
        let mut budget = self.session.budget();
        budget.timeout = Some(budget.timeout.map_or(patience, |left| left.min(patience)));
        budget
    }

    /// `None` if it is too large, or was not decided.
    pub fn check(&self, topic: &Topic) -> Option<Verdict> {
        let gates: usize = topic.machines().iter().map(|machine| machine.describe().gates).sum();
        if gates.saturating_mul(self.k) > SMALL {
            return None;
        }
        let verdict = self.checker.clone().budget(self.budget()).check(&topic.question(), self.k);
        verdict.ok().filter(|verdict| !matches!(verdict, Verdict::Unknown(_)))
    }

    /// `None` unless every figure that was asked for is exact.
    pub fn fairness(&self, machine: &Machine, question: &FairnessQuestion) -> Option<Fairness> {
        let fairness =
            self.checker.clone().budget(self.budget()).fairness(machine, question).ok()?;
        fairness.incomplete.is_none().then_some(fairness)
    }

    /// The machines of `topic` with `options` added, if these fit all of them.
    pub fn configured(&self, topic: &Topic, options: &LoadOptions) -> Option<Vec<Machine>> {
        let mut options = options.clone();
        options.budget = self.budget();
        topic
            .machines()
            .into_iter()
            .map(|machine| machine.clone().configured(&options).ok())
            .collect()
    }

    pub fn holds_with(&self, topic: &Topic, options: &LoadOptions) -> Option<bool> {
        let machines = self.configured(topic, options)?;
        Some(matches!(self.check(&topic.about(&machines))?, Verdict::Holds(_)))
    }

    /// Whether it is proved that no trace of `machine` makes `guard` true.
    pub fn never_happens(&self, machine: &Machine, guard: &str) -> bool {
        let mut options = LoadOptions::default();
        options.always = vec![format!("!({guard})")];
        self.configured(&Topic::symmetry(machine, &[]), &options).is_some_and(|without| {
            let question = Question::simulation(machine, &without[0]);
            matches!(
                Checker::new().budget(self.budget()).check(&question, 1),
                Ok(Verdict::Holds(_))
            )
        })
    }
}
