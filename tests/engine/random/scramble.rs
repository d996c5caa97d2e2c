//! Machines given round by round, so that each round can be reordered at will.

use super::{one_in, pick};
use crate::oracle::{Alphabet, Code, Table, Word};
use crate::seeds::Rng;
use itertools::Itertools;
use roundsym::{Mode, Modes};

#[derive(Clone)]
pub struct RoundGraph<'a> {
    alphabets: (&'a Alphabet, &'a Alphabet),
    states: usize,
    /// From a state, a round, to a state. The start state is 0.
    pub rounds: Vec<(usize, Word, usize)>,
}

impl<'a> RoundGraph<'a> {
    /// Some rounds are equivalent to others that lead elsewhere, so matching needs lookahead.
    pub fn random(rng: &mut Rng, alphabets: (&'a Alphabet, &'a Alphabet), k: usize) -> Self {
        let (states, inputs, outputs) =
            (rng.usize(2..=3), alphabets.0.codes(), alphabets.1.codes());
        let mut rounds = Vec::new();
        for from in 0..states {
            for _ in 0..rng.usize(1..=2) {
                let mut word: Word =
                    (0..k).map(|_| (pick(rng, &inputs), pick(rng, &outputs))).collect();
                rounds.push((from, word.clone(), (from + rng.usize(1..=2)) % states));
                if one_in(rng, 3) {
                    rng.shuffle(&mut word);
                    rounds.push((from, word, rng.usize(..states)));
                }
            }
        }
        Self { alphabets, states, rounds }
    }

    /// A graph that is equivalent to this one in `modes`.
    pub fn scrambled(&self, rng: &mut Rng, modes: Modes) -> Self {
        let seeds = [rng.u64(..), rng.u64(..)];
        let mut copy = self.clone();
        for (_, word, _) in &mut copy.rounds {
            let (inputs, outputs): (Vec<Code>, Vec<Code>) = word.iter().copied().unzip();
            let inputs = scrambled(rng, seeds[0], self.alphabets.0, modes.input, &inputs);
            let outputs = scrambled(rng, seeds[1], self.alphabets.1, modes.output, &outputs);
            *word = inputs.into_iter().zip(outputs).collect();
        }
        copy
    }

    pub fn misdirect(&mut self, rng: &mut Rng) {
        if let Some((.., to)) = rng.choice(&mut self.rounds) {
            *to = (*to + 1) % self.states;
        }
    }

    pub fn table(&self) -> Table {
        let step = |(state, done): &(usize, Word), input: Code| {
            let begun = self
                .rounds
                .iter()
                .filter(|(from, word, _)| from == state && word.starts_with(done));
            let going_on = begun.filter(|(_, word, _)| word[done.len()].0 == input);
            let edge = |(_, word, to): &(usize, Word, usize)| {
                let ends = done.len() + 1 == word.len();
                let next =
                    if ends { (*to, Word::new()) } else { (*state, word[..=done.len()].to_vec()) };
                (word[done.len()].1, next)
            };
            going_on.map(edge).collect()
        };
        Table::explore(self.alphabets, [(0, Word::new())], step).0
    }
}

/// `seed` gives the one order of uniform mode.
fn scrambled(
    rng: &mut Rng,
    seed: u64,
    alphabet: &Alphabet,
    mode: Mode,
    round: &[Code],
) -> Vec<Code> {
    let valid = alphabet.id.as_ref().and_then(|id| id.valid);
    let moves_alone =
        |&bit: &usize| mode == Mode::Signal && alphabet.is_signals && Some(bit) != valid;
    let mut masks = (0..alphabet.plain()).filter(moves_alone).map(|bit| 1 << bit).collect_vec();
    masks.push(!masks.iter().sum::<Code>());
    let mut result = vec![0; round.len()];
    for mask in masks {
        let mut moved = round.to_vec();
        Rng::with_seed(if mode == Mode::Uniform { seed } else { rng.u64(..) }).shuffle(&mut moved);
        result.iter_mut().zip(moved).for_each(|(letter, part)| *letter |= part & mask);
    }
    result
}
