//! The points on which AIGER readers tend to go wrong.

use crate::*;

/// A latch that keeps its value and is the output.
fn holding(reset: &str) -> String {
    format!("aag 2 1 1 1 0\n2\n4 4{reset}\n4\ni0 a\no0 q\n")
}

#[test]
fn an_omitted_reset_value_is_zero() {
    assert_eq!(outputs(&read(holding("")), "{} {a}"), "{} {}");
    assert_eq!(outputs(&read(holding(" 0")), "{} {a}"), "{} {}");
}

#[test]
fn a_latch_can_be_reset_to_one() {
    assert_eq!(outputs(&read(holding(" 1")), "{} {a}"), "{q} {q}");
}

#[test]
fn an_uninitialised_latch_starts_with_either_value() {
    let both = "inputs signals a; outputs signals q; initial low high
                state low / {}; * -> low; state high / {q}; * -> high";
    assert_means(&read(holding(" 4")), both);
    assert_means(&read("aig 2 1 1 1 0\n4 4\n4\ni0 a\no0 q\n"), both);
    assert!(!have_same_traces(&read(holding(" 4")), &read(holding(""))));
}

#[test]
fn any_other_reset_literal_is_a_located_error() {
    for reset in [" 2", " 5"] {
        assert_refused(holding(reset), "file:3:5: the reset value of latch 4");
    }
}

#[test]
fn constraints_are_honoured() {
    let machine = read("aag 2 2 0 1 0 0 2\n2\n4\n2\n5\n1\ni0 a\ni1 b\no0 q\n");
    let table = "inputs signals a b; outputs signals q; initial s; partial
                 state s; {a} -> s / {q}; {} -> s / {}";
    assert_means(&machine, table);
}

#[test]
fn outputs_may_be_constant_or_repeated() {
    let machine = read("aag 1 1 0 4 0\n2\n0\n1\n2\n2\ni0 a\no0 no\no1 yes\no2 x\no3 y\n");
    assert_eq!(outputs(&machine, "{} {a}"), "{yes} {yes,x,y}");
}

#[test]
fn one_name_for_two_different_ports_is_refused() {
    assert_refused("aag 2 2 0 0 0\n2\n4\ni0 a\ni1 a\n", "5:1: inputs 0 and 1 are both called `a`");
    assert_refused("aag 1 1 0 2 0\n2\n2\n3\no0 q\no1 q\n", "outputs 0 and 1 are both called `q`");
    assert_refused("aag 1 1 0 0 0\n2\ni0 a\ni0 b\n", "4:1: `i0` is named twice");
}

#[test]
fn a_name_may_recur_where_nothing_is_confused() {
    let machine = read("aag 3 1 2 2 0\n2\n4 2\n6 4\n6\n6\ni0 q\nl0 q\nl1 q\no0 q\no1 q\n");
    assert_eq!(outputs(&machine, "{q} {} {}"), "{} {} {q}");
    assert_noted(&machine, "count as one");
}

#[test]
fn signals_without_symbols_are_named_by_position_and_are_no_processes() {
    let machine = read("aag 2 2 0 2 0\n4\n2\n2\n4\n");
    assert_eq!(outputs(&machine, "{i0} {i1}"), "{o1} {o0}");
    assert_noted(&machine, "called by position");
    assert!(Checker::new().check(&Question::symmetry(&machine), 1).is_err());
    let clash = read("aag 2 2 0 1 0\n2\n4\n4\ni0 i1\no0 q\n");
    assert_eq!(outputs(&clash, "{i1} {i1'}"), "{} {q}");
}

#[test]
fn of_several_names_on_a_line_the_bus_member_is_chosen() {
    let machine = read("aag 2 2 0 1 0\n2\n4\n2\ni0 first req[0]\ni1 req[1] last\no0 q copy\n");
    assert_eq!(outputs(&machine, "{req[0]} {req[1]}"), "{q} {}");
    assert_noted(&machine, "`req[0]` for `first req[0]`");
}

