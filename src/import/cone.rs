//! Work on a few gates of a large graph, at a cost that does not depend on its size.

use crate::logic::{Aig, Lit};
use rustc_hash::{FxHashMap, FxHashSet};

/// The gates and leaves below some roots.
pub(super) struct Cone {
    /// Operands first.
    gates: Vec<(usize, [Lit; 2])>,
    /// Ascending.
    pub leaves: Vec<Lit>,
    roots: Vec<Lit>,
}

impl Cone {
    pub fn new(aig: &Aig, roots: &[Lit]) -> Self {
        let mut cone = Self { gates: Vec::new(), leaves: Vec::new(), roots: roots.to_vec() };
        let (mut pending, mut seen) = (roots.to_vec(), FxHashSet::default());
        while let Some(node) = pending.pop().map(Lit::node) {
            if node == 0 || !seen.insert(node) {
                continue;
            }
            match aig.gate(node) {
                Some(operands) => {
                    cone.gates.push((node, operands));
                    pending.extend(operands);
                }
                None => cone.leaves.push(Lit::of_node(node)),
            }
        }
        cone.gates.sort_unstable();
        cone.leaves.sort_unstable();
        cone
    }

    pub fn size(&self) -> usize {
        self.gates.len() + self.leaves.len()
    }

    /// Builds the roots in `aig`, with `values` in place of the leaves.
    pub fn rebuild(&self, aig: &mut Aig, values: &[Lit]) -> Vec<Lit> {
        let leaves = self.leaves.iter().map(|leaf| leaf.node()).zip(values.iter().copied());
        let mut copies: FxHashMap<usize, Lit> = leaves.chain([(0, Lit::FALSE)]).collect();
        let copy_of = |copies: &FxHashMap<usize, Lit>, lit: Lit| {
            copies[&lit.node()].negated_if(lit.is_negated())
        };
        for &(node, [a, b]) in &self.gates {
            copies.insert(node, aig.and(copy_of(&copies, a), copy_of(&copies, b)));
        }
        self.roots.iter().map(|&root| copy_of(&copies, root)).collect()
    }
}
