//! Sources are read as a simulator reads them, or a doubt says where they may not be.

use crate::readers::{old, slang};
use crate::support::{Desk, Ran, signals};
use serde_json::Value;

type Reader = fn(&Desk, &str) -> Ran;

/// The outputs that are high in each step.
#[track_caller]
fn outputs(reader: Reader, desk: &Desk, model: &str, word: &str) -> Vec<String> {
    let ran = reader(desk, &format!("run {model} --word '{word}' --json"));
    let report: Value = serde_json::from_str(&ran.exits(0).stdout).unwrap();
    signals(&report["output"]).iter().map(|high| high.join(" ")).collect()
}

/// A symmetric design, unless `body` spoils it. That begins on line 2.
fn pair(body: &str) -> Desk {
    Desk::with(
        "d.sv",
        format!("module d(input clk, input [1:0] r, output logic [1:0] g);\n{body}\nendmodule\n"),
    )
}

const STRICT: &str = "sym d.sv -k 1 --strict --ports r,g";

#[test]
#[ignore = "needs Yosys, Icarus Verilog and Verilator"]
fn an_include_is_the_one_that_the_simulators_take() {
    let desk = Desk::with(
        "rtl/d.v",
        "`include \"p.vh\"\nmodule d(output [3:0] g); assign g = 1 << `P; endmodule",
    );
    let folders = ["first", "second", ".", "rtl"];
    for (number, folder) in folders.iter().enumerate() {
        desk.write(format!("{folder}/p.vh"), format!("`define P {number}\n"));
    }
    let model = "rtl/d.v -I first -I second";
    for (number, folder) in folders.iter().enumerate() {
        assert_eq!(desk.outputs(model, "{}"), format!("{{g[{number}]}}"));
        if *folder != "rtl" {
            assert!(
                desk.tool("verilator", "-E -Ifirst -Isecond rtl/d.v")
                    .contains(&format!("<< {number}"))
            );
            desk.tool("iverilog", "-E -o seen -Ifirst -Isecond rtl/d.v");
            assert!(desk.read("seen").contains("<< 2"), "Icarus begins in the working folder");
        }
        let said = desk.run(&format!("info {model}")).stdout;
        assert_eq!(said.contains("some tools take"), *folder != "rtl", "{said}");
        std::fs::remove_file(desk.path(format!("{folder}/p.vh"))).unwrap();
    }
    for folder in folders {
        desk.write(format!("{folder}/p.vh"), "`define P 0\n");
    }
    desk.run(&format!("info {model}")).exits(0).omits("some tools take");
}

#[test]
#[ignore = "needs Yosys"]
fn a_library_module_is_the_one_that_the_simulators_take() {
    let desk = Desk::with("d.v", "module d(output [2:0] g); m u(g); endmodule");
    for (number, file) in ["a/m.v", "a/m.sv", "b/m.v"].iter().enumerate() {
        desk.write(file, format!("module m(output [2:0] g); assign g = 1 << {number}; endmodule"));
    }
    let check = |list: &str, wanted: &str, rival: Option<&str>| {
        desk.write("files.f", format!("d.v {list}"));
        assert_eq!(desk.outputs("files.f", "{}"), wanted, "{list}");
        let ran = desk.run("info files.f");
        match rival {
            Some(rival) => ran.says("some tools take").says(rival),
            None => ran.omits("some tools take"),
        };
    };
    check("-y a -y b", "{g[0]}", None);
    check("-y a +libext+.sv", "{g[1]}", Some("a/m.v"));
    check("-v b/m.v -y a", "{g[2]}", None);
    check("-v b/m.v -v a/m.v", "{g[2]}", Some("a/m.v"));
    check("-v a/m.v b/m.v", "{g[2]}", None);
    std::fs::remove_file(desk.path("a/m.v")).unwrap();
    check("-y a -y b", "{g[1]}", Some("b/m.v"));
}

#[test]
#[ignore = "needs a recent Yosys"]
fn slang_takes_a_source_before_a_library() {
    // The second has a keyword of SystemVerilog as a name.
    for wire in ["w", "logic"] {
        let source = format!(
            "module d(output g); m u(g); endmodule module m(output g); wire {wire} = 1; assign g = {wire}; endmodule"
        );
        let desk = Desk::with("d.v", source);
        desk.write("lib.v", "module m(output g); assign g = 0; endmodule");
        desk.write("files.f", "-v lib.v d.v");
        assert_eq!(outputs(slang, &desk, "files.f", "{}"), ["g"]);
        slang(&desk, "info files.f").says("(read_slang)").omits("note:");
    }
}

