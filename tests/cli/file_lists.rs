//! File lists and library folders.

use crate::support::{Desk, Ran};

const TOP: &str = "`include \"width.vh\"
    module top(input [`WIDTH-1:0] a, output [`WIDTH-1:0] y);
      flip #(`WIDTH) flip(a ^ `MASK, y);
    endmodule";
const FLIP: &str =
    "module flip #(parameter W = 1) (input [W-1:0] a, output [W-1:0] y); assign y = ~a; endmodule";

/// A design that needs an include folder, a macro and a module from elsewhere.
fn project(list: &str) -> Desk {
    let desk = Desk::with("ip/files.f", list);
    desk.write("ip/rtl/top.v", TOP);
    desk.write("ip/my include/width.vh", "`define WIDTH 2");
    desk.write("ip/lib/flip.v", FLIP);
    desk
}

const COMMON: &str = "+incdir+\"my include\" +define+MASK=2'b01 rtl/top.v\n";

#[test]
#[ignore = "needs Yosys"]
fn a_module_comes_from_a_source_a_library_folder_or_a_library_file() {
    for (rest, flags) in [
        ("lib/flip.v ./lib/flip.v", ""),
        ("-y lib", ""),
        ("", "-y ip/lib"),
        ("-y other +libext+.vl", ""),
        ("-v cells.v", ""),
        ("-F lib/inner.f -f lib/inner.f", ""),
    ] {
        let desk = project(&format!("{COMMON}{rest}"));
        desk.write("ip/other/flip.vl", FLIP);
        desk.write("ip/cells.v", format!("{FLIP} module unused(input a); endmodule"));
        desk.write("ip/lib/inner.f", "flip.v");
        assert_eq!(desk.outputs(&format!("ip/files.f {flags}"), "{}"), "{y[1]}", "{rest}");
    }
}

#[test]
#[ignore = "needs Yosys"]
fn a_header_is_looked_for_in_a_library_folder_last() {
    let desk =
        Desk::with("rtl/m.v", "`include \"y.vh\"\nmodule m(output y); assign y = `Y; endmodule");
    desk.write("lib/y.vh", "`define Y 1\n");
    assert_eq!(desk.outputs("rtl/m.v -y lib", "{}"), "{y}");
    desk.write("y.vh", "`define Y 0\n");
    assert_eq!(desk.outputs("rtl/m.v -y lib", "{}"), "{}");
}

#[test]
#[ignore = "needs a recent Yosys"]
fn slang_gets_a_package_from_a_file_that_has_a_suffix() {
    let desk = Desk::with("m.sv", "module m(output y); assign y = sizes::ONE; endmodule");
    desk.write("lib/sizes_pkg.sv", "package sizes; localparam ONE = 1; endpackage");
    crate::readers::slang(&desk, "info m.sv -y lib").exits(0).says("read_slang");
}

#[test]
#[ignore = "needs Yosys"]
fn the_command_line_goes_before_the_list() {
    let desk = project(&format!("{COMMON} -y lib"));
    assert_eq!(desk.outputs("ip/files.f -D MASK=2", "{}"), "{y[0]}");
    desk.write("ip/files.f", format!("{COMMON} lib/flip.v --top-module flip -GW=3"));
    assert_eq!(desk.outputs("ip/files.f", "{}"), "{y[0],y[1],y[2]}");
    assert_eq!(desk.outputs("ip/files.f -P W=1", "{}"), "{y}");
}

#[test]
#[ignore = "needs Yosys"]
fn a_list_may_be_a_further_source_and_name_the_design_again() {
    let desk = project(&format!("{COMMON} lib/flip.v"));
    assert_eq!(desk.outputs("ip/rtl/top.v --source ip/files.f", "{}"), "{y[1]}");
}

#[test]
#[ignore = "needs Yosys"]
fn the_working_folder_comes_first_unless_the_list_was_named_with_a_capital() {
    let constant = |value| format!("module m(input a, output y); assign y = {value}; endmodule");
    let desk = Desk::with("m.v", constant(1));
    desk.write("ip/m.v", constant(0));
    desk.write("ip/files.f", "m.v");
    desk.write("outer.f", "-F ip/files.f");
    assert_eq!(desk.outputs("ip/files.f", "{}"), "{y}");
    assert_eq!(desk.outputs("outer.f", "{}"), "{}");
}

