//! The instances and the named signals of a design, by their paths from the top.

use super::types::Selection;
use super::{BitId, Bus, Place, Rejection, RtlPort, Type};
use crate::error::{Error, Result};
use roundsym_parsers::rtlil::{Bit, Name};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Default)]
pub(crate) struct Hierarchy {
    /// The top is the first, and each comes after the one that holds it.
    scopes: Vec<Scope>,
    /// Each with the id of its lowest bit, ascending.
    signals: Vec<(u32, Signal)>,
    bit_count: u32,
    scope_at: FxHashMap<String, usize>,
    signal_at: FxHashMap<String, usize>,
    /// The indices of each generate loop and each array of instances.
    blocks: FxHashMap<String, BTreeSet<i64>>,
    /// If so, the keys above and the names of fields are in lower case.
    ignores_case: bool,
    /// Why the instances below the top are not known, if they are not.
    pub missing: Option<Error>,
}

/// The top, or an instance.
pub(crate) struct Scope {
    /// Empty for the top.
    pub path: String,
    pub parent: Option<usize>,
    pub module: String,
    pub parameters: Vec<Parameter>,
    pub place: Option<Place>,
    /// In the order of their declaration.
    pub ports: Result<Vec<Port>, Rejection>,
}

#[derive(Clone)]
pub(crate) struct Parameter {
    pub name: String,
    pub value: String,
    /// Whether `value` is source text that sets the parameter in any other module too.
    pub is_literal: bool,
}

pub(crate) struct Port {
    pub record: RtlPort,
    /// One for each signal of the record.
    pub bits: Vec<Bit>,
    /// Those of its signals that belong to a vector whose least index is its highest bit.
    pub high_bit_first: Vec<String>,
}

/// A wire, a register or a memory.
pub(crate) struct Signal {
    pub path: String,
    pub declared: Arc<Type>,
    pub storage: Storage,
}

/// Where the bits of a signal are in the netlist.
#[derive(Clone)]
pub(crate) enum Storage {
    /// Lowest first.
    Nets(Vec<Bit>),
    Memory(Name),
    OptimisedAway,
    /// Its type is only a guess, so no index is sure to select the right bit.
    UnknownType,
}

/// The path `inner` as seen from the scope at `outer`, if it lies below that.
pub(super) fn below<'p>(outer: &str, inner: &'p str) -> Option<&'p str> {
    if outer.is_empty() { Some(inner) } else { inner.strip_prefix(outer)?.strip_prefix('.') }
}

impl Hierarchy {
    pub fn ignoring_case() -> Self {
        Self { ignores_case: true, ..Self::default() }
    }

    /// Returns its number.
    pub fn add_scope(&mut self, scope: Scope) -> usize {
        self.add_blocks(&scope.path);
        self.scope_at.entry(self.key(&scope.path).into_owned()).or_insert(self.scopes.len());
        self.scopes.push(scope);
        self.scopes.len() - 1
    }

    /// Of two signals with one path, the first counts. One with more bits than ids is left out.
    pub fn add_signal(&mut self, signal: Signal) {
        let width = u32::try_from(signal.declared.width()).ok();
        let Some(end) = width.and_then(|width| self.bit_count.checked_add(width)) else { return };
        let key = self.key(&signal.path).into_owned();
        if !self.signal_at.contains_key(&key) {
            self.add_blocks(&signal.path);
            self.signal_at.insert(key, self.signals.len());
            self.signals.push((std::mem::replace(&mut self.bit_count, end), signal));
        }
    }

    fn add_blocks(&mut self, path: &str) {
        for (open, _) in path.match_indices('[') {
            if let Some(Ok(index)) = path[open + 1..].split(']').next().map(str::parse) {
                self.blocks.entry(self.key(&path[..open]).into_owned()).or_default().insert(index);
            }
        }
    }

    fn key<'p>(&self, path: &'p str) -> Cow<'p, str> {
        if self.ignores_case { path.to_lowercase().into() } else { path.into() }
    }

    /// The key of `path`, which starts in `scope`.
    fn key_from(&self, scope: usize, path: &str) -> String {
        match &*self.scopes[scope].path {
            "" => self.key(path).into_owned(),
            outer => self.key(&format!("{outer}.{path}")).into_owned(),
        }
    }

    pub fn scopes(&self) -> &[Scope] {
        &self.scopes
    }

    pub fn scope(&self, from: usize, path: &str) -> Option<usize> {
        self.scope_at.get(&self.key_from(from, path)).copied()
    }

    /// Whether `inner` is `outer` or lies below it.
    pub(super) fn holds(&self, outer: usize, inner: usize) -> bool {
        let mut upwards = std::iter::successors(Some(inner), |&scope| self.scopes[scope].parent);
        upwards.find(|&scope| scope <= outer) == Some(outer)
    }

    /// The id of the lowest bit of the signal that `key` begins with, and the part that it selects.
    fn select(&self, key: &str) -> Option<(u32, Selection<'_>)> {
        let ends = key.rmatch_indices(['.', '[']).map(|found| found.0);
        [key.len()].into_iter().chain(ends).find_map(|end| {
            let (first, signal) = &self.signals[*self.signal_at.get(&key[..end])?];
            Some((*first, signal.declared.select(&key[end..])?))
        })
    }

    pub(super) fn bus(&self, from: usize, path: &str) -> Option<Bus> {
        let (first, selection) = self.select(&self.key_from(from, path))?;
        let bits = selection.positions().into_iter().map(|position| BitId(first + position));
        Some(Bus { bits: bits.collect(), members: selection.members().to_vec() })
    }

    pub(super) fn indices(&self, from: usize, path: &str) -> Vec<i64> {
        let key = self.key_from(from, path);
        match self.select(&key) {
            Some((_, selection)) => selection.indices(),
            None => self.blocks.get(&key).into_iter().flatten().copied().collect(),
        }
    }

    /// The signals in and below `scope` that the netlist has.
    pub(super) fn signal_paths(&self, scope: usize) -> impl Iterator<Item = &str> {
        let signals = self.signals.iter().map(|(_, signal)| signal);
        let present = signals.filter(|signal| !matches!(signal.storage, Storage::OptimisedAway));
        present.filter_map(move |signal| below(&self.scopes[scope].path, &signal.path))
    }

    /// Each with the ids of its bits.
    pub(super) fn signals(&self) -> impl Iterator<Item = (&Signal, impl Iterator<Item = BitId>)> {
        self.signals.iter().map(|(first, signal)| {
            (signal, (*first..).take(signal.declared.width() as usize).map(BitId))
        })
    }

    /// The signal that has `bit`, and the position in it.
    pub(super) fn locate(&self, BitId(bit): BitId) -> (&Signal, u32) {
        let (first, signal) = &self.signals[self.signals.partition_point(|s| s.0 <= bit) - 1];
        (signal, bit - first)
    }

    pub(super) fn bit_path(&self, from: usize, bit: BitId) -> String {
        let (signal, position) = self.locate(bit);
        let name = below(&self.scopes[from].path, &signal.path).unwrap_or(&signal.path);
        format!("{name}{}", signal.declared.path(position))
    }
}
