//! Fair arbiters are broken at random and get meaningless names. None that starves may pass.

use crate::aiger::circuit;
use crate::support::Desk;
use itertools::Itertools;
use roundsym::{MachineBuilder, Wire};
use std::collections::BTreeSet;

const PORTS: usize = 3;

/// Makes the grants, and the state that moves on in a step in which `moves` is true.
type Policy = fn(&mut MachineBuilder, [Wire; PORTS], Wire) -> [Wire; PORTS];

fn round_robin(builder: &mut MachineBuilder, asks: [Wire; PORTS], moves: Wire) -> [Wire; PORTS] {
    let first = [0, 1, 2].map(|port| builder.latch(format!("first{port}"), Some(port == 0)));
    let grants = [0, 1, 2].map(|port| {
        let [before, after] = [(port + 2) % PORTS, (port + 1) % PORTS];
        let two_back = builder.and(first[after], !asks[after]);
        let one_back = builder.or(first[before], two_back);
        let passed_on = builder.and(one_back, !asks[before]);
        let is_due = builder.or(first[port], passed_on);
        builder.and(is_due, asks[port])
    });
    let any = grants.into_iter().reduce(|a, b| builder.or(a, b)).unwrap();
    let is_taken = builder.and(any, moves);
    for port in 0..PORTS {
        let next = builder.mux(is_taken, grants[(port + 2) % PORTS], first[port]);
        builder.set_next(first[port], next);
    }
    grants
}

fn matrix(builder: &mut MachineBuilder, asks: [Wire; PORTS], moves: Wire) -> [Wire; PORTS] {
    let pairs = [(0, 1), (0, 2), (1, 2)];
    let behind = pairs.map(|(a, b)| builder.latch(format!("behind{a}{b}"), Some(false)));
    let mut grants = asks;
    for ((a, b), behind) in pairs.into_iter().zip(behind) {
        for (port, rival, yields) in [(a, b, behind), (b, a, !behind)] {
            let is_beaten = builder.and(asks[rival], yields);
            grants[port] = builder.and(grants[port], !is_beaten);
        }
    }
    for ((a, b), behind) in pairs.into_iter().zip(behind) {
        let stays = builder.and(behind, !grants[b]);
        let moved = builder.or(stays, grants[a]);
        let next = builder.mux(moves, moved, behind);
        builder.set_next(behind, next);
    }
    grants
}

/// An ASCII AIGER file as rows of numbers, and its symbols.
#[derive(Clone)]
struct Netlist {
    rows: Vec<Vec<usize>>,
    symbols: String,
}

impl Netlist {
    /// Only `ack` keeps its name, as nothing else could tell its role where a fault ignores it.
    fn new(policy: Policy, has_ack: bool, rng: &mut fastrand::Rng) -> Self {
        let text = circuit(|builder| {
            let asks = [0, 1, 2].map(|port| builder.input(format!("req[{port}]")));
            let moves = if has_ack { builder.input("ack") } else { Wire::TRUE };
            for (port, wire) in policy(builder, asks, moves).into_iter().enumerate() {
                builder.output(format!("gnt[{port}]"), wire);
            }
        });
        Self::scrambled(&text, rng)
    }

    fn scrambled(text: &str, rng: &mut fastrand::Rng) -> Self {
        let [request, grant] = ["x", "y"].map(|side| format!(" z{side}{}q[", rng.lowercase()));
        let text = text.replace(" req[", &request).replace(" gnt[", &grant);
        let (rows, symbols): (Vec<_>, Vec<_>) =
            text[4..].lines().partition(|line| line.starts_with(|c: char| c.is_ascii_digit()));
        let numbers = |line: &str| line.split(' ').map(|word| word.parse().unwrap()).collect();
        Self { rows: rows.into_iter().map(numbers).collect(), symbols: symbols.join("\n") }
    }

    fn text(&self) -> String {
        let rows = self.rows.iter().map(|row| row.iter().join(" ")).join("\n");
        format!("aag {rows}\n{}\n", self.symbols)
    }

    /// The rows of the inputs, latches, outputs and gates.
    fn sections(&self) -> [&[Vec<usize>]; 4] {
        let mut rest = &self.rows[1..];
        [1, 2, 3, 4].map(|column| rest.split_off(..self.rows[0][column]).unwrap())
    }

    /// Negates or cuts one input of one gate.
    fn broken(&self, rng: &mut fastrand::Rng) -> Self {
        let (mut mutant, gates) = (self.clone(), self.sections()[3].len());
        let operand = &mut mutant.rows[self.rows.len() - 1 - rng.usize(..gates)][rng.usize(1..3)];
        *operand = [*operand ^ 1, 0, 1][rng.usize(..3)];
        mutant
    }

