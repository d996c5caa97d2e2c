//! Finds the arbiters of one scope by what its wires do. Names only order the search, and break ties.

mod bench;
mod choice;
mod effects;
mod families;
mod grants;
mod turns;

use super::block::Block;
use super::reading::{Port, Reading, Term};
use crate::budget::{Meter, Work};
use crate::design::Direction;
use crate::inference::vocabulary::{Role, is_called, stem, suggests, suggests_any};
use crate::logic::Lit;
use crate::tuning::scan::TICKS_PER_SCOPE;
use effects::Wiring;
use families::{Family, is_a_column, shape};
use grants::{Grants, Trial, ever_meet, unforced};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::cmp::Reverse;

#[derive(Clone)]
pub(super) struct Found {
    pub readings: Vec<Reading>,
    /// False if there was not time to try every family as the requests.
    pub is_complete: bool,
}

struct Candidate<'c> {
    requests: &'c Family,
    /// Whether two of them were seen at once, with nothing forced.
    do_meet: bool,
    reading: Reading,
}

/// The grants of `bus_outputs` are taken only if there are no others: they also wait for the slaves.
pub(super) fn arbiters_of(
    block: &Block,
    scope: usize,
    bus_outputs: &FxHashSet<usize>,
    meter: &Meter,
) -> Work<Found> {
    let families = families::of(&block.scopes[scope]);
    let wiring = Wiring::of(block, scope, &families, meter)?;
    let likeliness = |family: &&Family| {
        (
            !is_called(&family.name, Role::Request),
            family.direction != Some(Direction::Input),
            family.members.len(),
            family.name.len(),
        )
    };
    let tried = families
        .iter()
        .filter(|family| family.may_be_requests() && !is_told_to_answer(family))
        .sorted_by_key(likeliness);
    let tried = tried.unique_by(|family| family.live().map(|own| own.1.value).collect_vec());
    let mut answered = Vec::new();
    let search = |meter: &Meter| {
        let unforced = unforced(&wiring.whole(), meter)?;
        for requests in tried {
            // The lines of a decoder never meet, and nor do rare requests, but those have their names.
            let is_vouched_for = requests.direction == Some(Direction::Input)
                || is_called(&requests.name, Role::Request);
            let do_meet = ever_meet(requests, &unforced);
            if (is_vouched_for || do_meet)
                && (suggests(&requests.name, Role::Request)
                    || wiring.may_compete(requests, meter)?)
            {
                let effects = wiring.effects_of(requests, meter)?;
                let trial = Trial::of(&effects, meter)?;
                let all = trial
                    .one_hot(requests, meter)
                    .into_iter()
                    .chain(trial.encoded(meter))
                    .collect_vec();
                answered.push((requests, do_meet, all));
            }
        }
        Ok(())
    };
    let is_complete = meter.attempt(TICKS_PER_SCOPE, search)?.is_some();
    // What answers each column of a crossbar while the others are quiet says only that some grant has come.
    let key = |requests: &Family, grants: &Grants| (shape(&requests.name), grants.has[0].clone());
    let counts = answered
        .iter()
        .flat_map(|(requests, _, all)| all.iter().map(|own| key(requests, own)))
        .counts();
    let candidates = answered.into_iter().filter_map(|(requests, do_meet, mut all)| {
        let is_own = |grants: &Grants| counts[&key(requests, grants)] == 1;
        if all.iter().any(is_own) {
            all.retain(is_own);
        }
        let reading = reading(block, scope, requests, all, bus_outputs)?;
        Some(Candidate { requests, do_meet, reading })
    });
    let candidates = candidates.collect_vec();
    let mut readings = Vec::new();
    for Candidate { requests, mut reading, .. } in choice::chosen(block, scope, candidates) {
        let places = requests.live().map(|own| own.0).collect_vec();
        turns::add_ends(block, scope, &mut reading, (&places, requests.members.len()), meter)?;
        readings.push(reading);
    }
    Ok(Found { readings, is_complete })
}

/// Any two wires of a handshake compete in some way, such as the write and the read of a queue. So wires that
/// differ in a word, and not in a number, are requests only if their names end so, or if they are
/// inputs, each with an output that has its word.
fn is_told_to_ask(requests: &Family) -> bool {
    let asks = |own: &families::Member| {
        stem(own.term.name()).is_some_and(|word| suggests_any(&word, &[Role::Request, Role::Valid]))
    };
    requests.members.iter().all(|own| own.label.parse::<usize>().is_ok() || asks(own))
}

