//! Lowering, on netlists that are written out here.

use super::{Ground, Rejection, extract};
use crate::budget::Budget;
use crate::design::testing::{latches, run};
use crate::design::{
    Elaborated, Extract, Places, Port, RtlPort, Scope, Signal, Storage, Type, Wanted,
};
use crate::logic::Lit;
use roundsym_parsers::rtlil::{self, Direction, Wire};

/// A netlist with the inputs `clk`, `a` and `b`, the output `y` and the other `wires`, all of one
/// bit. In `body`, a `;` ends a line. If there are wires `u.…`, they are those of an instance whose
/// inputs are `clk`, `p` and `q` and whose output is `y`.
fn design(wires: &str, body: &str) -> Elaborated {
    let wires: String = wires.split_whitespace().map(|name| format!("wire \\{name};")).collect();
    let ports = r"wire input 1 \clk; wire input 2 \a; wire input 3 \b; wire output 4 \y";
    let text = format!("module \\top; {ports}; {wires} {body}; end;").replace(';', "\n");
    let module = rtlil::parse(&text).unwrap().remove(0);
    let mut design =
        Elaborated::new("Verilog", String::new(), module, Places::Generated(Vec::new()));
    let port = |wire: &Wire, name: &str, is_input| {
        let (name, signals) = (name.to_owned(), vec![name.to_owned()]);
        let record = RtlPort { name, is_input, signals, fields: Vec::new(), unpacked: Vec::new() };
        Port { record, bits: wire.bits().collect(), high_bit_first: Vec::new() }
    };
    let (mut of_top, mut of_instance) = (Vec::new(), Vec::new());
    for (wire, origin) in design.module.wires.iter().zip(&mut design.wires) {
        let Some(path) = wire.source_name() else { continue };
        origin.scope = Some(usize::from(path.starts_with("u.")));
        of_top.extend(
            wire.port.map(|(direction, _)| port(wire, path, direction == Direction::Input)),
        );
        if let Some(name @ ("clk" | "p" | "q" | "y")) = path.strip_prefix("u.") {
            of_instance.push(port(wire, name, name != "y"));
        }
        let (declared, storage) =
            (Type::of_wire(wire).into(), Storage::Nets(wire.bits().collect()));
        design.hierarchy.add_signal(Signal { path: path.to_owned(), declared, storage });
    }
    for (path, parent, ports) in [("", None, of_top), ("u", Some(0), of_instance)] {
        let (path, module, ports) = (path.to_owned(), String::new(), Ok(ports));
        design.hierarchy.add_scope(Scope {
            path,
            parent,
            module,
            parameters: Vec::new(),
            place: None,
            ports,
        });
    }
    design
}

fn gate(kind: &str, a: &str, b: &str, y: &str) -> String {
    format!(r"cell ${kind} ${y}; connect \A {a}; connect \B {b}; connect \Y \{y}; end;")
}

fn flip_flop(clock: &str, d: &str, q: &str) -> String {
    format!(
        r"cell $dff ${q}; parameter \CLK_POLARITY 1; connect \CLK \{clock}; connect \D \{d}; connect \Q \{q}; end;"
    )
}

/// `held` follows `a` while `b` is high.
const LATCH: &str =
    r"process $p; assign \held \held; switch \b; case 1'1; assign \held \a; end; end;";

fn lower(
    design: &Elaborated,
    scope: usize,
    paths: &[&str],
    every_register: bool,
) -> Result<Extract, Rejection> {
    let bits = paths.iter().flat_map(|path| design.hierarchy.bus(scope, path).unwrap().bits);
    extract(
        design,
        scope,
        &Wanted { bits: bits.collect(), every_register, is_passive: false },
        &Budget::default(),
    )
}

#[track_caller]
fn assert_refused(outcome: Result<Extract, Rejection>, ground: Ground, cause: &str) {
    let rejection = outcome.unwrap_err();
    assert_eq!(rejection.ground, ground, "{}", rejection.error);
    assert!(rejection.error.message().contains(cause), "{}", rejection.error);
}

#[test]
fn a_register_delays_by_one_step_and_its_clock_is_no_input() {
    let design =
        design("both", &(gate("and", r"\a", r"\b", "both") + &flip_flop("clk", "both", "y")));
    let extract = lower(&design, 0, &["both"], false).unwrap();
    assert_eq!(extract.rtl.as_ref().unwrap().clocks, ["clk"]);
    assert_eq!(run(&extract, &["a b", "a", "b"]), ["01", "10", "00"]);
}

#[test]
fn the_first_label_that_matches_is_taken() {
    let body = r"process $p; assign \y 1'0; switch { \a \b }; case 2'1-; assign \y 1'0; case 2'-1; assign \y 1'1; end; end";
    let extract = lower(&design("", body), 0, &[], false).unwrap();
    assert_eq!(run(&extract, &["", "a", "b", "a b"]), ["0", "0", "1", "0"]);
}

