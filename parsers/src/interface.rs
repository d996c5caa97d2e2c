//! Guards over the signals of a step and of earlier steps: `!past(req & !gnt) | req`,
//! `finished & owner == port`. A guard owns its text, so it can be kept once it is parsed.

use crate::cursor::{Cursor, blanks};
use crate::guard::comparison;
use crate::name::{Letter, keyword};
use crate::number::Number;
use crate::path::Path;
use crate::{Formula, Result, Spanned};
use std::cmp::Ordering;

/// A condition on a step and the steps before it.
pub type Guard = Formula<Atom>;

/// How far `owed` can count. Each takes a latch.
pub const MOST_OWED: usize = 256;

/// A leaf of a [`Guard`]. Those that remember earlier steps come with their text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Atom {
    /// `*`
    Anything,
    /// A signal, or a bus that stands for each port's own bit.
    Signal(Path),
    /// `{r0, r1}`: exactly these signals are high.
    Letter(Vec<Path>),
    /// `count(req) <= 1`: the signals, the outcomes that are accepted, and the bound.
    Count(Vec<Path>, &'static [Ordering], Spanned<usize>),
    /// `owner == port`: the two sides, and the outcomes that are accepted.
    Compare(Box<[Operand; 2]>, &'static [Ordering]),
    /// `past(G)`
    Past(Box<Guard>, String),
    /// `stable(X)`
    Stable(Path, String),
    /// `pending(A, B)`
    Pending(Box<[Guard; 2]>, String),
    /// `owed(A, B, N)`
    Owed(Box<[Guard; 2]>, usize, String),
}

/// A side of a comparison.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operand {
    /// `12` or `port`
    Number(Spanned<Number>),
    /// A bus, or a member of an enum.
    Path(Path),
}

/// Parses a guard.
///
/// # Errors
/// At the first thing that does not fit.
pub fn parse(text: &str) -> Result<Guard> {
    let mut cursor = Cursor::new(text, blanks);
    let guard = Formula::parse(&mut cursor, atom)?;
    cursor.finish("`&`, `|` or the end of the guard")?;
    Ok(guard)
}

/// The leaves of `guard`, with those inside `past`, `pending` and `owed`.
pub fn all_atoms(guard: &Guard) -> Vec<&Atom> {
    fn with_inner(atom: &Atom) -> impl Iterator<Item = &Atom> {
        let inner: &[Guard] = match atom {
            Atom::Past(inner, _) => std::slice::from_ref(inner),
            Atom::Pending(inner, _) | Atom::Owed(inner, ..) => &inner[..],
            _ => &[],
        };
        [atom].into_iter().chain(inner.iter().flat_map(all_atoms))
    }
    guard.atoms().into_iter().flat_map(with_inner).collect()
}

impl Atom {
    /// The paths that it has itself.
    pub fn paths(&self) -> Vec<&Path> {
        match self {
            Atom::Signal(path) | Atom::Stable(path, _) => vec![path],
            Atom::Letter(paths) | Atom::Count(paths, ..) => paths.iter().collect(),
            Atom::Compare(sides, _) => sides.iter().filter_map(Operand::path).collect(),
            Atom::Anything | Atom::Past(..) | Atom::Pending(..) | Atom::Owed(..) => Vec::new(),
        }
    }

    /// Whether it has `port` itself.
    pub fn has_port(&self) -> bool {
        let is_port = |side: &Operand| matches!(side, Operand::Number(n) if n.value.has_port());
        self.paths().into_iter().any(Path::has_port)
            || matches!(self, Atom::Compare(sides, _) if sides.iter().any(is_port))
    }
}

impl Operand {
    fn path(&self) -> Option<&Path> {
        if let Operand::Path(path) = self { Some(path) } else { None }
    }
}

