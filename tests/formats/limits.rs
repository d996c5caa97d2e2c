//! Past a limit comes a refusal, and below it nothing overflows the stack.

use crate::*;
use roundsym::Assumption;

#[test]
fn counts_that_a_header_claims_allocate_nothing() {
    for (content, expected) in [
        ("aig 4000000000 4000000000 0 0 0\n", "4000000000 inputs, and the limit is"),
        ("aag 4000000000 0 0 0 0\n", "4000000000 variables, and the limit is"),
        ("aag 99999999999999999999 0 0 0 0\n", "too large"),
        ("aig 200000000 0 0 0 200000000\n", "cut short"),
        ("aig 200000000 0 200000000 0 0\n", "found the end"),
        ("aag 0 0 0 4000000000 0\n", "found the end"),
        ("aag 0 0 0 0 0 0 0 1\n4000000000\n", "found the end"),
        (".i 4000000000\n", "the limit is 65536"),
        ("HOA: v1 AP: 4000000000 \"a\"", "announces 4000000000 names"),
        (
            "HOA: v1 States: 4000000000 controllable-AP: Acceptance: 0 t --BODY-- --END--",
            "announces",
        ),
    ] {
        assert_refused(content, expected);
    }
}

/// An `.rsm` guard, an HOA label and a DOT subgraph, each `depth` deep.
fn nested(depth: usize) -> [String; 4] {
    let wrap =
        |open: &str, inner: &str, close: &str| open.repeat(depth) + inner + &close.repeat(depth);
    let rsm = |guard| {
        format!("inputs signals a\noutputs signals\npartial\ninitial s\nstate s\n{guard} -> s")
    };
    let hoa = "HOA: v1 Start: 0 AP: 1 \"a\" controllable-AP: Acceptance: 0 t --BODY-- State: 0";
    [
        rsm(wrap("(a & ", "a", ")")),
        rsm(wrap("!", "a", "")),
        format!("{hoa} [{}] 0 --END--", wrap("(0 | ", "0", ")")),
        format!("digraph {{ {} }}", wrap("{", "s -> s [label=\"a/x\"]", "}")),
    ]
}

#[test]
fn nesting_is_read_up_to_the_limit_and_refused_beyond() {
    for (deepest, too_deep) in nested(256).into_iter().zip(nested(100_000)) {
        read(deepest);
        assert_refused(too_deep, "nested deeper than the limit of 256");
    }
    let expression = |depth| Assumption::parse(&("({} ".repeat(depth) + &")*".repeat(depth)));
    let machine = read(TURNS[0]);
    assert!(holds(Checker::new().assume(expression(256).unwrap()), &Question::symmetry(&machine)));
    assert!(expression(100_000).unwrap_err().message().contains("nested deeper"));
}

#[test]
fn long_chains_are_not_nesting() {
    const LENGTH: usize = 100_000;
    let gates = (3..LENGTH).rev().map(|gate| format!("{} {} 2\n", 2 * gate, 2 * gate - 1)).join("");
    let header = format!("aag {0} 2 0 1 {1}\n2\n4\n{2}\n", LENGTH - 1, LENGTH - 3, 2 * LENGTH - 2);
    assert_eq!(outputs(&read(header + &gates), "{i0} {i0,i1} {}"), "{o0} {} {}");

    let likes =
        (0..LENGTH / 10).map(|state| format!("state s{state} like s{};", state + 1)).join("");
    let guard = vec!["a"; LENGTH].join(" | ");
    let head = "inputs letters a; outputs letters x; initial s0";
    let machine = rsm(&format!("{head}; {likes} state s{}; {guard} -> s0 / x", LENGTH / 10));
    assert_eq!(outputs(&machine, "a a"), "x x");
    assert_eq!(parse_word(&"{a,b} ".repeat(LENGTH)).unwrap().len(), LENGTH);
}

#[test]
fn small_files_that_stand_for_huge_tables_are_refused() {
    let states = (0..20_000).map(|state| format!("s{state}")).collect_vec();
    let rows = states.iter().map(|state| format!("1 * {state} 1\n")).join("");
    assert_refused(format!(".i 1\n.o 1\n{rows}"), "the table is too large");
    let all = states.join(" ");
    assert_refused(format!("digraph {{ {{{all}}} -> {{{all}}} }}"), "passes the limit");
}

#[test]
fn a_file_past_the_size_limit_is_not_read() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((512 << 20) + 1).unwrap();
    assert!(Assumption::load(&file).unwrap_err().message().contains("limit of 512 MiB"));
}
