//! Permutations of processes, and their action on circuits.

use super::{Alphabet, Circuit, Port, Simulator};
use crate::error::Error;
use crate::logic::{Aig, Bits, Lit};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

/// A permutation of process numbers. Reads and prints as cycles: `(0 1 2)(3 4)` sends 0 to 1, 1 to
/// 2 and 2 to 0, and swaps 3 and 4. The default is the identity, `()`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Permutation {
    /// Only the processes that move.
    images: BTreeMap<usize, usize>,
}

impl Permutation {
    /// The permutation with these cycles.
    ///
    /// # Errors
    /// If a process occurs twice.
    pub fn from_cycles<C: AsRef<[usize]>>(
        cycles: impl IntoIterator<Item = C>,
    ) -> Result<Self, Error> {
        let mut images = BTreeMap::new();
        for cycle in cycles {
            for (&from, &to) in cycle.as_ref().iter().circular_tuple_windows() {
                if images.insert(from, to).is_some() {
                    return Err(Error::usage(format!("process {from} occurs twice in the cycles")));
                }
            }
        }
        Ok(Self::from_pairs(images))
    }

    /// `pairs` of a process and its image must make a bijection.
    pub(crate) fn from_pairs(pairs: impl IntoIterator<Item = (usize, usize)>) -> Self {
        Self { images: pairs.into_iter().filter(|(from, to)| from != to).collect() }
    }

    /// `processes` must be distinct.
    pub(crate) fn cycle(processes: &[usize]) -> Self {
        Self::from_pairs(processes.iter().copied().circular_tuple_windows())
    }

    /// Where `process` is sent.
    pub fn image(&self, process: usize) -> usize {
        self.images.get(&process).copied().unwrap_or(process)
    }

    /// The cycles of the processes that move, each from its least member.
    pub fn cycles(&self) -> Vec<Vec<usize>> {
        let mut seen = BTreeSet::new();
        let mut cycle_from = |first: usize| -> Vec<usize> {
            std::iter::successors(Some(first), |&process| Some(self.image(process)))
                .take_while(|&process| seen.insert(process))
                .collect()
        };
        self.moved().map(&mut cycle_from).filter(|cycle| !cycle.is_empty()).collect()
    }

    pub(crate) fn moved(&self) -> impl Iterator<Item = usize> {
        self.images.keys().copied()
    }

    pub(crate) fn inverse(&self) -> Self {
        Self::from_pairs(self.images.iter().map(|(&from, &to)| (to, from)))
    }

    /// This permutation, and after it `other`.
    pub(crate) fn then(&self, other: &Self) -> Self {
        Self::from_pairs(
            self.moved().chain(other.moved()).map(|from| (from, other.image(self.image(from)))),
        )
    }

    pub(crate) fn act_on_word(&self, alphabet: &Alphabet, word: &[Bits]) -> Vec<Bits> {
        let mut acting = Circuit::new(alphabet.clone(), alphabet.clone());
        acting.output_bits = self.act(alphabet, &mut acting.aig, &acting.input_bits);
        let mut simulator = Simulator::new(&acting);
        word.iter().map(|letter| simulator.step(&[], letter, &[]).output).collect()
    }

    /// The circuit with the trace (π(x), π(y)) for each trace (x, y) of `circuit`, and the same
    /// latches and choices. Only processes that [`processes`](super::processes) gives may move.
    pub(crate) fn apply(&self, circuit: &Circuit) -> Circuit {
        let mut image = Circuit::new(circuit.inputs.clone(), circuit.outputs.clone());
        let input = self.inverse().act(&circuit.inputs, &mut image.aig, &image.input_bits);
        let output = image.include(circuit, &input);
        image.output_bits = self.act(&circuit.outputs, &mut image.aig, &output);
        image
    }

    /// The bits of π(`letter`).
    pub(crate) fn act(&self, alphabet: &Alphabet, aig: &mut Aig, letter: &[Lit]) -> Vec<Lit> {
        let targets = self.symbol_images(alphabet);
        if !alphabet.is_signals {
            return aig.look_up(letter, &targets, letter.len());
        }
        let mut image = letter.to_vec();
        for (&bit, target) in letter.iter().zip(targets) {
            image[target] = bit;
        }
        for id in &alphabet.ids {
            let number: Vec<Lit> = id.bits.iter().map(|&bit| letter[bit]).collect();
            let valid = id.valid.map_or(Lit::TRUE, |bit| letter[bit]);
            for (&from, &to) in &self.images {
                let named = aig.is_number(&number, from);
                let moves = aig.and(valid, named);
                for (&bit, high) in id.bits.iter().zip(crate::logic::to_bits(to, number.len())) {
                    image[bit] = aig.mux(moves, Lit::constant(high), image[bit]);
                }
            }
        }
        image
    }

    fn symbol_images(&self, alphabet: &Alphabet) -> Vec<usize> {
        let ports = alphabet.symbols.iter().map(|symbol| symbol.port.as_ref()).zip(0..);
        let positions: FxHashMap<&Port, usize> =
            ports.clone().filter_map(|(port, position)| Some((port?, position))).collect();
        let target = |port: &Port| {
            positions[&Port { family: port.family.clone(), process: self.image(port.process) }]
        };
        ports.map(|(port, position)| port.map_or(position, target)).collect()
    }
}

impl fmt::Display for Permutation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({})", self.cycles().iter().map(|cycle| cycle.iter().join(" ")).join(")("))
    }
}
