//! Refutes a whole family by counting up to a cap, with no solver.
//!
//! In every member, a value that the loops lack occurs exactly `base` times in its round, any other
//! at least `base` times, and the round's length is a multiple of the period. A monitor checks just
//! that, for rounds of any length. If the right machine cannot satisfy it, it matches no member.

use super::pumped::Demand;
use crate::budget::{Meter, Work};
use crate::fixed::accepted_round;
use crate::logic::{Lit, bits_for};
use crate::model::Circuit;
use crate::safety::{Safety, check, check_by_bdds};
use crate::tuning::families::TICKS_FOR_BDDS;
use itertools::Itertools;

/// Whether no accepted run of `right` meets `demands`, when "at least" counts only up to `cap`.
pub(super) fn refutes(
    right: &Circuit,
    demands: &[Demand],
    period: usize,
    cap: usize,
    meter: &Meter,
) -> Work<bool> {
    let mut monitored = right.clone();
    let ends_round = monitored.add_choices(1)[0];
    let (round, _) = add_counter(&mut monitored, demands.len(), ends_round, Lit::FALSE);
    let finished = monitored.aig.is_number(&round, demands.len());
    monitored.constrain(!finished);
    monitored.accepting = monitored.aig.and(monitored.accepting, finished);

    let first = monitored.latches.len();
    let phase = (0..bits_for(period)).map(|_| monitored.add_latch("", Some(false))).collect_vec();
    let wraps = monitored.aig.is_number(&phase, period - 1);
    let later = monitored
        .aig
        .increment(&phase, Lit::TRUE)
        .into_iter()
        .map(|bit| monitored.aig.and(bit, !wraps))
        .collect_vec();
    monitored.set_next(first, &later);
    require_if(&mut monitored, ends_round, wraps);

    for (index, demand) in demands.iter().enumerate() {
        let active = monitored.aig.is_number(&round, index);
        let ends = monitored.aig.and(active, ends_round);
        for (letter, fields) in [&right.input_bits, &right.output_bits].into_iter().zip(demand) {
            for field in fields {
                meter.spend(100 * field.values.len())?;
                let bits = field.bits.iter().map(|&bit| letter[bit]).collect_vec();
                let hits = field
                    .values
                    .keys()
                    .map(|value| monitored.aig.has_value(&bits, value))
                    .collect_vec();
                let occurs = monitored.aig.any(hits.iter().copied());
                require_if(&mut monitored, active, occurs);
                for (hit, ray) in hits.into_iter().zip(field.values.values()) {
                    let wanted = if ray.slope == 0 { ray.base } else { ray.base.min(cap) };
                    let hit = monitored.aig.and(active, hit);
                    let (before, after) = add_counter(&mut monitored, wanted, hit, ends);
                    let (was_full, is_full) = (
                        monitored.aig.is_number(&before, wanted),
                        monitored.aig.is_number(&after, wanted),
                    );
                    require_if(&mut monitored, ends, is_full);
                    if ray.slope == 0 {
                        require_if(&mut monitored, hit, !was_full);
                    }
                }
            }
        }
    }
    // BDDs are far better with counters, and the race of provers with wide circuits.
    let problem = accepted_round(&monitored, 1, meter)?;
    let by_bdds = meter.attempt(TICKS_FOR_BDDS, |meter| check_by_bdds(&problem, meter))?;
    Ok(matches!(by_bdds.map_or_else(|| check(&problem, meter), Ok)?, Safety::Safe(_)))
}

fn require_if(circuit: &mut Circuit, condition: Lit, consequence: Lit) {
    let implication = circuit.aig.or(!condition, consequence);
    circuit.constrain(implication);
}

/// Counts the steps in which `hit` holds, and stays at `most`. Returns the count before and after
/// this step; `clear` takes effect later still.
fn add_counter(circuit: &mut Circuit, most: usize, hit: Lit, clear: Lit) -> (Vec<Lit>, Vec<Lit>) {
    let first = circuit.latches.len();
    let before = (0..bits_for(most + 1)).map(|_| circuit.add_latch("", Some(false))).collect_vec();
    let full = circuit.aig.is_number(&before, most);
    let carry = circuit.aig.and(hit, !full);
    let after = circuit.aig.increment(&before, carry);
    let next = after.iter().map(|&bit| circuit.aig.and(bit, !clear)).collect_vec();
    circuit.set_next(first, &next);
    (before, after)
}
