//! Closes states until none is open, or finds a reachable cycle. This is rlive (Xia, Cimatti, Griggio and
//! Li), with any number of goals.
//!
//! A *trap* is a set of states that no step of the stretch leaves, unless for closed ones, and in which some
//! goal is never met. A cycle that touches a trap lies in it and misses that goal, so its states can be closed.
//! Traps are found by a walk that meets goal after goal until it is stuck. If it comes round instead, IC3 shows
//! that its cycle is unreachable, and so finds just the invariants that are needed.

use super::reachable::{Inquiry, Reachable};
use super::registers::Registers;
use super::steps::{Among, Steps, Term, next, now};
use super::window::Window;
use crate::budget::{Meter, Stop, Work};
use crate::logic::{Bits, Call, Lit};
use crate::model::{Circuit, Simulator};
use crate::safety::{Ic3, Outcome, excluding};
use crate::tuning::fairness::FIRST_WALK;
use itertools::Itertools;

pub(super) enum Cycle {
    None,
    /// Inputs of the base. After the approach, the turn can be repeated for ever.
    Reached {
        approach: Vec<Bits>,
        turn: Vec<Bits>,
    },
}

#[derive(Clone)]
struct Visit {
    /// The step that led here.
    input: Bits,
    state: Bits,
    /// The goals that this round has yet to meet.
    due: Vec<Lit>,
}

/// Its work can be stopped and taken up again.
pub(super) struct Traps {
    steps: Steps,
    /// What its steps demand besides that the `held` latches are still.
    unheld: Lit,
    held: Vec<usize>,
    /// With how many of the excluded conjunctions it has.
    window: Option<(Window, usize)>,
    goals: Vec<Lit>,
    walk: Vec<Visit>,
    /// After so many steps a walk is taken to wait for a counter.
    longest: usize,
    /// What the next walk is to begin with, rather than a state like the start state.
    lure: Vec<Lit>,
    last_trap: Vec<Term>,
    /// How many traps are found between two attempts to widen one, and how many are left of those.
    pause: [usize; 2],
    /// How many of the reachable's unreachable cubes it has.
    known: usize,
    /// A cycle's inputs, and the search for a state from which they can be repeated for ever.
    suspect: Option<(Vec<Bits>, Inquiry)>,
}

impl Traps {
    /// The allowed steps of `circuit` are those of the stretch. No cycle has the values of a case in `closed`,
    /// which are those of `held` latches.
    pub fn new(
        circuit: Circuit,
        unheld: Lit,
        goals: &[Lit],
        held: &[usize],
        closed: &[Vec<(usize, bool)>],
    ) -> Self {
        let mut steps = Steps::new(circuit);
        for case in closed {
            let terms = case.iter().map(|&(at, high)| steps.latches[at].map(|own| own.is(high)));
            steps.close(&terms.collect_vec());
        }
        let goals = if goals.is_empty() { vec![Lit::TRUE] } else { goals.to_vec() };
        let (window, walk, lure, last_trap, pause, known, suspect) = Default::default();
        Self {
            steps,
            unheld,
            held: held.to_vec(),
            window,
            goals,
            longest: FIRST_WALK,
            walk,
            lure,
            last_trap,
            pause,
            known,
            suspect,
        }
    }

    pub fn search(&mut self, reachable: &mut Reachable, meter: &Meter) -> Work<Cycle> {
        loop {
            if let Some((cycle, inquiry)) = &mut self.suspect {
                if let Some(approach) = reachable.way_to(inquiry, meter)? {
                    return Ok(Cycle::Reached { approach, turn: cycle.clone() });
                }
                (self.suspect, self.walk) = (None, Vec::new());
            }
            for cube in &reachable.unreachable
                [std::mem::replace(&mut self.known, reachable.unreachable.len())..]
            {
                self.steps.add_unreachable(cube);
            }
            self.back_up(meter)?;
            if self.walk.is_empty() && !self.begin_a_walk(meter)? {
                return Ok(Cycle::None);
            } else if self.walk.len() > self.longest {
                self.cut_the_walk_short(meter)?;
            } else if let Some(from) = self.cycle_start() {
                let terms = self.states_that_cycle(from, meter)?;
                let cycle = self.walk[from + 1..].iter().map(|visit| visit.input.clone()).collect();
                self.suspect = Some((cycle, Inquiry::new(now(&terms))));
            } else {
                self.advance(meter)?;
            }
        }
    }

    fn back_up(&mut self, meter: &Meter) -> Work<()> {
        self.steps.refocus();
        while let Some(visit) = self.walk.last() {
            let assumptions = &now(&self.steps.state(&visit.state));
            if self.steps.solve(Among::FromOpen, Call { assumptions, ..Call::default() }, meter)? {
                break;
            }
            self.steps.keep_out_of(&visit.state);
            self.walk.pop();
        }
        Ok(())
    }