#[test]
#[ignore = "needs both Yosys versions"]
fn slang_and_the_old_reader_include_a_file_that_a_macro_names() {
    for include in
        ["`define F \"inc/p.vh\"\n`include `F", "`define USE(f) `include `\"inc/f.vh`\"\n`USE(p)"]
    {
        let desk = Desk::with(
            "rtl/d.sv",
            format!("{include}\nmodule d(output g); assign g = `P; endmodule"),
        );
        desk.write("rtl/inc/p.vh", "`define P 1");
        assert_eq!(outputs(slang, &desk, "rtl/d.sv", "{}"), ["g"]);
        slang(&desk, "info rtl/d.sv").says("(read_slang)");
        if include.contains("`F") {
            assert_eq!(outputs(old, &desk, "rtl/d.sv", "{}"), ["g"]);
        }
    }
    let desk = pair("`define F \"a.vh\"\n`include \"f.vh\"\n`define F \"b.vh\"\n`include \"f.vh\"");
    for (name, text) in [("f.vh", "`include `F"), ("a.vh", ""), ("b.vh", "")] {
        desk.write(name, text);
    }
    slang(&desk, "info d.sv").refuses("f.vh:1:1: a macro names the file");
}

#[test]
#[ignore = "needs a recent Yosys"]
fn slang_warnings_are_refusals_doubts_or_harmless() {
    slang(&pair("always @(posedge clk) begin wait (r[0]); g <= r; end"), STRICT)
        .refuses("d.sv:2:29: a block that stops at a `wait`");
    let unordered = pair("assign g = r;\nint a, b; always_comb begin a = 0; b = {a, 1}; end");
    slang(&unordered, STRICT).exits(3).says("d.sv:3: a simulator may differ");
    let ordinary = "wire [1:0] w = 2'd7; part p(.a(r & w), .y(g));
        endmodule module part(input [1:0] a, unused, output [1:0] y, open); assign y = a;
        endmodule\nmodule spare(input a); int b = {a, 1};";
    slang(&pair(ordinary), &format!("{STRICT} --top d")).exits(0).omits("note:");
}

#[test]
#[ignore = "needs both Yosys versions"]
fn slang_and_the_old_reader_doubt_what_any_vendor_hides() {
    let biased = |off: &str, on: &str| {
        pair(&format!("always @* begin g = r;\n{off}\nif (r == 3) g = 1;\n{on}\nend"))
    };
    for reader in [slang, old] {
        for (off, on) in [
            ("// xilinx translate_off", "// xilinx translate_on"),
            ("/* pragma synthesis_off */", "/* pragma synthesis_on */"),
            ("//synopsys translate_off", "// synthesis translate_on"),
            ("`ifndef SYNTHESIS", "`endif"),
        ] {
            reader(&biased(off, on), STRICT).exits(3).says("d.sv:4: this `g`");
        }
        reader(&biased("// cadence translate_off", "// cadence translate_on"), STRICT).exits(1);
        reader(&biased("`ifndef SYNTHESIS", "`endif"), &format!("{STRICT} -D SYNTHESIS")).exits(0);
    }
}

#[test]
#[ignore = "needs a recent Yosys"]
fn slang_doubts_hidden_code_only_if_it_may_change_the_design() {
    let others = "endmodule module watch(input [1:0] a); endmodule module drive(output [1:0] a); assign a = 1;";
    for (body, is_doubted) in [
        ("always_comb begin g = r; « g[0] |= r[1]; » end", true),
        ("always_comb begin g = 0; « if (r != 3) » g = r; end", true),
        ("always_comb case (r) « 3: $display(1); » default: g = r; endcase", true),
        ("always_comb begin : b g = 0; « if (r == 3) disable b; » g = r; end", true),
        ("task t; g = 1; endtask always_comb begin g = r; « t; » end", true),
        ("assign g = r « & 1 »;", true),
        ("assign g = r; « initial force g = 1; »", true),
        ("wire [1:0] w = r; assign g = w; « drive u(w); »", true),
        ("\n`define M 3\n«\n`define M 1\n»\nassign g = r & `M;", true),
        ("\n`ifdef YOSYS\nassign g = r;\n`endif\n", true),
        ("«\n`include \"more.vh\"\n» assign g = r;", true),
        ("always_comb begin g = r; assert (r != 3) else g = 1; end", true),
        ("assign g = r; « watch u(g); »", false),
        (
            "assign g = r; « int n = 0; always @(posedge clk) begin n++; if (g <= r) $error(1); end »",
            false,
        ),
        (
            "assign g = r; « a: assert property (@(posedge clk) disable iff (!r) g |-> r) else $fatal; »",
            false,
        ),
        ("always_comb if (r) g = r; else begin g = 0; « $display(g); » end", false),
        ("always_comb begin g = 0; case (r) 1, 2: g = r; « default: $stop; » endcase end", false),
    ] {
        let body = body
            .replace('«', "/* synopsys translate_off */")
            .replace('»', "/* synopsys translate_on */");
        let desk = pair(&format!("{body}\n{others}"));
        desk.write("more.vh", "initial g = 1;");
        let ran = slang(&desk, &format!("{STRICT} --top d"));
        assert_eq!(ran.code, Some(if is_doubted { 3 } else { 0 }), "{body}\n{ran:?}");
    }
}

