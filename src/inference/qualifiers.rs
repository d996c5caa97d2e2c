//! Which shared outputs encode the grant, and which say that a payload counts.

use super::buses::Roles;
use super::groupings::Bus;
use super::handshake::{Handshake, active};
use super::probe::{Probe, Waves, covers, lanes_of};
use super::vocabulary::{Role, stem, suggests};
use crate::logic::bits_for;
use crate::names::select;
use crate::spec::LoadOptions;
use itertools::Itertools;
use roundsym_parsers::name::spell;

/// Adds the ids and `valid` guards of the buses that `options` says nothing about.
pub(super) fn add(options: &mut LoadOptions, probe: &Probe, handshake: &Handshake, roles: &Roles) {
    let (ports, waves) = (handshake.grouping.ports, (&*handshake.solo, &*handshake.idle));
    let names = probe.circuit.outputs.names().collect_vec();
    let patterns =
        options.ids.iter().map(|id| &id.0).chain(options.valid.iter().map(|valid| &valid.0));
    let given = patterns.flat_map(|pattern| select(pattern, &names)).collect_vec();
    let has_an_id = roles.shared.iter().any(|bus| id_of_ports(probe, bus, waves, ports).is_some());
    for bus in roles.shared.iter().filter(|bus| !bus.bits.iter().any(|bit| given.contains(bit))) {
        let grant = handshake.grant.as_ref().filter(|grant| !grant.is_active_low);
        let while_granted = |grant: &&Bus| {
            names_the_port(bus, waves.0, ports, |step| {
                grant.bits.iter().fold(0, |any, &bit| any | step[bit])
            })
        };
        if let Some(valid) = id_of_ports(probe, bus, waves, ports) {
            options.ids.push((bus.name.clone(), Some(valid.name.clone())));
        } else if let Some(grant) = grant.filter(while_granted) {
            options.ids.push((bus.name.clone(), None));
            options.valid.push((bus.name.clone(), format!("count({}) > 0", spell(&grant.name))));
        } else if handshake.grant.is_none()
            && !has_an_id
            && settles_on_the_port(bus, waves.0, ports)
        {
            options.ids.push((bus.name.clone(), None));
        } else if roles.payloads.contains(bus) {
            let is_other = |valid: &&Bus| *valid != bus && roles.shared.contains(valid);
            let mut offers = offers(probe, bus, waves, ports).filter(is_other);
            // Only a name tells a valid signal from a payload bit that is 0 while nothing is sent.
            let valid = offers.find(|valid| {
                suggests(&valid.name, Role::Valid) || !roles.payloads.contains(valid)
            });
            let is_itself_valid = bus.bits.len() == 1
                && stem(&bus.name).is_some_and(|stem| suggests(&stem, Role::Valid));
            options.valid.extend(
                valid.filter(|_| !is_itself_valid).map(|valid| (bus.name.clone(), active(valid))),
            );
        }
    }
}

/// The signal during which `bus` holds the number of the port that asks, if it does.
pub(super) fn id_of_ports<'p>(
    probe: &'p Probe,
    bus: &Bus,
    waves: (&Waves, &Waves),
    ports: usize,
) -> Option<&'p Bus> {
    offers(probe, bus, waves, ports).find(|valid| {
        *valid != bus && names_the_port(bus, waves.0, ports, |step| step[valid.bits[0]])
    })
}

/// Whether `bus` comes to hold the number of a port that asks alone, and then keeps it.
pub(super) fn settles_on_the_port(bus: &Bus, solo: &Waves, ports: usize) -> bool {
    names_the_port(bus, &solo.late(), ports, |_| u64::MAX)
}

fn names_the_port(bus: &Bus, solo: &Waves, ports: usize, valid: impl Fn(&[u64]) -> u64) -> bool {
    if bus.is_input || !(bits_for(ports)..=32).contains(&bus.bits.len()) {
        return false;
    }
    let digit = |place: usize| {
        (0..ports)
            .filter(|port| port >> place & 1 == 1)
            .fold(0, |lanes, port| lanes | lanes_of(port, ports))
    };
    let digits = (0..bus.bits.len()).map(digit).collect_vec();
    let is_wrong = |bits: &[usize]| {
        solo.ever(|step| {
            valid(step)
                & bits.iter().zip(&digits).fold(0, |wrong, (&bit, digit)| wrong | step[bit] ^ digit)
        }) != 0
    };
    // A bus may be declared like `[0:1]`.
    let reversed = bus.bits.iter().rev().copied().collect_vec();
    covers(solo.ever(&valid), ports) && !(is_wrong(&bus.bits) && is_wrong(&reversed))
}

/// The single outputs that rise for every port and never while none asks, the likeliest for `bus` first.
fn offers<'p>(
    probe: &'p Probe,
    bus: &Bus,
    (solo, idle): (&Waves, &Waves),
    ports: usize,
) -> impl Iterator<Item = &'p Bus> + use<'p> {
    let is_offer = |valid: &&Bus| match valid.bits[..] {
        [bit] if !valid.is_input => {
            idle.ever(|step| step[bit]) == 0 && covers(solo.ever(|step| step[bit]), ports)
        }
        _ => false,
    };
    let likeness = |valid: &&Bus| {
        let common = valid.name.chars().zip(bus.name.chars()).take_while(|(a, b)| a == b).count();
        std::cmp::Reverse((suggests(&valid.name, Role::Valid), common))
    };
    probe.buses.iter().filter(is_offer).sorted_by_key(likeness)
}
