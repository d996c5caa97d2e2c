//! A guess may cost an answer, and never buys a pass.

use crate::support::Desk;
use serde_json::json;

/// A round robin of three ports on `asks`, whose choice is `pick` and moves on with `moves`.
/// `body` drives the outputs.
fn arbiter(ports: &str, [asks, moves]: [&str; 2], body: &str) -> Desk {
    let source = format!(
        "module a(input clk, input rst, {ports});
           reg [2:0] above;
           wire [2:0] asks = {asks}, pool = |(asks & above) ? asks & above : asks, pick = pool & -pool;
           always @(posedge clk) if (rst) above <= 0; else if (|pick && ({moves})) above <= -pick ^ pick;
           {body}
         endmodule"
    );
    Desk::with("a.v", source)
}

const GATE: &str = "check a.v --max-overtaken 2 --strict";
const PLAIN: &str = "input [2:0] req, output [2:0] gnt";

#[test]
#[ignore = "needs Yosys"]
fn a_pass_that_rests_on_a_guess_names_it_and_is_not_strict() {
    let held = "reg [2:0] shown; assign gnt = en ? pick : shown; always @(posedge clk) shown <= rst ? 0 : gnt;";
    let cleared = "reg runs; always @(posedge clk) runs <= !rst && !flush; assign gnt = runs ? pick : req & -req;";
    for (ports, moves, body, condition) in [
        ("input en", "en", held, "only steps with `en` count"),
        (
            "input x",
            "x",
            "reg [2:0] g; assign gnt = g; always @(posedge clk) if (rst) g <= 0; else if (x) g <= pick;",
            "only steps with `x` count",
        ),
        ("input scan_en", "!scan_en", "assign gnt = pick;", "`scan_en` stays 0"),
        ("input ack", "1", "assign gnt = pick;", "a grant counts without `ack`"),
        ("input flush", "1", cleared, "`flush` is used only as a reset"),
        (
            "input k, output z",
            "1",
            "assign gnt = pick, z = k && !req;",
            "`k` and `z` are no further port or channel",
        ),
    ] {
        let desk = arbiter(&format!("{PLAIN}, {ports}"), ["req", moves], body);
        assert_eq!(desk.json("check a.v")["conditions"], json!([condition]));
        desk.run(GATE).exits(3);
        let ran = desk.run("check a.v --max-overtaken 2");
        assert!(ran.exits(0).first_line().contains(&format!(", if {condition}")), "{condition}");
    }
}

#[test]
#[ignore = "needs Yosys"]
fn a_convention_backs_a_guess_even_where_the_design_ignores_it() {
    let ports = format!("{PLAIN}, input ack, output reg seen");
    let body = "assign gnt = pick; always @(posedge clk) seen <= ack && !rst;";
    arbiter(&ports, ["req", "ack"], body)
        .run(GATE)
        .exits(0)
        .says(", if only steps with `ack` count");
    arbiter(&ports, ["req", "1"], body).run(GATE).exits(1).says("--grant 'gnt & ack'");
    let desk = arbiter(
        &format!("{PLAIN}, input ack, input err"),
        ["req", "ack | err"],
        "assign gnt = pick;",
    );
    desk.run(GATE).exits(0).says("--grant 'gnt & (ack | err)'");
}

#[test]
#[ignore = "needs Yosys"]
fn stalls_owners_and_unmarked_levels_are_read_and_a_dead_port_changes_nothing() {
    let owner = "always @(posedge clk) if (rst) owner <= 0; else if (|pick) owner <= pick[2:1];";
    for (ports, asks, body, grant) in [
        (
            "input [2:0] read, output [2:0] waitrequest",
            "read",
            "assign waitrequest = read & ~pick;",
            "read & !waitrequest",
        ),
        ("input [2:0] req, output reg [1:0] owner", "req", owner, "req & owner"),
        ("input [2:0] p, output [2:0] q", "~p", "assign q = ~pick;", "!q"),
    ] {
        let fairness = &arbiter(ports, [asks, "1"], body).json("check a.v")["fairness"];
        assert_eq!(
            (&fairness["grant"], &fairness["ports"][2]["share"]),
            (&json!(grant), &json!("1/3"))
        );
    }
    let desk = arbiter("input [2:0] p, output [2:0] q", ["~p & 3'b011", "1"], "assign q = ~pick;");
    desk.run(GATE).exits(1).says("Port 2 can be LOCKED OUT").says("--grant '!q'");
}

#[test]
#[ignore = "needs Yosys"]
fn data_bits_are_no_ports_and_the_explanation_says_so() {
    let ports = "input [2:0] p, output [2:0] q, input [7:0] word, output [7:0] copy";
    let desk = arbiter(ports, ["p", "0"], "assign q = pick, copy = word;");
    desk.run("check a.v --explain")
        .exits(0)
        .says("Ports 1, 2 can STARVE")
        .says("`--max-overtaken finite` makes it one")
        .says("`word` and `copy`, 8 ports: dropped, as it shows no arbitration");
    desk.write(
        "b.v",
        "module b(input [7:0] word, output [7:0] copy); assign copy = word; endmodule",
    );
    desk.run("check b.v").refuses("no inputs and outputs act like");
}