fn atom(cursor: &mut Cursor) -> Result<Atom> {
    let (whole, start) = (cursor.rest(), cursor.at());
    let guard = |cursor: &mut Cursor| cursor.nested(|cursor| Formula::parse(cursor, atom));
    let close = |cursor: &mut Cursor| {
        cursor.require(")").map(|()| whole[..cursor.at() - start].trim_end().to_owned())
    };
    let pair = |cursor: &mut Cursor| {
        let first = guard(cursor)?;
        cursor.require(",")?;
        Ok(Box::new([first, guard(cursor)?]))
    };
    if opens(cursor, "past") || opens(cursor, "$past") {
        Ok(Atom::Past(Box::new(guard(cursor)?), close(cursor)?))
    } else if opens(cursor, "stable") || opens(cursor, "$stable") {
        Ok(Atom::Stable(cursor.path("a signal or a bus")?, close(cursor)?))
    } else if opens(cursor, "pending") {
        Ok(Atom::Pending(pair(cursor)?, close(cursor)?))
    } else if opens(cursor, "owed") {
        Ok(Atom::Owed(pair(cursor)?, most_owed(cursor)?, close(cursor)?))
    } else if opens(cursor, "count") {
        count(cursor, start)
    } else if cursor.sees("{")
        && let Letter::Signals(high) = cursor.letter("a letter")?
    {
        Ok(Atom::Letter(high.value.into_iter().map(|s| Path::plain(s.at, s.value)).collect()))
    } else {
        signal_or_comparison(cursor)
    }
}

fn most_owed(cursor: &mut Cursor) -> Result<usize> {
    let wanted = format!("a number from 1 to {MOST_OWED}");
    cursor.require(",")?;
    match cursor.clone().number(&wanted)?.value {
        1..=MOST_OWED => Ok(cursor.number(&wanted)?.value),
        _ => Err(cursor.expected(&wanted)),
    }
}

/// Takes `name(`. Without the parenthesis, the name is that of a signal.
fn opens(cursor: &mut Cursor, name: &str) -> bool {
    let mut ahead = cursor.clone();
    let is_call = ahead.take(keyword(name)).is_some() && ahead.eat("(");
    if is_call {
        *cursor = ahead;
    }
    is_call
}

fn count(cursor: &mut Cursor, at: usize) -> Result<Atom> {
    let mut paths = Vec::new();
    while paths.is_empty() || !cursor.eat(")") {
        paths.push(cursor.path("a signal, a bus or a pattern with `*`")?);
        cursor.eat(",");
    }
    let accepted = cursor.expect(comparison(), "a comparison such as `<= 1`")?.value;
    let value = cursor.number("a number to compare with")?.value;
    Ok(Atom::Count(paths, accepted, Spanned { at, value }))
}

/// Only in a comparison are `port` and `12` numbers. Elsewhere they may be the names of signals.
fn signal_or_comparison(cursor: &mut Cursor) -> Result<Atom> {
    const WANTED: &str = "a name, `*`, `{`, `!` or `(`";
    let mut ahead = cursor.clone();
    if let Ok(left) = operand(&mut ahead, WANTED)
        && let Some(accepted) = ahead.take(comparison())
    {
        *cursor = ahead;
        let right = operand(cursor, "a bus, a number or `port`")?;
        return Ok(Atom::Compare(Box::new([left, right]), accepted));
    }
    let is_quoted = cursor.sees("\"");
    let path = cursor.path(WANTED)?;
    Ok(if path.as_plain() == Some("*") && !is_quoted { Atom::Anything } else { Atom::Signal(path) })
}

fn operand(cursor: &mut Cursor, wanted: &str) -> Result<Operand> {
    let (at, mut ahead) = (cursor.at(), cursor.clone());
    match ahead.sum() {
        Ok(value) if !ahead.sees("[") => {
            *cursor = ahead;
            Ok(Operand::Number(Spanned { at, value }))
        }
        _ => cursor.path(wanted).map(Operand::Path),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn has_port(text: &str) -> bool {
        all_atoms(&parse(text).unwrap()).into_iter().any(Atom::has_port)
    }

    #[test]
    fn port_is_a_number_only_in_an_index_or_a_comparison() {
        for text in ["a[port]", "owner == port", "port + 1 < n", "!pending(a, past(b[port]))"] {
            assert!(has_port(text), "{text}");
        }
        for text in ["port", "port[1] == 1", "port_a & stable", "\"port\" == 2", "count == 1"] {
            assert!(!has_port(text), "{text}");
        }
    }

    #[test]
    fn a_comparison_binds_tighter_than_every_connective() {
        let Formula::All(terms) = parse("done & !owner == 0x2").unwrap() else { panic!() };
        assert!(
            matches!(&terms[1], Formula::Not(inner) if matches!(**inner, Formula::Atom(Atom::Compare(..))))
        );
    }

    #[test]
    fn a_fault_has_the_place_of_what_is_missing() {
        for (text, at) in [("a ==", 4), ("pending(a)", 9), ("stable(a & b)", 9), ("a[port +]", 8)] {
            assert_eq!(parse(text).unwrap_err().at, at, "{text}");
        }
    }
}
