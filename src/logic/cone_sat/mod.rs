//! A SAT solver for the many small calls of IC3 and of guided simulation.
//!
//! It differs from a general solver in two ways, and owes its speed to them:
//!
//! - It decides and propagates only within the *focus*, the cones of what a call asks about. The gates
//!   outside are functions of their leaves, so any solution extends to them.
//! - Each clause has a *frame*, and counts only in calls about that frame or an earlier one. What is
//!   learnt gets the earliest frame of its premises, so one solver serves all frames of IC3.

mod clauses;
mod order;
mod search;

use super::{Aig, Lit};
use crate::budget::{Meter, Work};
use clauses::Span;
use itertools::Itertools;
use search::Search;

/// A clause that can be moved to a later frame, or removed.
#[derive(Clone, Copy)]
pub(crate) struct ClauseId(usize);

/// The frame of the clauses that always count.
pub(crate) const EVERY_FRAME: usize = 1 << 30;

/// One call.
#[derive(Clone, Copy, Default)]
pub(crate) struct Call<'c> {
    pub frame: usize,
    pub assumptions: &'c [Lit],
    /// A clause for this call alone, unless it is empty.
    pub clause: &'c [Lit],
    /// Each of these holds in the solution if it can, given those before it. That may be very hard to
    /// tell, so the wishes lapse at the first restart.
    pub wishes: &'c [Lit],
}

/// Every call must pass the same graph, which may have grown in between.
#[derive(Default)]
pub(crate) struct ConeSat {
    search: Search,
    /// For each node that has its clauses, the nodes that they tie it to.
    operands: Vec<Option<Box<[u32]>>>,
    /// How many gates read each node, up to 2.
    readers: Vec<u8>,
    /// The nodes of the longer clauses, which are always in focus.
    constrained: Vec<u32>,
    is_constrained: Vec<bool>,
}

impl ConeSat {
    /// From now on one of `terms` must hold, in `frame` and in all before it. A single term counts only
    /// while it is in focus.
    pub fn add_clause(&mut self, aig: &Aig, terms: &[Lit], frame: usize) -> ClauseId {
        self.prepare(aig);
        let terms = if terms.is_empty() { &[Lit::FALSE] } else { terms };
        for term in terms.iter().filter(|term| terms.len() > 1 || term.as_constant().is_some()) {
            if !std::mem::replace(&mut self.is_constrained[term.node()], true) {
                self.constrained.push(term.node() as u32);
                self.bring_into_focus(aig, term.node());
            }
        }
        ClauseId(self.search.clauses.add_named(&distinct(terms), Span::through(frame)))
    }

    pub fn extend_clause(&mut self, ClauseId(name): ClauseId, frame: usize) {
        self.search.clauses.set_span_of_named(name, Span::through(frame));
    }

    /// What was learnt from it stays, so it has to follow from the others.
    pub fn remove_clause(&mut self, ClauseId(name): ClauseId) {
        self.search.clauses.set_span_of_named(name, Span::NEVER);
    }

    /// Narrows the focus to the cones of `lits`. Each call widens it to what that asks about.
    pub fn focus_on(&mut self, aig: &Aig, lits: impl IntoIterator<Item = Lit>) {
        self.prepare(aig);
        self.search.clear_focus();
        for at in 0..self.constrained.len() {
            self.bring_into_focus(aig, self.constrained[at] as usize);
        }
        lits.into_iter().for_each(|lit| self.bring_into_focus(aig, lit.node()));
    }

    /// The same for just these nodes and their operands. A refutation holds all the same, but a solution may then break the gates
    /// and clauses that reach outside them.
    pub fn focus_only_on(&mut self, aig: &Aig, nodes: impl IntoIterator<Item = usize>) {
        self.prepare(aig);
        self.search.clear_focus();
        for node in nodes {
            self.search.add_to_focus(node);
            self.define(aig, node);
            // The clauses of a multiplexer say nothing without its selector.
            self.operands[node]
                .iter()
                .flatten()
                .for_each(|&own| _ = self.search.add_to_focus(own as usize));
        }
    }

    /// Whether the clauses and all that `call` demands can hold together.
    pub fn solve(&mut self, aig: &Aig, call: Call, meter: &Meter) -> Work<bool> {
        self.prepare(aig);
        for lit in call.assumptions.iter().chain(call.clause).chain(call.wishes) {
            self.bring_into_focus(aig, lit.node());
        }
        self.search.run(Call { clause: &distinct(call.clause), ..call }, meter)
    }

    /// The same with nothing but assumptions.
    pub fn can_hold(&mut self, aig: &Aig, assumptions: &[Lit], meter: &Meter) -> Work<bool> {
        self.solve(aig, Call { assumptions, ..Call::default() }, meter)
    }

