//! Runs with loops in each round, which stand for one run at each length `base + j * period`.

use crate::budget::{Meter, Stop, Work};
use crate::evidence::{Word, word_of};
use crate::logic::Bits;
use crate::model::{Alphabet, Circuit, Mode, Query, Run, Simulator};
use std::collections::BTreeMap;

/// An input and a choice.
pub(super) type Move = (Bits, Bits);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Piece {
    pub moves: Vec<Move>,
    pub repeated: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Pumped {
    pub start: Bits,
    pub rounds: Vec<Vec<Piece>>,
    pub base: usize,
    pub period: usize,
}

/// A count of `base + j * slope`.
#[derive(Clone, Copy, Default)]
pub(super) struct Ray {
    pub base: usize,
    pub slope: usize,
}

/// The values that some bits of a letter take in a round, and how often. No other value occurs.
pub(super) struct Field {
    pub bits: Vec<usize>,
    pub values: BTreeMap<Bits, Ray>,
}

/// What a matching round must read, and what it must write.
pub(super) type Demand = [Vec<Field>; 2];

impl Pumped {
    pub fn run(&self, j: usize) -> Run {
        let copies = |piece: &'_ Piece| if piece.repeated { j } else { 1 };
        let pieces = self
            .rounds
            .iter()
            .flatten()
            .flat_map(|piece| std::iter::repeat_n(piece, copies(piece)));
        let (inputs, choices) = pieces.flat_map(|piece| piece.moves.iter().cloned()).unzip();
        Run { start: self.start.clone(), inputs, choices }
    }

    /// Cuts the steps of `self.run(1)` into the pieces of each round.
    pub fn cut<T>(&self, mut piece: impl FnMut(std::ops::Range<usize>, bool) -> T) -> Vec<Vec<T>> {
        let mut end = 0;
        let mut next = |own: &Piece| {
            end += own.moves.len();
            piece(end - own.moves.len()..end, own.repeated)
        };
        self.rounds.iter().map(|round| round.iter().map(&mut next).collect()).collect()
    }

    /// The demand of each round. Checks on the way all that makes this a family, so that a verdict
    /// does not rest on how it was found.
    pub fn demands(&self, query: &Query, meter: &Meter) -> Work<Vec<Demand>> {
        let run = self.run(1);
        let word = word_of(query.left, &run, meter).filter(|_| self.is_family(query.left, &run));
        let (word, _) =
            word.ok_or_else(|| Stop::Inconsistent("a family of runs is malformed".into()))?;
        let demand = |pieces: Vec<(Word, bool)>| {
            [
                fields(
                    &query.left.inputs,
                    query.modes.input,
                    pieces.iter().map(|(word, repeated)| (&word.inputs, *repeated)),
                ),
                fields(
                    &query.left.outputs,
                    query.modes.output,
                    pieces.iter().map(|(word, repeated)| (&word.outputs, *repeated)),
                ),
            ]
        };
        Ok(self
            .cut(|steps, repeated| (word.slice(steps), repeated))
            .into_iter()
            .map(demand)
            .collect())
    }

    fn is_family(&self, circuit: &Circuit, run: &Run) -> bool {
        let Some(steps) = Simulator::new(circuit).steps(run) else { return false };
        let state = |time: usize| time.checked_sub(1).map_or(&run.start, |last| &steps[last].next);
        let pieces = self
            .cut(|steps, repeated| (steps.len(), repeated, state(steps.start) == state(steps.end)));
        let is_sound = |round: &Vec<(usize, bool, bool)>| {
            let length = |repeated: bool| {
                round.iter().filter(|piece| piece.1 == repeated).map(|piece| piece.0).sum::<usize>()
            };
            length(false) == self.base
                && length(true) == self.period
                && round.iter().all(|&(_, repeated, loops)| loops || !repeated)
        };
        self.base > 0
            && self.period > 0
            && self.base.is_multiple_of(self.period)
            && pieces.iter().all(is_sound)
    }
}

fn fields<'a>(
    alphabet: &Alphabet,
    mode: Mode,
    pieces: impl Iterator<Item = (&'a Vec<Bits>, bool)> + Clone,
) -> Vec<Field> {
    let field = |bits: Vec<usize>| {
        let mut values: BTreeMap<Bits, Ray> = BTreeMap::new();
        for (letters, repeated) in pieces.clone() {
            for letter in letters {
                let ray = values.entry(bits.iter().map(|&bit| letter[bit]).collect()).or_default();
                *if repeated { &mut ray.slope } else { &mut ray.base } += 1;
            }
        }
        Field { bits, values }
    };
    alphabet.fields(mode).into_iter().map(field).collect()
}
