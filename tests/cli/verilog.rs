//! Verilog through Yosys: what is read, and what is refused.

use crate::support::{Desk, Ran, signals};
use itertools::Itertools;
use serde_json::json;

fn info(ports: &str, body: &str) -> Ran {
    Desk::with("d.v", format!("module d({ports});\n{body}\nendmodule\n")).run("info d.v")
}

#[test]
fn a_missing_yosys_is_named() {
    let desk = Desk::new();
    let mut command = desk.command("info models/verilog/matrix.v");
    let ran: Ran = command.env("PATH", "").env_remove("ROUNDSYM_YOSYS").output().unwrap().into();
    ran.refuses("reading Verilog needs Yosys");
}

#[test]
#[ignore = "needs Yosys"]
fn timing_that_one_step_a_clock_cannot_express_is_refused() {
    for (body, cause) in [
        ("always @(posedge a) g[0] <= r[0]; always @(posedge b) g[1] <= r[1];", "two clocks"),
        ("always @(posedge a) g[0] <= r[0]; always @(negedge a) g[1] <= r[1];", "both clock edges"),
        ("always @* if (a) g = r;", "d.v:2:1: `g[0]` is a level-sensitive latch"),
        ("wire c = a & b; always @(posedge c) g <= r;", "gated or derived clock"),
        ("always @(posedge a) g <= r & {a, a};", "read as data"),
        (
            "reg m[0:1]; always @(posedge b) m[r[0]] <= r[1]; always @(posedge a) g <= m[0];",
            "two clocks",
        ),
    ] {
        info("input a, b, input [1:0] r, output reg [1:0] g", body).refuses(cause);
    }
}

#[test]
#[ignore = "needs Yosys"]
fn logic_without_one_value_is_refused() {
    for (body, cause) in [
        ("assign g = r & ~{g[0], g[1]};", "combinational loop"),
        ("assign g = r; assign g = ~r;", "more than one driver"),
        ("assign g = 0; assign g = ~r;", "more than one driver"),
        ("assign g = 0; assign g = 1;", "more than one driver"),
        ("other o(r, g);", "--source"),
        ("assign g = ;", "d.v:2: ERROR: syntax error"),
    ] {
        info("input [1:0] r, output [1:0] g", body).refuses(cause);
    }
}

#[test]
#[ignore = "needs Yosys"]
fn common_idioms_are_neither_refused_nor_remarked_on() {
    for body in [
        "wire [2:0] c = {c[1:0] | r, 1'b0}; assign g = r & ~c[1:0];",
        "integer i; reg [1:0] t, q = 0; assign g = q;
         always @* for (i = 0; i < 2; i = i + 1) t[i] = r[i];
         always @(negedge clk) for (i = 0; i < 2; i = i + 1) q[i] <= t[i];",
        "assign g = r[r[0]];",
    ] {
        info("input clk, input [1:0] r, output [1:0] g", body).exits(0).omits("note:");
    }
}

#[test]
#[ignore = "needs Yosys"]
fn undefined_values_are_reported() {
    for body in ["assign g = s[0] ? 1'bx : r[0];", "wire u; assign g = u;", "assign g = r[s];"] {
        info("input [2:0] r, input [1:0] s, output g", body).exits(0).says("are read as 0");
    }
}

#[test]
#[ignore = "needs Yosys"]
fn an_uninitialised_register_keeps_both_values() {
    let module = |initial: &str| {
        format!(
            "module d(input clk, output g); reg q{initial}; always @(posedge clk) q <= 0; assign g = q; endmodule"
        )
    };
    let desk = Desk::with("free.v", module(""));
    for (initial, name) in [(" = 0", "low.v"), (" = 1", "high.v")] {
        desk.write(name, module(initial));
        desk.run(&format!("sim {name} free.v -k 1")).exits(0);
        desk.run(&format!("sim free.v {name} -k 1")).exits(1);
    }
}

#[test]
#[ignore = "needs Yosys"]
fn ports_keep_their_declared_indices_and_an_id_its_bit_order() {
    let design = "module d(input [0:1] sel, input [0:0] on, output [2:1] g);
                  assign g = on ? {sel == 2, sel == 1} : 0; endmodule";
    let desk = Desk::with("d.v", design);
    assert_eq!(desk.outputs("d.v", "{on,sel[1]} {on,sel[0]}"), "{g[1]} {g[2]}");
    let report = desk.json("sym d.v --id sel -k 1");
    assert_eq!(report["verdict"], "holds");
    assert_eq!(report["grouping"]["ids"][0]["bits"], json!(["sel[1]", "sel[0]"]));
}

