//! Latch correspondence (van Eijk): latches that are always equal, opposite or constant.
//!
//! Latches begin in one class if the samples do not tell them apart. Classes are split until one
//! step from any state that respects them respects them again. By induction they then hold in every
//! reachable state, so merging changes no run.

use super::Invariant;
use super::samples::Samples;
use crate::budget::{Meter, Work};
use crate::logic::{Aig, Bits, Lit, Sat, lanes_of_all_densities};
use crate::model::Circuit;
use crate::tuning::safety::{
    MOST_SWEEPING_TICKS, SIMULATIONS_PER_CORRESPONDENCE, SWEEPING_TICKS_PER_GATE,
    TICKS_PER_CORRESPONDENCE,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// A deterministic circuit with equal latches merged and idle ones dropped. It has the same traces.
pub(crate) fn reduce(circuit: &Circuit, meter: &Meter) -> Work<Circuit> {
    let (_, merged) = Classes::of(circuit, &Samples::of(circuit, meter)?, meter)?;
    Ok(Circuit { outputs: merged.outputs.clone(), ..merged.slice(&merged.output_bits).0 })
}

/// A latch has *moved* if it differs from its initial value. Those of a class move together.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Classes {
    /// For each latch, the first latch of its class, or `None` if it never moves.
    pub leaders: Vec<Option<usize>>,
    initial: Bits,
}

impl Classes {
    /// Also the merged circuit, with a latch for each class that says whether it has moved.
    pub fn of(circuit: &Circuit, samples: &Samples, meter: &Meter) -> Work<(Self, Circuit)> {
        let initial = circuit.only_start().expect("a safety problem has one start state");
        let moves = samples.histories.iter().map(|history| {
            history.iter().map(|lanes| lanes ^ history[0]).skip_while(|&l| l == 0).collect_vec()
        });
        let mut classes = Self { leaders: vec![None; initial.len()], initial }.split(moves, vec![]);
        let mut rng = fastrand::Rng::with_seed(0);
        let gates = circuit.aig.node_count() as u64;
        let mut effort = (SWEEPING_TICKS_PER_GATE * gates).min(MOST_SWEEPING_TICKS);
        loop {
            meter.spend(3 * circuit.aig.node_count())?;
            let (mut merged, mut moved) = classes.merged_with_moves(circuit);
            let mut finer = classes.clone();
            for _ in 0..SIMULATIONS_PER_CORRESPONDENCE {
                meter.spend(merged.aig.node_count())?;
                let mut nodes = vec![0; merged.aig.node_count()];
                for leaf in merged.input_bits.iter().chain(&merged.state()) {
                    nodes[leaf.node()] = lanes_of_all_densities(&mut rng);
                }
                merged.aig.simulate(&mut nodes);
                let allowed = merged.allowed.lanes(&nodes);
                finer = finer.split(moved.iter().map(|lit| lit.lanes(&nodes) & allowed), 0);
            }
            let is_silent = merged.output_bits.iter().all(|&output| output == Lit::FALSE);
            if finer == classes && !(is_silent && classes.is_kept_by(&moved)) {
                moved =
                    merged.aig.sweep(&[&moved[..], &merged.output_bits].concat(), effort, meter)?;
                effort /= 2;
                merged.output_bits = moved.split_off(circuit.latches.len());
            }
            if finer == classes && !classes.is_kept_by(&moved) {
                let by_proof = |meter: &Meter| classes.split_by_sat(&mut merged, &moved, meter);
                let by_shape = || classes.split(moved.iter().copied(), Lit::FALSE);
                finer = meter.attempt(TICKS_PER_CORRESPONDENCE, by_proof)?.unwrap_or_else(by_shape);
            }
            if finer == classes {
                merged.set_next(0, &classes.of_leaders(&moved));
                return Ok((classes, merged));
            }
            classes = finer;
        }
    }

    /// The merged circuit's state, given the original's.
    pub fn merged_state(&self, state: &[Lit]) -> Vec<Lit> {
        self.of_leaders(&self.relative(state))
    }

    /// The condition that `state` respects the classes.
    pub fn respected_by(&self, aig: &mut Aig, state: &[Lit]) -> Lit {
        let moved = self.relative(state);
        aig.equal(&moved, &self.leaders.iter().map(|&leader| led(leader, &moved)).collect_vec())
    }

    /// An invariant of the original circuit, from one of the merged circuit.
    pub fn unmerged(self, of_merged: Invariant) -> Invariant {
        Invariant::new(move |aig, state| {
            let respected = self.respected_by(aig, state);
            let rest = of_merged.holds_in(aig, &self.merged_state(state));
            aig.and(respected, rest)
        })
    }

    /// Turns values into moves, and moves into values.
    fn relative(&self, lits: &[Lit]) -> Vec<Lit> {
        lits.iter().zip(&self.initial).map(|(lit, &high)| lit.negated_if(high)).collect()
    }

    fn of_leaders(&self, lits: &[Lit]) -> Vec<Lit> {
        (0..lits.len()).filter(|&at| self.leaders[at] == Some(at)).map(|at| lits[at]).collect()
    }

    /// The merged circuit, and for every original latch whether it has moved after a step of that.
    fn merged_with_moves(&self, circuit: &Circuit) -> (Circuit, Vec<Lit>) {
        let mut merged = Circuit::new(circuit.inputs.clone(), circuit.outputs.clone());
        let mut moved_now: Vec<Lit> = Vec::new();
        for (index, &leader) in self.leaders.iter().enumerate() {
            moved_now.push(match leader {
                None => Lit::FALSE,
                Some(leader) if leader < index => moved_now[leader],
                Some(_) => merged.add_latch(&circuit.latches[index].name, Some(false)),
            });
        }
        let step =
            circuit.step(&mut merged.aig, &self.relative(&moved_now), &merged.input_bits, &[]);
        let moved = self.relative(&step.next);
        merged.output_bits = step.output;
        merged.allowed = step.allowed;
        (merged, moved)
    }

    /// Keeps latches together only if they have the same key. The constant's key is `zero`.
    fn split<K: Eq + Hash>(&self, keys: impl Iterator<Item = K>, zero: K) -> Self {
        let mut first: FxHashMap<(Option<usize>, K), Option<usize>> = FxHashMap::default();
        first.insert((None, zero), None);
        let members = self.leaders.iter().zip(keys).enumerate();
        let leaders = members
            .map(|(index, (&leader, key))| *first.entry((leader, key)).or_insert(Some(index)));
        Self { leaders: leaders.collect(), initial: self.initial.clone() }
    }

    /// Whether the latches of each class have the very same gate as their next move.
    fn is_kept_by(&self, moved: &[Lit]) -> bool {
        self.leaders.iter().zip(moved).all(|(leader, &own)| own == led(*leader, moved))
    }

    fn split_by_sat(&self, merged: &mut Circuit, moved: &[Lit], meter: &Meter) -> Work<Self> {
        let (mut sat, mut finer) = (Sat::new(meter), self.clone());
        sat.require(&merged.aig, merged.allowed);
        for (latch, &own) in moved.iter().enumerate() {
            let differs = merged.aig.xor(own, led(finer.leaders[latch], moved));
            if differs != Lit::FALSE && sat.solve(&merged.aig, &[differs])? {
                let nodes = sat.evaluate(&merged.aig);
                finer = finer.split(moved.iter().map(|lit| lit.lanes(&nodes) & 1), 0);
            }
        }
        Ok(finer)
    }
}

/// The move of a latch that follows `leader`.
fn led(leader: Option<usize>, moved: &[Lit]) -> Lit {
    leader.map_or(Lit::FALSE, |leader| moved[leader])
}