    /// Its value in the last solution, if it was in focus.
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.search.value(lit)
    }

    /// The same for several, of which those out of focus count as false.
    pub fn values(&self, lits: &[Lit]) -> Vec<bool> {
        lits.iter().map(|&lit| self.value(lit) == Some(true)).collect()
    }

    /// Whether the last refutation used `assumption`.
    pub fn needed(&self, assumption: Lit) -> bool {
        self.search.is_blamed(assumption)
    }

    fn prepare(&mut self, aig: &Aig) {
        self.search.undo_all();
        let (known, nodes) = (self.operands.len(), aig.node_count());
        if known == nodes {
            return;
        }
        self.search.grow(nodes);
        self.operands.resize(nodes, None);
        self.readers.resize(nodes, 0);
        self.is_constrained.resize(nodes, false);
        for operand in (known..nodes).filter_map(|node| aig.gate(node)).flatten() {
            self.readers[operand.node()] = 2.min(self.readers[operand.node()] + 1);
        }
        if known == 0 {
            self.search.clauses.add_definition(&[Lit::TRUE]);
        }
    }

    fn bring_into_focus(&mut self, aig: &Aig, root: usize) {
        if !self.search.add_to_focus(root) {
            return;
        }
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            self.define(aig, node);
            let operands = self.operands[node].iter().flatten().map(|&operand| operand as usize);
            pending.extend(operands.filter(|&operand| self.search.add_to_focus(operand)));
        }
    }

    fn define(&mut self, aig: &Aig, node: usize) {
        if self.operands[node].is_none() {
            self.operands[node] = Some(self.encode(aig, node));
        }
    }

    /// A multiplexer or a tree of conjunctions gets no variables for the gates that only it reads.
    fn encode(&mut self, aig: &Aig, node: usize) -> Box<[u32]> {
        let Some([a, b]) = aig.gate(node) else { return Box::default() };
        let (gate, clauses) = (Lit::of_node(node), &mut self.search.clauses);
        let private = |lit: Lit| aig.gate(lit.node()).filter(|_| self.readers[lit.node()] == 1);
        let branches = private(a).zip(private(b)).filter(|_| a.is_negated() && b.is_negated());
        if let Some([select, high, low]) = branches.and_then(as_multiplexer) {
            for (select, data) in [(select, high), (!select, low)] {
                clauses.add_definition(&[!select, !data, !gate]);
                clauses.add_definition(&[!select, data, gate]);
            }
            return [select, high, low].map(|lit| lit.node() as u32).into();
        }
        let (mut pending, mut terms) = (vec![a, b], Vec::new());
        while let Some(term) = pending.pop() {
            match private(term).filter(|_| !term.is_negated()) {
                Some(operands) => pending.extend(operands),
                None => terms.push(term),
            }
        }
        let terms = distinct(&terms);
        terms.iter().for_each(|&term| clauses.add_definition(&[!gate, term]));
        clauses.add_definition(&terms.iter().map(|&term| !term).chain([gate]).collect_vec());
        terms.iter().map(|term| term.node() as u32).collect()
    }
}

/// The selector of two conjunctions, and what each has besides.
fn as_multiplexer(([a, b], [c, d]): ([Lit; 2], [Lit; 2])) -> Option<[Lit; 3]> {
    let pairings = [[a, b, c, d], [a, b, d, c], [b, a, c, d], [b, a, d, c]];
    pairings.into_iter().find(|own| own[0] == !own[2]).map(|own| [own[0], own[1], own[3]])
}

fn distinct(terms: &[Lit]) -> Vec<Lit> {
    terms.iter().copied().sorted_unstable().dedup().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Budget;
    use crate::logic::Sat;

    #[test]
    fn it_agrees_with_a_general_solver_across_frames_and_foci() {
        let (meter, mut rng) = (Meter::new(&Budget::default(), None), fastrand::Rng::with_seed(1));
        let mut answers = [0; 2];
        for _ in 0..150 {
            let mut aig = Aig::default();
            let mut lits = aig.leaves(24);
            let mut draw = |lits: &[Lit], count: usize| {
                (0..count).map(|_| lits[rng.usize(..lits.len())].is(rng.bool())).collect_vec()
            };
            for turn in 0..120 {
                let own = draw(&lits, 3);
                let gates =
                    [aig.mux(own[0], own[1], own[2]), aig.xor(own[0], own[1]), aig.all(own)];
                lits.push(gates[turn % 3]);
            }
            let (mut cone, mut clauses) = (ConeSat::default(), Vec::new());
            for turn in 0..60 {
                let terms = draw(&lits, 3);
                cone.add_clause(&aig, &terms, turn % 4);
                clauses.push((terms, turn % 4));
                let (assumptions, clause, frame) = (draw(&lits, 4), draw(&lits, 2), turn * 7 % 5);
                let mut general = Sat::new(&meter);
                let counting = clauses.iter().filter(|own| own.1 >= frame).map(|own| &own.0);
                counting.chain([&clause]).for_each(|terms| general.add_clause(&aig, terms));
                cone.focus_on(&aig, []);
                let call = Call { frame, assumptions: &assumptions, clause: &clause, wishes: &[] };
                let is_met = cone.solve(&aig, call, &meter).unwrap();
                let shown = match is_met {
                    true => lits.iter().filter_map(|&lit| Some(lit.is(cone.value(lit)?))).collect(),
                    false => assumptions.into_iter().filter(|&lit| cone.needed(lit)).collect_vec(),
                };
                assert_eq!(general.solve(&aig, &shown).unwrap(), is_met);
                assert!(!is_met || call_is_met(&cone, &clause));
                answers[usize::from(is_met)] += 1;
            }
        }
        assert!(answers.iter().all(|&count| count > 1000), "{answers:?}");
    }

    #[test]
    fn an_empty_clause_refutes_every_call_of_its_frame() {
        let (meter, mut aig) = (Meter::new(&Budget::default(), None), Aig::default());
        let (assumptions, mut cone) = (&aig.leaves(1), ConeSat::default());
        cone.add_clause(&aig, &[], 1);
        let is_met =
            |frame| cone.solve(&aig, Call { frame, assumptions, ..Call::default() }, &meter);
        assert_eq!([2, 1, 0].map(is_met), [Ok(true), Ok(false), Ok(false)]);
    }

    fn call_is_met(cone: &ConeSat, clause: &[Lit]) -> bool {
        cone.values(clause).contains(&true)
    }
}
