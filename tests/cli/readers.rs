//! What each of Yosys's two readers makes of a design. The expected outputs are the standard's.

use crate::support::{Desk, Ran, signals};
use serde_json::{Value, json};

pub fn slang(desk: &Desk, arguments: &str) -> Ran {
    let yosys = std::env::var("ROUNDSYM_RECENT_YOSYS")
        .expect("ROUNDSYM_RECENT_YOSYS names a Yosys with read_slang");
    desk.command(arguments).env("ROUNDSYM_YOSYS", yosys).output().unwrap().into()
}

pub fn old(desk: &Desk, arguments: &str) -> Ran {
    desk.command(arguments).env("ROUNDSYM_YOSYS", "yosys").output().unwrap().into()
}

#[track_caller]
fn report(ran: &Ran) -> Value {
    serde_json::from_str(&ran.exits(0).stdout).unwrap()
}

/// The value of the bus `g` in each step of `run --json`.
#[track_caller]
fn values(ran: &Ran) -> Vec<u32> {
    let bit = |name: &String| 1 << name.trim_matches(['g', '[', ']']).parse::<u32>().unwrap();
    signals(&report(ran)["output"]).iter().map(|high| high.iter().map(bit).sum()).collect()
}

/// A design with a two-bit `r` that counts from 0 to 3, and a four-bit `g`.
pub fn counting(body: &str) -> Desk {
    Desk::with(
        "d.sv",
        format!("module d(input clk, input [1:0] r, output reg [3:0] g);\n{body}\nendmodule\n"),
    )
}

const COUNT: &str = "run d.sv --word '{} {r[0]} {r[1]} {r[0],r[1]}' --json";

