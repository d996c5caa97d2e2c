//! Colourings of the positions of a round, which narrow down which position stands for which.

use crate::evidence::{Order, align};
use crate::logic::mix;
use itertools::Itertools;

/// A colour for each position of the left machine's round, and for each of the right's.
#[derive(Clone)]
pub(super) struct Colouring(pub [Vec<u64>; 2]);

impl Colouring {
    pub fn plain(k: usize) -> Self {
        Self([vec![0; k], vec![0; k]])
    }

    /// An order that keeps colours, as far as possible.
    pub fn order(&self) -> Order {
        align(&self.0[0], &self.0[1]).0
    }

    /// The number of different colours.
    pub fn count(&self) -> usize {
        self.0[0].iter().unique().count()
    }

    pub fn admits(&self, order: &[usize]) -> bool {
        order.iter().zip(&self.0[1]).all(|(&source, &colour)| self.0[0][source] == colour)
    }

    /// The colouring that makes the distinctions of both, if some order keeps it.
    pub fn joined(&self, other: &Colouring) -> Option<Colouring> {
        let side = |side: usize| {
            self.0[side].iter().zip(&other.0[side]).map(|(&a, &b)| mix(a, b)).collect()
        };
        Some(Self([side(0), side(1)])).filter(|joint| align(&joint.0[0], &joint.0[1]).1)
    }

    /// Gives the first position that shares its colour, and its partner, a colour of their own.
    pub fn break_a_tie(&mut self) {
        let [left, right] = &self.0;
        let shared = right
            .iter()
            .position(|colour| right.iter().filter(|&other| other == colour).count() > 1);
        if let Some(t) = shared
            && let Some(source) = left.iter().position(|&colour| colour == right[t])
        {
            let own = mix(right[t], t as u64);
            (self.0[0][source], self.0[1][t]) = (own, own);
        }
    }
}

/// Few orders such that each of `colourings` admits one, if it admits any order at all.
pub(super) fn covering_orders<'a>(
    k: usize,
    colourings: impl Iterator<Item = &'a Colouring>,
) -> Vec<Order> {
    let mut clusters = vec![Colouring::plain(k)];
    for colouring in colourings {
        let mut joints = clusters
            .iter()
            .enumerate()
            .filter_map(|(index, cluster)| Some((index, cluster.joined(colouring)?)));
        match joints.next() {
            Some((index, joint)) => clusters[index] = joint,
            None => clusters.extend(Colouring::plain(k).joined(colouring)),
        }
    }
    clusters.iter().map(Colouring::order).collect()
}
