//! The verdict on an arbiter. It is proved alone if it can be, once for all copies; otherwise the cut moves
//! outwards. Free inputs allow more traces than the block has, so a proof holds in place, and a fault may not.

use super::block::{Block, shape_of};
use super::nesting::Located;
use super::reading::Counting;
use super::{Top, standing_of};
use crate::answer::{
    Amount, Condition, Fairness, Figure, Group, GroupShape, Policy, PortFigures, Scanned, Standing,
};
use crate::checker::{Checker, FairnessQuestion};
use crate::design::Extract;
use crate::error::Result;
use crate::fairness::regroup;
use crate::machine::Machine;
use crate::model::{Alphabet, Circuit};
use crate::spec::{Client, LoadOptions};
use crate::tuning::scan::{TICKS_FOR_A_CUT, TICKS_FOR_FIGURES};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::sync::Arc;

const OUTPUTS: [&str; 3] = ["port_asks", "port_has", "port_ends"];

/// The shape of a cut circuit, and the guards that it was asked about.
type Key = (Vec<usize>, [String; 2]);

/// What is known of the cut circuits, for all copies.
#[derive(Default)]
pub(super) struct Proofs {
    /// With the effort that went into each.
    verdicts: FxHashMap<Key, (Arc<Fairness>, u64)>,
    figures: FxHashMap<Key, (Arc<Fairness>, Option<Arc<Group>>)>,
}

pub(super) struct Subject<'s> {
    pub block: &'s Block,
    pub top: &'s Top,
    pub located: &'s Located,
}

fn no_starvation(mut question: FairnessQuestion) -> FairnessQuestion {
    question.limits = vec![(Figure::Overtaken, Amount::Finite)];
    question
}

