//! VHDL gives the same outputs in `roundsym run` as in GHDL's simulator, on random inputs.
//! `ROUNDSYM_SOAK=20` tries twenty times as many random designs, and `ROUNDSYM_SEED=1000` other ones.

mod constructs;
mod designs;
mod expressions;
mod storage;

use crate::support::{Desk, signals};
use itertools::Itertools;

const IEEE: &str = "library ieee; use ieee.std_logic_1164.all, ieee.numeric_std.all;";
const STEPS: usize = 100;
const RANDOM_DESIGNS: u64 = 8;

/// The entity `d`, with a clock, a byte `i` and a word `o`. Its `body` begins with its declarations.
fn top(body: &str) -> String {
    format!(
        "{IEEE}\nentity d is port (clk : in std_logic; i : in unsigned(7 downto 0); \
         o : out unsigned(15 downto 0)); end;\narchitecture rtl of d is\n{body}\nend;\n"
    )
}

/// `source` has the entity of [`top`].
#[track_caller]
fn assert_read_as_simulated(source: &str) {
    assert_read_as(source, source);
}

/// The `reference` is what is simulated. It spells out what the simulator itself gets wrong.
#[track_caller]
fn assert_read_as(source: &str, reference: &str) {
    let desk = Desk::with("d.vhd", source);
    desk.write("reference.vhd", reference);
    let mut random = fastrand::Rng::with_seed(1);
    let stimuli = (0..STEPS).map(|_| random.u8(..)).collect_vec();
    desk.write("bench.vhd", bench(&stimuli));
    let printed =
        desk.tool("ghdl", "-c --std=08 reference.vhd bench.vhd -r bench --ieee-asserts=disable");
    let simulated = printed.lines().filter_map(|line| Some(line.split_once("o=")?.1));
    let high = |i: &u8| (0..8).filter(|bit| i >> bit & 1 == 1).map(|b| format!("i[{b}]")).join(",");
    let word = stimuli.iter().map(|i| format!("{{{}}}", high(i))).join(" ");
    let ran = desk.run(&format!("run d.vhd --top d --json --word '{word}'"));
    assert_eq!(ran.code, Some(0), "{}{} for\n{source}", ran.stdout, ran.stderr);
    let report: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    for (step, (expected, high)) in simulated.zip_eq(signals(&report["output"])).enumerate() {
        let digits = (0..16).rev().map(|bit| u8::from(high.contains(&format!("o[{bit}]"))));
        assert_eq!(digits.format("").to_string(), expected, "in step {step} of\n{source}");
    }
}

/// Prints the output before each rising edge.
fn bench(stimuli: &[u8]) -> String {
    format!(
        "{IEEE} entity bench is end; architecture test of bench is
           signal clk : std_logic := '0'; signal i : unsigned(7 downto 0) := x\"00\";
           signal o : unsigned(15 downto 0);
         begin
           d : entity work.d port map (clk, i, o);
           process constant stimuli : integer_vector := ({}); begin
             for step in stimuli'range loop
               i <= to_unsigned(stimuli(step), 8); wait for 1 ns; report \"o=\" & to_string(o);
               clk <= '1'; wait for 1 ns; clk <= '0';
             end loop; wait;
           end process;
         end;",
        stimuli.iter().join(", ")
    )
}

#[test]
#[ignore = "needs GHDL and Yosys"]
fn random_designs_are_read_as_simulated() {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().unwrap());
    let first = setting("ROUNDSYM_SEED").unwrap_or(0);
    let seeds = first..first + RANDOM_DESIGNS * setting("ROUNDSYM_SOAK").unwrap_or(1);
    let fails = |&seed: &u64| {
        let source = format!("-- Seed {seed}\n{}", designs::random(seed));
        std::panic::catch_unwind(|| assert_read_as_simulated(&source)).is_err()
    };
    assert_eq!(seeds.filter(fails).collect_vec(), [0; 0], "these seeds fail");
}
