//! What the reports say, to people and as JSON.

use crate::aiger::wires;
use crate::readers::slang;
use crate::support::{Desk, signals};
use serde_json::json;

const PRIORITY: &str = "models/arbiters/fixed-priority.rsm";

#[test]
fn a_failure_names_the_permutation_the_trace_and_what_is_missing() {
    let desk = Desk::new();
    let ran = desk.run(&format!("sym {PRIORITY} -k 3 --perm '(0 1)'"));
    let headline = "NOT symmetric in rounds of 3 (letter mode): swapping processes 0 and 1 changes";
    assert!(ran.exits(1).stdout.starts_with(headline), "{ran:?}");
    ran.says("  round   1\n  r0 ")
        .says("With 0 and 1 swapped, round 1 would need one g1 and no g0.");
    ran.says("process 2   r2 g2");
    assert_eq!(ran.stderr, "");
}

#[test]
fn the_json_counterexample_is_a_trace_of_the_model() {
    let desk = Desk::new();
    let report = desk.json(&format!("sym {PRIORITY} -k 2 --perm '(0 2)'"));
    assert_eq!((&report["verdict"], &report["k"]), (&json!("fails"), &json!(2)));
    let found = &report["counterexample"];
    assert_eq!(found["permutation"], "(0 2)");
    let word = signals(&found["input"])
        .iter()
        .map(|high| format!("{{{}}} ", high.join(",")))
        .collect::<String>();
    desk.write("word", word);
    assert_eq!(desk.json(&format!("run {PRIORITY} --word-file word"))["output"], found["output"]);
}

#[test]
fn equiv_says_whose_trace_has_no_match() {
    let desk = Desk::new();
    let direction = |left: u8, right: u8| {
        let pair = format!("models/paper/one-way-{left}.rsm models/paper/one-way-{right}.rsm");
        desk.json(&format!("equiv {pair} -k 2"))["counterexample"]["direction"].clone()
    };
    assert_eq!([direction(1, 2), direction(2, 1)], ["right-by-left", "left-by-right"]);
}

#[test]
fn a_proof_gives_its_reordering() {
    let desk = Desk::new();
    let question = "sym models/round-robin.rsm -k 3 --perm '(0 1 2)' --mode uniform";
    let reordering = &desk.json(question)["checks"][0]["reordering"];
    assert_eq!(*reordering, json!({"input": [2, 0, 1], "output": [2, 0, 1]}));
    desk.run(question).exits(0).says("in the order of steps 3 1 2");
}

#[test]
fn a_vacuous_proof_says_so_in_its_first_line() {
    let (desk, question) = (Desk::new(), format!("sym {PRIORITY} -k 2 --assume '{{r0}}'"));
    assert!(desk.run(&question).exits(0).stdout.lines().next().unwrap().contains("vacuous"));
    assert_eq!(desk.json(&question)["vacuous"], true);
}

#[test]
fn a_failure_for_every_k_has_a_family() {
    let report = Desk::new().json(&format!("sym {PRIORITY} --perm '(0 1)'"));
    assert_eq!(report["k"], json!(null));
    assert_eq!(report["family"]["text"], "round 1: {r0,r1}, then idle to the end of the round");
}

#[test]
fn compare_fills_nine_cells_and_marks_the_implied_ones() {
    let (desk, question) = (Desk::new(), "compare models/circuits/paired-4.aag -k 4");
    let report = desk.json(question);
    let modes = report["modes"].as_object().unwrap();
    assert_eq!(modes.len(), 9);
    for (mode, verdict) in modes {
        assert_eq!(verdict, if mode.starts_with("signal,") { "holds" } else { "fails" }, "{mode}");
    }
    let text = desk.run(question);
    let stars = text.exits(0).stdout.matches("s*").count();
    assert!(stars > 0 && stars == report["implied"].as_object().unwrap().len());
}

