//! Whether each master of the top is served: its wait is finite under the rules of the buses.

use super::block::Block;
use super::{Top, standing_of};
use crate::answer::{Amount, Fairness, Figure, PortFigures, Scanned, Standing, Worst};
use crate::checker::{Checker, FairnessQuestion};
use crate::error::{Result, Topic};
use crate::logic::Lit;
use crate::protocol::Handshake;
use crate::spec::Client;
use crate::tuning::scan::TICKS_FOR_LOST_ANSWERS;
use itertools::Itertools;
use rustc_hash::FxHashMap;

fn question(top: &Top, clients: Vec<Client>, name: &str) -> FairnessQuestion {
    let ports = Vec::from_iter(clients.iter().position(|client| client.name == name));
    let limits = vec![(Figure::Wait, Amount::Finite)];
    top.with_promises(FairnessQuestion {
        ports,
        limits,
        is_hasty: true,
        ..FairnessQuestion::of_clients(clients)
    })
}

/// With nothing known of them yet. The rivals of a master are those of its kind, and those of a kind that acts on its
/// own and is acted on by it, as where reads and writes share an arbiter. They are all if it is the only one of its kind.
pub(super) fn entries(top: &Top, block: &Block, all: &[Handshake]) -> Vec<Scanned> {
    let bits = |own: &Handshake| {
        own.bits.iter().filter_map(|name| block.scopes[0].bit(name)).collect_vec()
    };
    let kinds = all.iter().into_group_map_by(|own| &own.kind);
    let bits: FxHashMap<_, Vec<Lit>> = kinds
        .iter()
        .map(|(kind, masters)| (*kind, masters.iter().copied().flat_map(bits).collect()))
        .collect();
    let cones: FxHashMap<_, _> = bits
        .iter()
        .map(|(kind, own)| (*kind, block.behind(own.iter().copied(), |_| false)))
        .collect();
    let acts_on = |kind, other| {
        bits[kind]
            .iter()
            .any(|bit| bit.as_constant().is_none() && cones[other].contains(&bit.node()))
    };
    let mut entries = Vec::new();
    for Handshake { kind, client, .. } in all {
        let rivals = all.iter().filter(|other| {
            kinds[kind].len() == 1
                || *kind == other.kind
                || acts_on(kind, &other.kind) && acts_on(&other.kind, kind)
        });
        let rivals = rivals.map(|other| other.client.clone()).collect();
        entries.push(top.entry(&client.name, question(top, rivals, &client.name)));
    }
    entries
}

/// Decides `entries`, which are rivals, in one question, since what is proved for one mostly serves the next.
/// `leads` are the traces of other faults. A fault ends a question, so the others are asked about again. Returns whether more effort may decide more.
pub(super) fn decide(
    checker: &Checker,
    top: &Top,
    mut leads: Vec<Worst>,
    entries: &mut [Scanned],
) -> Result<bool> {
    loop {
        let mut open =
            entries.iter_mut().filter(|own| own.standing == Standing::Unknown).collect_vec();
        let Some(first) = open.first() else { return Ok(false) };
        let ports = open.iter().map(|own| own.question.ports[0]).collect();
        let all = checker.fairness(
            &top.machine,
            &FairnessQuestion { ports, leads: leads.clone(), ..first.question.clone() },
        )?;
        for entry in &mut open {
            let own = share_of(&all, entry.question.ports[0]);
            (entry.standing, entry.conditions) = (standing_of(&own), own.conditions.clone());
            entry.fairness = Some(own.into());
        }
        if all.keeps_limits != Some(false)
            || open.iter().all(|own| own.standing == Standing::Unknown)
        {
            return Ok(all.keeps_limits.is_none());
        }
        leads.splice(..0, all.worst);
    }
}

/// What `all` says of one port. Of a fault it says nothing without the trace.
fn share_of(all: &Fairness, port: usize) -> Fairness {
    let mut own = all.clone();
    own.ports.retain(|figures| figures.port == port);
    own.worst.retain(|worst| worst.port == port);
    own.lock_out.take_if(|worst| worst.port != port);
    let is_endless =
        |worst: &Worst| worst.figure == Figure::Wait && worst.amount == Amount::Unbounded;
    own.keeps_limits = match all.keeps_limits {
        Some(false) => {
            (own.lock_out.is_some() || own.worst.iter().any(is_endless)).then_some(false)
        }
        _ => own.ports.iter().all(PortFigures::keeps_its_limits).then_some(true),
    };
    own
}

