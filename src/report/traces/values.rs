//! Letters as the values of fields: a payload is one number, and an id is the port that it names.

use crate::report::wording;
use crate::{Counterexample, Description, Field, Letter, Side};
use itertools::Itertools;
use std::collections::{BTreeMap, HashMap, HashSet};

/// A number of more bits than this is written in hexadecimal.
const MAX_DECIMAL_BITS: usize = 8;

/// Reads the letters of one side.
pub struct Values<'d> {
    pub(super) description: &'d Description,
    pub side: &'d Side,
    /// For each signal, its field and its place in that.
    places: HashMap<&'d str, (usize, usize)>,
}

impl<'d> Values<'d> {
    pub fn new(description: &'d Description, side: &'d Side) -> Self {
        let fields = side.fields.iter().enumerate();
        let places = fields.flat_map(|(at, field)| {
            field.bits.iter().enumerate().map(move |(place, bit)| (bit.as_str(), (at, place)))
        });
        Self { description, side, places: places.collect() }
    }

    /// The fields that are not at rest, by position. An id rests only while it is not valid.
    pub fn active(&self, letter: &Letter) -> BTreeMap<usize, String> {
        let Letter::Signals(high) = letter else { return BTreeMap::new() };
        let places = high.iter().filter_map(|name| self.places.get(name.as_str()).copied());
        let mut places = places.into_group_map();
        let mut values = BTreeMap::new();
        for id in &self.side.ids {
            let at = self.places[id.bits[0].as_str()].0;
            let number = digits(&places.remove(&at).unwrap_or_default(), id.bits.len());
            if id.valid.as_ref().is_none_or(|valid| high.contains(valid)) {
                let name = number.parse().map(|process| self.description.process_name(process));
                values.insert(at, name.unwrap_or(number));
            }
        }
        let width = |at: usize| self.side.fields[at].bits.len();
        values.extend(places.into_iter().map(|(at, places)| (at, digits(&places, width(at)))));
        values
    }

    pub fn is_id(&self, field: &Field) -> bool {
        self.side.ids.iter().any(|id| id.bits == field.bits)
    }

    /// Whether it has a value, rather than being high or low.
    pub fn is_number(&self, field: &Field) -> bool {
        field.bits.len() > 1 || self.is_id(field)
    }

    /// `{req[0..3],data=5}`.
    pub fn letter(&self, letter: &Letter) -> String {
        if !self.side.is_signals {
            return wording::letter(letter);
        }
        let (mut high, mut numbers) = (Vec::new(), Vec::new());
        for (at, value) in self.active(letter) {
            match &self.side.fields[at] {
                field if self.is_number(field) => numbers.push(format!("{}={value}", field.name)),
                field => high.push(&field.name),
            }
        }
        format!("{{{}}}", [wording::abbreviated(&high), numbers].concat().join(","))
    }

    /// `data=5`, if `signal` is a bit of a number.
    pub fn number_with(&self, signal: &str, letter: &Letter) -> Option<String> {
        let at = self.places.get(signal)?.0;
        let field = Some(&self.side.fields[at]).filter(|field| field.bits.len() > 1)?;
        Some(format!("{}={}", field.name, self.active(letter).get(&at).map_or("0", String::as_str)))
    }

    /// `beat[1].valid` for a signal that is that member of a structure.
    pub fn source_name(&self, signal: &'d str) -> &'d str {
        let field = self.places.get(signal).map(|place| &self.side.fields[place.0]);
        field.filter(|field| field.bits.len() == 1).map_or(signal, |field| &field.name)
    }

    /// The positions of the fields that differ.
    pub fn differing(&self, first: &Letter, second: &Letter) -> Vec<usize> {
        let (first, second) = (self.active(first), self.active(second));
        let fields = first.keys().merge(second.keys()).dedup();
        fields.filter(|at| first.get(at) != second.get(at)).copied().collect()
    }
}

/// The number that has the bits at `places` set.
fn digits(places: &[usize], width: usize) -> String {
    if width <= MAX_DECIMAL_BITS {
        return places.iter().map(|place| 1 << place).sum::<usize>().to_string();
    }
    let mut nibbles = vec![0; places.iter().max().map_or(1, |top| top / 4 + 1)];
    places.iter().for_each(|place| nibbles[place / 4] |= 1 << (place % 4));
    format!("0x{:x}", nibbles.iter().rev().format(""))
}

/// The first step of the unmatched round in which the outputs are not the wanted ones. A field
/// whose values only come in another order is passed over, unless all are like that.
pub struct Difference {
    pub step: usize,
    /// What differs, with the value that was wanted and the one that came.
    pub changes: Vec<(String, String, String)>,
}

pub fn first_difference(description: &Description, found: &Counterexample) -> Option<Difference> {
    let steps = found.wanted.output.iter().zip(&found.instead.as_ref()?.output).enumerate();
    let values = Values::new(description, &description.outputs);
    let round = steps.clone().skip(found.round * found.k).map(|(_, letters)| letters);
    let wanted = round.clone().flat_map(|(wanted, _)| values.active(wanted)).counts();
    let got = round.flat_map(|(_, got)| values.active(got)).counts();
    let miscounted = wanted.keys().chain(got.keys()).filter(|key| wanted.get(key) != got.get(key));
    let miscounted: HashSet<usize> = miscounted.map(|(at, _)| *at).collect();
    let matters = |at: &usize| miscounted.is_empty() || miscounted.contains(at);
    let mut differences = steps.skip(found.round * found.k).map(|(step, (wanted, got))| {
        if !description.outputs.is_signals {
            let change = ("the output".to_owned(), wanted.to_string(), got.to_string());
            return Difference { step, changes: Vec::from_iter((wanted != got).then_some(change)) };
        }
        let active = [wanted, got].map(|letter| values.active(letter));
        let change = |at: usize| {
            let field = &description.outputs.fields[at];
            let rest = if values.is_id(field) { "nobody" } else { "0" };
            let [wanted, got] =
                active.each_ref().map(|active| active.get(&at).map_or(rest, String::as_str));
            (field.name.clone(), wanted.to_owned(), got.to_owned())
        };
        Difference {
            step,
            changes: values
                .differing(wanted, got)
                .into_iter()
                .filter(matters)
                .map(change)
                .collect(),
        }
    });
    differences.find(|difference| !difference.changes.is_empty())
}

/// What a report calls `step`, which counts from 0, in rounds of `k`.
pub fn step_name(step: usize, k: usize) -> String {
    match k {
        1 => format!("round {}", step + 1),
        _ => format!("step {} of round {}", step % k + 1, step / k + 1),
    }
}
