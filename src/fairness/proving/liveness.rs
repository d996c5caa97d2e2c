//! Proves that no trace stays in a stretch for ever while it meets some goals again and again.
//!
//! If one did, then one would go round a cycle. So it is enough to bound the rounds of a stretch, each of
//! which meets all goals: that is k-liveness (Claessen and Sörensson). A counter makes that bound huge.
//! But what cannot change on the cycle may be held still in the stretch, and so a counter goes bit by bit:
//!
//! - A latch that cannot rise there, or cannot fall, is still. A [`Window`] finds those.
//! - A register is still if the rounds in which it changes are bounded too, as with a pointer that has to
//!   reach the waiting port.

use super::Prover;
use super::bounds::tally;
use super::window::Window;
use crate::answer::Figure;
use crate::budget::{Meter, Work};
use crate::fairness::Findings;
use crate::logic::Lit;
use crate::model::Circuit;
use crate::names::bus_of;
use crate::safety::{Ic3, Outcome};
use crate::tuning::fairness::{LONGEST_TALLY, WIDEST_POINTER};
use itertools::Itertools;

pub(super) struct Liveness {
    /// The base, with the gates of what follows.
    circuit: Circuit,
    /// What holds in every step of the cycle, and what holds in some step of it.
    stretch: Lit,
    goals: Vec<Lit>,
    /// The positions of the latches that may change there.
    moving: Vec<usize>,
    window: Option<Window>,
    /// The searches under this stretch, once no further latch is seen to be still. The first has no register.
    searches: Option<Vec<(Vec<usize>, Option<Rounds>)>>,
}

impl Liveness {
    pub fn new(circuit: Circuit, stretch: Lit, goals: Vec<Lit>) -> Self {
        Self {
            moving: (0..circuit.latches.len()).collect(),
            circuit,
            stretch,
            goals,
            window: None,
            searches: None,
        }
    }

    /// That the wait of `port` ends, or that the overtaking does.
    pub fn of_a_wait(prover: &Prover, port: usize, figure: Figure) -> Self {
        let mut circuit = prover.base.clone();
        let waits = circuit.aig.and(prover.asks(port), !prover.grants()[port]);
        let gains =
            (figure != Figure::Wait).then(|| circuit.aig.any(prover.grants().iter().copied()));
        Self::new(circuit, waits, prover.promises().iter().copied().chain(gains).collect())
    }

