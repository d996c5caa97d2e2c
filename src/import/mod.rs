//! Turns files, words and permutations into the model's types.
//!
//! Each reader lowers a syntax tree of `roundsym-parsers` and reports a `Fault` at an offset, which
//! [`Source`] turns into an error with file, line and column.

mod aiger;
mod aiger_names;
mod cone;
pub(crate) mod dot;
mod foreign;
pub(crate) mod guards;
pub(crate) mod hoa;
mod kiss2;
pub(crate) mod overlap;
mod relation;
pub(crate) mod rsm;
pub(crate) mod script;
mod source;
pub(crate) mod table;
mod word;

pub(crate) use source::{Source, read_file};
pub use word::{load_word, parse_word};

use crate::design::Extract;
use crate::error::{Error, Result};
use roundsym_parsers as parsers;
use source::{inflate, locate};
use std::path::Path;

/// `-` is standard input.
pub(crate) fn read_path(path: impl AsRef<Path>) -> Result<Extract> {
    let (name, bytes) = read_file(path.as_ref())?;
    read(&name, &bytes)
}

pub(crate) fn read(name: &str, bytes: &[u8]) -> Result<Extract> {
    let bytes = inflate(name, bytes)?;
    if parsers::aiger::is_binary(&bytes) {
        return aiger::read(name, &bytes).map_err(|fault| locate(name, &bytes, &fault));
    }
    if let Some(refusal) = foreign::binary(&bytes) {
        return Err(Error::input(refusal).in_file(name));
    }
    let source = Source::decode(name, &bytes)?;
    let reader: fn(&str, &str) -> parsers::Result<Extract> = match &*source.text {
        text if parsers::aiger::is_ascii(text) => |name, text| aiger::read(name, text.as_bytes()),
        text if parsers::rsm::is_rsm(text) => rsm::read,
        text if parsers::hoa::is_hoa(text) => hoa::read,
        text if parsers::kiss2::is_kiss2(text) => kiss2::read,
        text if parsers::dot::is_dot(text) => dot::read,
        text => return Err(Error::input(foreign::text(text)).in_file(name)),
    };
    let mut machine = source.read(|text| reader(name, text))?;
    let symbols = machine.circuit.inputs.symbols.iter().chain(&machine.circuit.outputs.symbols);
    if let Some(accented) = symbols.map(|s| &s.name).find(|name| source.guessed && !name.is_ascii())
    {
        machine
            .notes
            .remark(format!("the file is not UTF-8; as Latin-1, it has names like `{accented}`"));
    }
    Ok(machine)
}
