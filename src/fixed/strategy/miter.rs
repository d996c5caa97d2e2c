//! Both machines side by side, one round a step, with outputs that rise where a strategy fails.

use super::{Policy, Strategy};
use crate::budget::{Meter, Work};
use crate::fixed::Tally;
use crate::fixed::round::OpenRound;
use crate::logic::{Aig, Lit};
use crate::model::{Mode, Query};
use itertools::Itertools;

/// `tally` counts the outputs if the strategy has no order for them.
pub(super) fn build(
    query: &Query,
    strategy: &Strategy,
    tally: Option<&Tally>,
    meter: &Meter,
) -> Work<OpenRound> {
    let (left, right) = (query.left, query.right);
    let mut round = OpenRound::new(left, query.k, meter)?;
    let start = strategy.start.literals(&round.start);
    let (latches, state) = round.add_state(right, &start);
    // Seeds and choices are the right machine's to pick, so copying the left's is as legal as any.
    let copied = |lits: &[Lit], count: usize| {
        lits.iter().copied().pad_using(count, |_| Lit::FALSE).take(count).collect_vec()
    };
    let starts =
        right.starts_in(&mut round.problem.aig, &start, &copied(&round.seeds, right.seeds.len()));
    let mut faults = vec![round.in_first_round(!starts)];

    let features = [&round.state[..], &state].concat();
    let picked = pick(&mut round, &strategy.input, &features, query.modes.input);
    let aig = &mut round.problem.aig;
    let inputs = reorder(aig, &round.inputs, &strategy.input, &picked, meter)?;
    let choices = round.choices.iter().map(|step| copied(step, right.choices.len())).collect_vec();
    let choices = reorder(aig, &choices, &strategy.input, &picked, meter)?;
    let answer = right.unroll(aig, &state, (&inputs, &choices), meter)?;
    round.problem.set_next(latches, &answer.end);
    faults.push(!answer.allowed);

    if let Some(policy) = &strategy.output {
        let picked = pick(&mut round, policy, &features, query.modes.output);
        let aig = &mut round.problem.aig;
        let wanted = reorder(aig, &round.steps.outputs, policy, &picked, meter)?;
        let column =
            |word: &[Vec<Lit>], bit: usize| word.iter().map(|letter| letter[bit]).collect_vec();
        faults.extend(
            (0..left.outputs.width())
                .map(|bit| !aig.equal(&column(&wanted, bit), &column(&answer.outputs, bit))),
        );
    } else {
        let (tally, aig) =
            (tally.expect("outputs without an order are counted"), &mut round.problem.aig);
        let (wanted, _) = tally.counts(aig, &round.steps.outputs, meter)?;
        let (written, covered) = tally.counts(aig, &answer.outputs, meter)?;
        faults.push(!covered);
        faults.extend(
            wanted.iter().zip(&written).map(|(wanted, written)| !aig.equal(wanted, written)),
        );
    }

    let problem = &mut round.problem;
    let accepted = left.accepts_in(&mut problem.aig, &round.steps.end);
    let rejected = !right.accepts_in(&mut problem.aig, &answer.end);
    if accepted == Lit::TRUE {
        faults.push(rejected);
    } else {
        // A fault counts only once the word is in the assumption, which may be rounds later.
        faults.push(problem.add_latch("lost", Some(false)));
        let lost = problem.aig.any(faults);
        problem.set_next(problem.latches.len() - 1, &[lost]);
        let unmatched = problem.aig.or(lost, rejected);
        faults = vec![problem.aig.and(accepted, unmatched)];
    }
    round.set_outputs(faults);
    Ok(round)
}

/// For each order of `policy`, when it is used. Exactly one of these holds.
fn pick(round: &mut OpenRound, policy: &Policy, features: &[Lit], mode: Mode) -> Vec<Lit> {
    let mut picked = policy.tree.conditions(&mut round.problem.aig, features, policy.orders.len());
    // A uniform side keeps the order that it picked in the first round.
    for now in picked.iter_mut().filter(|now| mode == Mode::Uniform && now.as_constant().is_none())
    {
        let at_first = round.in_first_round(*now);
        let before = round.problem.add_latch("order", Some(false));
        *now = round.problem.aig.or(at_first, before);
        round.problem.set_next(round.problem.latches.len() - 1, &[*now]);
    }
    picked
}

fn reorder(
    aig: &mut Aig,
    round: &[Vec<Lit>],
    policy: &Policy,
    picked: &[Lit],
    meter: &Meter,
) -> Work<Vec<Vec<Lit>>> {
    let letter = |t: usize| {
        let used = policy.orders.iter().zip(picked).filter(|(_, when)| **when != Lit::FALSE);
        let sources =
            used.map(|(order, &when)| (order[t], when)).sorted().chunk_by(|&(source, _)| source);
        let sources = sources
            .into_iter()
            .map(|(source, uses)| (source, aig.any(uses.map(|(_, when)| when))))
            .collect_vec();
        meter.spend(10 * sources.len() * round[t].len())?;
        let bit = |bit: usize| {
            let otherwise = round[sources[0].0][bit];
            sources[1..]
                .iter()
                .fold(otherwise, |rest, &(source, when)| aig.mux(when, round[source][bit], rest))
        };
        Ok((0..round[t].len()).map(bit).collect())
    };
    (0..round.len()).map(letter).collect()
}
