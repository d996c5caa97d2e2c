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
    guesses: Vec<Lit>,
    search: Ic3,
    is_upset: Lit,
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
        let guesses =
            Fitting { circuit: &mut circuit, sightings, meter }.guesses(queues, &gates)?;
        if guesses.is_empty() {
            return Ok(None);
        }
        let (mut stepped, leaves) = (circuit.clone(), circuit.state().into_iter());
        let later = stepped.aig.embed(&circuit.aig, leaves.zip(circuit.next_state()), &guesses);
        let is_upset = !stepped.aig.all(later);
        // The guesses hold in the start state, since that is sighted.
        let known =
            known.iter().cloned().chain(guesses.iter().map(|&own| upset(own))).collect_vec();
        Ok(Some(Self { circuit, guesses, search: Ic3::new(stepped, &known), is_upset }))
    }

    pub fn weigh(&mut self, meter: &Meter) -> Work<Weighed> {
        Ok(match self.search.reach(self.is_upset, meter)? {
            Outcome::Reached(inputs) => Weighed::Refuted(inputs),
            Outcome::Unreachable(cubes) => {
                let upsets = self.guesses.iter().map(|&own| upset(own));
                Weighed::Proved(self.circuit.clone().into(), upsets.chain(cubes).collect())
            }
        })
    }
}

/// The constant keeps the gate in a solver's focus.
fn upset(guess: Lit) -> Cube {
    vec![Lit::TRUE, !guess]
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
