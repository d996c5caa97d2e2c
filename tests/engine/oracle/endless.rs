//! Endless paths in a listed graph, by its strongly connected components.

use super::{Code, Table};
use itertools::Itertools;

/// Some steps of a table.
pub struct Steps {
    /// From, to and the output.
    edges: Vec<(usize, usize, Code)>,
    /// Whether one state leads to another in no or more steps.
    pub reaches: Vec<Vec<bool>>,
    /// The bits of the outputs that a path has to set again and again.
    promises: Code,
    /// For each state, whether its component has a cycle with all of those.
    is_fair: Vec<bool>,
}

impl Steps {
    pub fn of(table: &Table, test: impl Fn(Code) -> bool, promises: Code) -> Self {
        let states = 0..table.edges.len();
        let edges = states.clone().flat_map(|from| {
            table.edges[from].iter().map(move |edge| (from, edge.to, edge.output))
        });
        let edges = edges.filter(|edge| test(edge.2)).unique().collect_vec();
        let mut reaches = states
            .clone()
            .map(|from| states.clone().map(|to| from == to).collect_vec())
            .collect_vec();
        edges.iter().for_each(|&(from, to, _)| reaches[from][to] = true);
        for (via, from) in states.clone().cartesian_product(states.clone()) {
            if reaches[from][via] {
                states.clone().for_each(|to| reaches[from][to] |= reaches[via][to]);
            }
        }
        let is_fair = states.map(|state| {
            let inside =
                edges.iter().filter(|&&(from, to, _)| reaches[state][from] && reaches[to][state]);
            inside
                .map(|edge| edge.2)
                .reduce(|a, b| a | b)
                .is_some_and(|kept| kept & promises == promises)
        });
        Self { is_fair: is_fair.collect(), edges, reaches, promises }
    }

    pub fn are_kept_by(&self, outputs: Code) -> bool {
        outputs & self.promises == self.promises
    }

    /// For each state, whether an endless path from it keeps the promises.
    pub fn endless(&self) -> Vec<bool> {
        let leads_there = |row: &Vec<bool>| row.iter().zip(&self.is_fair).any(|(&a, &b)| a && b);
        self.reaches.iter().map(leads_there).collect()
    }

    /// `None` if paths still grow after as many rounds as there are states, so that a cycle gains.
    pub fn heaviest(
        &self,
        weight: impl Fn(Code) -> Option<i64>,
        counts: impl Fn(usize, usize) -> bool,
    ) -> Option<u64> {
        let edges = self.edges.iter().filter(|edge| counts(edge.0, edge.1));
        let edges = edges
            .filter_map(|&(from, to, output)| Some((from, to, weight(output)?)))
            .unique()
            .collect_vec();
        let mut best = vec![0; self.reaches.len()];
        for _ in 0..=best.len() {
            let before = best.clone();
            edges
                .iter()
                .for_each(|&(from, to, weight)| best[to] = best[to].max(before[from] + weight));
            if best == before {
                return Some(best.into_iter().max().unwrap_or(0) as u64);
            }
        }
        None
    }

    /// Whether a cycle gains in a component that can keep the promises.
    pub fn has_a_fair_gain(&self, weight: impl Fn(Code) -> Option<i64>) -> bool {
        self.heaviest(weight, |from, to| self.is_fair[from] && self.reaches[to][from]).is_none()
    }
}