    /// Returns whether any state is open. The nearer it is to the start state, the likelier it is reachable, or
    /// else unreachable for a reason that matters.
    fn begin_a_walk(&mut self, meter: &Meter) -> Work<bool> {
        let circuit = &self.steps.circuit;
        let start = circuit.latches.iter().map(|latch| latch.value.is(latch.initial == Some(true)));
        let (wishes, latches) =
            (&self.lure.iter().copied().chain(start).collect_vec(), circuit.state());
        let assumptions = &[circuit.allowed];
        if !self.steps.solve(
            Among::FromOpen,
            Call { assumptions, wishes, ..Call::default() },
            meter,
        )? {
            return Ok(false);
        }
        self.lure.clear();
        self.walk.push(Visit {
            input: Vec::new(),
            state: self.steps.values(&latches),
            due: self.goals.clone(),
        });
        Ok(true)
    }

    /// An earlier visit to the last state, since which a whole round has ended.
    fn cycle_start(&self) -> Option<usize> {
        let (last, earlier) = self.walk.split_last()?;
        let ends_a_round =
            |visit: &Visit| visit.due.len() == self.goals.len() && !visit.input.is_empty();
        let round =
            earlier.iter().rposition(|visit| ends_a_round(visit) || visit.input.is_empty())?;
        let is_alike = |visit: &Visit| visit.state == last.state;
        earlier[..=round].iter().rposition(is_alike).filter(|_| ends_a_round(last))
    }

    /// Walks on to a goal that is due, or closes a trap around the last state.
    fn advance(&mut self, meter: &Meter) -> Work<()> {
        let Visit { state, due, .. } = self.walk[self.walk.len() - 1].clone();
        let (terms, inputs) = (self.steps.state(&state), self.steps.circuit.input_bits.clone());
        // Neighbours that do only what they have promised come to rest soonest.
        let wishes = &[&due[..], &excluding(&inputs)].concat();
        if self.steps.can(&terms, Call { clause: &due, wishes, ..Call::default() }, meter)? {
            self.take(vec![self.steps.values(&inputs)], meter)?;
            return Ok(());
        }
        let lasting = self.steps.lasting(terms, meter)?;
        if let Some(trap) = self.trap_within(&lasting, &due, meter)? {
            return self.close(trap, meter);
        }
        let circuit = &mut self.steps.circuit;
        let goal = circuit.aig.and(due[0], self.steps.stays_open);
        meter.charge(4 * circuit.aig.node_count());
        match Ic3::new(circuit.starting_in(&state), &self.steps.excluded.concat())
            .reach_unchecked(goal, meter)?
        {
            Outcome::Reached(inputs) => self.take(inputs, meter),
            Outcome::Unreachable(cubes) => {
                let terms = cubes
                    .iter()
                    .sorted_by_key(|cube| cube.len())
                    .map(|cube| self.steps.outside(cube))
                    .collect_vec();
                let lasting = self.steps.lasting(terms, meter)?;
                let trap = self.trap_within(&lasting, &due[..1], meter)?;
                self.close(
                    trap.ok_or_else(|| Stop::Inconsistent("a trap does not hold".into()))?,
                    meter,
                )
            }
        }
    }

    fn take(&mut self, inputs: Vec<Bits>, meter: &Meter) -> Work<()> {
        let mut simulator = Simulator::new(&self.steps.circuit);
        meter.spend(2 * inputs.len() * simulator.ticks_per_step())?;
        for input in inputs {
            let last = &self.walk[self.walk.len() - 1];
            let state = simulator.step(&last.state, &input, &[]).next;
            let due = last
                .due
                .iter()
                .copied()
                .filter(|&goal| simulator.lanes(goal) & 1 == 0)
                .collect_vec();
            let due = if due.is_empty() { self.goals.clone() } else { due };
            self.walk.push(Visit { input, state, due });
        }
        Ok(())
    }

    /// If one of `goals` cannot be met under `lasting`, which no step leaves: as few of those terms as make a trap.
    fn trap_within(
        &mut self,
        lasting: &[Term],
        goals: &[Lit],
        meter: &Meter,
    ) -> Work<Option<Vec<Term>>> {
        for goal in goals {
            let meets = Call { assumptions: std::slice::from_ref(goal), ..Call::default() };
            if self.steps.can(lasting, meets, meter)? {
                continue;
            }
            let mut trap = self.steps.with_support(self.steps.used(lasting), lasting, meter)?;
            self.steps.refocus();
            for dropped in trap.clone().into_iter().rev() {
                let fewer = trap.iter().copied().filter(|&term| term != dropped).collect_vec();
                if fewer.len() == trap.len() || self.steps.can(&fewer, meets, meter)? {
                    continue;
                }
                let fewer = self.steps.lasting(fewer, meter)?;
                if !self.steps.can(&fewer, meets, meter)? {
                    trap = self.steps.with_support(self.steps.used(&fewer), &fewer, meter)?;
                }
            }
            return Ok(Some(trap));
        }
        Ok(None)
    }