#[test]
#[ignore = "needs Yosys"]
fn channels_are_paired_by_their_names_and_the_others_are_named() {
    let ports = "input [2:0] s_awvalid, s_arvalid, output [2:0] s_arready, s_awready";
    let desk = arbiter(ports, ["s_awvalid", "1"], "assign s_awready = pick, s_arready = 7;");
    let ran = desk.run(GATE);
    assert!(ran.exits(3).first_line().contains("`s_arvalid` and `s_arready`"));
    ran.says("--request s_awvalid --grant 's_awvalid & s_awready'");
}

#[test]
#[ignore = "needs Yosys"]
fn a_wide_counter_is_left_out_of_the_symmetry_and_a_narrow_one_is_not() {
    for (top, ignored) in [(1, json!([])), (31, json!(["served"]))] {
        let body = "assign gnt = pick; always @(posedge clk) served <= rst ? 0 : served + |gnt;";
        let desk = arbiter(&format!("{PLAIN}, output reg [{top}:0] served"), ["req", "1"], body);
        let report = desk.json("check a.v");
        assert_eq!(report["ignored"], ignored);
        assert!(report["group"]["order"].is_string(), "{report}");
    }
}

#[test]
#[ignore = "needs Yosys"]
fn unequal_shares_are_named_and_a_fixed_priority_gets_no_false_comfort() {
    let desk = Desk::with(
        "s.v",
        "module s(input clk, input rst, input [2:0] req, output [2:0] gnt);
           reg [1:0] slot;
           always @(posedge clk) slot <= rst ? 2'd0 : slot + 2'd1;
           assign gnt = req & (slot[1] ? 3'b100 : 3'b001 << slot);
         endmodule",
    );
    desk.run("check s.v").says("The shares are UNEQUAL: 1/4 for ports 0, 1 and 1/2 for port 2.");
    desk.write("f.v", "module f(input [1:0] req, input go, output [1:0] gnt); assign gnt = go ? req & -req : 0; endmodule");
    desk.run("check f.v").says("Port 1 can STARVE").omits("no port starves");
}

#[test]
#[ignore = "needs Yosys"]
fn no_misleading_neighbour_hides_a_port_that_starves() {
    let fixed = "req & -req";
    for (ports, body) in [
        // A status output, and a second output that acts like a grant.
        (
            "input [2:0] req, output reg [2:0] req_ack, output [2:0] sel",
            format!("assign sel = {fixed}; always @(posedge clk) req_ack <= rst ? 0 : req;"),
        ),
        (
            "input [2:0] req, output [2:0] gnt_next, owner",
            format!("assign gnt_next = pick, owner = {fixed};"),
        ),
        // A second channel, a second way to ask, and a further client.
        (
            "input [2:0] req, wr, output [2:0] gnt, done",
            "assign gnt = pick, done = wr & -wr;".into(),
        ),
        ("input [2:0] req, wr, output [2:0] gnt", "assign gnt = |req ? pick : wr & -wr;".into()),
        (
            "input [2:0] req, input host_cs, output [2:0] gnt, output host_busy",
            "assign gnt = pick, host_busy = host_cs && |req;".into(),
        ),
        (
            "input [2:0] req, input host_need, output [2:0] gnt, output host_go",
            "assign gnt = pick, host_go = 0;".into(),
        ),
        // What should be a part of the grant.
        ("input [2:0] req, input stall, output [2:0] gnt", "assign gnt = pick;".into()),
        (
            "input [2:0] req, output [2:0] gnt, output gnt_valid",
            "assign gnt = pick, gnt_valid = |pick[1:0] || req == 4;".into(),
        ),
        (
            "input [2:0] req, output [1:0] gnt_id, output gnt_valid",
            "assign gnt_id = pick[2:1], gnt_valid = |pick[1:0];".into(),
        ),
    ] {
        let desk = arbiter(ports, ["req", "1"], &body);
        let code = desk.command(GATE).output().unwrap().status.code();
        assert!(matches!(code, Some(1 | 3)), "{code:?} for {body}");
    }
}

#[test]
#[ignore = "needs Yosys"]
fn a_buffer_that_fills_is_no_active_low_grant_and_a_cycle_asks_with_its_strobe() {
    let body = "reg [2:0] full; assign s_ready = ~full; always @(posedge clk) full <= rst ? 0 : full & ~pick | s_valid & ~full;";
    let desk = arbiter("input [2:0] s_valid, output [2:0] s_ready", ["~s_ready", "1"], body);
    desk.run("check a.v").says("--grant 's_valid & s_ready'");
    let ports = "input [2:0] m_cyc, m_stb, input s_ack, output [2:0] m_ack";
    let desk = arbiter(ports, ["m_cyc & m_stb", "s_ack"], "assign m_ack = s_ack ? pick : 0;");
    desk.run(GATE).exits(0).says("--request 'm_cyc & m_stb'");
}
