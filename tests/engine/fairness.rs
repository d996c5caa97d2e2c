//! The figures of `fair` against the oracle.

use crate::case::Case;
use crate::oracle::{Arbiter, Guard, Table};
use crate::random;
use crate::seeds::{Rng, Share, for_cases, labelled};
use itertools::Itertools;
use roundsym::{Amount, EndlessWait, Fairness, FairnessQuestion, Figure, Machine, Mode, Start};
use std::hash::BuildHasher;

/// Random guards for a case, perhaps from every reachable state.
struct Posed<'c> {
    case: &'c Case,
    question: FairnessQuestion,
    starts_anywhere: bool,
    /// Makes a small design take the paths of a large one.
    cross_checks: bool,
    oracle: Arbiter,
    rng: Rng,
}

impl<'c> Posed<'c> {
    fn new(case: &'c Case) -> Self {
        Self::with(case, |_, _| Vec::new())
    }

    fn with(case: &'c Case, promises: impl Fn(&mut Rng, &Table) -> Vec<Guard>) -> Self {
        let mut rng = Rng::with_seed(rustc_hash::FxBuildHasher.hash_one(&case.texts));
        let [request, grant] = random::handshake(&mut rng, &case.problem.tables[0]);
        let promises = promises(&mut Rng::with_seed(rng.u64(..)), &case.problem.tables[0]);
        let mut oracle = Arbiter::new(&case.problem.tables[0], &request, &grant, &promises);
        let mut question = FairnessQuestion::new(request.to_string(), grant.to_string());
        question.eventually = promises.iter().map(Guard::to_string).collect();
        // With a `past`, one word could be marked in two ways from two start states.
        let starts_anywhere = rng.usize(..4) == 0
            && ![&request, &grant].into_iter().chain(&promises).any(Guard::reads_earlier_steps);
        if starts_anywhere {
            oracle.table = oracle.table.starting_anywhere();
        }
        if let Some(assumption) = &case.problem.assumption {
            oracle.table = oracle.table.assuming(assumption);
        }
        Self { case, question, starts_anywhere, cross_checks: false, oracle, rng }
    }

    fn machine(&self) -> Machine {
        let mut options = self.case.options.clone();
        options.start = if self.starts_anywhere { Start::Reachable } else { Start::Reset };
        self.case.machines()[0].rewired(&options).unwrap()
    }

    /// `None` if no port can ask, as the oracle has to confirm.
    fn answer(&self) -> Option<Fairness> {
        let machine = self.machine();
        let checker = self.case.checker(Mode::Letter.into());
        let checker = if self.cross_checks { checker.cross_checking() } else { checker };
        let answer = checker.fairness(&machine, &self.question);
        let is_chosen =
            |port: &usize| self.question.ports.is_empty() || self.question.ports.contains(port);
        assert_eq!(
            answer.is_ok(),
            (0..self.oracle.ports).filter(is_chosen).any(|port| self.oracle.can_ask(port)),
            "{answer:?}"
        );
        answer.ok()
    }
}

#[test]
fn every_figure_is_exact_and_attained_with_and_without_the_orbit_shortcut() {
    let [mut bounded, mut starving, mut silent, mut several, mut alike] =
        [(); 5].map(|()| Share::default());
    for_cases(160, random::arbiter, |case| {
        let mut posed = Posed::new(case);
        for (by_orbits, cross_checks) in [(true, false), (false, false), (false, true)] {
            (posed.question.by_orbits, posed.cross_checks) = (Some(by_orbits), cross_checks);
            let Some(fairness) = posed.answer() else { return };
            labelled(format!("{:?}", posed.question), || audit(&fairness, &posed.oracle));
            starving.count(fairness.ports.iter().any(|port| port.starves()));
            bounded.count(
                fairness.worst.iter().any(|worst| matches!(worst.amount, Amount::Count(2..))),
            );
            silent.count(fairness.ports.iter().any(|port| !port.can_ask));
            alike.count(fairness.ports.iter().map(|port| &port.measures).all_equal());
        }
        several.count(posed.oracle.grants_several());
    });
    bounded.at_least(15, "cases with a bound of 2 or more");
    starving.at_least(20, "cases that starve a port");
    silent.at_least(3, "cases with a port that never asks");
    several.at_least(20, "cases with several grants in a step");
    alike.at_least(20, "cases in which all ports have the same figures");
}

