//! Matches a long word in time linear in its rounds.
//!
//! How a round must be reordered can depend on the last round of the word, so this is a depth-first
//! search over pairs of a round and a state. A pair that led nowhere is not visited again.

use super::explain::first_unmatched_round;
use super::matcher::{Likeness, Matcher, equivalents};
use super::{Order, Word, identity, orders_between, reordered, word_of};
use crate::budget::{Meter, Stop, Work};
use crate::logic::Bits;
use crate::model::{Circuit, Mode, Query, Run, Simulator};
use crate::tuning::evidence::MOST_ORDERS;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// A run, or the first round, from 0, that no run gets through.
pub(crate) type Matched = Result<Run, usize>;

/// An accepted run of `circuit` on `inputs`, or else the step at which all runs end.
pub(crate) fn run_word(circuit: &Circuit, inputs: &[Bits], meter: &Meter) -> Work<Matched> {
    if let Some(start) = circuit.only_start() {
        let choices = vec![vec![false; circuit.choices.len()]; inputs.len()];
        let run = Run { start, inputs: inputs.to_vec(), choices };
        if let Some((_, true)) = word_of(circuit, &run, meter) {
            return Ok(Ok(run));
        }
    }
    let rounds =
        inputs.iter().map(|letter| Word { inputs: vec![letter.clone()], outputs: Vec::new() });
    Search::new(circuit, [None, None], meter).run(&rounds.collect_vec())
}

/// An accepted run of the right circuit that is equivalent to `word`.
pub(crate) fn map_word(query: &Query, word: &Word, meter: &Meter) -> Work<Matched> {
    let (k, modes) = (query.k, [query.modes.input, query.modes.output]);
    // A uniform side is put in a candidate order beforehand, and must then be met exactly.
    let likeness = modes.map(|mode| Some(mode).filter(|&mode| mode != Mode::Uniform));
    let mut search = Search::new(query.right, likeness, meter);
    let mut try_orders = |input: &Order, output: &Order| {
        let arranged = Word {
            inputs: reordered(&word.inputs, input),
            outputs: reordered(&word.outputs, output),
        };
        search.run(
            &(0..word.len()).step_by(k).map(|first| arranged.slice(first..first + k)).collect_vec(),
        )
    };
    let [inputs, outputs] = modes.map(|mode| match mode {
        Mode::Uniform => (0..k).permutations(k).take(MOST_ORDERS + 1).collect_vec(),
        _ => vec![identity(k)],
    });
    if inputs.len() * outputs.len() <= MOST_ORDERS || word.len() == 0 {
        let mut farthest = 0;
        for (input, output) in inputs.iter().cartesian_product(&outputs) {
            match try_orders(input, output)? {
                Ok(run) => return Ok(Ok(run)),
                Err(round) => farthest = farthest.max(round),
            }
        }
        return Ok(Err(farthest));
    }
    // Take the orders from a prefix, and double it whenever they do not serve the whole word.
    let mut steps = k;
    loop {
        let prefix = word.slice(0..steps);
        let mut matcher = equivalents(query, &prefix, meter)?;
        if steps == word.len() {
            matcher.demand_acceptance();
        }
        let Some(run) = matcher.solve(&[])? else {
            return Ok(Err(first_unmatched_round(query, &prefix, meter)?.min(steps / k - 1)));
        };
        if steps == word.len() {
            return Ok(Ok(run));
        }
        let (found, _) = word_of(query.right, &run, meter)
            .ok_or_else(|| Stop::Inconsistent("a match cannot be replayed".into()))?;
        let order = |from, to, mode| match mode {
            Mode::Uniform => orders_between(from, to, k, mode).remove(0),
            _ => identity(k),
        };
        let input = order(&prefix.inputs, &found.inputs, modes[0]);
        if let Ok(run) = try_orders(&input, &order(&prefix.outputs, &found.outputs, modes[1]))? {
            return Ok(Ok(run));
        }
        steps = word.len().min(2 * steps);
    }
}

/// The ways found so far in which one state gets through one round, each to another state.
#[derive(Default)]
struct Successors {
    found: Vec<(Run, Bits)>,
    complete: bool,
}

struct Search<'a> {
    circuit: &'a Circuit,
    likeness: [Likeness; 2],
    /// By the state, or `None` for any start state, and the round.
    known: FxHashMap<(Option<Bits>, Word), Successors>,
    meter: &'a Meter,
}

impl<'a> Search<'a> {
    fn new(circuit: &'a Circuit, likeness: [Likeness; 2], meter: &'a Meter) -> Self {
        Self { circuit, likeness, known: FxHashMap::default(), meter }
    }

    fn run(&mut self, rounds: &[Word]) -> Work<Matched> {
        if rounds.is_empty() {
            let mut matcher = Matcher::new(self.circuit, None, (&[], 1, None), self.meter)?;
            matcher.demand_acceptance();
            return Ok(matcher.solve(&[])?.ok_or(0));
        }
        let mut simulator = Simulator::new(self.circuit);
        let mut visited: FxHashSet<(usize, Bits)> = FxHashSet::default();
        // For each round so far: its run, the state after it, and which successor that was.
        let mut path: Vec<(Run, Bits, usize)> = Vec::new();
        let (mut index, mut farthest) = (0, 0);
        loop {
            let state = path.last().map(|(_, state, _)| state);
            let successor = match rounds.get(path.len()) {
                Some(round) => self.successor(state, round, index)?,
                None if state.is_some_and(|state| simulator.accepts(state)) => break,
                None => None,
            };
            match successor {
                Some((run, state)) if visited.insert((path.len(), state.clone())) => {
                    path.push((run, state, std::mem::take(&mut index)));
                    farthest = farthest.max(path.len());
                }
                Some(_) => index += 1,
                None => match path.pop() {
                    Some((.., taken)) => index = taken + 1,
                    None => return Ok(Err(farthest.min(rounds.len() - 1))),
                },
            }
        }
        let joined = path.into_iter().map(|(run, ..)| run).reduce(|mut whole, run| {
            whole.append(run);
            whole
        });
        Ok(joined.ok_or(0))
    }

    fn successor(
        &mut self,
        state: Option<&Bits>,
        round: &Word,
        index: usize,
    ) -> Work<Option<(Run, Bits)>> {
        self.meter.spend(100 * round.len())?;
        let successors = self.known.entry((state.cloned(), round.clone())).or_default();
        if index == successors.found.len() && !successors.complete {
            let inputs = (&round.inputs[..], round.len(), self.likeness[0]);
            let mut matcher =
                Matcher::new(self.circuit, state.map(Vec::as_slice), inputs, self.meter)?;
            matcher.demand_outputs(&round.outputs, self.likeness[1])?;
            for (_, end) in &successors.found {
                let again = matcher.aig.has_value(&matcher.end, end);
                matcher.sat.require(&matcher.aig, !again);
            }
            matcher.sat.watch(&matcher.aig, &matcher.end);
            match matcher.solve(&[])? {
                Some(run) => successors.found.push((run, matcher.sat.values(&matcher.end))),
                None => successors.complete = true,
            }
        }
        Ok(successors.found.get(index).cloned())
    }
}
