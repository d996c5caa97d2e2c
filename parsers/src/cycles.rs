//! Permutations in cycle notation: `(0 1 2)(3 4)`.

use crate::Result;
use crate::cursor::Cursor;

/// The cycles. Commas may stand between numbers, and `()` is the identity.
///
/// # Errors
/// If the text is anything but one or more cycles.
pub fn parse(text: &str) -> Result<Vec<Vec<usize>>> {
    let mut cursor = Cursor::new(text, str::trim_start);
    let mut cycles = Vec::new();
    while cycles.is_empty() || !cursor.rest().is_empty() {
        if !cursor.eat("(") {
            return Err(cursor.expected("a cycle such as `(0 1)`"));
        }
        let mut cycle = Vec::new();
        while !cursor.eat(")") {
            cycle.push(cursor.number("a process number or `)`")?.value);
            cursor.eat(",");
        }
        cycles.push(cycle);
    }
    Ok(cycles)
}
