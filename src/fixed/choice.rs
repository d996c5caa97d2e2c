//! The caller's choice of methods.

use super::Method;
use super::table::{TABLE, Terms, Traits};
use crate::budget::Handicap;
use crate::error::Error;
use crate::model::Query;
use crate::safety::Engine;
use itertools::Itertools;
use std::fmt;
use std::str::FromStr;

/// One of the methods that decide a question for a given round length. Reads and prints as its name,
/// such as `counters`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MethodName(&'static str);

impl MethodName {
    /// Every method.
    pub fn all() -> impl Iterator<Item = MethodName> {
        TABLE.iter().map(|(method, _)| Self(method.name()))
    }

    /// The name.
    pub fn as_str(self) -> &'static str {
        self.0
    }
}

impl fmt::Display for MethodName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0)
    }
}

impl FromStr for MethodName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::all().find(|name| name.0 == text).ok_or_else(|| {
            Error::usage(format!(
                "`{text}` is no method; the methods are {}",
                Self::all().join(", ")
            ))
        })
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Methods {
    pub engine: Engine,
    /// `None` for all that suit the query.
    pub only: Option<MethodName>,
}

impl Methods {
    pub fn is_automatic(self) -> bool {
        self.only.is_none()
    }

    pub(super) fn racers(self, query: &Query) -> Vec<(&'static dyn Method, Handicap)> {
        let traits = Traits::of(query, self.engine);
        // A method that was asked for runs even where it would not pay.
        let racer = |&(method, terms): &(&'static dyn Method, Terms)| match self.only {
            Some(name) => (name.0 == method.name()).then_some((method, Handicap::NONE)),
            None => Some((method, terms(&traits)?)),
        };
        TABLE.iter().filter_map(racer).collect()
    }
}
