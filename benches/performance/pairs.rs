//! How often the search for k decides a random pair of small machines.

use crate::harness::{Harness, find_tool};
use crate::measure::{self, duration};
use fastrand::Rng;
use itertools::Itertools;

const PAIRS: usize = 100;
const LIMIT: f64 = 5.0;

/// For each state and input letter, the output letter and the next state.
type Table = Vec<[(usize, usize); 4]>;

fn table(rng: &mut Rng) -> Table {
    let states = rng.usize(1..=4);
    (0..states).map(|_| [(); 4].map(|()| (rng.usize(..4), rng.usize(..states)))).collect()
}

fn independent(rng: &mut Rng) -> [Table; 2] {
    [table(rng), table(rng)]
}

/// The outputs stand on the states, as in the paper.
fn labelled(rng: &mut Rng) -> [Table; 2] {
    independent(rng).map(|table| {
        let labels = [(); 4].map(|()| rng.usize(..4));
        table.into_iter().map(|edges| edges.map(|(_, to)| (labels[to], to))).collect()
    })
}

fn one_edge_apart(rng: &mut Rng) -> [Table; 2] {
    let left = table(rng);
    let mut right = left.clone();
    while right == left {
        right[rng.usize(..left.len())][rng.usize(..4)] = (rng.usize(..4), rng.usize(..left.len()));
    }
    [left, right]
}

fn rsm(table: &Table) -> String {
    let mut text = "inputs signals x y\noutputs signals u v\ninitial s0\n".to_owned();
    for (state, edges) in table.iter().enumerate() {
        text += &format!("state s{state}\n");
        for (input, &(output, to)) in ["", "x", "y", "x,y"].iter().zip(edges) {
            text += &format!("  {{{input}}} -> s{to} / {{{}}}\n", ["", "u", "v", "u,v"][output]);
        }
    }
    text
}

pub fn run(harness: &mut Harness) {
    let solver = find_tool("ROUNDSYM_SOLVER", &["z3", "cvc5"]);
    let method = format!(
        "`sim` without `-k` on {PAIRS} seeded pairs of total machines with one to four states and \
         two signals each way, with {LIMIT} s for each, {} an SMT solver. The target is nine in ten.",
        if solver.is_some() { "with" } else { "without" }
    );
    let columns = ["Pairs", "Decided", "Some k", "No k", "Median time", "Seeds left open"];
    harness.table("Random pairs", &method, &columns);
    for (name, pair) in [
        ("independent", independent as fn(&mut Rng) -> [Table; 2]),
        ("state-labelled", labelled),
        ("one-edge-apart", one_edge_apart),
    ] {
        if !harness.wants("pairs", name) {
            continue;
        }
        let search = |seed: usize| {
            let [left, right] = pair(&mut Rng::with_seed(seed as u64));
            let [left, right] =
                [harness.file("left.rsm", rsm(&left)), harness.file("right.rsm", rsm(&right))];
            harness.ask(&format!("sim {left} {right}"), LIMIT, measure::once)
        };
        let answers = (0..PAIRS).map(search).collect_vec();
        let decided =
            answers.iter().filter(|a| a.is_known() && a.cost.seconds <= LIMIT).collect_vec();
        let never = decided.iter().filter(|answer| answer.text == "fails").count();
        let mut times = answers.iter().map(|answer| answer.cost.seconds).sorted_by(f64::total_cmp);
        harness.row(&[
            name.to_owned(),
            format!("{} %", 100 * decided.len() / PAIRS),
            (decided.len() - never).to_string(),
            never.to_string(),
            duration(times.nth(PAIRS / 2).unwrap()),
            answers.iter().positions(|answer| !answer.is_known()).join(" "),
        ]);
    }
}