#[test]
#[ignore = "needs Yosys"]
fn awkward_file_names_and_parameters_arrive_as_they_are() {
    let top = r#"`include "near.vh"
        `include "far.vh"
        module top #(parameter N = 1, parameter MODE = "") (output [3:0] g);
          part p(g[0]);
          assign g[3:1] = {N < 0, MODE == "a; b", `NEAR && `FAR && `FLAG};
        endmodule"#;
    let desk = Desk::with("my rtl/top; #[1].v", top);
    desk.write("my rtl/top; #1.v", "not this one");
    desk.write("my rtl/near.vh", "`define NEAR 1");
    desk.write("my includes/far.vh", "`define FAR 1");
    desk.write("-the part.sv", "module part(output logic o); always_comb o = '1; endmodule");
    let model = r#"'my rtl/top; #[1].v' '--source=-the part.sv' -I 'my includes' -D FLAG"#;
    assert_eq!(desk.outputs(model, "{}"), "{g[0],g[1]}");
    let with_parameters = format!(r#"{model} -P N=-1 -P 'MODE="a; b"'"#);
    assert_eq!(desk.outputs(&with_parameters, "{}"), "{g[0],g[1],g[2],g[3]}");
    desk.run(&format!("info {model} -P MOD=1")).refuses("did you mean `MODE`");
    desk.run(&format!("info {model} -P 'N=1; stat'")).refuses("must be a number");
}

#[test]
#[ignore = "needs Yosys"]
fn each_example_is_the_machine_that_yosys_itself_writes_as_aiger() {
    let desk = Desk::new();
    for design in ["time_slot", "round_robin", "matrix", "fixed_priority"] {
        let file = format!("models/verilog/{design}.v");
        let passes = "hierarchy -auto-top; proc; flatten; opt_clean; async2sync; techmap; \
                      setundef -undriven -zero; dffunmap; aigmap; opt_clean";
        desk.tool("yosys", &format!("-q -p '{passes}; write_aiger -symbols own.aig' {file}"));
        desk.run(&format!("equiv {file} own.aig --tie clk=0 -k 1")).exits(0);
        desk.run(&format!("info {file} --tie clk=0")).exits(0).says("clock     clk");
    }
}

#[test]
#[ignore = "needs Yosys"]
fn the_top_module_is_never_guessed() {
    let desk = Desk::with(
        "d.v",
        "module a(output g); assign g = 0; endmodule module b(output g); assign g = 1; endmodule",
    );
    desk.run("info d.v").refuses("any of `a`, `b`");
    assert_eq!(desk.outputs("d.v --top b", "{}"), "{g}");
    desk.run("equiv d.v d.v --top a,b -k 1").exits(1);
}

#[test]
#[ignore = "needs Yosys"]
fn assumptions_constrain_and_assertions_can_be_observed() {
    let design = "module d(input clk, a, b); reg seen = 0; always @(posedge clk) seen <= a;
                  always @* begin assume(!(a && b)); no_b: assert(!b); end endmodule";
    let desk = Desk::with("d.sv", design);
    assert_eq!(
        desk.outputs("d.sv --observe no_b --observe seen", "{a} {b} {}"),
        "{} {seen,no_b} {}"
    );
    desk.run("run d.sv --word '{a,b}'").refuses("does not allow");
}

#[test]
#[ignore = "needs Yosys"]
fn a_clocked_assumption_binds_the_last_step_too() {
    for events in ["posedge clk", "posedge clk or posedge rst"] {
        let design = format!(
            "module d(input clk, rst, input [1:0] r, output [1:0] g); assign g = r & -r; reg q = 0;
             always @({events}) if (rst) q <= 0; else begin assume(r != 3); cover(g[1]); end
             endmodule"
        );
        let desk = Desk::with("d.sv", design);
        desk.run("sym d.sv -k 1 --reset rst").exits(0).omits("VACUOUS").omits("unnamed");
        desk.run("sym d.sv -k 1").exits(1);
    }
}

/// Each kind of flip-flop, a memory, signed arithmetic and a submodule.
const MIXTURE: &str = "
module d(input clk, input [7:0] i, output [15:0] o);
  reg [2:0] count = 5;
  reg [1:0] loaded = 0, memory [0:3];
  reg both = 0;
  initial begin memory[0] = 2; memory[1] = 1; memory[2] = 3; memory[3] = 0; end
  wire clear_n = |i[2:0], load = &i[4:3];
  always @(posedge clk or negedge clear_n) if (!clear_n) count <= 2; else count <= count + i[7:6];
  always @(posedge clk or posedge load) if (load) loaded <= i[7:6]; else loaded <= ~loaded;
  always @(posedge clk or posedge load or negedge clear_n)
    if (load) both <= 1; else if (!clear_n) both <= 0; else both <= both ^ i[5];
  always @(posedge clk) if (i[5]) memory[i[1:0]] <= i[7:6];
  scale s($signed(i[3:0]), count, o[15:9]);
  assign o[8:0] = {i[count], both, loaded, memory[count[1:0]], count};
