//! Assumptions: regular sets of input words, and the circuits that recognise them.

mod automaton;
mod determinise;
mod expression;
mod files;
#[cfg(test)]
mod tests;

use crate::error::{Error, Result};
use crate::import::table::Table;
use crate::import::{Source, read_file};
use crate::model::{Alphabet, Circuit};
use automaton::Automaton;
use roundsym_parsers as parsers;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

/// The input words that a question is restricted to.
///
/// It is a regular expression such as `<count(req) <= 1>*`, or an automaton. Its names are looked
/// up when it meets a machine. The set need not be closed under prefixes.
#[derive(Clone, Debug)]
pub struct Assumption {
    source: Arc<Source<'static>>,
    form: Form,
}

#[derive(Clone, Copy, Debug)]
enum Form {
    Expression,
    Rsm,
    Dot,
    Hoa,
}

impl Assumption {
    /// Reads an expression: letters, `.` and `<guard>`, joined by juxtaposition, `|`, `*`, `+`, `?`
    /// and parentheses.
    ///
    /// # Errors
    /// If it is malformed.
    pub fn parse(expression: &str) -> Result<Self, Error> {
        Self::checked(Source::unpack("assumption", expression.as_bytes())?, Form::Expression)
    }

    /// Reads a file with an expression, or an automaton in `.rsm`, DOT or HOA. `-` is standard input.
    ///
    /// # Errors
    /// If it cannot be read, or is malformed.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (name, bytes) = read_file(path.as_ref())?;
        Self::from_bytes(&name, &bytes)
    }

    /// Reads the content of such a file. `name` is what messages call it.
    ///
    /// # Errors
    /// If it is malformed.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        let source = Source::unpack(name, bytes)?;
        // An expression may begin with a letter called `initial`, but declares no state.
        let declares = |line: &str| line.split_whitespace().next() == Some("state");
        let form = match &*source.text {
            text if parsers::rsm::is_rsm(text) && text.lines().skip(1).any(declares) => Form::Rsm,
            text if parsers::dot::is_dot(text) => Form::Dot,
            text if parsers::hoa::is_hoa(text) => Form::Hoa,
            _ => Form::Expression,
        };
        Self::checked(source, form)
    }

    fn checked(source: Source<'static>, form: Form) -> Result<Self> {
        source.read(|text| match form {
            Form::Expression => parsers::expression::parse(text).map(drop),
            Form::Rsm => parsers::rsm::parse(text).map(drop),
            Form::Dot => parsers::dot::parse(text).map(drop),
            Form::Hoa => parsers::hoa::parse(text).map(drop),
        })?;
        Ok(Self { source: Arc::new(source), form })
    }

    /// A deterministic circuit without outputs, whose traces are the assumed words. Unless the
    /// automaton is huge, it is minimal, and `accepting` is true if prefixes are assumed too.
    pub(crate) fn acceptor(&self, inputs: &Alphabet) -> Result<Circuit> {
        self.source.read(|text| {
            let mut guards = Table::new(inputs.clone(), Alphabet::of_signals(Vec::new()), 1, 0)?;
            let automaton: Automaton = match self.form {
                Form::Expression => expression::automaton(text, &mut guards.circuit)?,
                Form::Rsm => files::from_rsm(text, &mut guards)?,
                Form::Dot => files::from_dot(text, &mut guards.circuit)?,
                Form::Hoa => files::from_hoa(text, &mut guards.circuit)?,
            };
            automaton.into_acceptor(guards.circuit)
        })
    }
}

impl FromStr for Assumption {
    type Err = Error;

    fn from_str(expression: &str) -> Result<Self, Error> {
        Self::parse(expression)
    }
}
