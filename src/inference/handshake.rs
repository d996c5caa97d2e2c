//! Which input asks and which output grants, and the evidence for each pair.

use super::flow::reached;
use super::groupings::{Bus, Grouping};
use super::probe::{Probe, Waves, covers, lanes_of};
use super::qualifiers::{id_of_ports, settles_on_the_port};
use super::vocabulary::{Role, context, stem, suggests};
use crate::budget::Work;
use itertools::Itertools;
use roundsym_parsers::name::spell;
use std::fmt;
use std::rc::Rc;

pub(super) struct Handshake<'g> {
    pub grouping: &'g Grouping,
    pub request: Bus,
    /// `None` if only an id says who is granted.
    pub grant: Option<Bus>,
    /// With one port asking in each lane, and with none.
    pub solo: Rc<Waves>,
    pub idle: Rc<Waves>,
    pub evidence: Evidence,
}

/// What speaks for a pair of signals.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Evidence {
    /// How many of the two the user's guards name.
    given: usize,
    /// A port that is served when it asks alone has to wait when all ask.
    is_contested: bool,
    /// When all ask, one at most is served.
    is_exclusive: bool,
    behaviour: Behaviour,
    /// The grants depend on the requests.
    is_reached: bool,
    /// How well each name fits its role, from 0 to 3.
    request_name: usize,
    grant_name: usize,
    /// The two names are of one channel, as `s_awvalid` and `s_awready` are.
    is_one_channel: bool,
    /// Nothing is granted while nobody asks.
    rests: bool,
    /// One of the two is active at the other level than its name says.
    is_flipped: bool,
}

/// How the output answers a port that asks alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Behaviour {
    #[default]
    Unclear,
    Follows,
    SettlesOnItsNumber,
    ShowsItsNumber,
    Answers,
}

impl Evidence {
    /// Data bits, copies of a shared input and status outputs show none of these. A time slot
    /// is never contested, and a queue in front of each port may hide a contest for long.
    pub fn is_arbitration(&self) -> bool {
        self.is_contested
            || self.is_exclusive && self.behaviour == Behaviour::Answers
            || self.request_name > 1 && self.grant_name > 0
            || self.given > 0
    }

    /// Whether behaviour alone shows an arbitration, at the levels of the names.
    pub fn is_shown(&self) -> bool {
        self.is_contested
            && self.is_exclusive
            && self.behaviour == Behaviour::Answers
            && !self.is_flipped
    }

    fn weight(&self) -> usize {
        let behaviour = match self.behaviour {
            Behaviour::Unclear => 0,
            Behaviour::Follows | Behaviour::SettlesOnItsNumber => 2,
            Behaviour::ShowsItsNumber => 5,
            Behaviour::Answers => 7,
        };
        behaviour + 2 * usize::from(self.is_reached) + self.request_name + self.grant_name
    }
}

impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let facts = [
            (self.given > 0, "a given guard names it"),
            (self.is_contested, "a port waits because another asks"),
            (!self.is_contested, "no port was seen to wait for another"),
            (self.is_exclusive, "one port at most is served at a time"),
            (self.behaviour == Behaviour::Answers, "each grant answers only its own request"),
            (self.behaviour == Behaviour::Follows, "each request changes only its own grant"),
            (self.behaviour == Behaviour::ShowsItsNumber, "the id is that of the port that asks"),
            (
                self.behaviour == Behaviour::SettlesOnItsNumber,
                "the id settles on the port that asks",
            ),
            (self.request_name > 0, "the request is named like one"),
            (self.grant_name > 0, "the grant is named like one"),
        ];
        write!(f, "{}", facts.iter().filter(|fact| fact.0).map(|fact| fact.1).format("; "))
    }
}

impl Handshake<'_> {
    /// The likelier of two readings has the greater rank.
    pub fn rank(&self) -> impl Ord + use<> {
        let Self { evidence, grouping, .. } = self;
        let is_of_one_channel =
            evidence.is_one_channel && evidence.request_name > 1 && evidence.grant_name > 0;
        let levels = (evidence.rests, !evidence.is_flipped);
        let weight = evidence.weight() + usize::from(is_of_one_channel);
        (evidence.given, evidence.is_shown(), weight, grouping.is_numbered, grouping.ports, levels)
    }

    /// Whether a port that asks alone is still granted late in the simulation.
    pub fn keeps_serving(&self) -> bool {
        self.grant.as_ref().is_none_or(|grant| self.solo.late().active(grant) != 0)
    }
}

