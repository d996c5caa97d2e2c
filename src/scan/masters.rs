//! Whether each master of the top is served: its wait is finite under the rules of the buses.

use super::{Top, standing_of};
use crate::answer::{Amount, Figure, Scanned, Standing};
use crate::checker::{Checker, FairnessQuestion};
use crate::error::Result;
use crate::protocol::Handshake;
use crate::spec::Client;
use itertools::Itertools;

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

/// With nothing known of it yet. Its rivals are the masters of its kind, or all if it is the only one.
pub(super) fn entry(top: &Top, own: &Handshake, all: &[Handshake]) -> Scanned {
    let is_alone = all.iter().filter(|other| other.kind == own.kind).count() == 1;
    let rivals = all
        .iter()
        .filter(|other| is_alone || other.kind == own.kind)
        .map(|other| other.client.clone());
    top.entry(&own.client.name, question(top, rivals.collect_vec(), &own.client.name))
}

pub(super) fn decide(checker: &Checker, top: &Top, entry: &mut Scanned) -> Result<()> {
    let fairness = checker.fairness(&top.machine, &entry.question)?;
    (entry.standing, entry.conditions) = (standing_of(&fairness), fairness.conditions.clone());
    entry.fairness = Some(fairness.into());
    Ok(())
}

/// A master that has as many requests open as it may asks no more, so its wait would not show that the
/// answers never come. This looks for that.
pub(super) fn look_for_a_lost_answer(
    checker: &Checker,
    top: &Top,
    own: &Handshake,
    entry: &mut Scanned,
) {
    let Some(answer) = own
        .answer
        .clone()
        .filter(|_| entry.standing == Standing::Fair && !entry.conditions.is_empty())
    else {
        return;
    };
    let question = question(top, vec![answer], &own.client.name);
    if let Ok(fairness) = checker.fairness(&top.machine, &question)
        && fairness.keeps_limits == Some(false)
    {
        *entry = Scanned {
            standing: Standing::Locks,
            fairness: Some(fairness.into()),
            ..top.entry(&own.client.name, question)
        };
    }
}
