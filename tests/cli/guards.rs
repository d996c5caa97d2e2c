//! `port`, comparisons, clients, values of buses and inner wires, end to end.

use crate::readers::slang;
use crate::support::{Desk, ROOT, Ran, files_under, signals};
use serde_json::{Value, json};
use std::path::Path;

const DMA: &str = "models/circuits/dma-arbiter.aag";
const TABLE: &str = "models/arbiters/rotating-priority.rsm";
const BRIDGE: &str = "models/blocks/bridge.v";
const WRITE_LANE: &str = "--request 'wr.pick.want[port]' --grant 'wr.pick.won[port]'";

/// Six ways to hold numbers. Each output shows one of them.
const SHAPES: &str = "
package p;
  typedef enum logic [1:0] {IDLE, READ, WRITE = 3} op_t;
  typedef struct packed { logic on; op_t op; logic [2:0] weight; } cfg_t;
endpackage
module d(input clk, input p::cfg_t cfg, input [0:2] rising, input [1:0][1:0] packed_in,
         input [1:0] listed [1:2], output [2:0] w, output [1:0] o, r, a, b);
  wire [1:0] loose;
  assign {w, o, r, a, b} = {cfg.weight, cfg.op, rising[0:1], packed_in[1], listed[1]};
endmodule";

#[track_caller]
fn report(ran: &Ran) -> Value {
    serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{ran:?}"))
}

fn column(report: &Value, figure: &str) -> Value {
    report["ports"].as_array().unwrap().iter().map(|port| port[figure].clone()).collect()
}

#[test]
fn port_clients_and_a_bare_bus_give_the_same_figures() {
    let desk = Desk::new();
    for guards in [
        "--request r --grant g",
        "--request 'r[port]' --grant 'g[(port + 3) % 3]'",
        "--request 'r[2 - port]' --grant 'g[2 - port] == 1'",
        "--client a r0 g0 --client b 'r[port]' g1 --client c 'r >= 4' 'g == 0b100'",
    ] {
        let report = desk.json(&format!("fair {TABLE} {guards}"));
        assert_eq!(column(&report, "wait"), json!([2, 2, 2]), "{guards}");
    }
    let fewer = desk.json(&format!("fair {TABLE} --count 2 --request 'r[port]' --grant g"));
    assert_eq!(column(&fewer, "overtaken"), json!([1, 1]));
}

#[test]
fn a_promise_about_port_binds_only_the_ports_of_the_request() {
    // The request has ports 0 and 1, so `r2` stays free though it is a process.
    let guards = "--always '!r[port]' --request 'r[port + 1]' --grant 'g[port + 1]'";
    let report = Desk::new().json(&format!("fair {TABLE} {guards}"));
    assert_eq!(column(&report, "can_ask"), json!([false, true]));
}

#[test]
fn each_port_can_have_its_own_limit() {
    let (desk, fixed) = (Desk::new(), "fair models/arbiters/fixed-priority.rsm");
    let two = "--client high r0 g0 --client low r1 g1 --always '!past(r0) | !r0'";
    desk.run(&format!("{fixed} {two} --max-wait 0,1")).exits(0).says("wait at most 0,1");
    desk.run(&format!("{fixed} {two} --max-wait 1,0")).exits(1).says("worse for port low");
    desk.run(&format!("{fixed} {two} --max-wait 1,0 --port high")).exits(0);
    desk.run(&format!("{fixed} {two} --max-wait 1,1,1")).refuses("3 values, but there are 2 ports");
    let broken = desk.json(&format!("fair {TABLE} --max-wait 2,1,2"));
    assert_eq!(
        (&broken["breach"]["wait"]["port"], &broken["verdict"]),
        (&json!(1), &json!("fails"))
    );
}

