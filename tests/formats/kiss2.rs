//! KISS2 tables.

use crate::*;

const HEAD: &str = "inputs signals i0; outputs signals o0; initial a; partial; nondeterministic;";

fn kiss2(rows: &str) -> String {
    format!(".i 1\n.o 1\n{}\n", rows.replace(';', "\n"))
}

#[test]
fn columns_are_numbered_from_the_left() {
    let machine = read(".i 2\n.o 3\n1- s s 001\n0- s s 110\n");
    assert_eq!(outputs(&machine, "{i0} {i1}"), "{o2} {o0,o1}");
    assert_noted(&machine, "belong to no process");
}

#[test]
fn without_a_reset_line_it_starts_in_the_first_state_named() {
    let machine = read(kiss2("1 * a 1; 0 b a 0; 0 a b 1"));
    assert_eq!(outputs(&machine, "{} {} {} {i0} {}"), "{o0} {} {o0} {o0} {o0}");
    assert_noted(&machine, "the first state, `a`");
}

#[test]
fn an_open_output_is_a_choice_and_a_missing_row_is_not_allowed() {
    let machine = read(kiss2("1 a b -"));
    assert_means(&machine, &format!("{HEAD} state a; i0 -> b / {{}}; i0 -> b / {{o0}}; state b"));
    assert_noted(&machine, "leave outputs open");
    assert_noted(&machine, "partial");
}

#[test]
fn an_open_next_state_is_any_state_and_no_other() {
    let machine = read(kiss2("- a * 0; 1 b b 1; 0 c c 1"));
    let table = "state a / {}; * -> a; * -> b; * -> c
                 state b / {}; i0 -> b / {o0}; state c / {}; !i0 -> c / {o0}";
    assert_means(&machine, &format!("{HEAD}{table}"));
}

#[test]
fn a_blif_model_may_wrap_the_table_and_name_its_signals() {
    let table = kiss2("- 00 00 1");
    let model =
        format!(".model m\n.inputs x\n.outputs y\n.start_kiss\n{table}.end_kiss\n.code 00 1\n");
    assert_eq!(outputs(&read(&model), "{x}"), "{y}");
    assert_refused(model + ".names x y\n1 1\n", "this is a BLIF netlist");
}

#[test]
fn a_side_without_signals_has_no_column() {
    assert_eq!(outputs(&read(".i 0\n.o 1\na b 1\nb a 0\n"), "{} {}"), "{o0} {}");
}

#[test]
fn faults_are_refused_with_place_and_cause() {
    for (rows, expected) in [
        ("10 a a 1", "3:1: expected 1 of `0`, `1` and `-`, found `10`"),
        ("1 a a x", "3:7: expected 1 of"),
        ("1 a 1", "3:1: a row must be"),
        ("1 1", "this is a PLA"),
        (".p 2;1 a a 1", "3:4: `.p` announces 2 rows, but there are 1"),
        (".r b;1 a a 1", "3:4: the reset state `b` is in no row"),
        (".ilb x y;1 a a 1", "2 names for 1 signals"),
        ("1 a a 1;.e;0 a a 1", "5:1: this row comes after the end"),
        ("1 * * 1", "names no state"),
        ("", "no rows"),
    ] {
        assert_refused(kiss2(rows), expected);
    }
}
