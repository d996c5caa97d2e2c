//! From and-inverter graphs to BDDs, and back.

use super::{Bdd, Space, Var};
use crate::budget::{Stop, Work};
use crate::logic::{Aig, Lit};
use crate::tuning::bdd::GROWTH_WITHOUT_CARE;

impl Space<'_> {
    /// The BDDs of `roots`. `variable` is asked about each leaf that they depend on.
    pub fn evaluate(
        &self,
        aig: &Aig,
        roots: &[Lit],
        variable: impl Fn(Lit) -> Var,
    ) -> Work<Vec<Bdd>> {
        self.evaluate_within(aig, roots, variable, None)
    }

    /// The same, but right only inside `care`. Two machines that keep in step have few pairs of
    /// states, and a gate that joins them is far smaller on those than on all pairs.
    pub fn evaluate_within(
        &self,
        aig: &Aig,
        roots: &[Lit],
        variable: impl Fn(Lit) -> Var,
        care: Option<&Bdd>,
    ) -> Work<Vec<Bdd>> {
        self.meter.spend(aig.node_count() / 4)?;
        let needed = aig.cone(roots.iter().copied());
        let nodes = || (0..needed.len()).filter(|&node| needed[node]);
        // A BDD is dropped as soon as its last reader is done.
        let mut readers = vec![0_u32; needed.len()];
        for lit in nodes().filter_map(|node| aig.gate(node)).flatten().chain(roots.iter().copied())
        {
            readers[lit.node()] += 1;
        }
        let mut values: Vec<Option<Bdd>> = vec![None; needed.len()];
        fn read(values: &[Option<Bdd>], lit: Lit) -> &Bdd {
            values[lit.node()].as_ref().expect("a BDD is kept while it has readers")
        }
        for node in nodes() {
            values[node] = Some(match aig.gate(node) {
                None if node == 0 => self.constant(false),
                None => self.cube([(variable(Lit::of_node(node)), true)]),
                Some([a, b]) => {
                    let (a_kills, b_kills) = (Some(a.is_negated()), Some(b.is_negated()));
                    let gate = |left: Option<bool>, right: Option<bool>| {
                        if left == a_kills || right == b_kills {
                            return Some(false);
                        }
                        left.and(right).map(|_| true)
                    };
                    let (left, right) = (read(&values, a), read(&values, b));
                    let most_calls = care.map_or(usize::MAX, |care| {
                        4 * GROWTH_WITHOUT_CARE * (left.size() + right.size() + care.size())
                    });
                    let result = match (self.apply(left, right, most_calls, gate), care) {
                        (Err(Stop::GaveUp(_)), Some(care)) => {
                            let inside = match a.is_negated() {
                                true => self.or(&care.not(), left)?,
                                false => self.and(care, left)?,
                            };
                            self.apply(&inside, right, usize::MAX, gate)?
                        }
                        (result, _) => result?,
                    };
                    for operand in [a.node(), b.node()] {
                        readers[operand] -= 1;
                        values[operand].take_if(|_| readers[operand] == 0);
                    }
                    result
                }
            });
        }
        let signed = |&root: &Lit| match root.is_negated() {
            true => read(&values, root).not(),
            false => read(&values, root).clone(),
        };
        Ok(roots.iter().map(signed).collect())
    }
}

impl Bdd {
    /// The same function in `aig`. `literal` is asked about each variable that it depends on.
    pub fn to_aig(&self, aig: &mut Aig, literal: impl Fn(Var) -> Lit) -> Lit {
        let bdd = &self.0;
        let mut built = vec![Lit::FALSE, Lit::TRUE];
        for node in bdd.pointers().skip(2) {
            let [low, high] =
                [bdd.low_link_of(node), bdd.high_link_of(node)].map(|n| built[n.to_index()]);
            built.push(aig.mux(literal(bdd.var_of(node).to_index()), high, low));
        }
        built[bdd.root_pointer().to_index()]
    }
}
