//! Designs of real width, from every reachable state: beside ABC, and as the payload grows.

use crate::circuits::streams::{Quirk, buffered, masked, packets, pointer};
use crate::circuits::{Family, Netlist, Wire};
use crate::harness::{Harness, find_tool};
use crate::measure::{self, Measurement};
use itertools::Itertools;
use std::path::Path;

const LIMIT: f64 = 30.0;

const BESIDE_ABC: &str = "The rotation with `-k 1 --start reachable`. ABC gets the miter with the \
    state in which the second copy starts, and has the quicker of `scleanup; dprove` and `pdr`.";

fn rotation(harness: &Harness, net: &Netlist, n: usize) -> String {
    let file = harness.file("wide.aig", net.aiger(true));
    format!("sym {file} -k 1 --start reachable --perm ({})", (0..n).join(","))
}

/// The name's family and port, if it has one.
fn port(name: &str) -> Option<(&str, usize)> {
    let (family, port) = name.strip_suffix(']')?.split_once('[')?;
    Some((family, port.parse().ok()?))
}

/// `wires` with each port's moved to the next port.
fn rotated(names: &[(String, Wire)], wires: &[Wire], n: usize) -> Vec<Wire> {
    let source = |name: &String| match port(name) {
        Some((family, own)) => format!("{family}[{}]", (own + n - 1) % n),
        None => name.clone(),
    };
    let position = |name: String| names.iter().position(|known| known.0 == name).unwrap();
    names.iter().map(|(name, _)| wires[position(source(name))]).collect()
}

/// The second copy reads the rotated inputs, and starts where serving port 0 once leads.
fn miter(net: &Netlist, n: usize) -> Netlist {
    let mut miter = Netlist::default();
    let reset = net.latches.iter().map(|latch| Wire::constant(latch.reset.unwrap())).collect_vec();
    let served = (0..4).fold(reset.clone(), |state, time| {
        let is_high = |name: &str| match port(name) {
            Some((family, own)) => time == 0 && own == 0 && !family.starts_with("data"),
            None => true,
        };
        let letter = net.inputs.iter().map(|(name, _)| Wire::constant(is_high(name)));
        miter.step(net, &state, &letter.collect_vec()).next
    });
    let letter = net.inputs.iter().map(|(name, _)| miter.input(name)).collect_vec();
    let copies = [(reset, letter.clone()), (served, rotated(&net.inputs, &letter, n))];
    let [first, second] = copies.map(|(start, letter)| {
        let state = start.iter().map(|&bit| miter.latch(bit == Wire::HIGH)).collect_vec();
        let step = miter.step(net, &state, &letter);
        state.into_iter().zip(step.next).for_each(|(latch, next)| miter.drive(latch, next));
        step.outputs
    });
    let pairs = rotated(&net.outputs, &first, n).into_iter().zip(second);
    let differences = pairs.map(|(a, b)| miter.xor(a, b)).collect_vec();
    let bad = miter.any(differences);
    miter.outputs.push(("bad".into(), bad));
    miter
}

fn prove(harness: &Harness, abc: &Path, miter: &Netlist) -> Measurement {
    let (file, mut limit) = (harness.file("miter.aig", miter.aiger(true)), LIMIT);
    let scripts = [("scleanup; dprove", "Networks are equivalent"), ("pdr", "Property proved")];
    let costs = scripts.map(|(script, proved)| {
        let command = [abc.display().to_string(), "-c".into(), format!("read {file}; {script}")];
        let mut cost = measure::median(harness.folder(), &command, limit);
        assert!(!cost.output.iter().any(|output| output.contains("was asserted")), "a wrong miter");
        cost.output.take_if(|output| !output.contains(proved));
        limit = if cost.output.is_some() { 2.0 * cost.seconds } else { limit };
        cost
    });
    let rank = |cost: &Measurement| if cost.output.is_some() { cost.seconds } else { f64::MAX };
    costs.into_iter().min_by(|a, b| rank(a).total_cmp(&rank(b))).unwrap()
}

fn beside_abc(harness: &mut Harness) {
    harness.table("Wide designs", BESIDE_ABC, &["Design", "roundsym", "ABC", "Ratio"]);
    let (abc, mut ratios) = (find_tool("ROUNDSYM_ABC", &["berkeley-abc", "abc"]), Vec::new());
    for (name, n, net) in [
        ("packets, 4 ports × 64 bits", 4, packets(4, 64, Quirk::None)),
        ("packets, 16 × 64", 16, packets(16, 64, Quirk::None)),
        ("buffered, 4 × 64", 4, buffered(4, 64, Quirk::None)),
        ("buffered, 16 × 64", 16, buffered(16, 64, Quirk::None)),
        ("pointer, 64 ports", 64, pointer(64)),
        ("masked, 64 ports", 64, masked(64)),
        ("matrix, 32 ports", 32, Family::named("matrix").netlist(32)),
    ] {
        if !harness.wants("wide", &format!("abc/{name}")) {
            continue;
        }
        let answer = harness.expect(&rotation(harness, &net, n), LIMIT, "holds");
        let cost = abc.as_ref().map(|abc| prove(harness, abc, &miter(&net, n)));
        let ratio = cost.as_ref().filter(|_| answer.is_known());
        let ratio = ratio.map(|cost| answer.cost.seconds / cost.seconds);
        ratios.extend(ratio);
        harness.row(&[
            name.to_owned(),
            format!("{}: {}", answer.text, answer.cost),
            cost.map_or("skipped: needs ABC".into(), |cost| cost.to_string()),
            ratio.map(|ratio| format!("{ratio:.2}")).unwrap_or_default(),
        ]);
    }
    if !ratios.is_empty() {
        let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
        harness.row(&["Geometric mean".into(), String::new(), String::new(), format!("{mean:.2}")]);
    }
}

fn growing(harness: &mut Harness) {
    let columns = ["Design", "Question", "Answer", "64 bits", "640 bits", "6400 bits"];
    harness.table("Growing payloads", "Eight ports, `-k 1 --start reachable`.", &columns);
    for (name, design, quirk) in [
        ("packets", packets as fn(usize, usize, Quirk) -> Netlist, Quirk::None),
        ("buffered", buffered, Quirk::None),
        ("buffered, no reset", buffered, Quirk::Unreset),
        ("buffered, urgent", buffered, Quirk::Urgent),
        ("buffered, needle", buffered, Quirk::Needle),
    ] {
        let answers =
            if quirk.keeps_rotation() { ["holds", "order 8"] } else { ["fails", "order 1"] };
        for (question, expected) in ["rotation", "group"].into_iter().zip(answers) {
            if !harness.wants("wide", &format!("growing/{name}/{question}")) {
                continue;
            }
            let mut cells = [name, question, expected].map(str::to_owned).to_vec();
            for width in [64, 640, 6400] {
                let arguments = match (question, rotation(harness, &design(8, width, quirk), 8)) {
                    ("group", _) => "group wide.aig -k 1 --start reachable".to_owned(),
                    (_, rotation) => rotation,
                };
                let answer = harness.expect(&arguments, LIMIT, expected);
                cells.push(if answer.text == expected {
                    answer.cost.to_string()
                } else {
                    answer.text
                });
            }
            harness.row(&cells);
        }
    }
}

pub fn run(harness: &mut Harness) {
    beside_abc(harness);
    growing(harness);
}
