//! Experiments on a pair of states, 64 words at a time: does an order work, and which one might?
//!
//! A word is one round under test and then a few rounds that each repeat one letter. Those need no
//! reordering, and show effects that are delayed.

use super::clusters::Colouring;
use crate::budget::{Meter, Work};
use crate::evidence::{Order, reordered};
use crate::logic::{Bits, mix};
use crate::model::{Mode, Query, Simulator, broadcast};
use crate::tuning::strategy::{MOST_CONFLICTS, MOST_PASSES, PASSES_BEFORE_A_TIE_BREAK};
use fastrand::Rng;
use itertools::Itertools;

pub(super) const LANES: usize = 64;

/// One letter in each lane.
type Lanes = Vec<u64>;

/// How a machine reacts to 64 words.
struct Response {
    /// For each round: a fingerprint of each lane's outputs that ignores their order, and the lanes
    /// whose steps were all allowed.
    rounds: Vec<([u64; LANES], u64)>,
    /// The outputs of the first round.
    outputs: Vec<Lanes>,
}

pub(super) struct Prober<'a> {
    query: &'a Query<'a>,
    simulators: [Simulator<'a>; 2],
    /// Letters that the left machine was seen to allow.
    pool: Vec<Bits>,
    test_round: Vec<Lanes>,
    /// The letter of each later round.
    tail: Vec<Lanes>,
    rng: Rng,
    meter: &'a Meter,
}

impl<'a> Prober<'a> {
    /// `pool` is not empty. Each of the `known` rounds is tested as it is.
    pub fn new(
        query: &'a Query<'a>,
        pool: Vec<Bits>,
        known: &[Vec<Bits>],
        lookahead: usize,
        meter: &'a Meter,
    ) -> Self {
        let mut rng = Rng::with_seed(lookahead as u64);
        meter.charge((query.k + lookahead) * pool[0].len() * 8);
        let mut draw = |given: Vec<&Bits>| {
            // Some lanes keep to the first letters of the pool, which are the plainest.
            let drawn = (given.len()..LANES).map(|lane| {
                &pool[rng.usize(..pool.len().min(if lane % 4 == 0 { 2 } else { usize::MAX }))]
            });
            transpose(&given.iter().copied().chain(drawn).collect_vec())
        };
        let test_round = (0..query.k)
            .map(|t| draw(known.iter().rev().take(LANES / 2).map(|round| &round[t]).collect()))
            .collect();
        let tail = (0..lookahead).map(|_| draw(Vec::new())).collect();
        let simulators = [Simulator::new(query.left), Simulator::new(query.right)];
        Self { query, simulators, pool, test_round, tail, rng, meter }
    }

    /// For each of `orders` that passes the test at `states`: its number, and colours that say
    /// which of the left's outputs the right writes when.
    pub fn test(
        &mut self,
        states: &[Bits; 2],
        orders: impl Iterator<Item = (usize, Order)>,
    ) -> Work<Vec<(usize, Colouring)>> {
        let (round, tail) = (self.test_round.clone(), self.tail.clone());
        let wanted = self.respond(0, &states[0], &round, &tail)?;
        let mut passed = Vec::new();
        for (index, order) in orders {
            let written = self.respond(1, &states[1], &reordered(&round, &order), &tail)?;
            let agrees =
                wanted.rounds.iter().zip(&written.rounds).all(|((a, alive), (b, allowed))| {
                    alive & !allowed == 0
                        && (0..LANES).all(|lane| alive >> lane & 1 == 0 || a[lane] == b[lane])
                });
            if agrees {
                let colour = |letter: &Lanes| {
                    letter.iter().fold(0, |hash, lanes| mix(hash, lanes & wanted.rounds[0].1))
                };
                passed.push((
                    index,
                    Colouring(
                        [&wanted, &written]
                            .map(|response| response.outputs.iter().map(colour).collect()),
                    ),
                ));
            }
        }
        Ok(passed)
    }

    pub fn passes(&mut self, states: &[Bits; 2], order: Order) -> Work<bool> {
        Ok(!self.test(states, std::iter::once((0, order)))?.is_empty())
    }

