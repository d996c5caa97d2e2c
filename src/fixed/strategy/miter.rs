//! Both machines side by side, one round a step, with outputs that rise where a strategy fails.
//!
//! The round is unrolled once for each of the strategy's phases, with its latches as constants. Most
//! of the logic then falls away, and the order with it. A state in no phase is itself a failure, so
//! nothing rests on the list of phases being right.

use super::{Policy, Strategy};
use crate::budget::{Meter, Work};
use crate::fixed::Tally;
use crate::fixed::round::OpenRound;
use crate::logic::{Aig, Lit};
use crate::model::{Mode, Query};
use itertools::Itertools;

struct Builder<'a> {
    query: &'a Query<'a>,
    strategy: &'a Strategy,
    tally: Option<&'a Tally>,
    round: OpenRound,
    /// For the inputs and the outputs, if uniform: which order was picked in the first round.
    kept: [Option<Vec<Lit>>; 2],
    meter: &'a Meter,
}

/// `tally` counts the outputs if the strategy has no order for them.
pub(super) fn build(
    query: &Query,
    strategy: &Strategy,
    tally: Option<&Tally>,
    meter: &Meter,
) -> Work<OpenRound> {
    let (left, right) = (query.left, query.right);
    let mut round = OpenRound::new(left, query.k);
    let start = strategy.start.literals(&round.start);
    let (right_latches, right_state) = round.add_state(right, &start);
    let starts =
        right.starts_in(&mut round.problem.aig, &start, &copied(&round.seeds, right.seeds.len()));
    // Each conjunct is a fault of its own, so that those about a payload do not tie its slices together.
    let conjuncts = round.problem.aig.conjuncts(starts).into_iter();
    let no_start = conjuncts.map(|term| round.in_first_round(!term)).collect_vec();
    let states = [&round.state[..], &right_state].concat();
    let kept = [
        (Some(&strategy.input), query.modes.input),
        (strategy.output.as_ref(), query.modes.output),
    ]
    .map(|(policy, mode)| {
        policy
            .filter(|_| mode == Mode::Uniform)
            .map(|policy| keep_first_pick(&mut round, policy, &states))
    });

    let mut builder = Builder { query, strategy, tally, round, kept, meter };
    let (mut merged, mut in_some_phase) = (Vec::new(), Lit::FALSE);
    for phase in &strategy.phases {
        let known = states.iter().zip(phase).map(|(&lit, value)| value.map_or(lit, Lit::constant));
        let results = builder.unroll(&known.collect_vec())?;
        let aig = &mut builder.round.problem.aig;
        let applies =
            aig.all(states.iter().zip(phase).filter_map(|(lit, value)| Some(lit.is((*value)?))));
        in_some_phase = aig.or(in_some_phase, applies);
        let earlier = if merged.is_empty() { &results } else { &merged };
        merged = results
            .iter()
            .zip(earlier)
            .map(|(&result, &otherwise)| aig.mux(applies, result, otherwise))
            .collect();
    }

    let mut round = builder.round;
    let mut faults = merged.split_off(states.len() + 1);
    let allowed = round.problem.aig.or(merged[states.len()], !in_some_phase);
    let (left_end, right_end) = merged[..states.len()].split_at(left.latches.len());
    round.close(left_end, allowed);
    let problem = &mut round.problem;
    problem.set_next(right_latches, right_end);
    let right_allows = !faults.remove(0);
    faults
        .extend(problem.aig.conjuncts(right_allows).into_iter().map(|term| !term).chain(no_start));
    let accepted = left.accepts_in(&mut problem.aig, left_end);
    let rejected = !right.accepts_in(&mut problem.aig, right_end);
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
    faults.push(!in_some_phase);
    round.set_outputs(faults);
    Ok(round)
}

