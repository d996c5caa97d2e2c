//! Turns files, words and permutations into the model's types.
//!
//! Each reader lowers a syntax tree of `roundsym-parsers` and reports a `Fault` at an offset, which
//! [`Source`] turns into an error with file, line and column.

mod aiger;
mod aiger_names;
mod cone;
pub(crate) mod guards;
mod overlap;
pub(crate) mod rsm;
mod source;
pub(crate) mod table;
mod word;

pub(crate) use source::{Source, read_file};
pub use word::{load_word, parse_word};

use crate::error::{Error, Result};
use crate::model::Machine;
use source::{inflate, locate};
use std::path::Path;

impl Machine {
    /// Reads a machine in any supported format, which is told from the content. `name` is what
    /// messages call it. The bytes may be compressed with gzip.
    ///
    /// # Errors
    /// If the content is malformed, describes no transducer, or is past a limit.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Machine, Error> {
        read(name, bytes)
    }
}

/// `-` is standard input.
pub(crate) fn read_path(path: impl AsRef<Path>) -> Result<Machine> {
    let (name, bytes) = read_file(path.as_ref())?;
    read(&name, &bytes)
}

pub(crate) fn read(name: &str, bytes: &[u8]) -> Result<Machine> {
    let bytes = inflate(name, bytes)?;
    if bytes.starts_with(b"aig ") {
        return aiger::read(name, &bytes).map_err(|fault| locate(name, &bytes, &fault));
    }
    let source = Source::decode(name, &bytes)?;
    source.read(|text| match text.trim_start().starts_with("aag") {
        true => aiger::read(name, text.as_bytes()),
        false => rsm::read(name, text),
    })
}
