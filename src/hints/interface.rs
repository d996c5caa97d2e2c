//! Looks for the promises under which a failing question holds. They are only
//! ever shown: whether the neighbours keep such a promise is for the user to say.

use super::remedy::{Remedy, remedies};
use super::trial::Trials;
use crate::report::hint::{Claim, Effect, Hint, Promise, Suggestion};
use crate::{Counterexample, LoadOptions, Machine, Question, Verdict};
use itertools::Itertools;

/// Each remedy costs a few checks, and a longer list of promises would be no hint any more.
const MAX_REMEDIES: usize = 4;

#[derive(Default)]
pub struct Search {
    /// Each answers the counterexample that was left by those before it.
    chain: Vec<Remedy>,
    /// Whether the question holds under the first of them, if that is known.
    first_holds: Option<bool>,
    /// Those of the chain that together make it hold, and of which none can be left out.
    sufficient: Vec<usize>,
}

impl Search {
    pub fn run(question: &Question, found: &Counterexample, trials: &Trials) -> Self {
        let (mut search, mut found) = (Self::default(), found.clone());
        let mut machines = question.machines().iter().copied().cloned().collect_vec();
        while search.chain.len() < MAX_REMEDIES {
            let description = question.about(&machines).source(&found.subject).describe();
            // From a reachable state, the cause may lie on the way there, which no trace shows.
            let candidates = remedies(&description, &found).into_iter();
            let mut candidates =
                candidates.filter(|r| r.finding.is_some() || description.starts_anywhere);
            let next = candidates
                .find_map(|remedy| Some((search.apply(question, &remedy, trials)?, remedy)));
            let Some((configured, remedy)) = next else { break };
            machines = configured;
            search.chain.push(remedy);
            let verdict = trials.check(&question.about(&machines));
            if search.chain.len() == 1 {
                search.first_holds = verdict.as_ref().map(|v| matches!(v, Verdict::Holds(_)));
            }
            match verdict {
                Some(Verdict::Fails(next)) => found = *next,
                Some(Verdict::Holds(proof)) if !proof.vacuous => {
                    return search.pruned(question, trials);
                }
                _ => break,
            }
        }
        search
    }

    /// The machines under the chain and `remedy`, unless that is known already or too strong.
    fn apply(&self, question: &Question, remedy: &Remedy, trials: &Trials) -> Option<Vec<Machine>> {
        let given = &trials.options;
        let is_unfit = |promise: &Promise| match promise {
            Promise::Always(guard) => given.always.contains(guard),
            // A guard that is built in already would go on reading the bus unmasked.
            Promise::Valid { bus, .. } => given.always.iter().any(|guard| guard.contains(bus)),
            Promise::Tie(..) => true,
        };
        if remedy.promises.iter().any(is_unfit)
            || self.chain.iter().any(|r| r.promises == remedy.promises)
        {
            return None;
        }
        let machines = trials.configured(question, &options(self.chain.iter().chain([remedy])))?;
        let has_new_dead_ends = |(new, old): (&Machine, &&Machine)| {
            new.may_have_dead_ends() && !old.may_have_dead_ends()
        };
        let is_too_strong = machines.iter().zip(question.machines()).any(has_new_dead_ends)
            || remedy
                .sign_of_life
                .as_ref()
                .is_some_and(|guard| trials.never_happens(&machines[0], guard));
        (!is_too_strong).then_some(machines)
    }

    fn pruned(mut self, question: &Question, trials: &Trials) -> Self {
        self.sufficient = (0..self.chain.len()).collect();
        // Without the last one it is known to fail.
        for dropped in (0..self.chain.len() - 1).rev() {
            let rest = self.sufficient.iter().filter(|&&at| at != dropped);
            if trials.holds_with(question, &options(rest.map(|&at| &self.chain[at]))) == Some(true)
            {
                self.sufficient.retain(|&at| at != dropped);
            }
        }
        self
    }

    pub fn is_successful(&self) -> bool {
        !self.sufficient.is_empty()
    }

    /// The promises that make `claim` true, if some were found.
    pub fn success(&self, claim: &Claim) -> Option<Hint> {
        let promises = self.sufficient.iter().flat_map(|&at| self.chain[at].promises.clone());
        self.is_successful().then(|| Hint::proving(Suggestion::Promise(promises.collect()), claim))
    }

    /// What the first counterexample does, and what makes `claim` true.
    pub fn hints(&self, claim: &Claim) -> Vec<Hint> {
        let first = self.chain.first().filter(|r| r.is_telling || self.sufficient.contains(&0));
        let finding =
            first.and_then(|remedy| Some((remedy.promises.clone(), remedy.finding.clone()?)));
        let finding = finding.map(|(promises, finding)| {
            let effect = match self.first_holds {
                _ if self.sufficient == [0] => Effect::Proves(claim.clone()),
                Some(false) => Effect::FailsOnAnotherTrace,
                _ => Effect::Untried,
            };
            Hint { suggestion: Suggestion::RuleOut { finding, promises }, effect }
        });
        let is_told = finding.is_some() && self.sufficient == [0];
        finding.into_iter().chain(self.success(claim).filter(|_| !is_told)).collect()
    }
}

fn options<'r>(remedies: impl Iterator<Item = &'r Remedy>) -> LoadOptions {
    let mut options = LoadOptions::default();
    remedies.flat_map(|remedy| &remedy.promises).for_each(|promise| promise.add_to(&mut options));
    options
}
