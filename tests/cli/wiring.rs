//! Resets, ties, ports and the other flags that say what is checked of a circuit.

use crate::aiger::{circuit, ring_with_slow_reset, wires};
use crate::support::Desk;
use itertools::Itertools;
use roundsym::Wire;
use serde_json::json;

const RING: &str = "ring.aag --tie enable=1 --reset rst_n=0";

#[test]
fn a_reset_that_is_too_short_leaves_the_other_start_states() {
    let desk = Desk::with("ring.aag", ring_with_slow_reset());
    desk.run(&format!("info {RING}")).says("several states").says("`token`");
    desk.run(&format!("info {RING} --reset-cycles 2")).says("one state").omits("note:");
    let all = "{req[0],req[1],req[2]} ".repeat(3);
    let granted = desk.outputs(&format!("{RING} --reset-cycles 2"), &all);
    assert_eq!(granted, "{gnt[0]} {gnt[1]} {gnt[2]}");
}

type Gate = fn(Wire, Wire) -> Wire;

/// `a` has no initial value and keeps the one it has; the reset gives `b` that of `b_after_reset`.
fn pair_of_latches(b_after_reset: Gate) -> String {
    circuit(|builder| {
        let (rst, a, b) =
            (builder.input("rst"), builder.latch("a", None), builder.latch("b", None));
        let next = builder.mux(rst, b_after_reset(a, b), b);
        builder.set_next(a, a);
        builder.set_next(b, next);
        builder.output("x", a);
        builder.output("y", b);
    })
}

#[test]
fn the_start_states_are_exactly_those_that_the_reset_can_leave() {
    let cases: [(Gate, &[&str]); 4] = [
        (|_, b| b, &["{}", "{x}", "{y}", "{x,y}"]),
        (|a, _| a, &["{}", "{x,y}"]),
        (|a, _| !a, &["{x}", "{y}"]),
        (|_, _| Wire::TRUE, &["{y}", "{x,y}"]),
    ];
    for (b_after_reset, starts) in cases {
        let desk = Desk::with("pair.aag", pair_of_latches(b_after_reset));
        let initial = (0..starts.len()).map(|n| format!("s{n}")).join(" ");
        let state = |(label, n): (&&str, u8)| format!("state s{n} / {label}\n * -> s{n}\n");
        let states: String = starts.iter().zip(0..).map(state).collect();
        let table = format!("inputs signals\noutputs signals x y\ninitial {initial}\n{states}");
        desk.write("starts.rsm", table);
        desk.run("equiv pair.aag starts.rsm --reset rst -k 1").exits(0).omits("VACUOUS");
    }
}

#[test]
fn a_likely_reset_and_a_wrong_polarity_are_pointed_out() {
    let desk = Desk::with("pair.aag", pair_of_latches(|_, _| Wire::FALSE));
    desk.run("info pair.aag").says("`rst` looks like a reset").says("`--reset rst`");
    desk.run("info pair.aag --reset rst=0").says("the other way round");
    desk.run("info pair.aag --reset rst").omits("other way").omits("looks like");
    desk.run("info pair.aag --rename rst=burst").omits("looks like");
}

#[test]
fn a_reset_that_the_constraints_forbid_is_refused() {
    let never_reset = circuit(|builder| {
        let rst = builder.input("rst");
        builder.constrain(!rst);
    });
    Desk::with("c.aag", never_reset).run("info c.aag --reset rst").refuses("no start state");
}

#[test]
fn ties_fix_inputs_and_ignore_drops_outputs() {
    let desk = Desk::with("w.aag", wires(&[("a[0]", "x[0]"), ("a[1]", "x[1]"), ("b", "y")]));
    assert_eq!(desk.outputs("w.aag --tie a=1", "{} {b}"), "{x[0],x[1]} {x[0],x[1],y}");
    assert_eq!(desk.outputs("w.aag --tie b=1 --ignore 'x*'", "{a[0]}"), "{y}");
    desk.run("info w.aag --tie a=1 --tie 'a[0]=0'").refuses("contradicts");
}

#[test]
fn a_name_that_matches_nothing_is_refused_with_the_near_ones() {
    let desk = Desk::with("ring.aag", ring_with_slow_reset());
    for (flag, near) in [
        ("--reset rst", "rst_n"),
        ("--tie enabel=1", "enable"),
        ("--ignore grnt", "gnt"),
        ("--observe 'tokn*'", "token"),
        ("--ports rq,gnt", "req"),
        ("--id gtn", "gnt"),
        ("--rename rqe=r", "req"),
    ] {
        desk.run(&format!("info ring.aag {flag}")).refuses(&format!("did you mean `{near}`"));
    }
    desk.run("info ring.aag --ports-regex 'x(\\d)'").refuses("matches no input or output");
    desk.run("info ring.aag --ports-regex 'req'").refuses("one capture group");
    desk.run("info ring.aag -P N=3").refuses(".v and .sv files only");
}

