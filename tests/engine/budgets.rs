//! A budget that runs out gives `unknown`, names its limit, and never turns into a verdict.

use crate::circuits::{Netlist, Wire};
use crate::families::machine;
use crate::random;
use crate::seeds::{Share, for_cases};
use itertools::Itertools;
use roundsym::{Budget, Checker, Limit, Machine, Mode, Question, Unknown, Verdict};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

fn budget(change: impl FnOnce(&mut Budget)) -> Budget {
    let mut budget = Budget::default();
    change(&mut budget);
    budget
}

fn unknown(verdict: Verdict) -> Unknown {
    match verdict {
        Verdict::Unknown(unknown) => unknown,
        known => panic!("{known:?}"),
    }
}

/// Port 0 is favoured only after 2^60 steps, so no method can refute it and none may prove it.
fn time_bomb() -> Machine {
    let mut net = Netlist::default();
    let requests = [0, 1].map(|port| net.input(format!("req[{port}]")));
    let bits = (0..60).map(|_| net.latch(false)).collect_vec();
    let mut carry = Wire::HIGH;
    for bit in bits {
        let sum = net.xor(bit, carry);
        net.drive(bit, sum);
        carry = net.and(bit, carry);
    }
    let favoured = net.or(requests[0], carry);
    net.outputs = vec![("gnt[0]".into(), favoured), ("gnt[1]".into(), requests[1])];
    Machine::from_bytes("time-bomb", &net.aiger(true)).unwrap()
}

/// What each kind of question says about the time bomb.
fn limits_reached(budget: Budget) -> Vec<Limit> {
    let (machine, checker) = (time_bomb(), Checker::new().budget(budget));
    let question = Question::symmetry(&machine);
    let mut verdicts =
        vec![checker.check(&question, 2).unwrap(), checker.least_k(&question).unwrap()];
    verdicts.extend(checker.compare(&question, 2).unwrap().into_iter().map(|cell| cell.verdict));
    let group = checker.group(&machine, 2).unwrap().map_or_else(Some, |group| {
        assert_eq!(group.order, "1");
        group.incomplete
    });
    let unknowns = verdicts.into_iter().map(unknown).chain([group.expect("an inexact group")]);
    unknowns.map(|unknown| unknown.limit).dedup().collect()
}

#[test]
fn a_timeout_ends_every_kind_of_question() {
    let budget = budget(|budget| budget.timeout = Some(Duration::from_millis(150)));
    assert_eq!(limits_reached(budget), [Limit::Time]);
}

#[test]
fn a_memory_cap_ends_every_kind_of_question() {
    assert_eq!(limits_reached(budget(|budget| budget.max_memory_mib = 1)), [Limit::Memory]);
}

#[test]
fn cancelling_from_another_thread_ends_every_kind_of_question() {
    let cancel = Arc::new(AtomicBool::new(false));
    let budget = budget(|budget| budget.cancel = Some(cancel.clone()));
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(100));
        cancel.store(true, Ordering::Relaxed);
    });
    assert_eq!(limits_reached(budget), [Limit::Cancelled]);
}

#[test]
fn a_question_that_is_cut_off_at_any_moment_is_unknown_or_right() {
    let mut cut_off = Share::default();
    for_cases(30, random::any, |case| {
        for (micros, mode) in
            [0, 200, 700, 2000].into_iter().cartesian_product([Mode::Uniform, Mode::Letter])
        {
            let budget = budget(|budget| budget.timeout = Some(Duration::from_micros(micros)));
            let checker = case.checker(mode.into()).budget(budget);
            let verdict = checker.check(&case.question(), case.k).unwrap();
            cut_off.count(matches!(verdict, Verdict::Unknown(_)));
            let audit = case.audit(mode.into());
            match verdict {
                Verdict::Unknown(unknown) => assert_eq!(unknown.limit, Limit::Time, "{unknown:?}"),
                Verdict::Holds(proof) => audit.proof(&proof),
                // There may have been no time to explain it.
                Verdict::Fails(found) => audit.unmatched(&found.subject, &found.trace),
            }
        }
    });
    cut_off.at_least(5, "queries cut off");
}

#[test]
fn a_search_that_reaches_max_k_says_how_far_it_got() {
    let longest = Arc::new(AtomicUsize::new(0));
    let seen = longest.clone();
    let checker = Checker::new().budget(budget(|budget| budget.max_k = Some(6)));
    let checker = checker.on_progress(move |progress| {
        seen.fetch_max(progress.k.unwrap_or(0), Ordering::Relaxed);
    });
    let unknown = unknown(checker.least_k(&Question::symmetry(&machine("tdma", 7))).unwrap());
    assert_eq!((unknown.limit, unknown.fails_up_to), (Limit::MaxK, Some(6)));
    assert_eq!(longest.load(Ordering::Relaxed), 6);
}

#[test]
fn a_round_length_out_of_range_is_an_error() {
    let machine = machine("tdma", 3);
    for k in [0, 65_537, usize::MAX] {
        let error = Checker::new().check(&Question::symmetry(&machine), k).unwrap_err();
        assert_eq!(error.kind(), roundsym::ErrorKind::Usage);
    }
}
