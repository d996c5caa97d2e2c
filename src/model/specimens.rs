//! Random safety problems that are small enough to list, for testing provers against their graphs.

use super::{Alphabet, Circuit, Simulator};
use crate::budget::{Budget, Meter, Work};
use crate::logic::{Bits, Lit, from_bits, to_bits};
use fastrand::Rng;
use itertools::Itertools;

const INPUTS: usize = 3;

pub(crate) fn meter() -> Meter {
    Meter::new(&Budget::default(), None)
}

/// Runs `job` with so little effort at first that it has to be stopped and taken up again.
pub(crate) fn interrupted<T>(mut job: impl FnMut(&Meter) -> Work<T>) -> T {
    let mut efforts = std::iter::successors(Some(200), |effort| Some(effort + effort / 2)).take(35);
    let meter = meter();
    efforts.find_map(|effort| meter.attempt(effort, &mut job).unwrap()).expect("it ends")
}

/// A condition on a few inputs and latches.
pub(crate) fn condition(circuit: &mut Circuit, rng: &mut Rng) -> Lit {
    let leaves = [circuit.input_bits.clone(), circuit.state()].concat();
    let [a, b, c] = [(); 3].map(|()| leaves[rng.usize(..leaves.len())].is(rng.bool()));
    match rng.usize(..5) {
        0 => a,
        1 => circuit.aig.and(a, b),
        2 => circuit.aig.or(a, b),
        3 => circuit.aig.xor(a, b),
        _ => circuit.aig.mux(a, b, c),
    }
}

/// It has registers that count, shift or do as they please, and constraints that dictate an input or not.
pub(crate) fn specimen(rng: &mut Rng) -> Circuit {
    let inputs = Alphabet::signals((0..INPUTS).map(|at| format!("in[{at}]")));
    let mut circuit = Circuit::new(inputs, Alphabet::anonymous([]));
    for (register, most) in [3, 2, 2, 1].into_iter().enumerate() {
        for bit in 0..rng.usize(1..=most) {
            circuit.add_latch(format!("r{register}[{bit}]"), Some(rng.usize(..4) == 0));
        }
    }
    for register in circuit.registers() {
        let now = register.iter().map(|&at| circuit.latches[at].value).collect_vec();
        let [moves, clears, other] = [(); 3].map(|()| condition(&mut circuit, rng));
        let clears = if rng.bool() { circuit.aig.and(clears, other) } else { Lit::FALSE };
        let is_full = circuit.aig.all(now.iter().copied());
        let moved = match rng.usize(..4) {
            0 => circuit.aig.increment(&now, Lit::TRUE),
            1 => circuit.aig.increment(&now, !is_full),
            2 => [&[other], &now[..]].concat(),
            _ => now.iter().map(|_| condition(&mut circuit, rng)).collect(),
        };
        for (bit, &at) in register.iter().enumerate() {
            let next = circuit.aig.mux(moves, moved[bit], now[bit]);
            circuit.latches[at].next = circuit.aig.and(next, !clears);
        }
    }
    for _ in 0..rng.usize(..4) {
        let input = circuit.input_bits[rng.usize(..INPUTS)].is(rng.bool());
        let premise = condition(&mut circuit, rng);
        circuit.constrain_if(premise, input);
    }
    circuit
}

/// An allowed step between states, which are numbered by their bits.
pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
    /// The values of the watched conditions.
    pub shows: Bits,
}

/// Those from all reachable states.
pub(crate) fn edges(circuit: &Circuit, watched: &[Lit]) -> Vec<Edge> {
    let circuit = &Circuit { output_bits: watched.to_vec(), ..circuit.clone() };
    let (mut simulator, mut edges) = (Simulator::new(circuit), Vec::new());
    let (mut states, mut done) = (vec![from_bits(&circuit.only_start().unwrap())], 0);
    while let Some(&from) = states.get(done) {
        let state = to_bits(from, circuit.latches.len());
        let width = circuit.input_bits.len();
        let steps = (0..1 << width).map(|own| simulator.step(&state, &to_bits(own, width), &[]));
        for step in steps.filter(|step| step.allowed) {
            let to = from_bits(&step.next);
            states.extend((!states.contains(&to)).then_some(to));
            edges.push(Edge { from, to, shows: step.output });
        }
        done += 1;
    }
    edges
}

/// The values of the `watched` conditions in each step of a run, which has to be allowed.
pub(crate) fn replayed(circuit: &Circuit, watched: &[Lit], inputs: &[Bits]) -> Vec<Bits> {
    let circuit = &Circuit { output_bits: watched.to_vec(), ..circuit.clone() };
    let (mut simulator, mut state) = (Simulator::new(circuit), circuit.only_start().unwrap());
    let shown = |input: &Bits| {
        let step = simulator.step(&state, input, &[]);
        assert!(step.allowed);
        state = step.next;
        step.output
    };
    inputs.iter().map(shown).collect()
}
