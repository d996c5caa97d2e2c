//! BDD operations that count their work and can be stopped.
//!
//! The library has no way to cancel an operation, but it asks a closure about every pair of nodes.
//! Once the budget is spent, that closure calls everything false, the operation unwinds at once,
//! and its result is thrown away.

use super::{Assignment, Bdd, Var};
use crate::budget::{Meter, Stop, Work};
use crate::tuning::bdd::{
    BYTES_PER_CALL, CALLS_IN_CACHE, CALLS_PER_MEMORY_POLL, CALLS_PER_POLL, TICKS_PER_CALL,
    TICKS_PER_OPERATION,
};
use biodivine_lib_bdd::{Bdd as Raw, BddNode, BddPointer, BddVariable, op_function};
use std::cell::{Cell, OnceCell};

/// The library keeps a variable in 16 bits, and reserves the last values.
const MAX_VARIABLES: usize = 65_000;

/// A number of variables, and the meter that operations on them are charged to.
pub(crate) struct Space<'m> {
    count: usize,
    pub meter: &'m Meter,
}

/// The progress of one operation.
struct Watch<'m> {
    meter: &'m Meter,
    calls: Cell<usize>,
    max_calls: usize,
    stop: OnceCell<Stop>,
}

impl Watch<'_> {
    #[inline]
    fn answer(&self, answer: Option<bool>) -> Option<bool> {
        self.calls.set(self.calls.get() + 1);
        if self.calls.get().is_multiple_of(CALLS_PER_POLL) {
            self.poll();
        }
        if self.stop.get().is_some() { Some(false) } else { answer }
    }

    #[cold]
    fn poll(&self) {
        let calls = self.calls.get();
        let slowdown = if calls > CALLS_IN_CACHE { 3 } else { 1 };
        let mut result = self.meter.spend(CALLS_PER_POLL * TICKS_PER_CALL * slowdown);
        if calls > self.max_calls {
            result = result.and(Err(Stop::GaveUp("a BDD grew too large".into())));
        }
        if calls.is_multiple_of(CALLS_PER_MEMORY_POLL) {
            // The operation's tables may double at any time. The margin lets a BDD that outgrows
            // the memory stop before the limit stops every other job too.
            let needed = calls * BYTES_PER_CALL + self.meter.memory_limit() / 8;
            result = result.and_then(|()| self.meter.reserve(needed));
        }
        if let Err(stop) = result {
            self.stop.get_or_init(|| stop);
        }
    }
}

type Operator = fn(Option<bool>, Option<bool>) -> Option<bool>;

impl<'m> Space<'m> {
    pub fn new(count: usize, meter: &'m Meter) -> Work<Self> {
        if count > MAX_VARIABLES {
            return Err(Stop::GaveUp(format!(
                "it takes {count} BDD variables, and the BDD library has at most {MAX_VARIABLES}"
            )));
        }
        Ok(Self { count, meter })
    }

    pub fn constant(&self, value: bool) -> Bdd {
        if value { self.cube([]) } else { self.assemble(&[BddNode::mk_zero(self.count as u16)]) }
    }

    /// The conjunction of these literals, whose variables must differ.
    pub fn cube(&self, literals: impl IntoIterator<Item = (Var, bool)>) -> Bdd {
        let mut literals: Vec<(Var, bool)> = literals.into_iter().collect();
        literals.sort_unstable();
        let mut nodes =
            vec![BddNode::mk_zero(self.count as u16), BddNode::mk_one(self.count as u16)];
        for (var, value) in literals.into_iter().rev() {
            let (rest, zero) = (BddPointer::from_index(nodes.len() - 1), BddPointer::zero());
            let (low, high) = if value { (zero, rest) } else { (rest, zero) };
            nodes.push(BddNode::mk_node(BddVariable::from_index(var), low, high));
        }
        self.assemble(&nodes)
    }

    pub fn point(&self, vars: &[Var], values: &[bool]) -> Bdd {
        self.cube(vars.iter().copied().zip(values.iter().copied()))
    }

    /// The values that `assignment` gives to `vars`.
    pub fn part_of(&self, assignment: &Assignment, vars: &[Var]) -> Bdd {
        self.point(vars, &assignment.of(vars))
    }

    pub fn and(&self, a: &Bdd, b: &Bdd) -> Work<Bdd> {
        self.apply(a, b, usize::MAX, op_function::and)
    }

    pub fn or(&self, a: &Bdd, b: &Bdd) -> Work<Bdd> {
        self.apply(a, b, usize::MAX, op_function::or)
    }

