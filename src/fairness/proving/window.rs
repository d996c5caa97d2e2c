//! Three steps in a row of a cycle, which may be any three. So what the middle one cannot do, no step of
//! the cycle does: a latch that cannot rise there, or cannot fall, is still, since it has to come back.

use super::registers::Registers;
use crate::budget::{Meter, Work};
use crate::logic::{Aig, Call, ConeSat, EVERY_FRAME, Lit};
use crate::model::Circuit;
use crate::safety::{Cube, excluding};
use crate::tuning::fairness::MOST_CASES;
use itertools::Itertools;

/// Its work can be stopped and taken up again.
pub(super) struct Window {
    aig: Aig,
    solver: ConeSat,
    /// The latches before each step, and after the last.
    states: Vec<Vec<Lit>>,
    /// In the middle step: the stretch, the goals, and that each latch rises and that it falls.
    stretches: Vec<Lit>,
    goals: Vec<Lit>,
    changes: Vec<[Lit; 2]>,
    /// The latches that may change.
    moving: Registers,
    /// What holds in all cases, and whether no further latch is still in all.
    demands: Vec<Lit>,
    is_settled: bool,
    /// The cases that are ruled out, as the values of latches at some positions.
    closed: Vec<Vec<(usize, bool)>>,
}

/// Some of the cycles.
struct Case {
    /// What sets them apart, each with whether a refutation has used it.
    terms: Vec<(Lit, bool)>,
    demands: Vec<Lit>,
    goals: Vec<Lit>,
    moving: Registers,
}

impl Window {
    /// Each step of the cycle is one that `circuit` allows, and keeps the latches in `held`. Each of `goals`
    /// holds in some step, and none of the conjunctions in `excluded` in any state.
    pub fn new(
        circuit: &Circuit,
        stretch: Lit,
        goals: &[Lit],
        excluded: &[Cube],
        held: &[usize],
        meter: &Meter,
    ) -> Self {
        meter.charge(20 * circuit.aig.node_count());
        let mut aig = Aig::default();
        let observed = Circuit { output_bits: [&[stretch], goals].concat(), ..circuit.clone() };
        let (mut states, mut goals) = (vec![aig.leaves(observed.latches.len())], Vec::new());
        let (mut demands, mut stretches) = (Vec::new(), Vec::new());
        for time in 0..3 {
            let input = aig.leaves(observed.input_bits.len());
            let mut step = observed.step(&mut aig, &states[time], &input, &[]);
            goals.push(step.output.split_off(1));
            demands.extend([step.output[0], step.allowed]);
            stretches.push(step.output[0]);
            states.push(step.next);
        }
        let steps = states[1].iter().zip(&states[2]);
        let changes =
            steps.map(|(&now, &next)| [aig.and(!now, next), aig.and(now, !next)]).collect();
        let goals = goals.swap_remove(1).into_iter().chain([Lit::TRUE]).collect();
        let (solver, moving, closed) =
            (ConeSat::default(), Registers::of(circuit, held), Vec::new());
        let mut window = Self {
            aig,
            solver,
            states,
            stretches,
            goals,
            changes,
            moving,
            demands,
            is_settled: false,
            closed,
        };
        excluded.iter().for_each(|terms| window.exclude(circuit, terms));
        window
    }

    /// `terms` are conditions on a state of `circuit`. Returns them at each time.
    fn in_each_state(&mut self, circuit: &Circuit, terms: &[Lit]) -> Vec<Vec<Lit>> {
        let positions: Option<Vec<usize>> =
            terms.iter().map(|&term| circuit.latch_position(term)).collect();
        let embedded = |state: &Vec<Lit>| match &positions {
            Some(all) => all
                .iter()
                .zip(terms)
                .map(|(&at, term)| state[at].negated_if(term.is_negated()))
                .collect(),
            None => self.aig.embed(
                &circuit.aig,
                circuit.state().into_iter().zip(state.iter().copied()),
                terms,
            ),
        };
        self.states.iter().map(embedded).collect()
    }