/// Every pair that anything speaks for, at each pair of levels.
pub(super) fn candidates<'g>(
    probe: &Probe,
    grouping: &'g Grouping,
    guards: [Option<&str>; 2],
) -> Work<Vec<Handshake<'g>>> {
    let is_given = |bus: &Bus, side: usize| {
        let is_part = |c: char| c.is_alphanumeric() || "_.$".contains(c);
        guards[side].is_some_and(|guard| {
            guard
                .split(|c| !is_part(c))
                .any(|word| word == bus.name || bus.name.ends_with(&format!("_{word}")))
        })
    };
    let families =
        grouping.families.iter().flat_map(|bus| [(bus.clone(), false), (bus.flipped(), true)]);
    let (inputs, outputs): (Vec<_>, Vec<_>) = families.partition(|family| family.0.is_input);
    let (ports, mut found) = (grouping.ports, Vec::new());
    for (request, is_flipped) in inputs {
        let (solo, idle) =
            (Rc::new(probe.solo(&request, &[])?), Rc::new(probe.run(&request, |_| 0, &[])?));
        let full = probe.run(&request, |_| u64::MAX, &[])?;
        let depends = reached(probe.circuit, &request.bits);
        let ends_well = stem(&request.name)
            .is_some_and(|stem| suggests(&stem, Role::Request) || suggests(&stem, Role::Valid));
        let of_request = Evidence {
            given: usize::from(is_given(&request, 0)),
            request_name: 2 * usize::from(suggests(&request.name, Role::Request))
                + usize::from(ends_well),
            is_flipped,
            ..Evidence::default()
        };
        let mut add = |grant: Option<Bus>, evidence: Evidence| {
            let (request, solo, idle) = (request.clone(), solo.clone(), idle.clone());
            found.push(Handshake { grouping, request, grant, solo, idle, evidence });
        };
        for (grant, is_flipped) in &outputs {
            let is_reached = grant.bits.iter().all(|&bit| depends[bit]);
            let behaviour = if answers_only_its_own(&solo, grant) {
                Behaviour::Answers
            } else if is_reached && reacts_only_to_its_own(&solo, &idle, &grant.bits, ports) {
                Behaviour::Follows
            } else {
                Behaviour::Unclear
            };
            let role = [(Role::Grant, 3), (Role::Ready, 2), (Role::Stall, 2)]
                .into_iter()
                .find(|role| suggests(&grant.name, role.0));
            let evidence = Evidence {
                given: of_request.given + usize::from(is_given(grant, 1)),
                is_contested: is_contested(&solo, &full, grant),
                is_exclusive: full.ever(|step| several(step, grant)) == 0,
                behaviour,
                is_reached: is_reached || behaviour == Behaviour::Answers,
                grant_name: role.map_or(0, |role| role.1),
                is_one_channel: role.is_some_and(|role| {
                    context(&grant.name, role.0) == context(&request.name, Role::Request)
                }),
                rests: idle.active(grant) == 0,
                is_flipped: of_request.is_flipped || *is_flipped,
                ..of_request
            };
            // Only behaviour can speak for a level that the names do not show.
            let is_plausible = match evidence.is_flipped {
                true => behaviour == Behaviour::Answers && evidence.rests && evidence.is_exclusive,
                false => {
                    behaviour != Behaviour::Unclear
                        || evidence.grant_name > 0
                            && (evidence.request_name > 1 || evidence.is_contested)
                        || is_given(grant, 1)
                }
            };
            if is_plausible {
                add(Some(grant.clone()), evidence);
            }
        }
        let ids = probe.buses.iter().filter(|_| !is_flipped).filter_map(|bus| {
            let shown =
                id_of_ports(probe, bus, (&solo, &idle), ports).map(|_| Behaviour::ShowsItsNumber);
            let settles =
                || settles_on_the_port(bus, &solo, ports).then_some(Behaviour::SettlesOnItsNumber);
            Some((bus, shown.or_else(settles)?))
        });
        if let Some((id, behaviour)) = ids.max_by_key(|id| id.1 == Behaviour::ShowsItsNumber) {
            let is_contested = solo.differ(&full, &id.bits) != 0;
            let is_named =
                suggests(&id.name, Role::Grant) || behaviour == Behaviour::ShowsItsNumber;
            if is_named || of_request.request_name > 1 || ports > 2 {
                let is_contested = is_contested || behaviour == Behaviour::ShowsItsNumber;
                add(None, Evidence { behaviour, is_contested, ..of_request });
            }
        }
    }
    Ok(found)
}

/// Whether no port's bit is active while another port asks alone, and half of them are at some time
/// for their own. The others may be dead, which is a fault to be found.
fn answers_only_its_own(solo: &Waves, grant: &Bus) -> bool {
    let ports = grant.bits.len();
    let active =
        grant.bits.iter().take(64).map(|&bit| solo.ever(|step| step[bit] ^ grant.inversion()));
    let active = active.collect_vec();
    2 * active.iter().filter(|&&lanes| lanes != 0).count() >= active.len()
        && active.iter().enumerate().all(|(port, lanes)| lanes & !lanes_of(port, ports) == 0)
}

/// Both runs have the same other inputs, so only the further requests can make the difference.
fn is_contested(solo: &Waves, full: &Waves, grant: &Bus) -> bool {
    let (ports, inverted) = (grant.bits.len(), grant.inversion());
    solo.0.iter().zip(&full.0).any(|(alone, among_all)| {
        grant.bits.iter().enumerate().any(|(port, &bit)| {
            (alone[bit] ^ inverted) & !(among_all[bit] ^ inverted) & lanes_of(port, ports) != 0
        })
    })
}

/// The lanes in which two or more bits of `bus` are active.
pub(super) fn several(step: &[u64], bus: &Bus) -> u64 {
    let active = bus.bits.iter().map(|&bit| step[bit] ^ bus.inversion());
    active.fold((0, 0), |(one, two), lanes| (one | lanes, two | one & lanes)).1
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
