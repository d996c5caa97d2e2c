//! Which BDD variable stands for which leaf of a circuit.

use super::{Assignment, Bdd, Space, Style, Var, variable_order};
use crate::budget::{Meter, Work};
use crate::logic::{Bits, Lit};
use crate::model::{Circuit, Latch};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// A latch has three adjacent variables: its value at the origin of the round, now, and next. Any
/// other leaf has one, or none if nothing reads it.
pub(crate) struct Layout<'m> {
    pub space: Space<'m>,
    variables: FxHashMap<Lit, Var>,
}

impl<'m> Layout<'m> {
    pub fn new(circuit: &Circuit, style: Style, meter: &'m Meter) -> Work<Self> {
        Self::with_only(
            circuit,
            variable_order(circuit, style, meter)?.iter().map(|placed| placed.leaf),
            meter,
        )
    }

    /// Every leaf of the circuit gets a variable, those that `order` lacks at the end. So the layout
    /// also serves the parts of a circuit, which may read leaves that cancel out in the whole.
    pub fn in_order(
        circuit: &Circuit,
        order: impl Iterator<Item = Lit>,
        meter: &'m Meter,
    ) -> Work<Self> {
        let rest = circuit.input_bits.iter().chain(&circuit.choices).chain(&circuit.seeds);
        Self::with_only(circuit, order.chain(rest.copied()).unique(), meter)
    }

    fn with_only(
        circuit: &Circuit,
        order: impl Iterator<Item = Lit>,
        meter: &'m Meter,
    ) -> Work<Self> {
        let latches: FxHashSet<Lit> = circuit.state().into_iter().collect();
        let mut variables = FxHashMap::default();
        let mut count = 0;
        for leaf in order {
            let extra = usize::from(latches.contains(&leaf));
            variables.insert(leaf, count + extra);
            count += 1 + 2 * extra;
        }
        Ok(Self { space: Space::new(count, meter)?, variables })
    }

    pub fn variable(&self, leaf: Lit) -> Var {
        self.variables[&leaf]
    }

    /// The variables of those `leaves` that have one.
    pub fn variables(&self, leaves: &[Lit]) -> Vec<Var> {
        leaves.iter().filter_map(|leaf| self.variables.get(leaf).copied()).collect()
    }

    /// The value of each leaf; low if it has no variable.
    pub fn values(&self, assignment: &Assignment, leaves: &[Lit]) -> Bits {
        let value = |leaf| self.variables.get(leaf).is_some_and(|&var| assignment.get(var));
        leaves.iter().map(value).collect()
    }

    pub fn origin(&self, latches: &[Latch]) -> Vec<Var> {
        self.now(latches).into_iter().map(|var| var - 1).collect()
    }

    pub fn now(&self, latches: &[Latch]) -> Vec<Var> {
        latches.iter().map(|latch| self.variable(latch.value)).collect()
    }

    pub fn next(&self, latches: &[Latch]) -> Vec<Var> {
        self.now(latches).into_iter().map(|var| var + 1).collect()
    }

    /// BDDs for literals of `circuit`, in which latches have their present values.
    pub fn evaluate(&self, circuit: &Circuit, roots: &[Lit]) -> Work<Vec<Bdd>> {
        self.space.evaluate(&circuit.aig, roots, |leaf| self.variable(leaf))
    }

    pub fn evaluate_one(&self, circuit: &Circuit, root: Lit) -> Work<Bdd> {
        Ok(self.evaluate(circuit, &[root])?.remove(0))
    }

    pub fn start_states(&self, circuit: &Circuit) -> Work<Bdd> {
        let initial =
            circuit.latches.iter().filter_map(|l| Some((self.variable(l.value), l.initial?)));
        let conditions = self.evaluate(circuit, &circuit.aig.conjuncts(circuit.start))?;
        self.space.product(&self.space.cube(initial), conditions, &self.variables(&circuit.seeds))
    }

    /// One BDD for each pair, which says that the variable equals the function.
    pub fn equations(&self, vars: &[Var], functions: &[Bdd]) -> Work<Vec<Bdd>> {
        let equation = |(&var, function)| self.space.iff(&self.space.cube([(var, true)]), function);
        vars.iter().zip(functions).map(equation).collect()
    }

    /// Parts whose conjunction says that a step is allowed and leads to the next state.
    pub fn transition(&self, circuit: &Circuit) -> Work<Vec<Bdd>> {
        let roots = [circuit.next_state(), circuit.aig.conjuncts(circuit.allowed)].concat();
        self.transition_from(circuit, self.evaluate(circuit, &roots)?)
    }

    /// The same from `functions`: the next-state functions, then conditions for an allowed step.
    pub(super) fn transition_from(
        &self,
        circuit: &Circuit,
        mut functions: Vec<Bdd>,
    ) -> Work<Vec<Bdd>> {
        let mut parts = functions.split_off(circuit.latches.len());
        parts.extend(self.equations(&self.next(&circuit.latches), &functions)?);
        Ok(parts)
    }
}
