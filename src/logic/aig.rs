//! And-inverter graphs. Equal gates are shared, and a gate comes after its operands.

use rustc_hash::FxHashMap;
use std::ops::Not;

/// A node of an [`Aig`], or its negation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(u32);

impl Lit {
    pub const FALSE: Lit = Lit(0);
    pub const TRUE: Lit = Lit(1);

    #[inline]
    pub fn of_node(node: usize) -> Lit {
        Lit(u32::try_from(2 * node).expect("memory runs out before node numbers do"))
    }

    pub fn constant(value: bool) -> Lit {
        Lit(value.into())
    }

    #[inline]
    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Its position in a table that has an entry for each literal.
    #[inline]
    pub fn code(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn negated_if(self, negate: bool) -> Lit {
        Lit(self.0 ^ u32::from(negate))
    }

    /// The literal that says "this one has `value`".
    #[inline]
    pub fn is(self, value: bool) -> Lit {
        self.negated_if(!value)
    }

    pub fn as_constant(self) -> Option<bool> {
        (self.node() == 0).then_some(self.is_negated())
    }

    /// This literal's 64 lanes, given those of every node.
    #[inline]
    pub fn lanes(self, nodes: &[u64]) -> u64 {
        nodes[self.node()] ^ u64::from(self.0 & 1).wrapping_neg()
    }
}

impl Not for Lit {
    type Output = Lit;

    #[inline]
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// Node 0 is the constant; every other node is a leaf (a free variable) or an and-gate.
#[derive(Clone, Debug)]
pub(crate) struct Aig {
    operands: Vec<[Lit; 2]>,
    /// For each literal, the first gate that has it as its later operand, or else false. Most gates
    /// are found here, beside those built just before, and not by a jump into a large hash table.
    first_readers: Vec<Lit>,
    /// All other gates.
    shared: FxHashMap<[Lit; 2], Lit>,
}

/// No gate has a constant operand, so this marks the other nodes.
const NO_OPERANDS: [Lit; 2] = [Lit::FALSE; 2];

impl Default for Aig {
    fn default() -> Self {
        Self {
            operands: vec![NO_OPERANDS],
            first_readers: Vec::new(),
            shared: FxHashMap::default(),
        }
    }
}

impl Aig {
    pub fn node_count(&self) -> usize {
        self.operands.len()
    }

    /// The operands of a gate; `None` for a leaf or the constant.
    #[inline]
    pub fn gate(&self, node: usize) -> Option<[Lit; 2]> {
        Some(self.operands[node]).filter(|operands| *operands != NO_OPERANDS)
    }

    pub fn leaf(&mut self) -> Lit {
        self.operands.push(NO_OPERANDS);
        Lit::of_node(self.operands.len() - 1)
    }

    pub fn leaves(&mut self, count: usize) -> Vec<Lit> {
        (0..count).map(|_| self.leaf()).collect()
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let (low, high) = (a.min(b), a.max(b));
        if low == Lit::FALSE || low == !high {
            return Lit::FALSE;
        }
        if low == Lit::TRUE || low == high {
            return high;
        }
        self.first_readers.resize(2 * self.operands.len(), Lit::FALSE);
        let (first, fresh) =
            (&mut self.first_readers[high.0 as usize], Lit::of_node(self.operands.len()));
        let gate = if *first == Lit::FALSE {
            *first = fresh;
            fresh
        } else if self.operands[first.node()][0] == low {
            *first
        } else {
            *self.shared.entry([low, high]).or_insert(fresh)
        };
        if gate == fresh {
            self.operands.push([low, high]);
        }
        gate
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        self.mux(a, !b, b)
    }

    pub fn mux(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if then == otherwise {
            return then;
        }
        let (high, low) = (self.and(condition, then), self.and(!condition, otherwise));
        self.or(high, low)
    }

    /// The conjunction, as a balanced tree: BDDs are built much faster from one.
    pub fn all(&mut self, terms: impl IntoIterator<Item = Lit>) -> Lit {
        let mut level: Vec<Lit> = terms.into_iter().filter(|&term| term != Lit::TRUE).collect();
        while level.len() > 1 {
            level = level.chunks(2).map(|pair| self.and(pair[0], pair[pair.len() - 1])).collect();
        }
        level.pop().unwrap_or(Lit::TRUE)
    }

    pub fn any(&mut self, terms: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(terms.into_iter().map(Lit::not))
    }

