//! Regular expressions over input letters: `a b (c c)* (a b | b a)`, `<count(req) <= 1>*`.

use crate::Result;
use crate::cursor::{Cursor, blanks};
use crate::formula::lone_or;
use crate::guard::{Atom, Guard};
use crate::name::Letter;
use nom::character::complete::one_of;

/// A set of words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expression<'a> {
    /// Exactly this letter.
    Letter(Letter<'a>),
    /// `<guard>`, or `.` for any letter.
    Guard(Guard<'a>),
    /// One after the other; `()` is the empty word.
    Sequence(Vec<Expression<'a>>),
    /// `a | b | …`
    Either(Vec<Expression<'a>>),
    /// `?`, `+`, or both at once, which is `*`.
    Repeat {
        /// What the operator applies to.
        body: Box<Expression<'a>>,
        /// It may be left out.
        optional: bool,
        /// It may occur more than once.
        looping: bool,
    },
}

/// Parses an expression, which may span lines and have `#` comments.
///
/// # Errors
/// At the first thing that does not fit.
pub fn parse(text: &str) -> Result<Expression<'_>> {
    let mut cursor = Cursor::new(text, blanks);
    let expression = either(&mut cursor)?;
    cursor.finish("a letter or the end of the expression")?;
    Ok(expression)
}

fn either<'a>(cursor: &mut Cursor<'a>) -> Result<Expression<'a>> {
    Ok(lone_or(cursor.separated("|", sequence)?, Expression::Either))
}

fn sequence<'a>(cursor: &mut Cursor<'a>) -> Result<Expression<'a>> {
    let mut parts = vec![repeat(cursor)?];
    while !cursor.rest().is_empty() && !cursor.sees("|") && !cursor.sees(")") {
        parts.push(repeat(cursor)?);
    }
    Ok(lone_or(parts, Expression::Sequence))
}

fn repeat<'a>(cursor: &mut Cursor<'a>) -> Result<Expression<'a>> {
    let body = primary(cursor)?;
    let (mut optional, mut looping) = (false, false);
    while let Some(operator) = cursor.take(one_of("*+?")) {
        optional |= operator != '+';
        looping |= operator != '?';
    }
    Ok(match optional || looping {
        true => Expression::Repeat { body: Box::new(body), optional, looping },
        false => body,
    })
}

fn primary<'a>(cursor: &mut Cursor<'a>) -> Result<Expression<'a>> {
    if cursor.eat("(") {
        let empty = Expression::Sequence(Vec::new());
        let inner = if cursor.sees(")") { empty } else { cursor.nested(either)? };
        cursor.require(")")?;
        return Ok(inner);
    }
    if cursor.eat("<") {
        let guard = cursor.guard()?;
        cursor.require(">")?;
        return Ok(Expression::Guard(guard));
    }
    // A name may have dots, but begins with one only in quotes. So `..*` is `. .*`.
    if cursor.eat(".") {
        return Ok(Expression::Guard(Guard::Atom(Atom::Anything)));
    }
    cursor.letter("a letter, `.`, `<guard>` or `(`").map(Expression::Letter)
}