impl Subject<'_> {
    /// The arbiter within `scope`, with the outputs of [`OUTPUTS`].
    fn cut_at(&self, scope: usize) -> Circuit {
        let (own, ports) = (&self.block.scopes[self.located.scope], &self.located.reading.ports);
        let terms =
            ports.iter().flat_map(|port| port.terms()).map(|term| term.literals(own)).collect_vec();
        let mut part = self.block.part(scope, |_| false, &terms.concat());
        let mut built = std::mem::take(&mut part.output_bits).into_iter();
        let mut values = terms.iter().map(|term| built.by_ref().take(term.len()).collect_vec());
        let outputs = ports.iter().map(|port| port.build(&mut part.aig, &mut values)).collect_vec();
        let places = (0..OUTPUTS.len()).cartesian_product(0..ports.len());
        part.outputs = Alphabet::signals(
            places.clone().map(|(kind, port)| format!("{}[{port}]", OUTPUTS[kind])),
        );
        part.output_bits = places.map(|(kind, port)| outputs[port][kind]).collect();
        part
    }

    fn posed(&self, scope: usize, counting: Counting) -> (Key, Circuit) {
        let part = self.cut_at(scope);
        (
            (
                shape_of(&part),
                self.located.reading.handshake(counting, &OUTPUTS.map(str::to_owned)),
            ),
            part,
        )
    }

    fn machine_of(&self, part: Circuit) -> Machine {
        Machine::plain(Extract::new(self.top.machine.name(), "", part))
    }

    /// `path` leads from the design to the arbiter's scope.
    fn question(&self, path: &str, counting: Counting) -> FairnessQuestion {
        let reading = &self.located.reading;
        let client = |port: &super::reading::Port| {
            let [request, grant] = reading.handshake(counting, &port.guards(path));
            Client::new(&port.name, request, grant)
        };
        no_starvation(FairnessQuestion::of_clients(reading.ports.iter().map(client).collect()))
    }

    fn in_place(&self, counting: Counting) -> FairnessQuestion {
        self.top.with_promises(
            self.question(&self.block.scopes[self.located.scope].outline.path, counting),
        )
    }

    /// With nothing known of it yet.
    pub fn entry(&self) -> Scanned {
        let (outline, reading) =
            (&self.block.scopes[self.located.scope].outline, &self.located.reading);
        let mut entry = self.top.entry(&outline.path, self.in_place(reading.counting()));
        (entry.place, entry.signals) = (outline.place.clone(), Some(reading.names.clone()));
        entry
    }

    pub fn decide(
        &self,
        checker: &Checker,
        effort: u64,
        proofs: &mut Proofs,
        entry: &mut Scanned,
    ) -> Result<()> {
        let (own, counting) = (self.located.scope, self.located.reading.counting());
        let outwards =
            std::iter::successors(Some(own), |&scope| self.block.scopes[scope].outline.parent);
        // Steps come first, as a proof about those needs no condition.
        let cuts = [(own, Counting::Steps)]
            .into_iter()
            .chain(outwards.map(|scope| (scope, counting)))
            .dedup();
        let cuts = cuts.filter(|cut| cut.0 != 0 || own == 0 || !self.top.is_whole);
        let mut is_never_locked = false;
        for (scope, counting) in cuts {
            let (key, part) = self.posed(scope, counting);
            let ticks = if scope == own { effort } else { TICKS_FOR_A_CUT.max(effort / 8) };
            let is_open =
                |known: &(Arc<Fairness>, u64)| known.0.keeps_limits.is_none() && known.1 < ticks;
            if proofs.verdicts.get(&key).is_none_or(is_open) {
                let question = no_starvation(FairnessQuestion::new(&key.1[0], &key.1[1]));
                // A port that cannot ask even with free inputs is no matter for this arbiter.
                let Ok(fairness) =
                    checker.within(ticks).fairness(&self.machine_of(part), &question)
                else {
                    continue;
                };
                proofs.verdicts.insert(key.clone(), (fairness.into(), ticks));
            }
            let fairness = &proofs.verdicts[&key].0;
            is_never_locked |= fairness.ports.iter().all(|port| port.is_locked_out == Some(false));
            if fairness.keeps_limits == Some(true) {
                self.record_proof(scope, counting, fairness.clone(), entry);
                entry.is_lock_out_open = !is_never_locked;
                return Ok(());
            }
        }
        if !self.top.is_whole {
            return Ok(());
        }
        let question = FairnessQuestion { is_hasty: is_never_locked, ..self.in_place(counting) };
        let fairness = checker.within(effort).fairness(&self.top.machine, &question)?;
        entry.standing = standing_of(&fairness);
        entry.is_lock_out_open =
            !is_never_locked && fairness.ports.iter().any(|port| port.is_locked_out.is_none());
        if entry.standing == Standing::Fair {
            entry.conditions =
                fairness.conditions.iter().cloned().chain(turns_end(counting)).collect();
        }
        entry.fairness = Some(fairness.into());
        Ok(())
    }

    /// A port that starves ends a question before the lock-outs are known. This decides them for `entry`, which is
    /// allowed to starve: alone if there are none, and otherwise in place.
    pub fn look_for_a_lock(&self, checker: &Checker, entry: &mut Scanned) {
        // Only a lock-out breaks this limit.
        let limits = vec![(Figure::Overtaken, Amount::Unbounded)];
        let has_none =
            |own: &Fairness| own.ports.iter().all(|port| port.is_locked_out == Some(false));
        let ((_, [request, grant]), part) =
            self.posed(self.located.scope, self.located.reading.counting());
        let alone =
            FairnessQuestion { limits: limits.clone(), ..FairnessQuestion::new(request, grant) };
        if checker.fairness(&self.machine_of(part), &alone).is_ok_and(|own| has_none(&own)) {
            entry.is_lock_out_open = false;
            return;
        }
        let in_place = FairnessQuestion { limits, ..entry.question.clone() };
        let Ok(fairness) = checker.fairness(&self.top.machine, &in_place) else { return };
        entry.is_lock_out_open = !has_none(&fairness);
        if fairness.lock_out.is_some() {
            (entry.standing, entry.flags) = (Standing::Locks, self.top.flags(&in_place));
            (entry.question, entry.fairness) = (in_place, Some(fairness.into()));
        }
    }

    fn record_proof(
        &self,
        scope: usize,
        counting: Counting,
        fairness: Arc<Fairness>,
        entry: &mut Scanned,
    ) {
        let (own, cut) = (&self.block.scopes[self.located.scope], &self.block.scopes[scope]);
        (entry.standing, entry.is_alone) = (Standing::Fair, scope == self.located.scope);
        (entry.conditions, entry.fairness) = (Vec::from_iter(turns_end(counting)), Some(fairness));
        entry.question = self.in_place(counting);
        let path = own.outline.path.strip_prefix(&cut.outline.path).unwrap_or_default();
        let question = self.question(path.trim_start_matches('.'), counting);
        entry.flags = match scope {
            0 => self.top.flags(&question),
            _ => {
                let options = &self.top.options;
                let instance = options
                    .instance
                    .iter()
                    .chain([&cut.outline.path])
                    .filter(|path| !path.is_empty())
                    .join(".");
                let alone = LoadOptions {
                    instance: Some(instance),
                    resets: cut.resets.clone(),
                    reset_cycles: options.reset_cycles,
                    verilog: options.verilog.clone(),
                    ..LoadOptions::default()
                };
                [alone.flags(), question.flags()].concat()
            }
        };
    }

    /// Adds the figures and the group of the arbiter alone, as far as they come quickly.
    pub fn describe(&self, checker: &Checker, proofs: &mut Proofs, entry: &mut Scanned) {
        let has_turns =
            entry.conditions.iter().any(|own| Some(own) == turns_end(Counting::Turns).as_ref());
        let counting = if entry.is_alone && !has_turns {
            Counting::Steps
        } else {
            self.located.reading.counting()
        };
        let (key, mut part) = self.posed(self.located.scope, counting);
        if !proofs.figures.contains_key(&key) {
            let checker = checker.within(TICKS_FOR_FIGURES);
            regroup(&mut part.inputs, &(0..self.located.reading.ports.len()).collect_vec());
            let machine = self.machine_of(part);
            let Ok(fairness) =
                checker.fairness(&machine, &FairnessQuestion::new(&key.1[0], &key.1[1]))
            else {
                return;
            };
            let group =
                checker.group(&machine.starting_anywhere(true), 1).ok().and_then(Result::ok);
            proofs.figures.insert(key.clone(), (fairness.into(), group.map(Arc::new)));
        }
        let (fairness, group) = &proofs.figures[&key];
        (entry.policy, entry.group) = (policy(fairness, group.as_deref()), group.clone());
        entry.alone = Some(fairness.machine.clone());
        let is_exact = fairness
            .ports
            .iter()
            .all(|port| port.measure(Figure::Overtaken).is_some_and(|own| own.is_exact));
        if entry.is_alone && is_exact {
            entry.fairness = Some(fairness.clone());
        }
    }
}

fn turns_end(counting: Counting) -> Option<Condition> {
    (counting == Counting::Turns)
        .then(|| Condition { text: "turns end".to_owned(), is_conventional: true })
}

fn policy(alone: &Fairness, group: Option<&Group>) -> Option<Policy> {
    let (ports, starving) =
        (alone.ports.len(), alone.ports.iter().filter(|port| port.starves()).count());
    let is_fair = alone.ports.iter().all(|port| port.never_starves());
    match group.map(|group| &group.shape) {
        Some(GroupShape::Rotations(_)) if is_fair => Some(Policy::RoundRobin),
        // For two ports these are the same.
        Some(GroupShape::All) if is_fair && ports == 2 => Some(Policy::RoundRobin),
        Some(GroupShape::All) if is_fair => Some(Policy::LeastRecentlyGranted),
        // An input that clears a round robin also lets all ports but one starve, but that one has to wait.
        _ => (starving == ports - 1 && alone.ports.iter().any(is_always_first))
            .then_some(Policy::FixedPriority),
    }
}

fn is_always_first(port: &PortFigures) -> bool {
    port.measure(Figure::Overtaken).is_some_and(|own| own.at_worst == Some(Amount::Count(0)))
}
