//! The next useful question after an answer. On a small machine it is answered at once.

mod fairness;
mod interface;
mod remedy;
mod trial;

pub use fairness::after_fairness;

use super::report::Topic;
use super::session::Session;
use interface::Search;
use roundsym::{
    Assumption, Checker, Counterexample, LoadOptions, Machine, Permutation, Sample, Start, Subject,
    Verdict,
};
use trial::Trials;

const ANY_K: &str = "leave out `-k` to ask whether any round length works";
const REGISTERED: &str = "the outputs are registered, so they come a step after their inputs";

/// `k` is the round length that was asked for.
pub fn after_failure(
    topic: &Topic,
    k: Option<usize>,
    found: &Counterexample,
    checker: &Checker,
    session: &Session,
) -> Vec<String> {
    let trials = Trials::new(checker, session, found.k);
    let holds = match k {
        Some(_) => "it holds".to_owned(),
        None => format!("it holds in rounds of {}", found.k),
    };
    let search = Search::run(topic, found, &trials);
    let mut hints = search.hints(&holds);
    let Topic::Symmetry { machine, only } = *topic else {
        hints.extend(k.map(|_| ANY_K.to_owned()));
        return hints;
    };
    let about_the_trace = hints.len();
    if only.is_empty() && k.is_some() && !search.is_successful() {
        hints.extend(about_one_generator(machine, found, &trials));
    }
    if k.is_some() {
        hints.extend(about_sampling(topic, &holds, &trials));
    }
    if !search.is_successful() && hints.len() == about_the_trace {
        let next = match session.options.start {
            _ if k.is_some() => ANY_K,
            Start::Reset => {
                "`roundsym group -k 1 --start reachable` tells if the start state is the only bias"
            }
            _ => "`roundsym group -k 1` finds the permutations that do hold",
        };
        hints.push(next.to_owned());
    }
    hints
}

pub fn after_group(
    machine: &Machine,
    found: &Counterexample,
    checker: &Checker,
    session: &Session,
) -> Vec<String> {
    let Subject::Permutation(by) = &found.subject else { return Vec::new() };
    let trials = Trials::new(checker, session, found.k);
    let topic = Topic::symmetry(machine, std::slice::from_ref(by));
    let is_rotation = generators(machine).is_none_or(|[_, rotation]| rotation == *by);
    let holds = &that_it_holds(machine, by);
    let search = Search::run(&topic, found, &trials);
    // That the swap fails is no news of a round robin, whatever the trace does.
    let mut hints =
        if is_rotation || search.is_successful() { search.hints(holds) } else { Vec::new() };
    if session.options.start == Start::Reset {
        let mut options = LoadOptions::default();
        options.start = Start::Reachable;
        hints.push(match trials.holds_with(&topic, &options) {
            Some(true) => format!("with `--start reachable` {holds}, so the start state is a bias"),
            _ => "`--start reachable` tells if the start state is the only bias".to_owned(),
        });
    }
    if found.k > 1 {
        hints.extend(about_sampling(&topic, holds, &trials));
    }
    hints
}

/// The interface flags under which the permutation of `found` holds, if some are found.
pub fn promise_for_group(
    machine: &Machine,
    found: &Counterexample,
    checker: &Checker,
    session: &Session,
) -> Option<String> {
    let Subject::Permutation(by) = &found.subject else { return None };
    let topic = Topic::symmetry(machine, std::slice::from_ref(by));
    Search::run(&topic, found, &Trials::new(checker, session, found.k))
        .success(&that_it_holds(machine, by))
}

fn that_it_holds(machine: &Machine, by: &Permutation) -> String {
    match generators(machine) {
        Some([_, rotation]) if rotation == *by => "the rotation holds".to_owned(),
        _ => format!("{} holds", machine.describe().cycles(by)),
    }
}

/// An expression without its `*` matches only words that are shorter than a round.
pub fn after_vacuous(
    topic: &Topic,
    k: Option<usize>,
    expression: &str,
    checker: &Checker,
    session: &Session,
) -> Option<String> {
    let repeated = format!("({expression})*");
    let checker = checker.clone().assume(Assumption::parse(&repeated).ok()?);
    let outcome = match Trials::new(&checker, session, k.unwrap_or(1)).check(topic)? {
        Verdict::Holds(proof) if !proof.vacuous => "holds",
        Verdict::Fails(_) => "fails",
        _ => return None,
    };
    Some(format!(
        "the assumption must match the whole word; with `--assume {}` it {outcome} in rounds of {}",
        remedy::quoted(&repeated),
        k.unwrap_or(1)
    ))
}

fn about_sampling(topic: &Topic, holds: &str, trials: &Trials) -> Option<String> {
    let given = &trials.session.options;
    if !topic.machines()[0].describe().registered_outputs || given.sample == Sample::After {
        return None;
    }
    let mut options = LoadOptions::default();
    options.sample = Sample::After;
    // Guards that are built in already would go on reading the outputs before the edge.
    let is_faithful = given.always.is_empty() && given.valid.is_empty();
    match is_faithful.then(|| trials.holds_with(topic, &options)).flatten() {
        Some(true) => Some(format!("{REGISTERED}; with `--sample after` {holds}")),
        Some(false) => None,
        None => Some(format!("{REGISTERED}; `--sample after` reads them in the same step")),
    }
}

/// The swap and the rotation, which `sym` checks, if they differ.
fn generators(machine: &Machine) -> Option<[Permutation; 2]> {
    let processes = machine.processes().ok().filter(|processes| processes.len() > 2)?;
    let [swap, rotation] =
        [&processes[..2], &processes].map(|cycle| Permutation::from_cycles([cycle]));
    Some([swap.ok()?, rotation.ok()?])
}

/// That one of the two generators holds, as it is or under interface flags.
fn about_one_generator(
    machine: &Machine,
    found: &Counterexample,
    trials: &Trials,
) -> Option<String> {
    let [swap, rotation] = generators(machine)?;
    let finding = |by: &Permutation, other: &str, finding: &str| {
        let topic = Topic::symmetry(machine, std::slice::from_ref(by));
        if found.subject == Subject::Permutation(by.clone()) {
            return Search::run(&topic, found, trials).success(finding);
        }
        match trials.check(&topic)? {
            Verdict::Holds(_) => Some(format!("only the {other} fails: {finding}")),
            Verdict::Fails(found) => Search::run(&topic, &found, trials).success(finding),
            Verdict::Unknown(_) => None,
        }
    };
    let finding = finding(&rotation, "swap", "it is symmetric under rotation")
        .or_else(|| finding(&swap, "rotation", "the first two processes are interchangeable"))?;
    Some(format!("{finding}; `roundsym group` finds all permutations that hold"))
}
