//! Waveforms, witnesses and miters, checked by other means than those that made them.

use crate::aiger::{circuit, combination_lock, replay, ring_with_slow_reset, wires};
use crate::support::{Desk, signals};
use roundsym::Wire;
use serde_json::Value;
use vcd::{Command, Parser};

/// The value of the variable at `path` in the middle of each step.
fn samples(dump: &str, path: &[&str]) -> Vec<String> {
    let mut parser = Parser::new(dump.as_bytes());
    let header = parser.parse_header().unwrap();
    let code = |path: &[&str]| header.find_var(&[&["roundsym"], path].concat()).unwrap().code;
    let (clock, wanted) = (code(&["clock"]), code(path));
    let (mut value, mut samples) = (String::new(), Vec::new());
    for command in parser {
        match command.unwrap() {
            Command::ChangeScalar(id, vcd::Value::V0) if id == clock => samples.push(value.clone()),
            Command::ChangeScalar(id, new) if id == wanted => value = new.to_string(),
            Command::ChangeVector(id, new) if id == wanted => value = new.to_string(),
            Command::ChangeString(id, new) if id == wanted => value = new,
            _ => {}
        }
    }
    samples
}

#[test]
fn the_waveform_has_the_counterexample_and_its_rounds() {
    let desk = Desk::new();
    let report = desk.json("sym models/circuits/starving-3.aag -k 3 --vcd t.vcd");
    let (dump, found) = (desk.read("t.vcd"), &report["counterexample"]);
    for (bus, side) in [("req", "input"), ("gnt", "output")] {
        let vector = |high: &Vec<String>| -> String {
            let level = |bit| if high.contains(&format!("{bus}[{bit}]")) { '1' } else { '0' };
            (0..3).rev().map(level).collect()
        };
        let expected: Vec<String> = signals(&found[side]).iter().map(vector).collect();
        assert_eq!(samples(&dump, &["trace", bus]), expected);
    }
    assert_eq!(samples(&dump, &["round_start"]).concat(), "100".repeat(7));
    assert_eq!(samples(&dump, &["unmatched"]).concat(), "000".repeat(6) + "111");
}

#[test]
fn names_stay_single_words_in_a_waveform() {
    let desk = Desk::with("w.aag", wires(&[("a", "x")]));
    desk.run("run w.aag --rename 'x=$end of é' --word '{a} {}' --vcd t.vcd").exits(0);
    assert_eq!(samples(&desk.read("t.vcd"), &["trace", "%24end%20of%20%C3%A9"]), ["1", "0"]);
    desk.run("run models/paper/mapping-1.rsm --word 'b a' --vcd t.vcd").exits(0);
    assert_eq!(samples(&desk.read("t.vcd"), &["trace", "input"]), ["b", "a"]);
}

/// Asks `question`, and checks that its witness ends with the counterexample when it is replayed on
/// `original`. Returns the high inputs of the steps before that.
fn lead_in(desk: &Desk, question: &str, original: &str) -> Vec<Vec<String>> {
    let report: Value = desk.json(&format!("{question} --witness w.aiw"));
    let [input, output] = ["input", "output"].map(|side| signals(&report["counterexample"][side]));
    let mut steps = replay(&desk.read(original), &desk.read("w.aiw"));
    let own = steps.split_off(steps.len() - input.len());
    for ([read, written], (input, output)) in own.into_iter().zip(input.iter().zip(output)) {
        let requests: Vec<String> =
            read.into_iter().filter(|name| name.starts_with("req")).collect();
        assert_eq!((&requests, written), (input, output));
    }
    steps.into_iter().map(|[read, _]| read).collect()
}

#[test]
fn the_witness_replays_on_the_original_circuit_from_before_the_reset() {
    let desk = Desk::with("ring.aag", ring_with_slow_reset());
    let question = "sym ring.aag -k 1 --tie enable=1 --reset rst_n=0";
    assert_eq!(lead_in(&desk, question, "ring.aag"), [["enable"]]);
    assert_eq!(
        lead_in(&desk, &format!("{question} --reset-cycles 3"), "ring.aag"),
        [["enable"]; 3]
    );
    assert!(
        lead_in(&desk, "sym models/circuits/matrix-4.aag -k 1", "models/circuits/matrix-4.aag")
            .is_empty()
    );
}