    /// Whether it has a proof. `None` if more effort may yet find one.
    pub fn prove(
        &mut self,
        prover: &mut Prover,
        known: &mut Findings,
        effort: u64,
        meter: &Meter,
    ) -> Work<Option<bool>> {
        'stretches: loop {
            if self.searches.is_none() {
                if self.hold_monotone_latches_still(prover, meter)? {
                    return Ok(Some(true));
                }
                self.searches = Some(self.registers().map(|register| (register, None)).collect());
            }
            let mut searches = self.searches.take().unwrap_or_default();
            let share = effort / (2 * searches.len()).max(1) as u64;
            let mut outcome = Ok(None);
            for (register, rounds) in &mut searches {
                let ticks = if register.is_empty() { effort / 3 } else { share };
                outcome = meter.attempt(ticks, |meter| {
                    let rounds = rounds.get_or_insert_with(|| self.rounds(register, prover, meter));
                    rounds.are_bounded(prover, known, meter)
                });
                match outcome {
                    Ok(Some(true)) if !register.is_empty() => {
                        register.iter().for_each(|&latch| self.hold_still(latch));
                        continue 'stretches;
                    }
                    Ok(Some(is_proved)) if register.is_empty() && is_proved => {
                        return Ok(Some(true));
                    }
                    Err(_) => break,
                    _ => {}
                }
            }
            let is_spent = searches.iter().all(|own| own.1.as_ref().is_some_and(Rounds::is_spent));
            self.searches = Some(searches);
            return outcome.map(|_| is_spent.then_some(false));
        }
    }

    /// No register, and then those that may be pointers, the narrowest first.
    fn registers(&self) -> impl Iterator<Item = Vec<usize>> + use<> {
        let by_name = self.moving.iter().copied().into_group_map_by(|&at| {
            match &self.circuit.latches[at].name[..] {
                "" => Err(at),
                name => Ok(bus_of(name)),
            }
        });
        let narrow = by_name.into_values().filter(|register| register.len() <= WIDEST_POINTER);
        [Vec::new()]
            .into_iter()
            .chain(narrow.sorted_by_key(|register| (register.len(), register[0])))
    }

    fn changes(&mut self, latch: usize) -> Lit {
        let latch = &self.circuit.latches[latch];
        self.circuit.aig.xor(latch.value, latch.next)
    }

    fn hold_still(&mut self, latch: usize) {
        let changes = self.changes(latch);
        self.stretch = self.circuit.aig.and(self.stretch, !changes);
        self.moving.retain(|&other| other != latch);
    }

    /// Returns whether that rules the cycle out.
    fn hold_monotone_latches_still(&mut self, prover: &Prover, meter: &Meter) -> Work<bool> {
        let window = self.window.get_or_insert_with(|| {
            meter.charge(20 * self.circuit.aig.node_count());
            Window::new(&self.circuit, self.stretch, &self.goals, &self.moving, prover)
        });
        if window.rules_the_cycle_out(meter)? {
            return Ok(true);
        }
        let still = self.moving.iter().copied().filter(|&latch| !window.may_move(latch));
        still.collect_vec().into_iter().for_each(|latch| self.hold_still(latch));
        self.window = None;
        Ok(false)
    }

    /// The rounds that meet every goal, and in which `register` changes if it has any latches.
    fn rounds(&mut self, register: &[usize], prover: &Prover, meter: &Meter) -> Rounds {
        let changes = register.iter().map(|&latch| self.changes(latch)).collect_vec();
        let (mut circuit, mut goals) = (self.circuit.clone(), self.goals.clone());
        goals.extend((!register.is_empty()).then(|| circuit.aig.any(changes)));
        let is_over = match goals[..] {
            [] => Lit::TRUE,
            [only] => only,
            _ => all_met(&mut circuit, self.stretch, &goals),
        };
        let exceeds = tally(&mut circuit, self.stretch, (&[is_over], Lit::FALSE), LONGEST_TALLY);
        meter.charge(4 * circuit.aig.node_count());
        Rounds { search: Ic3::new(circuit, &prover.unreachable), exceeds, tried: 0 }
    }
}

/// Whether this step meets the last of the `goals` that a round of the `stretch` lacks.
fn all_met(circuit: &mut Circuit, stretch: Lit, goals: &[Lit]) -> Lit {
    let first = circuit.latches.len();
    let met = goals.iter().map(|&goal| {
        let earlier = circuit.add_latch("", Some(false));
        circuit.aig.or(earlier, goal)
    });
    let met = met.collect_vec();
    let is_over = circuit.aig.all(met.iter().copied());
    let next = met.into_iter().map(|own| circuit.aig.all([own, stretch, !is_over])).collect_vec();
    circuit.set_next(first, &next);
    is_over
}

struct Rounds {
    search: Ic3,
    exceeds: Vec<Lit>,
    /// The bound that is being tried.
    tried: usize,
}

impl Rounds {
    fn is_spent(&self) -> bool {
        self.tried >= self.exceeds.len()
    }

    /// A run with many rounds is likely to have a cycle, so `known` learns from it.
    fn are_bounded(
        &mut self,
        prover: &mut Prover,
        known: &mut Findings,
        meter: &Meter,
    ) -> Work<bool> {
        while let Some(&goal) = self.exceeds.get(self.tried) {
            match self.search.reach(goal, meter)? {
                Outcome::Reached(inputs) => {
                    self.tried += 1 + self.tried / 2;
                    prover.learn_from(&inputs, known, meter)?;
                }
                Outcome::Unreachable(cubes) => {
                    prover.remember(cubes);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
