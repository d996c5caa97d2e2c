//! What the names in a guard stand for.

use crate::logic::Lit;
use crate::model::{Circuit, IdBus, Symbol, listing};
use crate::names::{select, suggestion};
use crate::problem::Problem;
use itertools::Itertools;
use std::collections::BTreeMap;

/// The inputs and outputs, with those that were tied or ignored.
pub(super) struct Signals {
    symbols: Vec<Symbol>,
    pub values: Vec<Lit>,
    /// The name of each as a field of a structure, or else its own.
    fields: Vec<String>,
    /// With positions among these signals.
    ids: Vec<IdBus>,
    pub inputs: std::ops::Range<usize>,
    pub outputs: std::ops::Range<usize>,
}

pub(super) enum Meaning {
    Signal(usize),
    /// The signal of each process.
    OwnSignal(BTreeMap<usize, usize>),
    /// That the bus names the port.
    Id(IdBus),
}

impl Signals {
    pub fn of(problem: &Problem) -> Self {
        let Circuit { inputs, outputs, input_bits, output_bits, .. } = &problem.circuit;
        let (mut symbols, mut values, mut ids) = (Vec::new(), Vec::new(), Vec::new());
        let [inputs, outputs] =
            [(inputs, input_bits), (outputs, output_bits)].map(|(side, bits)| {
                let first = symbols.len();
                if side.is_signals {
                    symbols.extend(side.symbols.iter().cloned());
                    values.extend(bits);
                }
                ids.extend(side.ids.iter().map(|id| IdBus {
                    name: id.name.clone(),
                    bits: id.bits.iter().map(|bit| first + bit).collect(),
                    valid: id.valid.map(|bit| first + bit),
                }));
                first..symbols.len()
            });
        symbols.extend(problem.taps.unlisted.iter().map(|signal| signal.0.clone()));
        values.extend(problem.taps.unlisted.iter().map(|signal| signal.1));
        let fields = symbols.iter().map(|symbol| problem.naming.field(&symbol.name).to_owned());
        Self { fields: fields.collect(), symbols, values, ids, inputs, outputs }
    }

    pub fn name(&self, signal: usize) -> &str {
        &self.symbols[signal].name
    }

    fn names(&self) -> Vec<&str> {
        self.symbols.iter().map(|symbol| symbol.name.as_str()).collect()
    }

    /// The signal of this name, or the members of this bus, or the names that fit this glob.
    pub fn all(&self, name: &str) -> Result<Vec<usize>, String> {
        let fields = self.fields.iter().map(String::as_str).collect_vec();
        let by = |key: &dyn Fn(usize) -> Option<String>| {
            (0..fields.len()).filter(|&at| key(at).is_some_and(|key| key == name)).collect_vec()
        };
        let searches: [&dyn Fn() -> Vec<usize>; 5] = [
            &|| select(name, &self.names()),
            &|| select(name, &fields),
            // `beat.valid` for `beat[1].valid`.
            &|| {
                by(&|at| {
                    fields[at]
                        .split_once('[')
                        .and_then(|(bus, rest)| Some(format!("{bus}{}", rest.split_once(']')?.1)))
                })
            },
            // `c_ask`, and then `ask`, for `c_1_ask`.
            &|| {
                by(&|at| {
                    self.around_process(at).map(|(before, after)| {
                        [before, after].iter().filter(|part| !part.is_empty()).join("_")
                    })
                })
            },
            &|| by(&|at| self.around_process(at).map(|(_, after)| after.to_owned())),
        ];
        searches.iter().map(|search| search()).find(|found| !found.is_empty()).ok_or_else(|| {
            let own = (0..fields.len()).filter_map(|at| {
                Some(self.around_process(at)?.1)
                    .filter(|rest| rest.starts_with(char::is_alphabetic))
            });
            let known =
                self.names().into_iter().chain(fields.iter().copied()).chain(own).collect_vec();
            format!("there is no signal `{name}`; {}", suggestion(name, known.into_iter()))
        })
    }

    fn around_process(&self, signal: usize) -> Option<(&str, &str)> {
        let (before, after) = self.symbols[signal].port.as_ref()?.family.split_once('#')?;
        Some((before.trim_end_matches(['_', '.']), after.trim_start_matches(['_', '.'])))
    }

    /// What `name` means where one bit is wanted.
    pub fn meaning(&self, name: &str) -> Result<Meaning, String> {
        let found = self.all(name)?;
        let is_whole = |id: &&IdBus| id.bits.iter().copied().sorted().eq(found.iter().copied());
        if let Some(id) = self.ids.iter().find(is_whole).filter(|id| id.name == name) {
            return Ok(Meaning::Id(id.clone()));
        }
        if let [only] = found[..] {
            return Ok(Meaning::Signal(only));
        }
        let own: BTreeMap<usize, usize> = found
            .iter()
            .filter_map(|&at| Some((self.symbols[at].port.as_ref()?.process, at)))
            .collect();
        if own.len() == found.len() {
            return Ok(Meaning::OwnSignal(own));
        }
        let names = found.iter().map(|&at| &self.fields[at]);
        Err(match found.iter().map(|&at| self.name(at)).all_equal() {
            true => format!(
                "both an input and an output are called `{name}`; tell them apart with `--rename`"
            ),
            false => format!(
                "`{name}` is neither one signal nor one for each port, but {}; name one of them, or write `count({name}) > 0`",
                listing(names)
            ),
        })
    }
}
