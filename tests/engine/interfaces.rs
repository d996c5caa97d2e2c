//! `--always`, `--valid` and `--strict` against the oracle.

use crate::case::holds;
use crate::random;
use crate::seeds::{Share, for_cases, in_some_modes};
use roundsym::{Limit, Mode, Verdict};

#[test]
fn questions_under_an_interface_are_decided_correctly() {
    let mut holding = Share::default();
    for_cases(60, random::with_interface, |case| {
        in_some_modes(case, |modes| {
            let verdict = case.check(modes);
            case.audit(modes).verdict(&verdict);
            holding.count(holds(&verdict));
        });
    });
    holding.at_least(15, "questions that hold");
}

#[test]
fn a_state_without_a_step_is_noted_and_a_vacuous_proof_is_not_strict() {
    let mut stuck = Share::default();
    for_cases(80, random::with_interface, |case| {
        for (machine, table) in case.machines().iter().zip(&case.problem.tables) {
            let is_noted = machine
                .notes()
                .iter()
                .any(|note| note.contains("allowed step") || note.contains("no step"));
            let is_stuck = table.edges.iter().any(Vec::is_empty);
            assert_eq!(
                is_noted,
                is_stuck && case.options.always.len() + case.options.within.len() > 0
            );
            stuck.count(is_noted);
        }
        let verdict =
            case.checker(Mode::Letter.into()).strict(true).check(&case.question(), case.k);
        let is_objected =
            matches!(verdict.unwrap(), Verdict::Unknown(unknown) if unknown.limit == Limit::Strict);
        let is_stuck =
            case.problem.tables.iter().any(|table| table.edges.iter().any(Vec::is_empty));
        let misses_a_deadline =
            is_stuck && !case.options.within.is_empty() && holds(&case.check(Mode::Letter.into()));
        assert_eq!(is_objected, case.problem.is_vacuous(case.k) || misses_a_deadline);
    });
    stuck.at_least(5, "machines with a dead end");
}
