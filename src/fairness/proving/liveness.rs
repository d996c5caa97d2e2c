//! Proves that no trace stays in a stretch for ever while it meets some goals again and again.
//!
//! If one did, then one would go round a cycle. What cannot change on that cycle may be held still, and so
//! the proof goes from the outermost loop of the design inwards:
//!
//! - A latch that cannot rise there, or cannot fall, is still. A [`Window`] finds those, so a counter goes bit
//!   by bit, and that is often all that it takes.
//! - A register is still if there is no cycle on which it changes, as with a pointer that has to reach the
//!   waiting port. [`Traps`] show that, and in the end that there is no cycle that meets the goals.

use super::reachable::Reachable;
use super::registers::Registers;
use super::traps::{Cycle, Traps};
use super::window::Window;
use crate::budget::{Meter, Work};
use crate::logic::Lit;
use crate::model::Circuit;
use crate::tuning::fairness::{FIRST_EFFORT, REGISTERS_AT_A_TIME};
use itertools::Itertools;
use std::cmp::Reverse;

/// Its work can be stopped and taken up again.
pub(super) struct Liveness {
    /// The base, which allows only the steps of the stretch in which the latches in `held` are still.
    circuit: Circuit,
    held: Vec<usize>,
    /// What it allowed before any was.
    unheld: Lit,
    /// What holds in every step of the cycle, and what holds in some step of it.
    stretch: Lit,
    goals: Vec<Lit>,
    window: Option<Window>,
    /// Once the window sees no further still latch. The last is for the goals, and has no register.
    searches: Vec<(Vec<usize>, Traps)>,
    effort: u64,
}

impl Liveness {
    /// `circuit` is the base, with the gates of `stretch` and `goals`.
    pub fn new(mut circuit: Circuit, stretch: Lit, goals: Vec<Lit>) -> Self {
        circuit.constrain(stretch);
        let (unheld, effort) = (circuit.allowed, FIRST_EFFORT);
        Self {
            circuit,
            held: Vec::new(),
            unheld,
            stretch,
            goals,
            window: None,
            searches: Vec::new(),
            effort,
        }
    }

    pub fn decide(&mut self, reachable: &mut Reachable, meter: &Meter) -> Work<Cycle> {
        loop {
            if self.searches.is_empty() {
                let window = self.window.get_or_insert_with(|| {
                    Window::new(
                        &self.circuit,
                        self.stretch,
                        &self.goals,
                        &reachable.unreachable,
                        &self.held,
                        meter,
                    )
                });
                if window.rules_the_cycle_out(meter)? {
                    return Ok(Cycle::None);
                }
                if !reachable.is_surveyed {
                    reachable.survey(meter)?;
                    self.window = None;
                    continue;
                } else if window.rules_each_case_out(meter)? {
                    return Ok(Cycle::None);
                }
                let (still, closed) = (window.still_latches(), window.closed_cases().to_vec());
                self.hold_still(&still);
                self.searches = self.new_searches(&closed, reachable, meter)?;
                self.window = None;
            }
            if let Some(cycle) = self.take_turns(reachable, meter)? {
                return Ok(cycle);
            }
        }
    }

    fn take_turns(&mut self, reachable: &mut Reachable, meter: &Meter) -> Work<Option<Cycle>> {
        for at in (0..self.searches.len()).rev() {
            let (register, traps) = &mut self.searches[at];
            match meter.attempt(self.effort, |meter| traps.search(reachable, meter))? {
                Some(cycle) if register.is_empty() => return Ok(Some(cycle)),
                Some(Cycle::None) => {
                    let register = std::mem::take(register);
                    self.hold_still(&register);
                    self.searches.clear();
                    return Ok(None);
                }
                Some(Cycle::Reached { .. }) => _ = self.searches.remove(at),
                None => {}
            }
        }
        self.effort += self.effort / 2;
        Ok(None)
    }

    fn changes(&mut self, latches: &[usize]) -> Lit {
        let Circuit { aig, latches: all, .. } = &mut self.circuit;
        let each = latches.iter().map(|&at| aig.xor(all[at].value, all[at].next)).collect_vec();
        aig.any(each)
    }

    fn hold_still(&mut self, latches: &[usize]) {
        for &latch in latches {
            if !self.held.contains(&latch) {
                let changes = self.changes(&[latch]);
                self.circuit.constrain(!changes);
                self.held.push(latch);
            }
        }
    }

    /// The register that is most worth holding still is one that is seen to change often within the stretch,
    /// and never to come round.
    fn new_searches(
        &mut self,
        closed: &[Vec<(usize, bool)>],
        reachable: &mut Reachable,
        meter: &Meter,
    ) -> Work<Vec<(Vec<usize>, Traps)>> {
        let changes = reachable.sightings.changes_under(&self.circuit, meter)?;
        let count = |register: &Vec<usize>| register.iter().map(|&at| changes[at].0).sum::<u32>();
        let registers = Registers::of(&self.circuit, &self.held).0.into_iter();
        let likely = registers
            .filter(|own| own.len() > 1 && count(own) > 0 && own.iter().all(|&at| !changes[at].1));
        let mut searches = Vec::new();
        for register in
            likely.sorted_by_key(|own| Reverse(count(own))).take(REGISTERS_AT_A_TIME).rev()
        {
            let goal = self.changes(&register);
            searches.push((
                register,
                Traps::new(self.circuit.clone(), self.unheld, &[goal], &self.held, closed),
            ));
        }
        searches.insert(
            0,
            (
                Vec::new(),
                Traps::new(self.circuit.clone(), self.unheld, &self.goals, &self.held, closed),
            ),
        );
        Ok(searches)
    }
}
