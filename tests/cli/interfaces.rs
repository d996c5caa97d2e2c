//! Guards on the command line: what their names mean, and how a bad one is reported.

use crate::support::Desk;

/// Grants every request, and always shows the first request on `word`.
const ECHO: &str =
    "aag 3 3 0 3 0\n2\n4\n6\n2\n4\n2\ni0 req[0]\ni1 req[1]\ni2 go\no0 gnt[0]\no1 gnt[1]\no2 word\n";

#[test]
fn valid_masks_an_output_and_a_guard_may_name_what_is_tied_or_ignored() {
    let desk = Desk::with("e.aag", ECHO);
    assert_eq!(
        desk.outputs("e.aag --valid word:go", "{req[0]} {req[0],go}"),
        "{gnt[0]} {gnt[0],word}"
    );
    assert_eq!(
        desk.outputs("e.aag --valid 'g*:past(req)' --ignore word", "{req[0]} {req[0],req[1]}"),
        "{} {gnt[0]}"
    );
    assert_eq!(
        desk.outputs("e.aag --valid 'gnt:word & go' --ignore word --tie go=1", "{req[1]} {req[0]}"),
        "{} {gnt[0]}"
    );
    desk.run("sym e.aag -k 1").exits(1);
    desk.run("sym e.aag -k 1 --valid 'word:count(gnt) != 1'").exits(0);
}

#[test]
fn a_guard_that_is_too_strong_is_reported() {
    let desk = Desk::with("e.aag", ECHO);
    desk.run("sym e.aag -k 1 --always 'req & !gnt'")
        .exits(0)
        .says("vacuously")
        .says("allows no step at all");
    desk.run("sym e.aag -k 1 --always 'req & !gnt' --strict").exits(3);
    desk.run("group e.aag -k 1 --always 'req & !gnt' --strict").exits(3);
    desk.run("sym e.aag -k 1 --ignore word --always '!past(go)'")
        .exits(0)
        .says("a reachable state with no allowed step");
    desk.run("sym e.aag -k 1 --ignore word --always '!past(req) | req'").exits(0).omits("note:");
}

#[test]
fn a_bad_guard_is_pointed_into() {
    let desk = Desk::with("e.aag", ECHO);
    desk.run("info e.aag --always 'go | rqe'")
        .refuses("did you mean `req`?\n    go | rqe\n         ^");
    desk.run("info e.aag --always 'past(go'").refuses("expected `)`");
    desk.run("info e.aag --valid word:gnt").refuses("belongs to none of them");
    desk.run("info e.aag --valid wrod:go").refuses("did you mean `word`?");
}

#[test]
#[ignore = "needs Yosys"]
fn an_id_names_nobody_while_it_is_not_valid() {
    let design = "module d(input [1:0] r, output id); assign id = r[1]; endmodule";
    let desk = Desk::with("d.v", design);
    desk.run("sym d.v -k 1 --id id").exits(1);
    desk.run("sym d.v -k 1 --id id --valid 'id:count(r) == 1'").exits(0);
}

#[test]
#[ignore = "needs Yosys"]
fn an_undefined_value_counts_only_where_it_can_be_seen() {
    let design = "module d(input clk, rst, input [2:0] r, output [2:0] g, output word, any);
                  reg [1:0] at; always @(posedge clk) at <= rst || at == LAST ? 0 : at + 1;
                  assign any = r[at], g = r, word = any ? 1'b1 : 1'bx; endmodule";
    let desk = Desk::with("d.v", design.replace("LAST", "2"));
    let question = "sym d.v -k 3 --reset rst --strict";
    desk.run(question).exits(3).says("undefined values");
    desk.run(&format!("{question} --valid word:any")).exits(0).omits("undefined");
    desk.run(&format!("{question} --ignore word")).exits(0).omits("undefined");
    desk.write("d.v", design.replace("LAST", "3"));
    desk.run("info d.v --reset rst --ignore word").says("undefined values");
}
