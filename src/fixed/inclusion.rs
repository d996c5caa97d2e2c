//! Language inclusion between two symbolic automata that read one label a round.
//!
//! The greatest simulation relation comes first. It often proves inclusion outright, and its
//! approximations lead straight to a counterexample when the right side is deterministic. What is
//! left is decided by the subset construction, pruned by that relation and by antichains.

use crate::budget::{Stop, Work};
use crate::logic::Bits;
use crate::model::Circuit;
use crate::symbolic::{Bdd, Layout, Space, Var};

/// Sets of states are over `now`; `relation` is over `origin`, the labels and `now`.
pub(super) struct Automaton {
    start: Bdd,
    accepting: Bdd,
    relation: Bdd,
    origin: Vec<Var>,
    now: Vec<Var>,
}

impl Automaton {
    /// It has the states of `circuit`, and starts and accepts where that does.
    pub fn new(layout: &Layout, circuit: &Circuit, relation: Bdd) -> Work<Self> {
        Ok(Self {
            start: layout.start_states(circuit)?,
            accepting: layout.evaluate_one(circuit, circuit.accepting)?,
            relation,
            origin: layout.origin(&circuit.latches),
            now: layout.now(&circuit.latches),
        })
    }

    /// The pairs of a label and a state that one round leads to from `states`.
    fn moves(&self, space: &Space, states: &Bdd) -> Work<Bdd> {
        space.and_exists(
            &space.rename(states, &self.now, &self.origin),
            &self.relation,
            &self.origin,
        )
    }
}

/// One round of the left automaton.
pub(super) struct Passage {
    pub from: Bits,
    pub label: Bits,
    pub to: Bits,
}

/// What is known when looking some number of rounds ahead.
#[derive(Clone)]
struct Horizon {
    /// The left states that can accept by then.
    live: Bdd,
    /// The pairs in which the right state can keep up until then.
    simulated: Bdd,
}

/// On some word the left can be in any of `left` while the right can be in exactly `right`.
struct Node {
    left: Bdd,
    right: Bdd,
    /// The node before it, and the labels that lead here.
    parent: Option<(usize, Bdd)>,
}

pub(super) struct Inclusion<'a> {
    pub space: &'a Space<'a>,
    pub left: &'a Automaton,
    pub right: &'a Automaton,
    pub labels: &'a [Var],
}

