//! The circuit families: their stated verdicts are true, and the engine finds them at sizes that the
//! oracle cannot reach.

use crate::case::{Case, holds};
use crate::circuits::{FAMILIES, Family};
use crate::oracle::Ask;
use crate::seeds::{in_each_mode, labelled};
use crate::text::Design;
use roundsym::{Checker, GroupShape, LoadOptions, Machine, Mode, Modes, Question, Start, Verdict};

pub fn machine(name: &str, n: usize) -> Machine {
    Machine::from_bytes(name, &Family::named(name).netlist(n).aiger(true)).unwrap()
}

fn for_families(mut property: impl FnMut(&Family)) {
    for family in FAMILIES {
        labelled(family.name, || property(family));
    }
}

/// A reordering that is reported must serve from every state, not only from the one after reset.
#[test]
fn from_every_reachable_state_the_oracle_confirms_each_rotation() {
    let rotation = Ask::SymmetryUnder(vec!["(0 1 2)".parse().unwrap()]);
    for name in ["tdma", "lfsr", "scattered", "drifting", "registered", "rotating", "matrix"] {
        let design = Design::of_netlist(&Family::named(name).netlist(3));
        let case = Case::new(rotation.clone(), vec![design], 3).starting_anywhere();
        labelled(name, || {
            case.audit(Mode::Letter.into()).verdict(&case.check(Mode::Letter.into()))
        });
    }
}

#[test]
fn at_three_ports_the_oracle_confirms_the_stated_verdicts_and_the_engine() {
    for_families(|family| {
        let case = Case::new(Ask::Symmetry, vec![Design::of_netlist(&family.netlist(3))], 3);
        in_each_mode(|modes| {
            let verdict = case.check(modes);
            case.audit(modes).verdict(&verdict);
            assert_eq!(holds(&verdict), family.holds(modes));
        });
    });
}

fn assert_stated_verdicts(n: usize, modes: &[Modes]) {
    for_families(|family| {
        let machine = machine(family.name, n);
        for &modes in modes {
            let verdict =
                Checker::new().modes(modes).check(&Question::symmetry(&machine), n).unwrap();
            labelled(modes, || assert_eq!(holds(&verdict), family.holds(modes), "{verdict:?}"));
        }
    });
}

#[test]
fn at_five_ports_every_mode_has_its_stated_verdict() {
    assert_stated_verdicts(5, &Modes::all());
}

#[test]
fn at_eleven_ports_letter_mode_has_its_stated_verdict() {
    assert_stated_verdicts(11, &[Mode::Letter.into()]);
}

#[test]
fn the_reported_reordering_follows_the_slots() {
    let n = 13;
    let (machine, slots) = (machine("crossed", n), Family::named("crossed").slots(n));
    let verdict = Checker::new().check(&Question::symmetry(&machine), n).unwrap();
    let Verdict::Holds(proof) = verdict else { panic!("{verdict:?}") };
    assert_eq!(proof.checks.len(), 2);
    for check in proof.checks {
        let roundsym::Subject::Permutation(permutation) = check.subject else { panic!() };
        let reordering = check.reordering.expect("one reordering serves");
        for (order, slots) in [reordering.input, reordering.output.unwrap()].iter().zip(&slots) {
            assert!((0..n).all(|port| order[slots[permutation.image(port)]] == slots[port]));
        }
    }
}

#[test]
fn the_least_k_of_a_slotted_arbiter_is_its_number_of_ports() {
    for name in ["tdma", "lfsr", "scattered", "crossed", "elevator"] {
        let verdict = Checker::new().least_k(&Question::symmetry(&machine(name, 7))).unwrap();
        assert!(matches!(&verdict, Verdict::Holds(proof) if proof.k == 7), "{name}: {verdict:?}");
    }
}

#[test]
fn no_k_hides_the_bias_of_a_priority_arbiter() {
    for name in ["rotating", "matrix", "paired"] {
        let verdict = Checker::new().least_k(&Question::symmetry(&machine(name, 6))).unwrap();
        assert!(
            matches!(&verdict, Verdict::Fails(found) if found.family.is_some()),
            "{name}: {verdict:?}"
        );
    }
}

#[test]
fn the_families_have_their_groups() {
    let group = |name: &str, n: usize, k: usize, start: Start| {
        let mut options = LoadOptions::default();
        options.start = start;
        let machine = machine(name, n).configured(&options).unwrap();
        let group = Checker::new().group(&machine, k).unwrap().unwrap();
        assert!(group.incomplete.is_none(), "{name}: {group:?}");
        (group.order, group.shape)
    };
    let rotation = "(0 1 2 3 4 5 6)".parse().unwrap();
    assert_eq!(
        group("rotating", 7, 1, Start::Reachable),
        ("7".into(), GroupShape::Rotations(rotation))
    );
    assert_eq!(group("rotating", 7, 1, Start::Reset), ("1".into(), GroupShape::Trivial));
    assert_eq!(group("matrix", 5, 1, Start::Reachable), ("120".into(), GroupShape::All));
    assert_eq!(group("paired", 6, 6, Start::Reset), ("48".into(), GroupShape::Other));
    let all_but_last = GroupShape::Interchangeable(vec![vec![0, 1, 2, 3]]);
    assert_eq!(group("registered", 5, 5, Start::Reset), ("24".into(), all_but_last));
}
