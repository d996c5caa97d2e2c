//! All four figures of `fair`, beside ABC checking two given bounds.

use crate::circuits::streams::{masked, pointer};
use crate::circuits::{Family, Netlist, Wire, width_for};
use crate::harness::{Harness, find_tool};
use crate::measure::{self, Measurement};
use itertools::Itertools;
use roundsym::{Checker, FairnessQuestion, Machine};
use serde_json::{Value, json};
use std::time::Instant;

const LIMIT: f64 = 60.0;

const METHOD: &str = "`fair` finds all four figures of every port. ABC's `pdr` gets the design with \
    counters that check `overtaken` ≤ n − 1 and `lag` ≤ 1 for all ports.";

/// At most one port is granted in a step, so each counter moves by one at most.
fn with_counters(design: &Netlist, n: usize) -> Netlist {
    let mut net = design.clone();
    let bus = |side: &[(String, Wire)], family: &str| {
        let wire = |port| side.iter().find(|own| own.0 == format!("{family}[{port}]")).unwrap().1;
        (0..n).map(wire).collect_vec()
    };
    let (asks, grants) = (bus(&net.inputs, "req"), bus(&net.outputs, "gnt"));
    let (somebody, mut faults) = (net.any(grants.clone()), Vec::new());
    for port in 0..n {
        let waits = net.and(asks[port], !grants[port]);
        let count = (0..width_for(n + 1)).map(|_| net.latch(false)).collect_vec();
        faults.push(net.spells(&count, n));
        count.into_iter().fold(somebody, |carry, bit| {
            let sum = net.xor(bit, carry);
            let next = net.and(waits, sum);
            net.drive(bit, next);
            net.and(bit, carry)
        });
        for other in (0..n).filter(|&other| other != port) {
            let is_ahead = net.latch(false);
            faults.push(net.all([is_ahead, waits, grants[other]]));
            let leads = net.or(is_ahead, grants[other]);
            let next = net.and(waits, leads);
            net.drive(is_ahead, next);
        }
    }
    net.outputs = vec![("bad".into(), net.any(faults))];
    net
}

fn figures(harness: &Harness, net: &Netlist, n: usize) -> (Measurement, bool) {
    let file = harness.file("fair.aig", net.aiger(true));
    let words = [
        env!("CARGO_BIN_EXE_roundsym"),
        "fair",
        &file,
        "--request=req",
        "--grant=gnt",
        "--json",
        "--timeout=30",
    ];
    let cost = measure::median(harness.folder(), &words.map(str::to_owned), LIMIT);
    let report: Value = serde_json::from_str(cost.output.as_deref().unwrap()).unwrap();
    let is_exact = report.get("verdict").is_none();
    for port in report["ports"].as_array().unwrap().iter().filter(|_| is_exact) {
        let found = [&port["overtaken"], &port["lag"], &port["share"]];
        assert_eq!(found, [&json!(n - 1), &json!(1), &json!(format!("1/{n}"))]);
    }
    (cost, is_exact)
}

/// The median times of `fair` in this process with the search for lock-outs and without, in turns.
fn with_and_without_lock_outs(design: &Netlist) -> [f64; 2] {
    let machine = Machine::from_bytes("arbiter", &design.aiger(true)).unwrap();
    let mut times = [Vec::new(), Vec::new()];
    for skips in [false, true].repeat(15) {
        let (mut question, start) = (FairnessQuestion::new("req", "gnt"), Instant::now());
        question.skips_lock_outs = skips;
        let fairness = Checker::new().fairness(&machine, &question).unwrap();
        times[usize::from(skips)].push(start.elapsed().as_secs_f64());
        assert!(skips || fairness.ports.iter().all(|port| port.is_locked_out == Some(false)));
    }
    times.map(|own| own.iter().copied().sorted_by(f64::total_cmp).nth(own.len() / 2).unwrap())
}

fn lock_outs(harness: &mut Harness) {
    let method =
        "`fair` on 16 ports through the library, with the search for lock-outs and without.";
    harness.table("Lock-outs", method, &["Design", "With", "Without", "Ratio"]);
    let family = |name| Family::named(name).netlist(16);
    for (name, design) in [
        ("pointer", pointer(16)),
        ("masked", masked(16)),
        ("rotating", family("rotating")),
        ("tdma", family("tdma")),
    ] {
        if harness.wants("fairness", &format!("lock-outs, {name}")) {
            let [with, without] = with_and_without_lock_outs(&design);
            let ratio = format!("{:.2}", with / without);
            harness.row(&[
                name.to_owned(),
                measure::duration(with),
                measure::duration(without),
                ratio,
            ]);
        }
    }
}

pub fn run(harness: &mut Harness) {
    lock_outs(harness);
    harness.table("Fairness", METHOD, &["Design", "roundsym", "ABC", "Ratio"]);
    let abc = find_tool("ROUNDSYM_ABC", &["berkeley-abc", "abc"]);
    let matrix = |n| Family::named("matrix").netlist(n);
    for (name, design, sizes) in [
        ("pointer", pointer as fn(usize) -> Netlist, [16, 64]),
        ("masked", masked, [16, 64]),
        ("matrix", matrix, [8, 16]),
    ] {
        for n in sizes {
            let row = format!("{name}, {n} ports");
            if !harness.wants("fairness", &row) {
                continue;
            }
            let (ours, is_exact) = figures(harness, &design(n), n);
            let theirs = abc.as_ref().filter(|_| n == sizes[0]).map(|abc| {
                let file = harness.file("counters.aig", with_counters(&design(n), n).aiger(true));
                let command = [abc.display().to_string(), "-c".into(), format!("read {file}; pdr")];
                let cost = measure::median(harness.folder(), &command, LIMIT);
                assert!(cost.output.iter().all(|output| output.contains("Property proved")));
                cost
            });
            let bound = |cost: &Measurement| if cost.output.is_none() { "under " } else { "" };
            let ratio = theirs
                .as_ref()
                .map(|cost| format!("{}{:.3}", bound(cost), ours.seconds / cost.seconds));
            let answer = format!("{}: {ours}", if is_exact { "exact" } else { "bounds" });
            harness.row(&[
                row,
                answer,
                theirs.map_or("not run".into(), |cost| cost.to_string()),
                ratio.unwrap_or_default(),
            ]);
        }
    }
}