#[test]
fn latches_and_bad_states_can_be_observed_behind_a_tie() {
    let desk =
        Desk::with("o.aag", "aag 4 2 1 0 1 1\n2\n4\n6 2\n8\n8 4 6\ni0 d\ni1 e\nl0 q\nb0 alarm\n");
    let model = "o.aag --observe q --observe alarm --tie e=1";
    assert_eq!(desk.outputs(model, "{d} {} {}"), "{} {q,alarm} {}");
    assert_eq!(desk.outputs(&format!("{model} --sample after"), "{d} {} {}"), "{q,alarm} {} {}");
}

#[test]
fn buses_that_disagree_are_settled_by_the_flags_that_the_error_names() {
    let names: Vec<[String; 2]> = [("req", "gnt", 3), ("d", "q", 6)]
        .iter()
        .flat_map(|&(i, o, width)| {
            (0..width).map(move |bit| [i, o].map(|bus| format!("{bus}[{bit}]")))
        })
        .collect();
    let pairs: Vec<(&str, &str)> = names.iter().map(|[i, o]| (i.as_str(), o.as_str())).collect();
    let desk = Desk::with("w.aag", wires(&pairs));
    desk.run("sym w.aag -k 1").refuses("pass `--ports req,gnt,d:2,q:2`");
    let shared = desk.json("sym w.aag -k 1 --ports req,gnt");
    assert_eq!(shared["grouping"]["shared"].as_array().unwrap().len(), 12);
    let packed = desk.json("sym w.aag -k 1 --ports req,gnt,d:2,q:2");
    assert_eq!(packed["verdict"], "holds");
    assert_eq!(
        packed["grouping"]["owned"]["1"],
        json!(["req[1]", "d[2]", "d[3]", "gnt[1]", "q[2]", "q[3]"])
    );
    desk.run("sym w.aag -k 1 --ports req,gnt,d:2").exits(1);
    desk.run("sym w.aag -k 1 --ports d:4").refuses("no multiple of 4");
}

#[test]
fn a_regular_expression_finds_the_process_inside_a_name() {
    let desk =
        Desk::with("w.aag", wires(&[("m0_req", "m0_ack"), ("m1_req", "m1_ack"), ("irq7", "led7")]));
    let report = desk.json("sym w.aag -k 1 --ports-regex '^m(\\d+)_'");
    assert_eq!(report["verdict"], "holds");
    assert_eq!(
        report["grouping"]["owned"],
        json!({"0": ["m0_req", "m0_ack"], "1": ["m1_req", "m1_ack"]})
    );
}

/// Three ports. `sel` picks one; if that asks, `valid` is high and `who` names it. Else `who` is 1.
fn selector() -> String {
    circuit(|builder| {
        // The highest bit comes first, as some tools write it.
        let [high, low] = ["sel[1]", "sel[0]"].map(|name| builder.input(name));
        let req = [0, 1, 2].map(|port| builder.input(format!("req[{port}]")));
        let lower = builder.mux(low, req[1], req[0]);
        let valid = builder.mux(high, req[2], lower);
        let who = [builder.or(low, !valid), builder.and(high, valid)];
        builder.output("valid", valid);
        builder.output("who[0]", who[0]);
        builder.output("who[1]", who[1]);
    })
}

#[test]
fn permutations_act_on_the_value_of_an_id() {
    let desk = Desk::with("s.aag", selector());
    desk.run("sym s.aag -k 1").refuses("--id");
    for mode in ["letter", "signal"] {
        desk.run(&format!("sym s.aag -k 2 --mode {mode} --id sel --id who:valid")).exits(0);
        desk.run(&format!("sym s.aag -k 2 --mode {mode} --id sel --id who")).exits(1);
    }
    desk.run("sym s.aag -k 1 --id sel --id who --perm '(0 2)'").exits(0);
    desk.run("run s.aag --id sel --id who --word '{sel[0],sel[1]}'").refuses("does not allow");
    desk.run("sym s.aag -k 1 --id sel --id who:vaild").refuses("did you mean `valid`");
}

#[test]
fn rename_aligns_two_machines_and_never_merges_signals() {
    let desk = Desk::new();
    let pair = "equiv models/round-robin.rsm models/circuits/registered-3.aag -k 3 --sample after";
    desk.run(pair).refuses("--rename");
    desk.run(&format!("{pair} --rename 'req[*]=r*' --rename 'gnt[*]=g*'")).exits(0);
    desk.run("info models/round-robin.rsm --rename r0=r1").refuses("two inputs the name `r1`");
}

#[test]
fn an_init_input_is_the_circuits_own_choice() {
    let desk = Desk::with("z.aag", wires(&[("init:q[0]", "x"), ("a", "y")]));
    let report = desk.json("info z.aag");
    assert_eq!((&report["inputs"]["names"], &report["choice"]), (&json!(["a"]), &json!(true)));
}
