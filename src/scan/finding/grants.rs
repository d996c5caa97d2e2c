//! Which bits or wires act as the grants of some requests: each answers its own port's request and no
//! other, one at most is given at a time, and a port that is served alone has to wait among all.

use super::bench::{Batch, Bench};
use super::effects::Effects;
use super::families::Family;
use crate::budget::{Meter, Work};
use crate::design::Direction;
use crate::inference::vocabulary::{Role, suggests, suggests_any};
use crate::model::{Circuit, Habits, Moods, Simulator, broadcast};
use crate::scan::block::Wire;
use crate::scan::reading::Term;
use crate::tuning::scan::UNFORCED_STEPS;
use itertools::Itertools;

/// Outputs of the simulated circuit, each with the level that is wanted.
type Pattern = Vec<(usize, bool)>;

/// The runs of one batch: with each lane's port asking alone, with all asking, and with none.
struct Runs {
    lanes_of: Vec<u64>,
    solo: Vec<Vec<u64>>,
    full: Vec<Vec<u64>>,
    idle: Vec<Vec<u64>>,
}

pub(super) struct Trial<'t> {
    effects: &'t Effects<'t>,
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
    /// In how many steps of all runs a port that asks alone has it.
    pub frequency: u32,
}

fn lanes(step: &[u64], pattern: &[(usize, bool)]) -> u64 {
    pattern
        .iter()
        .fold(u64::MAX, |all, &(bit, level)| all & if level { step[bit] } else { !step[bit] })
}

fn ever(steps: &[Vec<u64>], pattern: &[(usize, bool)]) -> u64 {
    steps.iter().fold(0, |any, step| any | lanes(step, pattern))
}

/// The lanes in which one of `all` is true, and those in which several are.
fn one_and_several(all: impl Iterator<Item = u64>) -> (u64, u64) {
    all.fold((0, 0), |(one, several), own| (one | own, several | one & own))
}

/// Whether two members of `family` are active at once in one of `steps`.
pub(super) fn ever_meet(family: &Family, steps: &[Vec<u64>]) -> bool {
    let members = family
        .live()
        .map(|(_, own)| (own.position, matches!(own.term, Term::Bit(_, true))))
        .collect_vec();
    steps.iter().any(|step| one_and_several(members.iter().map(|&own| lanes(step, &[own]))).1 != 0)
}

/// The steps of a scope with nothing forced. The outputs of `whole` are its bits.
pub(super) fn unforced(whole: &Circuit, meter: &Meter) -> Work<Vec<Vec<u64>>> {
    let (habits, mut simulator) = (Habits::of(whole), Simulator::new(whole));
    let mut moods = Moods::new(whole.input_bits.len(), &habits, 0);
    let mut state =
        broadcast(&whole.latches.iter().map(|latch| latch.initial == Some(true)).collect_vec());
    let step = |_| {
        meter.spend(simulator.ticks_per_step())?;
        let step = simulator.step_lanes(&state, &moods.draw(), &[]);
        state = step.next;
        Ok(step.output)
    };
    (0..UNFORCED_STEPS).map(step).collect()
}

impl<'t> Trial<'t> {
    pub fn of(effects: &'t Effects, meter: &Meter) -> Work<Self> {
        let (mut bench, ports) = (Bench::new(&effects.circuit), effects.requests.len());
        let mut run = |batch: Batch, asking: &[u64]| {
            let ports = || effects.requests.iter().zip(asking);
            let implied = ports()
                .flat_map(|(own, &lanes)| own[1..].iter().map(move |&bit| (bit, [lanes, 0])));
            let quiet = effects.quiet.iter().map(|&bit| (bit, [0, u64::MAX]));
            let requests = ports().map(|(own, &lanes)| (own[0], [lanes, !lanes]));
            bench.run(batch, &implied.chain(quiet).chain(requests).collect_vec(), meter)
        };
        let runs = |batch: Batch| {
            let lanes_of = batch.lanes_of_ports();
            let [solo, full, idle] = [&lanes_of, &vec![u64::MAX; ports], &vec![0; ports]]
                .map(|asking| run(batch, asking));
            Ok(Runs { lanes_of, solo: solo?, full: full?, idle: idle? })
        };
        Ok(Self { effects, ports, batches: Batch::all(ports).map(runs).try_collect()? })
    }

