//! The `.rsm` format, words and cycles.

use crate::*;
use roundsym::{Letter, Permutation};

const HEAD: &str = "inputs signals a b; outputs letters x y; initial s;";

#[test]
fn an_edge_writes_its_own_output_or_else_the_label_of_its_target() {
    let machine = rsm(&format!(
        "{HEAD} state s / y; a & !b -> t; {{a, b}} -> t / y; else -> s
         state t / x like u; state u like s"
    ));
    assert_eq!(outputs(&machine, "{a} {a,b} {b} {a}"), "x y y x");
}

#[test]
fn negation_binds_tightest_and_disjunction_loosest() {
    let machine = rsm(&format!("{HEAD} state s; !a & b | a & !(b) -> s / x; else -> s / y"));
    assert_eq!(outputs(&machine, "{} {a} {b} {a,b}"), "y x x y");
}

#[test]
fn every_comparison_of_a_count_agrees_with_counting() {
    let word = (0..16).map(|bits| letter('r', bits)).join(" ");
    type Comparison = fn(&u32, &u32) -> bool;
    let comparisons: [(&str, Comparison); 6] = [
        ("<", u32::lt),
        ("<=", u32::le),
        ("=", u32::eq),
        ("!=", u32::ne),
        (">=", u32::ge),
        (">", u32::gt),
    ];
    let lists = ["r", "r*", "r0, r1 r2, r3, r0"].iter().cycle();
    for (((sign, compare), bound), list) in comparisons.iter().cartesian_product(0..7).zip(lists) {
        let machine = rsm(&format!(
            "inputs signals r0 r1 r2 r3 other; outputs letters true false; initial s
             state s; count({list}) {sign} {bound} -> s / true; else -> s / false"
        ));
        let expected = (0..16_u32).map(|bits| compare(&bits.count_ones(), &bound)).join(" ");
        assert_eq!(outputs(&machine, &word), expected, "{sign} {bound}");
    }
}

#[test]
fn guards_are_checked_on_an_alphabet_too_wide_to_list() {
    let signals = (0..64).map(|process| format!("req[{process}]")).join(" ");
    let table = |rest: &str| {
        format!("inputs signals {signals}\noutputs letters x y\ninitial s\nstate s\n{rest}")
    };
    let machine = read(table("count(req) <= 1 -> s / x\ncount(req) >= 2 -> s / y"));
    assert_eq!(outputs(&machine, "{req[63]} {req[0],req[40]}"), "x y");
    assert_refused(table("count(req) >= 1 -> s / x"), "no edge for the letter `{}`");
    assert_refused(table("* -> s / x\n{req[7]} -> s / y"), "the letter `{req[7]}` fits both");
}

#[test]
fn the_one_letter_missing_from_a_long_list_is_found() {
    let signals = (0..12).map(|bit| format!("r{bit}")).join(" ");
    let edge = |bits: usize| format!("{} -> s / {}\n", letter('r', bits), letter('r', bits));
    let edges = (0..1 << 12).filter(|&bits| bits != 0x841).map(edge).join("");
    let table =
        format!("inputs signals {signals}\noutputs signals {signals}\ninitial s\nstate s\n{edges}");
    assert_refused(table, "no edge for the letter `{r0,r6,r11}`");
}

#[test]
fn overlapping_guards_that_agree_are_fine() {
    let machine = rsm(&format!("{HEAD} state s; a -> s / x; b -> s / x; else -> s / y"));
    assert_eq!(outputs(&machine, "{a,b} {}"), "x y");
}

#[test]
fn a_nondeterministic_table_has_each_edge_and_no_other() {
    let table = |edges: &[&str]| {
        let head =
            "inputs letters a b; outputs letters x y z; initial s; nondeterministic; partial";
        rsm(&format!("{head}; state s; {}", edges.join(";")))
    };
    let machine = table(&["a -> s / x", "* -> s / y", "a | b -> s / z"]);
    for edge in ["a -> s / x", "a -> s / y", "a -> s / z", "b -> s / x", "b -> s / y", "b -> s / z"]
    {
        let simulated = holds(Checker::new(), &Question::simulation(&table(&[edge]), &machine));
        assert_eq!(simulated, edge != "b -> s / x", "{edge}");
    }
}

#[test]
fn keywords_and_odd_signs_can_be_names() {
    let machine = rsm(r#"inputs letters state "else" "a \"b\"" count; outputs letters like
        initial initial; state initial
        state | "else" | count -> initial / like; "a \"b\"" -> initial / like"#);
    assert_eq!(outputs(&machine, r#"state else "a \"b\"" count"#), "like like like like");
}

#[test]
fn faults_are_refused_with_place_and_cause() {
    for (body, expected) in [
        ("state s;a -> s / x;b -> s / y", "6:1: in state `s`, the letter `{a,b}` fits both"),
        (
            "state s;{} -> s / x;a -> s / x;{a} -> s / y",
            "7:1: in state `s`, the letter `{a}` fits both this edge and `a -> s / x`",
        ),
        ("state s;a | b -> s / x", "4:7: state `s` has no edge for the letter `{}`"),
        ("state s;c -> s / x", "5:1: there is no input `c`"),
        ("state s;* -> t / x", "5:6: there is no line `state t`"),
        ("state s;* -> s", "5:6: this edge has no output"),
        ("state s;* -> s / {x}", "5:10: the outputs are letters"),
        ("state s;* s", "5:3: expected `->`, found `s`"),
        ("state s;state s", "5:7: the state `s` is declared twice"),
        ("state s like t;state t like s", "in a circle"),
        ("state s like t;a -> s / x;state t", "5:1: a state that is `like` another"),
        ("state \"s", "4:7: this quote is not closed"),
        ("accepting s;state s", "4:1: accepting states make this an automaton"),
        ("inputs signals c", "4:1: the inputs are declared twice"),
    ] {
        assert_refused(format!("{HEAD}{body}").replace(';', "\n"), expected);
    }
}

#[test]
fn words_take_the_names_that_machines_print() {
    let named = |name: &str| Letter::Named(name.to_owned());
    let word = parse_word("ACK+RST(V,V,0) \"two words\"{}{ a<0>, b } # not this").unwrap();
    let signals = Letter::Signals(vec!["a<0>".to_owned(), "b".to_owned()]);
    assert_eq!(
        word,
        [named("ACK+RST(V,V,0)"), named("two words"), Letter::Signals(vec![]), signals]
    );
    assert_eq!(parse_word("{a} {b").unwrap_err().position(), Some((1, 7)));
}

#[test]
fn cycles_read_as_they_print() {
    let read = |text: &str| text.parse::<Permutation>().map(|cycles| cycles.to_string()).ok();
    assert_eq!(read(" (4,3) (1 2 0)").as_deref(), Some("(0 1 2)(3 4)"));
    assert_eq!(read("()").as_deref(), Some("()"));
    for malformed in ["", "0 1", "(0 1", "(0 1)(1 2)", "(a b)", "(0 99999999999)"] {
        assert_eq!(read(malformed), None, "{malformed}");
    }
}

#[test]
fn the_manual_shows_a_machine_and_an_automaton_that_work() {
    let manual = include_str!("../../docs/formats.md");
    let blocks: Vec<&str> = manual.split("```").skip(1).step_by(2).collect();
    let machine = read(blocks[0]);
    assert_eq!(outputs(&machine, "{r0} {r1,r2} {r1,r2}"), "{g0} {} {g1}");
    let assumption = roundsym::Assumption::from_bytes("manual", blocks[1].as_bytes()).unwrap();
    assert!(holds(Checker::new().assume(assumption), &Question::simulation(&machine, &machine)));
}
