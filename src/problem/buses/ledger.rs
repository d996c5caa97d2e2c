//! The requests that are open on a bus, oldest first, each with an id and a number.

use crate::logic::{Aig, Lit, bits_for};
use crate::model::Circuit;
use crate::protocol::Field;
use itertools::Itertools;

#[derive(Clone, Default)]
struct Entry {
    is_taken: Lit,
    id: Vec<Lit>,
    number: Vec<Lit>,
}

impl Entry {
    fn bits(&self) -> Vec<Lit> {
        [&[self.is_taken][..], &self.id, &self.number].concat()
    }

    fn or_else(&self, aig: &mut Aig, condition: Lit, otherwise: &Entry) -> Entry {
        let mut chosen = |own: &[Lit], other: &[Lit]| {
            own.iter().zip(other).map(|(&a, &b)| aig.mux(condition, a, b)).collect_vec()
        };
        Entry {
            is_taken: chosen(&[self.is_taken], &[otherwise.is_taken])[0],
            id: chosen(&self.id, &otherwise.id),
            number: chosen(&self.number, &otherwise.number),
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Ledger {
    /// Those that are taken come first, and the others are all low.
    slots: Vec<Entry>,
    /// What a request of this step would be.
    offered: Entry,
    /// Which request is being answered: the oldest with this id, or else the one at this position.
    answer_id: Vec<Lit>,
    place: Option<Vec<Lit>>,
    /// For the answer and for the request, and for each position: whether the bits of the ids that are not
    /// stored agree too. These are free choices, which can do whatever those bits would.
    rest_agrees: [Vec<Lit>; 2],
}

impl Ledger {
    pub fn new(circuit: &mut Circuit, name: &str, slots: usize) -> Self {
        let slot = |at: usize| Entry {
            is_taken: circuit.add_latch(format!("{name}.open[{at}]"), Some(false)),
            ..Entry::default()
        };
        let rest_agrees = [(); 2].map(|()| vec![Lit::TRUE; slots + 1]);
        Self { slots: (0..slots).map(slot).collect(), rest_agrees, ..Self::default() }
    }

    /// Ids count only as far as both sides have bits for them. Only the bits that `matter` on one side are stored.
    pub fn add_contents(
        &mut self,
        circuit: &mut Circuit,
        name: &str,
        ([id, answer_id], matters): ([Vec<Lit>; 2], impl Fn(Lit) -> bool),
        number: Vec<Lit>,
        place: Option<Vec<Lit>>,
    ) {
        let (width, positions) = (id.len().min(answer_id.len()), self.slots.len() + 1);
        let (id, answer_id): (Vec<Lit>, Vec<Lit>) =
            id.into_iter().zip(answer_id).filter(|&(a, b)| matters(a) || matters(b)).unzip();
        self.rest_agrees = [(); 2].map(|()| match id.len() < width {
            true => circuit.add_choices(positions),
            false => vec![Lit::TRUE; positions],
        });
        for (at, slot) in self.slots.iter_mut().enumerate() {
            [slot.id, slot.number] =
                [("id", id.len()), ("number", number.len())].map(|(part, width)| {
                    (0..width)
                        .map(|bit| {
                            circuit.add_latch(format!("{name}.{part}{at}[{bit}]"), Some(false))
                        })
                        .collect()
                });
        }
        (self.offered, self.answer_id, self.place) =
            (Entry { is_taken: Lit::TRUE, id, number }, answer_id, place);
    }

    pub fn is_full(&self) -> Lit {
        self.slots.last().map_or(Lit::FALSE, |slot| slot.is_taken)
    }

    /// `position` is that of [`Field::Peeked`].
    pub fn field(&self, aig: &mut Aig, field: Field, position: &[Lit]) -> Vec<Lit> {
        let with_id = |aig: &mut Aig, id: &[Lit], rest_agrees: &[Lit]| {
            let slots = self.slots.iter().zip(rest_agrees);
            let all = slots.map(|(slot, &rest)| has_id(aig, slot, id, rest)).collect_vec();
            vec![aig.any(all)]
        };
        match field {
            Field::Open => vec![self.slots.first().map_or(Lit::FALSE, |slot| slot.is_taken)],
            Field::Full => vec![self.is_full()],
            Field::Expects => with_id(aig, &self.answer_id, &self.rest_agrees[0]),
            Field::Clashes => with_id(aig, &self.offered.id, &self.rest_agrees[1]),
            Field::Count => aig.count(&self.slots.iter().map(|slot| slot.is_taken).collect_vec()),
            Field::Place => {
                let answered = self.answered(aig, &self.slots);
                let digit = |bit: usize| {
                    aig.any(
                        (0..answered.len()).filter(|at| at >> bit & 1 == 1).map(|at| answered[at]),
                    )
                };
                (0..bits_for(answered.len())).map(digit).collect()
            }
            Field::Left => {
                let answered = self.answered(aig, &self.slots);
                self.number_of(aig, &answered)
            }
            Field::Peeked => {
                let chosen =
                    (0..self.slots.len()).map(|at| aig.is_number(position, at)).collect_vec();
                self.number_of(aig, &chosen)
            }
        }
    }

    /// The number of the one slot that is `chosen`, or 0.
    fn number_of(&self, aig: &mut Aig, chosen: &[Lit]) -> Vec<Lit> {
        let digit = |bit: usize| {
            let terms = self
                .slots
                .iter()
                .zip(chosen)
                .map(|(slot, &is_it)| aig.and(is_it, slot.number[bit]))
                .collect_vec();
            aig.any(terms)
        };
        (0..self.offered.number.len()).map(digit).collect()
    }

    /// For each of `entries`, whether it is the one that is being answered.
    fn answered(&self, aig: &mut Aig, entries: &[Entry]) -> Vec<Lit> {
        let mut is_found = Lit::FALSE;
        let of_entry = |(at, entry): (usize, &Entry)| {
            let is_there = self.place.as_ref().map_or(Lit::TRUE, |place| aig.is_number(place, at));
            let fits = has_id(aig, entry, &self.answer_id, self.rest_agrees[0][at]);
            let is_it = aig.all([is_there, fits, !is_found]);
            is_found = aig.or(is_found, is_it);
            is_it
        };
        entries.iter().enumerate().map(of_entry).collect()
    }

    /// A request is added before one is answered, so it may be answered in its own step.
    pub fn connect(&self, circuit: &mut Circuit, [opens, closes, clears, beats]: [Lit; 4]) {
        let (aig, low) = (&mut circuit.aig, |bits: &[Lit]| vec![Lit::FALSE; bits.len()]);
        let empty = Entry {
            is_taken: Lit::FALSE,
            id: low(&self.offered.id),
            number: low(&self.offered.number),
        };
        let (mut entries, mut is_next) = (Vec::new(), opens);
        for slot in self.slots.iter().chain([&empty]) {
            let is_filled = aig.and(is_next, !slot.is_taken);
            entries.push(self.offered.or_else(aig, is_filled, slot));
            is_next = aig.and(opens, slot.is_taken);
        }
        let (answered, mut has_gone) = (self.answered(aig, &entries), Lit::FALSE);
        let mut next = Vec::new();
        for (at, slot) in self.slots.iter().enumerate() {
            let (falls, goes) = (aig.and(answered[at], beats), aig.and(answered[at], closes));
            let inverted = entries[at].number.iter().map(|&bit| !bit).collect_vec();
            entries[at].number =
                aig.increment(&inverted, falls).into_iter().map(|bit| !bit).collect();
            has_gone = aig.or(has_gone, goes);
            let moved = entries[at + 1].or_else(aig, has_gone, &entries[at]);
            next.extend(slot.bits().into_iter().zip(empty.or_else(aig, clears, &moved).bits()));
        }
        for latch in circuit.latches.iter_mut().rev() {
            let Some(at) = next.iter().position(|own| own.0 == latch.value) else { continue };
            latch.next = next.swap_remove(at).1;
        }
    }
}

fn has_id(aig: &mut Aig, entry: &Entry, id: &[Lit], rest_agrees: Lit) -> Lit {
    let is_equal = aig.equal(&entry.id, id);
    aig.all([entry.is_taken, is_equal, rest_agrees])
}