#[test]
fn group_names_what_it_finds() {
    let desk = Desk::new();
    for (model, name, order) in [
        ("round-robin.rsm -k 3", "all", "6"),
        ("arbiters/fixed-priority.rsm -k 1", "none", "1"),
        ("arbiters/rotating-priority.rsm -k 1 --start reachable", "rotations", "3"),
        ("arbiters/slot-table-unfair.rsm -k 4", "ports 1, 2 are interchangeable", "2"),
    ] {
        desk.run(&format!("group models/{model}")).exits(0).says(&format!("mode): {name}.\n"));
        let report = desk.json(&format!("group models/{model}"));
        assert_eq!((&report["order"], &report["exact"]), (&json!(order), &json!(true)));
        assert_eq!(report.get("counterexample").is_none(), name == "all");
    }
}

#[test]
fn a_hint_is_given_only_where_it_is_true() {
    let desk = Desk::new();
    let swap = "only the swap fails";
    desk.run("sym models/arbiters/rotating-priority.rsm -k 1 --start reachable").says(swap);
    desk.run("sym models/arbiters/rotating-priority.rsm -k 1").omits(swap);
    desk.run("sym models/circuits/registered-3.aag -k 3").says("with `--sample after` it holds");
    desk.run("sym models/circuits/registered-3.aag -k 2").omits("--sample");
}

#[test]
fn map_gives_the_matching_trace_or_the_first_round_without_one() {
    let (desk, question) = (Desk::new(), "--perm '(0 1)' -k 3 --word '{r0} {} {} {r0,r1} {} {}'");
    let matched = desk.json(&format!("map models/round-robin.rsm {question}"));
    assert_eq!(matched["output"], json!([[], ["g1"], [], [], ["g1"], []]));
    desk.run(&format!("map {PRIORITY} {question}")).exits(1).says("from round 2 on");
}

#[test]
fn a_wide_trace_is_a_short_list() {
    let all = (0..64).map(|port| format!("req[{port}]")).collect::<Vec<_>>().join(",");
    let desk = Desk::with("word", format!("{{{all}}} ").repeat(64 * 5));
    let ran = desk.run("run models/circuits/tdma-64.aig -k 64 --word-file word");
    ran.says("round 1, step 64   {req[0..63]} / {gnt[63]}").says("rounds 2-5         as round 1");
}

#[test]
fn the_report_does_not_depend_on_the_threads() {
    let desk = Desk::new();
    for question in
        ["sym models/circuits/starving-3.aag -k 3", "group models/circuits/paired-4.aag -k 4"]
    {
        let [one, four] =
            [1, 4].map(|threads| desk.run(&format!("{question} --threads {threads}")));
        assert!(!one.stdout.is_empty() && one.stdout == four.stdout, "{one:?}\n{four:?}");
    }
}

