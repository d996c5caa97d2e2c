//! Incremental SAT over an and-inverter graph. Only the cones that are asked about get clauses.

use super::{Aig, Bits, Lit};
use crate::budget::{Meter, Work};
use batsat::{Callbacks, Solver, SolverInterface, SolverOpts, lbool};

/// Every call must pass the same graph, which may have grown in between.
pub(crate) struct Sat<'m> {
    solver: Solver<Metered<'m>>,
    variables: Vec<Option<batsat::Var>>,
    meter: &'m Meter,
}

struct Metered<'m>(&'m Meter);

const TICKS_PER_DECISION: usize = 60;
const TICKS_PER_PROPAGATION: usize = 6;
const TICKS_PER_GATE: usize = 30;

impl Callbacks for Metered<'_> {
    fn stop(&self) -> bool {
        self.0.spend(TICKS_PER_DECISION).is_err()
    }
}

impl<'m> Sat<'m> {
    pub fn new(meter: &'m Meter) -> Self {
        let mut solver = Solver::new(SolverOpts::default(), Metered(meter));
        let constant = solver.new_var_default();
        solver.add_clause_reuse(&mut vec![batsat::Lit::new(constant, false)]);
        Self { solver, variables: vec![Some(constant)], meter }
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
        let result = self.solver.solve_limited(&assumed);
        // An interrupted search leaves the meter stopped, so it is reported here.
        let propagations = (self.solver.num_propagations() - before) as usize;
        self.meter.spend(propagations * TICKS_PER_PROPAGATION + assumed.len())?;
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
            self.variables[node] = Some(self.solver.new_var_default());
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
