//! Partial functions from assignments to whole numbers, as edge-valued decision diagrams.
//!
//! A function's value is the sum of the weights on a path. So a sum over the ports, such as the
//! grants that their buffers can still take, has a few nodes for each port, where a BDD for each of
//! its values would have to count. Unlike the BDD library, a store also remembers its results from
//! one operation to the next, which pays when a round changes only part of a function.

mod operations;

pub(super) use operations::Hidden;

use crate::budget::{Meter, Stop};
use crate::logic::Bits;
use crate::symbolic::{Bdd, Var};
use crate::tuning::fairness::{SPARE_RESULTS, TICKS_PER_RESULT};
use operations::Task;
use rustc_hash::{FxHashMap, FxHashSet};

/// A function in some [`Scores`]. Equal functions are equal as values of this type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Score {
    /// Added to the function of the node, whose greatest value is 0.
    top: i64,
    node: u32,
}

impl Score {
    /// Has no value anywhere, which counts as less than any number.
    pub const NOWHERE: Score = Score { top: 0, node: 0 };
    pub const ZERO: Score = Score { top: 0, node: 1 };

    /// Its greatest value.
    pub fn top(self) -> Option<i64> {
        (self.node != Self::NOWHERE.node).then_some(self.top)
    }

    pub fn plus(self, amount: i64) -> Score {
        self.top().map_or(self, |top| Score { top: top + amount, ..self })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    var: u32,
    children: [u32; 2],
    /// By how much the high edge outweighs the low one. The heavier of them weighs 0.
    tilt: i64,
}

/// The nodes of some functions, children first. It is of no use after an operation has been stopped.
pub(super) struct Scores<'m> {
    meter: &'m Meter,
    nodes: Vec<Node>,
    /// The least value of each node, if it has a value everywhere.
    floors: Vec<Option<i64>>,
    numbers: FxHashMap<Node, u32>,
    results: FxHashMap<Task, Score>,
    /// For each [`Hidden`], whether it has each variable up to its last.
    hidden: Vec<Vec<bool>>,
    /// How many nodes the last tidying left.
    kept: usize,
    stop: Option<Stop>,
}

impl<'m> Scores<'m> {
    pub fn new(meter: &'m Meter) -> Self {
        Self {
            meter,
            nodes: vec![Node { var: u32::MAX, children: [0; 2], tilt: 0 }; 2],
            floors: vec![None, Some(0)],
            numbers: FxHashMap::default(),
            results: FxHashMap::default(),
            hidden: vec![Vec::new()],
            kept: 0,
            stop: None,
        }
    }

    /// 0 on the members of `set`, and no value elsewhere.
    pub fn of_set(&mut self, set: &Bdd) -> Score {
        self.meter.charge(set.size() * TICKS_PER_RESULT / 2);
        set.fold([Score::NOWHERE, Score::ZERO], |var, children| self.branch(var, children))
    }

    /// Is one of `children` if `var` is low and the other if it is high. They depend only on later
    /// variables.
    pub fn branch(&mut self, var: Var, children: [Score; 2]) -> Score {
        let [low, high] = children;
        let Some(top) = low.top().max(high.top()).filter(|_| low != high) else { return low };
        let tilt = low.top().zip(high.top()).map_or(0, |(low, high)| high - low);
        let node = Node { var: var as u32, children: [low.node, high.node], tilt };
        let floor = self.floor(low).min(self.floor(high)).map(|floor| floor - top);
        let number = self.numbers.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.floors.push(floor);
            self.nodes.len() as u32 - 1
        });
        Score { top, node: *number }
    }

    /// The values of `vars` where `score` is greatest. From the top down, each is low if it can be.
    pub fn peak(&self, mut score: Score, vars: &[Var]) -> Bits {
        let mut high = FxHashSet::default();
        while score.node > Score::ZERO.node {
            let var = self.var(score);
            let children = self.children(score, var);
            let is_high = children[1].top() > children[0].top();
            high.extend(is_high.then_some(var));
            score = children[usize::from(is_high)];
        }
        vars.iter().map(|var| high.contains(var)).collect()
    }

    /// The number of its nodes, or `limit` if that is less.
    pub fn size(&self, score: Score, limit: usize) -> usize {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![score.node]);
        while let Some(node) = pending.pop().filter(|_| seen.len() < limit) {
            if seen.insert(node) {
                pending.extend(self.nodes[node as usize].children);
            }
        }
        self.meter.charge(seen.len() * 2);
        seen.len()
    }

    /// Whether enough has piled up to be worth tidying.
    pub fn is_crowded(&self) -> bool {
        self.results.len() + self.nodes.len() >= SPARE_RESULTS + 4 * self.kept
    }

    /// Forgets everything but the `live` functions, which it renumbers.
    pub fn tidy<'l>(&mut self, live: impl Iterator<Item = &'l mut Score>) {
        let (live, nodes): (Vec<_>, _) = (live.collect(), self.nodes.split_off(2));
        let mut is_live = vec![false; nodes.len() + 2];
        live.iter().for_each(|score| is_live[score.node as usize] = true);
        for (index, node) in nodes.iter().enumerate().rev() {
            if is_live[index + 2] {
                node.children.iter().for_each(|&child| is_live[child as usize] = true);
            }
        }
        self.floors.truncate(2);
        self.numbers.clear();
        self.results.clear();
        let mut moved = vec![Score::NOWHERE, Score::ZERO];
        for (node, &is_live) in nodes.iter().zip(&is_live[2..]) {
            let [low, high] = node.children.map(|child| moved[child as usize]);
            let copy = is_live.then(|| self.branch(node.var as Var, [low, high.plus(node.tilt)]));
            moved.push(Score { top: 0, ..copy.unwrap_or(Score::NOWHERE) });
        }
        live.into_iter().for_each(|score| score.node = moved[score.node as usize].node);
        self.kept = self.nodes.len();
        self.meter.charge(nodes.len() + self.kept * TICKS_PER_RESULT / 2);
    }

    fn var(&self, score: Score) -> Var {
        self.nodes[score.node as usize].var as Var
    }

    fn floor(&self, score: Score) -> Option<i64> {
        self.floors[score.node as usize].map(|floor| floor + score.top)
    }

    /// What is left for each value of `var`, which comes no later than any that `score` depends on.
    fn children(&self, score: Score, var: Var) -> [Score; 2] {
        let Node { var: own, children: [low, high], tilt } = self.nodes[score.node as usize];
        if own as Var != var {
            return [score; 2];
        }
        let child = |node, weight: i64| Score { top: 0, node }.plus(score.top + weight.min(0));
        [child(low, -tilt), child(high, tilt)]
    }
}