impl Inclusion<'_> {
    /// An accepted run of the left, of one or more rounds, whose labels the right does not accept.
    pub fn find_unmatched(&self) -> Work<Option<Vec<Passage>>> {
        let space = self.space;
        let nearest = Horizon {
            live: self.left.accepting.clone(),
            simulated: space.or(&self.left.accepting.not(), &self.right.accepting)?,
        };
        if space.meter.cross_checks() {
            let blind = Horizon { live: space.constant(true), simulated: space.constant(false) };
            let [pruned, plain] =
                [self.prune_and_search(nearest.clone())?, self.search(&nearest, &blind)?];
            if pruned.is_some() != plain.is_some() {
                return Err(Stop::Inconsistent("pruning changes an inclusion".into()));
            }
            return Ok(pruned);
        }
        self.prune_and_search(nearest)
    }

    fn prune_and_search(&self, nearest: Horizon) -> Work<Option<Vec<Passage>>> {
        let mut horizons = vec![nearest];
        loop {
            if let Some(farther) = self.look_farther(&horizons[horizons.len() - 1])? {
                horizons.push(farther);
                // Descending early spares the rest of the fixpoint, and doubling keeps it cheap.
                if horizons.len().is_power_of_two()
                    && let Some(run) = self.descend_greedily(&horizons)?
                {
                    return Ok(Some(run));
                }
            } else if let Some(run) = self.descend_greedily(&horizons)? {
                return Ok(Some(run));
            } else {
                return self.search(&horizons[0], &horizons[horizons.len() - 1]);
            }
        }
    }

    /// The horizon one round farther, unless it is the same.
    fn look_farther(&self, horizon: &Horizon) -> Work<Option<Horizon>> {
        let (space, left, right) = (self.space, self.left, self.right);
        let hidden = [self.labels, &left.now].concat();
        let onward = space.and(&left.relation, &horizon.live)?;
        let answered = space.and_exists(&right.relation, &horizon.simulated, &right.now)?;
        let beaten = space.and_not_exists(&onward, &answered, &hidden)?;
        let (origin, now) =
            ([&left.origin[..], &right.origin].concat(), [&left.now[..], &right.now].concat());
        let beaten = space.and(&space.rename(&beaten, &origin, &now), &horizon.simulated)?;
        let live = space.rename(&space.exists(&onward, &hidden)?, &origin, &now);
        if beaten.is_empty() && space.implies(&live, &horizon.live)? {
            return Ok(None);
        }
        let simulated = space.and_not(&horizon.simulated, &beaten)?;
        Ok(Some(Horizon { live: space.or(&live, &horizon.live)?, simulated }))
    }

    /// The left's `moves` that none of the right's is known to keep up with.
    fn threats(&self, moves: &[Bdd; 2], horizon: &Horizon) -> Work<Bdd> {
        let answered = self.space.and_exists(&moves[1], &horizon.simulated, &self.right.now)?;
        self.space.and_not(&self.space.and(&moves[0], &horizon.live)?, &answered)
    }

    fn moves(&self, node: &Node) -> Work<[Bdd; 2]> {
        Ok([self.left.moves(self.space, &node.left)?, self.right.moves(self.space, &node.right)?])
    }

    fn root(&self) -> Node {
        Node { left: self.left.start.clone(), right: self.right.start.clone(), parent: None }
    }

    /// The node that one of `threats` leads to from node `parent`.
    fn follow(&self, parent: usize, moves: &[Bdd; 2], threats: &Bdd) -> Work<Node> {
        let threat = threats.pick(false);
        let label = self.space.part_of(&threat, self.labels);
        Ok(Node {
            left: self.space.part_of(&threat, &self.left.now),
            right: self.space.and_exists(&moves[1], &label, self.labels)?,
            parent: Some((parent, label)),
        })
    }

    /// Follows the most pressing threat for as long as each is more pressing than the last.
    fn descend_greedily(&self, mut horizons: &[Horizon]) -> Work<Option<Vec<Passage>>> {
        let mut nodes = vec![self.root()];
        while !horizons.is_empty() {
            let moves = self.moves(&nodes[nodes.len() - 1])?;
            let mut threats = self.threats(&moves, &horizons[horizons.len() - 1])?;
            if threats.is_empty() {
                return Ok(None);
            }
            horizons = &horizons[..horizons.len() - 1];
            while let Some((nearer, rest)) = horizons.split_last() {
                let pressing = self.threats(&moves, nearer)?;
                if pressing.is_empty() {
                    break;
                }
                (threats, horizons) = (pressing, rest);
            }
            nodes.push(self.follow(nodes.len() - 1, &moves, &threats)?);
        }
        self.trace_back(&nodes).map(Some)
    }

    /// The subset construction, breadth first. A left state is dropped if a right state beside it
    /// simulates it, or if it was met beside fewer right states: any escape from here works there.
    fn search(&self, nearest: &Horizon, farthest: &Horizon) -> Work<Option<Vec<Passage>>> {
        let space = self.space;
        let mut nodes = vec![self.root()];
        let mut current = 0;
        while current < nodes.len() {
            let moves = self.moves(&nodes[current])?;
            let mut open = self.threats(&moves, farthest)?;
            let escapes =
                if open.is_empty() { open.clone() } else { self.threats(&moves, nearest)? };
            if !escapes.is_empty() {
                nodes.push(self.follow(current, &moves, &escapes)?);
                return self.trace_back(&nodes).map(Some);
            }
            while !open.is_empty() {
                let right = self.follow(current, &moves, &open)?.right;
                let exactly = space.differ_exists(&moves[1], &right, &self.right.now)?.not();
                let at_least = space.and_not_exists(&right, &moves[1], &self.right.now)?.not();
                let reached = space.and_exists(&open, &exactly, self.labels)?;
                open = space.and_not(&open, &space.and(&reached, &at_least)?)?;
                let mut left = reached;
                // The root stands for the empty word, whose acceptance was never checked.
                for known in &nodes[1..] {
                    if !left.is_empty() && space.implies(&known.right, &right)? {
                        left = space.and_not(&left, &known.left)?;
                    }
                }
                if !left.is_empty() {
                    nodes.push(Node { left, right, parent: Some((current, exactly)) });
                }
            }
            current += 1;
        }
        Ok(None)
    }

    /// A run of the left to the last of `nodes`.
    fn trace_back(&self, nodes: &[Node]) -> Work<Vec<Passage>> {
        let (space, left) = (self.space, self.left);
        let mut node = &nodes[nodes.len() - 1];
        let mut to = node.left.pick(false).of(&left.now);
        let mut passages = Vec::new();
        while let Some((parent, labels)) = &node.parent {
            node = &nodes[*parent];
            let into = space.and(&space.restrict(&left.relation, &left.now, &to)?, labels)?;
            let step =
                space.and(&into, &space.rename(&node.left, &left.now, &left.origin))?.pick(false);
            let from = step.of(&left.origin);
            passages.push(Passage { from: from.clone(), label: step.of(self.labels), to });
            to = from;
        }
        passages.reverse();
        Ok(passages)
    }
}
