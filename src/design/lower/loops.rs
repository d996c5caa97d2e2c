//! Replaces the leaves that stand for nets which were read before they were built. Whole words may
//! loop where their bits do not, and a `case` that covers every value only seems to keep its old
//! one. What is left is a real loop, or a latch.

use super::netlist::{Driver, Netlist};
use crate::budget::{Meter, Work};
use crate::logic::{Aig, Lit, Sat};
use itertools::Itertools;
use roundsym_parsers::rtlil::Bit;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// Rewrites `roots` so that they read no leaf of `definitions`, but for those on real loops.
pub(super) fn resolve(
    aig: &mut Aig,
    definitions: &[(Lit, Lit)],
    roots: &mut [Lit],
    meter: &Meter,
) -> Work<()> {
    if definitions.is_empty() {
        return Ok(());
    }
    let mut cuts = substitute(aig, definitions, roots);
    // A cut whose value does not depend on any cut is no loop, and has that value.
    while !cuts.is_empty() {
        let values = cuts.iter().map(|cut| cut.1).collect_vec();
        let mut settled = values.clone();
        substitute(aig, &cuts.iter().map(|cut| (cut.0, Lit::FALSE)).collect_vec(), &mut settled);
        let (mut sat, mut known, mut open) = (Sat::new(meter), Vec::new(), Vec::new());
        for (&cut, settled) in cuts.iter().zip(settled) {
            let depends = aig.xor(cut.1, settled);
            match sat.solve(aig, &[depends])? {
                true => open.push(cut),
                false => known.push((cut.0, settled)),
            }
        }
        if known.is_empty() {
            break;
        }
        let mut rest = roots.iter().copied().chain(open.iter().map(|cut| cut.1)).collect_vec();
        substitute(aig, &known, &mut rest);
        roots.copy_from_slice(&rest[..roots.len()]);
        cuts = open.iter().map(|cut| cut.0).zip(rest.split_off(roots.len())).collect();
    }
    Ok(())
}

/// Puts definitions in place of their leaves, also within each other. Where that would never end,
/// a leaf stays. Returns those leaves with their rewritten definitions.
fn substitute(aig: &mut Aig, definitions: &[(Lit, Lit)], roots: &mut [Lit]) -> Vec<(Lit, Lit)> {
    let defined: FxHashMap<usize, Lit> =
        definitions.iter().map(|&(leaf, value)| (leaf.node(), value)).collect();
    let mut copies: Vec<Option<Lit>> = vec![None; aig.node_count()];
    let copy =
        |copies: &[Option<Lit>], lit: Lit| Some(copies[lit.node()]?.negated_if(lit.is_negated()));
    let mut is_open = vec![false; copies.len()];
    let (mut wanted, mut cuts) = (roots.iter().map(|root| root.node()).collect_vec(), Vec::new());
    while let Some(root) = wanted.pop() {
        let mut path = vec![root];
        while let Some(&node) = path.last() {
            let leaf = Lit::of_node(node);
            let operands = aig.gate(node).or_else(|| defined.get(&node).map(|&value| [value; 2]));
            let missing = operands.into_iter().flatten().find(|lit| copies[lit.node()].is_none());
            is_open[node] = true;
            match missing.filter(|_| copies[node].is_none()) {
                Some(operand) if !is_open[operand.node()] => path.push(operand.node()),
                // Gates alone form no cycle, so the last defined leaf of the path is on this one.
                Some(_) => {
                    while let Some(node) = path.pop_if(|node| !defined.contains_key(node)) {
                        is_open[node] = false;
                    }
                    let cut = path[path.len() - 1];
                    copies[cut] = Some(Lit::of_node(cut));
                    wanted.push(defined[&cut].node());
                    cuts.push(cut);
                }
                None => {
                    let [a, b] = operands.map_or([leaf; 2], |lits| {
                        lits.map(|lit| copy(&copies, lit).unwrap_or(leaf))
                    });
                    copies[node] = copies[node].or_else(|| Some(aig.and(a, b)));
                    is_open[node] = false;
                    path.pop();
                }
            }
        }
    }
    let rewritten = |lit: Lit| copy(&copies, lit).expect("it was wanted");
    roots.iter_mut().for_each(|root| *root = rewritten(*root));
    cuts.into_iter().map(|cut| (Lit::of_node(cut), rewritten(defined[&cut]))).collect()
}

/// The nets of a shortest loop through `start`. With `as_latch`, it may only pass on a value.
pub(super) fn through(netlist: &Netlist, start: u32, as_latch: bool) -> Option<Vec<u32>> {
    let mut reached_from: FxHashMap<u32, u32> = FxHashMap::default();
    let mut queue = VecDeque::from([start]);
    while let Some(net) = queue.pop_front() {
        let operands = match netlist.driver(net) {
            Driver::Branch(_, a, b) if as_latch => vec![a, b],
            Driver::Copy(_) => netlist.operands(net),
            _ if as_latch => Vec::new(),
            _ => netlist.operands(net),
        };
        for operand in operands {
            let Bit::Net(operand) = operand else { continue };
            if operand == start {
                let cycle = std::iter::successors(Some(net), |net| reached_from.get(net).copied())
                    .collect_vec();
                let branches =
                    cycle.iter().any(|&net| matches!(netlist.driver(net), Driver::Branch(..)));
                return Some(cycle).filter(|_| branches || !as_latch);
            }
            reached_from.entry(operand).or_insert_with(|| {
                queue.push_back(operand);
                net
            });
        }
    }
    None
}
