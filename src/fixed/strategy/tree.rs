//! Decision trees that tell from the state which order to use.

use crate::logic::{Aig, Bits, Lit};
use itertools::Itertools;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Tree {
    Leaf(usize),
    /// A feature, and the trees for when it is low and high.
    Split(usize, Box<[Tree; 2]>),
}

pub(super) struct Example<'a> {
    pub features: &'a Bits,
    /// The answers that would do, ascending. There is at least one.
    pub answers: Vec<usize>,
}

impl Tree {
    /// Uses the `preferred` features for as long as they tell anything.
    pub fn fit(examples: &[&Example], preferred: &[bool]) -> Tree {
        let votes = examples.iter().flat_map(|example| &example.answers).counts();
        let popularity = |answer: &usize| (votes[answer], std::cmp::Reverse(*answer));
        let favourite = votes.keys().copied().copied().max_by_key(popularity).unwrap_or(0);
        if examples.iter().all(|example| example.answers.contains(&favourite)) {
            return Tree::Leaf(favourite);
        }
        let labels = examples
            .iter()
            .map(|example| example.answers.iter().copied().max_by_key(popularity))
            .collect_vec();
        let before = disorder(labels.iter());
        let rank = |feature: usize| {
            let side = |high: bool| {
                labels
                    .iter()
                    .zip(examples)
                    .filter(move |(_, e)| e.features[feature] == high)
                    .map(|(label, _)| label)
            };
            let after = disorder(side(false)) + disorder(side(true));
            let telling = after < before * 0.9;
            (side(false).next().is_some() && side(true).next().is_some()).then_some((
                !(telling && preferred[feature]),
                (after * 1024.0) as u64,
                !preferred[feature],
                feature,
            ))
        };
        let Some((.., feature)) = (0..preferred.len()).filter_map(rank).min() else {
            return Tree::Leaf(favourite);
        };
        let branch = |high: bool| {
            Tree::fit(
                &examples
                    .iter()
                    .copied()
                    .filter(|example| example.features[feature] == high)
                    .collect_vec(),
                preferred,
            )
        };
        Tree::Split(feature, Box::new([branch(false), branch(true)]))
    }

    pub fn as_leaf(&self) -> Option<usize> {
        match self {
            Tree::Leaf(answer) => Some(*answer),
            Tree::Split(..) => None,
        }
    }

    pub fn answer(&self, features: &[bool]) -> usize {
        match self {
            Tree::Leaf(answer) => *answer,
            Tree::Split(feature, branches) => {
                branches[usize::from(features[*feature])].answer(features)
            }
        }
    }

    /// For each answer below `count`, when the tree gives it.
    pub fn conditions(&self, aig: &mut Aig, features: &[Lit], count: usize) -> Vec<Lit> {
        let mut conditions = vec![Lit::FALSE; count];
        let mut pending = vec![(self, Lit::TRUE)];
        while let Some((tree, path)) = pending.pop() {
            match tree {
                Tree::Leaf(answer) => conditions[*answer] = aig.or(conditions[*answer], path),
                Tree::Split(feature, branches) => {
                    pending.extend([false, true].map(|high| {
                        (&branches[usize::from(high)], aig.and(path, features[*feature].is(high)))
                    }));
                }
            }
        }
        conditions
    }
}

/// The entropy of `labels`, times their number.
fn disorder<'a>(labels: impl Iterator<Item = &'a Option<usize>>) -> f64 {
    let counts = labels.sorted().dedup_with_count().map(|(count, _)| count as f64).collect_vec();
    let total: f64 = counts.iter().sum();
    counts.iter().map(|count| count * (total / count).log2()).sum()
}
