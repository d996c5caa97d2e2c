//! Conflict-driven search within the focus. Nothing stays assigned from one call to the next, since
//! even a single term may count in some frames only.

use super::Call;
use super::clauses::{Clauses, Span, Watcher};
use super::order::Order;
use crate::budget::{Meter, Work};
use crate::logic::Lit;
use crate::tuning::sat::{CONFLICTS_PER_RESTART, TICKS_PER_ASSIGNMENT};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    False,
    Open,
    True,
    /// Out of focus. A clause with such a term is passed over, like one that is met.
    Ignored,
}

impl Value {
    fn meets_a_clause(self) -> bool {
        matches!(self, Value::True | Value::Ignored)
    }
}

#[derive(Clone, Copy)]
enum Reason {
    Decision,
    /// A gate's clause of two terms, of which this other one is false.
    Gate(Lit),
    Clause(u32),
}

#[derive(Clone, Copy)]
struct Variable {
    reason: Reason,
    level: u32,
    /// At level 0, the least span of the clauses that it follows from.
    span: Span,
    phase: bool,
    is_marked: bool,
}

/// A literal that is false, though its reason demands it.
type Conflict = (Lit, Reason);

#[derive(Default)]
pub(super) struct Search {
    pub clauses: Clauses,
    /// By literal.
    values: Vec<Value>,
    variables: Vec<Variable>,
    focus: Vec<u32>,
    order: Order,
    /// Whether `order` has the open variables. Many calls end before their first decision.
    is_ordered: bool,
    trail: Vec<Lit>,
    /// Where each level after 0 begins in the trail.
    levels: Vec<usize>,
    propagated: usize,
    span: Span,
    /// The assumptions that the last refutation used, ascending.
    blamed: Vec<Lit>,
    /// Assignments and changes of focus that the meter has yet to hear of.
    work: usize,
}

impl Search {
    pub fn grow(&mut self, nodes: usize) {
        let (reason, span) = (Reason::Decision, Span::NEVER);
        let fresh = Variable { reason, level: 0, span, phase: false, is_marked: false };
        self.variables.resize(nodes, fresh);
        self.values.resize(2 * nodes, Value::Ignored);
        self.clauses.watchers.resize(2 * nodes, Vec::new());
        self.clauses.implied.resize(2 * nodes, Vec::new());
        self.order.grow(nodes);
    }

    /// Returns whether it is new there.
    pub fn add_to_focus(&mut self, node: usize) -> bool {
        let is_new = self.values[2 * node] == Value::Ignored;
        if is_new {
            self.values[2 * node..][..2].fill(Value::Open);
            self.focus.push(node as u32);
        }
        is_new
    }

    pub fn clear_focus(&mut self) {
        self.work += self.focus.len() / 4;
        for node in self.focus.drain(..) {
            self.values[2 * node as usize..][..2].fill(Value::Ignored);
        }
    }

    pub fn value(&self, lit: Lit) -> Option<bool> {
        match self.values.get(lit.code())? {
            Value::True => Some(true),
            Value::False => Some(false),
            Value::Open | Value::Ignored => None,
        }
    }

    pub fn is_blamed(&self, assumption: Lit) -> bool {
        self.blamed.binary_search(&assumption).is_ok()
    }

    pub fn undo_all(&mut self) {
        if std::mem::take(&mut self.is_ordered) {
            self.order.clear();
        }
        self.levels.clear();
        self.undo_from(0);
    }

    pub fn run(&mut self, call: Call, meter: &Meter) -> Work<bool> {
        self.clauses.end_call();
        self.span = Span::of_call(call.frame);
        self.blamed.clear();
        if !call.clause.is_empty() {
            self.clauses.add_derived(call.clause, self.span, self.span);
        }
        let is_met = self.assign_units() && self.search(call, meter)?;
        meter.spend(TICKS_PER_ASSIGNMENT * (std::mem::take(&mut self.work) + 10))?;
        Ok(is_met)
    }

    /// Returns whether they agree.
    fn assign_units(&mut self) -> bool {
        for at in 0..self.clauses.units.len() {
            let number = self.clauses.units[at];
            let clause = self.clauses.all[number as usize];
            let term = self.clauses.terms[clause.range().start];
            match self.values[term.code()] {
                _ if clause.span < self.span => {}
                Value::Open => self.assign(term, Reason::Clause(number)),
                Value::False => return false,
                Value::True | Value::Ignored => {}
            }
        }
        true
    }

