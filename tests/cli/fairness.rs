//! `fair` and `check` end to end.

use crate::support::{Desk, signals};
use serde_json::json;

const DMA: &str = "models/circuits/dma-arbiter.aag";
const TABLE: &str = "models/arbiters/fixed-priority.rsm";

#[test]
fn the_figures_come_with_traces_that_attain_them() {
    let report = Desk::new().json(&format!("fair {DMA} --tie mem_ready=1"));
    let port = json!({"port": 2, "wait": 3, "overtaken": 3, "lag": 1, "share": "1/4", "can_ask": true, "locked": false});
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
fn the_flag_that_a_hint_shows_does_what_it_says() {
    let desk = Desk::new();
    let flag = desk.run(&format!("check {DMA}")).says("Every port can STARVE").suggestion();
    desk.run(&format!("check {DMA} {flag}")).says("No port starves: at most 3 grants");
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
fn an_arbiter_that_locks_up_is_not_said_to_stall() {
    // Each port is granted once, and never again.
    let gates = "2\n4\n6 15\n8 17\n10\n12\n10 7 2\n12 9 4\n14 7 3\n16 9 5\n";
    let desk =
        Desk::with("once.aag", format!("aag 8 2 2 2 4\n{gates}i0 r0\ni1 r1\no0 g0\no1 g1\n"));
    let ran = desk.run("fair once.aag --request r --grant g");
    ran.says("LOCKED OUT").omits("may stall");
}

#[test]
#[ignore = "needs Yosys"]
fn a_request_that_is_forgotten_after_the_reset_breaks_the_rotation() {
    let desk = Desk::with(
        "waking.v",
        "module waking(input clk, input rst, input [3:0] req, input [127:0] load, input poll,
                       output [3:0] gnt, output [3:0] told, output reg [31:0] word);
           reg [3:0] above, served;
           reg awake;
           wire [3:0] pool = |(req & above) ? req & above : req;
           assign gnt = pool & -pool, told = poll ? served : 4'b0;
           integer i;
           always @* begin
             word = 0;
             for (i = 0; i < 4; i = i + 1) if (gnt[i]) word = load[32*i+:32];
           end
           always @(posedge clk)
             if (rst) {above, served, awake} <= 0;
             else {above, served, awake} <= {|gnt ? -gnt ^ gnt : above, awake ? gnt : 4'b0, 1'b1};
         endmodule",
    );
    let flags = "--reset rst --ports req,gnt,told,load:32 -k 1 --start reachable";
    assert_eq!(desk.json(&format!("group waking.v {flags}"))["order"], "1");
}

#[cfg(unix)]
#[test]
#[ignore = "needs ABC"]
fn abc_decides_the_numeric_limits() {
    let desk = Desk::new();
    let abc = std::env::var("ROUNDSYM_ABC").unwrap_or("berkeley-abc".to_owned());
    desk.script("abc", &format!("touch {}; exec {abc} \"$@\"", desk.path("was_run").display()));
    for (most, code) in [(3, 0), (2, 1)] {
        let arguments =
            format!("fair models/circuits/matrix-4.aag --max-wait {most} --engine abc --json");
        let ran = desk.command(&arguments).env("ROUNDSYM_ABC", desk.path("abc")).output().unwrap();
        assert_eq!(ran.status.code(), Some(code), "{ran:?}");
    }
    assert!(desk.path("was_run").exists());
}
