//! Several families may act as the requests of one arbiter. This keeps one reading for each.

use super::{Candidate, families};
use crate::design::Direction;
use crate::inference::vocabulary::{Role, leaf, suggests, words};
use crate::logic::Lit;
use crate::scan::block::{Block, Scope};
use itertools::Itertools;
use rustc_hash::FxHashSet;

pub(super) fn chosen<'c>(
    block: &Block,
    scope: usize,
    all: Vec<Candidate<'c>>,
) -> Vec<Candidate<'c>> {
    let all = without_masters(&block.scopes[scope], without_rows(all));
    without_parts(block, scope, one_for_each_arbiter(block, scope, all))
}

/// In a matrix of requests, those of one master never meet, while those for one slave do.
fn without_rows(mut all: Vec<Candidate>) -> Vec<Candidate> {
    let nodes =
        |own: &Candidate| own.requests.live().map(|member| member.1.value.node()).collect_vec();
    let contested: FxHashSet<usize> =
        all.iter().filter(|own| own.do_meet).flat_map(nodes).collect();
    all.retain(|own| own.do_meet || !nodes(own).iter().any(|node| contested.contains(node)));
    all
}

/// What is answered by several arbiters that are numbered alike, as the columns of a crossbar are, is a request
/// for any of them. Its port does not wait at one while it asks for another.
fn without_masters<'c>(scope: &Scope, all: Vec<Candidate<'c>>) -> Vec<Candidate<'c>> {
    let answers = |own: &Candidate| {
        own.reading
            .answers
            .iter()
            .flat_map(|term| term.literals(scope))
            .map(Lit::node)
            .filter(|&node| node != 0)
            .collect()
    };
    let answers: Vec<FxHashSet<usize>> = all.iter().map(answers).collect();
    let is_a_master = |at: usize| {
        let columns = (0..all.len()).filter(|&other| !answers[other].is_disjoint(&answers[at]));
        columns
            .tuple_combinations()
            .any(|(a, b)| shape(&all[a]) == shape(&all[b]) && answers[a].is_disjoint(&answers[b]))
    };
    let masters = (0..all.len()).map(is_a_master).collect_vec();
    all.into_iter().zip(masters).filter(|own| !own.1).map(|own| own.0).collect()
}

