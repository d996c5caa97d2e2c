//! `group` against a check of all n! permutations.

use crate::case::Case;
use crate::oracle::{Alphabet, Ask, Table, all_permutations, generated};
use crate::random;
use crate::seeds::{Rng, Share, for_cases, labelled};
use crate::text::Design;
use itertools::Itertools;
use roundsym::{Group, GroupShape, Mode, Modes, Permutation, Subject};

/// The permutations that a shape describes, if it describes any.
fn described(shape: &GroupShape, n: usize) -> Option<Vec<Permutation>> {
    let within = |sets: &[Vec<usize>]| {
        let swaps = sets.iter().flat_map(|set| set.windows(2));
        generated(&swaps.map(|pair| Permutation::from_cycles([pair]).unwrap()).collect_vec(), n)
    };
    match shape {
        GroupShape::Trivial => Some(within(&[])),
        GroupShape::All => Some(all_permutations(n)),
        GroupShape::Rotations(cycle) => {
            assert_eq!(cycle.cycles()[0].len(), n, "{cycle} is not a cycle through all");
            Some(generated(std::slice::from_ref(cycle), n))
        }
        GroupShape::Interchangeable(sets) => Some(within(sets)),
        _ => None,
    }
}

#[test]
fn the_group_under_an_interface_is_exact() {
    let symmetry = |rng: &mut Rng| loop {
        let case = random::with_interface(rng);
        if case.problem.tables.len() == 1 {
            break case.asking(Ask::Symmetry);
        }
    };
    for_cases(16, symmetry, |case| drop(audited_group(case, Mode::Letter.into())));
}

fn audited_group(case: &Case, modes: Modes) -> Group {
    let group = case.checker(modes).group(&case.machines()[0], case.k).unwrap().unwrap();
    let n = case.problem.tables[0].processes();
    let mut holding = all_permutations(n);
    holding.retain(|permutation| {
        let obligation = case.problem.obligation(&Subject::Permutation(permutation.clone()));
        obligation.first_failure(case.k, modes).is_none()
    });
    assert!(group.incomplete.is_none(), "{group:?}");
    assert_eq!(group.processes, (0..n).collect_vec());
    assert_eq!(generated(&group.generators, n), holding, "{group:?}");
    assert_eq!(group.order, holding.len().to_string());
    assert_eq!(group.vacuous, case.problem.is_vacuous(case.k));
    assert!(described(&group.shape, n).is_none_or(|members| members == holding), "{group:?}");
    match &group.counterexample {
        Some(counterexample) => case.audit(modes).counterexample(counterexample),
        None => assert_eq!(group.shape, GroupShape::All),
    }
    group
}

#[test]
fn the_group_of_a_random_machine_is_the_permutations_that_hold() {
    for_cases(
        8,
        |rng| random::machine(rng).asking(Ask::Symmetry),
        |case| {
            for mode in [Mode::Uniform, Mode::Letter, Mode::Signal] {
                labelled(mode, || audited_group(case, mode.into()));
            }
        },
    );
}

#[test]
fn random_subgroups_are_found_from_every_reachable_state() {
    let generator =
        |rng: &mut Rng| random::subgroup_machine(rng).assuming(None).starting_anywhere();
    for_cases(20, generator, |case| drop(audited_group(case, Mode::Letter.into())));
}

#[test]
fn random_subgroups_are_found() {
    let mut nameless = Share::default();
    for_cases(20, random::subgroup_machine, |case| {
        nameless.count(audited_group(case, Mode::Letter.into()).shape == GroupShape::Other);
    });
    nameless.at_least(20, "groups without a name");
}

/// Says whether the last two processes that it read are joined by an arc. Its group is that of the
/// graph.
fn graph_machine(n: usize, joined: fn(usize, usize) -> bool) -> Case {
    let inputs = Alphabet::letters((0..n).map(|process| format!("p{process}")));
    let step = |last: &Option<usize>, now: usize| {
        vec![(usize::from(last.is_some_and(|last| joined(last, now))), Some(now))]
    };
    let (table, _) = Table::explore((&inputs, &Alphabet::letters(["no", "yes"])), [None], step);
    Case::new(Ask::Symmetry, vec![Design::of_table(&mut Rng::with_seed(0), table)], 1)
}

#[test]
fn well_known_groups_have_their_order_and_name() {
    let check = |n: usize, joined: fn(usize, usize) -> bool, order: usize, shape: &str| {
        let group =
            labelled(shape, || audited_group(&graph_machine(n, joined), Mode::Letter.into()));
        assert_eq!(group.order, order.to_string());
        assert!(format!("{:?}", group.shape).starts_with(shape), "{group:?} is not {shape}");
    };
    check(5, |a, b| a < b, 1, "Trivial");
    check(5, |a, b| a == b, 120, "All");
    check(6, |a, b| (a + 1) % 6 == b, 6, "Rotations");
    check(5, |a, b| [2, 4, 3, 1, 0][a] == b, 5, "Rotations");
    check(5, |a, b| a % 2 < b % 2, 12, "Interchangeable");
    check(5, |a, _| a == 0, 24, "Interchangeable");
    // A hexagon, three pairs that may trade places, and a path.
    check(6, |a, b| (a + 1) % 6 == b || (b + 1) % 6 == a, 12, "Other");
    check(6, |a, b| a / 2 == b / 2, 48, "Other");
    check(5, |a, b| a.abs_diff(b) == 1, 2, "Other");
}

#[test]
fn groups_too_large_to_list_have_their_order() {
    let order = |n: usize, joined: fn(usize, usize) -> bool| {
        let case = graph_machine(n, joined);
        let group =
            case.checker(Mode::Letter.into()).group(&case.machines()[0], 1).unwrap().unwrap();
        assert!(group.incomplete.is_none(), "{group:?}");
        group.order
    };
    // The cube, the Petersen graph, a 12-gon, and three blocks of four.
    assert_eq!(order(8, |a, b| (a ^ b).count_ones() == 1), "48");
    const PAIRS: [u8; 10] = [3, 5, 6, 9, 10, 12, 17, 18, 20, 24];
    assert_eq!(order(10, |a, b| PAIRS[a] & PAIRS[b] == 0), "120");
    assert_eq!(order(12, |a, b| (a + 1) % 12 == b || (b + 1) % 12 == a), "24");
    assert_eq!(order(12, |a, b| a % 3 == b % 3), "82944");
}

/// With one start state, each member is proved without the set of reachable states.
#[test]
fn a_ring_has_its_rotations_and_reflections_from_every_reachable_state() {
    let ring = graph_machine(4, |a, b| a.abs_diff(b) % 2 == 1).starting_anywhere();
    assert_eq!(audited_group(&ring, Mode::Letter.into()).order, "8");
}
