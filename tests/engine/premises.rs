//! What the other tests rest on: the oracle is right on worked examples, and the random cases are
//! varied enough to catch something.

use crate::case::Case;
use crate::oracle::{Alphabet, Ask, Problem, Table, reach};
use crate::random;
use crate::seeds::{Generator, Share, for_cases, in_each_mode};
use itertools::Itertools;
use roundsym::{Mode, Modes};

/// The shares of the cases that hold in earnest, that fail only after the first round, and in
/// which the modes differ, each in percent.
fn assert_varied(generator: Generator, [holding, late, differing]: [usize; 3]) {
    let mut shares: [Share; 3] = Default::default();
    for_cases(40, generator, |Case { problem, k, .. }| {
        let failures = Modes::all().map(|modes| problem.first_failure(*k, modes));
        for failure in failures {
            shares[0].count(failure.is_none() && !problem.is_vacuous(*k));
            shares[1].count(failure.is_some_and(|rounds| rounds > 1));
        }
        shares[2].count(!failures.iter().map(Option::is_none).all_equal());
    });
    shares[0].at_least(holding, "queries that hold, and not vacuously");
    shares[1].at_least(late, "queries that fail only in a later round");
    shares[2].at_least(differing, "cases in which the modes differ");
}

#[test]
fn random_pairs_hold_fail_late_and_tell_the_modes_apart() {
    assert_varied(random::pair, [25, 15, 15]);
}

#[test]
fn random_machines_hold_fail_late_and_tell_the_modes_apart() {
    assert_varied(random::machine, [25, 15, 15]);
}

#[test]
fn random_cases_have_every_kind_of_freedom() {
    type Trait = (&'static str, fn(&Problem, &Table) -> bool);
    let traits: [Trait; 6] = [
        ("with output choice", |_, table| table.has_choice()),
        ("with several start states", |_, table| table.starts.len() > 1),
        ("with missing edges", |_, table| table.is_partial()),
        ("with named letters", |_, table| !table.inputs.is_signals),
        ("with an id bus", |_, table| table.inputs.id.is_some() || table.outputs.id.is_some()),
        ("not prefix-closed", |problem, table| {
            problem
                .assumption
                .as_ref()
                .is_some_and(|a| table.assuming(a).accepting.contains(&false))
        }),
    ];
    let mut shares = traits.map(|_| Share::default());
    for_cases(200, random::any, |Case { problem, .. }| {
        for ((_, has), share) in traits.iter().zip(&mut shares) {
            share.count(problem.tables.iter().any(|table| has(problem, table)));
        }
    });
    traits.iter().zip(shares).for_each(|((name, _), share)| share.at_least(5, name));
}

/// Reads a and b, and in a round's last step reports the letter at `position(first letter of all)`.
fn reporter(position: fn(usize) -> usize) -> Table {
    let letters = Alphabet::letters(["a", "b"]);
    let step = |&(half, held): &(Option<usize>, Option<usize>), input: usize| match (half, held) {
        (_, None) => vec![(0, (half, Some(input)))],
        (None, Some(first)) => vec![(0, (Some(first | input), None))],
        (Some(half), Some(first)) => vec![([first, input][position(half)], (Some(half), None))],
    };
    Table::explore((&letters, &letters), [(None, None)], step).0
}

#[test]
fn the_oracle_lets_a_uniform_order_differ_from_word_to_word() {
    let tables = vec![reporter(|_| 0), reporter(|half| half)];
    let problem = Problem { ask: Ask::Equivalence, tables, assumption: None };
    assert!(problem.holds(2, Mode::Uniform.into()));
    assert_eq!(problem.first_failure(1, Mode::Uniform.into()), Some(4));
}

/// The subset construction against the definition itself: all pairs of traces of two rounds.
#[test]
fn the_oracle_agrees_with_listing_all_short_traces() {
    let mut compared = Share::default();
    for_cases(20, random::mutated_pair, |Case { problem, k, .. }| {
        let is_small = *k <= 2 && problem.tables.iter().all(|table| !table.has_choice());
        compared.count(is_small);
        if !is_small {
            return;
        }
        let obligation = problem.obligation(&problem.subjects()[0]);
        let (left, right) = (&obligation.source, &obligation.target);
        in_each_mode(|modes| {
            let fails_at = |&rounds: &usize| {
                let candidates = right.traces(rounds * k);
                left.traces(rounds * k).iter().any(|word| {
                    let matches = |other: &Vec<_>| {
                        crate::oracle::equivalent(left, [word, other], *k, modes) == [true; 2]
                    };
                    let matched = candidates.iter().any(matches);
                    assert_eq!(matched, reach(right, word, *k, modes).matched);
                    !matched
                })
            };
            let by_subsets = obligation.first_failure(*k, modes).filter(|&rounds| rounds <= 2);
            assert_eq!((1..=2).find(fails_at), by_subsets);
        });
    });
    compared.at_least(25, "cases small enough to list");
}