#[test]
#[ignore = "needs a recent Yosys"]
fn slang_says_whether_a_self_check_can_run() {
    let checked = |statement: &str| {
        pair(&format!(
            "assign g = r; `define CHECK(c) if (c) $error(\"no\");\nalways @(posedge clk) {statement}"
        ))
    };
    for task in ["$finish", "$fatal(1, \"no\")", "$error(\"no\")", "$stop"] {
        let never = checked(&format!("if (g != r) {task}; else $strobe(g);"));
        slang(&never, STRICT).exits(0).omits("note:");
        let sometimes = checked(&format!("if (&g) {task};"));
        let note = format!("d.sv:3: this `{}` can run", task.split('(').next().unwrap());
        slang(&sometimes, STRICT).exits(0).says(&note);
    }
    let by_macro = checked("`CHECK(&g)");
    slang(&by_macro, "info d.sv").says("d.sv:2: this `$error` can run").omits("assertion0");
    slang(&by_macro, "info d.sv --tie r=0").exits(0).omits("can run");
    for (condition, flags, can_run) in [
        ("!$onehot0(g)", "", true),
        ("!$onehot0((g))", "--tie r=0", false),
        ("!$onehot(g)", "--tie r=0", true),
        ("$isunknown(g)", "", false),
    ] {
        let ran =
            slang(&checked(&format!("if ({condition}) $stop;")), &format!("info d.sv {flags}"));
        assert_eq!(ran.says("(read_slang)").stdout.contains("can run"), can_run, "{condition}");
    }
    let other_edge =
        pair("initial g = 0; always @(posedge clk) g <= r; always @(negedge clk) if (&g) $stop;");
    slang(&other_edge, STRICT).exits(0).says("was not decided");
    slang(&pair("assign g = r; initial if (1) $fatal;"), STRICT)
        .refuses("always reaches this `$fatal`");
    slang(&pair("assign g = r; if (1) $error(\"too wide\");"), STRICT).refuses("too wide");
}

const LINK: &str = "interface link #(parameter W = 1) (input clk);
      logic [W-1:0] req; bit lock; logic gnt, idle; wire any = |req;
      modport served(input req, lock, any, output gnt, idle);
    endinterface
    module serve(link.served one); assign one.gnt = one.any && !one.lock, one.idle = 0; endmodule\n";

#[test]
#[ignore = "needs a recent Yosys"]
fn slang_makes_ports_of_the_signals_of_interfaces() {
    for kind in ["link.served", "link"] {
        let top = format!(
            "`define N 2\nmodule d #(parameter M = 1) (input a, {kind} c[`N:M], solo, output [$bits(solo.req)-1:0] y);
               serve s[2:1] (c); serve t(solo); assign y = solo.req;
             endmodule"
        );
        let desk = Desk::with("d.sv", format!("{LINK}{top}"));
        let word = "{c[1].req} {c[2].req,c[1].req,c[1].lock} {solo.req[1]}";
        let wanted = match kind {
            "link" => ["c[1].gnt c[1].any", "c[1].any c[2].gnt c[2].any", "solo.gnt solo.any y[1]"],
            _ => ["c[1].gnt", "c[2].gnt", "solo.gnt y[1]"],
        };
        assert_eq!(outputs(slang, &desk, "d.sv -P solo.W=2", word), wanted);
        let info = slang(&desk, "info d.sv");
        info.says("`-P c.W=VALUE`").says("solo.idle").omits("clk").omits("roundsym_");
        slang(&desk, "run d.sv --word '{solo.idle}'").exits(2);
    }
    let partly =
        Desk::with("d.sv", format!("{LINK}module d(link p); assign p.req[0] = 1; endmodule"));
    slang(&partly, "info d.sv --top d -P p.W=2").refuses("only some bits of `p.req`");
}