    /// The next state, and the ports that ask and are served, as bits.
    fn step(&self, state: usize, input: usize) -> (usize, usize) {
        let [inputs, latches, outputs, gates] = self.sections();
        let mut values = vec![false; self.rows[0][0] + 1];
        for (rows, bits) in [(inputs, input), (latches, state)] {
            rows.iter().enumerate().for_each(|(at, row)| values[row[0] / 2] = bits >> at & 1 == 1);
        }
        let value = |values: &[bool], literal: usize| values[literal / 2] != (literal % 2 == 1);
        for gate in gates {
            values[gate[0] / 2] = value(&values, gate[1]) && value(&values, gate[2]);
        }
        let bits = |rows: &[Vec<usize>], column: usize| {
            rows.iter()
                .positions(|row| value(&values, row[column]))
                .map(|at| 1 << at)
                .sum::<usize>()
        };
        let is_taken = inputs.len() == PORTS || input >> PORTS == 1;
        (bits(latches, 1), if is_taken { bits(outputs, 0) & input } else { 0 })
    }

    fn reached(&self, from: usize, allows: impl Fn(usize, usize) -> bool) -> BTreeSet<usize> {
        let (mut seen, mut open) = (BTreeSet::from([from]), vec![from]);
        while let Some(state) = open.pop() {
            let steps = (0..1 << self.rows[0][1]).map(|input| (input, self.step(state, input)));
            let allowed = steps.filter(|&(input, (_, served))| allows(input, served));
            open.extend(allowed.map(|step| step.1.0).filter(|&next| seen.insert(next)));
        }
        seen
    }

    /// Whether some cycle serves others while one port asks in vain.
    fn starves(&self) -> bool {
        let is_set = |latch: &Vec<usize>| latch.get(2) == Some(&1);
        let start = self.sections()[1].iter().positions(is_set).map(|at| 1 << at).sum();
        let places = self.reached(start, |_, _| true).into_iter().cartesian_product(0..PORTS);
        places.cartesian_product(0..1 << self.rows[0][1]).any(|((state, port), input)| {
            let waits = |input: usize, served: usize| (input & !served) >> port & 1 == 1;
            let (next, served) = self.step(state, input);
            served != 0 && waits(input, served) && self.reached(next, waits).contains(&state)
        })
    }
}

/// Returns how many of the mutants starve.
fn hold_mutants_to_a_strict_check(fair: &Netlist, rng: &mut fastrand::Rng) -> usize {
    let desk = Desk::new();
    let verdict = |netlist: &Netlist| {
        desk.write("m.aag", netlist.text());
        let command = "fair m.aag --max-overtaken finite --strict";
        desk.command(command).output().unwrap().status.code()
    };
    assert!(!fair.starves());
    assert_eq!(verdict(fair), Some(0), "{}", fair.text());
    let starving = (0..150).map(|_| fair.broken(rng)).filter(Netlist::starves).collect_vec();
    for mutant in &starving {
        assert!(matches!(verdict(mutant), Some(1..=3)), "{}", mutant.text());
    }
    starving.len()
}

#[test]
fn no_mutant_that_starves_passes_a_strict_check() {
    let (mut rng, mut starving) = (fastrand::Rng::with_seed(21), 0);
    for (policy, has_ack) in
        [round_robin as Policy, matrix].into_iter().cartesian_product([false, true])
    {
        let fair = Netlist::new(policy, has_ack, &mut rng);
        starving += hold_mutants_to_a_strict_check(&fair, &mut rng);
    }
    assert!(starving >= 70, "only {starving} mutants starve");
}

#[test]
#[ignore = "needs Yosys"]
fn no_mutant_of_an_example_that_starves_passes_a_strict_check() {
    let (desk, mut rng, mut starving) = (Desk::new(), fastrand::Rng::with_seed(21), 0);
    for (example, reset) in [("round_robin", "rst_n=0"), ("matrix", "rst"), ("time_slot", "rst")] {
        let model = format!("models/verilog/{example}.v -P N={PORTS} --reset {reset}");
        desk.run(&format!("convert {model} -o fair.aag")).exits(0);
        let fair = Netlist::scrambled(&desk.read("fair.aag"), &mut rng);
        starving += hold_mutants_to_a_strict_check(&fair, &mut rng);
    }
    assert!(starving >= 40, "only {starving} mutants starve");
}
