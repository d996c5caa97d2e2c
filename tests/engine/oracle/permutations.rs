//! Groups of permutations, as lists.

use itertools::Itertools;
use roundsym::Permutation;
use std::collections::BTreeSet;

fn with_images(images: Vec<usize>) -> Permutation {
    let cycle = |first: usize| {
        let next = |&p: &usize| Some(images[p]).filter(|&image| image != first);
        std::iter::successors(Some(first), next).collect_vec()
    };
    let cycles = (0..images.len()).map(cycle).filter(|cycle| cycle.iter().min() == cycle.first());
    Permutation::from_cycles(cycles).unwrap()
}

/// The permutations of `0..n` in the order of their images, so the identity first.
pub fn all_permutations(n: usize) -> Vec<Permutation> {
    (0..n).permutations(n).map(with_images).collect()
}

/// All products of `generators`, in the same order.
pub fn generated(generators: &[Permutation], n: usize) -> Vec<Permutation> {
    let mut group = BTreeSet::new();
    let mut pending = vec![(0..n).collect_vec()];
    while let Some(images) = pending.pop() {
        if group.insert(images.clone()) {
            pending.extend(generators.iter().map(|g| images.iter().map(|&p| g.image(p)).collect()));
        }
    }
    group.into_iter().map(with_images).collect()
}
