//! `run` and `map`: the answers about one word.

use crate::case::Case;
use crate::oracle::{Ask, Code, Table, Word, equivalent, reach};
use crate::random;
use crate::seeds::{Generator, Rng, Share, for_cases, in_each_mode};
use itertools::Itertools;
use roundsym::{Checker, Letter, Machine, Mode, Modes, Question, parse_word};

/// The inputs of a random trace, unless the walk gets stuck or ends unaccepted.
fn walk(rng: &mut Rng, table: &Table, length: usize) -> Option<Vec<Letter>> {
    let mut state = *rng.choice(&table.starts)?;
    let mut inputs = Vec::new();
    for _ in 0..length {
        let edge = rng.choice(&table.edges[state])?;
        inputs.push(table.inputs.letter(edge.input));
        state = edge.to;
    }
    table.accepting[state].then_some(inputs)
}

fn can_read(table: &Table, inputs: &[Code]) -> bool {
    let after = |states: Vec<usize>, &input: &Code| {
        states
            .iter()
            .flat_map(|&state| table.step(state, input))
            .map(|step| step.1)
            .unique()
            .collect()
    };
    !inputs.iter().fold(table.starts.clone(), after).is_empty()
}

#[test]
fn run_gives_a_trace_just_if_the_machine_has_one() {
    let mut ran = Share::default();
    for_cases(100, random::any, |case| {
        let (table, rng) = (&case.problem.tables[0], &mut Rng::with_seed(0));
        for length in 1..=6 {
            let codes =
                (0..length).map(|_| rng.choice(table.inputs.codes()).unwrap()).collect_vec();
            let word = codes.iter().map(|&code| table.inputs.letter(code)).collect_vec();
            let trace = Checker::new().run(&case.machines()[0], &word).map(Result::unwrap);
            assert_eq!(trace.is_ok(), can_read(table, &codes), "{word:?} gives {trace:?}");
            ran.count(trace.is_ok());
            if let Ok(trace) = trace {
                let steps: Word = table.word(&trace);
                assert!(
                    table.has_trace(&steps) && steps.iter().map(|step| step.0).eq(codes),
                    "{trace:?}"
                );
            }
        }
    });
    ran.at_least(50, "words that can be run");
}

/// A question with just one simulation in it.
fn one_way(rng: &mut Rng) -> Case {
    let case = random::any(rng);
    let ask = match case.problem.subjects().pop() {
        Some(roundsym::Subject::Permutation(last)) => Ask::SymmetryUnder(vec![last]),
        _ => Ask::Simulation,
    };
    case.asking(ask)
}

/// Maps a random word, if one is found, and says whether it has a match.
fn audited_map(rng: &mut Rng, case: &Case, modes: Modes) -> Option<bool> {
    let obligation = case.problem.obligation(&case.problem.subjects()[0]);
    let (source, k, rounds) = (&obligation.source, case.k, rng.usize(1..=6));
    let word = walk(rng, source, rounds * k)?;
    let mapping = case.checker(modes).map(&case.question(), k, &word).unwrap().unwrap();
    let given = source.word(&mapping.given);
    let read = word.iter().map(|letter| source.inputs.code(letter));
    assert!(source.has_trace(&given) && given.iter().map(|step| step.0).eq(read), "{mapping:?}");
    let wanted = obligation.wanted(&given);
    assert_eq!(source.word(&mapping.wanted), wanted);
    match &mapping.matched {
        Ok(trace) => {
            let found = source.word(trace);
            assert!(obligation.target.has_trace(&found), "{mapping:?}");
            assert_eq!(equivalent(source, [&wanted, &found], k, modes), [true; 2], "{mapping:?}");
        }
        Err(round) => {
            let bound = reach(&obligation.target, &wanted, k, modes);
            let free = reach(&obligation.free_target, &wanted, k, modes);
            let plausible = bound.rounds.min(rounds - 1)..=free.rounds.min(rounds - 1);
            assert!(!bound.matched && plausible.contains(round), "{mapping:?}");
        }
    }
    Some(mapping.matched.is_ok())
}

fn maps_agree(count: u32, generator: Generator, applies: fn(Modes) -> bool) {
    let (mut matched, mut unmatched) = (Share::default(), Share::default());
    for_cases(count, generator, |case| {
        let rng = &mut Rng::with_seed(0);
        in_each_mode(|modes| {
            if applies(modes)
                && let Some(has_match) = audited_map(rng, case, modes)
            {
                matched.count(has_match);
                unmatched.count(!has_match);
            }
        });
    });
    matched.at_least(20, "words with a match");
    unmatched.at_least(10, "words without a match");
}

#[test]
fn map_gives_an_equivalent_trace_or_the_first_round_without_one() {
    maps_agree(60, one_way, |_| true);
}

#[test]
fn map_finds_a_uniform_order_among_too_many_to_try() {
    let generator: Generator = |rng| random::scrambled_pair_at(rng, 6).asking(Ask::Simulation);
    maps_agree(10, generator, |modes| {
        (modes.input == Mode::Uniform) != (modes.output == Mode::Uniform)
    });
}

#[test]
fn map_looks_ahead_over_a_long_word() {
    let [left, right] = [
        include_str!("../../models/paper/lookahead-1.rsm"),
        include_str!("../../models/paper/lookahead-2.rsm"),
    ]
    .map(|text| Machine::from_bytes("lookahead", text.as_bytes()).unwrap());
    let word = |first: &str| parse_word(&format!("{first} {}b a", "c c ".repeat(50_000))).unwrap();
    let question = Question::simulation(&left, &right);
    let mapping = Checker::new().map(&question, 2, &word("a b")).unwrap().unwrap();
    assert!(mapping.matched.unwrap().input == word("b a"));
}
