//! Arbiters behind counters, queues and crossbars: limits beside ABC and rIC3, and `scan` on whole blocks.

use crate::harness::{Harness, find_tool};
use crate::measure::{self, Measurement};
use itertools::Itertools;
use roundsym::{Amount, Checker, FairnessQuestion, Figure, LoadOptions, Machine};
use serde_json::Value;

const DESIGNS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/performance/designs");
/// A peer's time counts as no less and no more than these.
const PEER_SECONDS: [f64; 2] = [0.2, 30.0];

const PLAIN: [&str; 2] = ["req[port]", "gnt[port]"];
const TURNS: [&str; 2] = ["req[port]", "gnt[port]&!past(gnt[port])"];
const STREAM: [&str; 2] = ["in_valid[port]", "in_valid[port]&in_ready[port]"];

/// A design with its parameters, its guards, a figure and the exact value of that.
const LIMITS: [(&str, [&str; 2], Figure, u64); 7] = [
    ("watchdog W=32", TURNS, Figure::Overtaken, 3),
    ("burst W=8", PLAIN, Figure::Overtaken, 768),
    ("fifos D=16 W=64", STREAM, Figure::Overtaken, 51),
    ("xbar N=4 HOLD=1", STREAM, Figure::Wait, 3),
    ("xbar N=8 HOLD=1", STREAM, Figure::Wait, 7),
    ("matrix N=16", PLAIN, Figure::Overtaken, 15),
    ("matrix N=32", PLAIN, Figure::Overtaken, 31),
];

fn fair(design: &str, [request, grant]: [&str; 2]) -> String {
    let words = design.replacen(' ', ".sv ", 1).split(' ').join(" -P ");
    format!("fair {words} --reset rst --request {request} --grant {grant}")
}

fn miter(design: &str, [request, grant]: [&str; 2], limit: (Figure, Amount)) -> Vec<u8> {
    let (mut options, mut words) = (LoadOptions::default(), design.split(' '));
    let path = format!("{DESIGNS}/{}.sv", words.next().unwrap());
    let assignment = |word: &str| word.split('=').map(str::to_owned).collect_tuple().unwrap();
    options.verilog.parameters = words.map(assignment).collect();
    options.resets = vec![("rst".to_owned(), true)];
    let mut question = FairnessQuestion::new(request, grant);
    question.limits = vec![limit];
    Checker::new().limits_miter(&Machine::load(path, &options).unwrap(), &question).unwrap()
}

/// The seconds that ABC and rIC3 take for `miter.aig`, side by side on a core each. `None` if one is missing.
fn peers(harness: &Harness) -> [Option<f64>; 2] {
    let abc = find_tool("ROUNDSYM_ABC", &["yosys-abc", "berkeley-abc", "abc"]);
    let commands = [
        (abc, &["-c", "read miter.aig; scorr; pdr"][..], &["Property proved", "was asserted"][..]),
        (
            find_tool("ROUNDSYM_RIC3", &["rIC3"]),
            &["-e", "ic3", "miter.aig"],
            &["RESULT: UNSAT", "RESULT: SAT"],
        ),
    ];
    std::thread::scope(|scope| {
        let threads = commands.map(|(program, words, verdicts)| {
            scope.spawn(move || {
                let command = [program?.display().to_string()]
                    .into_iter()
                    .chain(words.iter().map(|&own| own.to_owned()));
                let cost = measure::once(harness.folder(), &command.collect_vec(), PEER_SECONDS[1]);
                let Some(output) = cost.output else { return Some(PEER_SECONDS[1]) };
                assert!(verdicts.iter().any(|verdict| output.contains(verdict)), "{output}");
                Some(cost.seconds)
            })
        });
        threads.map(|thread| thread.join().unwrap())
    })
}