#[test]
fn the_witness_leads_to_a_reachable_start_state() {
    // It is silent for five steps, and then favours port 0 for good.
    let late = circuit(|builder| {
        let awake = (0..5).fold(Wire::TRUE, |before, stage| {
            let latch = builder.latch(format!("stage{stage}"), Some(false));
            builder.set_next(latch, before);
            latch
        });
        let [request, _] = ["req[0]", "req[1]"].map(|name| builder.input(name));
        let grant = builder.and(request, awake);
        builder.output("gnt[0]", grant);
        builder.output("gnt[1]", Wire::FALSE);
    });
    let question = "sym late.aag -k 1 --start reachable --assume '.'";
    assert!(lead_in(&Desk::with("late.aag", late), question, "late.aag").len() >= 5);
}

#[test]
#[ignore = "needs Yosys"]
fn the_witness_of_a_verilog_design_replays_on_its_conversion() {
    let desk = Desk::new();
    desk.run("convert models/verilog/round_robin.v -P N=5 -o original.aag").exits(0);
    let question =
        "group models/verilog/round_robin.v -P N=5 --reset rst_n=0 -k 1 --start reachable";
    assert_eq!(lead_in(&desk, question, "original.aag")[0], [""; 0]);
}

/// Four ports take turns. With `starved`, that port is never granted.
fn ring(starved: Option<usize>) -> String {
    circuit(|builder| {
        let token = [0, 1, 2, 3].map(|port| builder.latch(format!("token{port}"), Some(port == 0)));
        for port in 0..4 {
            builder.set_next(token[(port + 1) % 4], token[port]);
            let request = builder.input(format!("req[{port}]"));
            let grant = builder.and(request, token[port]);
            builder.output(
                format!("gnt[{port}]"),
                if starved == Some(port) { Wire::FALSE } else { grant },
            );
        }
    })
}

fn abc_on_miter(desk: &Desk) -> String {
    desk.tool("berkeley-abc", "-c 'read miter.aig; pdr'")
}

#[test]
#[ignore = "needs ABC"]
fn abc_proves_the_miter() {
    let desk = Desk::with("ring.aag", ring_with_slow_reset());
    for question in [
        "sym models/round-robin.rsm",
        "sym ring.aag -k 3 --tie enable=1 --reset rst_n=0 --reset-cycles 2",
        "sym models/circuits/tdma-64.aig -k 64 --mode uniform",
        "sym models/circuits/registered-3.aag -k 3 --sample after",
        "sym models/circuits/matrix-4.aag -k 1 --start reachable",
        "sym models/arbiters/fixed-priority.rsm -k 1 --assume '<count(r) <= 1>*'",
        "equiv models/round-robin.rsm models/paper/round-robin-from-1.rsm -k 3",
    ] {
        desk.run(&format!("{question} --emit-miter miter.aig")).exits(0).says("Wrote the miter");
        assert!(abc_on_miter(&desk).contains("Property proved"), "{question}");
    }
}

/// ABC's `ind` takes the output as the hypothesis, and `bmc3` tries the start state.
#[test]
#[ignore = "needs ABC"]
fn abc_finds_the_certificate_inductive() {
    let desk = Desk::new();
    for question in [
        "sym models/round-robin.rsm",
        "sym models/circuits/elevator-3.aag -k 3",
        "sym models/circuits/matrix-4.aag -k 1 --start reachable",
        "sym models/arbiters/fixed-priority.rsm -k 1 --assume '<count(r) <= 1>*'",
    ] {
        desk.run(&format!("{question} --certificate proof.aig")).exits(0);
        let said = desk.tool("berkeley-abc", "-c 'read proof.aig; bmc3 -F 1; ind -F 2'");
        assert!(said.contains("No output asserted") && said.contains("are equivalent"), "{said}");
    }
}

#[test]
fn certify_accepts_a_certificate_only_for_its_own_miter() {
    let desk = Desk::new();
    for (question, name) in [("round-robin.rsm -k 3", "a"), ("circuits/elevator-3.aag -k 3", "b")] {
        let flags = format!("--emit-miter {name}.aig --certificate {name}-proof.aig");
        desk.run(&format!("sym models/{question} {flags}")).exits(0).says("Wrote the certificate");
        desk.run(&format!("certify {name}.aig {name}-proof.aig")).exits(0).says("is valid");
    }
    desk.run("certify a.aig b-proof.aig").exits(1).says("NOT valid");
    assert_eq!(desk.json("certify b.aig a-proof.aig")["verdict"], "fails");
    desk.write("cut.aig", &std::fs::read(desk.path("a-proof.aig")).unwrap()[..40]);
    desk.run("certify a.aig cut.aig").exits(1).says("at byte");
    desk.run("certify cut.aig a-proof.aig").exits(2);
    desk.run("certify a.aig missing.aig").exits(2);
}

