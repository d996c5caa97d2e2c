//! The faults of single versions of Yosys. A recent one has an old reader too, which stands in.

use crate::readers::{counting, old, slang};
use crate::support::{Desk, Ran};

#[test]
#[ignore = "needs both Yosys versions"]
fn slang_loses_no_warning_when_the_old_reader_stands_in() {
    let source = "module inner(input a, output y); wire w; assign y = a | w; endmodule
        module d(input r, output g, output reg h); inner u(r, g); assign u.w = 1; assign h = nowhere; endmodule";
    for reader in [slang, old] {
        reader(&Desk::with("d.v", source), "info d.v").refuses("d.v:2:");
    }
}

/// A `.sv` design that `read_slang` refuses, as it assigns a wire in a block.
fn only_for_the_old_reader(body: &str) -> Desk {
    Desk::with(
        "d.sv",
        format!(
            "module d(input clk, rst, input [1:0] r, output [1:0] g, output reg [1:0] v = 0);
             wire [1:0] w; always @* w = r & -r; assign g = w;\n{body}\nendmodule"
        ),
    )
}

#[test]
#[ignore = "needs both Yosys versions"]
fn old_reader_of_a_recent_yosys_has_its_own_fault_noted() {
    let note = "d.sv:3: this assignment to `v` may lose";
    for (branch, is_noted) in [
        ("if (r[0]) v <= 1; v <= 2;", true),
        ("if (r[0]) v <= 1; v[0] <= 0;", true),
        ("for (int i = 0; i < 2; i++) begin v[i] <= 0; if (r[0]) v[1 - i] <= 1; end", true),
        ("v <= 0; if (r[0]) v <= 1; v[0] <= 0;", false),
        ("for (int i = 0; i < 2; i++) begin v[i] <= 0; if (r[0]) v[i] <= 1; end", false),
    ] {
        let desk =
            only_for_the_old_reader(&format!("always @(posedge clk) if (!rst) begin {branch} end"));
        let ran = slang(&desk, "info d.sv");
        assert_eq!(ran.says("(read_verilog)").stdout.contains(note), is_noted, "{branch}");
        old(&desk, "info d.sv").exits(0).omits(note);
    }
}

#[test]
#[ignore = "needs both Yosys versions"]
fn old_reader_of_any_yosys_lets_an_assumption_rest_during_a_reset() {
    let block = |in_reset: &str| {
        only_for_the_old_reader(&format!(
            "always @(posedge clk or posedge rst) if (rst) begin v <= 0; {in_reset} end
             else begin v <= 3; assume (r != 3); end"
        ))
    };
    for reader in [slang, old] {
        reader(&block(""), "sym d.sv -k 1").exits(1);
        reader(&block(""), "sym d.sv -k 1 --reset rst").exits(0);
    }
    old(&block("assume (r != 3);"), "sym d.sv -k 1").exits(0);
    slang(&block("assume (r != 3);"), "info d.sv").says("d.sv:3: this reader drops a property");
}

#[cfg(unix)]
#[test]
#[ignore = "needs a recent Yosys"]
fn slang_is_not_used_in_the_versions_that_compare_wrongly() {
    let desk = counting("always @* g = r;");
    for (version, reader) in
        [("0.68", "read_verilog"), ("0.69", "read_slang"), ("1.0", "read_slang")]
    {
        let relabel = format!("sed -i '1s/Yosys [^ ]*/Yosys {version}/' roundsym.il");
        desk.script("relabelled", &format!("\"$ROUNDSYM_RECENT_YOSYS\" \"$@\" && {relabel}"));
        let mut command = desk.command("info d.sv");
        let ran: Ran =
            command.env("ROUNDSYM_YOSYS", desk.path("relabelled")).output().unwrap().into();
        ran.says(&format!("Yosys {version} ({reader})"));
    }
}
