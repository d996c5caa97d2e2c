//! Which bits or wires act as the grants of some requests: each answers its own port's request and no
//! other, one at most is given at a time, and a port that is served alone has to wait among all.

use super::bench::{Batch, Bench};
use super::families::Family;
use crate::budget::{Meter, Work};
use crate::design::Direction;
use crate::inference::vocabulary::{Role, suggests, suggests_any};
use crate::logic::Lit;
use crate::model::Circuit;
use crate::scan::block::Scope;
use crate::scan::reading::Term;
use crate::tuning::scan::WIDEST_OWNER;
use itertools::Itertools;

/// Bits of the scope by their positions, each with the level that is wanted.
type Pattern = Vec<(usize, bool)>;

/// The runs of one batch: with each lane's port asking alone, with all asking, and with none.
struct Runs {
    lanes_of: Vec<u64>,
    solo: Vec<Vec<u64>>,
    full: Vec<Vec<u64>>,
    idle: Vec<Vec<u64>>,
}

pub(super) struct Trial {
    ports: usize,
    batches: Vec<Runs>,
}

pub(super) struct Grants {
    pub name: String,
    pub direction: Option<Direction>,
    /// For each port, the terms that hold while it has the grant.
    pub has: Vec<Vec<Term>>,
    pub may_park: bool,
    /// How many ports are served while all ask.
    pub served: usize,
    /// The first step in which it shows.
    pub delay: usize,
}

fn lanes(step: &[u64], pattern: &[(usize, bool)]) -> u64 {
    pattern
        .iter()
        .fold(u64::MAX, |all, &(bit, level)| all & if level { step[bit] } else { !step[bit] })
}

fn ever(steps: &[Vec<u64>], pattern: &[(usize, bool)]) -> u64 {
    steps.iter().fold(0, |any, step| any | lanes(step, pattern))
}

/// Whether two members of `family` are active at once in one of `steps`.
pub(super) fn ever_meet(family: &Family, steps: &[Vec<u64>]) -> bool {
    let members =
        family.live().map(|(_, own)| (own.position, matches!(own.term, Term::Bit(_, true))));
    members.collect_vec().into_iter().tuple_combinations().any(|(a, b)| ever(steps, &[a, b]) != 0)
}

impl Trial {
    /// The outputs of `circuit` are the bits of the scope. Those in `quiet` are kept false.
    pub fn of(circuit: &Circuit, (requests, quiet): (&[Lit], &[Lit]), meter: &Meter) -> Work<Self> {
        let forced = [requests, quiet].concat();
        let (mut bench, ports) = (Bench::new(circuit, &forced), requests.len());
        let runs = |batch: Batch| {
            let lanes_of = batch.lanes_of_ports();
            let [solo, full, idle] =
                [&lanes_of, &vec![u64::MAX; ports], &vec![0; ports]].map(|asking| {
                    bench.run(batch, &forced, &[&asking[..], &vec![0; quiet.len()]].concat(), meter)
                });
            Ok(Runs { lanes_of, solo: solo?, full: full?, idle: idle? })
        };
        Ok(Self { ports, batches: Batch::all(ports).map(runs).try_collect()? })
    }

    /// The steps of the scope with nothing forced.
    pub fn unforced(circuit: &Circuit, meter: &Meter) -> Work<Vec<Vec<u64>>> {
        Bench::new(circuit, &[]).run(Batch { number: 0, ports: 1 }, &[], &[], meter)
    }

    fn comes_unasked(&self, pattern: &[(usize, bool)]) -> bool {
        self.batches.iter().any(|runs| ever(&runs.idle, pattern) != 0)
    }

    /// For each port, in how many of its lanes `pattern` shows. A parked grant may take a while to leave.
    fn showings(&self, pattern: &[(usize, bool)]) -> Vec<u32> {
        let (may_park, mut counts) = (self.comes_unasked(pattern), vec![0; self.ports]);
        for runs in &self.batches {
            let shown = ever(&runs.solo[if may_park { runs.solo.len() / 2 } else { 0 }..], pattern);
            counts
                .iter_mut()
                .zip(&runs.lanes_of)
                .for_each(|(count, own)| *count += (shown & own).count_ones());
        }
        counts
    }

    /// The one port in whose lanes `pattern` shows, and in how many.
    fn owner(&self, pattern: &[(usize, bool)]) -> Option<(usize, u32)> {
        self.showings(pattern).into_iter().enumerate().filter(|own| own.1 > 0).exactly_one().ok()
    }

    /// `None` unless one port at most is served at a time, and some port loses to another. Only names tell
    /// a table of slots, where none ever does, from a demultiplexer.
    fn judged(
        &self,
        name: &str,
        direction: Option<Direction>,
        all: Vec<(Pattern, Vec<Term>)>,
        is_named: bool,
    ) -> Option<Grants> {
        let (patterns, has): (Vec<Pattern>, Vec<_>) = all.into_iter().unzip();
        let (mut is_contested, mut served, mut delay) =
            (false, vec![false; self.ports], usize::MAX);
        for runs in &self.batches {
            for (time, (solo, full)) in runs.solo.iter().zip(&runs.full).enumerate() {
                let granted = patterns.iter().map(|pattern| lanes(full, pattern)).collect_vec();
                let (any, several) =
                    granted.iter().fold((0, 0), |(one, two), own| (one | own, two | one & own));
                if several != 0 {
                    return None;
                }
                for (port, pattern) in patterns.iter().enumerate() {
                    is_contested |=
                        lanes(solo, pattern) & runs.lanes_of[port] & !granted[port] & any != 0;
                    served[port] |= granted[port] != 0;
                }
                delay = if any == 0 { delay } else { delay.min(time) };
            }
        }
        let may_park = patterns.iter().any(|pattern| self.comes_unasked(pattern));
        let served = served.into_iter().filter(|&own| own).count();
        (is_contested || is_named && served > 1).then(|| Grants {
            name: name.to_owned(),
            direction,
            has,
            may_park,
            served,
            delay,
        })
    }

