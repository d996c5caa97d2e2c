//! A given round length: every verdict, and all that comes with it, agrees with the oracle.

use crate::case::holds;
use crate::random;
use crate::seeds::{
    Generator, Rng, Share, for_cases, in_each_mode, in_per_round_modes, in_some_modes, labelled,
};
use itertools::Itertools;
use roundsym::{Budget, Mode, Modes};

fn agrees_in_all_modes(count: u32, generator: Generator) {
    for_cases(count, generator, |case| {
        in_each_mode(|modes| case.audit(modes).verdict(&case.check(modes)));
    });
}

#[test]
fn pairs_with_reordered_rounds_are_decided_correctly() {
    agrees_in_all_modes(16, random::scrambled_pair);
}

#[test]
fn pairs_that_differ_in_one_edge_are_decided_correctly() {
    agrees_in_all_modes(16, random::mutated_pair);
}

#[test]
fn two_schedules_of_one_machine_are_decided_correctly() {
    agrees_in_all_modes(16, random::scheduled_pair);
}

#[test]
fn pairs_of_circuits_are_decided_correctly() {
    agrees_in_all_modes(12, random::replicated_pair);
}

#[test]
fn symmetry_with_many_start_states_is_decided_correctly() {
    agrees_in_all_modes(12, random::orbit_machine);
}

#[test]
fn symmetry_of_scheduled_machines_is_decided_correctly() {
    agrees_in_all_modes(10, random::scheduled_machine);
}

#[test]
fn symmetry_of_circuits_is_decided_correctly() {
    agrees_in_all_modes(10, random::replicated_machine);
}

#[test]
fn symmetry_with_id_buses_is_decided_correctly() {
    agrees_in_all_modes(10, random::id_machine);
}

#[test]
fn questions_from_every_reachable_state_are_decided_correctly() {
    agrees_in_all_modes(10, |rng| {
        let mut case = random::any(rng).assuming(None).starting_anywhere();
        // The rounds of the machine may begin anywhere now, so any length is as good a test.
        case.k = rng.usize(1..=2);
        case
    });
}

#[test]
fn long_rounds_are_decided_correctly() {
    let generator = |rng: &mut Rng| {
        let k = rng.usize(5..=9);
        random::scrambled_pair_at(rng, k)
    };
    for_cases(8, generator, |case| {
        in_per_round_modes(|modes| case.audit(modes).verdict(&case.check(modes)));
    });
}

#[test]
fn compare_fills_the_table_with_true_verdicts() {
    let mut implied = Share::default();
    for_cases(15, random::any, |case| {
        let cells = case.checker(Mode::Letter.into()).compare(&case.question(), case.k).unwrap();
        assert_eq!(cells.iter().map(|cell| cell.modes).collect_vec(), Modes::all());
        for cell in &cells {
            let basis = cell.implied_by.unwrap_or(cell.modes);
            labelled(format!("{} from {basis}", cell.modes), || {
                case.audit(basis).verdict(&cell.verdict);
                let follows = if holds(&cell.verdict) {
                    basis.implies(cell.modes)
                } else {
                    cell.modes.implies(basis)
                };
                assert!(follows, "it does not follow");
            });
            implied.count(cell.implied_by.is_some());
        }
    });
    implied.at_least(50, "cells implied by another");
}

#[test]
fn the_whole_answer_is_the_same_on_any_number_of_threads() {
    for_cases(6, random::any, |case| {
        in_some_modes(case, |modes| {
            let [one, two, four] = [1, 2, 4].map(|threads| {
                let mut budget = Budget::default();
                budget.threads = Some(threads);
                let verdict = case.checker(modes).budget(budget).check(&case.question(), case.k);
                format!("{:?}", verdict.unwrap())
            });
            assert_eq!(one, two);
            assert_eq!(one, four);
        });
    });
}