fn audit(fairness: &Fairness, oracle: &Arbiter) {
    assert!(fairness.incomplete.is_none(), "{:?}", fairness.incomplete);
    assert_eq!(fairness.ports.len(), oracle.ports);
    for figure in Figure::ALL {
        let expected = (0..oracle.ports).map(|port| oracle.figure(figure, port)).collect_vec();
        let measures = fairness
            .ports
            .iter()
            .map(|port| port.measure(figure).filter(|measure| measure.is_exact).unwrap().amount);
        assert_eq!(measures.collect_vec(), expected, "{figure}");
        let most = expected.iter().copied().max_by(|a, b| a.severity(*b)).unwrap();
        match fairness.worst.iter().find(|worst| worst.figure == figure) {
            Some(worst) => {
                assert_eq!((worst.amount, expected[worst.port]), (most, most));
                oracle.audit(worst);
            }
            None => assert_eq!(most, Amount::NoCycle),
        }
    }
    for port in &fairness.ports {
        assert_eq!(port.can_ask, oracle.can_ask(port.port));
        assert_eq!(port.is_locked_out, Some(oracle.is_locked_out(port.port)));
        let is_explained = port.endless_wait.is_some() || port.is_locked_out == Some(true);
        assert!(is_explained || oracle.figure(Figure::Wait, port.port) != Amount::Unbounded);
        assert!(
            port.endless_wait
                .iter()
                .all(|cause| (*cause == EndlessWait::Overtaken) == port.starves())
        );
    }
    assert_eq!(
        fairness.lock_out.is_some(),
        (0..oracle.ports).any(|port| oracle.is_locked_out(port))
    );
    fairness.lock_out.iter().for_each(|worst| oracle.audit_lock_out(worst));
    fairness.unkept.iter().for_each(|unkept| oracle.audit_unkept(&unkept.trace));
}

#[test]
fn under_promises_every_figure_is_exact_and_each_loop_keeps_them() {
    let [mut finite, mut unbounded, mut locked, mut unkept, mut pumped] =
        [(); 5].map(|()| Share::default());
    for_cases(200, random::arbiter, |case| {
        let mut posed = Posed::with(case, random::promises);
        for (by_orbits, cross_checks) in [(true, false), (false, true)] {
            (posed.question.by_orbits, posed.cross_checks) = (Some(by_orbits), cross_checks);
            let Some(fairness) = posed.answer() else { return };
            labelled(format!("{:?}", posed.question), || {
                audit(&fairness, &posed.oracle);
                assert_eq!(fairness.unkept.is_none(), posed.oracle.can_keep_promises());
                assert_eq!(fairness.has_service, posed.oracle.has_service());
            });
            finite.count(fairness.worst.iter().any(|worst| worst.amount == Amount::Finite));
            unbounded.count(fairness.worst.iter().any(|worst| worst.amount == Amount::Unbounded));
            pumped.count(fairness.worst.iter().any(|worst| worst.pumped.is_some()));
            locked.count(fairness.lock_out.is_some());
            unkept.count(fairness.unkept.is_some());
        }
    });
    finite.at_least(10, "cases with a finite figure");
    unbounded.at_least(20, "cases with an unbounded figure");
    pumped.at_least(2, "cases whose share is only approached");
    locked.at_least(10, "cases with a lock-out");
    unkept.at_least(5, "cases whose promises cannot be kept");
}

