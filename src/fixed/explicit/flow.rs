//! Solves for how often a round takes each edge, which is quick however long the round is.
//!
//! Numbers of uses belong to a path exactly if flow is conserved and the edges in use are connected
//! (Euler). If a graph has no more independent cycles than there are counts, those all but determine
//! the numbers, so bisection with bounds propagation finds them or shows that there are none.

use super::graph::{Counts, Graph, Packing};
use crate::budget::{Meter, Work};
use crate::tuning::explicit::MOST_STATES_OF_A_FLOW;
use itertools::Itertools;

/// The least and the most that a number can be.
type Bounds = [i64; 2];

/// The edges that are added, and those that are subtracted.
type Sum = [Vec<usize>; 2];

pub(super) struct Flows<'a> {
    /// For each state, the first that is bisimilar to it. Only those have edges here.
    pub twins: Vec<usize>,
    /// From where to where each edge leads.
    edges: Vec<[usize; 2]>,
    /// For each state, what leaves it less what enters it.
    balances: Vec<Sum>,
    /// For each counter, the edges that add to it.
    tallies: Vec<Sum>,
    packing: &'a Packing,
    k: usize,
    meter: &'a Meter,
}

impl<'a> Flows<'a> {
    /// `None` unless the graph, whose start states are listed, has few cycles and rounds go round them.
    pub fn of(graph: &mut Graph, packing: &'a Packing, k: usize, meter: &'a Meter) -> Option<Self> {
        let twins = graph.bisimilar(k.min(MOST_STATES_OF_A_FLOW))?;
        let (states, mut steps) = (twins.len(), Vec::new());
        for &from in twins.iter().unique() {
            steps
                .extend(graph.edges(from).iter().map(|edge| ([from, twins[edge.to]], edge.counts)));
        }
        let (edges, counts): (Vec<[usize; 2]>, Vec<Counts>) = steps.into_iter().unique().unzip();
        if edges.len() >= twins.iter().unique().count() + packing.counters() {
            return None;
        }
        let balance = |state| {
            [0, 1].map(|end| edges.iter().positions(|e| e[end] == state && e[0] != e[1]).collect())
        };
        let tally = |counter| {
            [counts.iter().positions(|&own| packing.read(own, counter) > 0).collect(), Vec::new()]
        };
        let (balances, tallies) =
            ((0..states).map(balance).collect(), (0..packing.counters()).map(tally).collect());
        Some(Self { twins, edges, balances, tallies, packing, k, meter })
    }

    /// Where a round with these counts can lead from `start`, as ascending twins.
    pub fn ends(&self, start: usize, counts: Counts) -> Work<Vec<usize>> {
        let start = self.twins[start];
        // An edge that takes any input counts none, so the inputs need only suffice.
        let tallies = self.tallies.iter().enumerate().map(|(counter, sum)| {
            let count = self.packing.read(counts, counter) as i64;
            (sum, [if self.packing.is_input(counter) { 0 } else { count }, count])
        });
        let steps = [(0..self.edges.len()).collect(), Vec::new()];
        let tallies = tallies.chain([(&steps, [self.k as i64; 2])]);
        let mut ends = Vec::new();
        for &end in self.twins.iter().unique() {
            let surplus = |state| i64::from(state == start) - i64::from(state == end);
            let balances = self.balances.iter().zip(0..).map(|(sum, at)| (sum, [surplus(at); 2]));
            if self.is_solvable(&tallies.clone().chain(balances).collect_vec(), start)? {
                ends.push(end);
            }
        }
        Ok(ends)
    }

    fn is_solvable(&self, equations: &[(&Sum, Bounds)], start: usize) -> Work<bool> {
        let mut pending = vec![vec![[0, self.k as i64]; self.edges.len()]];
        while let Some(mut uses) = pending.pop() {
            if !self.propagate(equations, &mut uses)? || !self.may_be_connected(&uses, start) {
                continue;
            }
            let open = uses.iter().positions(|[least, most]| least < most);
            let Some(edge) = open.min_by_key(|&edge| uses[edge][1] - uses[edge][0]) else {
                return Ok(true);
            };
            let [least, most] = uses[edge];
            for half in [[least, least.midpoint(most)], [least.midpoint(most) + 1, most]] {
                uses[edge] = half;
                pending.push(uses.clone());
            }
        }
        Ok(false)
    }

    /// Tightens `uses` until nothing changes. False if an equation cannot be met.
    fn propagate(&self, equations: &[(&Sum, Bounds)], uses: &mut [Bounds]) -> Work<bool> {
        loop {
            self.meter.spend(equations.len() + uses.len())?;
            let mut has_changed = false;
            for ([added, subtracted], [least, most]) in equations {
                let total =
                    |edges: &[usize], side| edges.iter().map(|&e| uses[e][side]).sum::<i64>();
                // How far the sum may rise from its least value, and fall from its greatest.
                let rise = most - (total(added, 0) - total(subtracted, 1));
                let fall = total(added, 1) - total(subtracted, 0) - least;
                if rise < 0 || fall < 0 {
                    return Ok(false);
                }
                for (edges, up, down) in [(added, rise, fall), (subtracted, fall, rise)] {
                    for &edge in edges {
                        let [low, high] = uses[edge];
                        uses[edge] = [low.max(high - down), high.min(low + up)];
                        has_changed |= uses[edge] != [low, high];
                    }
                }
            }
            if !has_changed {
                return Ok(true);
            }
        }
    }

    /// Whether the edges that may be used lead from `start` to all that must be.
    fn may_be_connected(&self, uses: &[Bounds], start: usize) -> bool {
        let (mut reached, mut pending) = (vec![false; self.balances.len()], vec![start]);
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut reached[state], true) {
                let usable = self.balances[state][0].iter().filter(|&&edge| uses[edge][1] > 0);
                pending.extend(usable.map(|&edge| self.edges[edge][1]));
            }
        }
        self.edges.iter().zip(uses).all(|([from, _], [least, _])| *least == 0 || reached[*from])
    }
}
