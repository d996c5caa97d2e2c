//! Multiplexers with a payload, from every reachable state: with one or two bits against the oracle,
//! and at real widths against what is known by construction.

use crate::case::{Case, assert_is_certified, holds};
use crate::circuits::streams::{Quirk, buffered, masked, packets, pointer};
use crate::circuits::{Netlist, Wire};
use crate::oracle::Ask;
use crate::seeds::{Rng, Share, for_cases, labelled};
use crate::text::Design;
use itertools::Itertools;
use roundsym::{
    Checker, Letter, LoadOptions, Machine, Mode, Permutation, Question, Start, Verdict,
};

/// Two ports take turns, and each of two payload bits passes the same random logic and latches. One
/// bit may differ from the other in one place, which may or may not favour a port.
fn sliced(rng: &mut Rng, logic: u64) -> Netlist {
    let (shape, mut net) = (&mut Rng::with_seed(logic), Netlist::default());
    let requests = [0, 1].map(|port| net.input(format!("req[{port}]")));
    let turn = net.latch(false);
    let second = net.mux(requests[0], turn, Wire::HIGH);
    let second = net.and(second, requests[1]);
    let grants = [net.and(requests[0], !second), second];
    let anyone = net.any(grants);
    let next = net.mux(anyone, grants[0], turn);
    net.drive(turn, next);
    net.outputs.extend([0, 1].map(|port| (format!("gnt[{port}]"), grants[port])));

    let [is_registered, is_masked, is_constrained] = [(); 3].map(|()| shape.bool());
    let usual_reset = shape.choice([Some(false), Some(true), None]).unwrap();
    let (oddity, odd_port) = (rng.usize(..10), rng.usize(..2));
    let mut first_bits = requests;
    for (name, oddity) in [("a", 0), ("b", oddity)] {
        let mut data = [0, 1].map(|port| net.input(format!("{name}[{port}]")));
        for port in (0..2).filter(|&port| is_constrained != (oddity == 1 && port == odd_port)) {
            let is_quiet = net.or(requests[port], !data[port]);
            net.constraints.push(is_quiet);
        }
        match oddity {
            2 => data[odd_port] = !data[odd_port],
            3 => data[odd_port] = net.and(data[odd_port], first_bits[odd_port]),
            4 => data = [0, 1].map(|port| net.xor(data[port], first_bits[port])),
            _ => {}
        }
        first_bits = data;
        let chosen = [0, 1].map(|port| net.and(data[port], grants[port]));
        let mut bit = if oddity == 5 { net.mux(second, data[1], data[0]) } else { net.any(chosen) };
        if is_registered {
            let latch =
                net.latch(if oddity == 6 { Some(usual_reset != Some(true)) } else { usual_reset });
            let next = net.mux(anyone, bit, latch);
            net.drive(latch, next);
            bit = latch;
        }
        let shown = if is_masked { net.and(bit, anyone) } else { bit };
        net.outputs.push((format!("out_{name}"), shown));
    }
    net
}

fn sliced_case(rng: &mut Rng) -> Case {
    let (ask, machines) = if rng.bool() { (Ask::Simulation, 2) } else { (Ask::Symmetry, 1) };
    let (is_from_reset, logic) = (rng.usize(..4) == 3, rng.u64(..));
    let designs = (0..machines).map(|_| Design::of_netlist(&sliced(rng, logic))).collect();
    let case = Case::new(ask, designs, 1);
    if is_from_reset { case } else { case.starting_anywhere() }
}

fn audit(case: &Case) -> bool {
    let modes = Mode::Letter.into();
    let checker = case.checker(modes).cross_checking();
    let verdict = checker.check(&case.question(), case.k).unwrap();
    case.audit(modes).verdict(&verdict);
    assert_is_certified(&checker, &case.question(), &verdict);
    holds(&verdict)
}

#[test]
fn a_payload_bit_that_differs_from_the_others_is_not_taken_for_a_copy() {
    let (mut holding, mut failing) = (Share::default(), Share::default());
    for_cases(80, sliced_case, |case| {
        let holds = audit(case);
        holding.count(holds);
        failing.count(!holds);
    });
    holding.at_least(25, "cases that hold");
    failing.at_least(25, "cases that fail");
}

