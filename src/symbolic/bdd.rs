//! One BDD, and what can be read off it in a single pass.

use crate::logic::Bits;
use biodivine_lib_bdd::{Bdd as Raw, BddPointer, BddValuation};

/// A variable's place in the order; 0 is at the top.
pub(crate) type Var = usize;

#[derive(Clone, Debug)]
pub(crate) struct Bdd(pub(super) Raw);

/// A value for every variable.
#[derive(Clone, Debug)]
pub(crate) struct Assignment(Bits);

impl Assignment {
    pub fn get(&self, var: Var) -> bool {
        self.0[var]
    }

    pub fn of(&self, vars: &[Var]) -> Bits {
        vars.iter().map(|&var| self.0[var]).collect()
    }
}

impl Bdd {
    pub fn is_empty(&self) -> bool {
        self.0.is_false()
    }

    pub fn is_everything(&self) -> bool {
        self.0.is_true()
    }

    pub fn size(&self) -> usize {
        self.0.size()
    }

    pub fn not(&self) -> Bdd {
        Bdd(self.0.not())
    }

    /// The variables that it depends on, ascending.
    pub fn support(&self) -> Vec<Var> {
        let nodes = self.0.pointers().skip(2);
        let mut vars: Vec<Var> = nodes.map(|node| self.0.var_of(node).to_index()).collect();
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    /// A member of this set, which must not be empty. From the top variable down, each has the
    /// value `prefer` if it can.
    pub fn pick(&self, prefer: bool) -> Assignment {
        assert!(!self.is_empty(), "only a set with members is picked from");
        let mut values = vec![prefer; usize::from(self.0.num_vars())];
        let mut node = self.0.root_pointer();
        while !node.is_terminal() {
            let children = [self.0.low_link_of(node), self.0.high_link_of(node)];
            let value = prefer != children[usize::from(prefer)].is_zero();
            values[self.0.var_of(node).to_index()] = value;
            node = children[usize::from(value)];
        }
        Assignment(values)
    }

    /// Whether this set, which depends only on `vars`, has these `values`.
    pub fn has(&self, vars: &[Var], values: &[bool]) -> bool {
        let mut all = vec![false; usize::from(self.0.num_vars())];
        vars.iter().zip(values).for_each(|(&var, &value)| all[var] = value);
        self.0.eval_in(&BddValuation::new(all))
    }

    /// Rebuilds it from the bottom up, out of the values for false and true.
    pub fn fold<T: Copy>(&self, constants: [T; 2], mut branch: impl FnMut(Var, [T; 2]) -> T) -> T {
        let (bdd, mut built) = (&self.0, constants.to_vec());
        for node in bdd.pointers().skip(2) {
            let children = [bdd.low_link_of(node), bdd.high_link_of(node)];
            built.push(branch(bdd.var_of(node).to_index(), children.map(|n| built[n.to_index()])));
        }
        built[bdd.root_pointer().to_index()]
    }

    /// For each variable, the value that it has in all members, if there is one.
    pub fn forced(&self) -> Vec<Option<bool>> {
        let count = usize::from(self.0.num_vars());
        let level = |node: BddPointer| self.0.var_of(node).to_index();
        let mut taken = vec![[false; 2]; count];
        // An edge that passes over a variable leaves it free.
        let mut skipped_until = vec![0; count + 1];
        skipped_until[0] = level(self.0.root_pointer());
        for node in self.0.pointers().skip(2) {
            let children = [self.0.low_link_of(node), self.0.high_link_of(node)];
            for (value, child) in children.into_iter().enumerate().filter(|(_, c)| !c.is_zero()) {
                taken[level(node)][value] = true;
                skipped_until[level(node) + 1] = skipped_until[level(node) + 1].max(level(child));
            }
        }
        let mut free_until = 0;
        (0..count)
            .map(|var| {
                free_until = free_until.max(skipped_until[var]);
                let [low, high] = taken[var];
                (var >= free_until && low != high).then_some(high)
            })
            .collect()
    }
}
