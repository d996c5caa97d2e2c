//! Three steps in a row of a cycle, which may be any three. So what the middle one cannot do, no step of
//! the cycle does: a latch that cannot rise there, or cannot fall, is still, since it has to come back.

use super::Prover;
use crate::budget::{Meter, Work};
use crate::logic::{Aig, Call, ConeSat, EVERY_FRAME, Lit};
use crate::model::Circuit;
use crate::names::bus_of;
use crate::safety::excluding;
use crate::tuning::fairness::MOST_CASES;
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// Its work can be stopped and taken up again.
pub(super) struct Window {
    aig: Aig,
    solver: ConeSat,
    /// The latches before each step, and after the last.
    states: Vec<Vec<Lit>>,
    /// In the middle step: the stretch, the goals, and that each latch rises and that it falls.
    stretch: Lit,
    goals: Vec<Lit>,
    changes: Vec<[Lit; 2]>,
    /// The latches that may change, by registers.
    moving: Vec<Vec<usize>>,
    demands: Vec<Lit>,
    /// The values of the still latches in the case at hand, each with whether a refutation has used it.
    case: Vec<(Lit, bool)>,
    /// How many of the demands hold in all cases, once the cases have begun, and how many cases are closed.
    common: Option<usize>,
    closed: usize,
}

impl Window {
    /// `stretch` holds in every step of the cycle, and each of `goals` in some step. Only the latches in
    /// `moving` may change.
    pub fn new(
        circuit: &Circuit,
        stretch: Lit,
        goals: &[Lit],
        moving: &[usize],
        prover: &Prover,
    ) -> Self {
        let (mut aig, mut solver) = (Aig::default(), ConeSat::default());
        let observed = Circuit { output_bits: [&[stretch], goals].concat(), ..circuit.clone() };
        let (mut states, mut goals) = (vec![aig.leaves(observed.latches.len())], Vec::new());
        let (mut demands, mut stretches) = (Vec::new(), Vec::new());
        for time in 0..3 {
            let input = aig.leaves(observed.input_bits.len());
            let mut step = observed.step(&mut aig, &states[time], &input, &[]);
            goals.push(step.output.split_off(1));
            demands.extend([step.allowed, step.output[0]]);
            stretches.push(step.output[0]);
            states.push(step.next);
        }
        for cube in &prover.unreachable {
            let bindings = circuit.state().into_iter().zip(states[0].iter().copied());
            let terms = aig.embed(&circuit.aig, bindings, &excluding(cube));
            solver.add_clause(&aig, &terms, EVERY_FRAME);
        }
        let steps = states[1].iter().zip(&states[2]);
        let changes =
            steps.map(|(&now, &next)| [aig.and(!now, next), aig.and(now, !next)]).collect();
        let name = |latch: &usize| bus_of(&circuit.latches[*latch].name);
        let moving = moving.chunk_by(|a, b| name(a) == name(b)).map(<[_]>::to_vec).collect();
        let goals = goals.swap_remove(1).into_iter().chain([Lit::TRUE]).collect();
        Self {
            aig,
            solver,
            states,
            stretch: stretches[1],
            goals,
            changes,
            moving,
            demands,
            case: Vec::new(),
            common: None,
            closed: 0,
        }
    }

    pub fn may_move(&self, latch: usize) -> bool {
        self.moving.iter().any(|register| register.contains(&latch))
    }

    /// Whether there is no such cycle. A still latch keeps its value all the way round, so each value can be
    /// ruled out by itself. In a crossbar those are the destinations of the waiting master.
    pub fn rules_the_cycle_out(&mut self, meter: &Meter) -> Work<bool> {
        if self.common.is_none() {
            let mut moving = self.moving.clone();
            if self.settle(&mut moving, meter)? {
                return Ok(true);
            }
            self.moving = moving;
        }
        let positions =
            (0..self.changes.len()).filter(|&latch| !self.may_move(latch)).collect_vec();
        let still = positions.iter().map(|&latch| self.states[1][latch]).collect_vec();
        while !still.is_empty() && self.closed < MOST_CASES {
            self.demands.truncate(*self.common.get_or_insert(self.demands.len()));
            self.case.clear();
            if !self.can(Lit::TRUE, &[], meter)? {
                return Ok(true);
            }
            let (values, common) = (self.solver.values(&still), self.demands.len());
            self.case =
                still.iter().zip(values).map(|(own, value)| (own.is(value), false)).collect();
            if !self.settle(&mut self.nearest(&positions), meter)?
                && !self.settle(&mut self.moving.clone(), meter)?
            {
                break;
            }
            self.demands.truncate(common);
            let used = self.case.iter().filter(|own| own.1).map(|own| own.0);
            self.demands.push(!self.aig.all(used));
            (self.common, self.closed) = (Some(common + 1), self.closed + 1);
        }
        Ok(false)
    }

