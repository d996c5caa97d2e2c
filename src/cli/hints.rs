//! The next useful question after a `fails`. On a small machine it is answered at once.

use super::report::Topic;
use super::session::Session;
use roundsym::{
    Checker, Counterexample, LoadOptions, Machine, Permutation, Question, Sample, Start, Subject,
    Verdict,
};
use std::time::Duration;

/// The most gates times steps for which a further check is made. Going by size and not by the
/// clock keeps the report the same from run to run; the patience is only a last resort.
const SMALL: usize = 20_000;
const PATIENCE: Duration = Duration::from_secs(2);

pub fn after_failure(
    topic: &Topic,
    k: Option<usize>,
    counterexample: &Counterexample,
    checker: &Checker,
    session: &Session,
) -> Vec<String> {
    let Topic::Symmetry { machine, only } = *topic else {
        return k.map(|_| ANY_K.to_owned()).into_iter().collect();
    };
    let description = machine.describe();
    let holds = |question: &Question| -> Option<bool> {
        let k = k.filter(|k| description.gates.saturating_mul(*k) <= SMALL)?;
        let mut budget = session.budget();
        budget.timeout = Some(budget.timeout.map_or(PATIENCE, |left| left.min(PATIENCE)));
        match checker.clone().budget(budget).check(question, k).ok()? {
            Verdict::Holds(_) => Some(true),
            Verdict::Fails(_) => Some(false),
            Verdict::Unknown(_) => None,
        }
    };
    let mut hints = Vec::new();
    if only.is_empty()
        && let Some((other, finding)) = other_generator(machine, &counterexample.subject)
        && holds(&Question::symmetry_under(machine, vec![other])) == Some(true)
    {
        hints.push(format!("{finding}; `roundsym group` finds all permutations that hold"));
    }
    if description.registered_outputs && session.options.sample == Sample::Before {
        let mut options = LoadOptions::default();
        options.sample = Sample::After;
        let sampled = machine.clone().configured(&options).ok();
        match sampled.and_then(|sampled| holds(&Topic::symmetry(&sampled, only).question())) {
            Some(true) => hints.push(format!("{REGISTERED}; with `--sample after` it holds")),
            Some(false) => {}
            None => hints.push(format!("{REGISTERED}; try `--sample after`")),
        }
    }
    if hints.is_empty() && k.is_some() {
        hints.push(ANY_K.to_owned());
    } else if hints.is_empty() {
        hints.push(match session.options.start {
            Start::Reset => {
                "`roundsym group -k 1 --start reachable` tells if the start state is the only bias"
            }
            _ => "`roundsym group -k 1` finds the permutations that do hold",
        }.to_owned());
    }
    hints
}

const ANY_K: &str = "leave out `-k` to ask whether any round length works";
const REGISTERED: &str = "the outputs are registered, so they come a step after their inputs";

pub fn after_group(machine: &Machine, k: usize, session: &Session) -> Vec<String> {
    let mut hints = Vec::new();
    if session.options.start == Start::Reset {
        hints.push("`--start reachable` tells if the start state is the only bias".to_owned());
    }
    if k > 1 && machine.describe().registered_outputs && session.options.sample == Sample::Before {
        hints.push(format!("{REGISTERED}; try `--sample after`"));
    }
    hints
}

/// Of the two permutations that `sym` checks, the one that is not known to fail, and what it
/// means if that holds.
fn other_generator(machine: &Machine, failed: &Subject) -> Option<(Permutation, &'static str)> {
    let processes = machine.processes().ok().filter(|processes| processes.len() > 2)?;
    let swap = Permutation::from_cycles([&processes[..2]]).ok()?;
    if *failed == Subject::Permutation(swap.clone()) {
        let rotation = Permutation::from_cycles([&processes]).ok()?;
        return Some((rotation, "only the swap fails: it is symmetric under rotation"));
    }
    Some((swap, "only the rotation fails: the first two processes are interchangeable"))
}
