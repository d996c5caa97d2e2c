//! The interface flags that a failure suggests, and the evidence under such flags.

use crate::aiger::circuit;
use crate::support::Desk;

const HELD: &str = "--always '!past(req & !gnt) | req'";

/// Two ports, granted a step late. A withdrawn request is granted to port 0, and so is a `take`
/// without an offer. While nothing is offered, `word` shows the load of port 0.
fn touchy() -> String {
    circuit(|builder| {
        let [req, load] =
            ["req", "load"].map(|bus| [0, 1].map(|port| builder.input(format!("{bus}[{port}]"))));
        let take = builder.input("take");
        let waits = [0, 1].map(|port| builder.latch(format!("waits[{port}]"), Some(false)));
        let any = builder.or(req[0], req[1]);
        let mut upset = builder.and(take, !any);
        let mut word = builder.and(!any, load[0]);
        for port in 0..2 {
            let [begins, withdraws] = [true, false].map(|is_new| match is_new {
                true => builder.and(req[port], !waits[port]),
                false => builder.and(!req[port], waits[port]),
            });
            builder.set_next(waits[port], begins);
            upset = builder.or(upset, withdraws);
            let offered = builder.and(req[port], load[port]);
            word = builder.or(word, offered);
        }
        let first = builder.or(waits[0], upset);
        builder.output("gnt[0]", first);
        builder.output("gnt[1]", waits[1]);
        builder.output("any", any);
        builder.output("word", word);
    })
}

fn all_flags() -> [&'static str; 3] {
    ["--valid word:any", HELD, "--always '!take | any'"]
}

#[test]
fn each_cause_is_named_with_the_flag_that_removes_it() {
    let desk = Desk::with("t.aag", touchy());
    let findings = [
        "only in `word`, and only while `any` is low",
        "withdraws",
        "accepts what was not offered",
    ];
    for (missing, finding) in all_flags().into_iter().zip(findings) {
        let given = all_flags().map(|flag| if flag == missing { "" } else { flag }).join(" ");
        desk.run(&format!("sym t.aag -k 1 {given}"))
            .exits(1)
            .says(finding)
            .says(&format!("`{missing}`"))
            .says("then it holds");
        desk.run(&format!("group t.aag -k 1 {given}"))
            .says(": none.")
            .says(&format!("`{missing}`"));
    }
}

#[test]
fn the_flags_that_are_suggested_together_make_it_hold() {
    let desk = Desk::with("t.aag", touchy());
    let flags = desk.run("sym t.aag -k 1").exits(1).says("fails on another trace").suggestion();
    assert!(all_flags().iter().all(|flag| flags.contains(flag)), "{flags}");
    desk.run(&format!("sym t.aag -k 1 --strict {flags}")).exits(0).omits("note:");
}

#[test]
fn no_flag_is_suggested_for_a_true_bias_or_that_would_hide_an_output_for_good() {
    let desk = Desk::new();
    desk.run("group models/arbiters/fixed-priority.rsm -k 1").omits("--always").omits("--valid");
    let text = circuit(|builder| {
        let req = [0, 1].map(|port| builder.input(format!("req[{port}]")));
        let never = builder.and(req[0], !req[0]);
        builder.output("valid", never);
        builder.output("word", req[0]);
    });
    desk.write("n.aag", text);
    desk.run("sym n.aag -k 1").exits(1).omits("--valid");
}

#[test]
fn an_assumption_that_lacks_its_star_is_completed() {
    let (desk, question) = (Desk::new(), "sym models/arbiters/fixed-priority.rsm");
    let ran = desk.run(&format!("{question} --assume '<count(r) <= 1>' -k 2 --strict"));
    ran.exits(3).says("UNKNOWN under `--strict`").says("`--assume '(<count(r) <= 1>)*'` it holds");
}

#[test]
fn words_waveforms_and_conversions_respect_the_interface() {
    let desk = Desk::with("t.aag", touchy());
    let model = format!("t.aag {}", all_flags().join(" "));
    let word = "{load[0]} {req[1],load[1]} {req[1],take}";
    let outputs = "{} {any,word} {gnt[1],any}";
    assert_eq!(desk.outputs(&model, word), outputs);
    desk.run(&format!("map {model} --perm '(0 1)' -k 1 --word '{word}' --vcd m.vcd")).exits(0);
    assert!(desk.read("m.vcd").contains("matched"));
    for file in ["c.aag", "c.aig", "c.rsm", "c.hoa"] {
        desk.run(&format!("convert {model} -o {file}")).exits(0);
        assert_eq!(desk.outputs(file, word), outputs, "{file}");
        desk.run(&format!("run {file} --word '{{req[1]}} {{}}'")).refuses("does not allow");
        desk.run(&format!("sym {file} -k 1")).exits(0);
    }
}

#[test]
fn a_witness_has_only_the_latches_of_the_design() {
    let desk = Desk::with("t.aag", touchy());
    for start in ["reset", "reachable"] {
        let flags = format!("--valid word:any {HELD} --start {start} --witness w.aiw --vcd w.vcd");
        let report = desk.json(&format!("sym t.aag -k 1 {flags}"));
        assert_eq!(report["warnings"], serde_json::json!([]));
        let witness = desk.read("w.aiw");
        let lines: Vec<&str> = witness.lines().collect();
        assert_eq!(lines[2], "00");
        let inputs = ["req[0]", "req[1]", "load[0]", "load[1]", "take"];
        let letter = |line: &&str| {
            let high = inputs.iter().zip(line.chars()).filter(|bit| bit.1 == '1');
            format!("{{{}}} ", high.map(|bit| *bit.0).collect::<Vec<_>>().join(","))
        };
        let word: String = lines[3..lines.len() - 1].iter().map(letter).collect();
        let replayed = desk.json(&format!("run t.aag --valid word:any {HELD} --word '{word}'"));
        let [replayed, shown] =
            [&replayed, &report["counterexample"]].map(|trace| trace["output"].as_array().unwrap());
        assert!(replayed.ends_with(shown), "{witness}");
        assert!(desk.read("w.vcd").contains("instead"));
    }
}

#[test]
#[ignore = "needs ABC"]
fn abc_confirms_a_proof_under_the_interface() {
    let desk = Desk::with("t.aag", touchy());
    for start in ["reset", "reachable"] {
        let flags = all_flags().join(" ");
        let report =
            desk.json(&format!("sym t.aag -k 1 {flags} --start {start} --emit-miter m.aig"));
        assert_eq!(report["files"]["miter"], "m.aig", "{report}");
        let verdict = desk.tool("berkeley-abc", "-c 'read m.aig; pdr'");
        assert!(verdict.contains("Property proved"), "{verdict}");
    }
}
