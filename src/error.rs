//! Bad input and bad usage. Running out of budget is an error while loading, and later a verdict.

use crate::budget::Stop;
use std::fmt;

/// Why a file, an option or a question was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    file: Option<String>,
    position: Option<(usize, usize)>,
    topic: Option<Topic>,
}

/// The errors that a scan goes on from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Topic {
    SeveralClocks,
    NobodyAsks,
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io,
    /// A file, word or expression is malformed, or describes no transducer.
    Input,
    /// An option or a question does not fit the machine.
    Usage,
    /// Yosys, ABC or another program is missing or failed.
    Tool,
    /// Loading passed [`Budget::timeout`](crate::Budget::timeout). The file may be fine.
    TimedOut,
    /// Loading passed [`Budget::max_memory_mib`](crate::Budget::max_memory_mib).
    OutOfMemory,
    /// Loading was stopped through [`Budget::cancel`](crate::Budget::cancel).
    Cancelled,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), file: None, position: None, topic: None }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    /// Why `program`, which a reader ran, did not finish.
    pub(crate) fn stopped(program: &str, stop: Stop) -> Self {
        match stop {
            Stop::Time => Self::new(ErrorKind::TimedOut, stop.during(program).to_string()),
            Stop::Memory => Self::new(ErrorKind::OutOfMemory, stop.during(program).to_string()),
            Stop::Cancelled => Self::new(ErrorKind::Cancelled, format!("{program} was cancelled")),
            _ => Self::new(ErrorKind::Tool, format!("{program} did not finish: {stop}")),
        }
    }

    pub(crate) fn about(self, topic: Topic) -> Self {
        Self { topic: Some(topic), ..self }
    }

    pub(crate) fn is_about(&self, topic: Topic) -> bool {
        self.topic == Some(topic)
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, file: impl Into<String>) -> Self {
        self.file.get_or_insert_with(|| file.into());
        self
    }

    /// The same kind of error, in other words and without a place.
    pub(crate) fn reworded(&self, message: String) -> Self {
        Self { message, file: None, position: None, ..self.clone() }
    }

    pub(crate) fn at(mut self, line: usize, column: usize) -> Self {
        self.position = Some((line, column));
        self
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause in words, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file, or the name of the text, that is at fault.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// Line and column, both counted from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.position
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.position) {
            (Some(file), Some((line, column))) => write!(f, "{file}:{line}:{column}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some((line, column))) => write!(f, "{line}:{column}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
