//! Finds the letters that a state's guards miss or share, on alphabets of any width.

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
        let is_letter = guards.pop().expect("`allowed` is the last root");
        let letter = |values: Bits| -> Bits {
            let value = |bit| cone.leaves.binary_search(bit).is_ok_and(|leaf| values[leaf]);
            circuit.input_bits.iter().map(value).collect()
        };
        if let Some(gap) = gap_by_truth_table(&aig, &leaves, &guards, is_letter, meter)? {
            return Ok(Self { layers: vec![0; guards.len()], overlap: None, gap: gap.map(letter) });
        }

        let mut sat = Sat::new(meter);
        sat.require(&aig, is_letter);
        sat.watch(&aig, &guards);
        let mut coverage = Self::default();
        // The n-th repeats of disjoint guards are disjoint too, so they share a layer.
        let mut repeats: FxHashMap<Lit, usize> = FxHashMap::default();
        let (mut first_layer, mut last_layer, mut repeat_layers) = (Lit::FALSE, 0, Vec::new());
        for (index, &guard) in guards.iter().enumerate() {
            let is_known = coverage.overlap.is_some() && repeats.contains_key(&guard);
            if !is_known && !sat.solve(&aig, &[guard, first_layer])? {
                first_layer = aig.or(first_layer, guard);
                repeats.insert(guard, 0);
                coverage.layers.push(0);
                continue;
            }
            coverage.overlap.get_or_insert_with(|| {
                let earlier = guards.iter().position(|&other| sat.value(other)).unwrap_or(index);
                ([earlier, index], letter(sat.values(&leaves)))
            });
            let mut layer = last_layer + 1;
            if let Some(count) = repeats.get_mut(&guard) {
                repeat_layers.resize(repeat_layers.len().max(*count + 1), layer);
                layer = repeat_layers[*count];
                *count += 1;
            }
            last_layer = last_layer.max(layer);
            coverage.layers.push(layer);
        }
        let missed: Vec<Lit> = guards.iter().map(|&guard| !guard).collect();
        coverage.gap = sat.solve(&aig, &missed)?.then(|| letter(sat.values(&leaves)));
        Ok(coverage)
    }
}

/// Guards that spell out their letters one by one are slow to tell apart with a solver, and their
/// truth table is no larger than they are. `None` if it is larger, or if two guards overlap.
fn gap_by_truth_table(
    aig: &Aig,
    leaves: &[Lit],
    guards: &[Lit],
    is_letter: Lit,
    meter: &Meter,
) -> Work<Option<Option<Bits>>> {
    const LANE_BITS: usize = 6;
    let block_bits = leaves.len().saturating_sub(LANE_BITS);
    if block_bits > aig.node_count().ilog2() as usize {
        return Ok(None);
    }
    let (mut nodes, mut gap) = (vec![0; aig.node_count()], None);
    for first in (0..1 << block_bits).map(|block: usize| block << LANE_BITS) {
        meter.spend(nodes.len() / 8)?;
        for (bit, leaf) in leaves.iter().enumerate() {
            nodes[leaf.node()] =
                (0..64).map(|lane| (((first + lane) >> bit & 1) as u64) << lane).sum();
        }
        aig.simulate(&mut nodes);
        let letters = is_letter.lanes(&nodes);
        let mut missed = letters;
        for guard in guards {
            if guard.lanes(&nodes) & letters & !missed != 0 {
                return Ok(None);
            }
            missed &= !guard.lanes(&nodes);
        }
        if missed != 0 && gap.is_none() {
            gap = Some(to_bits(first + missed.trailing_zeros() as usize, leaves.len()));
        }
    }
    Ok(Some(gap))
}
