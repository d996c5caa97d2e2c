//! Looks for the fewest promises of the neighbours under which an unbounded figure has a bound.

use super::trial::Trials;
use crate::inference::vocabulary::{Role, suggests, suggests_any};
use crate::protocol::{AUTO, find_buses};
use crate::report::hint::{Effect, Hint, Promise, Suggestion};
use crate::tuning::fairness::LONG_TRACE;
use crate::{
    Amount, Fairness, FairnessQuestion, Field, Figure, Letter, Machine, PortFigures, Side, Worst,
};
use itertools::Itertools;
use std::collections::VecDeque;

const MAX_TRIALS: usize = 32;
const MAX_PROMISES: usize = 3;

/// A figure may be unbounded only because the neighbours were let to break the rules of their buses.
pub fn about_buses(
    machine: &Machine,
    fairness: &Fairness,
    question: &FairnessQuestion,
) -> Option<Hint> {
    let is_endless = fairness.worst.iter().any(|worst| worst.amount == Amount::Unbounded);
    if !is_endless || !question.protocols.is_empty() {
        return None;
    }
    let buses = find_buses(&[AUTO.to_owned()], &machine.problem.wires()).ok()?;
    let protocols = buses.iter().map(|bus| bus.profile.name.clone()).unique().collect_vec();
    (!protocols.is_empty()).then(|| Hint::untried(Suggestion::KeepProtocols(protocols)))
}

pub fn after_fairness(
    machine: &Machine,
    fairness: &Fairness,
    question: &FairnessQuestion,
    trials: &Trials,
) -> Vec<Hint> {
    // The trials would fare no better than the figures did, and would hold up the answer.
    if fairness.lock_out.is_some() || fairness.incomplete.is_some() {
        return Vec::new();
    }
    let unbounded = |figure: Figure| {
        let mut short = fairness.worst.iter().filter(|worst| worst.trace.input.len() < LONG_TRACE);
        short.find(|worst| worst.figure == figure && worst.amount == Amount::Unbounded)
    };
    let wanted = unbounded(Figure::Overtaken).map_or_else(
        || [unbounded(Figure::Wait), unbounded(Figure::Lag)],
        |worst| [Some(worst), None],
    );
    let hint = |worst: &Worst| {
        let mut narrow = FairnessQuestion::new(&fairness.request, &fairness.grant);
        narrow.eventually.clone_from(&question.eventually);
        (narrow.protocols, narrow.max_open) = (question.protocols.clone(), question.max_open);
        narrow.clients.clone_from(&fairness.clients);
        (narrow.ports, narrow.limits) =
            (question.ports.clone(), vec![(worst.figure, Amount::Unbounded)]);
        let first = broken_by(machine, worst, &narrow).into_iter().map(|promise| vec![promise]);
        let Some((promises, bound)) = search(machine, first.collect(), &narrow, trials) else {
            // Under a fixed priority the first port does not starve, and nobody holds a grant.
            let all_starve = fairness.ports.iter().all(PortFigures::starves);
            let starves =
                all_starve && worst.figure == Figure::Overtaken && narrow.clients.is_empty();
            return starves.then(|| about_held_grants(machine, narrow, trials))?;
        };
        Some(Hint {
            suggestion: Suggestion::Promise(promises),
            effect: Effect::Bounds(worst.figure, bound),
        })
    };
    wanted.into_iter().flatten().filter_map(hint).collect()
}

/// If the others' grants are without end but begin only so often, one port keeps its grant.
fn about_held_grants(
    machine: &Machine,
    mut question: FairnessQuestion,
    trials: &Trials,
) -> Option<Hint> {
    question.grant = format!("{} & !past({})", operand(&question.grant), question.grant);
    let (promises, bound) = search(machine, VecDeque::from([Vec::new()]), &question, trials)?;
    let suggestion = Suggestion::CountGrantsOnce { grant: question.grant, promises };
    Some(Hint { suggestion, effect: Effect::Bounds(Figure::Overtaken, bound) })
}

/// `guard` as a part of a longer one.
fn operand(guard: &str) -> String {
    match guard.contains([' ', '&', '|', '!', '^', '=']) {
        true => format!("({guard})"),
        false => guard.to_owned(),
    }
}

