//! Which of the other buses belong to the ports, and which are payload. A bus whose width is a
//! multiple of the ports' number may be shared all the same.

use super::flow::{reached, reaches, spread};
use super::groupings::{Bus, Scheme};
use super::handshake::{Handshake, reacts_only_to_its_own, several};
use super::probe::{Probe, lanes_of};
use super::vocabulary::stem;
use crate::budget::Work;
use itertools::Itertools;

pub(super) struct Roles {
    /// The buses of an indexed grouping, with their bits for each port.
    pub ports: Vec<(String, usize)>,
    /// The outputs that no port owns.
    pub shared: Vec<Bus>,
    /// Those of them that pass on what the ports send.
    pub payloads: Vec<Bus>,
}

/// Which bits of an input bus reach a signal.
#[derive(Clone, Copy, PartialEq)]
enum Sources {
    One(usize),
    /// This bit of the parts of several ports, as in a multiplexer.
    SameOfSeveral(usize),
    Mixed,
}

pub(super) fn roles(probe: &Probe, handshake: &Handshake) -> Work<Roles> {
    let (ports, members) = (handshake.grouping.ports, &handshake.grouping.members);
    let (inputs, outputs): (Vec<&Bus>, Vec<&Bus>) =
        probe.buses.iter().partition(|bus| bus.is_input);
    let holds = |bus: &Bus, family: &Bus| {
        bus.is_input == family.is_input && bus.bits.contains(&family.bits[0])
    };
    let is_handshake = |bus: &Bus| {
        holds(bus, &handshake.request)
            || handshake.grant.as_ref().is_some_and(|grant| holds(bus, grant))
    };
    let grants = handshake.grant.as_ref().map(|grant| grant.bits.clone()).unwrap_or_default();
    let steers = |bus: &Bus| reaches(probe.circuit, &bus.bits, &grants);
    let mut owned: Vec<&Bus> = Vec::new();
    // Outputs come first, as an input that only flows to a port's output is that port's.
    for &bus in outputs.iter().chain(&inputs) {
        let is_owned = match handshake.grouping.scheme {
            Scheme::Given | Scheme::Regex(_) => members.contains(&(bus.is_input, bus.bits[0])),
            Scheme::Indexed if bus.bits.len() % ports != 0 => false,
            Scheme::Indexed if is_handshake(bus) => true,
            Scheme::Indexed if !bus.is_input => is_output_of_ports(handshake, bus),
            Scheme::Indexed if steers(bus) => steers_only_its_own(probe, handshake, bus, &grants)?,
            Scheme::Indexed => is_payload_of_ports(probe, bus, ports, &owned),
        };
        owned.extend(is_owned.then_some(bus));
    }
    let sent =
        owned.iter().filter(|bus| bus.is_input && !holds(bus, &handshake.request)).collect_vec();
    let pure = sent
        .iter()
        .filter(|bus| !steers(bus))
        .flat_map(|bus| bus.bits.iter().copied())
        .collect_vec();
    let carries = reached(probe.circuit, &pure);
    let shared = outputs.into_iter().filter(|bus| !owned.contains(bus)).cloned().collect_vec();
    let is_payload = |bus: &&Bus| {
        bus.bits.iter().any(|&bit| carries[bit])
            || sent.iter().any(|input| stem(&input.name) == stem(&bus.name))
    };
    let in_order = probe
        .buses
        .iter()
        .filter(|bus| owned.contains(bus))
        .sorted_by_key(|bus| !is_handshake(bus));
    Ok(Roles {
        ports: in_order.map(|bus| (bus.name.clone(), bus.bits.len() / ports)).collect(),
        payloads: shared.iter().filter(is_payload).cloned().collect(),
        shared,
    })
}

/// It follows each port's own request, or has one bit a port of which at most one is high.
fn is_output_of_ports(handshake: &Handshake, bus: &Bus) -> bool {
    let (Handshake { solo, idle, .. }, ports) = (handshake, handshake.grouping.ports);
    let is_one_hot = bus.bits.len() == ports
        && solo.ever(|step| several(step, bus)) == 0
        && bus.bits.iter().take(63).all(|&bit| solo.ever(|step| step[bit]) != 0);
    // With two ports, an id of two bits would pass for that.
    is_one_hot && (ports > 2 || solo.differ(idle, &bus.bits) != 0)
        || reacts_only_to_its_own(solo, idle, &bus.bits, ports)
}

/// Whether the grant of a port that asks alone is the same whatever the other ports' parts are.
fn steers_only_its_own(
    probe: &Probe,
    handshake: &Handshake,
    bus: &Bus,
    grants: &[usize],
) -> Work<bool> {
    let ports = handshake.grouping.ports;
    let parts = bus.bits.chunks(bus.bits.len() / ports).enumerate();
    let flipped = parts
        .flat_map(|(port, part)| part.iter().map(move |&bit| (bit, !lanes_of(port, ports))))
        .collect_vec();
    let other = probe.solo(&handshake.request, &flipped)?;
    let changed = |(port, grant): (usize, &usize)| {
        handshake.solo.differ(&other, &[*grant]) & lanes_of(port, ports) != 0
    };
    // A parked grant may depend on anybody, so a few ports are allowed to differ.
    Ok(2 * grants.iter().enumerate().filter(|&grant| changed(grant)).count() < ports.min(64))
}

/// Its parts meet bit by bit in a multiplexer, or each flows to its own port's part of an output.
fn is_payload_of_ports(probe: &Probe, bus: &Bus, ports: usize, owned: &[&Bus]) -> bool {
    let width = bus.bits.len() / ports;
    let join = |a: Sources, b: Sources| match (a, b) {
        _ if a == b => a,
        (
            Sources::One(x) | Sources::SameOfSeveral(x),
            Sources::One(y) | Sources::SameOfSeveral(y),
        ) if x % width == y % width => Sources::SameOfSeveral(x % width),
        _ => Sources::Mixed,
    };
    let sources = spread(
        probe.circuit,
        bus.bits.iter().enumerate().map(|(index, &bit)| (bit, Sources::One(index))),
        join,
    );
    let flows_through = |output: &&Bus| {
        let parts = output.bits.chunks(output.bits.len() / ports).enumerate();
        let owners = parts.flat_map(|(port, part)| part.iter().map(move |&bit| (port, bit)));
        let mut fed = owners.filter_map(|(port, bit)| Some((port, sources[bit]?))).peekable();
        fed.peek().is_some()
            && fed.all(
                |(port, source)| matches!(source, Sources::One(index) if index / width == port),
            )
    };
    sources.iter().any(|source| matches!(source, Some(Sources::SameOfSeveral(_))))
        || owned.iter().filter(|bus| !bus.is_input).any(flows_through)
}
