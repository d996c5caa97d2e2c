//! The inputs with which a grant is taken. Until then it is only an offer, which stays where it is.

use super::flow::reaches;
use super::groupings::Bus;
use super::handshake::Handshake;
use super::probe::Probe;
use super::vocabulary::{Role, is_active_low, stem, suggests, suggests_any};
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

/// The inputs without which the offer never passes to another port, each active at the level that
/// lets it pass. Of an inner list, any one will do. An input of the ports counts only at the level
/// of its name, as one that holds the grant while it is active is a lock, and a lock can starve
/// the others. So can a shared input that is called one.
pub(super) fn find(probe: &Probe, handshake: &Handshake, offer: &Offer) -> Work<Vec<Vec<Bus>>> {
    let shared = shared(probe, handshake).flat_map(|bus| {
        [Some(bus.clone()), (!suggests(&bus.name, Role::Lock)).then(|| bus.flipped())]
    });
    let of_ports = handshake.grouping.families.iter().filter(|_| handshake.grant.is_some());
    let is_read = read_by(probe, offer);
    // An offer that waits for an input shows by itself when it is taken, unless it is merely repeated.
    let may_take = |bus: &Bus| {
        bus.is_input
            && bus.bits != handshake.request.bits
            && (!is_read(bus) || bus.bits.len() == 1 && suggests(&bus.name, Role::Enable))
            && reaches(probe.circuit, &bus.bits, &offer.bus.bits)
    };
    let candidates = shared.flatten().chain(of_ports.cloned()).filter(may_take).collect_vec();
    let lets_pass = |inputs: &[Bus]| -> Work<bool> {
        let stays = |level| stays(probe, &handshake.request, offer, inputs, level);
        Ok(stays(false)? == Some(true) && stays(true)? == Some(false))
    };
    let mut found = Vec::new();
    for input in candidates.iter().map(std::slice::from_ref) {
        found.extend(lets_pass(input)?.then(|| input.to_vec()));
    }
    let is_answer = |bus: &Bus| {
        suggests(&bus.name, Role::Answer) && bus.is_active_low == is_active_low(&bus.name)
    };
    let answers = candidates.into_iter().filter(is_answer).collect_vec();
    if found.is_empty() && answers.len() > 1 && lets_pass(&answers)? {
        found.push(answers);
    }
    Ok(found)
}

/// The inputs that are named like acknowledgements of a plain grant, and that it does not wait for.
/// A faulty design may well pass the grant on without them.
pub(super) fn ignored<'p>(
    probe: &'p Probe,
    handshake: &Handshake<'p>,
    offer: &Offer,
) -> Vec<&'p Bus> {
    let is_plain = !suggests_any(&offer.bus.name, &[Role::Answer, Role::Ready, Role::Stall]);
    let is_read = read_by(probe, offer);
    let is_taking = |stem: String| suggests_any(&stem, &[Role::Taking, Role::Ready, Role::Stall]);
    let all = shared(probe, handshake).chain(&handshake.grouping.families);
    all.filter(|bus| {
        is_plain && bus.is_input && stem(&bus.name).is_some_and(is_taking) && !is_read(bus)
    })
    .collect()
}

fn shared<'p>(
    probe: &'p Probe,
    handshake: &Handshake<'p>,
) -> impl Iterator<Item = &'p Bus> + use<'p> {
    let members = &handshake.grouping.members;
    probe.buses.iter().filter(|bus| {
        bus.is_input && bus.bits.len() == 1 && !members.contains(&(true, bus.bits[0]))
    })
}

/// Whether the offer reads an input in the same step.
fn read_by(probe: &Probe, offer: &Offer) -> impl Fn(&Bus) -> bool {
    let circuit = probe.circuit;
    let cone = circuit.aig.cone(offer.bus.bits.iter().map(|&bit| circuit.output_bits[bit]));
    move |input| input.bits.iter().any(|&bit| cone[circuit.input_bits[bit].node()])
}

/// Whether an offer is always made again in the next step, if all ports ask in both and
/// `inputs` are as `are_active` says. Of an input of the ports, that is only the bit of the port
/// that has the offer. `None` if no offer is made at all.
fn stays(
    probe: &Probe,
    request: &Bus,
    offer: &Offer,
    inputs: &[Bus],
    are_active: bool,
) -> Work<Option<bool>> {
    let (mut simulator, mut was_made) = (Simulator::new(probe.circuit), false);
    let owners = |output: &[u64]| {
        offer.bus.bits.iter().map(|&bit| output[bit] ^ offer.bus.inversion()).collect_vec()
    };
    for (state, mut letter, choice) in probe.wander(request.bits.len()) {
        probe.meter.spend(4 * simulator.ticks_per_step())?;
        request.bits.iter().for_each(|&bit| letter[bit] = !request.inversion());
        let before = owners(&simulator.step_lanes(&state, &letter, &choice).output);
        for input in inputs {
            for (&bit, &owner) in input.bits.iter().zip(&before) {
                let lanes = if input.bits.len() == 1 { u64::MAX } else { owner };
                let is_high = are_active != input.is_active_low;
                letter[bit] = if is_high { letter[bit] | lanes } else { letter[bit] & !lanes };
            }
        }
        let first = simulator.step_lanes(&state, &letter, &choice);
        let second = simulator.step_lanes(&first.next, &letter, &choice);
        let is_made = first.allowed
            & second.allowed
            & match offer.valid {
                Some(valid) => first.output[valid.bits[0]],
                None => owners(&first.output).into_iter().fold(0, |any, owner| any | owner),
            };
        if offer.bus.bits.iter().any(|&bit| (first.output[bit] ^ second.output[bit]) & is_made != 0)
        {
            return Ok(Some(false));
        }
        was_made |= is_made != 0;
    }
    Ok(was_made.then_some(true))
}
