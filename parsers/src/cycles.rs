//! Permutations in cycle notation: `(0 1 2)(3 4)`.

use crate::Result;
use crate::cursor::Cursor;
use crate::name::Name;
use nom::bytes::complete::take_while1;

/// The cycles. Commas may stand between numbers, and `()` is the identity.
///
/// # Errors
/// If the text is anything but one or more cycles.
pub fn parse(text: &str) -> Result<Vec<Vec<usize>>> {
    cycles_of(text, |cursor| Ok(cursor.number("a process number or `)`")?.value))
}

/// The same for processes with names: `(cpu dma)`.
///
/// # Errors
/// As for [`parse`].
pub fn parse_names(text: &str) -> Result<Vec<Vec<Name<'_>>>> {
    let plain = || take_while1(|c: char| !c.is_whitespace() && !"(),\"".contains(c));
    cycles_of(text, |cursor| cursor.quoted_or(plain(), "a process or `)`"))
}

fn cycles_of<'a, T>(
    text: &'a str,
    process: impl Fn(&mut Cursor<'a>) -> Result<T>,
) -> Result<Vec<Vec<T>>> {
    let mut cursor = Cursor::new(text, str::trim_start);
    let mut cycles = Vec::new();
    while cycles.is_empty() || !cursor.rest().is_empty() {
        if !cursor.eat("(") {
            return Err(cursor.expected("a cycle such as `(0 1)`"));
        }
        let mut cycle = Vec::new();
        while !cursor.eat(")") {
            cycle.push(process(&mut cursor)?);
            cursor.eat(",");
        }
        cycles.push(cycle);
    }
    Ok(cycles)
}
