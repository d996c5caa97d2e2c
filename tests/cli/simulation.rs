//! A Verilog design runs as it does in an independent simulator.

use crate::support::{Desk, signals};
use itertools::Itertools;

/// Each kind of flip-flop, a memory, signed arithmetic and a submodule.
const MIXTURE: &str = "
module d(input clk, input [7:0] i, output [15:0] o);
  reg [2:0] count = 5;
  reg [1:0] loaded = 0, memory [0:3];
  reg flag = 0;
  initial begin memory[0] = 2; memory[1] = 1; memory[2] = 3; memory[3] = 0; end
  wire clear_n = |i[2:0], load = &i[4:3], full = &i[7:5];
  always @(posedge clk or negedge clear_n) if (!clear_n) count <= 2; else count <= count + i[7:6];
  always @(posedge clk or posedge load) if (load) loaded <= i[7:6]; else loaded <= ~loaded;
  always @(posedge clk or posedge load or posedge full)
    if (load) flag <= 1; else if (full) flag <= 1; else flag <= flag ^ i[5];
  always @(posedge clk) if (i[5]) memory[i[1:0]] <= i[7:6];
  scale s($signed(i[3:0]), count, o[15:9]);
  assign o[8:0] = {i[count], flag, loaded, memory[count[1:0]], count};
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
    let stimuli = stimuli.dedup_by(|a, b| loads(a) && loads(b));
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
#[ignore = "needs Yosys and Icarus Verilog"]
fn no_signal_equals_an_x_and_no_address_wraps_round() {
    let design = "module d(input clk, input [7:0] i, output [15:0] o);
      reg [1:0] label, low [0:3], high [3:7], signs [-2:1];
      integer n; initial for (n = 0; n < 8; n = n + 1) begin low[n % 4] = 3; high[3 + n % 5] = 3; end
      initial begin signs[-2] = 0; signs[-1] = 1; signs[0] = 2; signs[1] = 3; end
      always @* case (i[1:0]) 2: label = 1; i[3:2]: label = 2; default: label = 3; endcase
      assign o = {signs[$signed(i[1:0])],
                  low[i[2:0]], high[i[7:4]], label, i[0] === 1'bx, i[1] !== 1'bz, ^i === 1'bx,
                  i[1:0] === 2'b1x, {i[0], 1'bx} === 2'b1x, i[2:0] === i[4:3], i[2:0] !== 5,
                  $signed(i[2:0]) === $signed(i[4:3])};
      endmodule";
    assert_runs_as_simulated(design, 16, &(0..=255).collect_vec());
}