/// Breadth first from `queue`, each further promise forbidding the trace that the others leave.
fn search(
    machine: &Machine,
    mut queue: VecDeque<Vec<Promise>>,
    question: &FairnessQuestion,
    trials: &Trials,
) -> Option<(Vec<Promise>, Amount)> {
    for _ in 0..MAX_TRIALS {
        let promises = queue.pop_front().filter(|_| !trials.are_spent())?;
        let mut options = trials.options.clone();
        options.budget = trials.budget();
        promises.iter().for_each(|promise| promise.add_to(&mut options));
        let is_lively = |new: &Machine| machine.may_have_dead_ends() || !new.may_have_dead_ends();
        let Some(promised) = machine.rewired(&options).ok().filter(is_lively) else { continue };
        let Some(left) = trials
            .fairness(&promised, question)
            .filter(serves_every_port)
            .and_then(|fairness| fairness.worst.into_iter().next())
        else {
            continue;
        };
        match left.amount {
            Amount::Unbounded if promises.len() < MAX_PROMISES => {
                let further = broken_by(&promised, &left, question)
                    .into_iter()
                    .filter(|promise| !promises.contains(promise));
                queue.extend(further.map(|promise| [&promises[..], &[promise]].concat()));
            }
            // Nobody is overtaken in an arbiter that has been switched off.
            Amount::Unbounded | Amount::Count(0) => {}
            bound => return Some((promises, bound)),
        }
    }
    None
}

/// A promise that silences a port or stops the design makes any figure look good.
fn serves_every_port(fairness: &Fairness) -> bool {
    let is_served = |port: &PortFigures| port.can_ask && port.is_locked_out == Some(false);
    fairness.unkept.is_none() && fairness.ports.iter().all(is_served)
}

/// What `worst` may be breaking, the likeliest first.
fn broken_by(machine: &Machine, worst: &Worst, question: &FairnessQuestion) -> Vec<Promise> {
    let description = machine.describe();
    let is_high = |letter: &Letter, field: &Field| matches!(letter, Letter::Signals(high) if high.contains(&field.bits[0]));
    let bits = |side: &Side, of_ports: bool| {
        side.fields
            .iter()
            .filter(|field| field.process.is_some() == of_ports && field.bits.len() == 1)
            .cloned()
            .collect_vec()
    };
    let is_read = |field: &Field| !description.unread_inputs.contains(&field.bits[0]);
    let inputs = bits(&description.inputs, false).into_iter().filter(is_read);
    let inputs = inputs
        .sorted_by_key(|field| {
            !suggests_any(
                &field.name,
                &[Role::Ready, Role::Grant, Role::Enable, Role::Stall, Role::Answer],
            )
        })
        .collect_vec();
    let offers = bits(&description.outputs, false)
        .into_iter()
        .filter(|field| suggests(&field.name, Role::Valid))
        .collect_vec();
    // An endless wait is a matter of the cycle, but the way into starvation may be the fault.
    let first = if worst.figure == Figure::Wait { worst.from } else { 0 };
    let steps = || worst.trace.input.iter().zip(&worst.trace.output).skip(first);
    let ties = [true, false].into_iter().cartesian_product(&inputs);
    let ties =
        ties.filter(|&(level, field)| steps().any(|(input, _)| is_high(input, field) != level));
    let ties = ties.map(|(level, field)| Promise::Tie(field.bits[0].clone(), level));
    let pairs = |accepts: bool| {
        let broken = inputs.iter().cartesian_product(&offers).filter(move |(accept, offer)| {
            steps().any(|(input, output)| {
                is_high(input, accept) == accepts && is_high(output, offer) != accepts
            })
        });
        broken.map(move |(accept, offer)| match accepts {
            true => Promise::Always(format!("!{} | {}", accept.name, offer.name)),
            false => Promise::Always(format!("!{} | {}", offer.name, accept.name)),
        })
    };
    let [request, grant] = [&question.request, &question.grant].map(|guard| operand(guard));
    // Masks and locks. A signal of the guards is no promise: it would change what is counted.
    let is_in_guards = |family: &str| {
        let is_part = |c: char| c.is_alphanumeric() || "_.$".contains(c);
        [&request, &grant].iter().any(|guard| guard.split(|c| !is_part(c)).contains(family))
    };
    let of_ports = bits(&description.inputs, true)
        .into_iter()
        .filter(|field| is_read(field) && !is_in_guards(&field.family));
    let of_ports = [false, true].into_iter().cartesian_product(of_ports.collect_vec());
    let of_ports = of_ports
        .filter(|(level, field)| steps().any(|(input, _)| is_high(input, field) != *level))
        .map(|(level, field)| format!("{}{}", if level { "" } else { "!" }, field.family))
        .unique()
        .map(Promise::Always);
    let held = Promise::Always(format!("!past({request} & !{grant}) | {request}"));
    let held = question.clients.is_empty().then_some(held);
    match worst.figure {
        Figure::Wait => ties.chain(pairs(false)).chain(held).collect(),
        _ => held.into_iter().chain(pairs(true)).chain(ties).chain(of_ports).collect(),
    }
}
