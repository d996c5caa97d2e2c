//! Each method on its own, so that a quick one cannot hide a wrong slow one, nor the reverse. Random
//! cases come first, then machines built to spring one trap each. Races within a method are
//! cross-checked: every racer runs to its end, and all must agree.

use crate::case::{Case, holds};
use crate::circuits::{FAMILIES, Family, Netlist, Wire};
use crate::families::machine;
use crate::oracle::{Alphabet, Ask, Table};
use crate::random;
use crate::seeds::{Generator, Rng, Share, for_cases, in_each_mode, in_some_modes, labelled};
use crate::text::Design;
use itertools::Itertools;
use roundsym::{Checker, Limit, Method, MethodName, Mode, Modes, Proof, Question, Verdict};

fn may_give_up(method: MethodName, modes: Modes) -> bool {
    match method.as_str() {
        "reorderings" => false,
        "counters" => !Modes::from(Mode::Letter).implies(modes),
        _ => true,
    }
}

fn gave_up(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Unknown(u) if u.limit == Limit::Method && !u.reason.starts_with("internal"))
}

/// Audits the answer of each method, and says which gave one.
fn audit_methods(case: &Case, modes: Modes) -> Vec<bool> {
    let audit = |method: MethodName| {
        // It could only exhaust its words, which takes longer than all other methods together.
        if method.as_str() == "random" && case.problem.holds(case.k, modes) {
            return false;
        }
        let checker = case.checker(modes).method(method).cross_checking();
        let verdict = checker.check(&case.question(), case.k).unwrap();
        let answered = !gave_up(&verdict) || !may_give_up(method, modes);
        if answered {
            case.audit(modes).verdict(&verdict);
        }
        answered
    };
    MethodName::all().map(|method| labelled(method, || audit(method))).collect()
}

fn methods_agree(count: u32, generator: Generator) {
    let mut shares = MethodName::all().map(|_| Share::default()).collect_vec();
    for_cases(count, generator, |case| {
        in_some_modes(case, |modes| {
            let answered = audit_methods(case, modes);
            shares.iter_mut().zip(answered).for_each(|(share, hit)| share.count(hit));
        });
    });
    for (method, share) in MethodName::all().zip(shares) {
        share.at_least(10, &format!("queries answered by {method}"));
    }
}

#[test]
fn each_method_is_right_on_random_pairs() {
    methods_agree(16, random::pair);
}

#[test]
fn each_method_is_right_on_random_machines() {
    methods_agree(6, random::machine);
}

/// Few states and long rounds, for which explicit counts are solved as flows.
#[test]
fn flows_agree_with_the_oracle_and_with_counting_down() {
    let generator = |rng: &mut Rng| {
        let mut case = random::narrow_pair(rng);
        case.k = rng.usize(4..=9);
        case
    };
    for_cases(40, generator, |case| {
        let modes = Mode::Letter.into();
        let checker = case.checker(modes).method("explicit".parse().unwrap()).cross_checking();
        case.audit(modes).verdict(&checker.check(&case.question(), case.k).unwrap());
    });
}

#[test]
fn on_the_families_all_racers_that_answer_agree() {
    for (family, mode) in FAMILIES.iter().zip([Mode::Letter, Mode::Signal].into_iter().cycle()) {
        let (machine, checker) =
            (machine(family.name, 4), Checker::new().modes(mode).cross_checking());
        let verdict = checker.check(&Question::symmetry(&machine), 4).unwrap();
        assert_eq!(holds(&verdict), family.holds(mode.into()), "{}, {mode}", family.name);
    }
}

#[test]
fn every_way_to_a_proof_is_taken() {
    use Method::{Counters, FixedReordering, ReorderingByState, SetOfReorderings};
    for (name, k, mode, method, expected) in [
        ("tdma", 3, Mode::Uniform, "strategy", FixedReordering),
        // Step for step, which is proved at k = 1.
        ("constrained", 3, Mode::Letter, "strategy", FixedReordering),
        ("elevator", 3, Mode::Letter, "strategy", ReorderingByState),
        ("paired", 3, Mode::Signal, "counters", Counters),
        ("elevator", 3, Mode::Letter, "counters", Counters),
        ("paired", 3, Mode::Signal, "explicit", Counters),
        ("paired", 3, Mode::Signal, "reorderings", Counters),
        ("elevator", 3, Mode::Letter, "reorderings", SetOfReorderings),
        ("constrained", 1, Mode::Letter, "reorderings", FixedReordering),
    ] {
        let case =
            Case::new(Ask::Symmetry, vec![Design::of_netlist(&Family::named(name).netlist(3))], k);
        let checker = case.checker(mode.into()).method(method.parse().unwrap());
        let verdict = checker.check(&case.question(), k).unwrap();
        case.audit(mode.into()).verdict(&verdict);
        let is_taken = |proof: &Proof| proof.checks.iter().any(|check| check.method == expected);
        assert!(
            matches!(&verdict, Verdict::Holds(proof) if is_taken(proof)),
            "{name}: {verdict:?}"
        );
    }
}