#[test]
#[ignore = "needs both Yosys versions"]
fn slang_and_the_old_reader_follow_a_simulator() {
    for (body, wanted) in [
        ("always @* begin g = 0; case (r) 1: g = 1; default g = 2; endcase end", [2, 1, 2, 2]),
        ("always @* case (r) 2'b1x: g = 1; 2'b10: g = 2; default: g = 3; endcase", [3, 3, 2, 3]),
        ("always @* case (r) 0: g = 4; 1: g = 3; 2: g = 2; 3: g = 1; endcase", [4, 3, 2, 1]),
        ("always @* begin g = 8; (* parallel_case *) case (1'b1) r[0]: g = 1; r[1]: g = 2; endcase end", [8, 1, 2, 1]),
        ("always @* begin g = 8; unique case (1'b1) r[0]: g = 1; r[1]: g = 2; endcase end", [8, 1, 2, 1]),
        ("always @* begin g = 9; case (r) // synopsys full_case\n 1: g = 1; endcase end", [9, 1, 9, 9]),
        ("wire [3:0] c = c << 1 | r; always @* g = c;", [0, 15, 14, 15]),
        ("always @* g = 3 ** r;", [1, 3, 9, 11]),
        ("initial g = 0; always @(posedge clk) g <= #1 r;", [0, 0, 1, 2]),
        ("initial g <= 6; always @(posedge clk) g <= r;", [6, 0, 1, 2]),
        ("initial g = 0; wire z = r[1] & r[0]; always @(posedge clk, posedge z) if (z) g[0] <= 1; else g <= {r, 2'b0};", [0, 0, 4, 9]),
        ("reg [1:0] q = 0; wire z = r[0] & !r[1]; always @* g = q;
          always @(posedge clk, posedge z) if (z) q <= 3; else q[1] <= 0;", [0, 3, 3, 1]),
        ("localparam [2:0] ALL = '1; always @* g = ALL ^ r;", [7, 6, 5, 4]),
        ("typedef enum logic [2:0] {NONE, ALL = '1} e; always @* g = ALL ^ r;", [7, 6, 5, 4]),
        ("initial assert ($bits(r) == 2); always @* g = r;", [0, 1, 2, 3]),
        ("reg [3:0] m [0:3]; integer i; always @* g = m[r];
          initial begin\n for (i = 0; i < 4; i = i + 1) m[i] = 9;\n $readmemh(\"data/two.hex\", m);\n m[1] = 7;\n end", [5, 7, 9, 9]),
    ] {
        let desk = counting(body);
        desk.write("data/two.hex", "5 6");
        for reader in [slang, old] {
            assert_eq!(values(&reader(&desk, COUNT)), wanted, "{body}");
            assert_eq!(report(&reader(&desk, "info d.sv --ports r --json"))["notes"], json!([]), "{body}");
        }
    }
}

#[test]
#[ignore = "needs both Yosys versions"]
fn slang_reads_what_the_old_reader_refuses_or_doubts() {
    for (body, wanted, complaint) in [
        (
            "reg s [0:1]; always @* begin s[0] = 0; s[1] = 0; s[r] = 1; g = {s[1], s[0]}; end",
            [1, 2, 0, 0],
            "d.sv:2: ",
        ),
        (
            "inner u(r); always @* g = u.w; endmodule module inner(input [1:0] a); wire [1:0] w = ~a;",
            [3, 2, 1, 0],
            "takes `u.w` for a wire",
        ),
        (
            "reg m [-2:1]; initial begin m[0] = 1; m[1] = 0; end always @(posedge clk) m[r] <= 0; always @* g = m[0];",
            [1, 0, 0, 0],
            "d.sv:2: ",
        ),
    ] {
        let desk = counting(body);
        assert_eq!(values(&slang(&desk, COUNT)), wanted, "{body}");
        let ran = old(&desk, "info d.sv --ports r");
        assert!(format!("{}{}", ran.stdout, ran.stderr).contains(complaint), "{ran:?}");
    }
}

#[test]
#[ignore = "needs both Yosys versions"]
fn slang_reads_rightly_each_kind_of_construct_that_the_old_reader_notes() {
    let words = "always @* begin m[0] = 1; m[1] = 2;";
    for (body, wanted, note) in [
        ("reg [3:0] m [0:1]; WORDS g = m[r]; end", [1, 2, 0, 0], "such a read"),
        (
            "reg m [0:1][0:1]; always @* begin m[0][0] = 0; m[0][1] = 0; m[1][0] = 0; m[1][1] = 0; m[0][r] = 1; g = {m[1][1], m[1][0], m[0][1], m[0][0]}; end",
            [1, 2, 0, 0],
            "such a write",
        ),
        (
            "reg [3:0] m [0:3]; WORDS m[2] = 3; m[3] = 4; g = m[r[0] + r[1]]; end",
            [1, 2, 2, 1],
            "may overflow",
        ),
        ("reg [4:1] m [0:1]; WORDS g = m[r[0]][2]; end", [0, 1, 0, 1], "bits of `m`"),
        (
            "reg [0:3] m [0:1]; initial begin m[0] = 0; m[1] = 0; end always @(posedge clk) m[r[1]][0] <= 1; always @* g = m[0];",
            [0, 8, 8, 8],
            "bits of `m`",
        ),
        (
            "reg [3:0] m [0:1]; initial m[0] = 0; initial m[1] = 0; always @(posedge clk) m[r[1]][2:0] <= '1; always @* g = m[0];",
            [0, 7, 7, 7],
            "extended with zeros",
        ),
        (
            "reg m [0:2]; initial begin m[0] = 0; m[1] = 0; m[2] = 0; end always @(posedge clk) m[$signed(r)] <= 1; always @* g = {m[2], m[1], m[0]};",
            [0, 1, 3, 3],
            "may be negative",
        ),
        (
            "wire z = &r; initial g = 0; always @(posedge clk, posedge z) if (z) g <= 0; else casez (2'd2) 2'b1?: g <= 1; default: g <= 2; endcase",
            [0, 1, 1, 0],
            "wildcards",
        ),
        (
            "struct packed { logic [2:1] f; } s; assign s = r; always @* g = s.f[1];",
            [0, 1, 0, 1],
            "bits of `s.f`",
        ),
        (
            "struct packed { logic [0:1] f; } s; assign s = r; always @* g = s.f[0];",
            [0, 0, 1, 1],
            "bits of `s.f`",
        ),
        (
            "function f(input [0:1] x); f = x[0]; endfunction always @* g = r + f(2);",
            [1, 2, 3, 4],
            "bits of `x`",
        ),
        ("always @* begin g = 0; g[r -: 2] = 3; end", [1, 3, 6, 12], "below index 0"),
        (
            "always @* begin g = 0; g[r[1] +: 3] = $signed(r); end",
            [0, 1, 12, 14],
            "without its sign",
        ),
        ("always @* begin g = 0; g[r[0] +: 2] = '1; end", [3, 6, 3, 6], "another width"),
        ("reg x; always @* begin g = 0; {g[r], x} = 2; end", [1, 2, 4, 8], "is lost"),
        (
            "always @* case (r) 1'b1 + 1'b1: g = 1; default: g = 0; endcase",
            [0, 0, 1, 0],
            "this label",
        ),
        (
            "function [3:0] f(input [3:0] x); f = x; endfunction always @* g = f(~1'b1) ^ r;",
            [14, 15, 12, 13],
            "this argument",
        ),
        (
            "function f(input [1:0] x); casez (x) 2'b1?: f = 1; default: f = 0; endcase endfunction always @* g = r + f(3);",
            [1, 2, 3, 4],
            "wildcards",
        ),
        (
            "wire [3:0] y; inner u(r + r, y); always @* g = y; endmodule module inner(input [3:0] a, output [3:0] y); assign y = a;",
            [0, 2, 4, 6],
            "value for `a`",
        ),
        (
            "wire [3:0] y; inner #('1) u(y); always @* g = y ^ r; endmodule module inner #(parameter [3:0] P = 0) (output [3:0] y); assign y = P;",
            [15, 14, 13, 12],
            "value for `P`",
        ),
        (
            "reg [1:0] k; always @* for (k = 0; k < 2; k = k + 1) g = {r, k};",
            [1, 5, 9, 13],
            "counter has the type",
        ),
        (
            "integer k; always @* begin g = r; for (k = 0; k < 4; k = k + 1) begin g = g + 1; k = k + 1; end end",
            [2, 3, 4, 5],
            "change of its counter",
        ),
    ] {
        let desk = counting(&body.replace("WORDS", words));
        assert_eq!(values(&slang(&desk, COUNT)), wanted, "{body}");
        old(&desk, "info d.sv --ports r").says("note: d.sv:2: ").says(note);
    }
}

#[test]
#[ignore = "needs Yosys"]
fn old_reader_has_no_doubt_where_an_index_stays_in_range() {
    for statement in [
        "m[r] = 1;",
        "for (k = 0; k < N; k = k + 1) m[(r + k) % N] = k;",
        "for (k = 0; k < N; k = k + 1) if (r + k < N) m[r + k] = 1;",
        "k = r + 2; if (k >= N) k = k - N; m[k] = 1;",
        "m[r == 3 ? 0 : r + 1] = 1;",
        "if (r != 0) m[r - 1] = 1;",
        "m[next] = 1;",
        "m[wrap(r + 7)] = 1;",
        "if (N > 3) m[r + 4] = 1;",
        "m[0][r[0] + 1 -: 2] = r + r;",
    ] {
        let desk = counting(&format!(
            "localparam N = 3; reg [3:0] m [0:N-1]; integer k; wire [31:0] next = (r + 1) % N;
             function integer wrap(input integer n); wrap = n % N; endfunction
             always @* begin m[0] = 0; m[1] = 0; m[2] = 0; {statement} g = m[0] ^ m[1] ^ m[2]; end"
        ));
        old(&desk, "info d.sv --ports r").exits(0).omits("d.sv:4");
    }
}

#[test]
#[ignore = "needs Yosys"]
fn old_reader_s_doubts_follow_the_parameters_and_name_an_inout_argument() {
    let design = "module d #(parameter N = 4) (input [1:0] r, output g); reg m [0:N-1]; integer k;
                  always @* begin for (k = 0; k < N; k = k + 1) m[k] = 0; m[r] = 1; end
                  assign g = m[0]; endmodule";
    let desk = Desk::with("d.v", design);
    old(&desk, "info d.v").exits(0).omits("d.v:2");
    old(&desk, "info d.v -P N=2").says("d.v:2: an index of `m`");
    let desk =
        counting("task t(inout [3:0] x); x = x + 1; endtask always @* begin g = r; t(g); end");
    old(&desk, "info d.sv --ports r").says("d.sv:2: the `inout` argument `x`");
}

#[test]
#[ignore = "needs a recent Yosys"]
fn slang_notes_a_wildcard_that_it_loses() {
    let desk = counting("always @* casez (r) {r[0], 1'b?}: g = 1; default: g = 0; endcase");
    slang(&desk, "info d.sv --ports r").says("d.sv:2: an `x`, `z` or `?` beside a signal");
}

#[test]
#[ignore = "needs both Yosys versions"]
fn slang_applies_a_bound_assumption_which_the_old_reader_would_drop() {
    let design = "module d(input [1:0] r, output [1:0] g); assign g = r & -r; endmodule
                  module rule(input [1:0] a); always @* assume (a != 3); endmodule
                  bind d rule u(.a(r));";
    let desk = Desk::with("both.sv", design);
    slang(&desk, "sym both.sv -k 1").exits(0);
    old(&desk, "sym both.sv -k 1").refuses("both.sv:3:1: `bind` is dropped");
}

#[test]
#[ignore = "needs a recent Yosys"]
fn slang_puts_the_lowest_element_of_an_unpacked_port_first() {
    for range in ["[2]", "[0:1]", "[1:0]"] {
        let design = format!(
            "module d(input logic [1:0] a {range}, output logic [3:0] g); assign g = {{a[1], a[0]}}; endmodule"
        );
        let ran = slang(
            &Desk::with("d.sv", design),
            "run d.sv --word '{a[0]} {a[1]} {a[2]} {a[3]}' --json",
        );
        assert_eq!(values(&ran), [1, 2, 4, 8], "{range}");
    }
}

#[test]
#[ignore = "needs both Yosys versions"]
fn slang_and_the_old_reader_agree_on_names() {
    let design = "module d(z, clk, a, g); input clk; input [0:1] a; input [4:3] z; output [1:0] g;
                  reg [1:0] m [0:1]; reg [2:1] q; inner u(clk, q[1], g[0]); assign g[1] = ^m[a[0]] ^ q[2];
                  always @(posedge clk) begin m[a[1]] <= z; q <= a; end endmodule
                  module inner(input c, d, output o); reg held; always @(posedge c) held <= d; assign o = held; endmodule";
    let desk = Desk::with("d.v", design);
    let [new, classic] =
        [slang, old].map(|reader| report(&reader(&desk, "info d.v --ports g --json")));
    for key in ["inputs", "outputs", "latches"] {
        assert!(!new[key].is_null());
        assert_eq!(new[key], classic[key]);
    }
}

#[test]
#[ignore = "needs a recent Yosys"]
fn slang_falls_back_with_a_note_but_not_for_a_keyword_as_a_name() {
    let module =
        |body: &str| Desk::with("d.v", format!("module d(input r, output g);\n{body}\nendmodule"));
    slang(&module("wire priority = r; assign g = priority;"), "info d.v").exits(0).omits("note:");
    slang(&module("wire w; always @* w = r; assign g = w;"), "info d.v")
        .exits(0)
        .says("`read_slang` refuses it: d.v:2:");
}

#[test]
#[ignore = "needs a recent Yosys"]
fn slang_says_that_it_leaves_out_a_temporal_property() {
    let desk =
        counting("always @(posedge clk) g <= r;\nassume property (@(posedge clk) r[0] |=> r[1]);");
    slang(&desk, "info d.sv --ports r").exits(0).says("d.sv:3: Yosys cannot read this property");
}

#[test]
#[ignore = "needs a recent Yosys"]
fn slang_reads_a_design_whose_assertion_calls_an_unknown_function() {
    let desk = counting("always @(posedge clk) begin g <= r; assert ($countbits(r, 1)); end");
    slang(&desk, "info d.sv --ports r").exits(0).says("read_slang").omits("old `read_verilog`");
}

#[test]
#[ignore = "needs both Yosys versions"]
fn slang_and_the_old_reader_believe_a_full_case_only_with_a_note() {
    let desk = counting("always @* unique case (r) 0: g = 1; 1: g = 2; endcase");
    slang(&desk, "info d.sv --ports r").exits(0).says("d.sv:2: this `case` is marked as full");
    old(&desk, "info d.sv --ports r").exits(0).says("are read as 0");
}

#[test]
#[ignore = "needs Yosys"]
fn a_placeholder_default_is_never_elaborated() {
    let design = "module d #(parameter N = \"none\") (input [N-1:0] r, output [N-1:0] g); assign g = r; endmodule";
    Desk::with("d.v", design).run("sym d.v -P N=3 -k 1 --timeout 20").exits(0);
}

#[test]
#[ignore = "needs Yosys"]
fn only_the_active_text_counts_for_the_top_module() {
    let design = "`define USE(name) name u(r, g);
                  module leaf(input r, output g); assign g = !r; endmodule
                  `ifdef OTHER module other(output g); endmodule `endif
                  // module commented; endmodule
                  module bench; root u(); endmodule
                  module root(input r, output g); `USE(leaf) endmodule";
    let desk = Desk::with("d.v", design);
    assert_eq!(desk.outputs("d.v", "{}"), "{g}");
    desk.run("info d.v -D OTHER").refuses("any of `other`, `root`");
    Desk::with("d.v", "`define A `A\n`A")
        .run("info d.v")
        .refuses("d.v:2:1: macros or includes expand without end");
}

#[test]
#[cfg(unix)]
#[ignore = "needs Yosys"]
fn a_yosys_that_writes_numbers_for_names_is_asked_for_the_names() {
    let desk = Desk::new();
    desk.script(
        "numbering-yosys",
        "grep -q -- -readable roundsym.ys && asked=1
         sed -i.old 's/ -readable//' roundsym.ys
         yosys \"$@\" || exit
         [ \"$asked\" ] || printf 'autoidx 1\\nmetadata\\nend\\n' > roundsym.il",
    );
    let mut command = desk.command("info models/verilog/round_robin.v");
    let ran: Ran =
        command.env("ROUNDSYM_YOSYS", desk.path("numbering-yosys")).output().unwrap().into();
    ran.exits(0).says("gnt[0..3]");
}

#[test]
#[ignore = "needs Yosys"]
fn the_old_reader_refuses_an_interface_as_a_port_of_the_top() {
    for port in ["link.sink from", "link from"] {
        let source = format!(
            "interface link; logic ok; modport sink(output ok); endinterface
             module d({port}, input [1:0] r, output [1:0] g); assign g = r, from.ok = r[0]; endmodule"
        );
        old(&Desk::with("d.sv", &source), "sym d.sv -k 1").refuses("name it with `--top`");
    }
}
