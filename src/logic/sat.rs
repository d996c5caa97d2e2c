//! Incremental SAT over an and-inverter graph. Only the cones that are asked about get clauses.

use super::{Aig, Bits, Lit};
use crate::budget::{Meter, Work};
use crate::tuning::sat::LEARNT_CLAUSES;
use crate::tuning::sat::{
    TICKS_PER_CONFLICT, TICKS_PER_DECISION, TICKS_PER_GATE, TICKS_PER_PROPAGATION,
};
use batsat::{
    Callbacks, ClauseKind, Solver, SolverInterface, SolverOpts, Theory, TheoryArg, lbool,
};

/// Every call must pass the same graph, which may have grown in between.
pub(crate) struct Sat<'m> {
    solver: Solver<Metered<'m>>,
    variables: Vec<Option<batsat::Var>>,
    decides_gates: bool,
    meter: &'m Meter,
}

struct Metered<'m>(&'m Meter);

impl Callbacks for Metered<'_> {
    fn on_new_clause(&mut self, clause: &[batsat::Lit], kind: ClauseKind) {
        if kind == ClauseKind::Learnt {
            self.0.charge(TICKS_PER_CONFLICT + clause.len() * TICKS_PER_PROPAGATION);
        }
    }

    fn stop(&self) -> bool {
        self.0.spend(TICKS_PER_DECISION).is_err()
    }
}

/// A theory that knows nothing. It is the only way to see propagations while the solver runs.
struct TrailWatcher<'m> {
    meter: &'m Meter,
    /// The length of the trail when it was last seen, and where each decision level begins.
    seen: usize,
    levels: Vec<usize>,
    charged: usize,
}

impl Theory for TrailWatcher<'_> {
    fn partial_check(&mut self, solver: &mut TheoryArg) {
        let length = solver.model().len();
        // What lies before the first decision was mostly there before this call.
        let fresh = if self.levels.is_empty() { 0 } else { length.saturating_sub(self.seen) };
        self.meter.charge(fresh * TICKS_PER_PROPAGATION);
        (self.seen, self.charged) = (length, self.charged + fresh);
    }

    fn final_check(&mut self, _: &mut TheoryArg) {}

    fn create_level(&mut self) {
        self.levels.push(self.seen);
    }

    fn pop_levels(&mut self, count: usize) {
        let kept = self.levels.len() - count;
        self.seen = self.levels.drain(kept..).next().unwrap_or(self.seen);
    }

    fn n_levels(&self) -> usize {
        self.levels.len()
    }

    fn explain_propagation(&mut self, _: batsat::Lit) -> &[batsat::Lit] {
        &[]
    }
}

impl<'m> Sat<'m> {
    pub fn new(meter: &'m Meter) -> Self {
        let options = SolverOpts { min_learnts_lim: LEARNT_CLAUSES, ..SolverOpts::default() };
        let mut solver = Solver::new(options, Metered(meter));
        let constant = solver.new_var_default();
        solver.add_clause_reuse(&mut vec![batsat::Lit::new(constant, false)]);
        Self { solver, variables: vec![Some(constant)], decides_gates: true, meter }
    }

    /// Decides only on leaves, from which all gates follow. That is quicker for many easy calls.
    pub fn for_easy_calls(meter: &'m Meter) -> Self {
        Self { decides_gates: false, ..Self::new(meter) }
    }

    /// From now on, one of `terms` must hold.
    pub fn add_clause(&mut self, aig: &Aig, terms: &[Lit]) {
        let mut clause = terms.iter().map(|&term| self.encode(aig, term)).collect();
        self.solver.add_clause_reuse(&mut clause);
    }

    /// From now on, `condition` must hold.
    pub fn require(&mut self, aig: &Aig, condition: Lit) {
        for term in aig.conjuncts(condition) {
            self.add_clause(aig, &[term]);
        }
    }

    /// Makes sure that [`Self::value`] can be asked about these gates after the next solution.
    pub fn watch(&mut self, aig: &Aig, lits: &[Lit]) {
        for &lit in lits {
            self.encode(aig, lit);
        }
    }

    /// Whether the clauses and all of `assumptions` can hold together.
    pub fn solve(&mut self, aig: &Aig, assumptions: &[Lit]) -> Work<bool> {
        let assumed: Vec<batsat::Lit> = assumptions.iter().map(|&a| self.encode(aig, a)).collect();
        let before = self.solver.num_propagations();
        let mut watcher =
            TrailWatcher { meter: self.meter, seen: 0, levels: Vec::new(), charged: 0 };
        let result = self.solver.solve_limited_th(&mut watcher, &assumed);
        let unseen =
            ((self.solver.num_propagations() - before) as usize).saturating_sub(watcher.charged);
        // An interrupted search leaves the meter stopped, so it is reported here.
        self.meter.spend(unseen * TICKS_PER_PROPAGATION + assumed.len() + TICKS_PER_DECISION)?;
        assert!(result != lbool::UNDEF, "only the meter interrupts the solver");
        Ok(result == lbool::TRUE)
    }

    /// The value, in the last solution, of a leaf or of a gate that was assumed or watched.
    /// A leaf that nothing constrains is false.
    pub fn value(&self, lit: Lit) -> bool {
        let variable = self.variables.get(lit.node()).copied().flatten();
        let high = variable
            .is_some_and(|v| self.solver.get_model().get(v.idx() as usize) == Some(&lbool::TRUE));
        high != lit.is_negated()
    }

    pub fn values(&self, lits: &[Lit]) -> Bits {
        lits.iter().map(|&lit| self.value(lit)).collect()
    }

    /// The last solution for every node, in the lowest lane. Gates that nothing constrains have no
    /// clauses, so all are computed from the leaves.
    pub fn evaluate(&self, aig: &Aig) -> Vec<u64> {
        self.meter.charge(aig.node_count() / 2);
        let value = |node| u64::from(self.value(Lit::of_node(node)));
        let mut nodes: Vec<u64> = (0..aig.node_count()).map(value).collect();
        aig.simulate(&mut nodes);
        nodes
    }

    /// Whether the last refutation used `assumption`.
    pub fn needed(&self, assumption: Lit) -> bool {
        self.solver.unsat_core_contains_lit(!self.literal(assumption))
    }

    fn literal(&self, lit: Lit) -> batsat::Lit {
        let variable = self.variables[lit.node()].expect("operands are encoded before their gate");
        batsat::Lit::new(variable, !lit.is_negated())
    }

    fn encode(&mut self, aig: &Aig, root: Lit) -> batsat::Lit {
        self.variables.resize(aig.node_count(), None);
        if self.variables[root.node()].is_some() {
            return self.literal(root);
        }
        let mut pending = vec![root.node()];
        let mut clause = Vec::new();
        while let Some(&node) = pending.last() {
            let gate = aig.gate(node);
            let missing = gate.iter().flatten().find(|o| self.variables[o.node()].is_none());
            if let Some(operand) = missing {
                pending.push(operand.node());
                continue;
            }
            pending.pop();
            self.variables[node] =
                Some(self.solver.new_var(lbool::UNDEF, self.decides_gates || gate.is_none()));
            if let Some([a, b]) = gate {
                self.meter.charge(TICKS_PER_GATE);
                let [out, a, b] = [Lit::of_node(node), a, b].map(|lit| self.literal(lit));
                for terms in [&[!out, a][..], &[!out, b], &[out, !a, !b]] {
                    clause.clear();
                    clause.extend_from_slice(terms);
                    self.solver.add_clause_reuse(&mut clause);
                }
            }
        }
        self.literal(root)
    }
}
