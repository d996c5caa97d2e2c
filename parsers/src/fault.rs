//! Places in a text, and what can be wrong there.

use std::fmt;

/// What is wrong, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// A byte offset.
    pub at: usize,
    /// The cause, in words for the author of the text.
    pub message: String,
}

/// The result of every parser.
pub type Result<T, E = Fault> = std::result::Result<T, E>;

impl Fault {
    /// A fault at a byte offset.
    pub fn new(at: usize, message: impl Into<String>) -> Self {
        Self { at, message: message.into() }
    }

    /// Says that `rest`, which begins at `at`, does not begin with `wanted`.
    pub(crate) fn expected(at: usize, wanted: &str, rest: &str) -> Self {
        let word: String = rest.chars().take_while(|c| !c.is_whitespace()).take(24).collect();
        let found = match rest.chars().next() {
            None => "the end of the text".to_owned(),
            Some('\n' | '\r') => "the end of the line".to_owned(),
            Some(_) if word.is_empty() => "a space".to_owned(),
            Some(_) => format!("`{word}`"),
        };
        Self::new(at, format!("expected {wanted}, found {found}"))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "byte {}: {}", self.at, self.message)
    }
}

impl std::error::Error for Fault {}

/// A part of a syntax tree, with its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spanned<T> {
    /// The byte offset at which it begins.
    pub at: usize,
    /// The part itself.
    pub value: T,
}

impl<T> Spanned<T> {
    /// A fault at this place.
    pub fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(self.at, message)
    }
}
