//! Three steps in a row of a cycle, which may be any three. So what the middle one cannot do, no step of
//! the cycle does: a latch that cannot rise there, or cannot fall, is still, since it has to come back.

use super::registers::Registers;
use crate::budget::{Meter, Work};
use crate::logic::{Aig, Call, ConeSat, EVERY_FRAME, Lit};
use crate::model::Circuit;
use crate::safety::{Cube, excluding};
use crate::tuning::fairness::MOST_CASES;
use itertools::Itertools;

/// The position of a latch, and its value.
type Value = (usize, bool);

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
    closed: Vec<Vec<Value>>,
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

    pub fn closed_cases(&self) -> &[Vec<Value>] {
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
            let is_not = |case: &Vec<Value>| {
                !self.aig.all(case.iter().map(|&(at, high)| self.states[1][at].is(high)))
            };
            let demands =
                self.closed.iter().map(is_not).chain(self.demands.iter().copied()).collect_vec();
            self.solver.focus_on(&self.aig, still.iter().copied());
            if !self.solver.can_hold(&self.aig, &demands, meter)? {
                return Ok(true);
            }
            let values = positions.iter().copied().zip(self.solver.values(&still)).collect_vec();
            let outcome = self.rules_a_case_out(&values, meter);
            self.solver.focus_on(&self.aig, []);
            let Some(used) = outcome? else { break };
            self.closed.push(used);
        }
        Ok(false)
    }

    /// If no cycle has these `values` of the still latches: those that this rests on. The first try follows only
    /// the latches near the stretch, which in a crossbar are those of one column.
    fn rules_a_case_out(&mut self, values: &[Value], meter: &Meter) -> Work<Option<Vec<Value>>> {
        meter.charge(6 * self.aig.node_count());
        let throughout = |&(at, high): &Value| self.states.iter().map(move |own| own[at].is(high));
        let given = values.iter().flat_map(throughout).collect_vec();
        for loose in [self.latches_afar(&given), Vec::new()] {
            let (mut case, read) = self.narrowed(values, &given, &loose);
            if self.settle(&mut case, meter)? {
                let used = read.into_iter().zip(case.terms).filter(|own| own.1.1);
                return Ok(Some(used.map(|own| own.0).collect()));
            }
        }
        Ok(None)
    }

    /// The latches whose next value reads one that a single step of the stretch does not, while `given` hold.
    fn latches_afar(&self, given: &[Lit]) -> Vec<usize> {
        let is_latch = self.marked(&self.states[1]);
        let is_read = self.aig.cone_given(&self.stretches[1..2], given, &is_latch);
        let is_afar = self.beyond(&is_read, is_latch);
        self.states[2].iter().positions(|next| is_afar[next.node()]).collect()
    }

    fn marked<'l>(&self, lits: impl IntoIterator<Item = &'l Lit>) -> Vec<bool> {
        let mut marks = vec![false; self.aig.node_count()];
        lits.into_iter().for_each(|lit| marks[lit.node()] = lit.as_constant().is_none());
        marks
    }

    /// The nodes outside `cone` that are `marked`, or depend on such a one without passing through `cone`.
    fn beyond(&self, cone: &[bool], mut marked: Vec<bool>) -> Vec<bool> {
        for node in 0..cone.len() {
            let reads_one =
                self.aig.gate(node).is_some_and(|own| own.iter().any(|one| marked[one.node()]));
            marked[node] = (marked[node] || reads_one) && !cone[node];
        }
        marked
    }

    /// The case of `values` with only what the stretch then reads, and with any next value for the `loose` latches.
    /// Also returns the values that it has. To leave out a gate, a demand or a goal allows more cycles, never fewer.
    fn narrowed(&mut self, values: &[Value], given: &[Lit], loose: &[usize]) -> (Case, Vec<Value>) {
        let ends = self.marked(self.states.iter().flat_map(|own| loose.iter().map(|&at| &own[at])));
        let is_read = self.aig.cone_given(&self.stretches, given, &ends);
        let is_foreign = self.beyond(&is_read, self.marked(self.states.iter().flatten()));
        let has = |&at: &usize| is_read[self.states[1][at].node()];
        let values = values.iter().copied().filter(|own| has(&own.0)).collect_vec();
        let followed = (0..self.changes.len()).filter(|at| has(at) && !loose.contains(at));
        let moving = self.moving.with_any(&followed.collect_vec());
        let in_each_step =
            |&(at, high): &Value| self.aig.all(self.states[..3].iter().map(|own| own[at].is(high)));
        let terms = values.iter().map(in_each_step).collect_vec();
        let mut case = self.case(terms, moving);
        case.demands.retain(|own| !is_foreign[own.node()]);
        case.goals.retain(|own| !is_foreign[own.node()]);
        self.solver.focus_only_on(&self.aig, (0..is_read.len()).filter(|&node| is_read[node]));
        (case, values)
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
