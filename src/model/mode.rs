//! What it means for two rounds to be alike.

use crate::error::Error;
use std::fmt;
use std::str::FromStr;

/// When two words count as equivalent. Each mode implies the later ones, and compares as less.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mode {
    /// One reordering of the positions, the same in every round, turns one into the other.
    Uniform,
    /// Each round of one is a reordering of that round of the other.
    #[default]
    Letter,
    /// In each round, each signal is high equally often in both.
    Signal,
}

/// One [`Mode`] for the inputs and one for the outputs. Reads and prints as `letter,signal`, or as
/// one word if both are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Modes {
    /// How inputs are compared.
    pub input: Mode,
    /// How outputs are compared.
    pub output: Mode,
}

const NAMES: [(Mode, &str); 3] =
    [(Mode::Uniform, "uniform"), (Mode::Letter, "letter"), (Mode::Signal, "signal")];

impl Modes {
    /// The nine modes, by input mode and then by output mode, the strictest first.
    pub fn all() -> [Modes; 9] {
        std::array::from_fn(|i| Modes { input: NAMES[i / 3].0, output: NAMES[i % 3].0 })
    }

    /// Whether whatever holds in this mode holds in `other`.
    pub fn implies(self, other: Modes) -> bool {
        self.input <= other.input && self.output <= other.output
    }

    pub(crate) fn has_uniform_side(self) -> bool {
        self.input == Mode::Uniform || self.output == Mode::Uniform
    }

    /// The strictest mode implied by this one in which rounds are reordered independently.
    pub(crate) fn per_round(self) -> Modes {
        Modes { input: self.input.max(Mode::Letter), output: self.output.max(Mode::Letter) }
    }
}

impl From<Mode> for Modes {
    fn from(mode: Mode) -> Self {
        Self { input: mode, output: mode }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES[*self as usize].1)
    }
}

impl fmt::Display for Modes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.input == self.output {
            return self.input.fmt(f);
        }
        write!(f, "{},{}", self.input, self.output)
    }
}

impl FromStr for Mode {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let found = NAMES.iter().find(|(_, name)| *name == text.trim());
        found.map(|&(mode, _)| mode).ok_or_else(|| {
            Error::usage(format!("`{text}` is no mode; the modes are uniform, letter and signal"))
        })
    }
}

impl FromStr for Modes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (input, output) = text.split_once(',').unwrap_or((text, text));
        Ok(Self { input: input.parse()?, output: output.parse()? })
    }
}
