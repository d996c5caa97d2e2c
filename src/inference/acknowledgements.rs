//! The inputs with which a grant is taken. Until then it is only an offer, which stays where it is.

use super::flow::reaches;
use super::groupings::Bus;
use super::handshake::Handshake;
use super::probe::Probe;
use super::vocabulary::{Role, suggests};
use crate::budget::Work;
use crate::model::Simulator;
use itertools::Itertools;

/// Outputs that say who is granted.
pub(super) struct Offer<'o> {
    /// A bit for each port, or an id.
    pub bus: &'o Bus,
    /// When an id counts.
    pub valid: Option<&'o Bus>,
}

/// The inputs, with their levels, that the offer does not wait for, but without which it never
/// passes to another port. An input of the ports counts only at its active level, as one that
/// holds the grant while it is active is a lock, and a lock can starve the others. So can a
/// shared input that is called one.
pub(super) fn find<'p>(
    probe: &'p Probe,
    handshake: &Handshake<'p>,
    offer: &Offer,
) -> Work<Vec<(&'p Bus, bool)>> {
    let (circuit, grouping) = (probe.circuit, handshake.grouping);
    let shared = probe
        .buses
        .iter()
        .filter(|bus| bus.bits.len() == 1 && !grouping.members.contains(&(true, bus.bits[0])))
        .cartesian_product([true, false])
        .filter(|(bus, level)| *level != bus.is_active_low || !suggests(&bus.name, Role::Lock));
    let of_ports = grouping.families.iter().filter(|_| handshake.grant.is_some());
    let of_ports = of_ports.map(|bus| (bus, !bus.is_active_low));
    let is_read = circuit.aig.cone(offer.bus.bits.iter().map(|&bit| circuit.output_bits[bit]));
    let acts_later = |bus: &Bus| {
        bus.is_input
            && bus != handshake.request
            && bus.bits.iter().all(|&bit| !is_read[circuit.input_bits[bit].node()])
            && reaches(circuit, &bus.bits, &offer.bus.bits)
    };
    let mut found = Vec::new();
    for (bus, level) in shared.chain(of_ports).filter(|(bus, _)| acts_later(bus)) {
        let stays = |level| stays(probe, handshake.request, offer, bus, level);
        if stays(!level)? && !stays(level)? {
            found.push((bus, level));
        }
    }
    Ok(found)
}

/// Whether an offer is always made again in the next step, if all ports ask in both and `input` is
/// at `level`. Of an input of the ports, that is only the bit of the port that has the offer.
fn stays(probe: &Probe, request: &Bus, offer: &Offer, input: &Bus, level: bool) -> Work<bool> {
    let mut simulator = Simulator::new(probe.circuit);
    let offered = |output: &[u64], bit: usize| output[bit] ^ offer.bus.inversion();
    for (state, mut letter, choice) in probe.wander(request.bits.len()) {
        probe.meter.spend(4 * simulator.ticks_per_step())?;
        request.bits.iter().for_each(|&bit| letter[bit] = !request.inversion());
        let output = simulator.step_lanes(&state, &letter, &choice).output;
        let owners = offer.bus.bits.iter().map(|&bit| offered(&output, bit));
        for (&bit, owner) in input.bits.iter().zip(owners.clone()) {
            let lanes = if input.bits.len() == 1 { u64::MAX } else { owner };
            letter[bit] = if level { letter[bit] | lanes } else { letter[bit] & !lanes };
        }
        let first = simulator.step_lanes(&state, &letter, &choice);
        let second = simulator.step_lanes(&first.next, &letter, &choice);
        let is_made = match offer.valid {
            Some(valid) => output[valid.bits[0]],
            None => owners.fold(0, |any, owner| any | owner),
        };
        let has_moved = |&bit: &usize| {
            (output[bit] ^ second.output[bit]) & is_made & first.allowed & second.allowed != 0
        };
        if offer.bus.bits.iter().any(has_moved) {
            return Ok(false);
        }
    }
    Ok(true)
}
