//! Clears the slots of a queue that hold no entry. What is left in them otherwise goes round with the ring, and
//! makes each cycle as many times longer as there are slots. Those that are never used drop out altogether.

use super::{Cube, Queue, Sightings, excluding};
use crate::budget::{Meter, Work};
use crate::logic::{Aig, Lit, Sat, bits_for};
use crate::model::Circuit;
use itertools::Itertools;

/// `problem` with further gates, whose state is the cleared state of `problem`. `None` unless that provably changes
/// no output and commutes with every step, from all states outside the `unreachable` cubes.
pub(crate) fn with_vacant_slots_cleared(
    problem: &Circuit,
    (queues, sightings): (&[Queue], &Sightings),
    unreachable: &[Cube],
    meter: &Meter,
) -> Work<Option<Circuit>> {
    let (mut circuit, state) = (problem.clone(), problem.state());
    let longest = queues.iter().map(|queue| queue.longest(&mut circuit, sightings, meter));
    let longest: Vec<usize> = longest.try_collect()?;
    let cleared = |aig: &mut Aig, state: &[Lit]| {
        let mut state = state.to_vec();
        for (queue, &longest) in queues.iter().zip(&longest) {
            queue.write.iter().skip(bits_for(longest + 1)).for_each(|&at| state[at] = Lit::FALSE);
            for (at, is_used) in queue.in_use(aig, &state).into_iter().enumerate() {
                let stays = if at < longest { is_used } else { Lit::FALSE };
                queue.slots[at].iter().for_each(|&bit| state[bit] = aig.and(state[bit], stays));
            }
        }
        state
    };
    let (aig, mut sat) = (&mut circuit.aig, Sat::new(meter));
    meter.spend(30 * aig.node_count())?;
    let before = cleared(aig, &state);
    let step = problem.step(aig, &before, &problem.input_bits, &[]);
    let next = cleared(aig, &step.next);
    let expected = [cleared(aig, &problem.next_state()), problem.output_bits.clone()].concat();
    let pairs = expected.into_iter().zip(next.iter().chain(&step.output));
    let faults = pairs.map(|(a, &b)| aig.xor(a, b)).collect_vec();
    let differs = aig.xor(problem.allowed, step.allowed);
    let faults =
        faults.into_iter().map(|own| aig.and(own, problem.allowed)).chain([differs]).collect_vec();
    unreachable.iter().for_each(|cube| sat.add_clause(aig, &excluding(cube)));
    for fault in faults.into_iter().filter(|&own| own != Lit::FALSE) {
        if sat.solve(aig, &[fault])? {
            return Ok(None);
        }
    }
    // A step clears its state first, so the start state may stay as it is.
    circuit.set_next(0, &next);
    (circuit.output_bits, circuit.allowed) = (step.output, step.allowed);
    Ok(Some(circuit))
}
