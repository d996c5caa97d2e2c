//! Places in the user's sources, and how the `src` attributes of a netlist lead to them.

use crate::error::Error;
use rustc_hash::FxHashMap;
use std::fmt;

#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

impl Place {
    pub fn blame(&self, error: Error) -> Error {
        error.in_file(&self.file).at(self.line, self.column)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// What Yosys read in place of the user's files.
pub(crate) enum Places {
    /// Copies with the same lines. This has the user's name for each.
    Copies(FxHashMap<String, String>),
    /// One generated file. This has what each of its lines was made from.
    Generated(Vec<Option<Place>>),
}

impl Places {
    /// `src` is like `a.v:3.5-4.9`, `a.v:3:5` or `a.v:3`. Of several places with `|` between them,
    /// the last one is within the innermost instance.
    pub fn find(&self, src: Option<&str>) -> Option<Place> {
        src?.rsplit('|').find_map(|place| {
            let (file, span) = place.trim_start_matches("./").split_once(':')?;
            let mut numbers = span.split('-').next()?.split(['.', ':']).map(str::parse::<usize>);
            let line = numbers.next()?.ok().filter(|&line| line > 0)?;
            let column = numbers.next().and_then(Result::ok).unwrap_or(1);
            match self {
                Self::Copies(names) => Some(Place { file: names.get(file)?.clone(), line, column }),
                Self::Generated(origins) => origins.get(line - 1)?.clone(),
            }
        })
    }

    /// Puts the place of `src` on `error`.
    pub fn locate(&self, error: Error, src: Option<&str>) -> Error {
        self.find(src).iter().fold(error, |error, place| place.blame(error))
    }

    /// `text` after the file and line of `src`.
    pub fn prefix(&self, src: Option<&str>, text: &str) -> String {
        self.find(src).map_or_else(|| text.to_owned(), |place| format!("{place}: {text}"))
    }
}
