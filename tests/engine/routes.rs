//! Each route of the engine on its own, so that a shortcut cannot hide a wrong slow path, nor the
//! reverse. Random cases come first, then machines built to spring one trap each.

use crate::case::{Case, holds};
use crate::circuits::{Family, Netlist, Wire};
use crate::families::machine;
use crate::oracle::{Alphabet, Ask, Table};
use crate::random;
use crate::seeds::{Generator, Share, for_cases, in_each_mode, in_some_modes, labelled};
use crate::text::Design;
use fastrand::Rng;
use roundsym::{Checker, Limit, Mode, Modes, Question, Route, Verdict};

fn may_give_up(route: Route, modes: Modes) -> bool {
    match route {
        Route::OrderSets | Route::Subsets => false,
        Route::Counters | Route::InterleavedCounters => !Modes::from(Mode::Letter).implies(modes),
        _ => true,
    }
}

fn gave_up(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Unknown(u) if u.limit == Limit::Method && !u.reason.starts_with("internal"))
}

/// Audits the answer of each route, and says which gave one.
fn audit_routes(case: &Case, modes: Modes) -> [bool; Route::ALL.len()] {
    Route::ALL.map(|route| {
        // It could only exhaust its words, which takes longer than all other routes together.
        if route == Route::Hunt && case.problem.holds(case.k, modes) {
            return false;
        }
        labelled(format!("{route:?}"), || {
            let verdict = case.checker(modes).route(route).check(&case.question(), case.k).unwrap();
            let answered = !gave_up(&verdict) || !may_give_up(route, modes);
            if answered {
                case.audit(modes).verdict(&verdict);
            }
            answered
        })
    })
}

fn routes_agree(count: u64, generator: Generator) {
    let (mut shares, mut turn) = (Route::ALL.map(|_| Share::default()), 0);
    for_cases(count, generator, |case| {
        in_some_modes(&mut turn, |modes| {
            shares
                .iter_mut()
                .zip(audit_routes(case, modes))
                .for_each(|(share, hit)| share.count(hit));
        });
    });
    for (route, share) in Route::ALL.iter().zip(shares) {
        share.at_least(10, &format!("queries answered by {route:?}"));
    }
}

#[test]
fn each_route_is_right_on_random_pairs() {
    routes_agree(16, random::pair);
}

#[test]
fn each_route_is_right_on_random_machines() {
    routes_agree(6, random::machine);
}

/// Every route, and their race, must be right in every mode; and the case must fail in `failing`.
fn assert_trap_is_avoided(case: &Case, failing: Mode) {
    assert!(!case.problem.holds(case.k, failing.into()), "it is no trap");
    in_each_mode(|modes| {
        audit_routes(case, modes);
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
        labelled(secret, || audit_routes(&case, Mode::Letter.into()));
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
    for route in [Route::Counters, Route::Explicit, Route::Strategy] {
        let verdict = Checker::new().route(route).check(&Question::symmetry(&paired), 8).unwrap();
        assert!(gave_up(&verdict) || !holds(&verdict), "{route:?}: {verdict:?}");
    }
}