/// Returns whether the method has shown a bound, and whether it has shown a cycle.
fn audit_what_is_known(fairness: &Fairness, oracle: &Arbiter) -> [bool; 2] {
    let reason = fairness.incomplete.as_ref().map_or("", |unknown| &unknown.reason);
    assert!(!reason.contains("internal error"), "{reason}");
    let measures =
        fairness.ports.iter().flat_map(|port| port.measures.iter().map(|own| (port.port, own)));
    for (port, measure) in measures.clone() {
        let truth = oracle.figure(measure.figure, port);
        assert!(measure.amount.severity(truth).is_le(), "{port}: {measure:?}, but {truth}");
        assert!(
            measure.at_worst.is_none_or(|worst| truth.severity(worst).is_le()),
            "{port}: {measure:?}, but {truth}"
        );
    }
    for port in &fairness.ports {
        assert!(port.can_ask || !oracle.can_ask(port.port));
        assert!(port.is_locked_out.is_none_or(|is_so| is_so == oracle.is_locked_out(port.port)));
    }
    fairness.worst.iter().for_each(|worst| oracle.audit(worst));
    fairness.lock_out.iter().for_each(|worst| oracle.audit_lock_out(worst));
    fairness.unkept.iter().for_each(|unkept| oracle.audit_unkept(&unkept.trace));
    if fairness.are_promises_checked && !fairness.promises.is_empty() {
        assert_eq!(fairness.unkept.is_none(), oracle.can_keep_promises());
    }
    let has_bound = measures.clone().any(|own| own.1.keeps(Amount::Finite));
    [has_bound, fairness.worst.iter().any(|worst| worst.loop_from.is_some())]
}

#[test]
fn each_method_alone_says_only_what_is_true() {
    for method in FairnessQuestion::method_names() {
        let [mut bounds, mut cycles, mut exact] = [(); 3].map(|()| Share::default());
        for_cases(100, random::arbiter, |case| {
            for mut posed in [Posed::new(case), Posed::with(case, random::promises)] {
                posed.question.only_method = Some(method);
                let checker = case.checker(Mode::Letter.into());
                let Ok(fairness) = checker.fairness(&posed.machine(), &posed.question) else {
                    assert!((0..posed.oracle.ports).all(|port| !posed.oracle.can_ask(port)));
                    continue;
                };
                labelled(format!("{:?}", posed.question), || {
                    let [has_bound, has_cycle] = audit_what_is_known(&fairness, &posed.oracle);
                    bounds.count(has_bound);
                    cycles.count(has_cycle);
                });
                exact.count(fairness.ports.iter().all(|port| {
                    port.is_locked_out.is_some() && port.measures.iter().all(|own| own.is_exact)
                }));
            }
        });
        if method != "traffic" {
            bounds.at_least(10, &format!("cases with a bound by {method}"));
        }
        cycles.at_least(5, &format!("cases with a cycle by {method}"));
        if ["diagrams", "listing"].contains(&method) {
            exact.at_least(95, &format!("cases that {method} answers in full"));
        }
    }
}

#[test]
fn the_promise_that_is_named_for_a_stall_ends_the_wait_and_can_be_kept() {
    let mut stalls = Share::default();
    for_cases(120, random::arbiter, |case| {
        let mut posed = Posed::new(case);
        // Where the ports rotate, the cause of one is carried to the others.
        posed.question.by_orbits = Some(true);
        let Some(fairness) = posed.answer() else { return };
        let causes =
            fairness.ports.iter().filter_map(|port| Some((port.port, port.endless_wait.as_ref()?)));
        let stalled = causes.filter_map(|(port, cause)| match cause {
            EndlessWait::Stalled(guard) => Some((port, guard)),
            _ => None,
        });
        let stalled = stalled.collect_vec();
        for &(port, guard) in &stalled {
            let literal = |text: &str| match text.strip_prefix('!') {
                Some(name) => Guard::Not(Guard::Signal(name.to_owned()).into()),
                None => Guard::Signal(text.to_owned()),
            };
            let promise =
                guard.split(" & ").map(literal).reduce(|a, b| Guard::And(a.into(), b.into()));
            let promised = Posed::with(case, |_, _| Vec::from_iter(promise.clone())).oracle;
            assert_ne!(promised.figure(Figure::Wait, port), Amount::Unbounded, "{guard}");
            assert_eq!(promised.can_keep_promises(), Posed::new(case).oracle.can_keep_promises());
        }
        stalls.count(!stalled.is_empty());
    });
    stalls.at_least(5, "cases with a stall");
}

