//! The verdicts of `scan` on the masters of buses.

use crate::readers::slang;
use crate::scan::scan;
use crate::support::Desk;
use serde_json::Value;

/// A write side of AXI4-Lite for each of two masters.
fn two_writers(body: &str) -> Desk {
    let ports = [0, 1].map(|n| {
        format!("input s{n}_awvalid, s{n}_wvalid, s{n}_bready, output s{n}_awready, s{n}_wready, s{n}_bvalid")
    });
    let vectors = ["awvalid", "wvalid", "bready"]
        .map(|own| format!("wire [1:0] {own} = {{s1_{own}, s0_{own}}};"));
    let outputs = ["awready", "wready", "bvalid"]
        .map(|own| format!("wire [1:0] {own}; assign {{s1_{own}, s0_{own}}} = {own};"));
    let (ports, wires) = (ports.join(", "), [vectors, outputs].concat().join("\n"));
    Desk::with(
        "hub.sv",
        format!("module hub(input clk, rst, {ports});\n{wires}\n{body}\nendmodule"),
    )
}

fn masters(report: &Value) -> Vec<&str> {
    report["masters"]
        .as_array()
        .unwrap()
        .iter()
        .map(|own| own["verdict"].as_str().unwrap())
        .collect()
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_sees_a_master_starve_though_the_responses_come_too_early() {
    let priority = "reg [1:0] owner, answered;
      assign awready = owner == 0 ? awvalid & -awvalid : 0;
      always @(posedge clk) owner <= rst ? 0 : awready | owner & ~(wvalid & wready);
      always @(posedge clk) answered <= rst ? 0 : owner & (answered | bvalid & bready);";
    for response in [
        "assign bvalid = owner & wvalid, wready = owner & bready;",
        "assign bvalid = owner & ~answered, wready = owner & answered;",
    ] {
        let desk = two_writers(&format!("{priority}\n{response}"));
        assert_eq!(masters(&scan(&desk, "hub.sv --max-open 1")), ["fair", "starves"], "{response}");
    }
}

/// The data of the writes is taken in the order of their addresses, which a queue keeps.
const QUEUED: &str = "parameter SLOTS = 8;
  reg last;
  reg [3:0] head, tail;
  reg order [0:SLOTS-1];
  reg [1:0] owed;
  wire [3:0] length = tail - head;
  wire [1:0] first = length == 0 ? 0 : 1 << order[head % SLOTS];
  assign awready = length == 4 ? 0 : awvalid == 3 ? {!last, last} : awvalid;
  assign wready = first & ~owed, bvalid = owed;
  always @(posedge clk) begin
    if (awready != 0) {order[tail % SLOTS], tail, last} <= {awready[1], tail + 4'd1, awready[1]};
    if ((wvalid & wready) != 0) head <= head + 1;
    owed <= wvalid & wready | owed & ~bready;
    if (rst) {last, head, tail, owed} <= 0;
  end";

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_proves_the_masters_behind_a_queue_unless_that_loses_entries() {
    let desk = two_writers(QUEUED);
    assert_eq!(masters(&scan(&desk, "hub.sv")), ["fair", "fair"]);
    let report = scan(&desk, "hub.sv -P SLOTS=2");
    assert!(masters(&report).iter().all(|own| ["locks", "starves"].contains(own)), "{report}");
}

/// Two AXI4-Lite read ports. `a` is sound, and `body` drives `b_arready` and `b_rvalid`.
fn two_readers(body: &str) -> Desk {
    let design = format!(
        "module hub(input clk, rst, a_arvalid, a_rready, b_arvalid, b_rready, input [2:0] b_araddr,
          output logic a_arready, a_rvalid, b_arready, b_rvalid);
          assign a_arready = !a_rvalid;
          always @(posedge clk) a_rvalid <= !rst && (a_rvalid ? !a_rready : a_arvalid);
          {body}
        endmodule"
    );
    Desk::with("hub.sv", design)
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_keeps_a_lost_answer_though_no_rival_can_ask() {
    let desk = two_readers(
        "assign b_arready = !b_rvalid;
        always @(posedge clk) b_rvalid <= !rst && (b_rvalid ? !b_rready : b_arvalid && b_araddr != 5);",
    );
    for flags in ["", "--tie a_arvalid=0", "--always !a_arvalid", "--allow b.read"] {
        assert_eq!(masters(&scan(&desk, &format!("hub.sv {flags}"))), ["fair", "locks"], "{flags}");
    }
    slang(&desk, "scan hub.sv").says("b.read: Its request is taken, and has no answer");
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_sees_a_request_dropped_while_another_is_open() {
    for (is_ready, expected) in [("1", "locks"), ("!b_rvalid || b_rready", "fair")] {
        let desk = two_readers(&format!(
            "assign b_arready = {is_ready};
            always @(posedge clk) b_rvalid <= !rst && (b_rvalid && !b_rready || b_arvalid);"
        ));
        assert_eq!(masters(&scan(&desk, "hub.sv --tie a_arvalid=0")), ["fair", expected]);
    }
}

/// The product keeps the states from being listed, so that the trace in which `b` starves comes first.
const PRIORITY: &str = "module hub #(parameter DIES = 0) (input clk, rst, a_tvalid, b_tvalid,
    input [2:0] b_tdata, input [15:0] noise, output a_tready, b_tready);
  reg is_dead, pauses;
  reg [15:0] hash;
  assign a_tready = 1, b_tready = !a_tvalid && !is_dead && !pauses;
  always @(posedge clk) begin
    {hash, pauses} <= {hash * noise + (noise >> 8), !pauses && hash[15]};
    if (b_tvalid && b_tready && b_tdata == 5) is_dead <= DIES;
    if (rst) {is_dead, pauses, hash} <= 0;
  end
endmodule";

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_allows_a_master_its_low_priority_but_no_lock() {
    let desk = Desk::with("hub.sv", PRIORITY);
    slang(&desk, "scan hub.sv --allow b").exits(0).says("starves, as allowed");
    slang(&desk, "scan hub.sv --allow b -P DIES=1").exits(1).says("b LOCKS");
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_lets_a_burst_end_though_it_states_no_length() {
    let writes = "module hub(input clk, rst, s_awvalid, s_wvalid, s_wlast, s_bready,
        output s_awready, s_wready, s_bvalid);
      reg [1:0] phase;
      assign s_awready = phase == 0, s_wready = phase == 1, s_bvalid = phase == 2;
      always @(posedge clk)
        if (rst || s_bvalid && s_bready) phase <= 0;
        else if (s_awready && s_awvalid || s_wready && s_wvalid && s_wlast) phase <= phase + 1;
    endmodule";
    let reads = "module hub(input clk, rst, s_arvalid, s_rready, m_arready, m_rvalid, m_rlast,
        output s_arready, s_rvalid, s_rlast, m_arvalid, m_rready);
      reg is_busy;
      assign m_arvalid = s_arvalid && !is_busy, s_arready = m_arready && !is_busy;
      assign {s_rvalid, s_rlast, m_rready} = {m_rvalid, m_rlast, s_rready};
      always @(posedge clk)
        is_busy <= !rst && (is_busy ? !(m_rvalid && m_rready && m_rlast) : m_arvalid && m_arready);
    endmodule";
    for design in [writes, reads] {
        assert_eq!(masters(&scan(&Desk::with("hub.sv", design), "hub.sv")), ["fair"]);
    }
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_shows_a_fault_without_an_error_on_the_bus_where_there_is_one() {
    let source = "module hub(input clk, rst, input [1:0] s_cyc, s_stb, output [1:0] s_ack, s_err,
                             output m_cyc, m_stb, input m_ack, m_err);
      reg [1:0] owner;
      reg is_stuck;
      wire [1:0] through = is_stuck ? 0 : owner;
      assign m_cyc = |(through & s_cyc), m_stb = |(through & s_stb);
      assign s_ack = m_ack ? through : 0, s_err = m_err ? through : 0;
      always @(posedge clk) begin
        if (!m_cyc) owner <= owner != 0 ? 0 : s_stb & -s_stb;
        if (m_err) is_stuck <= 1;
        if (rst) {owner, is_stuck} <= 0;
      end
    endmodule";
    let desk = Desk::with("hub.sv", source);
    let report = scan(&desk, "hub.sv");
    assert_eq!(masters(&report), ["locks", "starves"]);
    let has_an_error = |master: usize| {
        report["masters"][master]["fairness"]["worst"]["wait"]["input"]
            .to_string()
            .contains("m_err")
    };
    assert_eq!([0, 1].map(has_an_error), [true, false]);
    assert_eq!(masters(&scan(&desk, "hub.sv --allow s[1]")), ["locks", "locks"]);
}
