//! What one side of a machine reads or writes, and how its letters are coded as bits.

use super::Mode;
use crate::error::{Error, Result};
use crate::logic::{Bits, bits_for, from_bits, to_bits};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use std::fmt;

/// What a machine reads or writes in one step.
#[derive(
    Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, schemars::JsonSchema,
)]
#[serde(untagged)]
pub enum Letter {
    /// The signals that are high.
    Signals(Vec<String>),
    /// One of a list of names.
    Named(String),
}

impl fmt::Display for Letter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Letter::Signals(high) => write!(f, "{{{}}}", high.join(",")),
            Letter::Named(name) => f.write_str(name),
        }
    }
}

/// A signal, or a named letter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Symbol {
    pub name: String,
    /// `None` if all processes share it.
    pub port: Option<Port>,
}

/// A permutation sends a symbol to the one of the same family that belongs to the image process.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Port {
    /// The name with `#` in place of the process: `req[#]`.
    pub family: String,
    pub process: usize,
}

impl Symbol {
    /// Reads the process from the name. In `data[2][0]` it is the first of the closing indices.
    pub fn new(name: impl Into<String>) -> Self {
        let name = name.into();
        let port = index_span(&name).and_then(|(start, end)| {
            let family = format!("{}#{}", &name[..start], &name[end..]);
            Some(Port { family, process: name[start..end].parse().ok()? })
        });
        Self { name, port }
    }

    pub fn shared(name: impl Into<String>) -> Self {
        Self { name: name.into(), port: None }
    }
}

fn index_span(name: &str) -> Option<(usize, usize)> {
    let digits_before = |end: usize| {
        let start = name[..end].trim_end_matches(|c: char| c.is_ascii_digit()).len();
        (start < end).then_some((start, end))
    };
    let bracketed = |end: usize| {
        let open = [("[", "]"), ("<", ">")].into_iter().find(|p| name[..end].ends_with(p.1))?.0;
        digits_before(end - 1).filter(|&(start, _)| name[..start].ends_with(open))
    };
    let brackets = std::iter::successors(bracketed(name.len()), |&(start, _)| bracketed(start - 1));
    // A bare number, such as the output letter `0`, is a name and no index.
    brackets.last().or_else(|| digits_before(name.len()).filter(|&(start, _)| start > 0))
}

/// Signals that together hold a process number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct IdBus {
    pub name: String,
    /// Positions among the signals, lowest bit first. These signals have no [`Port`].
    pub bits: Vec<usize>,
    /// For an output: while this signal is low, the circuit holds the bus at 0 and it names nobody.
    pub valid: Option<usize>,
}

/// A letter has one bit for each signal, or is the binary position of its name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Alphabet {
    pub symbols: Vec<Symbol>,
    pub is_signals: bool,
    pub ids: Vec<IdBus>,
}

impl Alphabet {
    pub fn signals(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::of_signals(names.into_iter().map(Symbol::new).collect())
    }

    pub fn of_signals(symbols: Vec<Symbol>) -> Self {
        Self { symbols, is_signals: true, ids: Vec::new() }
    }

    pub fn letters(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { is_signals: false, ..Self::signals(names) }
    }

    /// The number of bits in a letter.
    pub fn width(&self) -> usize {
        if self.is_signals { self.symbols.len() } else { bits_for(self.symbols.len()) }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.symbols.iter().map(|symbol| symbol.name.as_str())
    }

    pub fn positions(&self) -> FxHashMap<&str, usize> {
        self.names().zip(0..).collect()
    }

    /// The process that a bit of a letter belongs to.
    pub fn process_of_bit(&self, bit: usize) -> Option<usize> {
        self.symbols[bit].port.as_ref().filter(|_| self.is_signals).map(|port| port.process)
    }

    /// The groups of bits that `mode` moves about independently of each other. Two rounds are
    /// equivalent when every field takes each of its values equally often in both.
    pub fn fields(&self, mode: Mode) -> Vec<Vec<usize>> {
        if mode != Mode::Signal || !self.is_signals {
            return vec![(0..self.width()).collect()];
        }
        let in_id = |bit: &usize| self.ids.iter().any(|id| id.bits.contains(bit));
        let single = (0..self.width()).filter(|bit| !in_id(bit)).map(|bit| vec![bit]);
        single.chain(self.ids.iter().map(|id| id.bits.clone())).collect()
    }

    pub fn decode(&self, bits: &[bool]) -> Letter {
        if !self.is_signals {
            return Letter::Named(self.symbols[from_bits(bits)].name.clone());
        }
        let high = self.names().zip(bits).filter(|(_, high)| **high);
        Letter::Signals(high.map(|(name, _)| name.to_owned()).collect())
    }

    pub fn decode_word(&self, word: &[Bits]) -> Vec<Letter> {
        word.iter().map(|letter| self.decode(letter)).collect()
    }

    pub fn encode_word(&self, word: &[Letter]) -> Result<Vec<Bits>> {
        let positions = self.positions();
        let encode = |(step, letter): (usize, &Letter)| {
            let refuse = |problem: &str| {
                Error::usage(format!("letter {} of the word, `{letter}`: {problem}", step + 1))
            };
            let position = |name: &String| {
                positions.get(name.as_str()).copied().ok_or_else(|| {
                    refuse(&format!(
                        "there is no input `{name}`; the inputs are {}",
                        self.listing()
                    ))
                })
            };
            match letter {
                Letter::Named(name) if !self.is_signals => {
                    Ok(to_bits(position(name)?, self.width()))
                }
                Letter::Signals(high) if self.is_signals => {
                    let mut bits = vec![false; self.width()];
                    for name in high {
                        bits[position(name)?] = true;
                    }
                    Ok(bits)
                }
                Letter::Named(_) => Err(refuse("the inputs are signals, so write `{a,b}` or `{}`")),
                Letter::Signals(_) => Err(refuse("the inputs are letters, so write no braces")),
            }
        };
        word.iter().enumerate().map(encode).collect()
    }

    fn listing(&self) -> String {
        listing(self.names())
    }
}

/// Names for a message, cut short if there are many.
pub(crate) fn listing(names: impl IntoIterator<Item = impl fmt::Display>) -> String {
    const SHOWN: usize = 12;
    let mut names = names.into_iter();
    let shown = names.by_ref().take(SHOWN).map(|name| format!("`{name}`")).join(", ");
    match names.count() {
        0 if shown.is_empty() => "none".to_owned(),
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_process_is_read_from_every_index_style() {
        let port = |name| Symbol::new(name).port.map(|port| (port.family, port.process));
        for (name, family, process) in [
            ("req[2]", "req[#]", 2),
            ("req_12", "req_#", 12),
            ("p2", "p#", 2),
            ("req<2>", "req<#>", 2),
            ("data[3][0]", "data[#][0]", 3),
            ("ch1_req[4]", "ch1_req[#]", 4),
        ] {
            assert_eq!(port(name), Some((family.to_owned(), process)), "{name}");
        }
        for shared in ["idle", "r_m", "0", "17", "a[]", "é]", "x99999999999999999999999"] {
            assert_eq!(port(shared), None, "{shared}");
        }
    }
}