fn limits(harness: &mut Harness) {
    let method = "Each limit is the exact figure, which holds, or one less, which fails. roundsym starts from \
        the Verilog, and the peers from its miter. The ratio is to the quicker peer, within 0.2 and 30 s.";
    harness.table("Limits", method, &["Design", "Limit", "roundsym", "ABC", "rIC3", "Ratio"]);
    let mut ratios = Vec::new();
    for (design, guards, figure, exact) in LIMITS {
        for (most, expected) in [(exact, "holds"), (exact - 1, "fails")] {
            if !harness.wants("limits", design) {
                continue;
            }
            let own = harness.expect(
                &format!("{} --max-{figure} {most}", fair(design, guards)),
                PEER_SECONDS[1],
                expected,
            );
            harness.file("miter.aig", miter(design, guards, (figure, Amount::Count(most))));
            let peers = peers(harness);
            let best = peers.into_iter().flatten().reduce(f64::min);
            let ratio =
                best.map(|best| own.cost.seconds / best.clamp(PEER_SECONDS[0], PEER_SECONDS[1]));
            ratios.extend(ratio);
            let [abc, ric3] = peers.map(|own| own.map_or("not run".to_owned(), measure::duration));
            let ratio = ratio.map(|own| format!("{own:.2}")).unwrap_or_default();
            harness.row(&[
                design.to_owned(),
                format!("{figure} {most}: {}", own.text),
                own.cost.to_string(),
                abc,
                ric3,
                ratio,
            ]);
        }
    }
    if !ratios.is_empty() {
        let mean = (ratios.iter().map(|own| own.ln()).sum::<f64>() / ratios.len() as f64).exp();
        harness.row(&["Geometric mean", "", "", "", "", &format!("{mean:.2}")].map(str::to_owned));
    }
}

fn timers(harness: &mut Harness) {
    harness.table(
        "Timers",
        "The watchdog's limit does not depend on its timer.",
        &["Question", "Time and memory"],
    );
    for width in [8, 64] {
        let row = format!("watchdog W={width}");
        if harness.wants("timers", &row) {
            let cost = harness
                .expect(&format!("{} --max-overtaken 3", fair(&row, TURNS)), 30.0, "holds")
                .cost;
            harness.row(&[format!("{row}, overtaken 3"), cost.to_string()]);
        }
    }
    if harness.wants("timers", "timeout W=8") {
        let cost = harness.ask(&fair("timeout W=8", PLAIN), 30.0, measure::median).cost;
        assert_eq!(report(&cost)["ports"][0]["overtaken"], 768);
        harness.row(&["timeout W=8, all four figures".to_owned(), cost.to_string()]);
    }
}

fn report(cost: &Measurement) -> Value {
    serde_json::from_str(cost.output.as_deref().unwrap()).unwrap()
}

/// Arbiters that share nothing.
fn farm(instances: usize) -> String {
    format!(
        "module farm (input clk, rst, input [{0}:0][3:0] asks, output [{0}:0][3:0] wins);
           for (genvar i = 0; i < {instances}; i++) begin : lane
             crossbar_turns #(4) turns (clk, rst, 1'b1, asks[i], wins[i]);
           end
         endmodule\n",
        instances - 1
    )
}

fn scans(harness: &mut Harness) {
    harness.table(
        "Scan",
        "It needs a Yosys with `read_slang`.",
        &["Block", "Verdict", "Time and memory"],
    );
    let crossbars = [8, 16]
        .map(|n| (format!("crossbar {n} × {n}, 64 bits"), format!("crossbar.v -P N={n} -P W=64")));
    let farms = [30, 300].map(|count| {
        let file = harness.file(&format!("farm-{count}.sv"), farm(count));
        (format!("{count} arbiters"), format!("{file} --source crossbar.v --top farm"))
    });
    for (row, arguments) in crossbars.into_iter().chain(farms) {
        if harness.wants("scan", &row) {
            let answer = harness.expect(&format!("scan {arguments}"), 60.0, "holds");
            harness.row(&[row, answer.text, answer.cost.to_string()]);
        }
    }
}

pub fn run(harness: &mut Harness) {
    for file in std::fs::read_dir(DESIGNS).unwrap().map(Result::unwrap) {
        harness.file(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap());
    }
    limits(harness);
    timers(harness);
    scans(harness);
}