#[test]
fn the_oracle_confirms_what_each_quirk_does() {
    for quirk in Quirk::ALL {
        for (name, net) in [("packets", packets(2, 2, quirk)), ("buffered", buffered(2, 1, quirk))]
        {
            let case = Case::new(Ask::Symmetry, vec![Design::of_netlist(&net)], 1);
            let holds = labelled(format!("{name}, {quirk:?}"), || audit(&case.starting_anywhere()));
            assert_eq!(holds, quirk.keeps_rotation(), "{name}, {quirk:?}");
        }
    }
}

fn from_anywhere(net: &Netlist) -> Machine {
    let mut options = LoadOptions::default();
    options.start = Start::Reachable;
    Machine::from_bytes("wide", &net.aiger(true)).unwrap().configured(&options).unwrap()
}

fn rotation(machine: &Machine) -> Question<'_> {
    let cycle = Permutation::from_cycles([machine.processes().unwrap()]).unwrap();
    Question::symmetry_under(machine, vec![cycle])
}

#[test]
fn each_quirk_does_the_same_to_a_wide_payload() {
    for quirk in Quirk::ALL {
        for (name, net) in
            [("packets", packets(3, 40, quirk)), ("buffered", buffered(3, 40, quirk))]
        {
            labelled(format!("{name}, {quirk:?}"), || {
                let machine = from_anywhere(&net);
                let verdict = Checker::new().check(&rotation(&machine), 1).unwrap();
                assert_eq!(holds(&verdict), quirk.keeps_rotation());
                assert_eq!(
                    assert_is_certified(&Checker::new(), &rotation(&machine), &verdict),
                    holds(&verdict)
                );
            });
        }
    }
}

#[test]
fn a_fault_in_the_control_is_shown_without_payload() {
    let machine = from_anywhere(&buffered(4, 64, Quirk::None));
    let verdict = Checker::new().check(&Question::symmetry(&machine), 1).unwrap();
    let Verdict::Fails(found) = verdict else { panic!("{verdict:?}") };
    let has_payload = |letter: &Letter| letter.to_string().contains("data");
    assert!(!found.trace.input.iter().any(has_payload) && found.instead.is_some(), "{found:?}");
}

#[test]
fn a_round_robin_has_its_rotations_and_nothing_else() {
    let nets = [pointer(8), masked(8), packets(8, 16, Quirk::None), buffered(8, 16, Quirk::Quiet)];
    let order = |net: &Netlist| {
        let group = Checker::new().group(&from_anywhere(net), 1).unwrap().unwrap();
        (group.order, group.incomplete.is_none())
    };
    assert_eq!(nets.iter().map(order).collect_vec(), vec![("8".to_owned(), true); 4]);
}

/// Shows its first or its second input for ever, as a key of three steps decides at the start.
fn combination(shown_at_first: usize) -> Netlist {
    let mut net = Netlist::default();
    let inputs = [0, 1].map(|port| net.input(format!("x[{port}]")));
    let key = ('a'..='x').map(|name| net.input(format!("key_{name}"))).collect_vec();
    let mut is_open = Wire::HIGH;
    for code in [0x5a_5a5a, 0xc3_0f96, 0x12_3456] {
        let (fits, latch) = (net.spells(&key, code), net.latch(false));
        let next = net.and(is_open, fits);
        net.drive(latch, next);
        is_open = latch;
    }
    let is_turned = net.latch(false);
    let next = net.xor(is_turned, is_open);
    net.drive(is_turned, next);
    let shown = net.mux(is_turned, inputs[1 - shown_at_first], inputs[shown_at_first]);
    net.outputs.push(("shown".into(), shown));
    net
}

#[test]
fn a_matching_state_that_no_simulation_meets_is_found_and_shown_to_be_reachable() {
    let [left, right] = [0, 1].map(|shown| from_anywhere(&combination(shown)));
    let question = Question::simulation(&left, &right);
    let verdict = Checker::new().check(&question, 1).unwrap();
    assert!(assert_is_certified(&Checker::new(), &question, &verdict), "{verdict:?}");
}