#[test]
fn a_limit_is_kept_exactly_if_no_chosen_port_is_worse() {
    let mut kept = Share::default();
    for_cases(120, random::arbiter, |case| {
        let mut posed = Posed::new(case);
        let (figure, number) = (Figure::ALL[posed.rng.usize(..4)], posed.rng.usize(1..4) as u64);
        let limit = if figure == Figure::Share {
            Amount::Fraction(1, number + 1)
        } else {
            Amount::Count(number)
        };
        let ports = (posed.rng.usize(..2)..posed.oracle.ports).collect_vec();
        (posed.question.limits, posed.question.ports) = (vec![(figure, limit)], ports.clone());
        let Some(fairness) = posed.answer() else { return };
        let expected = ports.iter().all(|&port| {
            posed.oracle.figure(figure, port).severity(limit).is_le()
                && !posed.oracle.is_locked_out(port)
        });
        assert_eq!(fairness.keeps_limits, Some(expected), "{:?}", posed.question);
        assert!(fairness.ports.iter().all(|port| port.measures.len() == 1));
        kept.count(expected);
    });
    kept.at_least(20, "limits that are kept");
}

#[test]
fn each_port_is_held_to_its_own_limit_and_a_breach_has_a_trace() {
    let mut kept = Share::default();
    for_cases(80, random::arbiter, |case| {
        let mut posed = Posed::new(case);
        let figure = Figure::ALL[posed.rng.usize(..3)];
        let exact =
            (0..posed.oracle.ports).map(|port| posed.oracle.figure(figure, port)).collect_vec();
        let limits = exact.iter().map(|&amount| match amount {
            Amount::Count(count) => {
                Amount::Count(count.saturating_sub(u64::from(posed.rng.usize(..4) == 0)))
            }
            unbounded if posed.rng.bool() => unbounded,
            _ => Amount::Count(9),
        });
        let limits = limits.collect_vec();
        posed.question.port_limits = vec![(figure, limits.clone())];
        let Some(fairness) = posed.answer() else { return };
        assert_eq!(fairness.keeps_limits, Some(limits == exact && fairness.lock_out.is_none()));
        assert_eq!(fairness.breach.is_some(), limits != exact);
        if let Some(breach) = &fairness.breach {
            assert!(breach.amount.severity(limits[breach.port]).is_gt());
            posed.oracle.audit(breach);
        }
        kept.count(limits == exact);
    });
    kept.at_least(15, "limits that are kept");
}

#[test]
fn the_miter_of_a_limit_has_a_certificate_exactly_if_the_limit_is_kept() {
    let mut kept = Share::default();
    for_cases(60, random::arbiter, |case| {
        let mut posed = Posed::new(case);
        let figure = Figure::ALL[posed.rng.usize(..3)];
        let worst = (0..posed.oracle.ports)
            .map(|port| posed.oracle.figure(figure, port))
            .max_by(|a, b| a.severity(*b));
        let tight = if let Some(Amount::Count(count)) = worst { count } else { 3 };
        let (checker, machine) = (case.checker(Mode::Letter.into()), posed.machine());
        for limit in [tight.saturating_sub(1), tight].map(Amount::Count) {
            posed.question.limits = vec![(figure, limit)];
            let certificate = checker.limits_certificate(&machine, &posed.question);
            assert_eq!(
                certificate.is_ok(),
                worst.unwrap().severity(limit).is_le(),
                "{:?}",
                posed.question
            );
            kept.count(certificate.is_ok());
            if let Ok(certificate) = certificate {
                let miter = checker.limits_miter(&machine, &posed.question).unwrap();
                assert!(roundsym::certify(&miter, &certificate).unwrap().is_none());
            }
        }
    });
    kept.at_least(20, "limits that are kept");
}
