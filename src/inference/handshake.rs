//! Which input asks and which output grants.

use super::acknowledgements::{self, Offer};
use super::flow::reached;
use super::groupings::{Bus, Grouping};
use super::probe::{Probe, Waves, covers, lanes_of};
use super::qualifiers::id_of_ports;
use super::vocabulary::{Role, context, suggests, words};
use crate::budget::Work;
use crate::spec::LoadOptions;
use itertools::Itertools;
use roundsym_parsers::name::spell;
use std::rc::Rc;

pub(super) struct Handshake<'g> {
    pub grouping: &'g Grouping,
    pub request: &'g Bus,
    /// `None` if only an id says who is granted.
    pub grant: Option<&'g Bus>,
    /// With one port asking in each lane, and with none.
    pub solo: Rc<Waves>,
    pub idle: Rc<Waves>,
    /// Compared in this order: what the user named, structure and names together, numbered ports, their number,
    /// and last whether the grants rest while nobody asks, and the levels are those of the names.
    pub score: (usize, usize, bool, usize, (bool, bool)),
}

pub(super) fn candidates<'g>(
    probe: &Probe,
    grouping: &'g Grouping,
    guards: [Option<&str>; 2],
) -> Work<Vec<Handshake<'g>>> {
    let mut found = Vec::new();
    let is_named = |bus: &Bus, side: usize| {
        let is_part = |c: char| c.is_alphanumeric() || "_.$".contains(c);
        guards[side].is_some_and(|guard| {
            guard
                .split(|c| !is_part(c))
                .any(|word| word == bus.name || bus.name.ends_with(&format!("_{word}")))
        })
    };
    let (inputs, outputs): (Vec<&Bus>, Vec<&Bus>) =
        grouping.families.iter().partition(|bus| bus.is_input);
    for request in inputs {
        let (solo, idle) =
            (Rc::new(probe.solo(request, &[])?), Rc::new(probe.run(request, |_| 0, &[])?));
        let depends = reached(probe.circuit, &request.bits);
        let asks = suggests(&request.name, Role::Request);
        let mut add = |grant: Option<&'g Bus>, evidence: usize| {
            let named = usize::from(is_named(request, 0))
                + usize::from(grant.is_some_and(|grant| is_named(grant, 1)));
            let evidence = evidence + 3 * usize::from(asks);
            let rests = grant.is_some_and(|grant| !comes_unasked(&idle, grant));
            // Only behaviour speaks for a level that the names only hint at.
            if grouping.is_inverted && !rests {
                return;
            }
            let polarity = (rests, !grouping.is_inverted);
            let score = (named, evidence, grouping.is_numbered, grouping.ports, polarity);
            found.push(Handshake {
                grouping,
                request,
                grant,
                solo: solo.clone(),
                idle: idle.clone(),
                score,
            });
        };
        for &grant in &outputs {
            let (answers, is_reached) =
                (answers_only_its_own(&solo, grant), grant.bits.iter().all(|&bit| depends[bit]));
            let name = if suggests(&grant.name, Role::Grant) {
                3
            } else {
                2 * usize::from(suggests(&grant.name, Role::Ready))
            };
            let follows = !answers
                && is_reached
                && reacts_only_to_its_own(&solo, &idle, &grant.bits, grouping.ports);
            let is_plausible = follows || asks && name > 0 || is_named(grant, 1);
            if answers || is_plausible && !grouping.is_inverted {
                add(
                    Some(grant),
                    7 * usize::from(answers)
                        + 2 * usize::from(follows)
                        + 2 * usize::from(is_reached)
                        + name,
                );
            }
        }
        if !grouping.is_inverted
            && probe
                .buses
                .iter()
                .any(|bus| id_of_ports(probe, bus, (&solo, &idle), grouping.ports).is_some())
        {
            add(None, 5);
        }
    }
    Ok(found)
}

/// Whether each port's bit is active at some time when that port asks, and never when another does.
fn answers_only_its_own(solo: &Waves, grant: &Bus) -> bool {
    let (ports, inverted) = (grant.bits.len(), grant.inversion());
    grant.bits.iter().enumerate().take(64).all(|(port, &bit)| {
        let active = solo.ever(|step| step[bit] ^ inverted);
        active != 0 && active & !lanes_of(port, ports) == 0
    })
}

fn comes_unasked(idle: &Waves, grant: &Bus) -> bool {
    grant.bits.iter().any(|&bit| idle.ever(|step| step[bit] ^ grant.inversion()) != 0)
}

/// Whether a request changes its own port's part of these outputs, and no other part.
pub(super) fn reacts_only_to_its_own(
    solo: &Waves,
    idle: &Waves,
    bits: &[usize],
    ports: usize,
) -> bool {
    let changed = bits.chunks(bits.len() / ports).map(|part| solo.differ(idle, part)).collect_vec();
    let is_local =
        changed.iter().enumerate().all(|(port, lanes)| lanes & !lanes_of(port, ports) == 0);
    is_local && covers(changed.iter().fold(0, |all, lanes| all | lanes), ports)
}