#[test]
fn bad_input_exits_2_with_its_place_and_as_json() {
    let desk = Desk::with("bad.aag", "aag 1 1 0 1 0\n2\n9\n");
    let ran = desk.run("sym bad.aag -k 1 --json");
    ran.refuses("error: bad.aag:3:");
    assert!(ran.stdout.starts_with(r#"{"error":"bad.aag:3:"#), "{ran:?}");
    for usage in ["-k 0", "--mode fast", "--perm '(0 7)'", "--timeout soon", "--tie r0"] {
        assert_eq!(desk.run(&format!("sym {PRIORITY} {usage}")).exits(2).stdout, "");
    }
}

#[test]
#[cfg(unix)]
fn names_cannot_drive_the_terminal() {
    let name = "a\u{1b}[2J\u{9b}\n.aag";
    let desk = Desk::with(name, wires(&[("r\u{202e}0", "g0"), ("r\u{202e}1", "g1")]));
    for flags in ["", "--json", "--tie x=1"] {
        let ran = desk.run(&format!("info '{name}' {flags}"));
        let printed = ran.stdout + &ran.stderr;
        assert!(
            printed.contains("202e") && !printed.contains(['\u{1b}', '\u{9b}', '\u{202e}']),
            "{printed:?}"
        );
    }
}

#[test]
fn a_note_says_that_the_labels_of_start_states_are_not_compared() {
    let dot =
        r#"digraph { __start -> s; s [label="s|START"] t [label="t|y"] s -> t -> t [label=a] }"#;
    let rsm = "inputs letters a\noutputs letters x y\ninitial s\n\
               state s / START\n* -> t\nstate t / y like s\n";
    for (extension, text) in [("dot", dot), ("rsm", rsm)] {
        let desk = Desk::new();
        for label in ["x", "y"] {
            desk.write(format!("{label}.{extension}"), text.replace("START", label));
        }
        let with = |other| desk.run(&format!("equiv x.{extension} {other}.{extension} -k 1"));
        with("y").exits(0).says("label is `y` here and `x` in x.").says("not compared");
        with("x").exits(0).omits("not compared");
    }
}

#[test]
#[ignore = "needs Yosys"]
fn info_names_the_reader_of_a_design() {
    let desk = Desk::new();
    let reader = desk.json("info models/verilog/matrix.v")["reader"].as_str().unwrap().to_owned();
    assert!(reader.starts_with("Yosys "), "{reader}");
    desk.run("info models/verilog/matrix.v").says(&reader);
    assert!(desk.json("info models/round-robin.rsm")["reader"].is_null());
}

#[test]
fn a_failure_shows_what_should_come_over_what_does() {
    let ran = Desk::new().run(&format!("sym {PRIORITY} -k 1 --perm '(0 1)'"));
    ran.says("  should get\n    g0      .\n    g1      1\n")
        .says("  do get\n    g0      1\n    g1      .\n  differs   ^\n")
        .says("in round 1: g0 is 1 instead of 0 and g1 is 0 instead of 1.")
        .omits("  r2  ");
}

#[test]
fn a_signal_that_only_comes_at_another_time_is_no_difference() {
    let ran = Desk::new().run("sym models/circuits/starving-3.aag -k 3 --perm '(0 1 2)'");
    ran.says("in step 1 of round 7: gnt[0] is 1 instead of 0.");
}

#[test]
fn group_shows_the_rotation_if_that_fails() {
    let desk = Desk::new();
    let why =
        |model| desk.json(&format!("group {model} -k 1"))["counterexample"]["permutation"].clone();
    assert_eq!(why(PRIORITY), "(0 1 2)");
    assert_eq!(why("models/arbiters/rotating-priority.rsm --start reachable"), "(0 1)");
}

#[test]
fn a_payload_is_a_number() {
    let names: Vec<_> = (0..24).map(|bit| [format!("d[{bit}]"), format!("q[{bit}]")]).collect();
    let pairs: Vec<_> = names.iter().map(|[i, o]| (i.as_str(), o.as_str())).collect();
    let desk = Desk::with("w.aag", wires(&pairs));
    let run = |flags| desk.run(&format!("run w.aag {flags} --word '{{d[8],d[10],d[23]}} {{}}'"));
    run("--ports d:8").says("  d[15:8]    5 ").says("  q          0x800500 0").omits("d[7:0]");
}

#[test]
#[ignore = "needs a Yosys with read_slang in ROUNDSYM_RECENT_YOSYS"]
fn slang_gives_the_members_of_a_structure_their_names() {
    let design = "typedef struct packed {logic valid; logic [3:0] data;} beat_t;
                  module d(input beat_t [1:0] beat, output [0:2] y); assign y = beat[1].data; endmodule";
    let desk = Desk::with("d.sv", design);
    let ran = slang(&desk, "run d.sv --ports beat:5 --word '{beat[5],beat[6],beat[9]}'");
    ran.says("  beat[1].data    3\n  beat[1].valid   1\n  y               3\n");
}

#[test]
#[ignore = "needs Yosys"]
fn the_first_line_says_what_a_proof_rests_on() {
    let design = "module d(input [1:0] r, output [1:0] g); assign g = &r ? 2'bxx : r; endmodule";
    let desk = Desk::with("d.v", design);
    for command in ["sym", "sim d.v", "equiv d.v", "group", "compare"] {
        let first =
            |flags| desk.run(&format!("{command} d.v -k 1 {flags}")).first_line().to_owned();
        assert!(first("").contains("undefined"), "{command}");
        assert!(first("--always 'r & !r'").contains("vacuous"), "{command}");
        assert!(first("--strict").contains("UNKNOWN"), "{command}");
        assert!(!first("--valid 'g:count(r) < 2'").contains("but"), "{command}");
    }
}
