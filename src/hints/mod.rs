//! The next useful question after an answer. On a small machine it is answered at once.

mod fairness;
mod interface;
mod remedy;
mod symmetry;
mod trial;

use crate::inference::vocabulary::{Role, suggests};
use crate::report::hint::Suggestion;
use crate::{
    Checker, Fairness, FairnessQuestion, Group, GroupShape, Hint, LoadOptions, Machine, Question,
    Start, Survey, Verdict,
};
use std::time::Instant;
use trial::Trials;

/// Finds hints for a [`Report`](crate::Report) by further checks, which take a few seconds at most.
#[derive(Clone)]
pub struct Adviser {
    checker: Checker,
    options: LoadOptions,
    created: Instant,
}

impl Adviser {
    /// For answers of `checker` about machines that were loaded with `options`. The budget of
    /// `options` bounds all further checks together, from now on.
    pub fn new(checker: &Checker, options: &LoadOptions) -> Self {
        Self { checker: checker.clone(), options: options.clone(), created: Instant::now() }
    }

    /// `k` is the round length that was asked for, and `assumed` the expression that the checker's
    /// assumption was parsed from.
    pub fn after_verdict(
        &self,
        question: &Question,
        k: Option<usize>,
        assumed: Option<&str>,
        verdict: &Verdict,
    ) -> Vec<Hint> {
        if let Verdict::Fails(found) = verdict {
            return symmetry::after_failure(question, k, found, &self.trials(found.k));
        }
        let trials = self.trials(k.unwrap_or(1));
        let hint =
            assumed.and_then(|text| symmetry::after_vacuous(question, text, verdict, &trials));
        Vec::from_iter(hint)
    }

    /// What might make `group` larger.
    pub fn after_group(&self, machine: &Machine, group: &Group) -> Vec<Hint> {
        let Some(found) = &group.counterexample else { return Vec::new() };
        symmetry::after_group(machine, found, &self.trials(found.k))
    }

    /// The promises under which an unbounded figure has a bound.
    pub fn after_fairness(
        &self,
        machine: &Machine,
        question: &FairnessQuestion,
        fairness: &Fairness,
    ) -> Vec<Hint> {
        let buses = fairness::about_buses(machine, fairness, question);
        buses
            .into_iter()
            .chain(fairness::after_fairness(machine, fairness, question, &self.trials(1)))
            .collect()
    }

    /// The same, and the promises under which the group of `survey` is larger. The machine and the
    /// options are those of the first reading.
    pub fn after_survey(
        &self,
        machine: &Machine,
        question: &FairnessQuestion,
        survey: &Survey,
    ) -> Vec<Hint> {
        let mut hints = self.after_fairness(machine, question, &survey.fairness);
        let is_an_arbiter = |inner: &crate::Instance| suggests(&inner.module, Role::Arbiter);
        let has_several = machine
            .design()
            .tree()
            .is_ok_and(|top| top.children.len() > 1 || top.children.iter().any(is_an_arbiter));
        hints.extend(has_several.then(|| Hint::untried(Suggestion::Scan)));
        if let Some(Ok(group)) = &survey.group
            && survey.ignored.is_empty()
            && let Some(found) = &group.counterexample
            && !matches!(group.shape, GroupShape::Rotations(_))
        {
            let mut trials = self.trials(found.k);
            trials.options.start = Start::Reachable;
            if let Ok(anywhere) = machine.rewired(&trials.options) {
                hints.extend(symmetry::promise_for_group(&anywhere, found, &trials));
            }
        }
        hints
    }

    fn trials(&self, k: usize) -> Trials {
        let mut options = self.options.clone();
        let left = options.budget.timeout.map(|given| given.saturating_sub(self.created.elapsed()));
        options.budget.timeout = left;
        Trials::new(&self.checker, options, k)
    }
}
