//! Generated designs, against a simulator. `ROUNDSYM_DESIGNS=100..2000` tries other seeds.

mod designs;
mod expressions;
mod statements;

use crate::support::{Desk, Ran, signals};
use designs::{INPUT_BITS, OUTPUT_BITS};
use itertools::Itertools;
use rayon::prelude::*;
use regex::Regex;
use serde_json::Value;
use std::ops::Range;

const STEPS: usize = 120;

#[derive(Debug, PartialEq)]
enum Outcome {
    Agrees,
    /// A note names a line of the design.
    Noted,
    Refused,
    /// Icarus has limits and crashes of its own.
    NotSimulated,
    Misread(String),
}

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("ROUNDSYM_DESIGNS") else { return 0..60 };
    let (from, to) = range.split_once("..").expect("ROUNDSYM_DESIGNS is like 0..1000");
    from.parse().unwrap()..to.parse().unwrap()
}

/// The reset and the input bus, in each step.
fn stimuli(seed: u64) -> Vec<(bool, u32)> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..STEPS).map(|_| (random.u8(..12) == 0, random.u32(..1 << INPUT_BITS))).collect()
}

/// The outputs before each clock edge, highest bit first.
fn simulate(desk: &Desk, stimuli: &[(bool, u32)]) -> Option<Vec<String>> {
    let steps = stimuli.iter().map(|&(reset, i)| format!("step({}, {i});", u8::from(reset)));
    let bench = format!(
        "module bench; reg clk = 0, rst; reg [{INPUT_BITS}-1:0] i; wire [{OUTPUT_BITS}-1:0] o;
           d d(clk, rst, i, o);
           task step(input r, input integer value);
             begin #1 rst = r; i = value; #1 $display(\"%b\", o); clk = 1; #1 clk = 0; end
           endtask
           initial begin {} end
         endmodule",
        steps.format("\n")
    );
    desk.write("bench.sv", bench);
    let succeeding = |program, arguments| {
        let ran: Ran = desk.program(program, arguments).output().unwrap().into();
        (ran.code == Some(0)).then_some(ran.stdout)
    };
    succeeding("iverilog", "-g2012 -gstrict-expr-width -o bench d.sv bench.sv")?;
    Some(succeeding("vvp", "-n bench")?.lines().map(str::to_owned).collect())
}

fn compare(source: &str, stimuli: &[(bool, u32)]) -> Outcome {
    let desk = Desk::with("d.sv", source);
    let Some(simulated) = simulate(&desk, stimuli) else { return Outcome::NotSimulated };
    let letters = stimuli.iter().map(|&(reset, i)| {
        let high = (0..INPUT_BITS).filter(|bit| i >> bit & 1 == 1).map(|bit| format!("i[{bit}]"));
        format!("{{{}}}", high.chain(reset.then(|| "rst".to_owned())).format(","))
    });
    let ran = desk.run(&format!("run d.sv --top d --json --word '{}'", letters.format(" ")));
    if ran.code == Some(2) {
        return Outcome::Refused;
    }
    let report: Value = serde_json::from_str(&ran.exits(0).stdout).unwrap();
    // A note on undefined values is no excuse: those are the bits that are not compared.
    let has_line = Regex::new(r"d\.sv:\d").unwrap();
    let mut notes = report["notes"].as_array().unwrap().iter().filter_map(Value::as_str);
    if notes.any(|note| has_line.is_match(note) && !note.contains("read as 0")) {
        return Outcome::Noted;
    }
    let steps = simulated.into_iter().zip_eq(signals(&report["output"]));
    for (step, (simulated, high)) in steps.enumerate() {
        let read = (0..OUTPUT_BITS).rev().map(|bit| u8::from(high.contains(&format!("o[{bit}]"))));
        let read = read.format("").to_string();
        if simulated.chars().zip_eq(read.chars()).any(|(s, r)| "01".contains(s) && s != r) {
            let (reset, i) = stimuli[step];
            return Outcome::Misread(format!(
                "{source}step {step}, rst {reset}, i {i:0INPUT_BITS$b}\n\
                 Icarus   {simulated}\nroundsym {read}"
            ));
        }
    }
    Outcome::Agrees
}

#[test]
#[ignore = "needs Yosys and Icarus"]
fn generated_designs_are_read_as_simulated() {
    let outcome = |seed| compare(&designs::generate(seed), &stimuli(seed));
    let outcomes: Vec<_> = seeds().into_par_iter().map(outcome).collect();
    let misread = seeds().zip(&outcomes).filter_map(|(seed, outcome)| match outcome {
        Outcome::Misread(how) => Some(format!("seed {seed}:\n{how}\n")),
        _ => None,
    });
    let misread = misread.collect_vec();
    let [agreeing, noted, refused] = [Outcome::Agrees, Outcome::Noted, Outcome::Refused]
        .map(|kind| outcomes.iter().filter(|outcome| **outcome == kind).count());
    println!("{agreeing} agree, {noted} noted, {refused} refused, {} misread", misread.len());
    assert!(misread.is_empty(), "{}", misread.join("\n"));
    assert!(agreeing * 3 > outcomes.len() * 2, "too few designs were compared");
}
