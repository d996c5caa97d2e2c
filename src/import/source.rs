//! Where text comes from, and errors that point into it.

use super::guards::printable;
use crate::error::{Error, ErrorKind, Result};
use flate2::read::MultiGzDecoder;
use roundsym_parsers::{Fault, text};
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The largest file, before and after decompression.
const MAX_MIB: u64 = 512;

/// Decoded text, and what messages call it.
#[derive(Clone, Debug)]
pub(crate) struct Source<'a> {
    pub name: String,
    pub text: Cow<'a, str>,
    /// Some of it was taken for Latin-1.
    pub guessed: bool,
}

impl<'a> Source<'a> {
    pub fn decode(name: &str, bytes: &'a [u8]) -> Result<Self> {
        let text =
            text::decode(bytes).map_err(|fault| Error::input(fault.message).in_file(name))?;
        Ok(Self { name: name.to_owned(), text: text.content, guessed: text.guessed })
    }

    /// Decompresses and decodes.
    pub fn unpack(name: &str, bytes: &[u8]) -> Result<Source<'static>> {
        let bytes = inflate(name, bytes)?;
        let Source { name, text, guessed } = Source::decode(name, &bytes)?;
        Ok(Source { name, text: text.into_owned().into(), guessed })
    }

    pub fn read<'s, T>(&'s self, reader: impl FnOnce(&'s str) -> Result<T, Fault>) -> Result<T> {
        reader(&self.text).map_err(|fault| locate(&self.name, self.text.as_bytes(), &fault))
    }
}

pub(super) fn locate(name: &str, content: &[u8], fault: &Fault) -> Error {
    let (line, column) = text::position(content, fault.at);
    Error::input(printable(&fault.message)).in_file(name).at(line, column)
}

/// What to call the file, and its content. `-` is standard input.
pub(crate) fn read_file(path: &Path) -> Result<(String, Vec<u8>)> {
    let is_standard_input = path == Path::new("-");
    let name = if is_standard_input { "<stdin>".to_owned() } else { path.display().to_string() };
    let content = match is_standard_input {
        true => read_limited(io::stdin().lock()),
        false => File::open(path).and_then(|file| match file.metadata()?.len() > MAX_MIB << 20 {
            true => Ok(None),
            false => read_limited(file),
        }),
    };
    let unreadable = |error| Error::new(ErrorKind::Io, format!("cannot be read: {error}"));
    let bytes = content.map_err(unreadable).and_then(|bytes| bytes.ok_or_else(|| too_large("")));
    Ok((name.clone(), bytes.map_err(|error| error.in_file(name))?))
}

/// Decompresses gzip, and leaves anything else as it is.
pub(super) fn inflate<'a>(name: &str, bytes: &'a [u8]) -> Result<Cow<'a, [u8]>> {
    let content = match bytes {
        _ if bytes.len() as u64 > MAX_MIB << 20 => Err(too_large("")),
        [0x1f, 0x8b, ..] => match read_limited(MultiGzDecoder::new(bytes)) {
            Ok(content) => content.map(Cow::Owned).ok_or_else(|| too_large(" once decompressed")),
            Err(error) => Err(Error::input(format!("the gzip data is damaged: {error}"))),
        },
        _ => Ok(Cow::Borrowed(bytes)),
    };
    content.map_err(|error| error.in_file(name))
}

/// `None` if there is too much.
fn read_limited(reader: impl Read) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    let length = reader.take((MAX_MIB << 20) + 1).read_to_end(&mut bytes)?;
    Ok((length as u64 <= MAX_MIB << 20).then_some(bytes))
}

fn too_large(when: &str) -> Error {
    Error::input(format!("the file is larger than the limit of {MAX_MIB} MiB{when}"))
}
