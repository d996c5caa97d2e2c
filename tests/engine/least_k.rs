//! The search for a round length: the k is the least, and a "never" is true.

use crate::case::Case;
use crate::oracle::{Alphabet, Ask, Audit, Table};
use crate::random;
use crate::seeds::{Generator, Rng, Share, for_cases, in_some_modes, labelled};
use crate::text::Design;
use roundsym::{Budget, Counterexample, Limit, Mode, Modes, Verdict};
use std::time::Duration;

const BRIEFLY: Option<Duration> = Some(Duration::from_millis(300));

/// A search that finds nothing takes long to give up, so `patience` may cut it short.
pub fn search(case: &Case, modes: Modes, max_k: usize, patience: Option<Duration>) -> Verdict {
    let mut budget = Budget::default();
    (budget.max_k, budget.timeout) = (Some(max_k), patience);
    case.checker(modes).budget(budget).least_k(&case.question()).unwrap()
}

pub fn audit_search(case: &Case, modes: Modes, verdict: &Verdict) {
    let fails_up_to = |last: usize| {
        for k in 1..=last {
            assert!(!case.problem.holds(k, modes), "WRONG VERDICT: k = {k} works, but {verdict:?}");
        }
    };
    match verdict {
        Verdict::Holds(proof) => {
            Audit { k: proof.k, ..case.audit(modes) }.proof(proof);
            fails_up_to(proof.k - 1);
        }
        Verdict::Fails(counterexample) => {
            audit_family(case, modes, counterexample);
            fails_up_to(case.k);
        }
        Verdict::Unknown(unknown) => {
            assert!(matches!(unknown.limit, Limit::MaxK | Limit::Time), "{unknown:?}");
            fails_up_to(unknown.fails_up_to.unwrap_or(0));
        }
    }
}

fn audit_family(case: &Case, modes: Modes, counterexample: &Counterexample) {
    let family = counterexample.family.as_ref().expect("a family");
    assert!(family.period > 0 && family.base.is_multiple_of(family.period), "{family:?}");
    assert_eq!((counterexample.k, &counterexample.trace), (family.base, &family.instance(0)));
    // The oracle cannot list the orders of a long round. What fails per round fails uniformly too.
    let [input, output] = [modes.input, modes.output].map(|mode| mode.max(Mode::Letter));
    for j in [0, 1, 2, 5, 11] {
        let (k, trace) = (family.base + j * family.period, family.instance(j));
        labelled(format!("member {j} of {family:?}"), || {
            assert_eq!(trace.input.len(), k * family.rounds.len());
            Audit { k, ..case.audit(Modes { input, output }) }
                .unmatched(&counterexample.subject, &trace);
        });
    }
}

/// At least `refuted_percent` of the searches have to refute every k.
fn searches_agree(count: u32, generator: Generator, refuted_percent: usize, seconds: u64) {
    let (mut holding, mut never) = (Share::default(), Share::default());
    for_cases(count, generator, |case| {
        in_some_modes(case, |modes| {
            let verdict = search(case, modes, case.k + 1, Some(Duration::from_secs(seconds)));
            labelled("without -k", || audit_search(case, modes, &verdict));
            holding.count(matches!(verdict, Verdict::Holds(_)));
            never.count(matches!(verdict, Verdict::Fails(_)));
        });
    });
    holding.at_least(15, "searches that find a k");
    never.at_least(refuted_percent, "searches that refute every k");
}

/// Most pairs that no k suits differ only in their counts, which it takes a solver to show.
#[test]
fn the_search_is_right_on_random_pairs() {
    searches_agree(30, random::pair, 5, 2);
}

#[test]
#[ignore = "needs z3"]
fn with_a_solver_the_search_refutes_more_random_pairs() {
    // The solver's refutations take over a second each, and more on a busy machine.
    searches_agree(30, random::pair, 15, 6);
}

#[test]
fn the_search_is_right_on_random_machines() {
    searches_agree(10, random::machine, 10, 2);
}

