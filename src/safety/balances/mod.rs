//! Invariants that count, such as that a queue has an entry for each request that a master has open.
//!
//! IC3 would need a lemma for every way in which the two sides can differ. So balances are guessed from random
//! runs, and IC3 only shows that no step is the first to upset one. If one is, the guesses learn from its run.

mod sums;
mod tallies;

use super::{Cube, Ic3, Outcome, Queue, Sightings};
use crate::budget::{Meter, Work};
use crate::logic::{Bits, Lit};
use crate::model::Circuit;
use crate::tuning::balances::TICKS_FOR_TALLIES;
use itertools::Itertools;

/// Its work can be stopped and taken up again.
pub(crate) struct Balances {
    /// The safety problem, with the gates of the guesses.
    circuit: Circuit,
    /// Those for which it is yet to be shown that no step is the first to upset them.
    open: Vec<Lit>,
    /// What no run meets until it upsets a guess. The caller knows the first so many.
    excluded: Vec<Cube>,
    known: usize,
    /// For the last of the open ones, with the condition that a step upsets it.
    search: Option<(Ic3, Lit)>,
}

pub(crate) enum Weighed {
    /// The problem with further gates, and conjunctions that hold in no reachable state of it.
    Proved(Box<Circuit>, Vec<Cube>),
    /// The inputs of a run on which a guess is wrong.
    Refuted(Vec<Bits>),
}

impl Balances {
    /// `None` if there is no guess. The `known` cubes are unreachable.
    pub fn guess(
        problem: &Circuit,
        (queues, sightings): (&[Queue], &Sightings),
        known: &[Cube],
        meter: &Meter,
    ) -> Work<Option<Self>> {
        let mut circuit = problem.clone();
        let mut guesses = guesses(&mut circuit, queues, sightings, meter)?;
        // The simple ones are proved first, for their lemmas.
        guesses.sort_by_cached_key(|&own| {
            std::cmp::Reverse(circuit.aig.cone([own]).into_iter().filter(|&is_in| is_in).count())
        });
        if guesses.is_empty() {
            return Ok(None);
        }
        // The guesses hold in the start state, since that is sighted. The constant keeps a gate in a solver's focus.
        let upsets = guesses.iter().map(|&guess| vec![Lit::TRUE, !guess]);
        let excluded = known.iter().cloned().chain(upsets).collect();
        Ok(Some(Self { circuit, open: guesses, excluded, known: known.len(), search: None }))
    }

    pub fn weigh(&mut self, meter: &Meter) -> Work<Weighed> {
        while let Some(&guess) = self.open.last() {
            let (search, is_upset) = self.search.get_or_insert_with(|| {
                let (old, mut stepped) = (&self.circuit, self.circuit.clone());
                meter.charge(4 * old.aig.node_count());
                let leaves = old.state().into_iter().zip(old.next_state());
                let is_upset = !stepped.aig.embed(&old.aig, leaves, &[guess])[0];
                (Ic3::new(stepped, &self.excluded), is_upset)
            });
            match search.reach(*is_upset, meter)? {
                Outcome::Reached(inputs) => return Ok(Weighed::Refuted(inputs)),
                Outcome::Unreachable(cubes) => self.excluded.extend(cubes),
            }
            self.open.pop();
            self.search = None;
        }
        Ok(Weighed::Proved(self.circuit.clone().into(), self.excluded[self.known..].to_vec()))
    }
}

/// A condition on a state, with the lanes in which it holds at each time.
struct Watched {
    condition: Lit,
    lanes: Vec<u64>,
}

impl Watched {
    fn varies(&self) -> bool {
        self.lanes.iter().any(|&lanes| lanes != self.lanes[0])
    }
}

fn watched(
    circuit: &Circuit,
    conditions: &[Lit],
    sightings: &Sightings,
    meter: &Meter,
) -> Work<Vec<Watched>> {
    let all = conditions.iter().zip(sightings.lanes_of(circuit, conditions, meter)?);
    Ok(all.map(|(&condition, lanes)| Watched { condition, lanes }).collect())
}

/// Conditions that hold in every sighted state. `circuit` gains their gates.
fn guesses(
    circuit: &mut Circuit,
    queues: &[Queue],
    sightings: &Sightings,
    meter: &Meter,
) -> Work<Vec<Lit>> {
    let slots = queues.iter().flat_map(|queue| queue.slots.concat()).collect_vec();
    let state = circuit.state().into_iter().enumerate();
    let latches = state.filter(|own| !slots.contains(&own.0)).map(|own| own.1).collect_vec();
    let mut latches = watched(circuit, &latches, sightings, meter)?;
    latches.retain(Watched::varies);
    let mut guesses = sums::steady_sums(&latches, sightings.taken(), &mut circuit.aig, meter)?;
    // What is explained by then stays.
    meter.attempt(TICKS_FOR_TALLIES, |meter| {
        for queue in queues {
            let (tallies, is_short) = tallies::of(queue, circuit, sightings, meter)?;
            guesses.push(is_short);
            for tally in tallies {
                guesses.extend(tally.guess(&latches, &mut circuit.aig, meter)?);
            }
        }
        Ok(())
    })?;
    let all = watched(circuit, &guesses, sightings, meter)?.into_iter();
    let all = all
        .filter(|own| own.condition != Lit::TRUE && own.lanes.iter().all(|&own| own == u64::MAX));
    Ok(all.map(|own| own.condition).collect())
}