#[test]
#[ignore = "needs both Yosys versions"]
fn slang_takes_a_member_or_a_type_for_a_parameter() {
    let desk = Desk::with(
        "d.sv",
        "package p; typedef enum logic [1:0] {A, B, C} mode_t; typedef struct packed { logic a, b; } pair_t; endpackage
         module d import p::*; #(parameter mode_t M = A, parameter type T = logic, U = bit [2:0]) (output [3:0] g);
           assign g = {M, 2'($bits(T))};
         endmodule
         module bare #(parameter type T, int N) (input T x, output g); assign g = x.a; endmodule
         module placeholder #(parameter type T = logic) (input T x, output g); assign g = x.a; endmodule",
    );
    for (flags, wanted) in [
        ("", "g[0]"),
        ("-P M=B", "g[0] g[2]"),
        ("-P M=p::C -P T=pair_t", "g[1] g[3]"),
        ("-P M=2 -P 'T=logic [2:0]'", "g[0] g[1] g[3]"),
    ] {
        assert_eq!(
            outputs(slang, &desk, &format!("d.sv --top d {flags}"), "{}"),
            [wanted],
            "{flags}"
        );
    }
    assert_eq!(
        outputs(slang, &desk, "d.sv --top bare -P T=p::pair_t -P N=1", "{x[1]} {x[0]}"),
        ["g", ""]
    );
    slang(&desk, "info d.sv --top d -P U=4").refuses("must be a type");
    slang(&desk, "info d.sv --top d -P M=D").refuses("A string needs double quotes");
    slang(&desk, "info d.sv --top bare").refuses("no default for `T`, `N`; pass `-P T=TYPE`");
    slang(&desk, "info d.sv --top placeholder").refuses("pass `-P T=TYPE`");
    old(&desk, "info d.sv --top d -P M=B").refuses("for this reader the value of `M`");
}

#[test]
#[ignore = "needs a recent Yosys"]
fn slang_reads_escaped_names() {
    let desk = Desk::with(
        "d.sv",
        r#"typedef logic [1:0] two_t;
           module d #(parameter \N-1 = 0) (input two_t \a/b , input \$c , \d"\e , output two_t \y.z );
             assign \y.z = \a/b ^ {\$c , \d"\e } ^ \N-1 ;
           endmodule"#,
    );
    slang(&desk, "info d.sv -P N-1=1").says("(read_slang)").says("a/b[").says("$c");
    assert_eq!(outputs(slang, &desk, "d.sv -P N-1=2", "{}"), ["y.z[1]"]);
    let twice = Desk::with("d.sv", r"module d(input [1:0] r, input \r[0] , output g); endmodule");
    slang(&twice, "info d.sv").refuses("`r[0]` is both the name of a port");
}

#[test]
#[cfg(unix)]
#[ignore = "needs Yosys"]
fn a_table_is_read_by_a_yosys_that_cannot_see_its_absolute_path() {
    let desk = Desk::with("table.hex", "2 1");
    let path = desk.path("table.hex").display().to_string();
    desk.write("d.v", format!("module d(input r, output [1:0] g); reg [1:0] m [0:1]; initial $readmemh(\"{path}\", m); assign g = m[r]; endmodule"));
    let blind = format!(
        "grep -qF '(\"/' roundsym_0.v && echo \"failed to open file '{path}'\" && exit 1\nexec yosys \"$@\""
    );
    desk.script("blind", &blind);
    let reader: Reader = |desk, arguments| {
        desk.command(arguments).env("ROUNDSYM_YOSYS", desk.path("blind")).output().unwrap().into()
    };
    assert_eq!(outputs(reader, &desk, "d.v", "{} {r}"), ["g[1]", "g[0]"]);
}

#[test]
#[cfg(unix)]
fn a_yosys_that_is_stopped_while_it_compiles_itself_says_so() {
    let desk = pair("assign g = r;");
    desk.script("yowasp-yosys", "exec sleep 600");
    let mut command = desk.command("sym d.sv -k 1 --timeout 1");
    let ran: Ran =
        command.env("ROUNDSYM_YOSYS", desk.path("yowasp-yosys")).output().unwrap().into();
    ran.exits(3).says("yowasp-yosys -V` once");
}
