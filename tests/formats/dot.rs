//! The DOT dialects of automata-learning tools.

use crate::*;

fn graph(statements: &str) -> String {
    format!("digraph {{\n{statements}\n}}")
}

#[test]
fn every_style_of_mealy_label_is_read() {
    let machine = read(VENDING);
    assert_eq!(outputs(&machine, "kick coin kick press"), "nothing at all beep beep café");
    assert_eq!(machine.notes(), [""; 0]);
}

#[test]
fn signs_inside_symbols_stay_there() {
    for (label, input, output) in [
        (r#""|P(on)| / |A;B|""#, "|P(on)|", "|A;B|"),
        (r#""SYN(V,V,0)/A|B""#, "SYN(V,V,0)", "A|B"),
        (r#""GET /a / 200""#, "GET /a", "200"),
        (r#"<a<BR/>Alert / Closed>"#, "a", "Alert / Closed"),
        (r#"<<b>a&amp;b</b>/&lt;x&gt;>"#, "a&b", "<x>"),
        (r#""a/" + "say \"x\"""#, "a", "say \"x\""),
        (r#""a / ""#, "a", "ε"),
    ] {
        let machine = read(graph(&format!("s -> s [label={label}]")));
        assert_eq!(outputs(&machine, &format!("\"{input}\"")), output);
    }
}

#[test]
fn a_label_that_may_be_a_list_or_a_formula_gets_a_note() {
    for label in ["a, b / x", "a/x, b/y", "!a & b / x", "a/b/c"] {
        assert_noted(&read(graph(&format!("s -> s [label=\"{label}\"]"))), "not taken apart");
    }
}

#[test]
fn a_moore_state_writes_its_output_when_it_is_entered() {
    for [s, t] in [["s|x", "t|y"], ["{ s | x }", "{ t | y }"], ["0 / x", "1 / y"]] {
        let states = format!("s [label=\"{s}\"] t [label=\"{t}\", shape=doublecircle]");
        let machine = read(graph(&format!("{states} s -> t -> s [label=a]")));
        assert_eq!(outputs(&machine, "a a a"), "y x y");
    }
}

#[test]
fn outputs_on_both_edges_and_states_get_a_note() {
    let machine = read(graph(r#"s [label="s|x"] s -> s [label="GET /a"]"#));
    assert_noted(&machine, "those on the edges are used");
}

#[test]
fn the_start_state_is_marked_by_an_arrow_or_else_guessed_with_a_note() {
    let with =
        |marks| read(graph(&format!("s -> s [label=\"a/x\"] t -> t [label=\"a/y\"] {marks}")));
    for marks in
        ["__start0 -> t [label=\"b/z\"]", "i [shape=point] i -> t", "I [style=invis] I -> t"]
    {
        assert_eq!(outputs(&with(marks), "a"), "y");
        assert_eq!(with(marks).notes(), [""; 0]);
    }
    for (marks, output, note) in
        [("t [color=red]", "y", "red one, `t`"), ("", "x", "first one, `s`")]
    {
        assert_eq!(outputs(&with(marks), "a"), output);
        assert_noted(&with(marks), note);
    }
    let both = "inputs letters a; outputs letters x y; initial s t
                state s; a -> s / x; state t; a -> t / y";
    assert_means(&with("__start0 -> {s t}"), both);
}

#[test]
fn defaults_subgraphs_ports_and_directions_follow_graphviz() {
    let machine = read(graph(
        r#"s; EDGE [label="a/x"]
           subgraph inner { edge [label="b/y"]; s:n -> "t":p:w }
           {s; t} -> u // takes the outer default
           s -> u [dir=back, label="c/z"]
           # a line of the preprocessor
           u -> t [style=invis]"#,
    ));
    let table = "inputs letters a b c; outputs letters x y z; initial s; partial
                 state s; b -> t / y; a -> u / x; state t; a -> u / x; state u; c -> s / z";
    assert_means(&machine, table);
}

#[test]
fn two_edges_for_one_input_are_a_choice() {
    let machine = read(graph(r#"s -> s [label="a/x"] s -> s [label="a/x"] s -> t [label="a/y"]"#));
    let table = "inputs letters a; outputs letters x y; initial s; partial; nondeterministic
                 state s; a -> s / x; a -> t / y; state t";
    assert_means(&machine, table);
    assert_noted(&machine, "`a` in state `s`");
}

#[test]
fn graphs_that_are_no_transducers_are_refused_by_name() {
    for (content, expected) in [
        (graph("t [shape=doublecircle] s -> t [label=a]"), "this is a DFA"),
        (graph("s -> t"), "2:1: this edge has no label"),
        (graph("s -> t [label=\"a/x\"]\nt -> s [label=b]"), "3:15: this label has no output"),
        (graph("s [label=\"s|x\"] s -> t [label=a]"), "state `t` has no output"),
        (graph("s -> t [label=\"/x\"]"), "must not be empty"),
        (graph("s -> t [label=\"a/x]"), "2:15: expected a string with its closing quote"),
        (graph(""), "no states"),
        (graph("s").repeat(2), "must have one graph"),
        ("graph { a -- b }".to_owned(), "an undirected graph"),
    ] {
        assert_refused(content, expected);
    }
}
