//! Three steps in a row of a cycle, which may be any three. So what the middle one cannot do, no step of
//! the cycle does: a latch that cannot rise there, or cannot fall, is still, since it has to come back.

use super::Prover;
use crate::budget::{Meter, Work};
use crate::logic::{Aig, ConeSat, EVERY_FRAME, Lit};
use crate::model::Circuit;
use crate::names::bus_of;
use crate::safety::excluding;
use crate::tuning::fairness::MOST_CASES;
use itertools::Itertools;

pub(super) struct Window<'w> {
    circuit: &'w Circuit,
    aig: Aig,
    solver: ConeSat,
    /// The latches before each step, and after the last.
    states: Vec<Vec<Lit>>,
    /// The goals in the middle step.
    goals: Vec<Lit>,
    demands: Vec<Lit>,
    /// The values of the still latches in the case at hand, each with whether a refutation has used it.
    case: Vec<(Lit, bool)>,
}

impl<'w> Window<'w> {
    /// `stretch` holds in every step of the cycle, and each of `goals` in some step.
    pub fn new(circuit: &'w Circuit, stretch: Lit, goals: &[Lit], prover: &Prover) -> Self {
        let (mut aig, mut solver) = (Aig::default(), ConeSat::default());
        let observed = Circuit { output_bits: [&[stretch], goals].concat(), ..circuit.clone() };
        let (mut states, mut goals) = (vec![aig.leaves(observed.latches.len())], Vec::new());
        let mut demands = Vec::new();
        for time in 0..3 {
            let input = aig.leaves(observed.input_bits.len());
            let mut step = observed.step(&mut aig, &states[time], &input, &[]);
            goals.push(step.output.split_off(1));
            demands.extend([step.allowed, step.output[0]]);
            states.push(step.next);
        }
        for cube in &prover.unreachable {
            let bindings = circuit.state().into_iter().zip(states[0].iter().copied());
            let terms = aig.embed(&circuit.aig, bindings, &excluding(cube));
            solver.add_clause(&aig, &terms, EVERY_FRAME);
        }
        Self {
            circuit,
            aig,
            solver,
            states,
            goals: goals.swap_remove(1),
            demands,
            case: Vec::new(),
        }
    }

    fn can(&mut self, also: &[Lit], meter: &Meter) -> Work<bool> {
        let case = self.case.iter().map(|own| &own.0);
        let all = self.demands.iter().chain(case).chain(also).copied().collect_vec();
        let is_possible = self.solver.can_hold(&self.aig, &all, meter)?;
        for (value, is_used) in self.case.iter_mut().filter(|_| !is_possible) {
            *is_used |= self.solver.needed(*value);
        }
        Ok(is_possible)
    }

    fn misses_a_goal(&mut self, meter: &Meter) -> Work<bool> {
        for goal in self.goals.clone().into_iter().chain([Lit::TRUE]) {
            if !self.can(&[goal], meter)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes those of `tried` that are still out of `moving`, and returns whether there were any.
    fn hold_still(
        &mut self,
        tried: &[usize],
        moving: &mut Vec<usize>,
        meter: &Meter,
    ) -> Work<bool> {
        let before = moving.len();
        // The highest bit of a counter goes first, and mostly comes last among the latches.
        for &latch in tried.iter().rev() {
            let [now, next] = [self.states[1][latch], self.states[2][latch]];
            if !self.can(&[now, !next], meter)? || !self.can(&[!now, next], meter)? {
                let history = self.states.iter().map(|state| state[latch]).collect_vec();
                self.demands.push(self.aig.equal(&history[1..], &history));
                moving.retain(|&other| other != latch);
            }
        }
        Ok(moving.len() < before)
    }

    /// Takes the still latches out of `moving`, and returns whether that rules the cycle out. One still bit
    /// mostly stills the next, so a register is followed up before the others have their turn.
    pub fn settle(&mut self, moving: &mut Vec<usize>, meter: &Meter) -> Work<bool> {
        let (circuit, mut is_news) = (self.circuit, true);
        let name = |latch: &usize| bus_of(&circuit.latches[*latch].name);
        if self.misses_a_goal(meter)? {
            return Ok(true);
        }
        while std::mem::take(&mut is_news) {
            let registers =
                moving.chunk_by(|a, b| name(a) == name(b)).map(<[_]>::to_vec).collect_vec();
            for mut register in registers.into_iter().rev() {
                let width = register.len();
                while self.hold_still(&register, moving, meter)? {
                    register.retain(|latch| moving.contains(latch));
                    register.reverse();
                }
                is_news |= register.len() < width;
                if register.len() < width && self.misses_a_goal(meter)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Whether the cycle is ruled out for each value that the latches outside `moving` can have, as they keep
    /// it all the way round. In a crossbar that is the waiting master's destination.
    pub fn settles_in_every_case(&mut self, moving: &[usize], meter: &Meter) -> Work<bool> {
        let still = (0..self.states[1].len()).filter(|latch| !moving.contains(latch));
        let still = still.map(|latch| self.states[1][latch]).collect_vec();
        for _ in 0..if still.is_empty() { 0 } else { MOST_CASES } {
            if !self.can(&[], meter)? {
                return Ok(true);
            }
            let values = self.solver.values(&still);
            self.case =
                still.iter().zip(values).map(|(own, value)| (own.is(value), false)).collect();
            let in_all_cases = self.demands.len();
            if !self.settle(&mut moving.to_vec(), meter)? {
                break;
            }
            self.demands.truncate(in_all_cases);
            let used = self.case.drain(..).filter(|own| own.1).map(|own| own.0);
            self.demands.push(!self.aig.all(used));
        }
        Ok(false)
    }
}