    fn search(&mut self, call: Call, meter: &Meter) -> Work<bool> {
        let (mut conflicts, mut restarts, mut wishes) = (0, 1_usize, call.wishes.iter());
        loop {
            if let Some(conflict) = self.propagate() {
                if self.levels.is_empty() {
                    return Ok(false);
                }
                self.learn(conflict);
                meter.spend(TICKS_PER_ASSIGNMENT * std::mem::take(&mut self.work))?;
                conflicts += 1;
                wishes = call.wishes[..if restarts == 1 { call.wishes.len() } else { 0 }].iter();
            } else if conflicts >= CONFLICTS_PER_RESTART << restarts.trailing_zeros() {
                (conflicts, restarts, wishes) = (0, restarts + 1, [].iter());
                self.back_to(0);
                self.clauses.purge();
            } else if let Some(&assumption) = call.assumptions.get(self.levels.len()) {
                if self.values[assumption.code()] == Value::False {
                    self.blame(assumption);
                    return Ok(false);
                }
                self.decide(assumption);
            } else {
                let wish = wishes.find(|wish| self.values[wish.code()] == Value::Open).copied();
                let Some(next) = wish.or_else(|| self.next_decision()) else { return Ok(true) };
                self.decide(next);
            }
        }
    }

    fn next_decision(&mut self) -> Option<Lit> {
        let is_open = |values: &[Value], node: usize| values[2 * node] == Value::Open;
        if !std::mem::replace(&mut self.is_ordered, true) {
            let open = self.focus.iter().map(|&node| node as usize);
            open.filter(|&node| is_open(&self.values, node)).for_each(|node| self.order.push(node));
        }
        let node =
            std::iter::from_fn(|| self.order.pop()).find(|&node| is_open(&self.values, node))?;
        Some(Lit::of_node(node).is(self.variables[node].phase))
    }

    fn decide(&mut self, lit: Lit) {
        self.levels.push(self.trail.len());
        if self.values[lit.code()] == Value::Open {
            self.assign(lit, Reason::Decision);
        }
    }

    #[inline]
    fn assign(&mut self, lit: Lit, reason: Reason) {
        (self.values[lit.code()], self.values[(!lit).code()]) = (Value::True, Value::False);
        if self.levels.is_empty() {
            let spans = self.premises(lit, reason).map(|own| self.variables[own.node()].span);
            self.variables[lit.node()].span = spans.fold(self.span_of(reason), Span::min);
        }
        let variable = &mut self.variables[lit.node()];
        (variable.reason, variable.level) = (reason, self.levels.len() as u32);
        self.trail.push(lit);
    }

