//! Guards over the inputs and outputs of a step, and over earlier steps: `!past(req & !gnt) | req`.

use crate::cursor::{Cursor, blanks};
use crate::guard;
use crate::name::{Letter, is_name_char, keyword};
use crate::{Formula, Result};
use nom::bytes::complete::take_while1;
use nom::combinator::verify;

/// A condition on a step and the steps before it.
pub type Guard<'a> = Formula<Atom<'a>>;

/// A leaf of a [`Guard`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Atom<'a> {
    /// What a guard on one letter has. Here a name may also hold `*` and fields: `beat[*].valid`.
    Now(guard::Atom<'a>),
    /// `past(…)`, with its text.
    Past(Box<Guard<'a>>, &'a str),
}

/// Parses a guard.
///
/// # Errors
/// At the first thing that does not fit.
pub fn parse(text: &str) -> Result<Guard<'_>> {
    let mut cursor = Cursor::new(text, blanks);
    let guard = Formula::parse(&mut cursor, atom)?;
    cursor.finish("`&`, `|` or the end of the guard")?;
    Ok(guard)
}

fn atom<'a>(cursor: &mut Cursor<'a>) -> Result<Atom<'a>> {
    let call = |name: &str| {
        let mut ahead = cursor.clone();
        (ahead.take(keyword(name)).is_some() && ahead.eat("(")).then_some(ahead)
    };
    if let Some(inside) = call("past").or_else(|| call("$past")) {
        let (whole, start) = (cursor.rest(), cursor.at());
        *cursor = inside;
        let inner = cursor.nested(|cursor| Formula::parse(cursor, atom))?;
        cursor.require(")")?;
        return Ok(Atom::Past(Box::new(inner), whole[..cursor.at() - start].trim_end()));
    }
    let path =
        || verify(take_while1(|c| is_name_char(c) || "*[]".contains(c)), |name: &str| name != "*");
    if call("count").is_none() && cursor.clone().take(path()).is_some() {
        return Ok(Atom::Now(guard::Atom::Letter(Letter::Named(
            cursor.quoted_or(path(), "a name")?,
        ))));
    }
    guard::atom(cursor).map(Atom::Now)
}