/// Candidates that share a grant are one arbiter. Its requests are the earliest that show who waits: those
/// before a mask, which could hide a port for ever, but after a register that keeps a pulse.
fn one_for_each_arbiter<'c>(
    block: &Block,
    scope: usize,
    mut candidates: Vec<Candidate<'c>>,
) -> Vec<Candidate<'c>> {
    let (own, mut chosen) = (&block.scopes[scope], Vec::new());
    let nodes = |lits: Vec<Lit>| {
        lits.into_iter().map(Lit::node).filter(|&node| node != 0).collect::<FxHashSet<_>>()
    };
    let answers = |candidate: &Candidate| {
        nodes(candidate.reading.answers.iter().flat_map(|term| term.literals(own)).collect())
    };
    let requests = |candidate: &Candidate| nodes(candidate.reading.requests(own));
    let border = block.border(scope);
    while !candidates.is_empty() {
        let (mut group, mut shared) = (Vec::new(), answers(&candidates[0]));
        while let Some(at) = candidates
            .iter()
            .position(|other| group.is_empty() || !answers(other).is_disjoint(&shared))
        {
            shared.extend(answers(&candidates[at]));
            group.push(candidates.remove(at));
        }
        let is_masked = |one: &Candidate| {
            let cone = block.read_by(one.reading.requests(own), |node| border.contains_key(&node));
            group.iter().any(|other| {
                requests(other).is_disjoint(&requests(one)) && !requests(other).is_disjoint(&cone)
            })
        };
        let is_kept_by = |one: &Candidate, other: &Candidate| {
            let (kept, registers) = (other.reading.requests(own), requests(other));
            let ends = |node: usize| registers.contains(&node) || border.contains_key(&node);
            kept.iter().all(|&bit| block.is_latch(bit) && !border.contains_key(&bit.node()))
                && !other.reading.may_park
                && block.behind(other.reading.grants(own), ends).is_disjoint(&requests(one))
        };
        let rank = |one: &Candidate| {
            let is_a_grant = requests(one).intersection(&shared).count() > 1;
            let is_a_pulse = group
                .iter()
                .any(|other| requests(other).is_disjoint(&shared) && is_kept_by(one, other));
            // A wire that is simply called the request goes before its ingredients, such as a decoded address. One
            // of several that are numbered even goes before the inputs, which ask for any of them.
            let name = leaf(&one.requests.name);
            let is_plain = words(name).len() == 1 && suggests(name, Role::Request);
            let is_input = one.requests.direction == Some(Direction::Input);
            (
                !is_a_grant,
                one.do_meet,
                one.reading.ports.len(),
                !is_a_pulse,
                is_plain && families::is_a_column(&one.requests.name),
                is_input || is_plain,
                !is_masked(one),
                suggests(name, Role::Request),
                is_input,
                !one.reading.may_park,
            )
        };
        let best = group
            .iter()
            .map(rank)
            .rev()
            .position_max()
            .map_or(0, |from_the_end| group.len() - 1 - from_the_end);
        // A wire that several columns answer may have tied them into one group.
        let best = group.swap_remove(best);
        let is_a_sibling = |own: &Candidate| {
            shape(own) == shape(&best) && answers(own).is_disjoint(&answers(&best))
        };
        group.retain(is_a_sibling);
        chosen.push(best);
        chosen.append(&mut group);
    }
    chosen
}

/// Of arbiters with different grants, one may still be a piece of another.
///
/// - An encoder on the way from an arbiter's requests to its grants is a part of it, such as the one that finds
///   the next pointer. A fault of the part that matters is a fault of the whole.
/// - Whatever an arbiter steers shows its contest too. Only names tell which of two is the echo.
fn without_parts<'c>(block: &Block, scope: usize, all: Vec<Candidate<'c>>) -> Vec<Candidate<'c>> {
    let (own, border) = (&block.scopes[scope], block.border(scope));
    let cone = |Candidate { reading, .. }: &Candidate| {
        let requests = reading.requests(own).into_iter().map(Lit::node).collect_vec();
        block.behind(reading.grants(own), |node| {
            requests.contains(&node) || border.contains_key(&node)
        })
    };
    let cones = all.iter().map(cone).collect_vec();
    let is_a_part = |at: usize, whole: usize| {
        let reading = &all[at].reading;
        let is_inner =
            |bit: &Lit| cones[whole].contains(&bit.node()) || bit.as_constant().is_some();
        reading.is_stateless
            && !all[whole].reading.is_stateless
            && reading.grants(own).iter().any(is_inner)
            && reading.requests(own).iter().all(is_inner)
    };
    let is_an_echo = |at: usize, source: usize| {
        let [asks, grants] = all[at].reading.is_named();
        let is_read = |bit: &Lit| bit.as_constant().is_none() && cones[at].contains(&bit.node());
        !grants
            && (!asks || shape(&all[at]) == shape(&all[source]))
            && all[source].reading.is_named() == [true; 2]
            && all[source].reading.grants(own).iter().any(is_read)
    };
    let (echoes, others): (Vec<_>, Vec<_>) =
        (0..all.len()).partition(|&at| (0..all.len()).any(|source| is_an_echo(at, source)));
    let is_a_piece = |at| echoes.contains(&at) || others.iter().any(|&whole| is_a_part(at, whole));
    let pieces = (0..all.len()).map(is_a_piece).collect_vec();
    all.into_iter().zip(pieces).filter(|own| !own.1).map(|own| own.0).collect()
}

fn shape(candidate: &Candidate) -> String {
    families::shape(&candidate.requests.name)
}
