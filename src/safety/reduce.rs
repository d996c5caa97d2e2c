//! Merges latches that are always equal, opposite or constant, and drops those that do not matter.
//!
//! All latches start in one class with the constant, as far as their initial values go. Classes are
//! split until one step from any state that respects them respects them again. By induction they
//! then hold in every reachable state, so merging changes no run.

use crate::budget::{Meter, Work};
use crate::logic::{Lit, Sat};
use crate::model::Circuit;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// The effort for one proof that next-state functions agree, after which they count as different.
const TICKS_PER_PROOF: u64 = 20_000_000;

const SIMULATIONS: usize = 4;

/// For each latch, the first latch of its class, or `None` if it keeps its initial value.
type Leaders = Vec<Option<usize>>;

/// A circuit with the same inputs, which allows the same words and writes the same on them.
pub(crate) fn reduce(circuit: &Circuit, meter: &Meter) -> Work<Circuit> {
    Ok(without_dead_latches(merge(circuit, &classes(circuit, meter)?).0))
}

pub(super) fn classes(circuit: &Circuit, meter: &Meter) -> Work<Leaders> {
    let mut rng = fastrand::Rng::with_seed(0);
    let mut leaders: Leaders = vec![None; circuit.latches.len()];
    loop {
        meter.spend(3 * circuit.aig.node_count())?;
        let (mut merged, moved) = merge(circuit, &leaders);
        let mut finer = leaders.clone();
        for _ in 0..SIMULATIONS {
            meter.spend(merged.aig.node_count())?;
            let mut nodes = vec![0; merged.aig.node_count()];
            for leaf in merged.input_bits.iter().chain(&merged.state()) {
                nodes[leaf.node()] = lanes_of_all_densities(&mut rng);
            }
            merged.aig.simulate(&mut nodes);
            let allowed = merged.allowed.lanes(&nodes);
            finer = split(&finer, moved.iter().map(|lit| lit.lanes(&nodes) & allowed), 0);
        }
        if finer == leaders {
            let by_proof = |meter: &Meter| split_by_sat(&mut merged, &leaders, &moved, meter);
            let by_shape = || split(&leaders, moved.iter().copied(), Lit::FALSE);
            finer = meter.attempt(TICKS_PER_PROOF, by_proof)?.unwrap_or_else(by_shape);
        }
        if finer == leaders {
            return Ok(leaders);
        }
        leaders = finer;
    }
}

/// A round is full of long disjunctions, which fair coins would always make true.
fn lanes_of_all_densities(rng: &mut fastrand::Rng) -> u64 {
    // Each byte of lanes is high about half as often as the byte before it.
    let thinning =
        (0..8).fold(u64::MAX, |lanes, byte| lanes & (rng.u64(..) | !(u64::MAX << (8 * byte))));
    // Two lanes of each byte are as rarely low.
    thinning ^ 0x0303_0303_0303_0303
}

/// The circuit with one latch for each class. And for every original latch, whether its next value
/// differs from its initial one.
pub(super) fn merge(circuit: &Circuit, leaders: &Leaders) -> (Circuit, Vec<Lit>) {
    let mut merged = Circuit::new(circuit.inputs.clone(), circuit.outputs.clone());
    let initial = |index: usize| circuit.latches[index].initial == Some(true);
    let mut moved_now: Vec<Lit> = Vec::new();
    for (index, &leader) in leaders.iter().enumerate() {
        moved_now.push(match leader {
            None => Lit::FALSE,
            Some(leader) if leader < index => moved_now[leader],
            Some(_) => merged.add_latch("", Some(false)),
        });
    }
    let relative = |lits: Vec<Lit>| {
        lits.into_iter().zip(0..).map(|(lit, i)| lit.negated_if(initial(i))).collect_vec()
    };
    let step = circuit.step(&mut merged.aig, &relative(moved_now), &merged.input_bits, &[]);
    let moved = relative(step.next);
    let kept = (0..leaders.len()).filter(|&index| leaders[index] == Some(index));
    merged.set_next(0, &kept.map(|index| moved[index]).collect_vec());
    merged.output_bits = step.output;
    merged.allowed = step.allowed;
    (merged, moved)
}

/// Keeps latches together only if they have the same key. The constant's key is `zero`.
fn split<K: Eq + Hash>(leaders: &Leaders, keys: impl Iterator<Item = K>, zero: K) -> Leaders {
    let mut first: FxHashMap<(Option<usize>, K), Option<usize>> = FxHashMap::default();
    first.insert((None, zero), None);
    let members = leaders.iter().zip(keys).enumerate();
    members
        .map(|(index, (&leader, key))| *first.entry((leader, key)).or_insert(Some(index)))
        .collect()
}

fn split_by_sat(
    merged: &mut Circuit,
    leaders: &Leaders,
    moved: &[Lit],
    meter: &Meter,
) -> Work<Leaders> {
    let (mut sat, mut finer) = (Sat::new(meter), leaders.clone());
    for (latch, &own) in moved.iter().enumerate() {
        let differs = merged.aig.xor(own, finer[latch].map_or(Lit::FALSE, |leader| moved[leader]));
        if differs != Lit::FALSE {
            sat.watch(&merged.aig, moved);
            if sat.solve(&merged.aig, &[merged.allowed, differs])? {
                finer = split(&finer, sat.values(moved).into_iter(), false);
            }
        }
    }
    Ok(finer)
}

fn without_dead_latches(circuit: Circuit) -> Circuit {
    Circuit { outputs: circuit.outputs.clone(), ..circuit.slice(&circuit.output_bits).0 }
}