impl Builder<'_> {
    /// One round from the `states` of both machines: their next states, whether the left allows the
    /// round, and then each way in which the right may fail to match it.
    fn unroll(&mut self, states: &[Lit]) -> Work<Vec<Lit>> {
        let (left, right, meter) = (self.query.left, self.query.right, self.meter);
        let (left_state, right_state) = states.split_at(left.latches.len());
        let (round, strategy) = (&mut self.round, self.strategy);
        let aig = &mut round.problem.aig;
        let wanted = left.unroll(aig, left_state, (&round.inputs, &round.choices), meter)?;

        let (picked, strayed) = pick(aig, &strategy.input, states, self.kept[0].as_deref());
        let inputs = reorder(aig, &round.inputs, &strategy.input, &picked, meter)?;
        let choices =
            round.choices.iter().map(|step| copied(step, right.choices.len())).collect_vec();
        let choices = reorder(aig, &choices, &strategy.input, &picked, meter)?;
        let written = right.unroll(aig, right_state, (&inputs, &choices), meter)?;
        let mut results =
            [wanted.end, written.end, vec![wanted.allowed, !written.allowed, strayed]].concat();

        if let Some(policy) = &strategy.output {
            let (picked, strayed) = pick(aig, policy, states, self.kept[1].as_deref());
            let wanted = reorder(aig, &wanted.outputs, policy, &picked, meter)?;
            let column =
                |word: &[Vec<Lit>], bit: usize| word.iter().map(|letter| letter[bit]).collect_vec();
            results.push(strayed);
            results.extend(
                (0..left.outputs.width())
                    .map(|bit| !aig.equal(&column(&wanted, bit), &column(&written.outputs, bit))),
            );
        } else {
            let tally = self.tally.expect("outputs without an order are counted");
            let (wanted, _) = tally.counts(aig, &wanted.outputs, meter)?;
            let (written, covered) = tally.counts(aig, &written.outputs, meter)?;
            results.push(!covered);
            results.extend(
                wanted.iter().zip(&written).map(|(wanted, written)| !aig.equal(wanted, written)),
            );
        }
        Ok(results)
    }
}

/// Seeds and choices are the right machine's to pick, so copying the left's is as legal as any.
fn copied(lits: &[Lit], count: usize) -> Vec<Lit> {
    lits.iter().copied().pad_using(count, |_| Lit::FALSE).take(count).collect()
}

/// For each order of `policy`, whether it was picked in the first round. Exactly one was.
fn keep_first_pick(round: &mut OpenRound, policy: &Policy, states: &[Lit]) -> Vec<Lit> {
    let mut picked = policy.tree.conditions(&mut round.problem.aig, states, policy.orders.len());
    for now in picked.iter_mut().filter(|now| now.as_constant().is_none()) {
        let at_first = round.in_first_round(*now);
        let before = round.problem.add_latch("order", Some(false));
        *now = round.problem.aig.or(at_first, before);
        round.problem.set_next(round.problem.latches.len() - 1, &[*now]);
    }
    picked
}

/// For each order of `policy`, when it is used; exactly one is. And when that is not the order that
/// a uniform side has `kept`.
fn pick(aig: &mut Aig, policy: &Policy, states: &[Lit], kept: Option<&[Lit]>) -> (Vec<Lit>, Lit) {
    let now = policy.tree.conditions(aig, states, policy.orders.len());
    match (kept, now.iter().position(|&when| when == Lit::TRUE)) {
        (None, _) => (now, Lit::FALSE),
        (Some(kept), Some(certain)) => (now, !kept[certain]),
        (Some(kept), None) => (kept.to_vec(), Lit::FALSE),
    }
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
        meter.spend((1 + 10 * (sources.len() - 1)) * round[t].len())?;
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Budget;
    use crate::fixed::strategy::start::StartMap;
    use crate::model::{Alphabet, Circuit};
    use crate::safety::{Engine, find_violation};

    #[test]
    fn a_phase_that_is_left_out_is_a_failure() {
        let mut blinker = Circuit::new(Alphabet::signals(["i"]), Alphabet::signals(["o"]));
        let lit = blinker.add_latch("lit", Some(false));
        blinker.set_next(0, &[!lit]);
        blinker.output_bits = vec![lit];
        let query = Query { left: &blinker, right: &blinker, k: 1, modes: Mode::Letter.into() };
        let meter = Meter::new(&Budget::default(), None);
        let fails_with = |phases: &[bool]| {
            let strategy = Strategy {
                start: StartMap::guess(&query, &meter).unwrap(),
                phases: phases.iter().map(|&high| vec![Some(high); 2]).collect(),
                input: Policy::always(vec![0]),
                output: Some(Policy::always(vec![0])),
            };
            let miter = build(&query, &strategy, None, &meter).unwrap();
            find_violation(&miter.problem, Engine::BuiltIn, &meter).unwrap().is_some()
        };
        assert!(!fails_with(&[false, true]));
        assert!(fails_with(&[false]));
    }
}
