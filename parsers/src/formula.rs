//! Boolean formulas, as guards and HOA labels write them: `!` binds tightest, then `&`, then `|`.

use crate::Result;
use crate::cursor::Cursor;

/// A Boolean combination of atoms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula<A> {
    /// What the format has at the leaves.
    Atom(A),
    /// `!a`
    Not(Box<Formula<A>>),
    /// `a & b & …`
    All(Vec<Formula<A>>),
    /// `a | b | …`
    Any(Vec<Formula<A>>),
}

type AtomParser<'a, A> = fn(&mut Cursor<'a>) -> Result<A>;

impl<A> Formula<A> {
    /// Its leaves, from left to right.
    pub fn atoms(&self) -> Vec<&A> {
        match self {
            Self::Atom(atom) => vec![atom],
            Self::Not(inner) => inner.atoms(),
            Self::All(terms) | Self::Any(terms) => terms.iter().flat_map(Self::atoms).collect(),
        }
    }

    pub(crate) fn parse<'a>(cursor: &mut Cursor<'a>, atom: AtomParser<'a, A>) -> Result<Self> {
        let conjunction = |cursor: &mut Cursor<'a>| {
            Ok(lone_or(cursor.separated("&", |cursor| Self::factor(cursor, atom))?, Self::All))
        };
        Ok(lone_or(cursor.separated("|", conjunction)?, Self::Any))
    }

    fn factor<'a>(cursor: &mut Cursor<'a>, atom: AtomParser<'a, A>) -> Result<Self> {
        if cursor.eat("!") {
            Ok(Self::Not(Box::new(cursor.nested(|cursor| Self::factor(cursor, atom))?)))
        } else if cursor.eat("(") {
            let inner = cursor.nested(|cursor| Self::parse(cursor, atom))?;
            cursor.require(")")?;
            Ok(inner)
        } else {
            atom(cursor).map(Self::Atom)
        }
    }
}

/// The only item, or else all of them joined.
pub(crate) fn lone_or<T>(mut items: Vec<T>, join: fn(Vec<T>) -> T) -> T {
    if items.len() == 1 { items.remove(0) } else { join(items) }
}
