//! Runs nom's token parsers along a text, skipping blanks and remembering the place.

use crate::{Fault, Result, Spanned};
use nom::Parser;
use nom::bytes::complete::tag;
use nom::character::complete::digit1;

/// How deep parentheses, negations and subgraphs may nest.
pub const MAX_NESTING: usize = 256;

/// A parser of one token. It need not say why it fails: its caller knows what was expected.
pub(crate) trait Token<'a, T>: Parser<&'a str, Output = T, Error = ()> {}

impl<'a, T, P: Parser<&'a str, Output = T, Error = ()>> Token<'a, T> for P {}

/// Always stands at a token or at the end, never at a blank.
#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    length: usize,
    rest: &'a str,
    skip_blanks: fn(&str) -> &str,
    depth: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, skip_blanks: fn(&str) -> &str) -> Self {
        Self { length: text.len(), rest: skip_blanks(text), skip_blanks, depth: 0 }
    }

    pub fn at(&self) -> usize {
        self.length - self.rest.len()
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn sees(&self, symbol: &str) -> bool {
        self.rest.starts_with(symbol)
    }

    pub fn take<T>(&mut self, mut token: impl Token<'a, T>) -> Option<T> {
        let (rest, value) = token.parse(self.rest).ok()?;
        self.rest = (self.skip_blanks)(rest);
        Some(value)
    }

    pub fn eat(&mut self, symbol: &str) -> bool {
        self.take(tag(symbol)).is_some()
    }

    pub fn expect<T>(&mut self, token: impl Token<'a, T>, wanted: &str) -> Result<Spanned<T>> {
        let at = self.at();
        self.take(token).map(|value| Spanned { at, value }).ok_or_else(|| self.expected(wanted))
    }

    pub fn require(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    pub fn number(&mut self, wanted: &str) -> Result<Spanned<usize>> {
        let digits = self.expect(digit1, wanted)?;
        let value: u32 =
            digits.value.parse().map_err(|_| digits.fault("this number is too large"))?;
        Ok(Spanned { at: digits.at, value: value as usize })
    }

    /// Fails unless the text ends here, where `wanted` could have followed instead.
    pub fn finish(&self, wanted: &str) -> Result<()> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.expected(wanted)) }
    }

    pub fn end_line(&mut self) -> Result<()> {
        if self.eat("\n") { Ok(()) } else { self.finish("the end of the line") }
    }

    pub fn expected(&self, wanted: &str) -> Fault {
        Fault::expected(self.at(), wanted, self.rest)
    }

    /// Every recursion goes through here, so that no input overflows the stack.
    pub fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            let message = format!("this is nested deeper than the limit of {MAX_NESTING} levels");
            return Err(Fault::new(self.at(), message));
        }
        self.depth += 1;
        let result = inner(self);
        self.depth -= 1;
        result
    }

    /// One or more of `item`, with `separator` between them.
    pub fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }
}

/// Skips spaces and a `#` comment, up to the end of the line.
pub(crate) fn blanks_in_line(text: &str) -> &str {
    let text = text.trim_start_matches(|c: char| c != '\n' && c.is_whitespace());
    if text.starts_with('#') { end_of_line(text) } else { text }
}

/// Skips spaces, line ends and `#` comments.
pub(crate) fn blanks(text: &str) -> &str {
    let mut text = text.trim_start();
    while text.starts_with('#') {
        text = end_of_line(text).trim_start();
    }
    text
}

pub(crate) fn end_of_line(text: &str) -> &str {
    &text[text.find('\n').unwrap_or(text.len())..]
}