    /// No state of the cycle has all of `terms`.
    pub fn exclude(&mut self, circuit: &Circuit, terms: &[Lit]) {
        for terms in &self.in_each_state(circuit, terms)[..3] {
            self.solver.add_clause(&self.aig, &excluding(terms), EVERY_FRAME);
        }
    }

    pub fn closed_cases(&self) -> &[Vec<(usize, bool)>] {
        &self.closed
    }

    pub fn still_latches(&self) -> Vec<usize> {
        (0..self.changes.len()).filter(|&latch| !self.moving.has(latch)).collect()
    }

    fn case(&self, terms: impl IntoIterator<Item = Lit>, moving: Registers) -> Case {
        let terms = terms.into_iter().map(|term| (term, false)).collect();
        Case { terms, demands: self.demands.clone(), goals: self.goals.clone(), moving }
    }

    /// If the still latches among `moving` show that no cycle has `terms` in all its states: the terms that
    /// this rests on.
    pub fn rules_out(
        &mut self,
        circuit: &Circuit,
        terms: &[Lit],
        moving: Registers,
        meter: &Meter,
    ) -> Work<Option<Vec<Lit>>> {
        let in_each = self.in_each_state(circuit, terms);
        let throughout = (0..terms.len())
            .map(|at| self.aig.all(in_each.iter().map(|own| own[at])))
            .collect_vec();
        let mut case = self.case(throughout, moving);
        let is_ruled_out = self.settle(&mut case, meter)?;
        Ok(is_ruled_out.then(|| {
            terms.iter().zip(case.terms).filter(|own| own.1.1).map(|own| *own.0).collect()
        }))
    }

    /// Whether the latches that are still on every cycle show that there is none.
    pub fn rules_the_cycle_out(&mut self, meter: &Meter) -> Work<bool> {
        if !self.is_settled {
            let mut all = self.case([], self.moving.clone());
            if self.settle(&mut all, meter)? {
                return Ok(true);
            }
            (self.moving, self.demands, self.is_settled) = (all.moving, all.demands, true);
        }
        Ok(false)
    }

    /// A still latch keeps its value all the way round, so each value can be ruled out by itself. In a crossbar
    /// those are the destinations of the waiting master. Returns whether all are.
    pub fn rules_each_case_out(&mut self, meter: &Meter) -> Work<bool> {
        let positions = self.still_latches();
        let still = positions.iter().map(|&latch| self.states[1][latch]).collect_vec();
        while !still.is_empty() && self.closed.len() < MOST_CASES {
            let is_not = |case: &Vec<(usize, bool)>| {
                !self.aig.all(case.iter().map(|&(at, high)| self.states[1][at].is(high)))
            };
            let demands =
                self.closed.iter().map(is_not).chain(self.demands.iter().copied()).collect_vec();
            self.solver.focus_on(&self.aig, still.iter().copied());
            if !self.solver.can_hold(&self.aig, &demands, meter)? {
                return Ok(true);
            }
            let values = positions.iter().copied().zip(self.solver.values(&still)).collect_vec();
            let mut case = self.narrowed(&values, meter);
            let is_ruled_out = self.settle(&mut case, meter);
            self.solver.focus_on(&self.aig, []);
            if !is_ruled_out? {
                break;
            }
            let used = values
                .into_iter()
                .zip(case.terms)
                .filter(|own| own.1.1)
                .map(|own| own.0)
                .collect_vec();
            self.closed.push(used);
        }
        Ok(false)
    }