    /// The registers that the stretch still reads when the latches in `still` have the values of the last
    /// solution. They mostly settle a case alone, and much sooner than all.
    fn nearest(&self, still: &[usize]) -> Vec<Vec<usize>> {
        let mut values = vec![None; self.aig.node_count()];
        for next in still.iter().map(|&latch| self.states[2][latch]) {
            values[next.node()] = self.solver.value(Lit::of_node(next.node()));
        }
        for node in 0..=self.stretch.node() {
            let of = |operand: Lit| {
                values[operand.node()].map(|value: bool| value != operand.is_negated())
            };
            let is_false =
                self.aig.gate(node).is_some_and(|own| own.map(of).contains(&Some(false)));
            let is_true = self.aig.gate(node).is_some_and(|own| own.map(of) == [Some(true); 2]);
            values[node] = values[node].or((is_false || is_true).then_some(is_true));
        }
        let latches: FxHashSet<usize> = self.states[1].iter().map(|own| own.node()).collect();
        let (mut read, mut pending) = (FxHashSet::default(), vec![self.stretch.node()]);
        while let Some(node) = pending.pop() {
            if values[node].is_none() && read.insert(node) && !latches.contains(&node) {
                pending.extend(self.aig.gate(node).into_iter().flatten().map(Lit::node));
            }
        }
        let is_read = |latch: &usize| read.contains(&self.states[1][*latch].node());
        self.moving.iter().filter(|register| register.iter().any(is_read)).cloned().collect()
    }

    /// The solver grants as many of `wishes` as it can.
    fn can(&mut self, event: Lit, wishes: &[Lit], meter: &Meter) -> Work<bool> {
        let case = self.case.iter().map(|own| own.0);
        let assumptions = &self.demands.iter().copied().chain(case).chain([event]).collect_vec();
        let is_possible =
            self.solver.solve(&self.aig, Call { assumptions, wishes, ..Call::default() }, meter)?;
        for (value, is_used) in self.case.iter_mut().filter(|_| !is_possible) {
            *is_used |= self.solver.needed(*value);
        }
        Ok(is_possible)
    }

    /// Takes events from the end of `open` up to one that cannot happen. One solution shows many that can.
    fn next_impossible(&mut self, open: &mut Vec<Lit>, meter: &Meter) -> Work<Option<Lit>> {
        while let Some(event) = open.pop() {
            if !self.can(event, open, meter)? {
                return Ok(Some(event));
            }
            open.retain(|&other| self.solver.value(other) != Some(true));
        }
        Ok(None)
    }

    fn misses_a_goal(&mut self, meter: &Meter) -> Work<bool> {
        Ok(self.next_impossible(&mut self.goals.clone(), meter)?.is_some())
    }

    /// Takes the latches that cannot rise or cannot fall out of `latches`. Returns whether there were any.
    fn hold_still(&mut self, latches: &mut Vec<usize>, meter: &Meter) -> Work<bool> {
        // The highest bit of a counter goes first, and mostly comes last among the latches.
        let (mut open, before) =
            (latches.iter().flat_map(|&own| self.changes[own]).collect_vec(), latches.len());
        while let Some(change) = self.next_impossible(&mut open, meter)? {
            for latch in latches.extract_if(.., |own| self.changes[*own].contains(&change)) {
                let history = self.states.iter().map(|state| state[latch]).collect_vec();
                self.demands.push(self.aig.equal(&history[1..], &history));
                open.retain(|other| !self.changes[latch].contains(other));
            }
        }
        Ok(latches.len() < before)
    }

    /// Takes the still latches out of `moving`, and returns whether that rules the cycle out. One still bit
    /// mostly stills the next, in one order or the other, so a register is followed up by itself.
    fn settle(&mut self, moving: &mut [Vec<usize>], meter: &Meter) -> Work<bool> {
        while !self.misses_a_goal(meter)? {
            let mut all = moving.concat();
            if !self.hold_still(&mut all, meter)? {
                return Ok(false);
            }
            for register in &mut *moving {
                let mut is_news = register.extract_if(.., |own| !all.contains(own)).count() > 0;
                while is_news {
                    register.reverse();
                    is_news = self.hold_still(register, meter)?;
                }
            }
        }
        Ok(true)
    }
}