    fn close(&mut self, trap: Vec<Term>, meter: &Meter) -> Work<()> {
        self.steps.close(&trap);
        let before = std::mem::replace(&mut self.last_trap, trap.clone());
        // The traps of a counter differ in its bits alone.
        let turned = trap
            .iter()
            .filter(|term| !before.contains(term))
            .chain(before.iter().filter(|term| !trap.contains(term)));
        let turned = turned.filter_map(|&term| self.steps.position(term)).collect_vec();
        if self.pause[1] > 0 {
            self.pause[1] -= 1;
        } else {
            let pause = if self.close_by_stillness(trap, &turned, meter)? {
                0
            } else {
                2 * self.pause[0] + 1
            };
            self.pause = [pause.min(15); 2];
        }
        Ok(())
    }

    /// A counter would take a trap for each value. But if the other `terms` last without it, the window may see
    /// that it has to stand still. It is taken to be the registers of the latches at `turning`.
    fn close_by_stillness(
        &mut self,
        mut terms: Vec<Term>,
        turning: &[usize],
        meter: &Meter,
    ) -> Work<bool> {
        let registers = Registers::of(&self.steps.circuit, &self.held).with_any(turning);
        terms.retain(|&term| self.steps.position(term).is_none_or(|at| !registers.has(at)));
        if registers.0.iter().all(|own| own.len() == 1) {
            return Ok(false);
        }
        let lasting = self.steps.lasting(terms, meter)?;
        let (circuit, excluded) = (&self.steps.circuit, &self.steps.excluded[0]);
        let new = || (Window::new(circuit, Lit::TRUE, &self.goals, &[], &self.held, meter), 0);
        let (window, known) = self.window.get_or_insert_with(new);
        excluded[std::mem::replace(known, excluded.len())..]
            .iter()
            .for_each(|own| window.exclude(circuit, own));
        let Some(used) = window.rules_out(circuit, &now(&lasting), registers, meter)? else {
            return Ok(false);
        };
        let used = lasting.iter().copied().filter(|term| used.contains(&term[0])).collect();
        let trap = self.steps.with_support(used, &lasting, meter)?;
        self.steps.close(&trap);
        self.last_trap = trap;
        Ok(true)
    }

    /// The next walk begins right before the last trap, where a counter is near its end.
    fn cut_the_walk_short(&mut self, meter: &Meter) -> Work<()> {
        let later = &self.walk[self.walk.len() / 2..];
        let turning = (0..self.steps.latches.len())
            .filter(|&at| !later.iter().map(|visit| visit.state[at]).all_equal());
        let (turning, terms) =
            (turning.collect_vec(), self.steps.state(&later[later.len() - 1].state));
        if !self.close_by_stillness(terms, &turning, meter)? {
            self.longest += self.longest / 2;
        }
        (self.lure, self.walk) = (next(&self.last_trap), Vec::new());
        Ok(())
    }

    /// The states from which the inputs after visit `from` are allowed, meet all goals, and lead to such a state.
    fn states_that_cycle(&mut self, from: usize, meter: &Meter) -> Work<Vec<Term>> {
        let (circuit, mut needed) = (self.steps.circuit.clone(), Vec::new());
        let mut simulator = Simulator::new(&circuit);
        loop {
            let mut after: Vec<Term> = needed.clone();
            for (visit, then) in
                self.walk[from..].iter().tuple_windows().collect_vec().into_iter().rev()
            {
                simulator.step(&visit.state, &then.input, &[]);
                let met = self.goals.iter().copied().filter(|&goal| simulator.lanes(goal) & 1 == 1);
                let clause =
                    &excluding(&met.chain([self.unheld]).chain(next(&after)).collect_vec());
                let mut terms = self.steps.state(&visit.state);
                terms.sort_by_key(|term| !after.contains(term));
                let input =
                    circuit.input_bits.iter().zip(&then.input).map(|(bit, &high)| bit.is(high));
                let assumptions = &input.chain(now(&terms)).collect_vec();
                if self.steps.solve(
                    Among::All,
                    Call { assumptions, clause, ..Call::default() },
                    meter,
                )? {
                    return Err(Stop::Inconsistent(
                        "a step is not determined by its inputs".into(),
                    ));
                }
                after = self.steps.used(&terms);
            }
            after.retain(|term| !needed.contains(term));
            if after.is_empty() {
                return Ok(needed);
            }
            needed.extend(after);
        }
    }
}