    /// The case that the still latches have these `values`, with only what the stretch then reads: in a
    /// crossbar, one column. To leave out a gate, a demand or a goal allows more cycles, never fewer.
    fn narrowed(&mut self, values: &[(usize, bool)], meter: &Meter) -> Case {
        let throughout = |&(at, high): &(usize, bool)| {
            self.states.iter().map(|state| state[at].is(high)).collect_vec()
        };
        let fixed = values.iter().map(throughout).collect_vec();
        let terms = fixed.iter().map(|own| self.aig.all(own.iter().copied())).collect_vec();
        meter.charge(3 * self.aig.node_count());
        let is_read = self.aig.cone_given(&self.stretches, &fixed.concat());
        let mut is_foreign = vec![false; is_read.len()];
        self.states.iter().flatten().for_each(|latch| is_foreign[latch.node()] = true);
        for node in 0..is_read.len() {
            let reads_one = self
                .aig
                .gate(node)
                .is_some_and(|own| own.iter().any(|operand| is_foreign[operand.node()]));
            is_foreign[node] = (is_foreign[node] || reads_one) && !is_read[node];
        }
        let latches =
            (0..self.changes.len()).filter(|&at| is_read[self.states[1][at].node()]).collect_vec();
        let mut case = self.case(terms, self.moving.with_any(&latches));
        case.demands.retain(|own| !is_foreign[own.node()]);
        case.goals.retain(|own| !is_foreign[own.node()]);
        self.solver.focus_only_on(&self.aig, (0..is_read.len()).filter(|&node| is_read[node]));
        case
    }

    /// The solver grants as many of `wishes` as it can.
    fn can(&mut self, case: &mut Case, event: Lit, wishes: &[Lit], meter: &Meter) -> Work<bool> {
        let terms = case.terms.iter().map(|own| own.0);
        let assumptions = &case.demands.iter().copied().chain(terms).chain([event]).collect_vec();
        let is_possible =
            self.solver.solve(&self.aig, Call { assumptions, wishes, ..Call::default() }, meter)?;
        for (value, is_used) in case.terms.iter_mut().filter(|_| !is_possible) {
            *is_used |= self.solver.needed(*value);
        }
        Ok(is_possible)
    }

    /// Takes events from the end of `open` up to one that cannot happen. One solution shows many that can.
    fn next_impossible(
        &mut self,
        case: &mut Case,
        open: &mut Vec<Lit>,
        meter: &Meter,
    ) -> Work<Option<Lit>> {
        while let Some(event) = open.pop() {
            if !self.can(case, event, open, meter)? {
                return Ok(Some(event));
            }
            open.retain(|&other| self.solver.value(other) != Some(true));
        }
        Ok(None)
    }

    /// Takes the latches that cannot rise or cannot fall out of `latches`. Returns whether there were any.
    fn hold_still(
        &mut self,
        case: &mut Case,
        latches: &mut Vec<usize>,
        meter: &Meter,
    ) -> Work<bool> {
        // The highest bit of a counter goes first, and mostly comes last among the latches.
        let (mut open, before) =
            (latches.iter().flat_map(|&own| self.changes[own]).collect_vec(), latches.len());
        while let Some(change) = self.next_impossible(case, &mut open, meter)? {
            for latch in latches.extract_if(.., |own| self.changes[*own].contains(&change)) {
                let history = self.states.iter().map(|state| state[latch]).collect_vec();
                case.demands.push(self.aig.equal(&history[1..], &history));
                open.retain(|other| !self.changes[latch].contains(other));
            }
        }
        Ok(latches.len() < before)
    }

    /// Takes the still latches out of the moving ones, and returns whether that rules the case out. One still
    /// bit mostly stills the next, in one order or the other, so a register is followed up by itself.
    fn settle(&mut self, case: &mut Case, meter: &Meter) -> Work<bool> {
        while self.next_impossible(case, &mut case.goals.clone(), meter)?.is_none() {
            let mut all = case.moving.0.concat();
            if !self.hold_still(case, &mut all, meter)? {
                return Ok(false);
            }
            for mut register in std::mem::take(&mut case.moving.0) {
                let mut is_news = register.extract_if(.., |own| !all.contains(own)).count() > 0;
                while is_news {
                    register.reverse();
                    is_news = self.hold_still(case, &mut register, meter)?;
                }
                case.moving.0.push(register);
            }
        }
        Ok(true)
    }
}