#[test]
fn lines_that_share_a_word_are_names_with_spaces() {
    let machine = read("aag 2 2 0 1 0\n2\n4\n2\ni0 req 0\ni1 req 1\no0 \"the grant\"\n");
    assert_eq!(outputs(&machine, r#"{"req 0"} {"req 1"}"#), "{the grant} {}");
}

#[test]
fn symbol_numbers_are_positions_not_variables() {
    let machine = read("aag 2 2 0 1 0\n4\n2\n2\ni1 b\ni0 a\no0 q\n");
    assert_eq!(outputs(&machine, "{a} {b}"), "{} {q}");
    assert_refused("aag 2 1 0 0 0\n4\ni2 a\n", "3:1: this symbol is for position 2");
}

#[test]
fn gates_may_come_in_any_order_and_leave_indices_unused() {
    let xor = "aag 90 2 0 1 3\n2\n4\n180\n180 13 9\n12 2 4\n8 3 5\ni0 a\ni1 b\no0 q\n";
    assert_eq!(outputs(&read(xor), "{} {a} {b} {a,b}"), "{} {q} {q} {}");
}

#[test]
fn a_constraint_symbol_is_not_the_comment_marker() {
    let machine = read("aag 1 1 0 1 0 0 1\n2\n2\n1\nc0 always\ni0 a\no0 q\nc\no0 wrong\n");
    assert_eq!(outputs(&machine, "{a}"), "{q}");
}

#[test]
fn binary_gates_may_look_like_blanks_and_a_comment_may_have_any_byte() {
    // The differences are 10 and 0: the gate is input 0 with itself.
    let machine = read(b"aig 6 5 0 1 1\n12\n\n\0i0 a\no0 q\nc\0\xff\n\0");
    assert_eq!(outputs(&machine, "{a} {i1}"), "{q} {}");
    assert_eq!(outputs(&read(holding(" 1") + "c\nnul \0 here"), "{}"), "{q}");
}

#[test]
fn properties_do_not_affect_traces_and_a_note_says_so() {
    let machine = read("aag 1 1 0 1 0 1 0 1 1\n2\n3\n2\n2\n2\n3\n2\ni0 a\no0 q\nj0 live\n");
    assert_eq!(outputs(&machine, "{a} {}"), "{} {q}");
    assert_noted(&machine, "bad-state");
    assert_noted(&machine, "justice");
}

#[test]
fn a_synthesis_verdict_may_stand_above_the_circuit() {
    assert_eq!(outputs(&read(format!("REALIZABLE\n{}", holding(" 1"))), "{}"), "{q}");
}

#[test]
fn malformed_circuits_are_refused_with_place_and_cause() {
    for (content, expected) in [
        ("aag 2 0 0 1 2\n2\n2 4 1\n4 2 1\n", "depends on itself"),
        ("aag 1 0 0 0 1\n2 3 1\n", "2:1: gate 2 depends on itself"),
        ("aag 2 1 0 1 0\n2\n4\n", "3:1: literal 4 is no input, latch or gate"),
        ("aag 1 1 0 1 0\n2\n4\n", "3:1: the header allows literals up to 3"),
        ("aag 2 2 0 0 0\n2\n2\n", "3:1: literal 2 is defined twice"),
        ("aag 1 1 0 0 0\n3\n", "2:1: only an even literal"),
        ("aag 3 2 0 1 1\n2\n4\n6\n", "expected a gate, found the end"),
        ("aag 3 2 0 1 0\n2\n4\n2\n6 2 4\n", "5:1: expected a symbol"),
        ("aig 3 2 0 1 1\n6\n\x02", "cut short"),
        ("aig 3 2 0 1 1\n6\n\x07\x00", "damaged"),
        ("aig 3 2 0 1 1\r\n6\r\n\x02\x02", "copied as text"),
        ("aig 9 2 0 0 0\n", "9 variables, but 2"),
        ("aag 1 1 0 0 0\n2\ni0 a\x1b[2J\n", "3:1: the name `a\\u{1b}[2J` has a control"),
    ] {
        assert_refused(content, expected);
    }
}
