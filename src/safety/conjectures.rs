//! Invariants from simulation. Values that were never seen together are conjectured to be unreachable, and the
//! conjectures are weeded until those that are left prove each other (Houdini).

use super::ic3::check_proof;
use super::{Cube, Sightings, excluding};
use crate::budget::{Meter, Work};
use crate::logic::{ConeSat, EVERY_FRAME, Lit};
use crate::model::Circuit;
use crate::tuning::safety::CONJECTURES_PER_LATCH;
use itertools::Itertools;

/// Cubes of one or two latches that are unreachable in `problem`.
pub(crate) fn unreachable_pairs(
    problem: &Circuit,
    sightings: &Sightings,
    meter: &Meter,
) -> Work<Vec<Cube>> {
    let unseen = sightings.unseen_pairs(CONJECTURES_PER_LATCH * problem.latches.len(), meter)?;
    let literal = |(at, high): (usize, bool)| problem.latches[at].value.is(high);
    let mut cubes =
        unseen.into_iter().map(|own| own.into_iter().map(literal).collect_vec()).collect_vec();
    loop {
        let (mut solver, before) = (ConeSat::default(), cubes.len());
        meter.spend(4 * problem.aig.node_count() + 20 * before)?;
        cubes
            .iter()
            .for_each(|cube| _ = solver.add_clause(&problem.aig, &excluding(cube), EVERY_FRAME));
        let mut open =
            cubes.drain(..).map(|cube| (problem.a_step_later(&cube), cube)).collect_vec();
        while let Some((entered, cube)) = open.pop() {
            if solver.can_hold(&problem.aig, &[&[problem.allowed], &entered[..]].concat(), meter)? {
                meter.charge(open.len());
                open.retain(|other| !other.0.iter().all(|&lit| solver.value(lit) == Some(true)));
            } else {
                cubes.push(cube);
            }
        }
        if cubes.len() == before {
            return check_proof(problem, [&[], &cubes], Lit::FALSE, meter).map(|()| cubes);
        }
    }
}
