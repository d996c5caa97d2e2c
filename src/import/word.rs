//! Words and permutations, as people type them.

use super::{Source, read_file};
use crate::error::{Error, Result};
use crate::machine::Machine;
use crate::model::{Letter, Permutation, listing};
use itertools::Itertools;
use roundsym_parsers::{cycles, name, word};
use std::path::Path;
use std::str::FromStr;

/// Reads letters separated by spaces: `a b a`, or `{r0,r1} {} {r2}`.
///
/// # Errors
/// If a brace or a quote is not closed. Names are checked when the word meets a machine.
pub fn parse_word(text: &str) -> Result<Vec<Letter>, Error> {
    letters(&Source::decode("word", text.as_bytes())?)
}

/// Reads a word from a file, where it may span lines and have `#` comments. `-` is standard input.
///
/// # Errors
/// If the file cannot be read, or as [`parse_word`].
pub fn load_word(path: impl AsRef<Path>) -> Result<Vec<Letter>, Error> {
    let (name, bytes) = read_file(path.as_ref())?;
    letters(&Source::unpack(&name, &bytes)?)
}

fn letters(source: &Source) -> Result<Vec<Letter>> {
    let owned = |name: name::Name| name.value.into_owned();
    let lower = |letter| match letter {
        name::Letter::Named(name) => Letter::Named(owned(name)),
        name::Letter::Signals(high) => Letter::Signals(high.value.into_iter().map(owned).collect()),
    };
    Ok(source.read(word::parse)?.into_iter().map(lower).collect())
}

impl FromStr for Permutation {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::from_cycles(Source::decode("permutation", text.as_bytes())?.read(cycles::parse)?)
    }
}

impl Machine {
    /// Reads cycles of its processes: `(cpu dma)` if its ports have names, and else `(0 1)`.
    ///
    /// # Errors
    /// If the text is no permutation, or has a name that is no port's.
    pub fn permutation(&self, text: &str) -> Result<Permutation> {
        let names = &self.problem.naming.grouping.names;
        if names.is_empty() {
            return text.parse();
        }
        let source = Source::decode("permutation", text.as_bytes())?;
        let cycles = source.read(cycles::parse_names)?;
        if let Some(twice) = cycles.iter().flatten().map(|name| &name.value).duplicates().next() {
            return Err(Error::usage(format!("process `{twice}` occurs twice in the cycles")));
        }
        let number = |name: &name::Name| {
            names.iter().position(|known| *known == name.value).ok_or_else(|| {
                Error::usage(format!(
                    "`{text}` moves `{}`, but the processes are {}",
                    name.value,
                    listing(names)
                ))
            })
        };
        let numbered = cycles.iter().map(|cycle| cycle.iter().map(number).collect());
        Permutation::from_cycles(numbered.collect::<Result<Vec<Vec<usize>>>>()?)
    }
}