/// A `ready` on the way to an arbiter lets a request through, and so looks like one.
fn is_told_to_answer(family: &Family) -> bool {
    let is_answer = |word: String| suggests_any(&word, &[Role::Ready, Role::Stall]);
    family.direction != Some(Direction::Input) && stem(&family.name).is_some_and(is_answer)
}

fn is_between_ports(requests: &Family, grants: &Grants) -> bool {
    let is_own = |((_, member), has): ((usize, &families::Member), &Vec<Term>)| {
        has[0].name().contains(&member.label)
    };
    (requests.direction, grants.direction) == (Some(Direction::Input), Some(Direction::Output))
        && requests.live().zip(&grants.has).all(is_own)
}

/// With the likeliest of `all` as its grants.
fn reading(
    block: &Block,
    scope: usize,
    requests: &Family,
    all: Vec<Grants>,
    bus_outputs: &FxHashSet<usize>,
) -> Option<Reading> {
    let (own, border) = (&block.scopes[scope], block.border(scope));
    let literals =
        |grants: &Grants| grants.has.iter().flat_map(|terms| terms[0].literals(own)).collect_vec();
    let is_request = |node: usize| requests.live().any(|member| member.1.value.node() == node);
    let ends = |node: usize| is_request(node) || border.contains_key(&node);
    let mut all = all
        .into_iter()
        // The first port of a fixed priority is granted whenever it asks.
        .filter(|grants| literals(grants).iter().filter(|bit| is_request(bit.node())).count() < 2)
        .filter(|grants| is_told_to_ask(requests) || is_between_ports(requests, grants))
        .collect_vec();
    let answers = all.iter().flat_map(|grants| &grants.has).map(|terms| terms[0].clone()).collect();
    // A column of a matrix of grants does not answer what asks for any column.
    all.retain(|grants| !is_a_column(&grants.name) || is_a_column(&requests.name));
    // What a grant steers answers like it, as a response does that also waits for the slave.
    let called = all.iter().filter(|grants| is_called(&grants.name, Role::Grant));
    let called = called
        .map(|grants| (grants.frequency, literals(grants).iter().all(|&bit| block.is_latch(bit))))
        .collect_vec();
    all.retain(|grants| {
        let steers = |&(frequency, is_a_register): &(u32, bool)| {
            3 * frequency > 4 * grants.frequency
                || is_a_register && grants.direction != Some(Direction::Output)
        };
        suggests_any(&grants.name, &[Role::Grant, Role::Ready]) || !called.iter().any(steers)
    });
    let cones = all.iter().map(|grants| block.read_by(literals(grants), ends)).collect_vec();
    // One of two encoders is not the grant, if a multiplexer chooses between them.
    let is_a_part = |at: usize| {
        let feeds = |other: usize| {
            all[other].served > all[at].served
                && literals(&all[at]).iter().any(|bit| cones[other].contains(&bit.node()))
        };
        (0..all.len()).any(feeds)
    };
    let rank = |&at: &usize| {
        let grants = &all[at];
        let is_of_a_bus = literals(grants).iter().any(|bit| bus_outputs.contains(&bit.node()))
            && (suggests(&grants.name, Role::Answer) || !suggests(&grants.name, Role::Grant));
        let is_output = grants.direction == Some(Direction::Output);
        let is_named = suggests_any(&grants.name, &[Role::Grant, Role::Ready]);
        let is_one_hot = matches!(grants.has[0][0], Term::Bit(..));
        (
            !is_of_a_bus,
            is_output,
            !is_a_part(at),
            grants.served,
            is_named,
            is_one_hot,
            !grants.may_park,
            block_of(&grants.name) == block_of(&requests.name),
            Reverse((grants.delay, grants.name.len())),
        )
    };
    let best = (0..all.len()).rev().max_by_key(rank)?;
    let port = |((_, member), has): ((usize, &families::Member), &Vec<Term>)| Port {
        name: member.label.clone(),
        request: member.term.clone(),
        has: has.clone(),
        ends: Vec::new(),
    };
    Some(Reading {
        names: [requests.name.clone(), all[best].name.clone()],
        ports: requests.live().zip(&all[best].has).map(port).collect(),
        may_park: all[best].may_park,
        is_stateless: !cones[best]
            .iter()
            .any(|&node| !ends(node) && block.is_latch(Lit::of_node(node))),
        answers,
    })
}

/// The generate block or the structure that `name` is in.
fn block_of(name: &str) -> &str {
    name.rsplit_once('.').map_or("", |own| own.0)
}
