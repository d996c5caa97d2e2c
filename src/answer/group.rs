//! The permutations under which a machine is symmetric.

use super::{Counterexample, Unknown};
use crate::model::Permutation;

/// A group of permutations that all hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Group {
    /// The process numbers, ascending.
    pub processes: Vec<usize>,
    /// How many permutations it has, in decimal.
    pub order: String,
    /// Permutations that generate it; none for the trivial group.
    pub generators: Vec<Permutation>,
    /// Its name, if it has one.
    pub shape: GroupShape,
    /// Why one permutation outside it fails: the rotation, if that is one.
    pub counterexample: Option<Counterexample>,
    /// The assumption and the constraints allow no word of one or more whole rounds.
    pub vacuous: bool,
    /// `None` if every other permutation is proved to fail. Otherwise the group is a lower bound,
    /// and this says why.
    pub incomplete: Option<Unknown>,
}

/// The groups that have a name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GroupShape {
    /// Only the identity.
    Trivial,
    /// Every permutation.
    All,
    /// The powers of this cycle through all processes.
    Rotations(Permutation),
    /// The processes within each of these sets are interchangeable, and nothing else holds.
    Interchangeable(Vec<Vec<usize>>),
    /// None of these.
    Other,
}