/// Here the oracle reaches k = 8, so a false "never" has less room to hide.
#[test]
fn the_search_is_right_on_narrow_alphabets() {
    let mut decided = Share::default();
    for_cases(25, random::narrow_pair, |case| {
        let verdict = search(case, Mode::Letter.into(), case.k, Some(Duration::from_secs(2)));
        audit_search(case, Mode::Letter.into(), &verdict);
        decided.count(!matches!(verdict, Verdict::Unknown(_)));
    });
    decided.at_least(60, "searches that are decided");
}

/// The counterexamples below the least k are shown to nobody, so here each is matched once more.
#[test]
fn the_refutations_below_the_least_k_have_no_match() {
    let mut above_one = Share::default();
    for_cases(12, random::scrambled_pair, |case| {
        if case.problem.holds(case.k, Mode::Letter.into()) {
            let checker = case.checker(Mode::Letter.into()).cross_checking();
            let verdict = checker.least_k(&case.question()).unwrap();
            audit_search(case, Mode::Letter.into(), &verdict);
            above_one.count(matches!(verdict, Verdict::Holds(proof) if proof.k > 1));
        }
    });
    above_one.at_least(30, "searches that refute some k");
}

/// On a clock, writes `lead` once and then `cycle` for ever.
fn metronome(lead: &str, cycle: &str) -> Design {
    let text = [lead, cycle].concat().into_bytes();
    let step = |&at: &usize, _| {
        vec![(usize::from(text[at] - b'a'), if at + 1 == text.len() { lead.len() } else { at + 1 })]
    };
    let alphabets = (&Alphabet::letters(["tick"]), &Alphabet::letters(["a", "b"]));
    Design::of_table(&mut Rng::with_seed(0), Table::explore(alphabets, [0], step).0)
}

/// Each is a lead and a cycle of the letters a and b.
pub fn metronomes(left: [&str; 2], right: [&str; 2]) -> Case {
    let designs = vec![metronome(left[0], left[1]), metronome(right[0], right[1])];
    Case::new(Ask::Simulation, designs, 1)
}

fn blocks(length: usize) -> String {
    "a".repeat(length) + &"b".repeat(length)
}

#[test]
fn a_large_least_k_is_found_and_never_denied() {
    let letter = Modes::from(Mode::Letter);
    for (case, least) in [
        (metronomes(["", "ab"], ["", &blocks(37)]), 74),
        (metronomes(["", &blocks(5)], ["", &blocks(7)]), 70),
        // The two differ only at first, and agree again after 46 steps.
        (metronomes([&blocks(23), "a"], [&"ba".repeat(23), "a"]), 46),
    ] {
        let verdict = search(&case, letter, 128, None);
        assert!(matches!(&verdict, Verdict::Holds(proof) if proof.k == least), "{verdict:?}");
        audit_search(&case, letter, &verdict);
        let cut_short = search(&case, letter, 8, BRIEFLY);
        assert!(matches!(cut_short, Verdict::Unknown(_)), "{cut_short:?}");
    }
}

/// The product of the two periods works, and is often far above the bound of the search.
#[test]
fn random_metronomes_at_one_rate_are_never_refuted() {
    let generator = |rng: &mut Rng| {
        let rate = rng.choice(["ab", "aab", "abbb"]).unwrap();
        let [left, right] = [(); 2].map(|()| {
            let mut letters: Vec<char> = rate.repeat(rng.usize(1..8)).chars().collect();
            rng.shuffle(&mut letters);
            String::from_iter(letters)
        });
        metronomes(["", &left], ["", &right])
    };
    for_cases(6, generator, |case| {
        let verdict = search(case, Mode::Letter.into(), 12, BRIEFLY);
        assert!(!matches!(verdict, Verdict::Fails(_)), "WRONG VERDICT: {verdict:?}");
        audit_search(case, Mode::Letter.into(), &verdict);
    });
}
