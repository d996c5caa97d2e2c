//! Goes through the scopes from the inside out, and keeps each arbiter once, in the instance that holds it.

use super::block::Block;
use super::finding::{Found, arbiters_of};
use super::reading::Reading;
use crate::budget::{Meter, Work};
use crate::design::Direction;
use crate::inference::vocabulary::{Role, suggests, suggests_any};
use crate::logic::Lit;
use crate::model::Simulator;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Located {
    pub scope: usize,
    pub reading: Reading,
    /// The nodes that were seen to act like its grants in the scopes around it.
    echoes: FxHashSet<usize>,
}

pub(super) struct Census {
    pub arbiters: Vec<Located>,
    /// The scopes that are named like arbiters and have none, and those that were not searched to the end.
    pub unread: Vec<usize>,
    pub unfinished: Vec<usize>,
}

fn nodes(lits: impl IntoIterator<Item = Lit>) -> FxHashSet<usize> {
    lits.into_iter().filter(|lit| lit.as_constant().is_none()).map(Lit::node).collect()
}

/// `bus_outputs` are the nodes with which the top answers the masters of its buses.
pub(super) fn census(block: &Block, bus_outputs: &FxHashSet<usize>, meter: &Meter) -> Work<Census> {
    meter.announce(None, "looking for arbiters");
    let mut inside: Vec<Vec<Located>> = block.scopes.iter().map(|_| Vec::new()).collect();
    let (mut known, mut unfinished) = (FxHashMap::<_, Found>::default(), Vec::new());
    let mut has_one = vec![false; block.scopes.len()];
    for (scope, own) in block.scopes.iter().enumerate().rev() {
        let constants = own
            .wires
            .iter()
            .flat_map(|wire| &wire.bits)
            .map(|bit| bit.1.as_constant())
            .collect_vec();
        let kind = (&own.outline.module, &own.outline.parameters, constants);
        let found = match known.get(&kind) {
            Some(found) => found.clone(),
            None => arbiters_of(block, scope, bus_outputs, meter)?,
        };
        unfinished.extend((!found.is_complete).then_some(scope));
        let mut all = std::mem::take(&mut inside[scope]);
        for reading in found.readings.iter().cloned() {
            add(
                block,
                Located { scope, reading, echoes: FxHashSet::default() },
                &mut all,
                bus_outputs,
            );
        }
        known.insert(kind, found);
        has_one[scope] = !all.is_empty();
        inside[own.outline.parent.unwrap_or(0)].append(&mut all);
    }
    let mut arbiters = std::mem::take(&mut inside[0]);
    let at_rest = at_rest(block);
    arbiters.retain(|own| !own.reading.is_stateless || is_waited_on(block, own, &at_rest));
    arbiters.sort_by_key(|own| own.scope);
    let is_unread = |&scope: &usize| {
        let outline = &block.scopes[scope].outline;
        let is_within_one =
            std::iter::successors(outline.parent, |&outer| block.scopes[outer].outline.parent).any(
                |outer| {
                    outer != 0 && arbiters.binary_search_by_key(&outer, |own| own.scope).is_ok()
                },
            );
        let has_a_choice = block.scopes[scope]
            .bits(Direction::Input)
            .filter(|bit| bit.1.as_constant().is_none())
            .count()
            > 1;
        !has_one[scope]
            && !is_within_one
            && has_a_choice
            && suggests(&outline.module, Role::Arbiter)
    };
    Ok(Census { unread: (0..block.scopes.len()).filter(is_unread).collect(), arbiters, unfinished })
}

/// Adds `outer` to those that were found within its scope, unless it is one of them seen from outside.
fn add(block: &Block, outer: Located, all: &mut Vec<Located>, bus_outputs: &FxHashSet<usize>) {
    let (scope, border) = (&block.scopes[outer.scope], block.border(outer.scope));
    let (requests, grants) =
        (nodes(outer.reading.requests(scope)), nodes(outer.reading.grants(scope)));
    let answers = nodes(outer.reading.answers.iter().flat_map(|term| term.literals(scope)));
    let cone = block.behind(outer.reading.grants(scope), |node| {
        requests.contains(&node) || border.contains_key(&node)
    });
    let is_output = grants.is_subset(&nodes(scope.bits(Direction::Output).map(|bit| bit.1)));
    let is_named = outer.reading.is_named() == [true; 2];
    let mut parts = Vec::new();
    for (at, inner) in all.iter_mut().enumerate().filter(|own| own.1.scope != outer.scope) {
        let own = &block.scopes[inner.scope];
        let (inner_requests, inner_grants) =
            (nodes(inner.reading.requests(own)), nodes(inner.reading.grants(own)));
        let inner_answers = nodes(inner.reading.answers.iter().flat_map(|term| term.literals(own)));
        let (is_alike, feeds) =
            (!inner_answers.is_disjoint(&answers), !inner_answers.is_disjoint(&cone));
        let is_left_to_the_masters = (is_alike || feeds) && !answers.is_disjoint(bus_outputs);
        // Whatever an arbiter steers shows its contest too.
        let is_an_echo = feeds && !is_named && inner_requests != requests;
        // A wire that was like the grant in a simulation may yet differ, so one that is called the grant is checked.
        let is_called_its_grant = is_named && inner_requests == requests;
        if inner_grants == grants || grants.is_subset(&inner.echoes) && !is_called_its_grant {
            return inner.echoes.extend(answers);
        } else if !inner.reading.is_stateless {
            // With the same requests, the logic around a sound arbiter may yet spoil it.
            if is_left_to_the_masters
                || is_an_echo
                || is_alike && (inner_requests != requests || grants.is_subset(&inner_answers))
            {
                return;
            }
        } else if feeds
            && !block
                .read_by(inner.reading.requests(own), |node| requests.contains(&node))
                .is_disjoint(&requests)
        {
            parts.push((at, inner_requests == requests));
        } else if is_alike {
            return;
        }
    }
    // One encoder that has the requests as they are is the arbiter, unless the scope makes more of its choice.
    if !matches!(parts[..], [(_, true)] if !is_output && outer.reading.ports[0].ends.is_empty()) {
        parts.into_iter().rev().for_each(|(at, _)| _ = all.remove(at));
        all.push(outer);
    }
}

/// The nodes right after the reset, while all inputs are low.
fn at_rest(block: &Block) -> impl Fn(Lit) -> bool {
    let start = block.circuit.latches.iter().map(|latch| latch.initial == Some(true)).collect_vec();
    let mut simulator = Simulator::new(&block.circuit);
    simulator.step(&start, &[], &[]);
    move |lit| simulator.lanes(lit) & 1 == 1
}

/// A priority encoder is an arbiter only if its requests wait for its choice, as far as the block or their
/// names show. One that picks among free slots has all its inputs high at rest, and those wait for nothing.
fn is_waited_on(
    block: &Block,
    Located { scope, reading, .. }: &Located,
    at_rest: &impl Fn(Lit) -> bool,
) -> bool {
    let own = &block.scopes[*scope];
    let is_named = suggests(&reading.names[0], Role::Request)
        && suggests_any(&reading.names[1], &[Role::Grant, Role::Ready, Role::Stall]);
    let answers = nodes(reading.answers.iter().flat_map(|term| term.literals(own)));
    let requests = reading.requests(own);
    is_named
        || !requests.iter().all(|&own| at_rest(own))
            && !block.behind(requests, |_| false).is_disjoint(&answers)
}
