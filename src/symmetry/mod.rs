//! Which permutations of the processes hold.
//!
//! Those that hold form a group: if π and ρ do, a match of ρ(w) is a trace whose image under π has a
//! match in turn, and π keeps words equivalent. So generators stand for all that they generate.

mod candidates;
mod group;
mod shape;

pub(crate) use group::find_group;

use crate::model::Permutation;

/// A swap and the rotation, which generate every permutation of two or more `processes`.
pub(crate) fn generators(processes: &[usize]) -> Vec<Permutation> {
    let mut both = vec![Permutation::cycle(&processes[..2]), Permutation::cycle(processes)];
    both.dedup();
    both
}
