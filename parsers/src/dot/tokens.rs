//! DOT's names, strings, keywords and comments.

use super::Id;
use crate::Result;
use crate::cursor::{Cursor, Token, end_of_line};
use crate::name::quoted;
use nom::Parser;
use nom::bytes::complete::take_while1;
use nom::character::complete::char;
use nom::combinator::{opt, recognize, verify};
use std::borrow::Cow;

pub(super) fn id<'a>(cursor: &mut Cursor<'a>) -> Result<Id<'a>> {
    let (at, is_html) = (cursor.at(), cursor.sees("<"));
    let text = if is_html {
        cursor.expect(html, "a `>` for each `<`")?.value.into()
    } else if cursor.sees("\"") {
        let mut text = string(cursor)?;
        while cursor.eat("+") {
            text.to_mut().push_str(&string(cursor)?);
        }
        text
    } else {
        cursor
            .expect(recognize((opt(char('-')), word())), "a name, a string or a closing bracket")?
            .value
            .into()
    };
    Ok(Id { at, text, is_html })
}

fn string<'a>(cursor: &mut Cursor<'a>) -> Result<Cow<'a, str>> {
    let inner = cursor.expect(quoted(), "a string with its closing quote")?.value;
    if !inner.contains('\\') {
        return Ok(inner.into());
    }
    let unescape = |part: &str| part.replace("\\\"", "\"").replace("\\\n", "");
    Ok(inner.split(r"\\").map(unescape).collect::<Vec<_>>().join(r"\\").into())
}

fn html(text: &str) -> nom::IResult<&str, &str, ()> {
    let mut depth = 0_isize;
    let closes = |byte: u8| {
        depth += isize::from(byte == b'<') - isize::from(byte == b'>');
        depth == 0
    };
    let end = text.bytes().position(closes).ok_or(nom::Err::Error(()))?;
    Ok((&text[end + 1..], &text[1..end]))
}

fn word<'a>() -> impl Token<'a, &'a str> {
    take_while1(|c: char| {
        c.is_ascii_alphanumeric() || "_.".contains(c) || !c.is_ascii() && !c.is_whitespace()
    })
}

pub(super) fn keyword<'a>(wanted: &str) -> impl Token<'a, ()> {
    verify(word(), move |found: &str| found.eq_ignore_ascii_case(wanted)).map(drop)
}

pub(super) fn blanks(text: &str) -> &str {
    let mut text = text.trim_start();
    loop {
        if text.starts_with("//") || text.starts_with('#') {
            text = end_of_line(text).trim_start();
        } else if let Some((_, rest)) = text.strip_prefix("/*").and_then(|t| t.split_once("*/")) {
            text = rest.trim_start();
        } else {
            return text;
        }
    }
}
