//! One step of a stretch, among the states that are not yet known to lie on no cycle.

use crate::budget::{Meter, Work};
use crate::logic::{Bits, Call, ConeSat, Lit};
use crate::model::Circuit;
use crate::safety::{Cube, excluding};
use itertools::Itertools;

/// A condition on a state, and the same on the next state.
pub(super) type Term = [Lit; 2];

/// Which steps a call is about. These are frames of the solver.
#[derive(Clone, Copy)]
pub(super) enum Among {
    /// Those between two open states.
    Open,
    /// Those from an open state.
    FromOpen,
    /// Those from any state that may be reachable.
    All,
}

pub(super) struct Steps {
    /// Its allowed steps are those of the stretch.
    pub circuit: Circuit,
    /// Each latch, and its next value.
    pub latches: Vec<Term>,
    solver: ConeSat,
    /// The conjunctions that hold in no open state, the same about the next state, and that this is open.
    pub excluded: [Vec<Cube>; 2],
    pub stays_open: Lit,
    /// The unreachable cubes that are excluded only as the state before a step.
    one_sided: Vec<Cube>,
}

pub(super) fn now(terms: &[Term]) -> Vec<Lit> {
    terms.iter().map(|term| term[0]).collect()
}

pub(super) fn next(terms: &[Term]) -> Vec<Lit> {
    terms.iter().map(|term| term[1]).collect()
}

impl Steps {
    pub fn new(circuit: Circuit) -> Self {
        let latches = circuit.latches.iter().map(|latch| [latch.value, latch.next]).collect();
        Self {
            circuit,
            latches,
            solver: ConeSat::default(),
            excluded: Default::default(),
            stays_open: Lit::TRUE,
            one_sided: Vec::new(),
        }
    }

    pub fn state(&self, values: &[bool]) -> Vec<Term> {
        self.latches.iter().zip(values).map(|(term, &high)| term.map(|own| own.is(high))).collect()
    }

    /// The position of the latch of `term`, unless that is a gate.
    pub fn position(&self, term: Term) -> Option<usize> {
        self.circuit.latch_position(term[0])
    }

    fn terms_of(&self, cube: &[Lit]) -> Vec<Term> {
        let term = |&lit: &Lit| {
            let at = self.position([lit; 2]).expect("a cube is of latches");
            self.latches[at].map(|own| own.negated_if(lit.is_negated()))
        };
        cube.iter().map(term).collect()
    }

    /// That the state is outside `cube`.
    pub fn outside(&mut self, cube: &[Lit]) -> Term {
        let terms = self.terms_of(cube);
        [now(&terms), next(&terms)].map(|own| !self.circuit.aig.all(own))
    }

    pub fn add_unreachable(&mut self, cube: &Cube) {
        self.solver.add_clause(&self.circuit.aig, &excluding(cube), Among::All as usize);
        self.excluded[0].push(cube.clone());
        self.one_sided.push(cube.clone());
    }

    /// Closes an unreachable cube that has `state`. Few can be entered, and each that is closed slows the solver.
    pub fn keep_out_of(&mut self, state: &[bool]) {
        let values = now(&self.state(state));
        let has_it = |cube: &Cube| cube.iter().all(|lit| values.binary_search(lit).is_ok());
        if let Some(at) = self.one_sided.iter().position(has_it) {
            let cube = self.one_sided.swap_remove(at);
            self.close(&self.terms_of(&cube));
        }
    }

    /// From now on no state with all of `terms` is open.
    pub fn close(&mut self, terms: &[Term]) {
        let sides = [(now(terms), Among::FromOpen), (next(terms), Among::Open)];
        for ((cube, among), excluded) in sides.into_iter().zip(&mut self.excluded) {
            // The constant keeps a single term in focus.
            self.solver.add_clause(
                &self.circuit.aig,
                &excluding(&[&cube[..], &[Lit::TRUE]].concat()),
                among as usize,
            );
            excluded.push(cube);
        }
        let enters = self.circuit.aig.all(next(terms));
        self.stays_open = self.circuit.aig.and(self.stays_open, !enters);
    }

    /// Whether `call` can be met, in an allowed step or not.
    pub fn solve(&mut self, among: Among, call: Call, meter: &Meter) -> Work<bool> {
        self.solver.solve(&self.circuit.aig, Call { frame: among as usize, ..call }, meter)
    }

    /// Whether a step between open states begins with `terms` and meets `call`.
    pub fn can(&mut self, terms: &[Term], call: Call, meter: &Meter) -> Work<bool> {
        let assumptions = &[&[self.circuit.allowed], call.assumptions, &now(terms)].concat();
        self.solve(Among::Open, Call { assumptions, ..call }, meter)
    }

    /// Narrows the solver's work to what the next calls ask about.
    pub fn refocus(&mut self) {
        self.solver.focus_on(&self.circuit.aig, []);
    }

    pub fn values(&self, lits: &[Lit]) -> Bits {
        self.solver.values(lits)
    }

    /// Those of `terms` that the last refutation used.
    pub fn used(&self, terms: &[Term]) -> Vec<Term> {
        terms.iter().copied().filter(|term| self.solver.needed(term[0])).collect()
    }

    /// The greatest part of `terms` that no step leaves.
    pub fn lasting(&mut self, mut terms: Vec<Term>, meter: &Meter) -> Work<Vec<Term>> {
        while !terms.is_empty() {
            let ends = &excluding(&next(&terms));
            if !self.can(&terms, Call { clause: ends, wishes: ends, ..Call::default() }, meter)? {
                break;
            }
            terms.retain(|term| self.solver.value(term[1]) == Some(true));
        }
        Ok(terms)
    }

    /// No step leaves `lasting`. Returns `part` of it, with as much more as makes the same true of that.
    pub fn with_support(
        &mut self,
        mut part: Vec<Term>,
        lasting: &[Term],
        meter: &Meter,
    ) -> Work<Vec<Term>> {
        let mut supported = 0;
        while supported < part.len() {
            let rest = lasting.iter().copied().filter(|term| !part.contains(term)).collect_vec();
            let ends = &excluding(&next(&part[supported..]));
            if self.can(
                &[&part[..], &rest].concat(),
                Call { clause: ends, ..Call::default() },
                meter,
            )? {
                return Err(crate::budget::Stop::Inconsistent("a step leaves a trap".into()));
            }
            supported = part.len();
            part.extend(self.used(&rest));
        }
        Ok(part)
    }
}