/// The guard that `bus` is active.
pub(super) fn active(bus: &Bus) -> String {
    format!("{}{}", if bus.is_active_low { "!" } else { "" }, spell(&bus.name))
}

impl Handshake<'_> {
    /// The request guard, the grant guard, and the reasons for the further terms of that.
    pub fn guards(
        &self,
        probe: &Probe,
        options: &LoadOptions,
    ) -> Work<(String, Option<String>, Vec<String>)> {
        let request = active(self.request);
        let output = |name: &str| probe.buses.iter().find(|bus| !bus.is_input && bus.name == name);
        let by_id = options.ids.iter().find_map(|(bus, valid)| {
            Some(Offer { bus: output(bus)?, valid: valid.as_deref().and_then(output) })
        });
        let Some(offer) = self.grant.map(|bus| Offer { bus, valid: None }).or(by_id) else {
            return Ok((request, None, Vec::new()));
        };
        let grant = offer.bus;
        let (mut terms, mut reasons) = (vec![active(grant)], Vec::new());
        if self.grant.is_some() && comes_unasked(&self.idle, grant)
            || suggests(&grant.name, Role::Ready)
        {
            terms.insert(0, request.clone());
        }
        let steers = |bus: &&Bus| reached(probe.circuit, &bus.bits)[grant.bits[0]];
        if let Some(last) = self
            .grouping
            .families
            .iter()
            .filter(|bus| bus.is_input && suggests(&bus.name, Role::Last))
            .find(steers)
        {
            reasons.push(format!(
                "`{}` steers the arbitration, so a whole packet counts as one grant",
                last.name
            ));
            terms.push(active(last));
        }
        if let Some(valid) = self.qualifier(probe, grant, options) {
            reasons.push(format!(
                "`{}` can be high while `{}` is low, and does not count then",
                grant.name, valid.name
            ));
            terms.push(active(valid));
        }
        for (input, level) in acknowledgements::find(probe, self, &offer)? {
            let term = format!("{}{}", if level { "" } else { "!" }, spell(&input.name));
            if !terms.contains(&term) {
                reasons.push(format!(
                    "a grant stays where it is until `{}` is {}, so only then does it count",
                    input.name,
                    u8::from(level)
                ));
                terms.push(term);
            }
        }
        reasons.extend(self.further_handshake(probe, grant));
        Ok((request, Some(terms.join(" & ")), reasons))
    }

    /// A remark on a request and a grant whose names differ only in that, and that are left out.
    fn further_handshake(&self, probe: &Probe, grant: &Bus) -> Option<String> {
        let others = |own: &Bus, role: Role| {
            let is_other = |bus: &&Bus| {
                bus.is_input == own.is_input
                    && !own.bits.contains(&bus.bits[0])
                    && !self.grouping.members.contains(&(bus.is_input, bus.bits[0]))
            };
            let named = probe.buses.iter().filter(is_other).filter(|bus| suggests(&bus.name, role));
            named.map(|bus| (bus, context(&bus.name, role))).collect_vec()
        };
        let pairs = others(self.request, Role::Request)
            .into_iter()
            .cartesian_product(others(grant, Role::Grant));
        let mut pairs = pairs.filter(|(a, b)| a.1 == b.1 && a.0.bits.len() == b.0.bits.len());
        let ((request, _), (grant, _)) = pairs.next()?;
        Some(format!(
            "`{}` and `{}` look like a further request and grant, which the figures leave out",
            request.name, grant.name
        ))
    }

    /// A shared output that says when the grants mean something. One that goes with a payload
    /// belongs to a later stage, where a buffer may hold it back.
    fn qualifier<'p>(
        &self,
        probe: &'p Probe,
        grant: &Bus,
        options: &LoadOptions,
    ) -> Option<&'p Bus> {
        let granted = |step: &[u64]| grant.bits.iter().fold(0, |any, &bit| any | step[bit]);
        let qualifies = |valid: &&Bus| match valid.bits[..] {
            [bit] if !valid.is_input && !self.grouping.members.contains(&(false, bit)) => {
                let is_named =
                    words(&valid.name).iter().any(|word| word == "valid" || word == "vld");
                is_named
                    && self.solo.ever(|step| granted(step) & !step[bit]) != 0
                    && self.solo.ever(|step| granted(step) & step[bit]) != 0
            }
            _ => false,
        };
        let is_plain = suggests(&grant.name, Role::Grant)
            && !grant.is_active_low
            && options.valid.is_empty()
            && options.ids.is_empty();
        probe.buses.iter().filter(|_| is_plain).find(qualifies)
    }
}
