//! What to count in a round, so that equal counts mean equivalent rounds.

use super::Sampler;
use crate::budget::{Meter, Stop, Work};
use crate::logic::{Aig, Bits, Lit, to_bits};
use crate::model::{Alphabet, Mode, Query, Simulator, broadcast};
use crate::symbolic::{input_classes, output_letters};
use crate::tuning::counters::{NARROW, WIDEST_ID};
use itertools::Itertools;

/// Conditions on one letter. Two rounds compare equal if each holds equally often in both.
pub(crate) struct Tally {
    aig: Aig,
    letter: Vec<Lit>,
    /// Each condition, and the process that it is about.
    counted: Vec<(Lit, Option<usize>)>,
    /// Letters outside this are not told apart, and the left circuit has none of them.
    covered: Lit,
    /// If not, equivalent rounds still have equal counts, but so do some others.
    pub exact: bool,
}

impl Tally {
    /// For the inputs of `query`, taking a uniform side as a letter side.
    pub fn of_inputs(query: &Query, meter: &Meter) -> Work<Tally> {
        let alphabet = &query.left.inputs;
        if needs_no_classes(alphabet, query.modes.input) {
            return Self::by_fields(alphabet, query.modes.input);
        }
        if shows_more_classes(query, most_classes(alphabet), meter)? {
            return Self::looser(alphabet);
        }
        // The right circuit treats the letters of a class alike, so any of them stands for any other.
        let mut tally = Self::empty(alphabet);
        let target = (&mut tally.aig, &tally.letter[..]);
        match input_classes([query.left, query.right], most_classes(alphabet), target, meter)? {
            Some(classes) => Ok(tally.with_classes(alphabet, classes)),
            None => Self::looser(alphabet),
        }
    }

    /// For the outputs of `query`, taking a uniform side as a letter side.
    pub fn of_outputs(query: &Query, meter: &Meter) -> Work<Tally> {
        let alphabet = &query.left.outputs;
        if needs_no_classes(alphabet, query.modes.output) {
            return Self::by_fields(alphabet, query.modes.output);
        }
        let Some(letters) = output_letters(query.left, most_classes(alphabet), meter)? else {
            return Self::looser(alphabet);
        };
        let mut tally = Self::empty(alphabet);
        let class = |letter: Bits| (tally.aig.has_value(&tally.letter, &letter), letter);
        let classes =
            letters.into_iter().sorted_by_key(|letter| letter.contains(&true)).map(class).collect();
        Ok(tally.with_classes(alphabet, classes))
    }

    /// Whether counters are sure to decide `query`, given room.
    pub fn is_sure_to_be_exact(query: &Query) -> bool {
        let sides =
            [(&query.left.inputs, query.modes.input), (&query.left.outputs, query.modes.output)];
        let few = |alphabet: &Alphabet| !alphabet.is_signals || alphabet.width() <= 4;
        sides
            .iter()
            .all(|&(alphabet, mode)| mode == Mode::Signal || mode == Mode::Letter && few(alphabet))
    }

    /// Counts every value of every field but the value 0, which makes up the rest of the round.
    pub fn by_fields(alphabet: &Alphabet, mode: Mode) -> Work<Tally> {
        let mut tally = Self::empty(alphabet);
        for field in alphabet.fields(mode) {
            if alphabet.is_signals && field.len() > WIDEST_ID {
                return Err(Stop::GaveUp(format!(
                    "a bus of {} bits has too many values to count",
                    field.len()
                )));
            }
            let bits = field.iter().map(|&bit| tally.letter[bit]).collect_vec();
            let values =
                if alphabet.is_signals { 1 << field.len() } else { alphabet.symbols.len() };
            for value in 1..values {
                let mut letter = vec![false; alphabet.width()];
                for (&bit, high) in field.iter().zip(to_bits(value, field.len())) {
                    letter[bit] = high;
                }
                tally.counted.push((tally.aig.is_number(&bits, value), owner(alphabet, &letter)));
            }
        }
        Ok(tally)
    }

