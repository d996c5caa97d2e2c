//! How `check` reads a design that it is told nothing about.

use crate::support::Desk;
use serde_json::json;

const DMA: &str = "models/circuits/dma-arbiter.aag";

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
fn two_readings_with_different_answers_are_both_named() {
    // Of ports `a` the second wins, and of ports `b` the first.
    let symbols = "i0 a_req[0]\ni1 a_req[1]\ni2 b_req[0]\ni3 b_req[1]\no0 a_gnt[0]\no1 a_gnt[1]\no2 b_gnt[0]\no3 b_gnt[1]\n";
    let desk = Desk::with(
        "two.aag",
        format!("aag 6 4 0 4 2\n2\n4\n6\n8\n12\n4\n6\n10\n10 8 7\n12 5 2\n{symbols}"),
    );
    let ran = desk.run("check two.aag");
    ran.refuses("--request a_req --grant a_gnt");
    ran.refuses("--request b_req --grant b_gnt");
    desk.run("check two.aag --request b_req").exits(0).says("Port 1 can STARVE");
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

/// A round robin with a registered grant, which stays while `keep` is true, and the further `inputs`.
fn keeping(inputs: &str, keep: &str) -> Desk {
    let source = format!(
        "module keeping(input clk, input rst, {inputs} input [2:0] req, output reg [2:0] gnt);
           reg [2:0] above;
           wire [2:0] pool = |(req & above) ? req & above : req, pick = pool & -pool;
           always @(posedge clk)
             if (rst) {{gnt, above}} <= 0;
             else if (!(|gnt && ({keep}))) begin
               gnt <= pick;
               if (|pick) above <= -pick ^ pick;
             end
         endmodule"
    );
    Desk::with("keeping.v", source)
}

#[test]
#[ignore = "needs Yosys"]
fn a_grant_that_stays_until_an_input_comes_counts_with_that_input() {
    for (inputs, keep, grant) in [
        ("input x,", "!x", "gnt & x"),
        ("input x,", "x", "gnt & !x"),
        ("input x, input y,", "!x | !y", "gnt & x & y"),
        ("input [2:0] x,", "!(|(gnt & x))", "gnt & x"),
    ] {
        let fairness = &keeping(inputs, keep).json("check keeping.v")["fairness"];
        assert_eq!(fairness["grant"], grant, "{keep}");
        assert_eq!(fairness["ports"][0]["overtaken"], 2, "{keep}");
    }
}

#[test]
#[ignore = "needs Yosys"]
fn a_lock_or_a_preemption_is_no_acknowledgement() {
    for (inputs, keep) in [
        ("input [2:0] x,", "|(gnt & x)"),
        ("input [2:0] x,", "!(|(~gnt & x))"),
        ("input lock,", "lock"),
    ] {
        let fairness = &keeping(inputs, keep).json("check keeping.v")["fairness"];
        assert_eq!(fairness["grant"], "gnt", "{keep}");
        assert_eq!(fairness["ports"][0]["overtaken"], "unbounded", "{keep}");
    }
}

#[test]
#[ignore = "needs Yosys"]
fn an_input_that_switches_to_a_fixed_priority_hides_no_starvation() {
    let desk = Desk::with(
        "modes.v",
        "module modes(input clk, input rst, input x, input [2:0] req, output reg [2:0] gnt);
           wire [2:0] above = x ? 3'b0 : -gnt ^ gnt, pool = |(req & above) ? req & above : req;
           always @(posedge clk) gnt <= rst ? 3'b0 : pool & -pool;
         endmodule",
    );
    desk.run("check modes.v").says("Ports 1, 2 can STARVE").says("--grant gnt\n");
}

#[test]
#[ignore = "needs Yosys"]
fn a_held_grant_gets_a_hint_that_can_be_pasted() {
    for (inputs, keep, hint) in [
        ("", "|(gnt & req)", "--grant 'gnt & !past(gnt)'"),
        ("input [2:0] lock,", "|(gnt & lock)", "--always '!lock'"),
    ] {
        let desk = keeping(inputs, keep);
        let command = "fair keeping.v --reset rst --request req --grant gnt";
        assert_eq!(desk.run(command).says("Every port can STARVE").suggestion(), hint);
        desk.run(&format!("{command} {hint}")).says("No port starves: at most 2 grants");
    }
}

#[test]
#[ignore = "needs Yosys"]
fn an_arbiter_that_holds_its_grant_has_the_rotations() {
    assert_eq!(keeping("", "|(gnt & req)").json("check keeping.v")["group"]["order"], "3");
}

#[test]
#[ignore = "needs Yosys"]
fn an_unlock_is_no_reset() {
    let desk = Desk::with(
        "locking.v",
        "module locking(input clk, input unlock, input [1:0] req, output [1:0] gnt);
           reg [1:0] barred = 0;
           wire [1:0] pool = req & ~barred;
           assign gnt = pool & -pool;
           always @(posedge clk) barred <= unlock ? 2'b0 : |gnt ? ~gnt : barred;
         endmodule",
    );
    desk.run("check locking.v").says("Port 1 can STARVE").omits("--reset");
}

#[test]
#[ignore = "needs Yosys"]
fn an_active_low_handshake_is_told_by_its_behaviour() {
    for ports in [2, 3] {
        for level in ["~", ""] {
            let source = format!(
                "module d(input [{ports}-1:0] reqn, output [{ports}-1:0] gnt_l);
                   wire [{ports}-1:0] asks = {level}reqn;
                   assign gnt_l = {level}(asks & -asks);
                 endmodule"
            );
            let fairness = &Desk::with("d.v", source).json("check d.v")["fairness"];
            assert_eq!(fairness["request"], format!("{level}reqn").replace('~', "!"), "{fairness}");
            assert_eq!(fairness["grant"], format!("{level}gnt_l").replace('~', "!"), "{fairness}");
        }
    }
}

#[test]
#[ignore = "needs Yosys"]
fn a_request_and_grant_beside_the_ports_are_mentioned() {
    let source = "module d(input [1:0] req, input dbg_req_i, output [1:0] gnt, output dbg_gnt_o);
        assign gnt = req & -req, dbg_gnt_o = dbg_req_i && !req; endmodule";
    Desk::with("d.v", source)
        .run("check d.v")
        .says("`dbg_req_i` and `dbg_gnt_o` look like a further");
}
