//! Lock-outs and promises, end to end.

use crate::aiger::circuit;
use crate::support::{Desk, Ran};
use serde_json::json;

/// Two ports take turns while `go` is high. With `can_jam`, the input `jam` ends all grants for good.
fn turns(can_jam: bool) -> Desk {
    let text = circuit(|builder| {
        let [first, second, go, jam] =
            ["req[0]", "req[1]", "go", "jam"].map(|name| builder.input(name));
        let [turn, is_jammed] = ["turn", "jammed"].map(|name| builder.latch(name, Some(false)));
        let runs = builder.and(go, !is_jammed);
        let grants =
            [(first, !turn), (second, turn)].map(|(asks, is_due)| builder.and(asks, is_due));
        for (port, grant) in grants.into_iter().enumerate() {
            let grant = builder.and(grant, runs);
            builder.output(format!("gnt[{port}]"), grant);
        }
        let next = builder.xor(turn, runs);
        builder.set_next(turn, next);
        let next = if can_jam { builder.or(is_jammed, jam) } else { is_jammed };
        builder.set_next(is_jammed, next);
    });
    Desk::with("t.aag", text)
}

const FAIR: &str = "fair t.aag --request req --grant gnt";

#[test]
fn a_lock_out_comes_first_and_breaks_any_limit_whatever_is_promised_for_the_end() {
    let desk = turns(true);
    for promise in ["", "--eventually go", "--eventually 'count(gnt) > 0'", "--within 3 go"] {
        let ran = desk.run(&format!("{FAIR} --max-overtaken 1 {promise} --vcd t.vcd --svg t.svg"));
        assert!(ran.exits(1).first_line().starts_with("Every port can be LOCKED OUT"), "{promise}");
        ran.omits("No port starves");
        assert!(
            desk.read("t.vcd").contains(" locked_out ")
                && desk.read("t.svg").contains(">locked out<")
        );
    }
    let report = desk.json(FAIR);
    assert_eq!(
        (&report["ports"][1]["locked"], &report["worst"]["locked"]["from"]),
        (&json!(true), &json!(1))
    );
    desk.run(&format!("{FAIR} --max-overtaken 1 --always '!jam' --strict")).exits(0);
}

#[test]
fn a_stall_is_named_with_the_promise_that_ends_it() {
    let desk = turns(false);
    desk.run(FAIR).says("only because a neighbour may stall; `--eventually go` rules that out");
    assert_eq!(
        desk.json(FAIR)["ports"][0]["endless_wait"],
        json!({"cause": "stalled", "eventually": "go"})
    );
    for (promise, wait) in [
        ("--eventually go", json!("finite")),
        ("--within 2 go", json!(5)),
        ("--within 0 go", json!(1)),
    ] {
        assert_eq!(desk.json(&format!("{FAIR} {promise}"))["ports"][0]["wait"], wait);
        desk.run(&format!("{FAIR} {promise} --max-wait finite --strict")).exits(0);
    }
    desk.run(&format!("{FAIR} --max-wait finite")).exits(1);
    desk.run(&format!("{FAIR} --eventually go --max-wait 1000")).exits(1).says("but not for ever");
}

#[test]
fn a_deadline_takes_a_counter_and_not_a_latch_for_each_step() {
    let latches = |promise| {
        turns(false).json(&format!("info t.aag {promise}"))["latches"].as_array().unwrap().len()
    };
    assert_eq!(latches("--within 1000 go"), latches("") + 10);
}

#[test]
fn a_wait_that_no_neighbour_causes_is_not_called_a_stall() {
    // A port is granted only while the other asks too.
    let desk = Desk::with(
        "t.aag",
        "aag 3 2 0 2 1\n2\n4\n6\n6\n6 2 4\ni0 req[0]\ni1 req[1]\no0 gnt[0]\no1 gnt[1]\n",
    );
    desk.run(FAIR)
        .says("Every port can WAIT FOR EVER while nobody is served")
        .says("is no stall")
        .omits("may stall");
}

#[test]
fn a_promise_that_cannot_be_kept_or_stops_the_design_buys_no_strict_pass() {
    let desk = turns(false);
    for (promise, finding) in [
        (
            "--eventually 'gnt[0] & gnt[1]'",
            "From the very start, the neighbours cannot make `gnt[0] & gnt[1]` true",
        ),
        ("--eventually '!pending(gnt[0], !*)'", "After these steps the neighbours cannot make"),
        ("--eventually '!pending(count(gnt) > 0, !*)'", "the promises rule out all service"),
    ] {
        let limit = format!("{FAIR} {promise} --max-overtaken 1");
        desk.run(&limit).exits(0).says(finding);
        desk.run(&format!("{limit} --strict")).exits(3);
    }
    let missed = format!(
        "{FAIR} --within 1 'gnt[0]' --always '!past(req[0]) | !req[0]' --max-lag 1 --strict"
    );
    desk.run(&missed).exits(3).says("cannot go on for ever");
}

#[test]
fn aigers_fairness_constraints_are_promises() {
    let gates =
        "2\n4\n6\n8\n10\n{}8 2 6\n10 4 6\ni0 req[0]\ni1 req[1]\ni2 go\no0 gnt[0]\no1 gnt[1]\n";
    for (header, constraint, wait) in [("", "", "unbounded"), (" 0 0 0 1", "6\n", "finite")] {
        let desk = Desk::with(
            "t.aag",
            format!("aag 5 3 0 2 2{header}\n{}", gates.replace("{}", constraint)),
        );
        assert_eq!(desk.json(FAIR)["ports"][0]["wait"], wait);
        desk.run("sym t.aag -k 1").exits(0);
    }
}

#[test]
fn only_a_deadline_is_a_promise_for_a_symmetry_question() {
    let desk = turns(false);
    desk.run("sym t.aag -k 2 --eventually go").refuses("`--within N GUARD`");
    desk.run("sym t.aag -k 2 --within soon go").refuses("expected a number of steps");
    desk.run("sym t.aag -k 2").exits(1);
    desk.run("sym t.aag -k 2 --within 0 go").exits(0);
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn a_simulator_confirms_a_lock_out_and_a_loop_that_keeps_a_promise() {
    let (desk, source) = (Desk::new(), "models/verilog/credits.v");
    for flags in ["-P FIXED=0 --eventually done", "--eventually done --show share"] {
        desk.run(&format!("fair {source} {flags} --testbench tb.v")).exits(0);
        assert!(desk.read("tb.v").contains("repeat ("));
        desk.tool("iverilog", &format!("-g2012 -s roundsym_testbench -o tb.vvp tb.v {source}"));
        Ran::from(desk.program("vvp", "-n tb.vvp").output().unwrap()).exits(0).says("PASS");
    }
}
