//! Assumptions, read by Antimirov's partial derivatives.

use super::Code;
use std::fmt;

/// A regular expression over input letters. Its language is never empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    /// The empty word. It is only ever what is left of an expression.
    Done,
    /// Any one of these letters, and how that is written.
    Letters(Vec<Code>, String),
    Then(Box<Self>, Box<Self>),
    Or(Box<Self>, Box<Self>),
    Star(Box<Self>),
    Plus(Box<Self>),
    Optional(Box<Self>),
}

impl Expression {
    pub fn then(self, next: Self) -> Self {
        if self == Self::Done { next } else { Self::Then(self.into(), next.into()) }
    }

    /// Whether it has the empty word.
    pub fn may_end(&self) -> bool {
        match self {
            Self::Done | Self::Star(_) | Self::Optional(_) => true,
            Self::Letters(..) => false,
            Self::Then(first, second) => first.may_end() && second.may_end(),
            Self::Or(first, second) => first.may_end() || second.may_end(),
            Self::Plus(inner) => inner.may_end(),
        }
    }

    /// Expressions that together have the words that may follow `letter`.
    pub fn after(&self, letter: Code) -> Vec<Self> {
        let continued = |first: &Self, next: Self| -> Vec<Self> {
            first.after(letter).into_iter().map(|rest| rest.then(next.clone())).collect()
        };
        match self {
            Self::Letters(codes, _) if codes.contains(&letter) => vec![Self::Done],
            Self::Done | Self::Letters(..) => Vec::new(),
            Self::Then(first, second) => {
                let skipped = if first.may_end() { second.after(letter) } else { Vec::new() };
                [continued(first, *second.clone()), skipped].concat()
            }
            Self::Or(first, second) => [first.after(letter), second.after(letter)].concat(),
            Self::Star(inner) | Self::Plus(inner) => continued(inner, Self::Star(inner.clone())),
            Self::Optional(inner) => inner.after(letter),
        }
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Done => Ok(()),
            Self::Letters(_, text) => f.write_str(text),
            Self::Then(first, second) => write!(f, "{first} {second}"),
            Self::Or(first, second) => write!(f, "({first} | {second})"),
            Self::Star(inner) => write!(f, "({inner})*"),
            Self::Plus(inner) => write!(f, "({inner})+"),
            Self::Optional(inner) => write!(f, "({inner})?"),
        }
    }
}
