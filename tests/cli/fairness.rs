//! `fair` and `check` end to end.

use crate::support::{Desk, signals};
use serde_json::json;

const DMA: &str = "models/circuits/dma-arbiter.aag";
const TABLE: &str = "models/arbiters/fixed-priority.rsm";

#[test]
fn the_figures_come_with_traces_that_attain_them() {
    let report = Desk::new().json(&format!("fair {DMA} --tie mem_ready=1"));
    let port =
        json!({"port": 2, "wait": 3, "overtaken": 3, "lag": 1, "share": "1/4", "can_ask": true});
    assert_eq!(report["ports"][2], port);
    assert!(report.get("verdict").is_none());
    let worst = &report["worst"]["overtaken"];
    let from = worst["from"].as_u64().unwrap() as usize;
    let grants = signals(&worst["output"])[from..].concat();
    assert_eq!(grants.iter().filter(|name| name.starts_with("ch_ready")).count(), 3);
    assert!(worst["loop"].is_null() && report["worst"]["share"]["loop"].is_u64());
    assert!(report["worst"]["lag"]["other"].is_u64());
}

#[test]
fn limits_set_the_exit_code_and_choose_what_is_computed() {
    let desk = Desk::new();
    desk.run(&format!("fair {TABLE}")).says("Read as: --request r --grant g\n");
    desk.run(&format!("fair {TABLE}")).exits(0).says("Ports 1, 2 can STARVE");
    desk.run(&format!("fair {TABLE} --max-wait 5")).exits(1).says("is worse for ports 1, 2");
    desk.run(&format!("fair {TABLE} --max-wait 0 --min-share 1 --port 0"))
        .exits(0)
        .omits("overtaken");
    desk.run(&format!("check {TABLE} --max-wait 5")).exits(1).says("overtaken");
    desk.run(&format!("fair {TABLE} --min-share 3/2")).refuses("from 0/1 to 1/1");
    desk.run(&format!("fair {TABLE} --port 7")).refuses("there is no port 7");
    desk.run(&format!("fair {TABLE} --request 'r & !r' --grant g")).refuses("no port can ever ask");
}

#[test]
fn what_is_inferred_gives_the_same_answers_when_pasted() {
    let desk = Desk::new();
    let checked = desk.json(&format!("check {DMA}"));
    let words: Vec<String> = serde_json::from_value(checked["inferred"].clone()).unwrap();
    let flags = shlex::try_join(words.iter().map(String::as_str)).unwrap();
    assert!(flags.contains("--id mem_id:mem_valid --valid mem_addr:mem_valid"), "{flags}");
    let fair =
        desk.json(&format!("fair {DMA} {flags} --request ch_valid --grant 'ch_valid & ch_ready'"));
    assert_eq!(fair["ports"], checked["fairness"]["ports"]);
    let group = desk.json(&format!("group {DMA} {flags} -k 1 --start reachable"));
    assert_eq!((&group["order"], &checked["group"]["order"]), (&json!("4"), &json!("4")));
    assert_eq!(desk.json(&format!("sym {DMA} {flags}"))["verdict"], checked["symmetry"]["verdict"]);
}

#[test]
fn structure_decides_where_the_names_say_nothing() {
    let desk = Desk::new();
    let renames = [
        ("rst_n", "k"),
        ("ch_valid", "a"),
        ("ch_ready", "b"),
        ("ch_addr", "c"),
        ("mem_valid", "d"),
        ("mem_ready", "e"),
        ("mem_addr", "f"),
        ("mem_id", "h"),
    ];
    let text = desk.read(DMA);
    desk.write("plain.aag", renames.iter().fold(text, |text, (old, new)| text.replace(old, new)));
    let expected = ["--reset", "k=0", "--ports", "a,b,c:8", "--id", "h:d", "--valid", "f:d"];
    assert_eq!(desk.json("check plain.aag")["inferred"], json!(expected));
}

#[test]
fn the_flag_that_a_hint_shows_does_what_it_says() {
    let desk = Desk::new();
    let flag = desk.run(&format!("check {DMA}")).says("Every port can STARVE").suggestion();
    desk.run(&format!("check {DMA} {flag}")).says("No port starves: at most 3 grants");
}

