//! Words: `a b a`, or `{r0,r1} {} {r2}`.

use crate::Result;
use crate::cursor::{Cursor, blanks};
use crate::name::Letter;
use nom::bytes::complete::take_while1;

/// The letters of a word. A name needs quotes only if it has a space, a brace or a quote.
///
/// # Errors
/// At the first thing that is no letter.
pub fn parse(text: &str) -> Result<Vec<Letter<'_>>> {
    let mut cursor = Cursor::new(text, blanks);
    let mut letters = Vec::new();
    while !cursor.rest().is_empty() {
        let name = take_while1(|c: char| !c.is_whitespace() && !"{}\"".contains(c));
        letters.push(match cursor.sees("{") {
            true => cursor.letter("a letter")?,
            false => Letter::Named(cursor.quoted_or(name, "a letter")?),
        });
    }
    Ok(letters)
}
