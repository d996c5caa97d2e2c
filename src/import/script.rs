//! Composes `.rsm` text, for whatever says the same as an `.rsm` file in another arrangement.

use super::rsm;
use crate::design::Extract;
use crate::model::{Alphabet, Letter};
use itertools::Itertools;
use roundsym_parsers::name::spell;
use std::fmt::Write;

#[derive(Clone, Debug, Default)]
pub(crate) struct Script {
    pub text: String,
    /// For each line, its offset in `text` and the origin that the caller gave.
    origins: Vec<(usize, usize)>,
}

impl Script {
    pub fn line(&mut self, origin: usize, line: impl AsRef<str>) {
        self.origins.push((self.text.len(), origin));
        // A line end in a name must not begin a line; as another control character it is refused.
        writeln!(self.text, "{}", line.as_ref().replace('\n', "\0"))
            .expect("a string takes any text");
    }

    pub fn initial(&mut self, origin: usize, state: &str) {
        self.line(origin, format!("initial {}", spell(state)));
    }

    pub fn state(&mut self, origin: usize, name: &str, output: Option<&str>) {
        self.line(origin, format!("state {}{}", spell(name), after_slash(output)));
    }

    pub fn edge(&mut self, origin: usize, guard: &str, target: &str, output: Option<&str>) {
        self.line(origin, format!("  {guard} -> {}{}", spell(target), after_slash(output)));
    }

    /// A fault comes with the origin of its line.
    pub fn read(&self, name: &str) -> Result<Extract, (usize, String)> {
        rsm::read(name, &self.text).map_err(|fault| {
            let line = self.origins.partition_point(|&(offset, _)| offset <= fault.at);
            (self.origins[..line].last().map_or(0, |line| line.1), fault.message)
        })
    }
}

pub(crate) fn after_slash(output: Option<&str>) -> String {
    output.map(|output| format!(" / {output}")).unwrap_or_default()
}

/// What follows `inputs` or `outputs`.
pub(crate) fn spell_alphabet(alphabet: &Alphabet) -> String {
    let kind = if alphabet.is_signals { "signals" } else { "letters" };
    std::iter::once(kind.into()).chain(alphabet.names().map(spell)).join(" ")
}

pub(crate) fn spell_letter(letter: &Letter) -> String {
    match letter {
        Letter::Named(name) => spell(name).into_owned(),
        Letter::Signals(high) => format!("{{{}}}", high.iter().map(|name| spell(name)).join(", ")),
    }
}
