//! Projects with the constructs that the generator does not make. Each construct drives outputs of
//! its own, and gives other values if it is read in the wrong way.

use super::{bench, difference, simulate, stimuli, word};
use crate::readers::slang;
use crate::support::Desk;

/// Checks that `run` with `flags` gives what the simulator prints, on the files of `desk`.
#[track_caller]
fn assert_agreement(
    desk: &Desk,
    (instance, simulator): (&str, [(&str, &str); 2]),
    flags: &str,
    [input, output]: [fn(usize) -> String; 2],
) {
    let stimuli = stimuli(1);
    desk.write("bench.sv", bench(instance, &stimuli));
    let simulated = simulate(desk, simulator).unwrap();
    assert!(simulated.iter().all(|line| !line.contains(['x', 'z'])));
    desk.write("word", word(&stimuli, input));
    let ran = slang(desk, &format!("run {flags} --json --word-file word"));
    let report = serde_json::from_str(&ran.exits(0).stdout).unwrap();
    assert_eq!(difference(&report, &simulated, output), None);
}

#[test]
#[ignore = "needs a Yosys with read_slang, and Icarus"]
fn slang_finds_the_files_of_a_project_as_icarus_does() {
    let desk = Desk::with(
        "rtl/d.v",
        r#"`include "mask.vh"
        `define NAMED "shift.vh"
        `include `NAMED
        module d #(parameter STEP = 1) (input clk, rst, input [15:0] i, output [47:0] o);
          reg [7:0] count = 0;
          always @(posedge clk) begin
            count <= rst ? 0 : count + STEP;
            if (count === 8'bx) begin $display("lost"); $finish; end
          end
          twice a(i[7:0], o[7:0]);
          found b(i[15:8], o[15:8]);
          assign o[47:16] = {count, i[7:0] << `SHIFT, i & `MASK};
        endmodule
        module twice(input [7:0] x, output [7:0] y); assign y = x + 1; endmodule"#,
    );
    desk.write("rtl/mask.vh", "`define MASK 16'h00ff\n");
    desk.write("chip/mask.vh", "`define MASK 16'h0ff0\n");
    desk.write("chip/shift.vh", "`define SHIFT 3\n");
    desk.write("cells.v", "module twice(input [7:0] x, output [7:0] y); assign y = x; endmodule\n");
    desk.write(
        "lib/found.v",
        "module found(input [7:0] x, output [7:0] y); assign y = ~x; endmodule\n",
    );
    desk.write(
        "lib/found.sv",
        "module found(input [7:0] x, output [7:0] y); assign y = -x; endmodule\n",
    );
    desk.write("files.scr", "+incdir+chip\n-y lib\nrtl/d.v\n");
    desk.write("files.f", "-f files.scr\n-v cells.v\n+parameter+d.STEP=5\n");
    let icarus =
        [("iverilog", "-g2012 -s bench -o bench -c files.scr bench.sv"), ("vvp", "-n bench")];
    let names = [|bit| format!("i[{bit}]"), |bit| format!("o[{bit}]")];
    assert_agreement(&desk, ("d #(5) d(clk, rst, i, o);", icarus), "files.f", names);
}

#[test]
#[ignore = "needs a Yosys with read_slang, and Verilator"]
fn slang_reads_interfaces_enums_and_types_at_the_top_as_verilator_does() {
    let desk = Desk::with(
        "d.sv",
        r"package p; typedef enum logic [1:0] {ADD, SUBTRACT, KEEP} op_t; endpackage
        interface link; logic [7:0] i; logic [23:0] o; modport inner(input i, output o); endinterface
        module d #(parameter p::op_t OP = p::KEEP, parameter type T = logic [1:0])
                  (input clk, rst, link.inner lane [2]);
          for (genvar n = 0; n < 2; n++) begin : each
            logic [$bits(lane[n].i)-1:0] sum = 0;
            T cut;
            assign cut = T'(lane[n].i);
            always_ff @(posedge clk) begin
              if (rst) sum <= n;
              else if (OP == p::SUBTRACT) sum <= sum - lane[n].i;
              if (OP == p::KEEP) $fatal(1);
            end
            assign lane[n].o = {sum, 8'(cut), 8'($bits(sum) + n)};
          end
        endmodule",
    );
    let instance =
        "link lane [2] (); assign {lane[1].i, lane[0].i} = i; assign o = {lane[1].o, lane[0].o};
        d #(p::SUBTRACT, logic [4:0]) d(clk, rst, lane);";
    let compile = "--binary -Wno-fatal -Wno-lint -Wno-style -CFLAGS -O0 --top bench d.sv bench.sv";
    let verilator = [("verilator", compile), ("env", "obj_dir/Vbench")];
    let names = [
        |bit| format!("lane[{}].i[{}]", bit / 8, bit % 8),
        |bit| format!("lane[{}].o[{}]", bit / 24, bit % 24),
    ];
    assert_agreement(
        &desk,
        (instance, verilator),
        "d.sv -P OP=p::SUBTRACT -P 'T=logic [4:0]'",
        names,
    );
}
