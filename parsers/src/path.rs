//! The name of a signal as a simulator writes it: `busy`, `lane[port].req.valid`, `addr[31:28]`.

use crate::cursor::{Cursor, blanks};
use crate::name::is_name_char;
use crate::number::Number;
use crate::{Fault, Result};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while, take_while1};
use nom::combinator::{recognize, verify};
use nom::multi::many1_count;

/// A signal, a bus, or a pattern with `*`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    /// The byte offset at which it begins.
    pub at: usize,
    /// No two texts follow each other, and the first is one.
    pub parts: Vec<Part>,
    /// Only the end of a path may be a slice.
    pub slice: Option<Slice>,
}

/// A piece of a [`Path`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    /// Names, dots, stars and indices that are plain numbers.
    Text(String),
    /// An index that has to be computed.
    Index(Number),
}

/// Some consecutive elements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Slice {
    /// `[left:right]`
    Between(Number, Number),
    /// `[base +: width]`
    Up(Number, Number),
    /// `[base -: width]`
    Down(Number, Number),
}

impl Path {
    /// A name that is taken as it is.
    pub fn plain(at: usize, name: impl Into<String>) -> Self {
        Self { at, parts: vec![Part::Text(name.into())], slice: None }
    }

    /// Its text, if it has nothing to compute.
    pub fn as_plain(&self) -> Option<&str> {
        match (&self.parts[..], &self.slice) {
            ([Part::Text(text)], None) => Some(text),
            _ => None,
        }
    }

    /// Its text up to the first index or member.
    pub fn root(&self) -> &str {
        match self.parts.first() {
            Some(Part::Text(text)) => text.split(['[', '.']).next().unwrap_or(text),
            _ => "",
        }
    }

    /// Whether `port` occurs in an index.
    pub fn has_port(&self) -> bool {
        let in_index = |part: &Part| matches!(part, Part::Index(index) if index.has_port());
        self.parts.iter().any(in_index) || self.slice.as_ref().is_some_and(Slice::has_port)
    }

    /// A fault at this place.
    pub fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(self.at, message)
    }

    fn append(&mut self, more: &str) {
        match self.parts.last_mut() {
            Some(Part::Text(text)) => text.push_str(more),
            _ => self.parts.push(Part::Text(more.to_owned())),
        }
    }
}

impl Slice {
    /// Whether `port` occurs in it.
    pub fn has_port(&self) -> bool {
        let (Slice::Between(a, b) | Slice::Up(a, b) | Slice::Down(a, b)) = self;
        a.has_port() || b.has_port()
    }
}

/// Parses a path that stands alone.
///
/// # Errors
/// At the first thing that does not fit.
pub fn parse(text: &str) -> Result<Path> {
    let mut cursor = Cursor::new(text, blanks);
    let path = cursor.path("a name")?;
    cursor.finish("the end of the name")?;
    Ok(path)
}

impl Cursor<'_> {
    pub(crate) fn path(&mut self, wanted: &str) -> Result<Path> {
        let is_plain = |c: char| is_name_char(c) || c == '*';
        // Brackets that hold nothing to compute are part of the text, as in `req[2]` and `req[*]`.
        let has_no_port = |inside: &str| !inside.split('*').any(|word| word == "port");
        let text = || {
            let brackets = (tag("["), verify(take_while(is_plain), has_no_port), tag("]"));
            recognize(many1_count(alt((take_while1(is_plain), tag("::"), recognize(brackets)))))
        };
        let first = self.quoted_or(text(), wanted)?;
        let mut path = Path::plain(first.at, first.value);
        loop {
            if (self.sees(".") || self.sees("["))
                && let Some(more) = self.take(text())
            {
                path.append(more);
            } else if self.eat("[") {
                let first = self.sum()?;
                let kinds: [(_, fn(_, _) -> _); 3] =
                    [("+:", Slice::Up), ("-:", Slice::Down), (":", Slice::Between)];
                match kinds.into_iter().find(|(symbol, _)| self.eat(symbol)) {
                    Some((_, slice)) => path.slice = Some(slice(first, self.sum()?)),
                    None => path.parts.push(Part::Index(first)),
                }
                self.require("]")?;
                if path.slice.is_some() {
                    return Ok(path);
                }
            } else {
                return Ok(path);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_index_that_needs_computing_leaves_the_text() {
        for text in ["wr.pick.want[2]", "beat[*].valid", "req*", "pkg::IDLE", "port[1]", "a[b]"] {
            assert_eq!(parse(text).unwrap().as_plain(), Some(text));
        }
        let parts = parse("lane[port].req[1]").unwrap().parts;
        let text = |text: &str| Part::Text(text.to_owned());
        assert_eq!(parts, [text("lane"), Part::Index(Number::Port), text(".req[1]")]);
        assert!(parse("x[2*port]").unwrap().has_port());
    }

    #[test]
    fn a_slice_ends_a_path() {
        assert!(matches!(parse("dest[2*port +: 2]").unwrap().slice, Some(Slice::Up(..))));
        assert!(matches!(parse("addr[31:28]").unwrap().slice, Some(Slice::Between(..))));
        assert_eq!(parse("addr[31:28].x").unwrap_err().at, 11);
        assert_eq!(parse("addr[port").unwrap_err().at, 9);
    }
}