#[test]
fn a_guard_that_does_not_fit_is_refused_with_its_place() {
    for (flags, cause) in [
        ("--request 'r == 8' --grant g", "8 does not fit `r`, whose width is 3"),
        ("--request r --grant 'g[1:0] == port + 2'", "4 does not fit `g[1:0]`"),
        ("--request r --grant 'g[port + 1]'", "`g` has no index 3"),
        ("--request r --grant 'g[0:1] == port'", "declared the other way round"),
        ("--request 'rq[port]' --grant g", "there is no signal `rq[0]`"),
        ("--request 'r[port] & g[port / 0]' --grant g", "divides by 0"),
        ("--request 'r[2*port] | r[port + 2]' --grant g", "pass `--count N`"),
        ("--client a r g0", "a whole bus where one bit is wanted"),
        ("--client a r0 g0 --client a r1 g1", "two clients are called `a`"),
        ("--tie r=8", "8 does not fit `r`"),
        ("--tie r=many", "`many` is no number"),
        ("--tie g=2", "matches no input signal"),
        ("--instance pick", "for file lists, VHDL"),
    ] {
        Desk::new().run(&format!("fair {TABLE} {flags}")).refuses(cause);
    }
}

#[test]
fn a_bus_takes_a_value_from_its_lowest_index_up() {
    let desk = Desk::new();
    let fixed = "models/arbiters/fixed-priority.rsm";
    assert_eq!(desk.outputs(&format!("{fixed} --tie r=0x6"), "{}"), "{g1}");
    assert_eq!(desk.outputs(&format!("{fixed} --tie 'r[2:1]=2'"), "{} {r0}"), "{g2} {g0}");
}

#[test]
fn fair_infers_a_reset_that_is_missing_beside_its_guards() {
    let desk = Desk::new();
    let guards = "--request ch_valid --grant 'ch_valid & ch_ready' --tie mem_ready=1";
    let inferred = desk.json(&format!("fair {DMA} {guards}"));
    assert_eq!(inferred["inferred"], json!(["--reset", "rst_n=0"]));
    assert_eq!(column(&inferred, "wait"), json!([3, 3, 3, 3]));
    let given = desk.json(&format!("fair {DMA} {guards} --reset rst_n=0"));
    assert!(given.get("inferred").is_none());
    let assumed = desk.json(&format!("fair {DMA} {guards} --assume '<!rst_n> <rst_n>*'"));
    assert!(assumed.get("inferred").is_none());
}