    fn empty(alphabet: &Alphabet) -> Tally {
        let mut aig = Aig::default();
        let letter = aig.leaves(alphabet.width());
        Tally { aig, letter, counted: Vec::new(), covered: Lit::TRUE, exact: true }
    }

    fn looser(alphabet: &Alphabet) -> Work<Tally> {
        Ok(Tally { exact: false, ..Self::by_fields(alphabet, Mode::Signal)? })
    }

    /// The first class is not counted, as it makes up the rest of the round.
    fn with_classes(mut self, alphabet: &Alphabet, classes: Vec<(Lit, Bits)>) -> Tally {
        self.covered = self.aig.any(classes.iter().map(|&(class, _)| class));
        self.counted = classes
            .iter()
            .skip(1)
            .map(|(class, member)| (*class, owner(alphabet, member)))
            .collect();
        self
    }

    /// The process that each count is about.
    pub fn processes(&self) -> impl Iterator<Item = Option<usize>> {
        self.counted.iter().map(|&(_, process)| process)
    }

    /// Builds in `aig` which counts `letter` adds to, and whether it is covered.
    pub fn hits(&self, aig: &mut Aig, letter: &[Lit]) -> (Vec<Lit>, Lit) {
        let roots = self.counted.iter().map(|&(condition, _)| condition).chain([self.covered]);
        let bindings = self.letter.iter().copied().zip(letter.iter().copied());
        let mut hits = aig.embed(&self.aig, bindings, &roots.collect_vec());
        let covered = hits.pop().expect("`covered` is the last root");
        (hits, covered)
    }

    /// Builds in `aig` the counts of `round`, in binary, and whether all its letters are covered.
    pub fn counts(
        &self,
        aig: &mut Aig,
        round: &[Vec<Lit>],
        meter: &Meter,
    ) -> Work<(Vec<Vec<Lit>>, Lit)> {
        let (hits, covered): (Vec<Vec<Lit>>, Vec<Lit>) =
            round.iter().map(|letter| self.hits(aig, letter)).unzip();
        let count = |index: usize| {
            meter.spend(100 * round.len())?;
            Ok(aig.count(&hits.iter().map(|step| step[index]).collect_vec()))
        };
        let counts = (0..self.counted.len()).map(count).collect::<Work<_>>()?;
        Ok((counts, aig.all(covered)))
    }
}

fn needs_no_classes(alphabet: &Alphabet, mode: Mode) -> bool {
    alphabet.is_signals && mode == Mode::Signal || alphabet.width() <= NARROW
}

/// Enough for every named letter, and for one-hot signals with a few shared ones beside them.
fn most_classes(alphabet: &Alphabet) -> usize {
    2 * alphabet.symbols.len() + 64
}

/// Whether simulation tells more than `most` input letters apart, which spares listing classes.
fn shows_more_classes(query: &Query, most: usize, meter: &Meter) -> Work<bool> {
    if query.left.allowed != Lit::TRUE {
        return Ok(false);
    }
    let (mut sampler, mut simulator) =
        (Sampler::new(query.left, meter), Simulator::new(query.right));
    let states = query.right.latches.iter().map(|_| sampler.rng.u64(..)).collect_vec();
    meter.spend(2 * most * simulator.ticks_per_step())?;
    let effect = |_| {
        let step = simulator.step_lanes(&states, &broadcast(&sampler.letter(0.5)), &[]);
        (step.next, step.output)
    };
    Ok((0..2 * most).map(effect).unique().count() > most)
}

/// The one process that `letter` speaks of, if there is just one.
fn owner(alphabet: &Alphabet, letter: &[bool]) -> Option<usize> {
    if !alphabet.is_signals {
        return alphabet
            .symbols
            .get(crate::logic::from_bits(letter))?
            .port
            .as_ref()
            .map(|port| port.process);
    }
    let high = (0..letter.len()).filter(|&bit| letter[bit]);
    high.filter_map(|bit| alphabet.process_of_bit(bit)).all_equal_value().ok()
}
