//! HOA Mealy machines.

use crate::*;
use fastrand::Rng;
use roundsym::{Budget, Format};

fn hoa(header: &str, body: &str) -> String {
    format!("HOA: v1\nStart: 0\nAP: 2 \"a\" \"q\"\n{header}\n--BODY--\n{body}\n--END--\n")
}

fn mealy(body: &str) -> String {
    hoa("controllable-AP: 1 Acceptance: 0 t", body)
}

const HEAD: &str = "inputs signals a; outputs signals q; initial s; partial; nondeterministic;";

#[test]
fn implicit_labels_count_with_the_first_proposition_lowest() {
    let machine = read(mealy("State: 0  0 1 1 1  State: 1"));
    let table = "state s; !a -> s / {}; a -> t / {}; * -> t / {q}; state t";
    assert_means(&machine, &format!("{HEAD}{table}"));
    assert_refused(mealy("State: 0  0 0 0"), "must number 2^2, not 3");
}

#[test]
fn a_state_label_is_on_the_edges_that_leave_it() {
    let machine = read(mealy("State: [0 & 1] 0  1  State: [!1] 1  0 1"));
    let table = "state s; a -> t / {q}; state t; * -> s / {}; * -> t / {}";
    assert_means(&machine, &format!("{HEAD}{table}"));
    assert_noted(&machine, "partial");
    assert_noted(&machine, "may take any");
}

#[test]
fn an_output_that_a_label_leaves_free_takes_both_values() {
    let machine = read(mealy("State: 0 [0] 0 [!0 & 1] 0"));
    assert_means(&machine, &format!("{HEAD} state s; * -> s / {{q}}; a -> s / {{}}"));
    assert_noted(&machine, "leave outputs open");
}

#[test]
fn labels_that_determine_the_outputs_make_a_plain_circuit() {
    let machine = read(TURNS[2]);
    assert_eq!(machine.notes(), [""; 0]);
    assert!(machine.export(Format::AsciiAiger, &Budget::default()).is_ok());
}

/// A label over six propositions, and its truth table.
fn random_label(rng: &mut Rng, depth: usize) -> (String, u64) {
    if depth == 0 {
        let atom = rng.usize(..6);
        return (atom.to_string(), (0..64).map(|row| (row >> atom & 1) << row).sum());
    }
    let [(a, in_a), (b, in_b)] = [(); 2].map(|()| random_label(rng, depth - 1));
    match rng.u8(..4) {
        0 => (format!("({a} & {b})"), in_a & in_b),
        1 => (format!("({a} | {b})"), in_a | in_b),
        2 => (format!("!({a} & {b})"), !(in_a & in_b)),
        _ => (format!("(!{a} & {b})"), !in_a & in_b),
    }
}

#[test]
fn random_labels_allow_exactly_the_rows_of_their_truth_tables() {
    let mut rng = Rng::with_seed(1);
    for depth in (0..60).map(|round| round % 5 + 1) {
        let (label, rows) = random_label(&mut rng, depth);
        let machine = read(format!(
            r#"HOA: v1 Start: 0 AP: 6 "r0" "r1" "r2" "g0" "g1" "g2" controllable-AP: 3 4 5
               Acceptance: 0 t --BODY-- State: 0 [{label}] 0 --END--"#
        ));
        let edge = |row: usize| format!("{} -> s / {}", letter('r', row % 8), letter('g', row / 8));
        let edges = (0..64).filter(|row| rows >> row & 1 == 1).map(edge).join(";");
        let head = "inputs signals r0 r1 r2; outputs signals g0 g1 g2; partial; nondeterministic";
        assert_means(&machine, &format!("{head}; initial s; state s; {edges}"));
    }
}

#[test]
fn a_label_with_too_many_cases_to_list_keeps_its_meaning() {
    const WIDTH: usize = 24;
    let names = ['r', 'g'].iter().cartesian_product(0..WIDTH).map(|(c, n)| format!("\"{c}{n}\""));
    let copies = (0..WIDTH).map(|r| format!("({r} & {0} | !{r} & !{0})", r + WIDTH)).join(" & ");
    let machine = read(format!(
        "HOA: v1 Start: 0 AP: {} {} controllable-AP: {} Acceptance: 0 t
         --BODY-- State: 0 [{copies}] 0 --END--",
        2 * WIDTH,
        names.format(" "),
        (WIDTH..2 * WIDTH).join(" ")
    ));
    let letters = [0, 5, 0xab_cdef, 0xff_ffff];
    let word = |prefix| letters.map(|bits| letter(prefix, bits)).join(" ");
    assert_eq!(outputs(&machine, &word('r')), word('g'));
}

#[test]
fn a_verdict_before_and_text_after_are_noted() {
    let machine = read(format!("UNREALIZABLE\n{}G(a -> q)", mealy("State: 0 [1] 0")));
    assert_noted(&machine, "counter-strategy");
    assert_noted(&machine, "after `--END--`");
}

#[test]
fn other_automata_are_refused_by_name() {
    let parity = "controllable-AP: 1 acc-name: parity max even 2 Acceptance: 2 Fin(1) & Inf(0)";
    assert_refused(hoa(parity, "State: 0 [t] 0 {0}"), "this is a parity game");
    assert_refused(hoa("acc-name: Buchi Acceptance: 1 Inf(0)", "State: 0"), "a Büchi automaton");
    assert_refused(hoa("Acceptance: 0 f", "State: 0"), "an omega automaton");
    assert_refused(mealy("State: 0 [t] 0&1 State: 1"), "an alternating automaton");
    assert_refused(hoa("Acceptance: 0 t", "State: 0"), "add the header `controllable-AP:`");
}

#[test]
fn faults_are_refused_with_place_and_cause() {
    for (content, expected) in [
        (mealy("State: 0 [2] 0"), "6:11: there is no proposition 2"),
        (mealy("State: 0 [t] 1"), "6:14: there is no state 1"),
        (mealy("State: 0 [@b] 0"), "6:11: the alias `@b` is not defined"),
        (mealy("State: 0 State: 0"), "state 0 is listed twice"),
        (mealy("State: 0 [t] 0 0"), "on all its edges"),
        (mealy("State: 0 --ABORT--"), "found `--ABORT--`"),
        (mealy("State: 0 /* open"), "found `/*`"),
        (mealy("State: 0").repeat(2), "8:1: a second automaton"),
        (hoa("Acceptance: 0 t Magic: 1", "State: 0"), "the header `Magic:` is unknown"),
        (hoa("Acceptance: 0 t controllable-AP: States: 2", "State: 0"), "announces 2"),
    ] {
        assert_refused(content, expected);
    }
}
