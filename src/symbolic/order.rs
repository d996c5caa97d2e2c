//! The variable order, read from the circuit. It affects only speed, but decides that.
//!
//! Shared state goes first, then one block for each process with its inputs and latches. A latch
//! belongs to the process whose signals are nearest to it in the graph, unless many are about as
//! near. In a circuit that holds a machine and its permuted copy, this puts each latch beside the
//! one that plays its part in the other copy.

use crate::budget::{Meter, Work};
use crate::logic::Lit;
use crate::model::Circuit;
use crate::tuning::bdd::{MOST_OWNERS, MOST_VISITS, SLACK};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    /// One block for each process.
    ByProcess,
    /// As a depth-first search meets the leaves, which follows the steps of an unrolled circuit.
    DepthFirst,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Placed {
    pub leaf: Lit,
    pub process: Option<usize>,
}

/// All latches, and the other leaves that matter, from the top of the order down.
pub(crate) fn variable_order(circuit: &Circuit, style: Style, meter: &Meter) -> Work<Vec<Placed>> {
    meter.spend(8 * circuit.aig.node_count())?;
    let leaves = depth_first(circuit);
    if style == Style::DepthFirst {
        return Ok(leaves.into_iter().map(|leaf| Placed { leaf, process: None }).collect());
    }
    let graph = Graph::new(circuit);
    let place = |leaf: Lit| {
        let process = graph.owner(leaf.node(), meter);
        meter.spend(1).map(|()| Placed { leaf, process })
    };
    let placed: Vec<Placed> = leaves.into_iter().map(place).try_collect()?;
    let shared_inputs = || {
        let bits = circuit.input_bits.iter().enumerate();
        bits.filter(|&(bit, _)| circuit.inputs.process_of_bit(bit).is_none()).map(|(_, &leaf)| leaf)
    };
    let is_shared_input: rustc_hash::FxHashSet<Lit> = shared_inputs().collect();
    let mut order: Vec<Placed> = placed
        .into_iter()
        .map(|p| Placed { process: p.process.filter(|_| !is_shared_input.contains(&p.leaf)), ..p })
        .collect();
    order.sort_by_key(|placed| placed.process);
    Ok(order)
}

/// Leaves as a search from the outputs meets them, deeper operands first. The next-state functions
/// of the latches that one root reads are searched before the next root.
fn depth_first(circuit: &Circuit) -> Vec<Lit> {
    let aig = &circuit.aig;
    let mut depth = vec![0_u32; aig.node_count()];
    for node in 0..depth.len() {
        if let Some([a, b]) = aig.gate(node) {
            depth[node] = 1 + depth[a.node()].max(depth[b.node()]);
        }
    }
    let next_of: FxHashMap<usize, Lit> =
        circuit.latches.iter().map(|latch| (latch.value.node(), latch.next)).collect();
    let conditions = [circuit.allowed, circuit.accepting];
    let roots = circuit.output_bits.iter().copied().chain(conditions).chain(circuit.state());
    let mut seen = vec![false; depth.len()];
    seen[0] = true;
    let mut leaves = Vec::new();
    for root in roots.chain([circuit.start]) {
        let mut cones = std::collections::VecDeque::from([root]);
        while let Some(cone) = cones.pop_front() {
            let mut pending = vec![cone.node()];
            while let Some(node) = pending.pop() {
                if std::mem::replace(&mut seen[node], true) {
                    continue;
                }
                let Some([a, b]) = aig.gate(node).map(|operands| operands.map(Lit::node)) else {
                    leaves.push(Lit::of_node(node));
                    cones.extend(next_of.get(&node));
                    continue;
                };
                pending.extend(if depth[a] >= depth[b] { [b, a] } else { [a, b] });
            }
        }
    }
    leaves
}

/// The circuit as an undirected graph, in which a latch is joined to its next-state function.
struct Graph {
    neighbours: Vec<Vec<u32>>,
    /// The nodes that are a process's input or output.
    signals: FxHashMap<usize, usize>,
}

impl Graph {
    fn new(circuit: &Circuit) -> Self {
        let inputs =
            circuit.input_bits.iter().enumerate().map(|(bit, lit)| (&circuit.inputs, bit, lit));
        let outputs =
            circuit.output_bits.iter().enumerate().map(|(bit, lit)| (&circuit.outputs, bit, lit));
        let signals: FxHashMap<usize, usize> = outputs
            .chain(inputs)
            .filter_map(|(alphabet, bit, lit)| Some((lit.node(), alphabet.process_of_bit(bit)?)))
            .collect();
        let mut neighbours = vec![Vec::new(); circuit.aig.node_count()];
        let roots = circuit.next_state().into_iter().chain(circuit.output_bits.iter().copied());
        let used = circuit.aig.cone(roots.chain([circuit.allowed]));
        let gates = (0..used.len()).filter(|&node| used[node]).flat_map(|node| {
            circuit.aig.gate(node).into_iter().flatten().map(move |operand| (node, operand.node()))
        });
        let latches = circuit.latches.iter().map(|latch| (latch.value.node(), latch.next.node()));
        for (a, b) in gates.chain(latches).filter(|&(_, b)| b != 0 && !signals.is_empty()) {
            neighbours[a].push(b as u32);
            neighbours[b].push(a as u32);
        }
        Self { neighbours, signals }
    }

    fn owner(&self, leaf: usize, meter: &Meter) -> Option<usize> {
        if let Some(&process) = self.signals.get(&leaf) {
            return Some(process);
        }
        let mut pending = BinaryHeap::from([Reverse((0, leaf))]);
        let mut seen = rustc_hash::FxHashSet::default();
        let mut near: Vec<(u32, usize)> = Vec::new();
        while let Some(Reverse((distance, node))) = pending.pop() {
            let too_far = near.first().is_some_and(|&(least, _)| distance > least + SLACK);
            if too_far || seen.len() > MOST_VISITS {
                break;
            }
            if !seen.insert(node) {
                continue;
            }
            if let Some(&process) = self.signals.get(&node) {
                near.push((distance, process));
                continue;
            }
            // A node with many readers, such as an enable, brings nothing close together.
            let toll = if node == leaf { 0 } else { self.neighbours[node].len().max(2).ilog2() };
            meter.charge(4 * self.neighbours[node].len());
            pending.extend(
                self.neighbours[node].iter().map(|&n| Reverse((distance + toll, n as usize))),
            );
        }
        let least = near.first()?.0;
        let owners = near.iter().map(|&(_, process)| process).unique().count();
        let nearest = near.iter().filter(|&&(distance, _)| distance == least);
        nearest.map(|&(_, process)| process).max().filter(|_| owners <= MOST_OWNERS)
    }
}
