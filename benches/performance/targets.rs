//! Single queries, each with the time and memory that it should stay within.

use crate::circuits::Family;
use crate::harness::{Harness, find_tool};
use crate::machines::{metronome, monitor, primes};
use crate::measure::duration;
use std::path::Path;

/// The arguments, the true answer, and the most seconds if there is a target.
type Target = (&'static str, &'static str, Option<f64>);

const FIXED_K: &[Target] = &[
    ("sym tdma-32.aig -k 32 --mode signal", "holds", Some(1.0)),
    ("sym batch-32.aig -k 32 --mode signal", "holds", Some(1.0)),
    ("sym paired-32.aig -k 32 --mode signal", "holds", Some(1.0)),
    ("sym paired-128.aig -k 128 --mode signal", "holds", Some(10.0)),
    ("sym tdma-32.aig -k 32 --mode signal --method counters", "holds", None),
    ("sym elevator-32.aig -k 32 --mode signal", "holds", Some(1.0)),
    ("sym tdma-64.aig -k 64 --mode signal", "holds", Some(1.0)),
    ("sim monitor-10.rsm ordered-monitor-10.rsm -k 10", "holds", Some(5.0)),
    ("sym elevator-32.aig -k 32", "holds", Some(5.0)),
    ("sym paired-32.aig -k 32", "fails", Some(5.0)),
    ("sym rotating-32.aig -k 32", "fails", Some(5.0)),
    ("sym starving-32.aig -k 32", "fails", Some(20.0)),
    ("sym tdma-16.aig -k 16", "holds", None),
    ("sym tdma-16.aig -k 160", "holds", None),
    ("sym tdma-16.aig -k 160 --mode uniform", "holds", None),
    ("sym tdma-16.aig -k 160 --mode signal", "holds", None),
];

const PAPER: &[Target] = &[
    ("sym round-robin.rsm -k 3", "holds", Some(0.05)),
    ("equiv round-robin.rsm round-robin-from-1.rsm -k 3", "holds", Some(0.05)),
    ("sim monitor.rsm ordered-monitor.rsm -k 4", "holds", Some(0.05)),
    ("sim one-way-1.rsm one-way-2.rsm -k 2", "holds", Some(0.05)),
    ("sym swap-only.rsm -k 2", "fails", Some(0.05)),
    ("sim primes-echo.rsm primes-blocks.rsm -k 18", "holds", Some(0.05)),
    ("sim primes-echo.rsm primes-blocks.rsm -k 90", "holds", Some(0.05)),
    ("sim mapping-1.rsm mapping-2.rsm -k 2", "holds", Some(0.05)),
    ("sim lookahead-1.rsm lookahead-2.rsm -k 2 --assume-file lookahead.txt", "holds", Some(0.05)),
    ("sym signal-not-letter.rsm -k 3 --perm (0,1) --mode signal", "holds", Some(0.05)),
    ("sym output-gap.rsm -k 3 --perm (0,1) --mode letter,signal", "holds", Some(0.05)),
    ("sim mixed-1.rsm mixed-2.rsm -k 2 --mode letter,signal", "holds", Some(0.05)),
];

const ANY_K: &[Target] = &[
    ("sym round-robin.rsm", "k = 3", Some(10.0)),
    ("sym slot-table.rsm", "k = 9", Some(10.0)),
    ("sym tdma-16.aig", "k = 16", Some(10.0)),
    ("sim half.rsm half-in-blocks.rsm", "k = 14", Some(10.0)),
    ("sim primes-echo.rsm primes-blocks.rsm", "k = 18", Some(10.0)),
    ("sim echo-4.rsm blocks-4.rsm", "k = 120", Some(60.0)),
    ("sim echo-5.rsm blocks-5.rsm --max-k 1100", "k = 1050", Some(60.0)),
    ("sym fixed-priority.rsm", "fails", Some(1.0)),
    ("sym rotating-16.aig", "fails", Some(1.0)),
    ("sym matrix-8.aig", "fails", Some(1.0)),
    ("sym paired-8.aig", "fails", Some(10.0)),
    ("sim mixed-1.rsm mixed-2.rsm", "fails", Some(10.0)),
    ("sim one-way-2.rsm one-way-1.rsm", "fails", Some(10.0)),
];

const PRESBURGER: &[Target] = &[
    ("sim half.rsm third.rsm", "fails", Some(10.0)),
    ("sim half-ahead.rsm half.rsm", "fails", Some(10.0)),
    ("sym slot-table-unfair.rsm", "fails", Some(10.0)),
];

