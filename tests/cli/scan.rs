//! `scan` finds what arbitrates and nothing else, and other tools confirm what it says.

use crate::readers::slang;
use crate::support::{Desk, Ran};
use itertools::Itertools;
use serde_json::Value;

pub fn scan(desk: &Desk, arguments: &str) -> Value {
    let ran = slang(desk, &format!("scan {arguments} --json"));
    serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{ran:?}"))
}

/// As `name=verdict`, for the arbiters and then the masters.
fn verdicts(report: &Value) -> String {
    let all =
        [("arbiters", "instance"), ("masters", "name")].into_iter().flat_map(|(kind, key)| {
            let entries = report[kind].as_array().unwrap_or_else(|| panic!("{report}")).iter();
            entries.map(move |own| {
                format!("{}={}", own[key].as_str().unwrap(), own["verdict"].as_str().unwrap())
            })
        });
    all.sorted().join(" ")
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_finds_arbiters_in_instances_and_inline() {
    let desk = Desk::new();
    for (arguments, expected) in [
        ("bridge.v", "rd.pick=fair wr.pick=starves"),
        ("bridge.v -P FAIR=1", "rd.pick=fair wr.pick=fair"),
        ("owner.v -P FIXED=0", "=starves"),
        ("owner.v", "=fair"),
        ("switch.v -P N=2", "s_axis[0]=fair s_axis[1]=fair sink[0].turns=fair sink[1].turns=fair"),
        (
            "switch.v -P N=2 -P FIXED=0",
            "s_axis[0]=fair s_axis[1]=starves sink[0].turns=fair sink[1].turns=starves",
        ),
    ] {
        assert_eq!(
            verdicts(&scan(&desk, &format!("models/blocks/{arguments}"))),
            expected,
            "{arguments}"
        );
    }
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_repeats_each_verdict_from_its_flags() {
    let desk = Desk::new();
    for design in ["models/blocks/bridge.v", "models/blocks/switch.v"] {
        let report = scan(&desk, &format!("{design} -P N=2"));
        for entry in
            ["arbiters", "masters"].iter().flat_map(|kind| report[kind].as_array().unwrap())
        {
            let flags = shlex::try_join(
                entry["flags"].as_array().unwrap().iter().map(|own| own.as_str().unwrap()),
            )
            .unwrap();
            slang(&desk, &format!("fair {design} {flags}"))
                .exits(i32::from(entry["verdict"] != "fair"));
        }
    }
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_takes_no_decoder_or_queue_for_an_arbiter_and_never_passes_on_nothing() {
    let design = "module plain(input clk, rst, push, pop, input [1:0] at, input [3:0] word, output [3:0] row, output full);
      reg [2:0] level;
      wire push_en = push && !full, pop_en = pop && level != 0;
      always @(posedge clk) level <= rst ? 0 : level + push_en - pop_en;
      assign row = word & 4'b1 << at, full = level[2];
    endmodule";
    let report = scan(&Desk::with("plain.v", design), "plain.v");
    assert_eq!((verdicts(&report), &report["verdict"]), (String::new(), &"unknown".into()));
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_lets_a_fault_be_allowed_by_name() {
    let desk = Desk::new();
    slang(&desk, "scan models/blocks/bridge.v --allow wr.pick").exits(0).says("as allowed");
    slang(&desk, "scan models/blocks/bridge.v --allow wr.pic").refuses("wr.pick");
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_checks_what_lies_within_one_clock() {
    let desk = Desk::new();
    let top = "module two(input a, b, rst, input [2:0] x, y, output p, q);
      bridge_lane #(3, 1) left(a, rst, x, 1'b1, p);
      bridge_lane #(3, 1) right(b, rst, y, 1'b1, q);
    endmodule\n";
    desk.write("two.v", top.to_owned() + &desk.read("models/blocks/bridge.v"));
    let report = scan(&desk, "two.v --top two");
    assert_eq!(verdicts(&report), "left.pick=fair right.pick=fair");
    assert_eq!(report["unchecked"][0]["instance"], "");
}

#[test]
#[ignore = "needs a Yosys with read_slang, and Icarus"]
fn slang_writes_a_testbench_that_confirms_the_fault() {
    let desk = Desk::new();
    slang(&desk, "scan models/blocks/bridge.v --testbench tb.v --vcd a.vcd --svg a.svg").exits(1);
    desk.tool("iverilog", "-g2012 -s roundsym_testbench tb.v models/blocks/bridge.v");
    assert!(desk.tool("vvp", "a.out").contains("PASS"));
    assert!(desk.read("a.svg").contains("<svg") && desk.read("a.vcd").contains("$enddefinitions"));
}

#[test]
#[ignore = "needs a Yosys with read_slang, and Verilator"]
fn slang_writes_assertions_that_fire_only_on_the_faulty_design() {
    let bench = "module bench #(parameter FAIR = 1);
      logic clk = 0, rst = 1;
      logic [7:0] noise = 0;
      bridge #(.FAIR(FAIR)) dut(.clk, .rst, .rd_push(noise[2:0]), .wr_push(noise[5:3]), .rd_go(noise[6]), .wr_go(noise[7]), .rd_busy(), .wr_busy());
      initial begin
        repeat (2000) begin #1 clk = 1; #1 clk = 0; rst = 0; noise = 8'($urandom); end
        $finish;
      end
    endmodule";
    let desk = Desk::with("bench.sv", bench);
    slang(&desk, "scan models/blocks/bridge.v -P FAIR=1 --emit-sva bounds.sv").exits(0);
    for fair in [1, 0] {
        desk.tool("verilator", &format!("--binary --assert -Wno-fatal -MAKEFLAGS OPT_FAST=-O0 --top-module bench -GFAIR={fair} bench.sv models/blocks/bridge.v bounds.sv"));
        let ran: Ran = desk
            .program(desk.path("obj_dir/Vbench").to_str().unwrap(), "")
            .output()
            .unwrap()
            .into();
        assert_eq!(
            format!("{}{}", ran.stdout, ran.stderr).contains("wr_pick_i"),
            fair == 0,
            "{ran:?}"
        );
    }
}

/// Three masters and two slaves with no instance, and a matrix of requests. A master keeps its slave while it asks.
const MATRIX: &str = "module matrix(input clk, rst, input [2:0] wants, which, input [1:0] done, output [2:0] stalls, finished);
  wire [1:0] request [0:2];
  reg [1:0] grant [0:2];
  wire [1:0] taken = grant[0] | grant[1] | grant[2];
  wire [1:0] claimed [0:3];
  assign claimed[0] = taken;
  for (genvar m = 0; m < 3; m++) begin : master
    assign request[m] = wants[m] << which[m], claimed[m + 1] = claimed[m] | request[m];
    always @(posedge clk) grant[m] <= rst ? 0 : request[m] & (grant[m] | ~claimed[m]);
    assign stalls[m] = wants[m] && grant[m] == 0, finished[m] = |(grant[m] & done);
  end
endmodule";

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_finds_each_column_of_an_inline_crossbar_and_nothing_that_it_steers() {
    let desk = Desk::with("matrix.sv", MATRIX);
    assert_eq!(verdicts(&scan(&desk, "matrix.sv")), "=starves =starves");
    slang(&desk, "scan matrix.sv")
        .says("grant[*][0] and grant[*][1] STARVE")
        .says("request[*][0] -> grant[*][0]")
        .says("request[*][1] -> grant[*][1]");
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_takes_no_response_for_the_grant() {
    let design = "module pick(input clk, rst, input [1:0] req, input fault, output [1:0] blame, output chosen);
      reg last;
      reg [1:0] served;
      wire [1:0] gnt = req == 3 ? {!last, last} : req;
      always @(posedge clk) {last, served} <= rst ? 0 : {gnt == 0 ? last : gnt[1], gnt};
      assign blame = served & {2{fault}}, chosen = gnt[1];
    endmodule";
    slang(&Desk::with("pick.v", design), "scan pick.v").exits(0).says("req -> gnt");
}

#[test]
#[ignore = "needs a Yosys with read_slang, and Icarus"]
fn slang_has_a_fault_confirmed_though_the_data_is_undefined() {
    let design =
        "module pick(input clk, input [1:0] req, input [3:0] words, output [1:0] gnt, output word);
      wire [2:0] at = req == 3 ? 4 : req;
      assign gnt = req & -req, word = words[at];
    endmodule";
    let desk = Desk::with("pick.v", design);
    slang(&desk, "scan pick.v --testbench tb.v").exits(1);
    desk.tool("iverilog", "-g2012 -s roundsym_testbench tb.v pick.v");
    assert!(desk.tool("vvp", "a.out").contains("PASS"));
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_checks_a_grant_that_is_masked_on_its_way_out() {
    let design = "module turns(input clk, rst, input [1:0] req, output [1:0] gnt);
      reg last;
      assign gnt = req == 3 ? {!last, last} : req;
      always @(posedge clk) last <= !rst && (gnt == 0 ? last : gnt[1]);
    endmodule
    module masked(input clk, rst, stall, input [1:0] req, output [1:0] gnt, take);
      turns pick(.*);
      assign take = stall ? 0 : gnt;
    endmodule
    module hub(input clk, rst, stall, input [1:0] req, output [1:0] gnt);
      masked inner(.gnt(), .take(gnt), .*);
    endmodule";
    let report = scan(&Desk::with("hub.sv", design), "hub.sv --top hub");
    assert_eq!(verdicts(&report), "=starves inner.pick=fair");
}