    /// For each node, whether one of `roots` depends on it.
    pub fn cone(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<bool> {
        self.cone_above(roots, |_| false)
    }

    /// The same, but not through a node that `is_cut`.
    pub fn cone_above(
        &self,
        roots: impl IntoIterator<Item = Lit>,
        is_cut: impl Fn(usize) -> bool,
    ) -> Vec<bool> {
        let mut needed = vec![false; self.node_count()];
        for root in roots {
            needed[root.node()] = true;
        }
        for node in (1..needed.len()).rev() {
            if needed[node] && !is_cut(node) {
                for operand in self.operands[node] {
                    needed[operand.node()] = true;
                }
            }
        }
        needed
    }

    /// The cone while the literals in `given` hold, down to the nodes that are `ends`. A gate that is false by
    /// them needs only the operand that makes it so.
    pub fn cone_given(&self, roots: &[Lit], given: &[Lit], ends: &[bool]) -> Vec<bool> {
        let mut holds = vec![false; 2 * self.node_count()];
        given.iter().chain([&Lit::TRUE]).for_each(|lit| holds[lit.code()] = true);
        for (node, [a, b]) in
            (0..self.node_count()).filter_map(|node| Some((node, self.gate(node)?)))
        {
            holds[2 * node] |= holds[a.code()] && holds[b.code()];
            holds[2 * node + 1] |= holds[(!a).code()] || holds[(!b).code()];
        }
        let mut needed = vec![false; self.node_count()];
        roots.iter().for_each(|root| needed[root.node()] = true);
        for node in (1..needed.len()).rev() {
            if let Some(operands) = self.gate(node).filter(|_| needed[node] && !ends[node]) {
                let decisive = operands.into_iter().find(|&own| holds[(!own).code()]);
                decisive
                    .map_or(operands, |own| [own; 2])
                    .iter()
                    .for_each(|own| needed[own.node()] = true);
            }
        }
        needed
    }

    /// Copies `roots` of `source` into this graph, with each `(node, value)` of `bindings`
    /// substituted. A leaf that is not bound reads as false.
    pub fn embed(
        &mut self,
        source: &Aig,
        bindings: impl IntoIterator<Item = (Lit, Lit)>,
        roots: &[Lit],
    ) -> Vec<Lit> {
        let mut copies = vec![Lit::FALSE; source.node_count()];
        let mut is_bound = vec![false; copies.len()];
        for (node, value) in bindings {
            (copies[node.node()], is_bound[node.node()]) = (value, true);
        }
        let copy_of = |copies: &[Lit], lit: Lit| copies[lit.node()].negated_if(lit.is_negated());
        let cone = source.cone_above(roots.iter().copied(), |node| is_bound[node]);
        for (node, needed) in cone.into_iter().enumerate() {
            if let Some([a, b]) = source.gate(node).filter(|_| needed && !is_bound[node]) {
                copies[node] = self.and(copy_of(&copies, a), copy_of(&copies, b));
            }
        }
        roots.iter().map(|&root| copy_of(&copies, root)).collect()
    }

    /// Evaluates every gate on 64 assignments at once. The caller has set the leaves in `nodes`.
    pub fn simulate(&self, nodes: &mut [u64]) {
        for (node, &[a, b]) in self.operands.iter().enumerate() {
            if a != Lit::FALSE {
                nodes[node] = a.lanes(nodes) & b.lanes(nodes);
            }
        }
    }

    /// Literals whose conjunction is `root`, taken apart as far as the graph shows.
    pub fn conjuncts(&self, root: Lit) -> Vec<Lit> {
        let mut seen = rustc_hash::FxHashSet::default();
        let (mut pending, mut terms) = (vec![root], Vec::new());
        while let Some(term) = pending.pop() {
            if term == Lit::TRUE || !seen.insert(term) {
                continue;
            }
            match self.gate(term.node()).filter(|_| !term.is_negated()) {
                Some([a, b]) => pending.extend([b, a]),
                None => terms.push(term),
            }
        }
        terms
    }
}

/// One function, with a graph of its own.
pub(crate) struct Formula {
    pub aig: Aig,
    pub leaves: Vec<Lit>,
    pub root: Lit,
}

impl Formula {
    /// Builds it in `aig`, with `values` for its leaves.
    pub fn build(&self, aig: &mut Aig, values: &[Lit]) -> Lit {
        aig.embed(&self.aig, self.leaves.iter().copied().zip(values.iter().copied()), &[self.root])
            [0]
    }
}
