//! How long reading takes, at two sizes a factor of ten apart: `cargo bench --bench reading`.

use fastrand::Rng;
use itertools::Itertools;
use roundsym::{Budget, Format, Machine, parse_word};
use std::time::{Duration, Instant};

const RUNS: usize = 3;
const INPUTS: usize = 64;

/// Random gates, each on the one before it, so that the output needs them all.
fn aiger(gates: usize, rng: &mut Rng) -> String {
    let last = INPUTS + gates;
    let inputs = (1..=INPUTS).map(|input| format!("{}\n", 2 * input));
    let gate = |own: usize| format!("{} {} {}\n", 2 * own, 2 * own - 1, rng.usize(2..2 * own - 2));
    let gates_text = (INPUTS + 1..=last).map(gate).join("");
    format!("aag {last} {INPUTS} 0 1 {gates}\n{}{}\n{gates_text}", inputs.format(""), 2 * last)
}

fn binary_aiger(gates: usize, rng: &mut Rng) -> Vec<u8> {
    let machine = Machine::from_bytes("gates", aiger(gates, rng).as_bytes()).unwrap();
    machine.export(Format::BinaryAiger, &Budget::default()).unwrap()
}

/// Four edges a state, each to a random state with one of four outputs.
fn table(
    states: usize,
    rng: &mut Rng,
    [head, foot]: [&str; 2],
    state: fn(usize) -> String,
    edge: fn([usize; 4]) -> String,
) -> Vec<u8> {
    let row = |from| {
        let edges = (0..4).map(|input| edge([from, input, rng.usize(..states), rng.usize(..4)]));
        format!("{}{}", state(from), edges.format(""))
    };
    format!("{head}{}{foot}", (0..states).map(row).format("")).into_bytes()
}

fn dot(states: usize, rng: &mut Rng) -> Vec<u8> {
    let edge =
        |[from, i, to, o]: [usize; 4]| format!("s{from} -> s{to} [label=\"i{i} / o{o}\"];\n");
    table(states, rng, ["digraph {\n", "}\n"], |s| format!("s{s} [label=\"s{s}\"];\n"), edge)
}

fn rsm(states: usize, rng: &mut Rng) -> Vec<u8> {
    let head = "inputs signals a b\noutputs letters 0 1 2 3\ninitial s0\n";
    let edge = |[_, i, to, o]: [usize; 4]| {
        format!("  {} -> s{to} / {o}\n", ["a & b", "a & !b", "!a & b", "else"][i])
    };
    table(states, rng, [head, ""], |s| format!("state s{s}\n"), edge)
}

fn hoa(states: usize, rng: &mut Rng) -> Vec<u8> {
    let head =
        r#"HOA: v1 Start: 0 AP: 4 "a" "b" "x" "y" controllable-AP: 2 3 Acceptance: 0 t --BODY--"#;
    let edge = |[_, i, to, o]: [usize; 4]| {
        let literal = |bit: usize| format!("{}{bit}", ["!", ""][(i + 4 * o) >> bit & 1]);
        format!("[{}] {to}\n", (0..4).map(literal).format("&"))
    };
    table(states, rng, [head, "--END--\n"], |s| format!("State: {s}\n"), edge)
}

fn kiss2(states: usize, rng: &mut Rng) -> Vec<u8> {
    let edge = |[from, i, to, o]: [usize; 4]| format!("{i:02b} s{from} s{to} {o:02b}\n");
    table(states, rng, [".i 2\n.o 2\n", ""], |_| String::new(), edge)
}

fn report(what: &str, size: usize, bytes: usize, read: impl Fn()) {
    let time = |_| {
        let start = Instant::now();
        read();
        start.elapsed()
    };
    let best: Duration = (0..RUNS).map(time).min().unwrap_or_default();
    println!("{size:>9} {what:<22} {:>6.1} MB {:>8.3} s", bytes as f64 / 1e6, best.as_secs_f64());
}

type Generator = fn(usize, &mut Rng) -> Vec<u8>;

fn main() {
    // `cargo bench -- WORD` is passed to every benchmark.
    let filters =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect_vec();
    if !filters.is_empty() && !filters.iter().any(|filter| "reading".contains(filter)) {
        return;
    }
    let files: [(&str, usize, Generator); 6] = [
        ("gates, ASCII AIGER", 1_000_000, |gates, rng| aiger(gates, rng).into_bytes()),
        ("gates, binary AIGER", 1_000_000, binary_aiger),
        ("states, DOT", 100_000, dot),
        ("states, .rsm", 100_000, rsm),
        ("states, HOA", 100_000, hoa),
        ("states, KISS2", 100_000, kiss2),
    ];
    for (what, full_size, generate) in files {
        for size in [full_size / 10, full_size] {
            let bytes = generate(size, &mut Rng::with_seed(0));
            report(what, size, bytes.len(), || drop(Machine::from_bytes(what, &bytes).unwrap()));
        }
    }
    for size in [10_000, 100_000] {
        let word = "{req[0],req[2]} ".repeat(size);
        report("letters of a word", size, word.len(), || drop(parse_word(&word).unwrap()));
    }
}
