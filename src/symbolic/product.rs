//! Relational products with a conjunction that may be too large to build.

use super::{Bdd, Space, Var};
use crate::budget::Work;
use crate::tuning::bdd::{CLUSTER_NODES, FEW_CLUSTERS, JOINED_NODES};
use rustc_hash::FxHashMap;

/// A conjunction in clusters, each with the variables that can be quantified once it is applied.
pub(crate) struct Product {
    stages: Vec<(Bdd, Vec<Var>)>,
}

impl Product {
    /// Prepares ∃ `shared`, `private`. set ∧ `parts`, for sets that do not mention `private`.
    pub fn new(space: &Space, parts: Vec<Bdd>, shared: &[Var], private: &[Var]) -> Work<Self> {
        Self::of_clusters(space, cluster(space, parts)?, shared, private)
    }

    /// The same for parts that are few and large already.
    pub(super) fn of_clusters(
        space: &Space,
        clusters: Vec<Bdd>,
        shared: &[Var],
        private: &[Var],
    ) -> Work<Self> {
        let clusters = joined_without(space, clusters, private)?;
        let mut stages: Vec<(Bdd, Vec<Var>)> =
            clusters.into_iter().map(|cluster| (cluster, Vec::new())).collect();
        let mut spans: FxHashMap<Var, (usize, usize)> = FxHashMap::default();
        for (index, (cluster, _)) in stages.iter().enumerate() {
            for var in cluster.support() {
                spans.entry(var).or_insert((index, index)).1 = index;
            }
        }
        let mut local = vec![Vec::new(); stages.len()];
        for var in private {
            match spans.get(var) {
                Some(&(first, last)) if first == last => local[last].push(*var),
                Some(&(_, last)) => stages[last].1.push(*var),
                None => {}
            }
        }
        for var in shared {
            stages[spans.get(var).map_or(0, |&(_, last)| last)].1.push(*var);
        }
        for ((cluster, _), vars) in stages.iter_mut().zip(local).filter(|(_, v)| !v.is_empty()) {
            *cluster = space.exists(cluster, &vars)?;
        }
        Ok(Self { stages })
    }

    pub fn apply(&self, space: &Space, set: &Bdd) -> Work<Bdd> {
        let ((first, vars), rest) = self.stages.split_first().expect("there is always a cluster");
        let start = space.and_exists(set, first, vars)?;
        rest.iter().try_fold(start, |set, (cluster, vars)| space.and_exists(&set, cluster, vars))
    }

    pub fn size(&self) -> usize {
        self.stages.iter().map(|(cluster, _)| cluster.size()).sum()
    }
}

impl Space<'_> {
    /// ∃ `hidden`. `set` ∧ `parts`
    pub fn product(&self, set: &Bdd, parts: Vec<Bdd>, hidden: &[Var]) -> Work<Bdd> {
        Product::new(self, parts, hidden, &[])?.apply(self, set)
    }
}

/// ∃ `private`. `clusters`, as one cluster if that is smaller. A step relation is often tiny once
/// its inputs are gone, and they can go only when it is in one piece.
fn joined_without(space: &Space, clusters: Vec<Bdd>, private: &[Var]) -> Work<Vec<Bdd>> {
    if private.is_empty() || !(2..=FEW_CLUSTERS).contains(&clusters.len()) {
        return Ok(clusters);
    }
    let mut whole = space.constant(true);
    for cluster in &clusters {
        let Some(more) = space.and_within(&whole, cluster, JOINED_NODES)? else {
            return Ok(clusters);
        };
        whole = more;
    }
    let whole = space.exists(&whole, private)?;
    Ok(if whole.size() <= clusters.iter().map(Bdd::size).sum() { vec![whole] } else { clusters })
}

/// Joins neighbours in the variable order, as a balanced tree, for as long as they stay small.
pub(super) fn cluster(space: &Space, mut parts: Vec<Bdd>) -> Work<Vec<Bdd>> {
    parts.retain(|part| !part.is_everything());
    parts.sort_by_cached_key(|part| part.support().last().copied());
    if parts.is_empty() {
        parts.push(space.constant(true));
    }
    // Each part, and whether it has proved too large to join with the one before it.
    let mut level: Vec<(Bdd, bool)> = parts.into_iter().map(|part| (part, false)).collect();
    while level.iter().skip(1).any(|(_, apart)| !apart) {
        let mut joined = Vec::with_capacity(level.len() / 2 + 1);
        let mut rest = level.into_iter().peekable();
        while let Some((mut part, apart)) = rest.next() {
            if let Some((neighbour, too_large)) = rest.peek_mut().filter(|(_, apart)| !apart) {
                let small = part.size() + neighbour.size() <= CLUSTER_NODES;
                match if small { space.and_within(&part, neighbour, CLUSTER_NODES)? } else { None }
                {
                    Some(both) => {
                        part = both;
                        rest.next();
                    }
                    None => *too_large = true,
                }
            }
            joined.push((part, apart));
        }
        level = joined;
    }
    Ok(level.into_iter().map(|(part, _)| part).collect())
}
