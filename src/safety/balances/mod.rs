//! Invariants that count, such as that a queue has an entry for each request that a master has open.
//!
//! IC3 would need a lemma for every way in which the two sides can differ. So balances are guessed from random
//! runs, and IC3 only shows that no step is the first to upset one. If one is, the guesses learn from its run.

mod fitting;
mod span;

use super::{Cube, Ic3, Outcome, Queue, Sightings};
use crate::budget::{Meter, Work};
use crate::logic::{Bits, Lit};
use crate::model::Circuit;
use fitting::Fitting;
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
        let gates = gates_on_low_inputs(&mut circuit, queues);
        let mut guesses =
            Fitting { circuit: &mut circuit, sightings, meter }.guesses(queues, &gates)?;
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

/// The gates that read no slot of `queues`, as conditions on a state. One may say whose request is being held.
fn gates_on_low_inputs(circuit: &mut Circuit, queues: &[Queue]) -> Vec<Lit> {
    let old = circuit.aig.clone();
    let mut reads_a_slot = vec![false; old.node_count()];
    let slots = queues.iter().flat_map(|queue| queue.slots.concat());
    slots.for_each(|at| reads_a_slot[circuit.latches[at].value.node()] = true);
    let mut gates = Vec::new();
    for (node, operands) in (0..old.node_count()).filter_map(|node| Some((node, old.gate(node)?))) {
        reads_a_slot[node] = operands.iter().any(|own| reads_a_slot[own.node()]);
        gates.extend((!reads_a_slot[node]).then(|| Lit::of_node(node)));
    }
    let inputs = circuit.input_bits.iter().map(|&bit| (bit, Lit::FALSE));
    let leaves = inputs.chain(circuit.state().into_iter().map(|own| (own, own)));
    circuit.aig.embed(&old, leaves, &gates).into_iter().unique().collect()
}
