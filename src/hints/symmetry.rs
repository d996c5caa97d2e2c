//! What to ask after a question on symmetry or simulation that fails, or holds only vacuously.

use super::interface::Search;
use super::trial::Trials;
use crate::checker::Kind;
use crate::report::hint::{Claim, Effect, Hint, Suggestion};
use crate::{
    Assumption, Counterexample, Limit, LoadOptions, Machine, Permutation, Question, Sample, Start,
    Subject, Verdict,
};

/// `k` is the round length that was asked for.
pub fn after_failure(
    question: &Question,
    k: Option<usize>,
    found: &Counterexample,
    trials: &Trials,
) -> Vec<Hint> {
    let claim = if k.is_some() { Claim::AsAsked } else { Claim::InRoundsOf(found.k) };
    let search = Search::run(question, found, trials);
    let mut hints = search.hints(&claim);
    let Kind::Symmetry(machine, ref only) = question.0 else {
        hints.extend(k.map(|_| Hint::untried(Suggestion::AskForAnyRoundLength)));
        return hints;
    };
    let about_the_trace = hints.len();
    if only.is_empty() && k.is_some() && !search.is_successful() {
        hints.extend(about_one_generator(machine, found, trials));
    }
    if k.is_some() {
        hints.extend(about_sampling(question, &claim, trials));
    }
    if !search.is_successful() && hints.len() == about_the_trace {
        hints.push(Hint::untried(match trials.options.start {
            _ if k.is_some() => Suggestion::AskForAnyRoundLength,
            Start::Reset => Suggestion::AskForGroupFromAnywhere,
            Start::Reachable => Suggestion::AskForGroup,
        }));
    }
    hints
}

pub fn after_group(machine: &Machine, found: &Counterexample, trials: &Trials) -> Vec<Hint> {
    let Subject::Permutation(by) = &found.subject else { return Vec::new() };
    let question = Question::symmetry_under(machine, vec![by.clone()]);
    let is_rotation = generators(machine).is_none_or(|[_, rotation]| rotation == *by);
    let claim = &that_it_holds(machine, by);
    let search = Search::run(&question, found, trials);
    // That the swap fails is no news of a round robin, whatever the trace does.
    let mut hints =
        if is_rotation || search.is_successful() { search.hints(claim) } else { Vec::new() };
    if trials.options.start == Start::Reset {
        let options = LoadOptions { start: Start::Reachable, ..LoadOptions::default() };
        hints.push(match trials.holds_with(&question, &options) {
            Some(true) => Hint::proving(Suggestion::StartAnywhere, claim),
            _ => Hint::untried(Suggestion::StartAnywhere),
        });
    }
    if found.k > 1 {
        hints.extend(about_sampling(&question, claim, trials));
    }
    hints
}

/// The promises under which the permutation of `found` holds, if some are found.
pub fn promise_for_group(
    machine: &Machine,
    found: &Counterexample,
    trials: &Trials,
) -> Option<Hint> {
    let Subject::Permutation(by) = &found.subject else { return None };
    let question = Question::symmetry_under(machine, vec![by.clone()]);
    Search::run(&question, found, trials).success(&that_it_holds(machine, by))
}

fn that_it_holds(machine: &Machine, by: &Permutation) -> Claim {
    match generators(machine) {
        Some([_, rotation]) if rotation == *by => Claim::Rotation,
        _ => Claim::Permutation(machine.describe().cycles(by)),
    }
}

/// An expression without its `*` matches only words that are shorter than a round.
pub fn after_vacuous(
    question: &Question,
    expression: &str,
    verdict: &Verdict,
    trials: &Trials,
) -> Option<Hint> {
    if !is_vacuous(question, verdict, trials) {
        return None;
    }
    let repeated = format!("({expression})*");
    let effect = match trials.assuming(Assumption::parse(&repeated).ok()?).check(question)? {
        Verdict::Holds(proof) if !proof.vacuous => Effect::Proves(Claim::InRoundsOf(proof.k)),
        Verdict::Fails(found) => Effect::FailsInRoundsOf(found.k),
        _ => return None,
    };
    Some(Hint { suggestion: Suggestion::Assume(repeated), effect })
}

/// Whether there was nothing to match, for a strict checker or another.
fn is_vacuous(question: &Question, verdict: &Verdict, trials: &Trials) -> bool {
    match verdict {
        Verdict::Holds(proof) => proof.vacuous,
        // A strict checker objects only to doubts and to vacuous proofs. Trials are not strict.
        Verdict::Unknown(unknown) if unknown.limit == Limit::Strict => {
            question.machines().iter().all(|machine| machine.doubts().is_empty())
                || matches!(trials.check(question), Some(Verdict::Holds(proof)) if proof.vacuous)
        }
        _ => false,
    }
}

fn about_sampling(question: &Question, claim: &Claim, trials: &Trials) -> Option<Hint> {
    let given = &trials.options;
    if !question.machines()[0].describe().registered_outputs || given.sample == Sample::After {
        return None;
    }
    let options = LoadOptions { sample: Sample::After, ..LoadOptions::default() };
    // Guards that are built in already would go on reading the outputs before the edge.
    let is_faithful = given.always.is_empty() && given.valid.is_empty();
    match is_faithful.then(|| trials.holds_with(question, &options)).flatten() {
        Some(true) => Some(Hint::proving(Suggestion::SampleAfterTheEdge, claim)),
        Some(false) => None,
        None => Some(Hint::untried(Suggestion::SampleAfterTheEdge)),
    }
}

/// The swap and the rotation, which `sym` checks, if they differ.
fn generators(machine: &Machine) -> Option<[Permutation; 2]> {
    let processes = machine.processes().ok().filter(|processes| processes.len() > 2)?;
    let [swap, rotation] =
        [&processes[..2], &processes].map(|cycle| Permutation::from_cycles([cycle]));
    Some([swap.ok()?, rotation.ok()?])
}

/// That one of the two generators holds, as it is or under promises.
fn about_one_generator(machine: &Machine, found: &Counterexample, trials: &Trials) -> Option<Hint> {
    let [swap, rotation] = generators(machine)?;
    let hint = |by: &Permutation, claim: &Claim| {
        let question = Question::symmetry_under(machine, vec![by.clone()]);
        if found.subject == Subject::Permutation(by.clone()) {
            return Search::run(&question, found, trials).success(claim);
        }
        match trials.check(&question)? {
            Verdict::Holds(_) => Some(Hint::proving(Suggestion::AskForGroup, claim)),
            Verdict::Fails(found) => Search::run(&question, &found, trials).success(claim),
            Verdict::Unknown(_) => None,
        }
    };
    hint(&rotation, &Claim::OnlyTheRotation).or_else(|| hint(&swap, &Claim::OnlyTheSwap))
}
