//! Finds the letters that a state's guards miss or share, without listing letters.

use super::cone::Cone;
use crate::budget::{Budget, Meter, Work};
use crate::logic::{Aig, Bits, Lit, Sat, to_bits};
use crate::model::{Alphabet, Circuit};
use rustc_hash::FxHashMap;

/// The solver's allowance for the guards of one state: some tens of seconds.
const MAX_TICKS: u64 = 2_000_000_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Coverage {
    /// For each guard a layer, such that guards of one layer share no letter.
    pub layers: Vec<usize>,
    /// Two guards, and a letter that meets both.
    pub overlap: Option<([usize; 2], Bits)>,
    /// A letter that meets none.
    pub gap: Option<Bits>,
}

/// Reading has no budget of its own, but its limits bound it.
pub(crate) fn unmetered() -> Meter {
    let budget = Budget { max_memory_mib: usize::MAX, threads: Some(1), ..Budget::default() };
    Meter::new(&budget, None)
}

impl Coverage {
    /// `circuit.allowed` must say which input bits code a letter. `None` if it is too hard.
    pub fn of(circuit: &Circuit, guards: &[Lit], meter: &Meter) -> Option<Self> {
        meter.attempt(MAX_TICKS, |meter| Self::solve(circuit, guards, meter)).ok().flatten()
    }

    /// For guards that each are one named letter.
    pub fn of_letters(alphabet: &Alphabet, letters: impl Iterator<Item = usize>) -> Self {
        let mut coverage = Self::default();
        let mut uses: FxHashMap<usize, (usize, usize)> = FxHashMap::default();
        for (index, letter) in letters.enumerate() {
            let (first, count) = uses.entry(letter).or_insert((index, 0));
            if *count > 0 && coverage.overlap.is_none() {
                coverage.overlap = Some(([*first, index], to_bits(letter, alphabet.width())));
            }
            coverage.layers.push(*count);
            *count += 1;
        }
        let missed = (0..alphabet.symbols.len()).find(|letter| !uses.contains_key(letter));
        coverage.gap = missed.map(|letter| to_bits(letter, alphabet.width()));
        coverage
    }

    fn solve(circuit: &Circuit, guards: &[Lit], meter: &Meter) -> Work<Self> {
        // A graph and a solver for this state alone keep a table of many states linear.
        let cone = Cone::new(&circuit.aig, &[guards, &[circuit.allowed]].concat());
        let mut aig = Aig::default();
        let leaves = aig.leaves(cone.leaves.len());
        let mut guards = cone.rebuild(&mut aig, &leaves);
        let mut sat = Sat::new(meter);
        sat.require(&aig, guards.pop().expect("`allowed` is the last root"));
        sat.watch(&aig, &guards);
        let letter = |sat: &Sat| -> Bits {
            let value = |bit| cone.leaves.binary_search(bit).is_ok_and(|i| sat.value(leaves[i]));
            circuit.input_bits.iter().map(value).collect()
        };

        let mut coverage = Self::default();
        let (mut first_layer, mut last_layer) = (Lit::FALSE, 0);
        for (index, &guard) in guards.iter().enumerate() {
            if sat.solve(&aig, &[guard, first_layer])? {
                let earlier = guards.iter().position(|&other| sat.value(other)).unwrap_or(index);
                coverage.overlap.get_or_insert_with(|| ([earlier, index], letter(&sat)));
                last_layer += 1;
                coverage.layers.push(last_layer);
            } else {
                first_layer = aig.or(first_layer, guard);
                coverage.layers.push(0);
            }
        }
        let missed: Vec<Lit> = guards.iter().map(|&guard| !guard).collect();
        coverage.gap = sat.solve(&aig, &missed)?.then(|| letter(&sat));
        Ok(coverage)
    }
}
