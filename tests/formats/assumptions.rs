//! Assumptions in each of their forms.

use crate::*;
use roundsym::Assumption;

/// Whether `word` is assumed, which shows in whether a machine that has it as its longest trace
/// is simulated by one that stops a step earlier.
fn is_assumed(assumption: &Assumption, inputs: &str, word: &str) -> bool {
    let letters: Vec<&str> = word.split(' ').collect();
    let chain = |length: usize| {
        let steps = (0..length).map(|n| format!("state s{n}; {} -> s{} / x;", letters[n], n + 1));
        let head = format!("inputs {inputs}; outputs letters x; initial s0; partial");
        rsm(&format!("{head}; {} state s{length}", steps.format("")))
    };
    let (whole, shorter) = (chain(letters.len()), chain(letters.len() - 1));
    !holds(Checker::new().assume(assumption.clone()), &Question::simulation(&whole, &shorter))
}

#[track_caller]
pub fn assert_is_calm(assumption: &Assumption) {
    let assumed = |word| is_assumed(assumption, "signals req[0] req[1] arrêt", word);
    assert!(assumed("{req[1]} {req[0],arrêt}"));
    assert!(!assumed("{arrêt}"));
    assert!(!assumed("{} {req[0],req[1]}"));
}

fn file(content: &str) -> Assumption {
    Assumption::from_bytes("file", content.as_bytes()).unwrap()
}

#[test]
fn an_expression_and_automata_say_the_same() {
    let hoa = r#"HOA: v1 Start: 0 AP: 3 "arrêt" "req[0]" "req[1]" Acceptance: 0 t --BODY--
                 State: 0 [!0 & !(1 & 2)] 1 State: 1 [!1] 1 [!2] 1 --END--"#;
    for content in [CALM[0], CALM[1], hoa] {
        assert_is_calm(&file(content));
    }
}

#[test]
fn nondeterministic_automata_need_not_accept_prefixes() {
    let ends_in_a_b = [
        ".* a b",
        "initial s\naccepting u\nstate s\n* -> s\na -> t\nstate t\nb -> u\nstate u",
        r#"digraph { __start0 -> s; s -> s [label="a\nb"]; s -> t [label=a]; t -> u [label=b]
                     u [shape=doublecircle] }"#,
    ];
    for assumption in ends_in_a_b.map(file) {
        for word in ["a b", "b a a b", "a", "a b b"] {
            assert_eq!(
                is_assumed(&assumption, "letters a b", word),
                word.ends_with("a b"),
                "{word}"
            );
        }
    }
}

#[test]
fn without_accepting_states_every_state_accepts() {
    let assumption = file("initial s\nstate s\na -> t\nstate t\nb -> s");
    assert!(is_assumed(&assumption, "letters a b", "a b a"));
    assert!(!is_assumed(&assumption, "letters a b", "a a"));
}

#[test]
fn faults_are_refused_with_place_and_cause() {
    let machine = read(TURNS[0]);
    for (content, expected) in [
        ("({} | {req[0]}", "file:1:15: expected `)`"),
        ("", "file:1:1: expected a letter"),
        ("{} | | {}", "file:1:6: expected a letter"),
        ("{}\n<req[2]>", "file:2:2: there is no input `req[2]`"),
        ("arrêt*", "such as `{arrêt}`"),
        ("<count(gnt) = 1>", "there is no input `gnt`"),
        (TURNS[0], "has no outputs"),
        ("inputs letters a\ninitial s\nstate s", "the machine's inputs are signals"),
        ("digraph { s -> s [label=a] }", "mark the start state"),
    ] {
        let checked = Assumption::from_bytes("file", content.as_bytes())
            .and_then(|a| Checker::new().assume(a).check(&Question::symmetry(&machine), 1));
        let error = checked.expect_err(expected).to_string();
        assert!(error.contains(expected), "`{error}` lacks `{expected}`");
    }
}