#[test]
#[ignore = "needs Yosys"]
fn variables_are_replaced_and_a_missing_folder_gets_a_note() {
    let desk = project(&format!("{COMMON}+incdir+gone\n${{IP}}/lib/flip.v"));
    let ran = desk.command("info ip/files.f").env("IP", desk.path("ip")).output().unwrap();
    Ran::from(ran).exits(0).says("ip/files.f:2: there is no folder `gone`");
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn a_list_may_name_vhdl() {
    let desk = Desk::with("ip/files.f", "gate.vhd\nconstants.vhd");
    desk.write("ip/constants.vhd", "package constants is constant high : bit := '1'; end;");
    desk.write(
        "ip/gate.vhd",
        "use work.constants.all; entity gate is port (a : in bit; y : out bit); end;
         architecture rtl of gate is begin y <= a xor high; end;",
    );
    assert_eq!(desk.outputs("ip/files.f", "{} {a}"), "{y} {}");
}

#[test]
fn a_fault_in_a_list_is_refused_with_its_line() {
    for (list, error) in [
        ("rtl/top.v\n  gone.v", "ip/files.f:2:3: there is no file `gone.v`"),
        ("\n-v gone.v", "ip/files.f:2:1: there is no file `gone.v`"),
        ("\n\n-f files.f", "ip/files.f:3:1: the list ip/files.f includes itself"),
        ("-f back.f", "ip/back.f:2:1: the list ip/../ip/files.f includes itself"),
        ("$ROUNDSYM_UNSET/a.v", "ip/files.f:1:1: the environment variable `ROUNDSYM_UNSET`"),
        ("rtl/*.v", "cannot have wildcards"),
        ("// nothing\n-y lib", "ip/files.f: the list names no source file"),
        ("rtl/top.v gate.vhd", "both VHDL (ip/gate.vhd) and Verilog (ip/rtl/top.v)"),
    ] {
        let desk = project(list);
        desk.write("ip/back.f", "\r\n-F ../ip/files.f\r\n");
        desk.write("ip/gate.vhd", "");
        desk.run("info ip/files.f").refuses(error);
    }
    project("").run("info ip/rtl/top.v -y gone").refuses("`-y gone` names no folder");
}

/// The lists are in the forms that Edalize 0.6 writes.
#[test]
#[ignore = "needs Yosys"]
fn the_lists_of_four_simulators_set_the_same_macros_and_parameters() {
    let source = "module pair #(parameter TIE = 1) (input [1:0] req, output [1:0] gnt);
        assign gnt = req == 3 ? TIE + `EXTRA : req; endmodule
        module spare(input a, output y); assign y = a; endmodule";
    let desk = Desk::with("src/pair.sv", source);
    desk.write("parameters.txt", "assign 0 pair.TIE\n");
    for (name, list) in [
        (
            "a.vc",
            "--Mdir .\n--cc\n-LDFLAGS -lelf\n-CFLAGS -Isrc\nsrc/pair.sv\n--top-module pair\n--exe\ntb.cpp\n-GTIE=0\n-DEXTRA=0",
        ),
        ("b.scr", "+define+EXTRA=0\n+parameter+pair.TIE=0\nsrc/pair.sv"),
        ("c.scr", "+define+EXTRA=0\n-pvalue+pair.TIE=0\nsrc/pair.sv\ntb.cpp"),
        ("d.f", "-sverilog +define+EXTRA=0 -top pair -parameters parameters.txt src/pair.sv"),
        (
            "e.f",
            "-64bit\n-defparam pair.TIE=0\n-makelib worklib +define+EXTRA=0 -sv src/pair.sv -endlib",
        ),
    ] {
        desk.write(name, list);
        desk.run(&format!("sym {name} -k 1 --strict")).exits(0);
        desk.run(&format!("sym {name} -k 1 -P TIE=2")).exits(1);
    }
    desk.run("info b.scr --top spare").refuses("sets parameters of `pair`, which is not the top");
    desk.write("inner.f", "-pvalue+pair.u.N=2 src/pair.sv");
    desk.run("info inner.f").refuses("inner.f:1:1: `pair.u.N` is inside an instance");
    desk.write("twice.f", "+define+EXTRA=1\n-f b.scr");
    desk.run("sym twice.f -k 1 --strict").exits(3).says("`EXTRA` was `1`");
}