#[test]
fn two_readings_with_different_answers_are_both_named() {
    // Ports `a` are always served, and of ports `b` the first wins.
    let symbols = "i0 a_req[0]\ni1 a_req[1]\ni2 b_req[0]\ni3 b_req[1]\no0 a_gnt[0]\no1 a_gnt[1]\no2 b_gnt[0]\no3 b_gnt[1]\n";
    let desk =
        Desk::with("two.aag", format!("aag 5 4 0 4 1\n2\n4\n6\n8\n2\n4\n6\n10\n10 8 7\n{symbols}"));
    let ran = desk.run("check two.aag");
    ran.refuses("--request a_req --grant a_gnt");
    ran.refuses("--request b_req --grant b_gnt");
    desk.run("check two.aag --request b_req").exits(0).says("Port 1 can STARVE");
}

#[test]
fn limits_that_are_kept_get_a_certificate() {
    let desk = Desk::new();
    let evidence = "--emit-miter miter.aig --certificate proof.aig";
    desk.run(&format!("fair {DMA} --max-lag 9 {evidence}")).exits(1);
    assert!(!desk.path("proof.aig").exists());
    desk.run(&format!(
        "fair {DMA} --tie mem_ready=1 --max-wait 3 --max-overtaken 3 --max-lag 1 {evidence}"
    ))
    .exits(0);
    desk.run("certify miter.aig proof.aig").exits(0);
}

#[test]
fn a_picture_has_names_as_text_and_marks_the_steps_that_matter() {
    let desk = Desk::new();
    desk.run(&format!("check {DMA} --svg loop.svg --vcd loop.vcd")).exits(0);
    let picture = desk.read("loop.svg");
    assert!(picture.contains(">ch_valid[0]</text>") && picture.contains(">loop</text>"));
    assert_eq!(picture, include_str!("../../docs/starvation.svg"));
    assert!(desk.read("loop.vcd").contains(" loop $end"));
    desk.run(&format!("sym {TABLE} -k 2 --svg bias.svg --rename 'r*=r<*>'")).exits(1);
    let picture = desk.read("bias.svg");
    assert!(picture.contains(">r&lt;0&gt;</text>") && picture.contains(">unmatched</text>"));
    let word = "{req[0],req[63]} ".repeat(64);
    desk.run(&format!("run models/circuits/tdma-64.aig --word '{word}' --svg long.svg")).exits(0);
    assert!(desk.read("long.svg").matches(">req[63]</text>").count() > 1);
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn a_simulator_confirms_a_starvation() {
    let desk = Desk::new();
    desk.run("check models/verilog/dma_arbiter.v --testbench tb.v").says("STARVE");
    assert!(desk.read("tb.v").contains("repeat (3)"));
    desk.tool("iverilog", "-g2012 -s roundsym_testbench tb.v models/verilog/dma_arbiter.v");
    assert!(desk.tool("vvp", "a.out").contains("PASS"));
}

#[test]
#[ignore = "needs Yosys"]
fn ports_are_found_in_the_names_that_generators_write() {
    let desk = Desk::with(
        "generated.v",
        "module generated(input clock, input reset, input io_out_ready, output io_out_valid,
           input io_in_0_valid, input io_in_1_valid, output io_in_0_ready, output io_in_1_ready,
           input [3:0] io_in_0_bits, input [3:0] io_in_1_bits, output [3:0] io_out_bits, output io_chosen);
           reg last;
           assign io_chosen = io_in_1_valid & (!last | !io_in_0_valid);
           assign io_out_valid = io_in_0_valid | io_in_1_valid;
           assign io_out_bits = io_chosen ? io_in_1_bits : io_in_0_bits;
           assign io_in_0_ready = io_out_ready & (last | !io_in_1_valid);
           assign io_in_1_ready = io_out_ready & (!last | !io_in_0_valid);
           always @(posedge clock)
             if (reset) last <= 0; else if (io_out_valid & io_out_ready) last <= io_chosen;
         endmodule",
    );
    let report = desk.json("check generated.v");
    assert_eq!(report["fairness"]["ports"][1]["overtaken"], 1, "{report}");
    assert_eq!(report["group"]["order"], "2", "{report}");
}