    /// Which output the bit of the scope at `position` is, if it is simulated.
    fn output(&self, position: usize) -> Option<usize> {
        self.effects.positions.binary_search(&position).ok()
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
        let mut frequency = 0;
        for runs in &self.batches {
            for (time, (solo, full)) in runs.solo.iter().zip(&runs.full).enumerate() {
                let granted = patterns.iter().map(|pattern| lanes(full, pattern)).collect_vec();
                let (any, several) = one_and_several(granted.iter().copied());
                if several != 0 {
                    return None;
                }
                for (port, pattern) in patterns.iter().enumerate() {
                    let alone = lanes(solo, pattern) & runs.lanes_of[port];
                    is_contested |= alone & !granted[port] & any != 0;
                    frequency += alone.count_ones();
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
            frequency,
        })
    }

    /// The families with a bit for each port. A port that is never served keeps its place in the order.
    pub fn one_hot(&self, requests: &Family, meter: &Meter) -> Vec<Grants> {
        let places = requests.live().map(|own| own.0 as isize).collect_vec();
        let of_family = |family: &&Family| {
            let pattern = |at: usize| {
                let member = family.members.get(at)?;
                let output = self.output(member.position)?;
                meter.charge(self.batches.len() * self.batches[0].solo.len() / 2);
                Some(vec![(output, matches!(member.term, Term::Bit(_, true)))])
            };
            let owners =
                family.live().filter_map(|(at, _)| Some((self.owner(&pattern(at)?)?.0, at)));
            let owners = owners.sorted().collect_vec();
            if 2 * owners.len() < self.ports || !owners.iter().map(|own| own.0).all_unique() {
                return None;
            }
            let offset =
                owners.iter().map(|&(port, at)| at as isize - places[port]).all_equal_value().ok();
            let member = |port: usize| match owners.iter().find(|own| own.0 == port) {
                Some(own) => Some(own.1),
                None => usize::try_from(places[port] + offset?).ok().filter(|&at| {
                    pattern(at)
                        .is_some_and(|own| self.showings(&own).iter().all(|&count| count == 0))
                }),
            };
            let all = (0..self.ports).map(|port| {
                member(port)
                    .and_then(|at| pattern(at).zip(Some(vec![family.members[at].term.clone()])))
            });
            let is_named =
                suggests(&requests.name, Role::Request) && suggests(&family.name, Role::Grant);
            self.judged(&family.name, family.direction, all.collect::<Option<_>>()?, is_named)
        };
        self.effects.families.iter().filter_map(of_family).collect()
    }

    /// The wires with a value for each port, such as an owner's number or the states of a controller.
    pub fn encoded(&self, meter: &Meter) -> Vec<Grants> {
        let wires = self
            .effects
            .wires
            .iter()
            .filter_map(|&(wire, first)| Some((wire, self.output(first)?)))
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
        let of_wire = |&(wire, first): &(&Wire, usize)| {
            let width = wire.bits.len();
            if 1 << width < self.ports || !(first..first + width).any(reacts) {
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
                // Bits that are granted side by side are no owner, though each set of them has its own value.
                let is_a_blend = |value: usize| {
                    let shows = |steps: &Vec<Vec<u64>>| ever(steps, &pattern(value)) != 0;
                    self.batches.iter().any(|runs| shows(&runs.full))
                        && !self.batches.iter().any(|runs| shows(&runs.solo) || shows(&runs.idle))
                };
                if owned
                    .iter()
                    .tuple_combinations()
                    .flat_map(|(a, b)| [a.1 | b.1, a.1 & b.1])
                    .unique()
                    .any(is_a_blend)
                {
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
