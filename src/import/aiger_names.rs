//! Gives every signal of an AIGER file one name of its own, whatever its symbol table lacks or repeats.

use super::guards::check_name;
use crate::model::Symbol;
use itertools::Itertools;
use roundsym_parsers::aiger::{File, Literal};
use roundsym_parsers::name::unquote;
use roundsym_parsers::{Fault, Result, Spanned};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Names {
    pub inputs: Vec<Symbol>,
    pub latches: Vec<String>,
    /// Without those that repeat both the name and the value of an earlier one.
    pub outputs: Vec<(Symbol, Literal)>,
    pub bad: Vec<String>,
    pub notes: Vec<String>,
}

impl Names {
    pub fn of(file: &File) -> Result<Self> {
        let mut notes = Vec::new();
        let inputs = Section::read(file, 'i', file.inputs.len())?;
        let outputs = Section::read(file, 'o', file.outputs.len())?;
        let inputs = inputs.ports("input", &file.inputs, &mut notes)?;
        Ok(Self {
            inputs: inputs.into_iter().map(|(symbol, _)| symbol).collect(),
            outputs: outputs.ports("output", &file.outputs, &mut notes)?,
            latches: Section::read(file, 'l', file.latches.len())?.distinct_names(),
            bad: Section::read(file, 'b', file.bad.len())?.distinct_names(),
            notes,
        })
    }
}

struct Section<'a> {
    prefix: char,
    /// For each position, its line of the symbol table and the name chosen from it.
    entries: Vec<Option<(Spanned<&'a str>, String)>>,
}

impl<'a> Section<'a> {
    fn read(file: &'a File, prefix: char, count: usize) -> Result<Self> {
        let mut lines: Vec<Option<Spanned<&str>>> = vec![None; count];
        for symbol in file.symbols.iter().filter(|symbol| symbol.value.section == prefix) {
            let (position, value) = (symbol.value.position, symbol.value.text.trim());
            if !value.is_empty()
                && lines[position].replace(Spanned { at: symbol.at, value }).is_some()
            {
                return Err(symbol.fault(format!("`{prefix}{position}` is named twice")));
            }
        }
        let words = || lines.iter().flatten().flat_map(|line| line.value.split_whitespace());
        let uses = words().counts();
        let members = words().filter_map(family).counts();
        // Yosys lists all names of a wire. The one from the largest bus most likely names the port.
        // Lines that share words are rather single names with spaces, such as `req 0` and `req 1`.
        let choose = |line: &str| match unquote(line) {
            Some(name) => name.into_owned(),
            None if line.split_whitespace().any(|word| uses[word] > 1) => {
                line.split_whitespace().join(" ")
            }
            None => {
                let bus_size = |word: &&str| family(word).map_or(1, |family| members[&family]);
                line.split_whitespace().rev().max_by_key(bus_size).unwrap_or(line).to_owned()
            }
        };
        let entry = |line: Spanned<&'a str>| {
            let name = choose(line.value);
            check_name(&name).map_err(|problem| line.fault(problem)).map(|()| (line, name))
        };
        let entries = lines.iter().map(|line| line.map(entry).transpose()).try_collect()?;
        Ok(Self { prefix, entries })
    }

    /// Made-up names belong to no process: `i0` and `i1` need have nothing in common.
    fn symbols(&self) -> Vec<Symbol> {
        let given: FxHashSet<&String> =
            self.entries.iter().flatten().map(|(_, name)| name).collect();
        let symbol = |(position, entry): (usize, &Option<(_, String)>)| match entry {
            Some((_, name)) => Symbol::new(name),
            None => {
                Symbol::shared(primed(format!("{}{position}", self.prefix), |n| given.contains(n)))
            }
        };
        self.entries.iter().enumerate().map(symbol).collect()
    }

    /// Ports are matched by name, so one name for two different ones cannot be let through.
    fn ports(
        &self,
        side: &str,
        literals: &[Literal],
        notes: &mut Vec<String>,
    ) -> Result<Vec<(Symbol, Literal)>> {
        let symbols = self.symbols();
        self.explain(side, &symbols, notes);
        let mut first_uses: FxHashMap<&str, usize> = FxHashMap::default();
        let mut ports = Vec::new();
        for (position, symbol) in symbols.iter().enumerate() {
            let first = *first_uses.entry(&symbol.name).or_insert(position);
            if first == position {
                ports.push((symbol.clone(), literals[position]));
            } else if literals[first].value != literals[position].value {
                let at = self.entries[position].as_ref().map_or(0, |(line, _)| line.at);
                let name = &symbol.name;
                let message = format!("{side}s {first} and {position} are both called `{name}`");
                return Err(Fault::new(at, message + "; rename one in the symbol table"));
            }
        }
        if ports.len() < symbols.len() {
            notes.push(format!("{side}s with the same name and the same value count as one"));
        }
        Ok(ports)
    }

    fn explain(&self, side: &str, symbols: &[Symbol], notes: &mut Vec<String>) {
        let mut unnamed = self.entries.iter().positions(Option::is_none);
        if let Some(first) = unnamed.next() {
            notes.push(format!(
                "the file does not name {} of its {side}s; these are called by position, like `{}`, \
                 and belong to no process",
                unnamed.count() + 1,
                symbols[first].name
            ));
        }
        let is_alias =
            |line: &str, name: &str| line != name && line.split_whitespace().contains(&name);
        if let Some((line, name)) =
            self.entries.iter().flatten().find(|(l, n)| is_alias(l.value, n))
        {
            let line = line.value.split_whitespace().map(str::escape_debug).join(" ");
            notes.push(format!("an {side} with several names goes by one: `{name}` for `{line}`"));
        }
    }

    /// Repeats get their position appended.
    fn distinct_names(&self) -> Vec<String> {
        let mut taken = FxHashSet::default();
        let distinct = |(position, Symbol { mut name, .. })| {
            if taken.contains(&name) {
                name = primed(format!("{name}@{}{position}", self.prefix), |n| taken.contains(n));
            }
            taken.insert(name.clone());
            name
        };
        self.symbols().into_iter().enumerate().map(distinct).collect()
    }
}

fn family(name: &str) -> Option<String> {
    Symbol::new(name).port.map(|port| port.family)
}

fn primed(mut name: String, is_taken: impl Fn(&String) -> bool) -> String {
    while is_taken(&name) {
        name.push('\'');
    }
    name
}