#[test]
fn an_asynchronous_reset_acts_within_its_step() {
    let body = r"cell $adff $f; parameter \CLK_POLARITY 1; parameter \ARST_POLARITY 1; parameter \ARST_VALUE 1'1;
        connect \CLK \clk; connect \ARST \b; connect \D \a; connect \Q \y; end";
    let extract = lower(&design("", body), 0, &[], false).unwrap();
    assert_eq!(run(&extract, &["", "b", "", ""]), ["0", "1", "1", "0"]);
    assert_eq!(extract.rtl.unwrap().asynchronous_resets, [("b".to_owned(), true)]);
}

#[test]
fn a_wanted_bit_brings_its_registers_into_the_circuit() {
    let design = design(
        "r s",
        &(flip_flop("clk", "a", "y") + &flip_flop("clk", "b", "r") + &flip_flop("clk", "r", "s")),
    );
    assert_eq!(latches(&lower(&design, 0, &[], false).unwrap()), "y");
    let extract = lower(&design, 0, &["s"], false).unwrap();
    assert_eq!(latches(&extract), "r s y");
    assert_eq!(run(&extract, &["b", "", "", ""]), ["00", "00", "01", "00"]);
}

#[test]
fn what_is_refused_matters_only_in_the_cone_of_what_is_asked() {
    let faults = [
        LATCH,
        &flip_flop("b", "a", "other"),
        &gate("and", r"\clk", r"\a", "gated"),
        &gate("xor", r"\ring", r"\a", "ring"),
        r"connect \twice \a; connect \twice \b;",
    ];
    let design = design(
        "held other gated ring twice open",
        &(flip_flop("clk", "a", "y") + &faults.concat()),
    );
    assert_eq!(latches(&lower(&design, 0, &[], false).unwrap()), "y");
    for (path, ground, cause) in [
        ("held", Ground::Latch, "`held` is a level-sensitive latch"),
        ("other", Ground::SeveralEdges, "two clocks"),
        ("gated", Ground::Other, "the clock `clk` is also read as data"),
        ("ring", Ground::Other, "a combinational loop through `ring`"),
        ("twice", Ground::Other, "`twice` has more than one driver"),
        ("open", Ground::Other, "`open` has no value, as nothing drives it"),
    ] {
        assert_refused(lower(&design, 0, &[path], false), ground, cause);
    }
}

#[test]
fn every_register_means_those_that_are_not_refused() {
    let registers = [
        ("clk", "a", "y"),
        ("clk", "b", "spare"),
        ("clk", "a", "shared"),
        ("clk", "b", "shared"),
        ("clk", "shared", "after"),
        ("clk", "held", "sampled"),
        ("clk", "clk", "racing"),
        ("b", "a", "other"),
    ];
    let body = registers.map(|(clock, d, q)| flip_flop(clock, d, q)).concat() + LATCH;
    let design = design("spare shared after held sampled racing other", &body);
    assert_eq!(latches(&lower(&design, 0, &[], true).unwrap()), "spare y");
    assert_refused(lower(&design, 0, &["after"], true), Ground::Other, "more than one driver");
}

#[test]
fn a_probe_says_when_it_is_undefined() {
    let design = design("maybe", &(gate("and", r"\a", "1'x", "maybe") + r"connect \y \b"));
    assert!(lower(&design, 0, &[], false).unwrap().undefined.is_none());
    let mut extract = lower(&design, 0, &["maybe"], false).unwrap();
    assert_eq!(extract.notes.doubts().count(), 1);
    assert_eq!(extract.undefined.as_ref().unwrap().in_state, Lit::FALSE);
    extract.probes[0].value = extract.probes[0].undefined;
    assert_eq!(run(&extract, &["", "a"]), ["00", "01"]);
}

#[test]
fn the_inputs_of_an_instance_are_free_however_they_are_wired() {
    for wiring in [r"connect \u.p \a; connect \u.q \a", r"connect \u.p \u.y; connect \u.q \held"] {
        let design = design(
            "held u.p u.q u.y",
            &format!("{}{LATCH}{wiring}", gate("xor", r"\u.p", r"\u.q", "u.y")),
        );
        let extract = lower(&design, 1, &[], false).unwrap();
        assert_eq!(run(&extract, &["", "p", "q", "p q"]), ["0", "1", "1", "0"]);
        assert!(extract.constants.is_empty());
    }
}

#[test]
fn an_input_that_is_constant_in_place_is_listed_and_stays_an_input() {
    let body = gate("or", r"\a", "1'1", "u.p")
        + &gate("and", r"\u.p", r"\u.q", "u.y")
        + r"connect \u.q 1'x";
    let extract = lower(&design("u.p u.q u.y", &body), 1, &[], false).unwrap();
    assert_eq!(extract.constants, [("p".to_owned(), true)]);
    assert_eq!(run(&extract, &["q", "p q"]), ["0", "1"]);
}

#[test]
fn an_instance_is_refused_if_it_reads_past_its_ports_or_has_no_clock() {
    let reaching = design("u.p u.y", &gate("and", r"\u.p", r"\a", "u.y"));
    assert_refused(
        lower(&reaching, 1, &[], false),
        Ground::Other,
        "depends on `a` through a hierarchical name",
    );
    let stopped =
        design("u.clk u.p u.y", &(flip_flop("u.clk", "u.p", "u.y") + r"connect \u.clk 1'0"));
    assert_refused(lower(&stopped, 1, &[], false), Ground::Other, "the clock `clk` is constant");
}
