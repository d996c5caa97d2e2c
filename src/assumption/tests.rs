//! Acceptors against the `regex` crate, on every short word.

use super::*;
use crate::logic::{Lit, to_bits};
use crate::model::Simulator;
use fastrand::Rng;
use itertools::Itertools;
use regex::Regex;

fn acceptor(expression: &str) -> Circuit {
    Assumption::parse(expression).unwrap().acceptor(&Alphabet::letters(["a", "b", "c"])).unwrap()
}

fn assert_agrees(expression: &str, pattern: &str, words: impl Iterator<Item = Vec<usize>>) {
    let (circuit, regex) = (acceptor(expression), Regex::new(&format!("^({pattern})$")).unwrap());
    let mut simulator = Simulator::new(&circuit);
    assert!(circuit.choices.is_empty());
    for word in words {
        let last = word.iter().try_fold(circuit.only_start().unwrap(), |state, &letter| {
            let step = simulator.step(&state, &to_bits(letter, 2), &[]);
            step.allowed.then_some(step.next)
        });
        let text: String = word.iter().map(|&letter| ['a', 'b', 'c'][letter]).collect();
        let accepted = last.is_some_and(|state| simulator.accepts(&state));
        assert_eq!(accepted, regex.is_match(&text), "{expression} on {text}");
    }
}

/// The same language as an expression and as a pattern.
fn random_expression(rng: &mut Rng, depth: usize) -> [String; 2] {
    const LEAVES: [[&str; 2]; 7] =
        [["a"; 2], ["b"; 2], ["c"; 2], ["."; 2], ["()"; 2], ["<!a>", "[bc]"], ["<a & b>", "x"]];
    if depth == 0 {
        return LEAVES[rng.usize(..LEAVES.len())].map(str::to_owned);
    }
    let [first, second] =
        [depth - 1, rng.usize(..depth)].map(|depth| random_expression(rng, depth));
    let (operator, repeat) = (rng.usize(..3), ["", "", "*", "+", "?"][rng.usize(..5)]);
    let joints = [[" ", ""], [" ", ""], ["|", "|"]][operator];
    [0, 1].map(|form| format!("({}{}{}){repeat}", first[form], joints[form], second[form]))
}

#[test]
fn random_expressions_accept_what_a_regex_matches() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..200 {
        let [expression, pattern] = random_expression(&mut rng, 4);
        let words =
            (0..6).flat_map(|length| vec![0..3; length].into_iter().multi_cartesian_product());
        assert_agrees(&expression, &pattern, words);
    }
}

#[test]
fn an_exponential_subset_construction_is_left_to_the_latches() {
    let expression = format!("<!c>* a{}", " .".repeat(20));
    assert_eq!(acceptor(&expression).latches.len(), 23);
    let mut rng = Rng::with_seed(5);
    let words = (0..2000).map(|n| (0..18 + n % 8).map(|_| rng.usize(..3)).collect());
    assert_agrees(&expression, "[ab]*a.{20}", words);
}

#[test]
fn acceptors_are_minimal_and_show_that_prefixes_are_accepted() {
    for (expression, latches, is_prefix_closed) in
        [("(a | b)* | a a", 0, true), ("(a b)* a?", 1, true), ("(a b)* (a b a b)*", 1, false)]
    {
        let circuit = acceptor(expression);
        assert_eq!(circuit.latches.len(), latches, "{expression}");
        assert_eq!(circuit.accepting == Lit::TRUE, is_prefix_closed, "{expression}");
    }
}