/// Every method, and their race, must be right in every mode; and the case must fail in `failing`.
fn assert_trap_is_avoided(case: &Case, failing: Mode) {
    assert!(!case.problem.holds(case.k, failing.into()), "it is no trap");
    in_each_mode(|modes| {
        audit_methods(case, modes);
        case.audit(modes).verdict(&case.check(modes));
    });
}

#[test]
fn a_uniform_order_may_follow_the_start_state_but_not_later_ones() {
    let mut elevator = Family::named("elevator").netlist(3);
    let direction = elevator.latches.last_mut().unwrap();
    direction.reset = None;
    let rotation = Ask::SymmetryUnder(vec!["(0 1 2)".parse().unwrap()]);
    assert_trap_is_avoided(
        &Case::new(rotation, vec![Design::of_netlist(&elevator)], 3),
        Mode::Uniform,
    );
}

/// On a clock, each state writes its own number for ever.
fn constants(outputs: &Alphabet, states: usize, starts: &[usize]) -> Design {
    let clock = Alphabet::letters(["tick"]);
    let (table, _) = Table::explore((&clock, outputs), 0..states, |&state, _| vec![(state, state)]);
    Design::of_table(&mut Rng::with_seed(0), Table { starts: starts.to_vec(), ..table })
}

#[test]
fn the_right_machine_may_not_borrow_a_start_state_of_the_left() {
    let outputs = Alphabet::signals(["u", "v"]);
    let designs = vec![constants(&outputs, 4, &[0, 1, 2, 3]), constants(&outputs, 4, &[0, 1, 2])];
    assert_trap_is_avoided(&Case::new(Ask::Simulation, designs, 2), Mode::Signal);
}

#[test]
fn a_letter_that_only_the_right_machine_writes_stands_for_no_other() {
    let outputs = Alphabet::signals(["u", "v", "w"]);
    let designs = vec![constants(&outputs, 8, &[0]), constants(&outputs, 8, &[5])];
    assert_trap_is_avoided(&Case::new(Ask::Simulation, designs, 2), Mode::Signal);
}

/// Copies `x` to `u`, unless `flip` is high.
fn copier(flip: impl FnOnce(&mut Netlist, Wire) -> Wire) -> Design {
    let mut net = Netlist::default();
    let input = net.input("x");
    let flip = flip(&mut net, input);
    let output = net.xor(input, flip);
    net.outputs.push(("u".into(), output));
    Design::of_netlist(&net)
}

#[test]
fn one_bad_start_state_among_many_is_not_missed() {
    for secret in 0..16 {
        let flawed = copier(|net, _| {
            let key = [(); 4].map(|()| net.latch(None));
            net.spells(&key, secret)
        });
        let case = Case::new(Ask::Simulation, vec![flawed, copier(|_, _| Wire::LOW)], 2);
        labelled(secret, || audit_methods(&case, Mode::Letter.into()));
    }
}

#[test]
fn a_state_behind_a_forbidden_step_is_not_reachable() {
    let [left, right] = [true, false].map(|flips_at_first| {
        copier(|net, input| {
            let flips = net.latch(flips_at_first);
            let next = net.or(flips, input);
            net.drive(flips, next);
            net.constraints.push(!input);
            flips
        })
    });
    let case = Case::new(Ask::Simulation, vec![left, right], 1).starting_anywhere();
    assert_trap_is_avoided(&case, Mode::Signal);
}

/// Its signals can all be matched, and its letters are too many to count.
#[test]
fn counting_signals_does_not_prove_letter_mode() {
    let paired = machine("paired", 8);
    for method in ["counters", "explicit", "strategy"] {
        let verdict = Checker::new()
            .method(method.parse().unwrap())
            .check(&Question::symmetry(&paired), 8)
            .unwrap();
        assert!(gave_up(&verdict) || !holds(&verdict), "{method}: {verdict:?}");
    }
}
