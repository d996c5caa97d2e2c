//! Says where and why a word has no match.

use super::matcher::{Matcher, equivalents};
use super::{Word, find_match, word_of};
use crate::answer::Mismatch;
use crate::budget::{Meter, Stop, Work};
use crate::logic::{Bits, Lit, from_bits, to_bits};
use crate::model::{Alphabet, Mode, Query};
use crate::tuning::evidence::{MOST_SINGLE_DEMANDS, TICKS_FOR_EXPLAINING};
use itertools::Itertools;

pub(crate) struct Explanation {
    pub round: usize,
    pub mismatch: Mismatch,
    pub instead: Option<Word>,
}

/// `word` is proved to have no match. This checks that once more, if it can be done with moderate
/// effort, and stops as inconsistent if there is one.
pub(crate) fn explain(query: &Query, word: &Word, meter: &Meter) -> Work<Explanation> {
    let mut explanation = Explanation::none(query, word);
    match meter.attempt(TICKS_FOR_EXPLAINING, |meter| explanation.refine(query, word, meter)) {
        Ok(_) | Err(Stop::Time | Stop::Memory) => Ok(explanation),
        Err(stop) => Err(stop),
    }
}

/// The first round, from 0, after which `word` has no equivalent run, accepted or not. The number
/// of its rounds if there is none.
pub(super) fn first_unmatched_round(query: &Query, word: &Word, meter: &Meter) -> Work<usize> {
    let (mut matched, mut unmatched) = (0, word.len() / query.k + 1);
    while unmatched - matched > 1 {
        let rounds = (matched + unmatched).div_ceil(2).min(unmatched - 1);
        match equivalents(query, &word.slice(0..rounds * query.k), meter)?.solve(&[])? {
            Some(_) => matched = rounds,
            None => unmatched = rounds,
        }
    }
    Ok(matched)
}

impl Explanation {
    fn none(query: &Query, word: &Word) -> Self {
        Self { round: word.len() / query.k - 1, mismatch: Mismatch::Unexplained, instead: None }
    }

    /// The result of an attempt to explain `word`. The verdict stands even if there is none.
    pub fn unless_stopped(found: Work<Option<Self>>, query: &Query, word: &Word) -> Work<Self> {
        match found {
            Ok(None) | Err(Stop::Time | Stop::Memory) => Ok(Self::none(query, word)),
            Ok(Some(explanation)) => Ok(explanation),
            Err(stop) => Err(stop),
        }
    }

    fn refine(&mut self, query: &Query, word: &Word, meter: &Meter) -> Work<()> {
        if find_match(query, word, meter)?.is_some() {
            return Err(Stop::Inconsistent("a counterexample has a match after all".into()));
        }
        let round = first_unmatched_round(query, word, meter)?;
        if round > self.round {
            self.mismatch = Mismatch::Assumption;
            return Ok(());
        }
        self.round = round;
        let (first, end) = (round * query.k, (round + 1) * query.k);
        let word = word.slice(0..end);
        let inputs = (&word.inputs[..], query.k, Some(query.modes.input));
        let mut matcher = Matcher::new(query.right, None, inputs, meter)?;
        matcher.demand_outputs(&word.outputs[..first], Some(query.modes.output))?;
        let steps = matcher.inputs[first..].concat();
        let unreordered = matcher.aig.has_value(&steps, &word.inputs[first..].concat());
        let instead = matcher
            .solve(&[unreordered])?
            .map_or_else(|| matcher.solve(&[]), |run| Ok(Some(run)))?;
        self.instead = instead.and_then(|run| Some(word_of(query.right, &run, meter)?.0));

        let per_round = Query { modes: query.modes.per_round(), ..*query };
        self.mismatch = if query.modes.has_uniform_side()
            && equivalents(&per_round, &word, meter)?.solve(&[])?.is_some()
        {
            Mismatch::OneOrder
        } else if self.instead.is_none() {
            Mismatch::Inputs
        } else {
            unreachable_counts(&mut matcher, &query.right.outputs, &word.outputs[first..])?
        };
        Ok(())
    }
}

/// Few of the counts of `wanted` that the last round of `matcher` cannot have together.
fn unreachable_counts(
    matcher: &mut Matcher,
    alphabet: &Alphabet,
    wanted: &[Bits],
) -> Work<Mismatch> {
    let written = matcher.outputs[matcher.outputs.len() - wanted.len()..].to_vec();
    let mut demands: Vec<(Lit, (String, usize))> = Vec::new();
    for (name, field, value) in countable(alphabet, wanted) {
        let count =
            wanted.iter().filter(|letter| field.iter().map(|&bit| &letter[bit]).eq(&value)).count();
        let has_value = |letter: &Vec<Lit>| {
            matcher.aig.has_value(&field.iter().map(|&bit| letter[bit]).collect_vec(), &value)
        };
        let hits = written.iter().map(has_value).collect_vec();
        demands.push((matcher.aig.exactly(&hits, count), (name, count)));
    }
    let conditions = |demands: &[(Lit, _)]| demands.iter().map(|demand| demand.0).collect_vec();
    if matcher.sat.solve(&matcher.aig, &conditions(&demands))? {
        return Ok(Mismatch::Letters);
    }
    // On a wide bus, most demands are dropped at one stroke.
    if demands.len() > MOST_SINGLE_DEMANDS {
        demands.retain(|demand| matcher.sat.needed(demand.0));
    }
    // What must happen says more than what must not, so the zeros are dropped first.
    demands.sort_by_key(|(_, (_, count))| *count == 0);
    for index in (0..demands.len()).rev() {
        let dropped = demands.remove(index);
        if matcher.sat.solve(&matcher.aig, &conditions(&demands))? {
            demands.insert(index, dropped);
        }
    }
    Ok(Mismatch::Counts(demands.into_iter().map(|(_, count)| count).collect()))
}

/// What signal mode counts: a name for it, its bits, and their value.
fn countable(alphabet: &Alphabet, wanted: &[Bits]) -> Vec<(String, Vec<usize>, Bits)> {
    let mut items = Vec::new();
    for field in alphabet.fields(Mode::Signal) {
        if !alphabet.is_signals {
            let letter = |(name, code): (&str, usize)| {
                (name.to_owned(), field.clone(), to_bits(code, field.len()))
            };
            items.extend(alphabet.names().zip(0..).map(letter));
        } else if let Some(id) = alphabet.ids.iter().find(|id| id.bits == field) {
            // While its valid signal is low, the bus names nobody.
            let field = field.iter().copied().chain(id.valid).collect_vec();
            let valid = wanted.iter().filter(|letter| id.valid.is_none_or(|bit| letter[bit]));
            let values = valid.map(|letter| field.iter().map(|&bit| letter[bit]).collect_vec());
            let named = |value: Bits| {
                (
                    format!("{}={}", id.name, from_bits(&value[..id.bits.len()])),
                    field.clone(),
                    value,
                )
            };
            items.extend(values.unique().map(named));
        } else {
            items.push((alphabet.symbols[field[0]].name.clone(), field, vec![true]));
        }
    }
    items
}
