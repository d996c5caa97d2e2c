//! The part of a netlist that its outputs and properties depend on, over any number of steps.

use super::loops;
use super::netlist::Netlist;
use super::values::{Leaf, Values};
use crate::budget::{Meter, Work};
use crate::logic::{Aig, Lit};
use itertools::Itertools;
use roundsym_parsers::rtlil::Bit;
use rustc_hash::FxHashMap;

pub(super) struct Cone {
    pub aig: Aig,
    /// The values of the bits that were asked for.
    pub roots: Vec<Lit>,
    /// The values of the registers that were to be kept.
    kept: Vec<Lit>,
    /// The number of each register in the cone, its leaf and its next value.
    pub registers: Vec<(usize, Lit, Lit)>,
    /// The leaves that any of these read.
    pub leaves: Vec<(Lit, Leaf)>,
    pub compared_with_x: Vec<Lit>,
}

impl Cone {
    /// The registers in `kept` are part of it even if nothing reads them. The `passive` roots come
    /// after the others and add nothing to it: those outside it are false.
    pub fn of(
        netlist: &Netlist,
        [roots, passive]: [&[Bit]; 2],
        kept: &[Bit],
        meter: &Meter,
    ) -> Work<Self> {
        let mut values = Values::new(netlist);
        let mut lits = roots.iter().chain(kept).map(|&bit| values.of(bit)).collect_vec();
        let (mut seen, mut registers) = (0, Vec::new());
        while let Some(&(leaf, meaning)) = values.leaves.get(seen) {
            if let Leaf::Register(number) = meaning {
                registers.push((number, leaf));
                lits.push(values.of(netlist.registers[number].next));
            }
            meter.spend(1)?;
            seen += 1;
        }
        let pending = values.leaves.iter().filter_map(|&(leaf, meaning)| match meaning {
            Leaf::Pending(net) => Some((leaf, values.built(net))),
            _ => None,
        });
        let pending = pending.collect_vec();
        let passive = passive.iter().map(|&bit| values.if_built(bit)).collect_vec();
        let Values { mut aig, mut leaves, compared_with_x, .. } = values;
        lits.extend(compared_with_x.into_iter().chain(passive.iter().copied()));
        loops::resolve(&mut aig, &pending, &mut lits, meter)?;
        let passive = lits.split_off(lits.len() - passive.len());

        let mut next = lits.split_off(roots.len() + kept.len());
        let compared_with_x = next.split_off(registers.len());
        // Constants may have cut off some of what was built.
        let next_of: FxHashMap<usize, Lit> =
            registers.iter().map(|r| r.1.node()).zip(next).collect();
        let mut is_read = vec![false; aig.node_count()];
        let mut wanted = lits.clone();
        while let Some(node) = wanted.pop().map(Lit::node) {
            if !std::mem::replace(&mut is_read[node], true) {
                wanted.extend(
                    aig.gate(node).into_iter().flatten().chain(next_of.get(&node).copied()),
                );
            }
        }
        let is_compared = aig.cone(compared_with_x.iter().copied());
        leaves.retain(|leaf| is_read[leaf.0.node()] || is_compared[leaf.0.node()]);
        let registers = registers.into_iter().filter(|register| is_read[register.1.node()]);
        let registers =
            registers.map(|(number, leaf)| (number, leaf, next_of[&leaf.node()])).collect();
        let kept = lits.split_off(roots.len());
        lits.extend(
            passive
                .into_iter()
                .map(|lit| if lit.node() == 0 || is_read[lit.node()] { lit } else { Lit::FALSE }),
        );
        Ok(Self { aig, roots: lits, kept, registers, leaves, compared_with_x })
    }

    /// For each register that was to be kept, whether it ever depends on a leaf that `is_bad`.
    pub fn kept_that_read(&self, is_bad: impl Fn(Leaf) -> bool) -> Vec<bool> {
        let mut readers = vec![Vec::new(); self.aig.node_count()];
        for node in 0..readers.len() {
            for operand in self.aig.gate(node).into_iter().flatten() {
                readers[operand.node()].push(node);
            }
        }
        for &(_, leaf, next) in &self.registers {
            readers[next.node()].push(leaf.node());
        }
        let mut is_spoilt = vec![false; readers.len()];
        let bad = self.leaves.iter().filter(|leaf| is_bad(leaf.1));
        let mut spoilt = bad.map(|leaf| leaf.0.node()).collect_vec();
        while let Some(node) = spoilt.pop() {
            if !std::mem::replace(&mut is_spoilt[node], true) {
                spoilt.extend(&readers[node]);
            }
        }
        self.kept.iter().map(|value| is_spoilt[value.node()]).collect()
    }
}
