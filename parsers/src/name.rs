//! Names and letters, as `.rsm` files, words and expressions spell them.

use crate::cursor::{Cursor, Token};
use crate::{Fault, Result, Spanned};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_while1};
use nom::character::complete::{anychar, char, digit1};
use nom::combinator::{all_consuming, recognize, verify};
use nom::multi::many0_count;
use nom::sequence::delimited;
use std::borrow::Cow;

/// A name, without its quotes.
pub type Name<'a> = Spanned<Cow<'a, str>>;

/// A letter as it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Letter<'a> {
    /// `a`
    Named(Name<'a>),
    /// `{r0, r1}`
    Signals(Spanned<Vec<Name<'a>>>),
}

const KEYWORDS: [&str; 9] = [
    "inputs",
    "outputs",
    "initial",
    "accepting",
    "partial",
    "nondeterministic",
    "state",
    "like",
    "else",
];

/// The spelling of `name` that reads back as that name in every place.
pub fn spell(name: &str) -> Cow<'_, str> {
    let is_bare = all_consuming(bare()).parse(name).is_ok();
    if is_bare && !KEYWORDS.contains(&name) && !name.starts_with('.') {
        name.into()
    } else {
        quote(name).into()
    }
}

/// `text` in double quotes, with a backslash before each quote and backslash.
pub fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""))
}

/// The text that [`quote`] turns into `quoted_text`, if there is one.
pub fn unquote(quoted_text: &str) -> Option<Cow<'_, str>> {
    all_consuming(quoted()).parse(quoted_text).ok().map(|(_, inner)| unescape(inner))
}

pub(crate) fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || "_.'$".contains(c)
}

pub(crate) fn bare<'a>() -> impl Token<'a, &'a str> {
    recognize((take_while1(is_name_char), many0_count((char('['), digit1, char(']')))))
}

pub(crate) fn keyword<'a>(word: &str) -> impl Token<'a, &'a str> {
    verify(bare(), move |found: &str| found == word)
}

/// What stands between double quotes, escapes and all.
pub(crate) fn quoted<'a>() -> impl Token<'a, &'a str> {
    let piece = alt((is_not("\"\\"), recognize((tag("\\"), anychar))));
    delimited(char('"'), recognize(many0_count(piece)), char('"'))
}

/// Any other backslash stays, as in Verilog's `\bus[0]`.
pub(crate) fn unescape(inner: &str) -> Cow<'_, str> {
    if !inner.contains('\\') {
        return inner.into();
    }
    inner.split(r"\\").map(|part| part.replace("\\\"", "\"")).collect::<Vec<_>>().join("\\").into()
}

impl<'a> Cursor<'a> {
    pub fn name(&mut self, wanted: &str) -> Result<Name<'a>> {
        self.quoted_or(bare(), wanted)
    }

    pub fn quoted_or(&mut self, plain: impl Token<'a, &'a str>, wanted: &str) -> Result<Name<'a>> {
        let at = self.at();
        if !self.sees("\"") {
            return Ok(Spanned { at, value: self.expect(plain, wanted)?.value.into() });
        }
        match self.take(quoted()).filter(|inner| !inner.contains('\n')) {
            Some(inner) => Ok(Spanned { at, value: unescape(inner) }),
            None => Err(Fault::new(at, "this quote is not closed on its line")),
        }
    }

    pub fn letter(&mut self, wanted: &str) -> Result<Letter<'a>> {
        let at = self.at();
        if !self.eat("{") {
            return self.name(wanted).map(Letter::Named);
        }
        let mut high = Vec::new();
        while !self.eat("}") {
            // Nothing else can stand here, so names like `select<0>` need no quotes.
            let signal = take_while1(|c: char| !c.is_whitespace() && !",{}#\"".contains(c));
            high.push(self.quoted_or(signal, "a signal or `}`")?);
            self.eat(",");
        }
        Ok(Letter::Signals(Spanned { at, value: high }))
    }
}
