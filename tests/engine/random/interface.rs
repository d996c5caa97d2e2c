//! Random guards, and questions under them.

use super::{any, one_in, pick};
use crate::case::Case;
use crate::oracle::{Alphabet, Guard, Interface, Table, port};
use crate::seeds::Rng;

/// A question about machines over signals, with a random interface.
pub fn with_interface(rng: &mut Rng) -> Case {
    loop {
        let case = any(rng);
        if case.problem.tables.iter().all(takes_guards) {
            let interface = interface(rng, &case.problem.tables[0]);
            let case = case.under(interface);
            return if one_in(rng, 4) { case.starting_anywhere() } else { case };
        }
    }
}

pub fn takes_guards(table: &Table) -> bool {
    let sides = [&table.inputs, &table.outputs];
    let is_plain =
        |side: &&Alphabet| side.is_signals && side.id.is_none() && !side.names.is_empty();
    let is_shared_name = table.inputs.names.iter().any(|name| table.outputs.names.contains(name));
    sides.iter().all(is_plain) && !is_shared_name && table.edges.len() <= 24
}

pub fn interface(rng: &mut Rng, table: &Table) -> Interface {
    let kinds = rng.usize(1..4);
    // A disjunction leaves more steps.
    let always = (kinds & 1 == 1)
        .then(|| Guard::Or(guard(rng, table, true, 2).into(), guard(rng, table, true, 1).into()));
    let valid = (kinds & 2 == 2).then(|| {
        let bus = atom(rng, table, &table.outputs, true);
        let per_port = matches!(bus, Guard::Own(..));
        (bus, guard(rng, table, per_port, 2))
    });
    let (mut always, mut within) = (always, None);
    if one_in(rng, 3) {
        within = always.take().map(|_| (rng.usize(..4) as u64, guard(rng, table, true, 1)));
    }
    Interface {
        within: within.into_iter().collect(),
        always: always.into_iter().collect(),
        valid: valid.into_iter().collect(),
    }
}

pub fn guard(rng: &mut Rng, table: &Table, per_port: bool, depth: usize) -> Guard {
    let part = |rng: &mut Rng| Box::new(guard(rng, table, per_port, depth - 1));
    match if depth == 0 { 0 } else { rng.usize(..9) } {
        0 => {
            let side = pick(rng, &[&table.inputs, &table.outputs]);
            atom(rng, table, side, per_port)
        }
        1 | 2 => Guard::Not(part(rng)),
        3 => Guard::And(part(rng), part(rng)),
        4 => Guard::Or(part(rng), part(rng)),
        5 => Guard::Past(part(rng)),
        6 if rng.bool() => Guard::Pending(part(rng), part(rng)),
        6 => Guard::Owed(part(rng), part(rng), rng.usize(1..=3)),
        kind => {
            let side = pick(rng, &[&table.inputs, &table.outputs]);
            match (atom(rng, table, side, per_port), kind) {
                (Guard::Own(head, tail), 7) => Guard::Stable(Guard::Indexed(head, tail).into()),
                (Guard::Own(head, tail), _) => {
                    let number = rng.bool().then(|| rng.usize(..1 << table.processes()));
                    Guard::Compare(
                        head,
                        tail,
                        pick(rng, &["==", "!=", "<", "<=", ">", ">="]),
                        number,
                    )
                }
                (signal, _) => Guard::Stable(signal.into()),
            }
        }
    }
}

fn atom(rng: &mut Rng, table: &Table, side: &Alphabet, per_port: bool) -> Guard {
    let name = pick(rng, &side.names);
    let is_whole = |(head, _, tail): &(&str, usize, &str)| {
        let members = side
            .names
            .iter()
            .filter_map(|name| port(name))
            .filter(|other| (other.0, other.2) == (head, tail));
        table.processes() > 1 && members.count() == table.processes()
    };
    match port(&name).filter(|found| per_port && is_whole(found) && !one_in(rng, 8)) {
        Some((head, _, tail)) => Guard::Own(head.into(), tail.into()),
        None => Guard::Signal(name),
    }
}
