//! The order and the name of a permutation group.

use crate::answer::GroupShape;
use crate::model::Permutation;
use itertools::Itertools;
use num_bigint::BigUint;

/// Where the process at `level` can be sent by those `members` that fix all earlier ones.
pub(super) fn orbit(processes: &[usize], level: usize, members: &[Permutation]) -> Vec<usize> {
    let fixing = members
        .iter()
        .filter(|member| member.moved().all(|process| process >= processes[level]))
        .collect_vec();
    closure(processes[level], |&process| {
        fixing.iter().map(|member| member.image(process)).collect()
    })
}

/// Exact if `members` generate each stabiliser in the chain, and otherwise a lower bound.
pub(super) fn order(processes: &[usize], members: &[Permutation]) -> BigUint {
    (0..processes.len()).map(|level| orbit(processes, level, members).len()).product()
}

/// `order` is at most that of the group that `members` generate.
pub(super) fn shape(processes: &[usize], members: &[Permutation], order: &BigUint) -> GroupShape {
    let reach = |&process: &usize| {
        closure(process, |&process| members.iter().map(|member| member.image(process)).collect())
            .into_iter()
            .sorted()
            .collect_vec()
    };
    let orbits = processes.iter().map(reach).unique().filter(|orbit| orbit.len() > 1).collect_vec();
    let all_within_orbits = *order == orbits.iter().flat_map(|orbit| 1..=orbit.len()).product();
    match &orbits[..] {
        [] => GroupShape::Trivial,
        [one] if all_within_orbits && one.len() == processes.len() => GroupShape::All,
        _ if all_within_orbits => GroupShape::Interchangeable(orbits),
        _ => rotation(processes, members, order).map_or(GroupShape::Other, GroupShape::Rotations),
    }
}

/// A cycle through all processes whose powers are the whole group.
fn rotation(processes: &[usize], members: &[Permutation], order: &BigUint) -> Option<Permutation> {
    let commute = members.iter().tuple_combinations().all(|(a, b)| a.then(b) == b.then(a));
    if *order != processes.len().into() || !commute {
        return None;
    }
    let elements = closure(Permutation::default(), |element| {
        members.iter().map(|member| element.then(member)).collect()
    });
    let is_full_cycle = |element: &Permutation| {
        element.cycles().first().is_some_and(|cycle| cycle.len() == processes.len())
    };
    elements.into_iter().filter(is_full_cycle).min()
}

fn closure<T: PartialEq>(first: T, successors: impl Fn(&T) -> Vec<T>) -> Vec<T> {
    let mut found = vec![first];
    let mut done = 0;
    while done < found.len() {
        for successor in successors(&found[done]) {
            if !found.contains(&successor) {
                found.push(successor);
            }
        }
        done += 1;
    }
    found
}
