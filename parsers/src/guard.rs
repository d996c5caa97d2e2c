//! Guards: conditions on one input letter.

use crate::cursor::{Cursor, Token};
use crate::name::{Letter, Name, is_name_char, keyword};
use crate::{Formula, Result, Spanned};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while1};
use nom::combinator::value;
use std::cmp::Ordering::{self, Equal, Greater, Less};

/// A condition on one letter.
pub type Guard<'a> = Formula<Atom<'a>>;

/// A leaf of a [`Guard`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Atom<'a> {
    /// `*`
    Anything,
    /// Exactly this letter; or, if it is the name of a signal, that this signal is high.
    Letter(Letter<'a>),
    /// `count(req[*]) <= 1`
    Count(Box<Spanned<Count<'a>>>),
}

/// A bound on how many of some signals are high.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Count<'a> {
    /// Signals, buses, or patterns with `*`.
    pub patterns: Vec<Name<'a>>,
    /// How the count may compare with `bound`.
    pub accepted: &'static [Ordering],
    /// The number on the right.
    pub bound: usize,
}

impl<'a> Cursor<'a> {
    pub fn guard(&mut self) -> Result<Guard<'a>> {
        Formula::parse(self, atom)
    }
}

fn atom<'a>(cursor: &mut Cursor<'a>) -> Result<Atom<'a>> {
    if cursor.eat("*") {
        return Ok(Atom::Anything);
    }
    let (at, mut ahead) = (cursor.at(), cursor.clone());
    if cursor.sees("count") && ahead.take(keyword("count")).is_some() && ahead.eat("(") {
        *cursor = ahead;
        return Ok(Atom::Count(Box::new(Spanned { at, value: count(cursor)? })));
    }
    cursor.letter("a name, `*`, `{`, `!` or `(`").map(Atom::Letter)
}

fn count<'a>(cursor: &mut Cursor<'a>) -> Result<Count<'a>> {
    let mut patterns = Vec::new();
    while patterns.is_empty() || !cursor.eat(")") {
        let pattern = take_while1(|c| is_name_char(c) || "*[]".contains(c));
        patterns.push(cursor.quoted_or(pattern, "a signal, a bus or a pattern with `*`")?);
        cursor.eat(",");
    }
    let accepted = cursor.expect(comparison(), "a comparison such as `<= 1`")?.value;
    Ok(Count { patterns, accepted, bound: cursor.number("a number to compare with")?.value })
}

/// The outcomes that a comparison operator accepts.
pub(crate) fn comparison<'a>() -> impl Token<'a, &'static [Ordering]> {
    alt((
        value(&[Less, Equal][..], tag("<=")),
        value(&[Greater, Equal][..], tag(">=")),
        value(&[Less, Greater][..], tag("!=")),
        value(&[Equal][..], alt((tag("=="), tag("=")))),
        value(&[Less][..], tag("<")),
        value(&[Greater][..], tag(">")),
    ))
}