/// The handshakes of `entry` and its rivals, in the order of its question.
fn rivals_of<'a>(entry: &Scanned, all: &'a [Handshake]) -> Vec<&'a Handshake> {
    let named = |client: &Client| all.iter().find(|own| own.client.name == client.name);
    entry.question.clients.iter().filter_map(named).collect()
}

fn answers(top: &Top, rivals: &[&Handshake]) -> Vec<Client> {
    rivals.iter().filter_map(|own| own.answers(top.promises.most_open())).collect()
}

/// A master that has as many requests open as it may asks no more, so its wait would not show that the
/// answers never come. This looks for that among `entries`, which are rivals among `all`.
pub(super) fn look_for_lost_answers(
    checker: &Checker,
    (top, all): (&Top, &[Handshake]),
    leads: Vec<Worst>,
    entries: &mut [Scanned],
) {
    let answers = answers(top, &rivals_of(&entries[0], all));
    let may_lose_one = |own: &&mut Scanned| {
        let is_bounded = own.standing == Standing::Fair && !own.conditions.is_empty();
        (is_bounded || own.standing == Standing::Unknown)
            && answers.iter().any(|one| one.name == own.name)
    };
    let entries = entries.iter_mut().filter(may_lose_one).collect_vec();
    let anew = |own: &&mut Scanned| top.entry(&own.name, question(top, answers.clone(), &own.name));
    let mut waits = entries.iter().map(anew).collect_vec();
    // What ends the look, such as that nobody else can ask, takes nothing from the faults that it has found.
    _ = decide(checker, top, leads, &mut waits);
    let is_out_of_time = checker.meter().has_time().is_err();
    for (entry, wait) in entries.into_iter().zip(waits) {
        if wait.is_a_fault() {
            *entry = Scanned { is_allowed: entry.is_allowed, is_about_answers: true, ..wait };
        } else if is_out_of_time && wait.standing == Standing::Unknown {
            // The clock must not turn a fault into a pass.
            (entry.standing, entry.fairness) = (Standing::Unknown, None);
        }
    }
}

/// A priority is all that the user can intend, and none explains a wait that goes on while the rivals are silent.
/// This decides that for `entry`, which starves and is allowed to, and looks briefly at its answers too.
pub(super) fn look_for_a_lock(
    checker: &Checker,
    (top, all): (&Top, &[Handshake]),
    entry: &mut Scanned,
) {
    let rivals = rivals_of(entry, all);
    let others = rivals.iter().filter(|own| own.client.name != entry.name);
    let silence = others.map(|own| format!(" & {}", own.silence)).join("");
    let unrivalled = |checker: &Checker, mut clients: Vec<Client>| {
        let own = clients.iter_mut().find(|own| own.name == entry.name)?;
        own.request = format!("({}){silence}", own.request);
        let mut wait = [top.entry(&entry.name, question(top, clients, &entry.name))];
        let outcome = decide(checker, top, Vec::new(), &mut wait);
        let [mut wait] = wait;
        if outcome.is_err_and(|error| error.is_about(Topic::NobodyAsks)) {
            wait.standing = Standing::Fair;
        }
        Some(wait)
    };
    let locks = |wait: &Scanned| wait.standing == Standing::Locks;
    let wait = unrivalled(&checker.within(TICKS_FOR_LOST_ANSWERS), answers(top, &rivals))
        .filter(locks)
        .map(|wait| Scanned { is_about_answers: true, ..wait })
        .or_else(|| unrivalled(checker, rivals.iter().map(|own| own.client.clone()).collect()));
    match wait {
        Some(wait) if locks(&wait) => *entry = Scanned { is_allowed: true, ..wait },
        wait => entry.is_lock_out_open = wait.is_none_or(|own| own.standing == Standing::Unknown),
    }
}