    /// The false terms that make `reason` demand `lit`.
    fn premises(&self, lit: Lit, reason: Reason) -> impl Iterator<Item = Lit> + use<'_> {
        let (single, several) = match reason {
            Reason::Decision => (None, 0..0),
            Reason::Gate(other) => (Some(other), 0..0),
            Reason::Clause(clause) => (None, self.clauses.all[clause as usize].range()),
        };
        self.clauses.terms[several].iter().copied().filter(move |&term| term != lit).chain(single)
    }

    fn span_of(&self, reason: Reason) -> Span {
        match reason {
            Reason::Clause(clause) => self.clauses.all[clause as usize].span,
            Reason::Decision | Reason::Gate(_) => Span::ALWAYS,
        }
    }

    fn back_to(&mut self, level: usize) {
        if let Some(&start) = self.levels.get(level) {
            self.levels.truncate(level);
            self.undo_from(start);
        }
    }

    fn undo_from(&mut self, start: usize) {
        for lit in self.trail.drain(start..) {
            self.values[2 * lit.node()..][..2].fill(Value::Open);
            self.variables[lit.node()].phase = !lit.is_negated();
            if self.is_ordered {
                self.order.push(lit.node());
            }
        }
        self.propagated = start;
    }

    fn propagate(&mut self) -> Option<Conflict> {
        while let Some(&lit) = self.trail.get(self.propagated) {
            let fallen = !lit;
            self.propagated += 1;
            self.work += 1 + self.clauses.watchers[fallen.code()].len() / 8;
            for at in 0..self.clauses.implied[fallen.code()].len() {
                let implied = self.clauses.implied[fallen.code()][at];
                match self.values[implied.code()] {
                    Value::Open => self.assign(implied, Reason::Gate(fallen)),
                    Value::False => return Some((implied, Reason::Gate(fallen))),
                    Value::True | Value::Ignored => {}
                }
            }
            let mut watchers = std::mem::take(&mut self.clauses.watchers[fallen.code()]);
            let conflict = self.visit(&mut watchers, fallen);
            self.clauses.watchers[fallen.code()] = watchers;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    #[inline]
    fn visit(&mut self, watchers: &mut Vec<Watcher>, fallen: Lit) -> Option<Conflict> {
        let mut at = 0;
        while let Some(&Watcher { clause: number, blocker }) = watchers.get(at) {
            at += 1;
            if self.values[blocker.code()].meets_a_clause() {
                continue;
            }
            let clause = self.clauses.all[number as usize];
            if clause.span < self.span {
                if clause.span == Span::NEVER {
                    at -= 1;
                    watchers.swap_remove(at);
                }
                continue;
            }
            let terms = &mut self.clauses.terms[clause.range()];
            if terms[0] == fallen {
                terms.swap(0, 1);
            }
            let (first, values) = (terms[0], &self.values);
            watchers[at - 1].blocker = first;
            if values[first.code()].meets_a_clause() {
                continue;
            }
            match terms[2..].iter().position(|term| values[term.code()] != Value::False) {
                Some(other) => {
                    terms.swap(1, other + 2);
                    at -= 1;
                    self.clauses.watchers[terms[1].code()].push(watchers.swap_remove(at));
                }
                None if values[first.code()] == Value::False => {
                    return Some((first, Reason::Clause(number)));
                }
                None => self.assign(first, Reason::Clause(number)),
            }
        }
        None
    }

    /// Adds the clause of the first unique implication point, and goes back to where that applies.
    fn learn(&mut self, (mut lit, mut reason): Conflict) {
        self.order.count_conflict();
        let (level, mut span) = (self.levels.len() as u32, Span::ALWAYS);
        let (mut learnt, mut pending, mut open, mut at) =
            (Vec::new(), vec![lit], 0, self.trail.len());
        loop {
            span = span.min(self.span_of(reason));
            pending.extend(self.premises(lit, reason));
            self.work += pending.len() / 2;
            for term in pending.drain(..) {
                let variable = &mut self.variables[term.node()];
                if variable.level == 0 {
                    span = span.min(variable.span);
                } else if !std::mem::replace(&mut variable.is_marked, true) {
                    self.order.bump(term.node());
                    if variable.level == level { open += 1 } else { learnt.push(term) }
                }
            }
            let is_marked = |own: &Lit| self.variables[own.node()].is_marked;
            at = self.trail[..at]
                .iter()
                .rposition(is_marked)
                .expect("a conflict has a cause at its level");
            lit = self.trail[at];
            self.variables[lit.node()].is_marked = false;
            (reason, open) = (self.variables[lit.node()].reason, open - 1);
            if open == 0 {
                break;
            }
        }
        let mut clause = vec![!lit];
        for &term in &learnt {
            match self.implied_by_marked(term) {
                Some(used) => span = span.min(used),
                None => clause.push(term),
            }
        }
        learnt.iter().for_each(|term| self.variables[term.node()].is_marked = false);
        let level_of = |term: &Lit| self.variables[term.node()].level as usize;
        if let Some(latest) = (1..clause.len()).max_by_key(|&at| level_of(&clause[at])) {
            clause.swap(1, latest);
        }
        self.back_to(clause.get(1).map_or(0, level_of));
        let number = self.clauses.add_derived(&clause, span, self.span);
        self.assign(!lit, Reason::Clause(number));
    }

    /// If the other marked terms make `term` false by one clause: the span that this rests on.
    fn implied_by_marked(&self, term: Lit) -> Option<Span> {
        let reason = self.variables[term.node()].reason;
        if matches!(reason, Reason::Decision) {
            return None;
        }
        self.premises(!term, reason).try_fold(self.span_of(reason), |span, premise| {
            let variable = &self.variables[premise.node()];
            if variable.level == 0 {
                Some(span.min(variable.span))
            } else {
                variable.is_marked.then_some(span)
            }
        })
    }

    /// Finds the assumptions that make `assumption` false.
    fn blame(&mut self, assumption: Lit) {
        self.blamed.push(assumption);
        let mut pending = vec![assumption];
        for at in (self.levels.first().copied().unwrap_or(self.trail.len())..self.trail.len()).rev()
        {
            for term in pending.drain(..) {
                let variable = &mut self.variables[term.node()];
                variable.is_marked = variable.level > 0;
            }
            let lit = self.trail[at];
            if std::mem::take(&mut self.variables[lit.node()].is_marked) {
                match self.variables[lit.node()].reason {
                    Reason::Decision => self.blamed.push(lit),
                    reason => pending.extend(self.premises(lit, reason)),
                }
            }
        }
        self.blamed.sort_unstable();
    }
}
