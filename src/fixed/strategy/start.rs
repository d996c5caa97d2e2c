//! Guesses which start state of the right machine answers each of the left's.

use super::probe::{LANES, transpose};
use crate::budget::{Meter, Work};
use crate::fixed::Sampler;
use crate::logic::{Bits, Lit};
use crate::model::{Circuit, Latch, Query, Simulator, broadcast};
use crate::tuning::strategy::{OBSERVED_ROUNDS, SETTLING_STEPS_PER_PROCESS};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// For each latch of the right machine: the left latch that it copies, if any, and whether that
/// value, or else 0, is negated. The miter checks that the result is a start state.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct StartMap(Vec<(Option<usize>, bool)>);

impl StartMap {
    pub fn guess(query: &Query, meter: &Meter) -> Work<Self> {
        let (left, right) = (&query.left.latches, &query.right.latches);
        let some_start = Sampler::new(query.right, meter)
            .start_state()?
            .unwrap_or_else(|| vec![false; right.len()]);
        let is_free = |latch: &Latch| latch.initial.is_none();
        if right.iter().any(is_free)
            && let Some(map) = Self::by_simulation(query, &some_start, meter)?
        {
            return Ok(map);
        }
        let source = |(index, high): (usize, bool)| {
            let twin =
                left.get(index).filter(|twin| twin.name == right[index].name && is_free(twin));
            if twin.is_some() && is_free(&right[index]) {
                (Some(index), false)
            } else {
                (None, high)
            }
        };
        Ok(Self(some_start.into_iter().enumerate().map(source).collect()))
    }

    /// Many machines forget where they began. If these do, then after the same rounds they are in
    /// states that answer each other, and latches with the same history play the same part.
    fn by_simulation(query: &Query, right_start: &Bits, meter: &Meter) -> Work<Option<Self>> {
        let mut sampler = Sampler::new(query.left, meter);
        let Some(left_start) = sampler.start_state()? else { return Ok(None) };
        let settling = SETTLING_STEPS_PER_PROCESS * query.left.inputs.process_count().max(8);
        let mut lanes = || {
            transpose(&(0..LANES).map(|_| sampler.any_letter()).collect_vec().iter().collect_vec())
        };
        // Rounds that repeat one letter need no reordering.
        let rounds =
            (0..settling.div_ceil(query.k) + OBSERVED_ROUNDS).map(|_| lanes()).collect_vec();
        let left = histories(query.left, &left_start, &rounds, query.k, meter)?;
        let right = histories(query.right, right_start, &rounds, query.k, meter)?;
        let mut sources: FxHashMap<Vec<u64>, (Option<usize>, bool)> = FxHashMap::default();
        for (index, history) in left.into_iter().enumerate().rev() {
            sources.insert(history.iter().map(|lanes| !lanes).collect(), (Some(index), true));
            sources.insert(history, (Some(index), false));
        }
        let source = |(latch, history): (&Latch, &Vec<u64>)| {
            latch.initial.map(|high| (None, high)).or_else(|| sources.get(history).copied())
        };
        // A latch that stood still in every lane may look like any other that did.
        let moved =
            |history: &Vec<u64>| history.iter().any(|&lanes| lanes != 0 && lanes != u64::MAX);
        let telling = query
            .right
            .latches
            .iter()
            .zip(&right)
            .all(|(latch, history)| latch.initial.is_some() || moved(history));
        Ok(query
            .right
            .latches
            .iter()
            .zip(&right)
            .map(source)
            .collect::<Option<_>>()
            .filter(|_| telling)
            .map(Self))
    }

    pub fn apply(&self, left: &[bool]) -> Bits {
        self.0
            .iter()
            .map(|&(source, negated)| source.is_some_and(|latch| left[latch]) != negated)
            .collect()
    }

    pub fn literals(&self, left: &[Lit]) -> Vec<Lit> {
        self.0
            .iter()
            .map(|&(source, negated)| {
                source.map_or(Lit::FALSE, |latch| left[latch]).negated_if(negated)
            })
            .collect()
    }
}

/// For each latch, its lanes after each of the last rounds.
fn histories(
    circuit: &Circuit,
    start: &Bits,
    rounds: &[Vec<u64>],
    k: usize,
    meter: &Meter,
) -> Work<Vec<Vec<u64>>> {
    let (mut simulator, mut state) = (Simulator::new(circuit), broadcast(start));
    let mut histories = vec![Vec::new(); state.len()];
    for (round, letter) in rounds.iter().enumerate() {
        meter.spend(k * simulator.ticks_per_step())?;
        state = (0..k).fold(state, |state, _| simulator.step_lanes(&state, letter, &[]).next);
        if round + OBSERVED_ROUNDS >= rounds.len() {
            histories.iter_mut().zip(&state).for_each(|(history, &lanes)| history.push(lanes));
        }
    }
    Ok(histories)
}