const GROUPS: &[Target] = &[
    ("group rotating-32.aig -k 1 --start reachable", "order 32", Some(10.0)),
    ("group matrix-8.aig -k 1 --start reachable", "order 40320", Some(10.0)),
    ("group tdma-16.aig -k 16", "order 20922789888000", None),
];

const VERILOG: &[Target] = &[
    ("group round_robin.v -P N=32 --reset rst_n=0 -k 1 --start reachable", "order 32", Some(10.0)),
    ("group matrix.v -P N=8 --reset rst -k 1 --start reachable", "order 40320", Some(10.0)),
];

const BAKERY: &[Target] = &[
    ("sym mchyper_good_bakery.atom.nondet2.proc5.aig -k 1 --perm (0,1)", "holds", Some(30.0)),
    ("sym mchyper_good_bakery.atom.nondet2.proc7.aig -k 1 --perm (0,1)", "holds", Some(30.0)),
];

const BAKERY_PORTS: &str =
    r" --observe bakery|pc* --ports-regex pc<\*(\d+)\*> --id select --id sym_break";

/// The one cap on memory, for every query that has a target.
const MOST_MIB: f64 = 500.0;

fn copy_files(harness: &Harness, folder: &Path) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        if entry.path().is_file() {
            harness
                .file(&entry.file_name().to_string_lossy(), std::fs::read(entry.path()).unwrap());
        }
    }
}

fn write_tables(harness: &Harness) {
    for folder in ["", "arbiters", "paper", "verilog"] {
        copy_files(harness, &Path::new(env!("CARGO_MANIFEST_DIR")).join("models").join(folder));
    }
    harness.file("lookahead.txt", "a b (c c)* (a b | b a)");
    harness.file("monitor-10.rsm", monitor(10, false));
    harness.file("ordered-monitor-10.rsm", monitor(10, true));
    for m in [4, 5] {
        for (name, text) in ["echo", "blocks"].iter().zip(primes(m)) {
            harness.file(&format!("{name}-{m}.rsm"), text);
        }
    }
    harness.file("half.rsm", metronome("ab", 0));
    harness.file("third.rsm", metronome("aab", 0));
    harness.file("half-ahead.rsm", metronome("aaab", 2));
    harness.file("half-in-blocks.rsm", metronome("aaaaaaabbbbbbb", 0));
}

/// Writes the circuit that `arguments` name as `family-ports.aig`, if they name one.
fn write_circuit(harness: &Harness, arguments: &str) -> Option<String> {
    let (family, n) =
        arguments.split(' ').find_map(|word| word.strip_suffix(".aig"))?.rsplit_once('-')?;
    Some(harness.circuit(Family::named(family), n.parse().ok()?))
}

pub fn run(harness: &mut Harness) {
    let method = format!("Each query with a target should also stay within {MOST_MIB} MiB.");
    harness.table("Targets", &method, &["Query", "Answer", "Measured", "Target"]);
    write_tables(harness);
    let bakery =
        std::env::var_os("ROUNDSYM_BAKERY").inspect(|path| copy_files(harness, path.as_ref()));
    let lacks = |variable: &str, names: &[&'static str]| {
        find_tool(variable, names).is_none().then_some(names[0])
    };
    for (part, targets, missing, flags) in [
        ("fixed", FIXED_K, None, ""),
        ("paper", PAPER, None, ""),
        ("any-k", ANY_K, None, ""),
        ("presburger", PRESBURGER, lacks("ROUNDSYM_SOLVER", &["z3", "cvc5"]), ""),
        ("group", GROUPS, None, ""),
        ("verilog", VERILOG, lacks("ROUNDSYM_YOSYS", &["yosys"]), ""),
        (
            "bakery",
            BAKERY,
            bakery.is_none().then_some("MCHyper's circuits in `$ROUNDSYM_BAKERY`"),
            BAKERY_PORTS,
        ),
    ] {
        for &(arguments, expected, most) in targets {
            if !harness.wants("targets", &format!("{part}/{arguments}")) {
                continue;
            }
            let (query, target) =
                (format!("`{arguments}`"), most.map(duration).unwrap_or_default());
            if let Some(missing) = missing {
                harness.row(&[query, String::new(), format!("skipped: needs {missing}"), target]);
                continue;
            }
            write_circuit(harness, arguments);
            let limit = most.map_or(60.0, |most| (2.0 * most).max(10.0));
            let answer = harness.expect(&format!("{arguments}{flags}"), limit, expected);
            let fits = answer.text == expected && answer.cost.mib.is_none_or(|mib| mib <= MOST_MIB);
            let missed = most.is_some_and(|most| !fits || answer.cost.seconds > most);
            let target = if missed { target + ", **missed**" } else { target };
            harness.row(&[query, answer.text, answer.cost.to_string(), target]);
        }
    }
}
