//! Generated designs, against a simulator. `ROUNDSYM_DESIGNS=100..2000` tries other seeds.

mod constructs;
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

/// A testbench that prints the outputs before each clock edge, highest bit first. `instance`
/// connects the design to `clk`, `rst`, `i` and `o`.
fn bench(instance: &str, stimuli: &[(bool, u32)]) -> String {
    let steps = stimuli.iter().map(|&(reset, i)| format!("step({}, {i});", u8::from(reset)));
    format!(
        "module bench; reg clk = 0, rst; reg [{INPUT_BITS}-1:0] i; wire [{OUTPUT_BITS}-1:0] o;
           {instance}
           task step(input r, input integer value);
             begin #1 rst = r; i = value; #1 $display(\"%b\", o); clk = 1; #1 clk = 0; end
           endtask
           initial begin {} $finish; end
         endmodule",
        steps.format("\n")
    )
}

/// The lines of bits that a simulator prints, once the first program has compiled the design.
fn simulate(desk: &Desk, programs: [(&str, &str); 2]) -> Result<Vec<String>, Ran> {
    let [compiled, simulated] = programs
        .map(|(program, arguments)| desk.program(program, arguments).output().map(Ran::from));
    let succeeding = |ran: Ran| if ran.code == Some(0) { Ok(ran.stdout) } else { Err(ran) };
    succeeding(compiled.unwrap())?;
    let printed = succeeding(simulated.unwrap())?;
    Ok(printed
        .lines()
        .filter(|line| line.len() == OUTPUT_BITS && !line.contains(' '))
        .map(str::to_owned)
        .collect())
}

/// The word for `run`. `input` names a bit of `i`.
fn word(stimuli: &[(bool, u32)], input: fn(usize) -> String) -> String {
    let mut letters = stimuli.iter().map(|&(reset, i)| {
        let high = (0..INPUT_BITS).filter(|bit| i >> bit & 1 == 1).map(input);
        format!("{{{}}}", high.chain(reset.then(|| "rst".to_owned())).format(","))
    });
    letters.join(" ")
}

/// Where the report of `run` differs from the defined bits of a simulation.
fn difference(report: &Value, simulated: &[String], output: fn(usize) -> String) -> Option<String> {
    let mut steps = simulated.iter().zip_eq(signals(&report["output"])).enumerate();
    steps.find_map(|(step, (simulated, high))| {
        let read = (0..OUTPUT_BITS).rev().map(|bit| u8::from(high.contains(&output(bit)))).join("");
        let differs =
            simulated.chars().zip_eq(read.chars()).any(|(s, r)| "01".contains(s) && s != r);
        differs.then(|| format!("step {step}\nsimulated {simulated}\nroundsym  {read}"))
    })
}

fn compare(source: &str, stimuli: &[(bool, u32)]) -> Outcome {
    let desk = Desk::with("d.sv", source);
    desk.write("bench.sv", bench("d d(clk, rst, i, o);", stimuli));
    let icarus =
        [("iverilog", "-g2012 -gstrict-expr-width -o bench d.sv bench.sv"), ("vvp", "-n bench")];
    let Ok(simulated) = simulate(&desk, icarus) else { return Outcome::NotSimulated };
    let word = word(stimuli, |bit| format!("i[{bit}]"));
    let ran = desk.run(&format!("run d.sv --top d --json --word '{word}'"));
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
    let difference = difference(&report, &simulated, |bit| format!("o[{bit}]"));
    difference.map_or(Outcome::Agrees, |how| Outcome::Misread(format!("{source}{how}")))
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
