//! Verilog through Yosys: what is read, and what is refused.

use crate::support::{Desk, Ran};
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
        ("always @* if (a) g = r;", "` is a level-sensitive latch"),
        ("wire c = a & b; always @(posedge c) g <= r;", "gated or derived clock"),
        ("always @(posedge a) g <= r & {a, a};", "read as data"),
        (
            "always @(posedge a, posedge r[0], posedge r[1])
             if (r[0]) g <= 1; else if (r[1]) g <= 0; else g <= b;",
            "several asynchronous controls",
        ),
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
        ("one a(r, g); another b(r);", "no source has `one`, `another`; add their files with"),
        ("assign g = ;", "d.v:2:"),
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
        "assign g = ^r === 1'bx ? 2'bx : r;",
        "reg [1:0] m[0:3]; integer i; initial for (i = 0; i < 4; i = i + 1) m[i] = i;
         always @(posedge clk) m[r] <= ~r; assign g = m[r];",
    ] {
        info("input clk, input [1:0] r, output [1:0] g", body).exits(0).omits("note:");
    }
}

#[test]
#[ignore = "needs Yosys"]
fn undefined_values_are_reported() {
    for body in [
        "assign g = s[0] ? 1'bx : r[0];",
        "wire u; assign g = u;",
        "function f(input x); reg k; begin if (x) k = x; f = k; end endfunction assign g = s[0] ? f(r[0]) : 1'bx;",
        "assign g = r[s];",
        "reg m[0:1]; initial begin m[0] = 1; m[1] = 0; end assign g = m[s];",
    ] {
        info("input [2:0] r, input [1:0] s, output g", body).exits(0).says("are read as 0");
    }
}

#[test]
#[ignore = "needs Yosys"]
fn the_note_on_an_open_pin_says_where_it_is() {
    let source = "module gate(input a, input mask, output y); assign y = a & mask; endmodule
        module d(input r, output g); gate inner(.a(r), .y(g)); endmodule";
    Desk::with("d.v", source).run("info d.v").says("are read as 0; see ");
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
fn an_id_has_its_bit_order_as_single_ports_as_a_register_and_renamed() {
    let design = "module d(input clk, s1, s0, input [0:1] up, output [2:0] g);
                  reg [0:1] held = 0; always @(posedge clk) held <= {s1, s0};
                  assign g = 1 << {s1, s0} | 1 << up; endmodule";
    let desk = Desk::with("d.v", design);
    for flags in [
        "--id s --id up",
        "--id s --id up --observe held --id held",
        "--rename up=v --rename 's*=t[*]' --id t --id v",
        "--rename 'up[0]=v1' --rename 'up[1]=v0' --id s --id v",
    ] {
        desk.run(&format!("sym d.v -k 1 --sample after {flags}")).exits(0).omits("VACUOUS");
    }
}

#[test]
#[ignore = "needs Yosys"]
fn a_comparison_says_which_values_of_an_id_it_leaves_out() {
    let design = "module a(input [1:0] sel, r, output y); assign y = r[0]; endmodule
                  module b(input [1:0] sel, r, output y); assign y = r[0] ^ sel[1]; endmodule";
    let desk = Desk::with("d.v", design);
    let question = "equiv d.v d.v --top a,b --id sel -k 1";
    desk.run(question).exits(0).says("`sel` takes only the values that name a process: `0`, `1`");
    desk.run(&format!("{question} --tie r=0")).exits(1).omits("takes only");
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
fn assertions_are_numbered_in_the_order_of_the_source() {
    let lines: String = (0..12).map(|i| format!("always @* assert(!r[{i}]);\n")).collect();
    let desk = Desk::with("d.sv", format!("module d(input [11:0] r);\n{lines}endmodule"));
    assert_eq!(
        desk.outputs("d.sv --observe assertion", "{r[0]} {r[11]}"),
        "{assertion0} {assertion11}"
    );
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

#[test]
#[ignore = "needs Yosys"]
fn integer_arithmetic_on_an_index_folds_to_few_gates() {
    let design = "module d(input [2:0] first, input [5:0] r, output reg [5:0] g);
                  integer i; always @* for (i = 0; i < 6; i = i + 1) g[i] = r[(first + i) % 6]; endmodule";
    let report = Desk::with("d.v", design).json("info d.v --ports r,g");
    assert!(report["gates"].as_u64().unwrap() < 500, "{report}");
    assert_eq!(report["notes"], json!([]));
}

#[test]
#[ignore = "needs Yosys"]
fn a_design_reads_the_same_however_an_editor_saved_it() {
    let text = "// Grüße\nmodule d(input [1:0] r, output [1:0] g);\nassign g = ~r;\nendmodule\n";
    let marked = format!("\u{feff}{text}");
    for bytes in [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.replace('\n', "\r").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
    ] {
        let ran = Desk::with("d.v", bytes).json("run d.v --word {r[0]}");
        assert_eq!(ran["output"], json!([["g[1]"]]));
    }
}

#[test]
#[ignore = "needs Yosys"]
fn what_only_a_simulator_would_do_gets_a_note() {
    let function = |effect: &str| {
        format!(
            "reg n = 0; function f(input x); reg t; begin t = x; {effect} f = t ^ n; end endfunction"
        )
    };
    let hidden =
        |code: &str| format!("// synopsys translate_off\n{code}\n// synopsys translate_on\n");
    for (body, note) in [
        (
            format!("{} always @(posedge b) g <= a ? f(g) : 0;", function("n = !n;")),
            Some("`f` has its effect"),
        ),
        (format!("{} always @(posedge b) g <= f(a ? g : n);", function("n = !n;")), None),
        (format!("{} always @(posedge b) g <= a ? f(g) : n;", function("")), None),
        ("always @(a) g = a & b;".to_owned(), Some("`b` is missing from the sensitivity list")),
        (
            "reg t; localparam P = 1; always @(a or b) begin t = a <= b; g = t & P; end".to_owned(),
            None,
        ),
        (
            "always @(posedge a) begin g <= b; g = !g; end".to_owned(),
            Some("`g` is assigned with `=` after `<=`"),
        ),
        ("reg t; always @(posedge a) begin t = b <= g; t = !t; g <= t; end".to_owned(), None),
        (
            format!("always @* begin g = a;\n{}end", hidden("g = b;")),
            Some("`g` follows a `translate_off`"),
        ),
        (format!("always @* g = a;\n{}", hidden("reg n; always @* if (g <= b) n = g == a;")), None),
    ] {
        let ran = info("input a, input b, output reg g", &body);
        match note {
            Some(note) => ran.exits(0).says(note),
            None => ran.exits(0).omits("note: d.v:"),
        };
    }
}