#[test]
#[ignore = "needs a Yosys with read_slang, and Icarus Verilog"]
fn slang_shows_inner_signals_in_every_view_of_a_trace() {
    let desk = Desk::new();
    let command = format!("fair {BRIDGE} {WRITE_LANE}");
    slang(&desk, &format!("{command} --vcd t.vcd --svg t.svg --testbench tb.v"))
        .says("  wr.pick.won[1] ");
    assert!(desk.read("t.vcd").contains(" wr.pick.want [2:0] "));
    assert!(desk.read("t.svg").contains(">wr.pick.want[1]<"));
    let worst = &report(&slang(&desk, &format!("{command} --json")))["worst"]["overtaken"];
    assert!(signals(&worst["inner"]).last().unwrap().contains(&"wr.pick.won[0]".to_owned()));

    // The outputs of the top are the same under the other priority.
    desk.write(
        "other.v",
        desk.read(BRIDGE).replace("open ? pool & -pool", "open ? (pool[1] ? 2 : pool & -pool)"),
    );
    for (source, verdict) in [(BRIDGE, "PASS"), ("other.v", "wr.pick.won[0] is 0, not 1")] {
        desk.tool("iverilog", &format!("-g2012 -s roundsym_testbench -o tb.vvp tb.v {source}"));
        Ran::from(desk.program("vvp", "-n tb.vvp").output().unwrap()).says(verdict);
    }
    let biased = "--reset rst --instance wr -k 2 --observe chosen --always 'count(pick.pool) <= 2'";
    slang(&desk, &format!("sym {BRIDGE} {biased}")).exits(1).says("pick.pool");
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_reads_every_shape_of_bus_as_a_simulator_does() {
    let desk = Desk::with("d.sv", SHAPES);
    let rest = "--tie cfg=0 --tie rising=0 --tie packed_in=0 --tie listed=0";
    for (tie, guard, output) in [
        ("cfg.weight=4", "cfg.weight == 4", "w[2]"),
        ("cfg.op=READ", "cfg.op == p::READ", "o[0]"),
        ("rising=4", "rising[0 +: 2] == 2", "r[1]"),
        ("'packed_in[1]=0x1'", "packed_in[1] == 1", "a[0]"),
        ("'listed[1]=2'", "listed[1] == 2", "b[1]"),
    ] {
        let run = |flags: String| slang(&desk, &format!("run d.sv --word '{{}}' --json {flags}"));
        let tied = report(&run(format!("--tie {tie} --always '{guard}'")));
        assert_eq!(tied["output"], json!([[output]]), "{tie}");
        run(format!("{rest} --always '{guard}'")).exits(2);
    }
    for (flags, cause) in [
        ("--always 'cfg.op == REED'", "`cfg.op` can be `IDLE`, `READ`, `WRITE`"),
        ("--always 'cfg.wieght == 1'", "did you mean `cfg.weight`"),
        ("--always 'loose == 1'", "`loose[0]`"),
        ("--tie loose=2", "`loose[0]`"),
    ] {
        slang(&desk, &format!("info d.sv {flags}")).refuses(cause);
    }
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_ties_what_is_constant_in_place_and_refuses_a_wrong_path() {
    let desk = Desk::new();
    let instance = format!("fair {BRIDGE} --instance wr.pick");
    slang(&desk, &instance).says("STARVE").says("`rotate=0`");
    slang(&desk, &format!("{instance} --tie rotate=1"))
        .refuses("`rotate` of this instance is always 0");
    slang(&desk, &format!("{instance}er")).refuses("did you mean `wr.pick`");
    slang(&desk, &format!("fair {BRIDGE} --request wr.held --grant wr.pick.wins"))
        .refuses("`wr.pick.won`");
    let bare = slang(
        &desk,
        &format!("fair {BRIDGE} -P FAIR=1 --request wr.held --grant wr.chosen --json"),
    );
    assert_eq!(column(&report(&bare), "overtaken"), json!([2, 2, 2]));
    let tree = report(&slang(&desk, &format!("info {BRIDGE} --instance wr --tree --json")));
    assert_eq!(tree["tree"]["parameters"], json!({"N": "3", "ROTATE": "0"}));
    assert_eq!(tree["tree"]["children"][0]["path"], "pick");
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_doubts_a_proof_whose_guard_reads_an_undefined_wire() {
    let source = "module d(input clk, input [1:0] r, input s, output [1:0] g);
        assign g = r; wire [1:0] seen = s ? r : 2'b1x; endmodule";
    let desk = Desk::with("d.sv", source);
    let limit =
        "fair d.sv --grant 'g[port] | seen[port]' --request 'r[port]' --max-wait 0 --strict";
    slang(&desk, limit).exits(3).says("undefined");
    slang(&desk, &format!("{limit} --tie s=1")).exits(0);
}

/// Messages name a setting by its variant, so that the flags are spelled in one place.
#[test]
fn the_library_spells_its_flags_in_one_file_and_the_program_has_each() {
    let (source, desk) = (Path::new(ROOT).join("src"), Desk::new());
    let table = std::fs::read_to_string(source.join("spec/setting.rs")).unwrap();
    let flags: Vec<&str> = table.split('"').filter(|word| word.starts_with("--")).collect();
    let completions = desk.run("completions bash").stdout;
    assert!(flags.len() > 20);
    for flag in &flags {
        assert!(completions.contains(&format!(" {flag} ")), "{flag}");
    }
    let is_library =
        |path: &Path| !path.starts_with(source.join("cli")) && !path.ends_with("setting.rs");
    for path in files_under(&source).into_iter().filter(|path| is_library(path)) {
        let text = std::fs::read_to_string(&path).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests").next().unwrap().lines();
        for line in code.filter(|line| !line.trim_start().starts_with("//")) {
            let spells = |flag: &&&str| line.contains(&format!("`{flag}"));
            assert_eq!(flags.iter().find(spells), None, "{}: {line}", path.display());
        }
    }
}
