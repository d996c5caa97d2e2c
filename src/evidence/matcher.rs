//! Decides by SAT whether a circuit has a trace that is equivalent to one given word.
//!
//! All three modes say the same of different things: some k values occur in any order. The values
//! are a round's letters (letter), one field of them (signal), or the letters at one position of
//! all rounds, taken together (uniform).

use super::{Word, word_of};
use crate::budget::{Meter, Work};
use crate::logic::{Aig, Bits, Lit, Sat};
use crate::model::{Alphabet, Circuit, Mode, Query, Run};
use itertools::Itertools;

/// Which words stand for a given one: those equivalent in a mode, or with `None` only itself.
pub(super) type Likeness = Option<Mode>;

/// A run of the circuit on some word like the given inputs. Further demands can be added.
pub(super) struct Matcher<'a, 'm> {
    pub aig: Aig,
    pub sat: Sat<'m>,
    pub inputs: Vec<Vec<Lit>>,
    pub outputs: Vec<Vec<Lit>>,
    pub end: Vec<Lit>,
    start: Vec<Lit>,
    choices: Vec<Vec<Lit>>,
    circuit: &'a Circuit,
    k: usize,
    meter: &'m Meter,
}

/// For each of the positions that may be exchanged, the (step, bit) places that move together.
type Slots = Vec<Vec<(usize, usize)>>;

impl<'a, 'm> Matcher<'a, 'm> {
    /// The run begins in `from`, or else in any start state.
    pub fn new(
        circuit: &'a Circuit,
        from: Option<&[bool]>,
        inputs: (&[Bits], usize, Likeness),
        meter: &'m Meter,
    ) -> Work<Self> {
        let (mut aig, mut sat) = (Aig::default(), Sat::new(meter));
        let (start, starts) =
            from.map_or_else(|| circuit.any_start(&mut aig), |s| (constants(s), Lit::TRUE));
        sat.require(&aig, starts);
        Self::within((aig, sat), circuit, start, inputs, meter)
    }

