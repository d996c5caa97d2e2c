//! And-gates over a SAT solver. Equal gates are shared, and a gate gets its clauses when it is needed.

use batsat::{BasicSolver, Lit, SolverInterface, lbool};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Not;

/// Twice a node, plus one if it is negated. Node 0 is false.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Signal(usize);

impl Signal {
    pub fn constant(high: bool) -> Self {
        Self(high.into())
    }

    fn node(self) -> usize {
        self.0 / 2
    }

    fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }
}

impl Not for Signal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

pub(super) struct Gates {
    /// For each node, its operands if it is a gate.
    operands: Vec<Option<[Signal; 2]>>,
    shared: FxHashMap<[Signal; 2], Signal>,
    solver: BasicSolver,
    /// The solver's literal for each node that has its clauses.
    encoded: FxHashMap<usize, Lit>,
}

impl Gates {
    pub fn new() -> Self {
        let (shared, solver, encoded) = Default::default();
        let mut gates = Self { operands: vec![None], shared, solver, encoded };
        gates.assume(Signal::constant(true));
        gates
    }

    pub fn variables(&mut self, count: usize) -> Vec<Signal> {
        (0..count).map(|_| self.add(None)).collect()
    }

    pub fn and(&mut self, a: Signal, b: Signal) -> Signal {
        let [low, high] = [a.min(b), a.max(b)];
        if low == Signal::constant(false) || low == !high {
            return Signal::constant(false);
        }
        if low == Signal::constant(true) || low == high {
            return high;
        }
        let known = self.shared.get(&[low, high]).copied();
        let gate = known.unwrap_or_else(|| self.add(Some([low, high])));
        *self.shared.entry([low, high]).or_insert(gate)
    }

    /// From now on, `fact` holds.
    pub fn assume(&mut self, fact: Signal) {
        let literal = self.encode(fact);
        self.solver.add_clause_reuse(&mut vec![literal]);
    }

    /// Whether `goal` can hold. A disjunction is taken term by term, and each term that cannot hold
    /// is a lemma for the next.
    pub fn can_hold(&mut self, goal: Signal) -> bool {
        let (mut pending, mut seen, mut terms) = (vec![goal], FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            match self.operands[term.node()].filter(|_| term.is_negated()) {
                _ if !seen.insert(term) => {}
                Some([a, b]) => pending.extend([!a, !b]),
                None => terms.push(term),
            }
        }
        terms.sort_unstable();
        terms.into_iter().any(|term| {
            let literal = self.encode(term);
            let is_possible = self.solver.solve_limited(&[literal]) != lbool::FALSE;
            if !is_possible {
                self.assume(!term);
            }
            is_possible
        })
    }

    fn add(&mut self, operands: Option<[Signal; 2]>) -> Signal {
        self.operands.push(operands);
        Signal(2 * (self.operands.len() - 1))
    }

    fn literal(&self, signal: Signal) -> Lit {
        let plain = self.encoded[&signal.node()];
        if signal.is_negated() { !plain } else { plain }
    }

    /// Tseitin's encoding, operands first.
    fn encode(&mut self, root: Signal) -> Lit {
        let mut pending = vec![root.node()];
        while let Some(&node) = pending.last() {
            let mut operands = self.operands[node].into_iter().flatten().map(Signal::node);
            if self.encoded.contains_key(&node) {
                pending.pop();
            } else if let Some(missing) = operands.find(|at| !self.encoded.contains_key(at)) {
                pending.push(missing);
            } else {
                let own = Lit::new(self.solver.new_var_default(), true);
                self.encoded.insert(node, own);
                if let Some([a, b]) = self.operands[node].map(|pair| pair.map(|o| self.literal(o)))
                {
                    for mut clause in [vec![!own, a], vec![!own, b], vec![own, !a, !b]] {
                        self.solver.add_clause_reuse(&mut clause);
                    }
                }
            }
        }
        self.literal(root)
    }
}