#[test]
fn a_proof_without_a_miter_has_no_certificate_and_says_why() {
    let desk = Desk::new();
    let report =
        desk.json("sym models/circuits/paired-4.aag -k 4 --mode signal --certificate c.aig");
    assert!(
        report["warnings"][0].as_str().unwrap().contains("there is no certificate"),
        "{report}"
    );
    assert!(report["verdict"] == "holds" && !desk.path("c.aig").exists());
}

#[test]
fn a_method_that_is_asked_for_answers_alone() {
    let (desk, question) = (Desk::new(), "sym models/round-robin.rsm -k 3 --mode signal --method");
    desk.run(&format!("{question} counters")).exits(0).says("Parikh counters");
    desk.run(&format!("{question} auto")).exits(0).says("reordering");
    desk.run(&format!("{question} random")).exits(3);
    desk.run(&format!("{question} guessing")).exits(2);
}

/// The fault is in port 3, which the swap leaves alone: so the miter covers the rotation too.
#[test]
#[ignore = "needs ABC"]
fn abc_refutes_the_miter_of_a_broken_design() {
    use roundsym::{Checker, Machine, Mode, Question, Verdict};
    let [good, broken] =
        [None, Some(3)].map(|s| Machine::from_bytes("ring", ring(s).as_bytes()).unwrap());
    let (desk, checker) = (Desk::new(), Checker::new().modes(Mode::Uniform));
    let Ok(Verdict::Holds(proof)) = checker.check(&Question::symmetry(&good), 4) else { panic!() };
    for (machine, answer) in [(good, "Property proved"), (broken, "was asserted")] {
        desk.write("miter.aig", checker.miter(&Question::symmetry(&machine), &proof).unwrap());
        assert!(abc_on_miter(&desk).contains(answer), "{answer}");
    }
}

/// The answer with ABC as the engine, and the status that ABC left each time it ran.
#[cfg(unix)]
fn asking_abc(desk: &Desk, question: &str) -> (Value, String) {
    let abc = std::env::var("ROUNDSYM_ABC").unwrap_or("berkeley-abc".to_owned());
    desk.script("spy", "\"$REAL_ABC\" \"$@\" && cat status >>\"$STATUSES\"");
    desk.write("statuses", "");
    let mut command = desk.command(&format!("{question} --engine abc --json"));
    command.env("ROUNDSYM_ABC", desk.path("spy")).env("STATUSES", desk.path("statuses"));
    let output = command.env("REAL_ABC", abc).output().unwrap();
    (serde_json::from_slice(&output.stdout).unwrap(), desk.read("statuses"))
}

#[test]
#[cfg(unix)]
#[ignore = "needs ABC"]
fn abc_as_the_engine_gives_the_same_verdicts() {
    let desk = Desk::with("opens.aag", combination_lock(true));
    desk.write("jammed.aag", combination_lock(false));
    for (question, verdict, status) in [
        (
            "sym models/arbiters/rotating-priority.rsm -k 1 --start reachable --perm (0,1,2)",
            "holds",
            "snl_UNSAT",
        ),
        ("sim opens.aag jammed.aag -k 1", "fails", "snl_SAT"),
    ] {
        let (report, statuses) = asking_abc(&desk, question);
        assert!(statuses.contains(status), "{question}: ABC said `{statuses}`");
        assert_eq!(report["verdict"], verdict, "{report}");
        assert_eq!(desk.json(question)["verdict"], verdict);
    }
}

#[test]
fn free_inputs_leave_zero_in_the_reset_only_if_the_constraints_demand_it() {
    for demands in [true, false] {
        let model = circuit(|builder| {
            let [rst, first, second] = ["rst", "req[0]", "req[1]"].map(|name| builder.input(name));
            builder.output("gnt[0]", first);
            builder.output("gnt[1]", Wire::FALSE);
            let idle_reset = builder.and(rst, !second);
            builder.constrain(if demands { !idle_reset } else { Wire::TRUE });
        });
        let desk = Desk::with("c.aag", model);
        let reset = lead_in(&desk, "sym c.aag --reset rst -k 1", "c.aag").concat();
        assert_eq!(reset.contains(&"req[1]".to_owned()), demands);
        let notes = desk.json("info c.aag --reset rst")["notes"].to_string();
        assert_eq!(notes.contains("take any allowed values"), demands);
    }
}