    fn within(
        (mut aig, mut sat): (Aig, Sat<'m>),
        circuit: &'a Circuit,
        start: Vec<Lit>,
        (word, k, likeness): (&[Bits], usize, Likeness),
        meter: &'m Meter,
    ) -> Work<Self> {
        let mut inputs: Vec<Vec<Lit>> = word.iter().map(|letter| constants(letter)).collect();
        for slots in exchangeable(&circuit.inputs, word.len(), k, likeness) {
            let before = aig.node_count();
            let condition = rearrange(&mut aig, &slots, word, &mut inputs, meter)?;
            meter.spend(4 * (aig.node_count() - before))?;
            sat.require(&aig, condition);
        }
        let choices: Vec<Vec<Lit>> =
            word.iter().map(|_| aig.leaves(circuit.choices.len())).collect();
        let run = circuit.unroll(&mut aig, &start, (&inputs, &choices), meter)?;
        sat.require(&aig, run.allowed);
        Ok(Self {
            aig,
            sat,
            inputs,
            outputs: run.outputs,
            end: run.end,
            start,
            choices,
            circuit,
            k,
            meter,
        })
    }

    /// Demands that the outputs begin with a word like `word`.
    pub fn demand_outputs(&mut self, word: &[Bits], likeness: Likeness) -> Work<()> {
        for slots in exchangeable(&self.circuit.outputs, word.len(), self.k, likeness) {
            let written: Vec<Vec<Lit>> =
                slots.iter().map(|slot| gather(&self.outputs, slot)).collect();
            for (value, count) in tally(&slots, word) {
                self.meter.spend(slots.len() * (value.len() + 8))?;
                let hits =
                    written.iter().map(|bits| self.aig.has_value(bits, &value)).collect_vec();
                let condition = self.aig.exactly(&hits, count);
                self.sat.require(&self.aig, condition);
            }
        }
        Ok(())
    }

    pub fn demand_acceptance(&mut self) {
        let accepted = self.circuit.accepts_in(&mut self.aig, &self.end);
        self.sat.require(&self.aig, accepted);
    }

    pub fn solve(&mut self, assumptions: &[Lit]) -> Work<Option<Run>> {
        if !self.sat.solve(&self.aig, assumptions)? {
            return Ok(None);
        }
        let nodes = self.sat.evaluate(&self.aig);
        let read = |lits: &Vec<Lit>| lits.iter().map(|lit| lit.lanes(&nodes) & 1 == 1).collect();
        Ok(Some(Run {
            start: read(&self.start),
            inputs: self.inputs.iter().map(read).collect(),
            choices: self.choices.iter().map(read).collect(),
        }))
    }
}

fn constants(bits: &[bool]) -> Vec<Lit> {
    bits.iter().map(|&bit| Lit::constant(bit)).collect()
}

fn exchangeable(alphabet: &Alphabet, steps: usize, k: usize, likeness: Likeness) -> Vec<Slots> {
    let places = |steps: &mut dyn Iterator<Item = usize>, field: &[usize]| {
        steps.cartesian_product(field.iter().copied()).collect_vec()
    };
    let all_bits = (0..alphabet.width()).collect_vec();
    match likeness {
        None => (0..steps).map(|step| vec![places(&mut (step..=step), &all_bits)]).collect(),
        Some(Mode::Uniform) => {
            vec![(0..k).map(|t| places(&mut (t..steps).step_by(k), &all_bits)).collect()]
        }
        Some(mode) => (0..steps)
            .step_by(k)
            .cartesian_product(&alphabet.fields(mode))
            .map(|(first, field)| (first..first + k).map(|t| places(&mut (t..=t), field)).collect())
            .collect(),
    }
}

fn gather<T: Copy>(word: &[Vec<T>], slot: &[(usize, usize)]) -> Vec<T> {
    slot.iter().map(|&(step, bit)| word[step][bit]).collect()
}

/// The values that `word` has in `slots` and how often, the most frequent first.
fn tally(slots: &Slots, word: &[Bits]) -> Vec<(Bits, usize)> {
    let values = slots.iter().map(|slot| gather(word, slot)).sorted();
    let counted = values.dedup_with_count().map(|(count, value)| (value, count));
    counted.sorted_by_key(|&(_, count)| std::cmp::Reverse(count)).collect()
}

/// Puts into `inputs` the values that `word` has in `slots`, in any order, provided that the
/// returned condition holds. A slot has the most frequent value unless another is selected for it.
fn rearrange(
    aig: &mut Aig,
    slots: &Slots,
    word: &[Bits],
    inputs: &mut [Vec<Lit>],
    meter: &Meter,
) -> Work<Lit> {
    let mut others = tally(slots, word);
    let (usual, _) = others.remove(0);
    let selected: Vec<Vec<Lit>> = slots.iter().map(|_| aig.leaves(others.len())).collect();
    let mut conditions = Vec::new();
    for (slot, selectors) in slots.iter().zip(&selected) {
        meter.spend(slot.len() * (1 + others.len()))?;
        conditions.push(!aig.at_least(selectors, 2)[2]);
        for (index, &(step, bit)) in slot.iter().enumerate() {
            let differing =
                others.iter().zip(selectors).filter(|((value, _), _)| value[index] != usual[index]);
            inputs[step][bit] =
                aig.any(differing.map(|(_, &selector)| selector)).negated_if(usual[index]);
        }
    }
    for (index, &(_, count)) in others.iter().enumerate() {
        meter.spend(slots.len() * count)?;
        conditions.push(
            aig.exactly(&selected.iter().map(|selectors| selectors[index]).collect_vec(), count),
        );
    }
    Ok(aig.all(conditions))
}

/// A matcher for runs of the right circuit that are equivalent to `word`, accepted or not.
pub(super) fn equivalents<'a, 'm>(
    query: &Query<'a>,
    word: &Word,
    meter: &'m Meter,
) -> Work<Matcher<'a, 'm>> {
    let inputs = (&word.inputs[..], query.k, Some(query.modes.input));
    let mut matcher = Matcher::new(query.right, None, inputs, meter)?;
    matcher.demand_outputs(&word.outputs, Some(query.modes.output))?;
    Ok(matcher)
}

/// An accepted run of the right circuit whose trace is equivalent to `word`.
pub(crate) fn find_match(query: &Query, word: &Word, meter: &Meter) -> Work<Option<Run>> {
    let mut matcher = equivalents(query, word, meter)?;
    matcher.demand_acceptance();
    matcher.solve(&[])
}

/// Whether `run`, which begins in a start state of the left circuit, is a counterexample.
pub(crate) fn is_refutation(query: &Query, run: &Run, meter: &Meter) -> Work<bool> {
    match word_of(query.left, run, meter) {
        Some((word, true)) if word.len() > 0 => Ok(find_match(query, &word, meter)?.is_none()),
        _ => Ok(false),
    }
}

/// Adds to a SAT problem that the right circuit has an accepted run equivalent to `word`, from a
/// start state whose first latches are `pinned`.
pub(crate) fn require_match<'m>(
    (mut aig, mut sat): (Aig, Sat<'m>),
    query: &Query,
    pinned: &[Lit],
    word: &Word,
    meter: &'m Meter,
) -> Work<(Aig, Sat<'m>)> {
    let (mut start, _) = query.right.any_start(&mut aig);
    start[..pinned.len()].copy_from_slice(pinned);
    let seeds = aig.leaves(query.right.seeds.len());
    let starts = query.right.starts_in(&mut aig, &start, &seeds);
    sat.require(&aig, starts);
    let inputs = (&word.inputs[..], query.k, Some(query.modes.input));
    let mut matcher = Matcher::within((aig, sat), query.right, start, inputs, meter)?;
    matcher.demand_outputs(&word.outputs, Some(query.modes.output))?;
    matcher.demand_acceptance();
    Ok((matcher.aig, matcher.sat))
}
