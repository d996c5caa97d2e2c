//! Ports with names, groupings that are refused or doubted, and the flags that the messages offer.

use crate::aiger::{circuit, wires};
use crate::support::Desk;
use serde_json::json;

/// The first of `ports` always wins. `#` in `ask` and `ok` stands for the port.
fn priority(ports: &[&str], [ask, ok]: [&str; 2], lanes: usize) -> String {
    circuit(|builder| {
        let asks: Vec<_> = ports.iter().map(|port| builder.input(ask.replace('#', port))).collect();
        let mut earlier = asks[0];
        builder.output(ok.replace('#', ports[0]), earlier);
        for (port, &asks) in ports.iter().zip(&asks).skip(1) {
            let wins = builder.and(asks, !earlier);
            builder.output(ok.replace('#', port), wins);
            earlier = builder.or(earlier, asks);
        }
        for lane in 0..lanes {
            builder.output(format!("lanes[{lane}]"), earlier);
        }
    })
}

#[test]
fn ports_with_names_go_by_them_everywhere() {
    let desk = Desk::with("p.aag", priority(&["gpu", "cpu", "dma"], ["#_ask", "#_ok"], 0));
    let model = "p.aag --ports-regex '^([a-z]+)_' -k 1";
    let question = format!("sym {model} --perm '(gpu cpu)'");
    desk.run(&question)
        .exits(1)
        .says("swapping processes cpu and gpu")
        .says("process dma   dma_ask");
    let report = desk.json(&question);
    assert_eq!(report["counterexample"]["permutation"], "(cpu gpu)");
    assert_eq!(report["grouping"]["names"], json!(["cpu", "dma", "gpu"]));
    assert_eq!(report["grouping"]["owned"]["gpu"], json!(["gpu_ask", "gpu_ok"]));
    let alone = format!("{model} --always '!ask | ok'");
    assert_eq!(
        desk.json(&format!("group {alone}"))["generators"],
        json!(["(cpu dma)", "(cpu dma gpu)"])
    );
    let mapped = desk.json(&format!("map {alone} --perm '(cpu dma)' --word '{{cpu_ask}}'"));
    assert_eq!(mapped["output"], json!([["dma_ok"]]));
    desk.run(&format!("sym {model} --perm '(cpu usb)'")).refuses("are `cpu`, `dma`, `gpu`");
    desk.run(&format!("sym {model} --perm '(cpu dma cpu)'")).refuses("`cpu` occurs twice");
    desk.run(&format!("sym {model} --perm '(cpu'")).refuses("expected a process");
    desk.run("info p.aag --ports-regex '^(x?)'").refuses("captures nothing");
}

#[test]
fn a_bus_of_flags_is_not_taken_for_the_ports() {
    for (ports, names) in [
        (["0", "1"], ["c_#_ask", "c_#_ok"]),
        (["1", "2"], ["io_in_#_valid", "io_out_#_ready"]),
        (["0", "1"], ["c[#].ask", "c[#].ok"]),
        (["cpu", "dma"], ["#_ask", "#_ok"]),
        (["cpu", "dma"], ["ask_#", "ok_#"]),
    ] {
        for lanes in [0, 2, 3] {
            let desk = Desk::with("p.aag", priority(&ports, names, lanes));
            for command in ["sym", "group", "compare"] {
                desk.run(&format!("{command} p.aag -k 1")).refuses("look like ports");
            }
            let flags = desk.run("sym p.aag").suggestion();
            let pasted = desk.run(&format!("sym p.aag -k 1 {flags}"));
            assert_eq!(pasted.exits(1).stderr, "", "{flags}");
        }
    }
}

#[test]
fn a_doubtful_grouping_gets_a_warning() {
    let pairs = [("r[0]", "g[0]"), ("r[1]", "g[1]"), ("c_0_lock", "c_0_x"), ("c_1_lock", "c_1_x")];
    let desk = Desk::with("w.aag", wires(&pairs));
    let flags = desk.run("sym w.aag -k 1").exits(0).suggestion();
    let report = desk.json(&format!("sym w.aag -k 1 {flags}"));
    assert_eq!(report["grouping"]["owned"]["1"], json!(["r[1]", "c_1_lock", "g[1]", "c_1_x"]));
    assert_eq!(desk.run("sym w.aag -k 1 --ports r,g").stderr, "");
    desk.write("w.aag", wires(&[("a", "g[0]"), ("b", "g[1]")]));
    assert!(desk.run("sym w.aag -k 1").stderr.contains("on the outputs alone"));
}

#[test]
fn a_signal_that_only_one_port_has_can_be_left_out() {
    let pairs = [("a_ask", "a_ok"), ("b_ask", "b_ok"), ("a_lock", "a_locked")];
    let (desk, question) =
        (Desk::with("w.aag", wires(&pairs)), "sym w.aag --ports-regex '^(a|b)_'");
    let flags = desk.run(question).exits(2).suggestion();
    assert_eq!(flags, "--tie a_lock=0 --ignore a_locked");
    desk.run(&format!("{question} {flags}")).exits(0);
}

#[test]
fn buses_of_one_width_are_told_apart_by_what_they_do() {
    let text = circuit(|builder| {
        let [ask, mode] = ["ask", "mode"]
            .map(|bus| [0, 1, 2, 3].map(|bit| builder.input(format!("{bus}[{bit}]"))));
        let any = ask.into_iter().reduce(|a, b| builder.or(a, b)).unwrap();
        for bit in 0..4 {
            let strobe = builder.and(any, mode[bit]);
            builder.output(format!("strobe[{bit}]"), strobe);
            builder.output(format!("ok[{bit}]"), ask[bit]);
        }
        for (bit, ports) in [[1, 3], [2, 3]].into_iter().enumerate() {
            let who = builder.or(ask[ports[0]], ask[ports[1]]);
            builder.output(format!("who[{bit}]"), who);
            builder.output(format!("kind[{bit}]"), mode[bit]);
        }
        builder.output("busy", any);
    });
    let desk = Desk::with("m.aag", text);
    let flags = desk.run("info m.aag").suggestion();
    assert_eq!(flags, "--ports ask,ok --id who:busy");
    desk.run(&format!("sym m.aag -k 1 --always 'count(ask) < 2' {flags}")).exits(0);
}