    pub fn and_not(&self, a: &Bdd, b: &Bdd) -> Work<Bdd> {
        self.apply(a, b, usize::MAX, op_function::and_not)
    }

    pub fn iff(&self, a: &Bdd, b: &Bdd) -> Work<Bdd> {
        self.apply(a, b, usize::MAX, op_function::iff)
    }

    /// The conjunction, unless it would have much more than `nodes` nodes.
    pub fn and_within(&self, a: &Bdd, b: &Bdd, nodes: usize) -> Work<Option<Bdd>> {
        match self.apply(a, b, 4 * nodes, op_function::and) {
            Err(Stop::GaveUp(_)) => Ok(None),
            result => result.map(Some),
        }
    }

    pub fn implies(&self, a: &Bdd, b: &Bdd) -> Work<bool> {
        Ok(self.and_not(a, b)?.is_empty())
    }

    pub fn exists(&self, set: &Bdd, vars: &[Var]) -> Work<Bdd> {
        self.and_exists(set, &self.constant(true), vars)
    }

    /// ∃ `vars`. `a` ∧ `b`
    pub fn and_exists(&self, a: &Bdd, b: &Bdd, vars: &[Var]) -> Work<Bdd> {
        self.apply_exists(a, b, vars, op_function::and)
    }

    /// ∃ `vars`. `a` ∧ ¬`b`
    pub fn and_not_exists(&self, a: &Bdd, b: &Bdd, vars: &[Var]) -> Work<Bdd> {
        self.apply_exists(a, b, vars, op_function::and_not)
    }

    /// ∃ `vars`. `a` ≠ `b`
    pub fn differ_exists(&self, a: &Bdd, b: &Bdd, vars: &[Var]) -> Work<Bdd> {
        self.apply_exists(a, b, vars, op_function::xor)
    }

    /// What is left of `set` when `vars` have these values.
    pub fn restrict(&self, set: &Bdd, vars: &[Var], values: &[bool]) -> Work<Bdd> {
        self.and_exists(set, &self.point(vars, values), vars)
    }

    /// Replaces each of `from` by its partner in `to`. That must keep the order of the variables
    /// that `set` depends on, as it does between the adjacent copies of a latch.
    pub fn rename(&self, set: &Bdd, from: &[Var], to: &[Var]) -> Bdd {
        self.meter.charge(set.size() + self.count / 8);
        let mut target: Vec<Var> = (0..self.count).collect();
        for (&from, &to) in from.iter().zip(to) {
            target[from] = to;
        }
        let mut nodes = set.0.clone().to_nodes();
        for node in nodes.iter_mut().skip(2) {
            node.var = BddVariable::from_index(target[node.var.to_index()]);
        }
        self.assemble(&nodes)
    }

    fn assemble(&self, nodes: &[BddNode]) -> Bdd {
        Bdd(Raw::from_nodes(nodes).expect("the nodes are in the order of their variables"))
    }

    pub(super) fn apply(
        &self,
        a: &Bdd,
        b: &Bdd,
        max_calls: usize,
        operator: impl Fn(Option<bool>, Option<bool>) -> Option<bool>,
    ) -> Work<Bdd> {
        self.watched(a, b, max_calls, |watch| {
            Raw::binary_op(&a.0, &b.0, |left, right| watch.answer(operator(left, right)))
        })
    }

    fn apply_exists(&self, a: &Bdd, b: &Bdd, vars: &[Var], operator: Operator) -> Work<Bdd> {
        let mut quantified = vec![false; self.count + 1];
        for &var in vars {
            quantified[var] = true;
        }
        self.meter.charge(vars.len() / 8);
        self.watched(a, b, usize::MAX, |watch| {
            Raw::binary_op_nested(
                &a.0,
                &b.0,
                |var| quantified[var.to_index()],
                |left, right| watch.answer(operator(left, right)),
                |left, right| watch.answer(op_function::or(left, right)),
            )
        })
    }

    fn watched(
        &self,
        a: &Bdd,
        b: &Bdd,
        max_calls: usize,
        run: impl FnOnce(&Watch) -> Raw,
    ) -> Work<Bdd> {
        let watch =
            Watch { meter: self.meter, calls: Cell::new(0), max_calls, stop: OnceCell::new() };
        let result = run(&watch);
        let unpolled = watch.calls.get() % CALLS_PER_POLL * TICKS_PER_CALL;
        self.meter.spend(TICKS_PER_OPERATION + unpolled + a.size().max(b.size()) / 16)?;
        watch.stop.into_inner().map_or(Ok(Bdd(result)), Err)
    }
}
