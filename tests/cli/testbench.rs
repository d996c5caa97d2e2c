//! Testbenches, which Icarus Verilog runs on the design's own source.

use crate::support::{Desk, Ran};
use roundsym::{Budget, Checker, LoadOptions, Machine};

/// A token ring of `N` ports, which grants the holder's request if it is enabled.
const RING: &str = "
module ring #(parameter N = 2) (input clk, rst_n, enable, input [N-1:0] req, output [N-1:0] gnt);
  reg [N-1:0] token;
  always @(posedge clk) token <= rst_n ? {token[N-2:0], token[N-1]} : `FIRST;
  assign gnt = req & token & {N{enable}};
endmodule";
const RING_FLAGS: &str = "d.sv -P N=3 -D FIRST=2 --reset rst_n=0 --tie enable=1";

/// Simulates the testbench `tb.v` with `source`.
fn simulate(desk: &Desk, source: &str) -> Ran {
    desk.write("simulated.sv", source);
    desk.tool("iverilog", "-g2012 -s roundsym_testbench -o tb.vvp tb.v simulated.sv");
    desk.program("vvp", "-n tb.vvp").output().unwrap().into()
}

/// The testbench of `command` passes on `source`, and fails once `fault` is made in it.
#[track_caller]
fn confirm(source: &str, command: &str, fault: (&str, &str)) -> String {
    let desk = Desk::with("d.sv", source);
    let report = desk.json(&format!("{command} --testbench tb.v"));
    assert_eq!(report["files"]["testbench"], "tb.v", "{report}");
    simulate(&desk, source).exits(0).says("PASS").omits("FAIL");
    assert!(source.contains(fault.0));
    simulate(&desk, &source.replace(fault.0, fault.1)).exits(1).says("FAIL").omits("PASS");
    desk.read("tb.v")
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn a_testbench_has_the_macros_and_the_clocks_of_the_reading() {
    let source = "module d(input a_clk, b_clk, rst, input [1:0] req, output reg [1:0] gnt);
        always @(posedge a_clk) gnt[0] <= #1 !rst && req[0];
        `ifdef SYNTHESIS `ifdef YOSYS
        always @(posedge b_clk) gnt[1] <= #1 !rst && req[1] && !gnt[0];
        `endif `endif
        endmodule";
    let command = "run d.sv --reset rst --word '{req[1]} {req[0],req[1]} {req[1]} {}'";
    for clocks in ["--same-clock '*_clk'", "--same-clock a_clk --same-clock b_clk"] {
        assert!(
            confirm(source, &format!("{command} {clocks}"), ("!gnt[0]", "1"))
                .contains("`timescale")
        );
    }
    let desk = Desk::with("d.sv", source);
    desk.run(command).refuses("say so with `--same-clock GLOB`");
    desk.run(&format!("{command} --same-clock '*_clk' --same-clock c_clk"))
        .refuses("matches no input signal");
    desk.run(&format!("{command} --same-clock '*_clk' --same-clock 'req[0]'"))
        .refuses("is also read as data");
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_accepts_a_testbench_that_drives_an_enum() {
    let source = "package p; typedef enum logic [1:0] {A, B, C} e_t; endpackage
        module d(input p::e_t op, output y); assign y = op == p::B; endmodule";
    let desk = Desk::with("d.sv", source);
    crate::readers::slang(&desk, "run d.sv --word '{op[0]}' --testbench tb.v").exits(0);
    let yosys = std::env::var("ROUNDSYM_RECENT_YOSYS").unwrap();
    let compile = "-q -p 'read_slang --ast-compilation-only --top roundsym_testbench --timescale 1ns/1ps tb.v d.sv'";
    desk.tool(&yosys, compile);
    desk.write("tb.v", desk.read("tb.v").replace("{>>{bits}}", "bits"));
    assert!(!desk.program(&yosys, compile).output().unwrap().status.success());
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn every_command_with_a_waveform_has_a_testbench() {
    for (command, runs) in [
        ("sym -k 1", 2),
        ("sym -k 2 --reset-cycles 3 --rename req=ask --rename 'gnt[*]=got_*'", 2),
        ("group -k 1", 2),
        ("map --perm '(0 1)' -k 3 --word '{req[1]} {} {req[0]}'", 2),
        ("run --word '{req[1]} {req[1]}'", 1),
    ] {
        let bench = confirm(RING, &format!("{command} {RING_FLAGS}"), ("& token", "& ~token"));
        assert_eq!(bench.matches(" dut (").count(), runs, "{command}");
    }
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn of_two_designs_it_drives_the_one_whose_trace_has_no_match() {
    let source = "module both(input a, b, output y); assign y = a & b; endmodule
                  module either(input a, b, output y); assign y = a | b; endmodule";
    confirm(source, "sim d.sv d.sv --top both,either -k 1", ("a & b", "a ^ b"));
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn it_drives_the_way_to_a_reachable_start_state() {
    let source = "module m(input clk, rst, go, input [1:0] req, output [1:0] gnt);
        reg [2:0] count;
        always @(posedge clk) count <= rst ? 0 : count + go;
        assign gnt = count == 5 ? {1'b0, req[0]} : req;
      endmodule";
    // Without an assumption, the counterexample would begin at the reset.
    let question = "sym d.sv --reset rst --start reachable -k 1 --assume .";
    let bench = confirm(source, question, ("== 5", "== 6"));
    assert!(bench.contains("approach 5"), "{bench}");
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn registers_that_the_reset_leaves_open_get_their_values() {
    let source = "module keep(input clk, output q);
        reg [1:0] cells [0:1];
        always @(posedge clk) begin cells[0] <= cells[1]; cells[1] <= cells[0]; end
        assign q = cells[0] == 2;
      endmodule
      module m(input clk, rst, input [1:0] req, output [1:0] gnt);
        reg on, early, late;
        wire q;
        keep keep(clk, q);
        always @(posedge clk) begin on <= !rst; early <= !rst; late <= early; end
        assign gnt = {req[1], req[0] && !(late && !on && q)};
      endmodule";
    for flags in ["--reset rst", ""] {
        let bench = confirm(source, &format!("sym d.sv -k 1 {flags}"), ("== 2", "== 1"));
        assert_eq!(bench.contains("dut.on ="), flags.is_empty(), "{bench}");
    }
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn edges_asynchronous_resets_and_sampling_keep_their_timing() {
    for edge in ["posedge", "negedge"] {
        let source = format!(
            "module m(input clk, rst_n, input [0:1] d, output reg [0:1] q = 2'b11);
               always @({edge} clk or negedge rst_n) if (!rst_n) q <= 2'b01; else q <= q ^ d;
             endmodule"
        );
        for sample in ["before", "after"] {
            for run in [
                "--reset rst_n=0 --word '{d[0]} {d[1]} {}'",
                "--word '{d[0]} {rst_n,d[0]} {rst_n} {} {rst_n,d[1]}'",
                "--word '{rst_n} {rst_n,d[0]} {rst_n,d[1]}'",
            ] {
                confirm(&source, &format!("run d.sv --sample {sample} {run}"), ("q ^ d", "d"));
            }
        }
    }
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn what_is_ignored_or_not_valid_is_not_compared() {
    let source = "module m(input [1:0] req, output any, who, output [2:0] \\odd%name , output z);
        assign any = |req, who = any ? !req[0] : 1'bx;
        assign \\odd%name = {req[0], 1'bx, req[1]}, z = 1'bx;
      endmodule";
    let flags = "--id who:any --ignore z --ignore 'odd%name[1]' --ports req";
    let command = format!("run d.sv {flags} --word '{{}} {{req[1]}} {{req[0]}}'");
    confirm(source, &command, ("!req[0]", "req[0]"));
    confirm(source, &command, ("{req[0],", "{req[1],"));
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn the_clock_may_be_one_bit_of_a_port() {
    let source = "module m(input [2:0] pins, output reg q = 0);
        always @(negedge pins[1]) q <= q ^ pins[0] ^ pins[2];
      endmodule";
    confirm(source, "run d.sv --word '{pins[0]} {} {pins[2]} {}'", ("q ^ ", ""));
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn inputs_keep_an_assumption_in_the_reset() {
    let source = "module m(input clk, rst, input [1:0] req, output [1:0] gnt);
        reg [1:0] first;
        always @(posedge clk) if (rst) first <= req;
        assign gnt = first == 2 ? 2'b01 : req;
        always @* assume (req != 0);
      endmodule";
    confirm(source, "sym d.sv --reset rst -k 1", ("== 2", "== 0"));
}

#[test]
#[ignore = "needs a Yosys with read_slang, and Icarus Verilog"]
fn slang_unpacked_ports_keep_the_order_of_their_elements() {
    for (input, output) in [("0:2", "0:2"), ("2:0", "1:3"), ("1:3", "2:0")] {
        let lowest = |range: &str| usize::from(range.starts_with('1'));
        let (i, o) = (lowest(input), lowest(output));
        let source = format!(
            "module m(input wire [1:0] a [{input}], output wire [1:0] y [{output}]);
               assign y[{o}] = a[{i} + 1], y[{o} + 1] = ~a[{i}], y[{o} + 2] = a[{i} + 2] + 1;
             endmodule"
        );
        let desk = Desk::with("d.sv", &source);
        let yosys = std::env::var_os("ROUNDSYM_RECENT_YOSYS").expect("set ROUNDSYM_RECENT_YOSYS");
        let mut command = desk.command("sym d.sv --ports a:2,y:2 -k 1 --testbench tb.v");
        Ran::from(command.env("ROUNDSYM_YOSYS", yosys).output().unwrap()).exits(1);
        simulate(&desk, &source).exits(0).says("PASS");
        simulate(&desk, &source.replace('~', "")).exits(1).says("FAIL");
    }
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn a_cycle_is_driven_several_times() {
    let source = "module m(input clk, go, output y);
        reg [2:0] count = 0;
        always @(posedge clk) count <= count == 2 ? 1 : count + go;
        assign y = count == 2;
      endmodule";
    let desk = Desk::with("d.sv", source);
    let machine = Machine::load(desk.path("d.sv"), &LoadOptions::default()).unwrap();
    let word = roundsym::parse_word("{go} {go} {go}").unwrap();
    let trace = Checker::new().run(&machine, &word).unwrap().unwrap();
    let testbench = |loop_from| trace.testbench(&machine, Some(loop_from), &Budget::default());
    desk.write("tb.v", testbench(1).unwrap());
    simulate(&desk, source).exits(0).says("PASS");
    simulate(&desk, &source.replace("? 1", "? 3")).exits(1).says("trace, step 3: y is 0, not 1");
    assert!(testbench(0).unwrap_err().message().contains("ends in a cycle"));
}

#[test]
fn it_needs_verilog_and_replaces_no_source() {
    let desk = Desk::with("included.v", "module m; endmodule");
    let question = "sym models/round-robin.rsm -k 1 --testbench";
    let report = desk.json(&format!("{question} tb.v"));
    assert!(report["warnings"][0].as_str().unwrap().contains("needs Verilog source"), "{report}");
    desk.run(&format!("{question} included.v")).refuses("roundsym did not write");
}

#[test]
#[ignore = "needs Yosys"]
fn it_replaces_an_earlier_testbench() {
    let desk = Desk::with("d.sv", RING);
    for k in [1, 2] {
        desk.run(&format!("sym {RING_FLAGS} -k {k} --testbench tb.v")).exits(1);
        assert!(desk.read("tb.v").contains(&format!("step {k}")));
    }
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn an_output_is_compared_only_while_it_is_valid() {
    let source =
        "module m(input clk, rst, input [1:0] req, output [1:0] gnt, output any, id, word);
        reg late;
        always @(posedge clk) late <= !rst && req == 3;
        assign any = |req, gnt = late ? req & -req : req == 3 ? 0 : req;
        assign id = any ? !req[0] : 1'b1, word = any ? 1'b1 : 1'bx;
      endmodule";
    let flags = "d.sv --reset rst --id id --valid id:any --valid 'word:any & !past(any)' \
                 --always '!past(req & !gnt) | req'";
    for command in [
        "run --word '{} {req[1]} {req[0],req[1]} {req[0],req[1]}'",
        "map --perm '(0 1)' -k 1 --word '{} {req[1]} {}'",
        "sym -k 1 --start reachable",
    ] {
        let bench = confirm(source, &format!("{command} {flags}"), ("!req[0] :", "req[0] :"));
        assert!(!bench.contains("valid(id)"), "{bench}");
    }
}
