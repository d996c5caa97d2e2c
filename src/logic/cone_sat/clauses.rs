//! The clauses, each with the calls that it counts in, and the lists through which they are watched.

use crate::logic::Lit;
use crate::tuning::sat::LEARNT_CLAUSES;

/// How long a clause counts. It does so in a call if its span is no less than that of the call.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Span(u32);

impl Span {
    pub const NEVER: Span = Span(0);
    pub const ALWAYS: Span = Span(u32::MAX);

    pub fn through(frame: usize) -> Self {
        Self(2 * frame as u32 + 3)
    }

    /// Just below the frame's own, so that all that is learnt from such a clause goes with it.
    pub fn of_call(frame: usize) -> Self {
        Self(2 * frame as u32 + 2)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Clause {
    pub span: Span,
    start: u32,
    length: u32,
}

impl Clause {
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.length) as usize
    }
}

#[derive(Clone, Copy)]
pub(super) struct Watcher {
    pub clause: u32,
    /// A term of the clause. If that holds, the clause need not be read.
    pub blocker: Lit,
}

#[derive(Default)]
pub(super) struct Clauses {
    pub all: Vec<Clause>,
    /// The first two of each clause are watched.
    pub terms: Vec<Lit>,
    /// For each literal, the clauses to look at when it becomes false.
    pub watchers: Vec<Vec<Watcher>>,
    /// For each literal, what a gate's clauses of two terms imply when it becomes false.
    pub implied: Vec<Vec<Lit>>,
    pub units: Vec<u32>,
    named: Vec<u32>,
    learnt: Vec<u32>,
    /// Those that go when the call ends.
    passing: Vec<u32>,
    dead_terms: usize,
    /// How often learnt clauses were forgotten in this call. A hard call keeps ever more.
    pub purges: usize,
}

impl Clauses {
    pub fn add(&mut self, terms: &[Lit], span: Span) -> u32 {
        let clause = self.all.len() as u32;
        self.all.push(Clause { span, start: self.terms.len() as u32, length: terms.len() as u32 });
        self.terms.extend_from_slice(terms);
        match *terms {
            [first, second, ..] => {
                self.watchers[first.code()].push(Watcher { clause, blocker: second });
                self.watchers[second.code()].push(Watcher { clause, blocker: first });
            }
            _ => self.units.push(clause),
        }
        clause
    }

    pub fn add_definition(&mut self, terms: &[Lit]) {
        match *terms {
            [first, second] => {
                self.implied[first.code()].push(second);
                self.implied[second.code()].push(first);
            }
            _ => _ = self.add(terms, Span::ALWAYS),
        }
    }

    /// Returns a name that outlasts tidying.
    pub fn add_named(&mut self, terms: &[Lit], span: Span) -> usize {
        let clause = self.add(terms, span);
        self.named.push(clause);
        self.named.len() - 1
    }

    pub fn set_span_of_named(&mut self, name: usize, span: Span) {
        match span {
            Span::NEVER => self.remove(self.named[name]),
            _ => self.all[self.named[name] as usize].span = span,
        }
    }

    /// A clause that nobody refers to, within a call of span `of_call`.
    pub fn add_derived(&mut self, terms: &[Lit], span: Span, of_call: Span) -> u32 {
        let clause = self.add(terms, span);
        if span == of_call { &mut self.passing } else { &mut self.learnt }.push(clause);
        clause
    }

    /// Its watchers go when they are next met.
    fn remove(&mut self, clause: u32) {
        let clause = &mut self.all[clause as usize];
        clause.span = Span::NEVER;
        self.dead_terms += clause.length as usize + 2;
    }

    /// Forgets the longer half of the learnt clauses, if they are many. None may be a reason.
    pub fn purge(&mut self) {
        if self.learnt.len() > LEARNT_CLAUSES as usize * (1 + self.purges) {
            self.learnt.sort_by_key(|&clause| (self.all[clause as usize].length, !clause));
            for clause in self.learnt.split_off(self.learnt.len() / 2) {
                self.remove(clause);
            }
            self.purges += 1;
        }
    }

    pub fn end_call(&mut self) {
        while let Some(clause) = self.passing.pop() {
            self.remove(clause);
        }
        self.purges = 0;
        self.purge();
        self.units.retain(|&clause| self.all[clause as usize].span != Span::NEVER);
        if 2 * self.dead_terms > self.terms.len() + self.watchers.len() {
            self.tidy();
        }
    }

    fn tidy(&mut self) {
        let (all, terms) = (std::mem::take(&mut self.all), std::mem::take(&mut self.terms));
        self.watchers.iter_mut().for_each(Vec::clear);
        self.units.clear();
        self.dead_terms = 0;
        let mut moved = vec![u32::MAX; all.len()];
        for (old, clause) in all.iter().enumerate().filter(|own| own.1.span != Span::NEVER) {
            moved[old] = self.add(&terms[clause.range()], clause.span);
        }
        for clause in self.named.iter_mut().chain(&mut self.learnt) {
            *clause = moved.get(*clause as usize).copied().unwrap_or(u32::MAX);
        }
    }
}
