//! A problem's own inputs and outputs, by every name that a guard may give them.

use crate::logic::Lit;
use crate::model::{Circuit, IdBus, Symbol, bus_name, listing};
use crate::names::{last_number, select};
use crate::problem::Problem;
use crate::spec::Setting;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The inputs and outputs, with those that were tied or ignored.
pub(in crate::problem) struct Signals {
    symbols: Vec<Symbol>,
    pub values: Vec<Lit>,
    /// When each is undefined in the source.
    pub undefined: Vec<Lit>,
    /// The name of each as a field of a structure, or else its own.
    fields: Vec<String>,
    /// The signals of each name, and of each name as a field.
    by_name: BTreeMap<String, Vec<usize>>,
    /// The same for `req[2]` as another spelling of `req_2` or `req<2>`.
    by_alias: BTreeMap<String, Vec<usize>>,
    is_high_bit_first: Vec<bool>,
    /// With positions among these signals.
    ids: Vec<IdBus>,
    pub inputs: std::ops::Range<usize>,
    pub outputs: std::ops::Range<usize>,
}

pub(in crate::problem) enum Meaning {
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
        let field = |symbol: &Symbol| problem.naming.field(&symbol.name).to_owned();
        let fields = symbols.iter().map(field).collect_vec();
        let [mut by_name, mut by_alias] = [(); 2].map(|()| BTreeMap::<String, Vec<usize>>::new());
        for (at, (symbol, field)) in symbols.iter().zip(&fields).enumerate() {
            // The flat name of a bit of a structure would hide the element that has the same index.
            by_name.entry(field.clone()).or_default().push(at);
            if let Some(port) =
                Symbol::new(&symbol.name).port.filter(|_| !symbol.name.ends_with(']'))
            {
                let alias = format!("{}[{}]", bus_name(&port.family), port.process);
                by_alias.entry(alias).or_default().push(at);
            }
        }
        let of_outputs = problem.taps.undefined.iter().flat_map(|undefined| &undefined.in_outputs);
        let of_outputs: FxHashMap<&String, Lit> =
            of_outputs.map(|(name, when)| (name, *when)).collect();
        let undefined =
            symbols.iter().map(|s| of_outputs.get(&s.name).copied().unwrap_or(Lit::FALSE));
        let is_reversed = |symbol: &Symbol| problem.naming.high_bit_first.contains(&symbol.name);
        Self {
            undefined: undefined.collect(),
            is_high_bit_first: symbols.iter().map(is_reversed).collect(),
            fields,
            by_name,
            by_alias,
            symbols,
            values,
            ids,
            inputs,
            outputs,
        }
    }

    pub fn field(&self, signal: usize) -> &str {
        &self.fields[signal]
    }

    /// Of those in neither alphabet, the constant ones were tied.
    pub fn is_input(&self, signal: usize) -> bool {
        self.inputs.contains(&signal)
            || signal >= self.outputs.end && self.values[signal].as_constant().is_some()
    }

    fn name(&self, signal: usize) -> &str {
        &self.symbols[signal].name
    }

    /// The signal of just this name, or all the elements and members of what has it.
    pub fn exactly(&self, name: &str) -> Option<Vec<usize>> {
        if let Some(signals) = self.by_name.get(name) {
            return Some(signals.clone());
        }
        let parts =
            ["[", "."].into_iter().flat_map(|open| below(&self.by_name, format!("{name}{open}")));
        Some(parts.flat_map(|(_, signals)| signals).copied().sorted().collect_vec())
            .filter(|all| !all.is_empty())
    }

    /// The indices that follow `bus` in brackets, least significant first.
    pub fn indices(&self, bus: &str) -> Vec<i64> {
        self.indices_in(&self.by_name, bus)
    }

    /// The same for indices that are written as in `req_2` or `req<2>`.
    pub fn loose_indices(&self, bus: &str) -> Vec<i64> {
        self.indices_in(&self.by_alias, bus)
    }

    fn indices_in(&self, names: &BTreeMap<String, Vec<usize>>, bus: &str) -> Vec<i64> {
        let found = below(names, format!("{bus}[")).filter_map(|(rest, signals)| {
            Some((rest.split(']').next()?.parse::<i64>().ok()?, self.is_high_bit_first[signals[0]]))
        });
        let (mut indices, reversed): (Vec<i64>, Vec<bool>) =
            found.sorted().dedup_by(|a, b| a.0 == b.0).unzip();
        if reversed.iter().all(|&is_reversed| is_reversed) {
            indices.reverse();
        }
        indices
    }

    /// The name of `signal` with `#` for its last number.
    pub fn stem(&self, signal: usize) -> String {
        last_number(self.name(signal)).map_or_else(|| self.name(signal).to_owned(), |parts| parts.0)
    }

    /// `signals` from the least significant up, if they are consecutive bits of one bus.
    pub fn as_number(&self, signals: &[usize]) -> Option<Vec<usize>> {
        if let [only] = signals {
            return Some(vec![*only]);
        }
        let numbered = signals.iter().map(|&at| Some((last_number(self.name(at))?, at)));
        let mut numbered: Vec<((String, usize), usize)> = numbered.collect::<Option<_>>()?;
        numbered.sort();
        let follows = |(low, high): (&(String, usize), &(String, usize))| {
            low.0 == high.0 && high.1 - low.1 == 1
        };
        let is_bus = numbered.iter().map(|bit| &bit.0).tuple_windows().all(follows);
        if signals.iter().all(|&at| self.is_high_bit_first[at]) {
            numbered.reverse();
        }
        is_bus.then(|| numbered.into_iter().map(|bit| bit.1).collect())
    }

    /// The signals of `name` by process, if each belongs to one.
    pub fn parts_by_process(&self, name: &str) -> Option<BTreeMap<usize, Vec<usize>>> {
        let mut parts: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for at in self.loosely(name)? {
            parts.entry(self.symbols[at].port.as_ref()?.process).or_default().push(at);
        }
        Some(parts)
    }

    fn names(&self) -> Vec<&str> {
        self.symbols.iter().map(|symbol| symbol.name.as_str()).collect()
    }

    /// The signal of this name, or the members of this bus, or the names that fit this glob.
    pub fn loosely(&self, name: &str) -> Option<Vec<usize>> {
        let fields = self.fields.iter().map(String::as_str).collect_vec();
        let by = |key: &dyn Fn(usize) -> Option<String>| {
            (0..fields.len()).filter(|&at| key(at).is_some_and(|key| key == name)).collect_vec()
        };
        let searches: [&dyn Fn() -> Vec<usize>; 6] = [
            &|| select(name, &self.names()),
            &|| select(name, &fields),
            &|| self.by_alias.get(name).cloned().unwrap_or_default(),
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
        searches.iter().map(|search| search()).find(|found| !found.is_empty())
    }

    /// For suggestions.
    pub fn known_names(&self) -> impl Iterator<Item = &str> {
        let own = (0..self.fields.len()).filter_map(|at| {
            Some(self.around_process(at)?.1).filter(|rest| rest.starts_with(char::is_alphabetic))
        });
        self.names().into_iter().chain(self.fields.iter().map(String::as_str)).chain(own)
    }

    fn around_process(&self, signal: usize) -> Option<(&str, &str)> {
        let (before, after) = self.symbols[signal].port.as_ref()?.family.split_once('#')?;
        Some((before.trim_end_matches(['_', '.']), after.trim_start_matches(['_', '.'])))
    }

    /// What `name` means where one bit is wanted. `None` if it selects none of these signals.
    pub fn meaning(&self, name: &str) -> Result<Option<Meaning>, String> {
        self.loosely(name).map(|found| self.meaning_of(name, &found)).transpose()
    }

    fn meaning_of(&self, name: &str, found: &[usize]) -> Result<Meaning, String> {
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
                "both an input and an output are called `{name}`; tell them apart with `{}`",
                Setting::Rename
            ),
            false => format!(
                "`{name}` is neither one signal nor one for each port, but {}; name one of them, or write `count({name}) > 0`",
                listing(names)
            ),
        })
    }
}

/// The entries whose names begin with `prefix`, each with the rest of its name.
fn below(
    names: &BTreeMap<String, Vec<usize>>,
    prefix: String,
) -> impl Iterator<Item = (&str, &Vec<usize>)> {
    let from_there = names.range(prefix.clone()..);
    from_there.map_while(move |(name, signals)| Some((name.strip_prefix(&prefix)?, signals)))
}
