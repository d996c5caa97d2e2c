//! Why a port can wait for ever, if it is not locked out.

use super::graph::View;
use super::moves::{Direction, Moves};
use super::{Graph, Promised};
use crate::answer::{EndlessWait, Figure};
use crate::budget::{Meter, Work};
use crate::fairness::{Arbiter, Findings, Lock};
use crate::logic::Lit;
use crate::model::{Circuit, bus_name};
use crate::symbolic::Bdd;
use itertools::Itertools;
use roundsym_parsers::name::spell;

/// A promise that a neighbour might make: that inputs have some levels, again and again.
#[derive(Clone)]
struct Candidate {
    guard: String,
    /// The levels that are promised together: once, or once for each port.
    cubes: Vec<Vec<Lit>>,
    /// Whether it stays the same promise when the ports are rotated.
    is_symmetric: bool,
    can_be_kept: Option<bool>,
}

/// With `rotates`, rotating the ports maps each trace to one with the same shared inputs. Then a
/// symmetric promise that ends the wait of one port ends that of all.
pub(super) fn find_causes(
    arbiter: &Arbiter,
    (graph, promised): (&Graph, &Promised),
    known: &mut [Findings],
    rotates: bool,
    meter: &Meter,
) -> Work<()> {
    let (mut candidates, mut for_all) = (candidates(arbiter), None);
    for findings in known.iter_mut().filter(|findings| findings.is_endless(Figure::Wait)) {
        if !matches!(findings.lock, Lock::Never) {
            continue;
        } else if findings.is_endless(Figure::Overtaken) {
            findings.cause = Some(EndlessWait::Overtaken);
            continue;
        } else if for_all.is_some() {
            findings.cause.clone_from(&for_all);
            continue;
        }
        let view = graph.view(arbiter.asks()[findings.port], meter)?;
        findings.cause =
            Some(cause(arbiter, &view, findings.port, &promised.states, &mut candidates)?);
        if rotates
            && matches!(findings.cause, Some(EndlessWait::Stalled(_)))
            && candidates[0].is_symmetric
        {
            for_all.clone_from(&findings.cause);
        }
    }
    Ok(())
}

/// The candidate that helps moves to the front, so that the next port gets the same one.
fn cause(
    arbiter: &Arbiter,
    view: &View,
    port: usize,
    states: &Bdd,
    candidates: &mut [Candidate],
) -> Work<EndlessWait> {
    let waiting = view.granting(&view.moves, [port], false)?;
    let goals = view.keeping(&waiting, arbiter.promises())?;
    let stuck = view.hull(&waiting, &goals, Direction::Backward, states)?;
    let goes_on = |further: Vec<Moves>| {
        Ok(!view
            .hull(&waiting, &[&goals[..], &further].concat(), Direction::Backward, &stuck)?
            .is_empty())
    };
    if goes_on(vec![view.granting(&waiting, 0..view.grants.len(), true)?])? {
        return Ok(EndlessWait::Overtaken);
    }
    for at in 0..candidates.len() {
        if !goes_on(candidates[at].goals(view, &waiting)?)?
            && candidates[at].can_be_kept(arbiter, view, states)?
        {
            candidates[..=at].rotate_right(1);
            return Ok(EndlessWait::Stalled(candidates[0].guard.clone()));
        }
    }
    Ok(EndlessWait::Idle { has_other_inputs: !candidates.is_empty() })
}

impl Candidate {
    fn goals(&self, view: &View, moves: &Moves) -> Work<Vec<Moves>> {
        let level =
            |&lit: &Lit| (view.layout.variable(Lit::of_node(lit.node())), !lit.is_negated());
        let cube = |levels: &Vec<Lit>| view.layout.space.cube(levels.iter().map(level));
        self.cubes.iter().map(|levels| view.only_in(moves, &cube(levels))).collect()
    }

    /// A promise that cannot be kept would rule the wait out with all other traces.
    fn can_be_kept(&mut self, arbiter: &Arbiter, view: &View, states: &Bdd) -> Work<bool> {
        if let Some(known) = self.can_be_kept {
            return Ok(known);
        }
        let all = view.all_moves()?;
        let goals = [view.keeping(&all, arbiter.promises())?, self.goals(view, &all)?].concat();
        let endless = view.hull(&all, &[], Direction::Backward, states)?;
        let keeping = view.hull(&all, &goals, Direction::Backward, states)?;
        Ok(*self.can_be_kept.insert(view.layout.space.implies(&endless, &keeping)?))
    }

    /// Both in the same step, unless that has no meaning for each port.
    fn together(&self, other: &Candidate) -> Option<Candidate> {
        let [shared] = &self.cubes[..] else { return None };
        let cubes = other.cubes.iter().map(|levels| [&shared[..], levels].concat()).collect();
        let is_same_input = shared[0].node() == other.cubes[0][0].node();
        (!is_same_input).then(|| Candidate {
            guard: format!("{} & {}", self.guard, other.guard),
            cubes,
            is_symmetric: self.is_symmetric && other.is_symmetric,
            can_be_kept: None,
        })
    }
}

/// One for each level of each input or bus that is no part of a request, and then one for each two.
fn candidates(arbiter: &Arbiter) -> Vec<Candidate> {
    let Circuit { aig, inputs, input_bits, .. } = &arbiter.core;
    let in_requests = aig.cone(arbiter.asks().iter().copied());
    let read = arbiter.core.read_inputs().into_iter();
    let free = read.filter(|&bit| inputs.is_signals && !in_requests[input_bits[bit].node()]);
    let family = |bit: usize| inputs.symbols[bit].port.as_ref().map(|port| &port.family);
    let sizes = (0..inputs.width()).filter(|_| inputs.is_signals).filter_map(family).counts();
    let name = |bit: usize| match family(bit) {
        // A packed bus has several families, whose names a guard cannot tell apart.
        Some(own) if sizes[own] == arbiter.processes.len() && !own.contains(' ') => bus_name(own),
        _ => spell(&inputs.symbols[bit].name).into_owned(),
    };
    let buses = free.into_group_map_by(|&bit| name(bit)).into_iter();
    let buses = buses.sorted_by_key(|(_, bits)| (bits.len(), bits[0]));
    let single = buses.cartesian_product([true, false]).map(|((name, bits), level)| Candidate {
        guard: if level { name } else { format!("!{name}") },
        is_symmetric: bits.len() == arbiter.processes.len()
            || inputs.ids.is_empty() && family(bits[0]).is_none(),
        can_be_kept: None,
        cubes: bits.iter().map(|&bit| vec![input_bits[bit].is(level)]).collect(),
    });
    let single = single.collect_vec();
    let pairs =
        single.iter().tuple_combinations().filter_map(|(first, second)| first.together(second));
    let pairs = pairs.take(crate::tuning::fairness::MAX_PAIRS_OF_INPUTS).collect_vec();
    [single, pairs].concat()
}