    /// Colours each position by what a change there does, until an order that keeps the colours
    /// passes the test. Says whether one did.
    pub fn colour(&mut self, states: &[Bits; 2]) -> Work<(Colouring, bool)> {
        let mut colouring = Colouring::plain(self.query.k);
        let (mut conflicts, mut fruitless) = (0, 0);
        for pass in 0..MOST_PASSES {
            let before = colouring.count();
            if fruitless >= PASSES_BEFORE_A_TIE_BREAK {
                colouring.break_a_tie();
            }
            let letters = [self.rng.u64(..), self.rng.u64(..), self.rng.u64(..)];
            let effects = [
                self.effects(0, states, &colouring, pass, letters)?,
                self.effects(1, states, &colouring, pass, letters)?,
            ];
            match colouring.joined(&Colouring(effects)) {
                Some(finer) => colouring = finer,
                None if conflicts == MOST_CONFLICTS => break,
                None => conflicts += 1,
            }
            if colouring.count() == before {
                fruitless += 1;
            } else if self.passes(states, colouring.order())? {
                return Ok((colouring, true));
            } else if fruitless < PASSES_BEFORE_A_TIE_BREAK {
                fruitless = 0;
            }
            if colouring.count() == self.query.k {
                break;
            }
        }
        Ok((colouring, false))
    }

    /// For each position, a fingerprint of what happens if it alone differs from a background. The
    /// first two passes use the plainest letters; later backgrounds depend on a position's colour.
    fn effects(
        &mut self,
        side: usize,
        states: &[Bits; 2],
        colouring: &Colouring,
        pass: usize,
        seeds: [u64; 3],
    ) -> Work<Vec<u64>> {
        let letter =
            |number: u64| broadcast(&self.pool[(number % self.pool.len() as u64) as usize]);
        let plain = pass < 2;
        let odd = letter(if plain { 1 - pass as u64 } else { seeds[0] });
        let background =
            |&colour: &u64| letter(if plain { pass as u64 } else { mix(colour, seeds[1]) });
        let background = colouring.0[side].iter().map(background).collect_vec();
        let tail = (0..self.tail.len())
            .map(|round| letter(if plain { pass as u64 } else { mix(round as u64, seeds[2]) }))
            .collect_vec();
        let mut effects = Vec::new();
        for positions in &(0..self.query.k).chunks(LANES) {
            let mut round = background.clone();
            let positions = positions.collect_vec();
            for (lane, &t) in positions.iter().enumerate() {
                for (lanes, odd) in round[t].iter_mut().zip(&odd) {
                    *lanes ^= (*lanes ^ odd) & 1 << lane;
                }
            }
            let response = self.respond(side, &states[side], &round, &tail)?;
            effects.extend((0..positions.len()).map(|lane| {
                let alive = response.rounds.iter().filter(|(_, alive)| alive >> lane & 1 == 1);
                alive.fold(0, |hash, (fingerprints, _)| mix(hash, fingerprints[lane]))
            }));
        }
        Ok(effects)
    }

    fn respond(
        &mut self,
        side: usize,
        state: &[bool],
        first: &[Lanes],
        tail: &[Lanes],
    ) -> Work<Response> {
        let simulator = &mut self.simulators[side];
        let by_signal =
            self.query.modes.output == Mode::Signal && self.query.left.outputs.is_signals;
        let (mut state, mut alive) = (broadcast(state), u64::MAX);
        let mut response = Response { rounds: Vec::new(), outputs: Vec::new() };
        for round in 0..=tail.len() {
            let mut fingerprints = [0_u64; LANES];
            for own in first {
                let step = simulator.step_lanes(
                    &state,
                    if round == 0 { own } else { &tail[round - 1] },
                    &[],
                );
                self.meter.spend(simulator.ticks_per_step() + step.output.len())?;
                for (sum, weight) in fingerprints.iter_mut().zip(weigh(&step.output)) {
                    *sum = sum.wrapping_add(if by_signal { weight } else { mix(weight, 1) });
                }
                alive &= step.allowed;
                state = step.next;
                response.outputs.extend((round == 0).then_some(step.output));
            }
            response.rounds.push((fingerprints, alive));
        }
        Ok(response)
    }
}

/// For each lane, the sum of arbitrary weights of the bits that are high.
fn weigh(letter: &[u64]) -> [u64; LANES] {
    let mut sums = [0_u64; LANES];
    for (bit, mut lanes) in letter.iter().copied().enumerate().filter(|&(_, lanes)| lanes != 0) {
        let weight = mix(bit as u64, 2);
        while lanes != 0 {
            let sum = &mut sums[lanes.trailing_zeros() as usize];
            *sum = sum.wrapping_add(weight);
            lanes &= lanes - 1;
        }
    }
    sums
}

pub(super) fn transpose(letters: &[&Bits]) -> Lanes {
    let mut lanes = vec![0; letters[0].len()];
    for (lane, letter) in letters.iter().enumerate() {
        for (lanes, &bit) in lanes.iter_mut().zip(*letter) {
            *lanes |= u64::from(bit) << lane;
        }
    }
    lanes
}
