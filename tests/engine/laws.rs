//! Laws of the theory, on the engine's answers alone. They reach round lengths that are too long
//! for the oracle.

use crate::case::holds;
use crate::oracle::{Ask, all_permutations};
use crate::random;
use crate::seeds::{Generator, Share, for_cases, in_some_modes};
use itertools::Itertools;
use roundsym::{Modes, Question};

#[test]
fn what_holds_in_a_mode_holds_in_every_looser_one() {
    for_cases(6, random::any, |case| {
        let verdicts = Modes::all().map(|modes| (modes, holds(&case.check(modes))));
        for ((strict, held), (loose, holds)) in verdicts.iter().cartesian_product(&verdicts) {
            assert!(!held || !strict.implies(*loose) || *holds, "{strict} holds but not {loose}");
        }
    });
}

#[test]
fn what_holds_at_k_holds_at_twice_k() {
    let mut held = Share::default();
    for_cases(6, random::any, |case| {
        in_some_modes(case, |modes| {
            let once = holds(&case.check(modes));
            let twice = || case.checker(modes).check(&case.question(), 2 * case.k).unwrap();
            assert!(!once || holds(&twice()));
            held.count(once);
        });
    });
    held.at_least(20, "queries that hold at k");
}

#[test]
fn two_generators_answer_for_all_permutations() {
    let generator: Generator = |rng| random::machine(rng).asking(Ask::Symmetry);
    for_cases(8, generator, |case| {
        let all = all_permutations(case.problem.tables[0].processes());
        let each = Question::symmetry_under(&case.machines()[0], all);
        in_some_modes(case, |modes| {
            let by_each = case.checker(modes).check(&each, case.k).unwrap();
            assert_eq!(holds(&case.check(modes)), holds(&by_each));
        });
    });
}

#[test]
fn without_an_assumption_symmetry_is_simulation_of_the_permuted_machine() {
    let generator: Generator = |rng| random::machine(rng).assuming(None);
    for_cases(8, generator, |case| {
        let machine = &case.machines()[0];
        let permutation = all_permutations(case.problem.tables[0].processes()).swap_remove(1);
        let permuted = machine.permuted(&permutation).unwrap();
        let simulation = Question::simulation(&permuted, machine);
        let symmetry = Question::symmetry_under(machine, vec![permutation]);
        in_some_modes(case, |modes| {
            let answer = |question| holds(&case.checker(modes).check(question, case.k).unwrap());
            assert_eq!(answer(&simulation), answer(&symmetry));
        });
    });
}