    /// The families with a bit for each port. A port that is never served keeps its place in the order.
    pub fn one_hot(&self, requests: &Family, families: &[Family], meter: &Meter) -> Vec<Grants> {
        let places = requests.live().map(|own| own.0 as isize).collect_vec();
        let of_family = |family: &Family| {
            meter
                .charge(family.members.len() * self.batches.len() * self.batches[0].solo.len() / 2);
            let pattern = |at: usize| {
                vec![(
                    family.members[at].position,
                    matches!(family.members[at].term, Term::Bit(_, true)),
                )]
            };
            let owners =
                family.live().filter_map(|(at, _)| Some((self.owner(&pattern(at))?.0, at)));
            let owners = owners.sorted().collect_vec();
            if 2 * owners.len() < self.ports || !owners.iter().map(|own| own.0).all_unique() {
                return None;
            }
            let offset =
                owners.iter().map(|&(port, at)| at as isize - places[port]).all_equal_value().ok();
            let member = |port: usize| match owners.iter().find(|own| own.0 == port) {
                Some(own) => Some(own.1),
                None => usize::try_from(places[port] + offset?).ok().filter(|&at| {
                    at < family.members.len()
                        && self.showings(&pattern(at)).iter().all(|&count| count == 0)
                }),
            };
            let all = (0..self.ports).map(|port| {
                member(port).map(|at| (pattern(at), vec![family.members[at].term.clone()]))
            });
            let is_named =
                suggests(&requests.name, Role::Request) && suggests(&family.name, Role::Grant);
            self.judged(&family.name, family.direction, all.collect::<Option<_>>()?, is_named)
        };
        let others = families.iter().filter(|own| {
            own.members.len() >= self.ports && own.direction != Some(Direction::Input)
        });
        others.filter_map(of_family).collect()
    }

    /// The wires with a value for each port, such as an owner's number or the states of a controller.
    pub fn encoded(&self, scope: &Scope, meter: &Meter) -> Vec<Grants> {
        let firsts = scope
            .wires
            .iter()
            .scan(0, |next, wire| Some(std::mem::replace(next, *next + wire.bits.len())));
        let wires = scope
            .wires
            .iter()
            .zip(firsts)
            .filter(|own| own.0.direction != Some(Direction::Input))
            .collect_vec();
        let reacts = |bit: usize| {
            self.batches
                .iter()
                .any(|runs| runs.solo.iter().zip(&runs.idle).any(|(a, b)| a[bit] != b[bit]))
        };
        // A bit that says that somebody has the grant.
        let is_valid = |&bit: &usize| {
            !self.comes_unasked(&[(bit, true)])
                && self.showings(&[(bit, true)]).iter().all(|&count| count > 0)
        };
        let valid =
            wires.iter().filter(|own| own.0.bits.len() == 1 && reacts(own.1) && is_valid(&own.1));
        let busiest = |own: &&(_, usize)| {
            let steps = self.batches.iter().flat_map(|runs| &runs.solo);
            std::cmp::Reverse(steps.map(|step| step[own.1].count_ones()).sum::<u32>())
        };
        let valid = valid
            .sorted_by_cached_key(busiest)
            .map(|own| Some((own.1, &own.0.bits[0].0)))
            .collect_vec();
        let of_wire = |&(wire, first): &(&crate::scan::block::Wire, usize)| {
            let width = wire.bits.len();
            if width > WIDEST_OWNER
                || 1 << width < self.ports
                || !(first..first + width).any(reacts)
            {
                return None;
            }
            let under = |valid: Option<(usize, &String)>| {
                meter
                    .charge((width << width) * self.batches.len() * self.batches[0].solo.len() / 2);
                let pattern = |value: usize| {
                    (0..width)
                        .map(|bit| (first + bit, value >> bit & 1 == 1))
                        .chain(valid.map(|own| (own.0, true)))
                        .collect_vec()
                };
                let owned = (0..1 << width)
                    .filter_map(|value| Some((self.owner(&pattern(value))?, value)))
                    .sorted()
                    .collect_vec();
                // Data that happens to show in a lane or two has many such values, and an owner has one.
                if !owned.iter().map(|own| own.0.0).eq(0..self.ports) {
                    return None;
                }
                let terms = |value: usize| {
                    [Term::Value(wire.name.clone(), value)]
                        .into_iter()
                        .chain(valid.map(|own| Term::Bit(own.1.clone(), true)))
                };
                self.judged(
                    &wire.name,
                    wire.direction,
                    owned.iter().map(|own| (pattern(own.1), terms(own.1).collect())).collect(),
                    false,
                )
            };
            let plain = under(None);
            let is_telling =
                suggests_any(&wire.name, &[Role::Grant]) || width > 1 || self.ports > 2;
            match plain {
                Some(grants) if !grants.may_park => Some(grants),
                // Any bit that follows one of two requests would pass for a parked owner.
                _ => valid
                    .iter()
                    .filter(|own| own.is_some_and(|own| own.0 != first))
                    .find_map(|&own| under(own))
                    .or(plain.filter(|_| is_telling)),
            }
        };
        wires.iter().filter_map(of_wire).collect()
    }
}