endmodule
module scale(input signed [3:0] a, input [2:0] b, output signed [6:0] y);
  assign y = (a * $signed(b)) >>> (b % 3);
endmodule";

/// Checks that module `d`, with `width` outputs, runs on `stimuli` as it does in Icarus Verilog.
fn assert_runs_as_simulated(design: &str, width: usize, stimuli: &[u8]) {
    let steps =
        stimuli.iter().map(|i| format!("i = {i}; #1 $display(\"%b\", o); clk = 1; #1 clk = 0;\n"));
    let wires = format!("reg clk = 0; reg [7:0] i = 7; wire [{width}-1:0] o; d d(clk, i, o);");
    let desk = Desk::with("d.v", design);
    desk.write(
        "bench.v",
        format!("module bench; {wires} initial begin #1 {} end endmodule", steps.format("")),
    );
    desk.tool("iverilog", "-o bench bench.v d.v");
    let simulated = desk.tool("vvp", "bench").replace('x', "0");

    let letter =
        |i: &u8| (0..8).filter(|bit| i >> bit & 1 == 1).map(|bit| format!("i[{bit}]")).join(",");
    desk.write("word", stimuli.iter().map(|i| format!("{{{}}}", letter(i))).join("\n"));
    let computed = signals(&desk.json("run d.v --word-file word")["output"]);
    for ((high, expected), i) in computed.iter().zip_eq(simulated.lines()).zip(stimuli) {
        let digits =
            (0..width).rev().map(|bit| u8::from(high.contains(&format!("o[{bit}]")))).join("");
        assert_eq!(digits, expected, "for i = {i:08b}");
    }
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn registers_and_memories_run_as_in_a_simulator() {
    let mut random = fastrand::Rng::with_seed(1);
    let stimuli = std::iter::repeat_with(|| random.u8(..));
    // A simulator sees only the edge of an asynchronous load, so none lasts for two steps.
    let loads = |i: &u8| i & 0x18 == 0x18;
    let stimuli = stimuli.filter(|i| i & 0x1f != 0x18).dedup_by(|a, b| loads(a) && loads(b));
    assert_runs_as_simulated(MIXTURE, 16, &stimuli.take(300).collect_vec());
}

#[test]
#[ignore = "needs Yosys and Icarus Verilog"]
fn arithmetic_gives_a_simulators_result_for_every_sign_width_and_value() {
    let operands = [["a", "b"], ["sa", "sb"], ["sb", "sa"], ["sa", "b"], ["sa", "3"]];
    let operators = ["+", "-", "*", "/", "%", "<", "<=", ">", ">=", "==", "<<", "<<<", ">>", ">>>"];
    let binary = operands.iter().cartesian_product(operators).map(|(pair, op)| pair.join(op));
    let others = ["-a", "-sa", "i[sb +: 3]", "i[a -: 2]", "i[b]", "written", "(a + 9) % 12"];
    let expressions = binary.chain(others.map(str::to_owned)).collect_vec();
    for width in [2, 7] {
        let assignments = expressions
            .iter()
            .enumerate()
            .map(|(n, expression)| format!("assign o[{n} * {width} +: {width}] = {expression};\n"));
        let total = expressions.len() * width;
        let design = format!(
            "module d(input clk, input [7:0] i, output [{total}-1:0] o);
             wire [4:0] a = i[7:3]; wire signed [4:0] sa = a;
             wire [2:0] b = i[2:0]; wire signed [2:0] sb = b;
             reg [5:0] written; always @* begin written = a; written[b +: 2] = 2'b10; end
             {} endmodule",
            assignments.format("")
        );
        assert_runs_as_simulated(&design, total, &(0..=255).collect_vec());
    }
}

#[test]
#[ignore = "needs Yosys"]
fn integer_arithmetic_on_an_index_folds_to_few_gates() {
    let design = "module d(input [2:0] first, input [5:0] r, output reg [5:0] g);
                  integer i; always @* for (i = 0; i < 6; i = i + 1) g[i] = r[(first + i) % 6]; endmodule";
    let report = Desk::with("d.v", design).json("info d.v --ports r,g");
    assert!(report["gates"].as_u64().unwrap() < 500, "{report}");
    assert_eq!(report["notes"], json!([]));
}
