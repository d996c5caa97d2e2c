//! The user's files. Nothing says which library each belongs to, so all are read into `work`, and
//! GHDL gets copies in which a library that the files themselves supply is called so.

use super::ghdl::Standard;
use super::tokens::{self, Token, words};
use super::{is_vhdl, matching, operators, variables};
use crate::error::{Error, ErrorKind, Result};
use crate::readers::VerilogOptions;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// The libraries that GHDL brings.
const STANDARD: [&str; 2] = ["ieee", "std"];

/// The words that VHDL-2008 reserves and VHDL-93 does not.
const NEWLY_RESERVED: [&str; 19] = [
    "assume",
    "assume_guarantee",
    "context",
    "cover",
    "default",
    "fairness",
    "force",
    "inherit",
    "parameter",
    "property",
    "protected",
    "release",
    "restrict",
    "restrict_guarantee",
    "sequence",
    "strong",
    "vmode",
    "vprop",
    "vunit",
];

/// A part of a file's text, and what takes its place.
pub(super) type Edit = (Range<usize>, String);

pub(super) struct Sources {
    pub files: Vec<File>,
}

/// How a file came to be among the sources.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// It was named as the model.
    Design,
    Source,
    /// Its entities are the top only if `--top` says so.
    Library,
}

pub(super) struct File {
    pub name: String,
    pub role: Role,
    /// One character for each byte, as VHDL is written in Latin-1.
    pub text: String,
    pub tokens: Vec<Token>,
    pub comments: Vec<Token>,
}

impl Sources {
    /// If `model` is a file list, its files are already in `options`.
    pub fn read(model: &Path, options: &VerilogOptions) -> Result<Self> {
        let is_list = crate::readers::file_list::is_list(model);
        let design = (!is_list).then_some((model, Role::Design));
        let sources = options.sources.iter().map(|path| (path.as_path(), Role::Source));
        let libraries = options.library_files.iter().map(|path| (path.as_path(), Role::Library));
        let paths = design.into_iter().chain(sources).chain(libraries);
        let paths = paths.unique_by(|(path, _)| path.canonicalize().unwrap_or(path.into()));
        let files = paths.map(|(path, role)| File::read(path, role)).try_collect()?;
        let mut sources = Self { files };
        sources.complete_from(&options.library_folders)?;
        sources.refuse_namesakes()?;
        Ok(sources)
    }

    /// Adds those files of `folders` that declare a unit which is used, and which no source has.
    fn complete_from(&mut self, folders: &[PathBuf]) -> Result<()> {
        let mut spare = Vec::new();
        for folder in folders {
            let entries = folder.read_dir().map_err(|error| unreadable(folder, error))?;
            let paths = entries.flatten().map(|entry| entry.path()).filter(|path| is_vhdl(path));
            for path in paths.sorted() {
                spare.push(File::read(&path, Role::Library)?);
            }
        }
        loop {
            let mut missing: FxHashSet<&str> = self.files.iter().flat_map(File::used).collect();
            for unit in self.files.iter().flat_map(File::primary_units) {
                missing.remove(&*unit.word);
            }
            let supplies = |file: &File| file.primary_units().any(|u| missing.contains(&*u.word));
            let Some(found) = spare.iter().position(supplies) else { return Ok(()) };
            self.files.push(spare.remove(found));
        }
    }

    /// The bytes of each file, with `work` for every library from which some given unit is taken, and
    /// with the repairs of [`operators`], [`matching`] and [`variables`].
    pub fn in_one_library(&self, standard: Standard) -> Vec<Vec<u8>> {
        let units: FxHashSet<&str> =
            self.files.iter().flat_map(File::primary_units).map(|unit| &*unit.word).collect();
        let mut own = FxHashSet::default();
        let declared: FxHashSet<&str> =
            self.files.iter().flat_map(File::libraries).map(|name| &*name.word).collect();
        for file in &self.files {
            own.extend(
                file.prefixes(&units)
                    .map(|name| &*name.word)
                    .filter(|name| declared.contains(name) && !STANDARD.contains(name)),
            );
        }
        let needs = operators::Needs::of(self, standard);
        let access_types = variables::access_types(self);
        let copy = |file: &File| {
            let names = file.libraries().chain(file.prefixes(&units));
            let spans = names.filter(|name| own.contains(&*name.word)).map(|name| &name.span);
            let renames = spans.map(|span| (span.clone(), format!("{:>1$}", "work", span.len())));
            let aliases = needs.aliases(file);
            let file = file.edited(renames.chain(aliases).chain(variables::process_labels(file)));
            // These repeat parts of the text, so they come after what changes them.
            let file = file.edited(
                [matching::edits(&file), variables::with_own_bounds(&file, &access_types)].concat(),
            );
            file.text.chars().map(|latin| latin as u8).collect()
        };
        self.files.iter().map(copy).collect()
    }

    /// Whether something has a name that only VHDL-93 allows.
    pub fn have_old_names(&self) -> bool {
        self.files.iter().flat_map(|file| file.tokens.windows(2)).any(|two| {
            NEWLY_RESERVED.contains(&&*two[0].word) && [":", ",", ")"].contains(&&*two[1].word)
        })
    }

    /// GHDL would silently take the later one.
    fn refuse_namesakes(&self) -> Result<()> {
        let mut places = FxHashMap::default();
        for file in &self.files {
            for unit in file.primary_units() {
                if let Some(earlier) = places.insert(&unit.word, file.place(unit)) {
                    return Err(Error::input(format!(
                        "`{}` is declared both at {earlier} and at {}; all files are read into one \
                         library, so leave one out",
                        unit.word,
                        file.place(unit)
                    )));
                }
            }
        }
        Ok(())
    }
}

impl File {
    fn read(path: &Path, role: Role) -> Result<Self> {
        let name = path.display().to_string();
        if !is_vhdl(path) {
            let problem = "a VHDL design can only have .vhd and .vhdl files as its sources";
            return Err(Error::usage(problem).in_file(name));
        }
        let mut bytes = std::fs::read(path).map_err(|error| unreadable(path, error))?;
        if matches!(bytes[..], [0xef, 0xbb, 0xbf, ..] | [0xfe | 0xff | 0, ..] | [_, 0, ..]) {
            let text = roundsym_parsers::text::decode(&bytes);
            let text = text.map_err(|fault| unreadable(path, fault.message))?;
            bytes = text.content.into_owned().into_bytes();
        }
        Ok(Self::new(name, role, bytes.into_iter().map(char::from).collect()))
    }

    pub fn new(name: String, role: Role, text: String) -> Self {
        let (tokens, comments) = tokens::split(&text);
        Self { name, role, text, tokens, comments }
    }

    /// The `edits` must not overlap.
    fn edited(&self, edits: impl IntoIterator<Item = Edit>) -> Self {
        let mut text = self.text.clone();
        for (span, new) in edits.into_iter().sorted_by_key(|edit| edit.0.start).rev() {
            text.replace_range(span, &new);
        }
        Self::new(self.name.clone(), self.role, text)
    }

    /// The text of neighbouring `tokens`, without comments and line breaks.
    pub fn on_one_line(&self, tokens: &[Token]) -> String {
        let spaced = |(at, token): (usize, &Token)| {
            let is_apart = at > 0 && tokens[at - 1].span.end < token.span.start;
            [if is_apart { " " } else { "" }, self.spelling(token)]
        };
        tokens.iter().enumerate().flat_map(spaced).collect()
    }

    /// The token as the source spells it.
    pub fn spelling(&self, token: &Token) -> &str {
        &self.text[token.span.clone()]
    }

    /// As in `arbiter.vhd:12`.
    pub fn place(&self, token: &Token) -> String {
        format!("{}:{}", self.name, self.line(token))
    }

    pub fn line(&self, token: &Token) -> usize {
        1 + self.text[..token.span.start].matches('\n').count()
    }

    /// The names of its entities, packages, contexts and configurations. Packages that are
    /// instantiated within an architecture or a generic list are none.
    fn primary_units(&self) -> impl Iterator<Item = &Token> {
        let words = words(&self.tokens);
        let mut has_architecture = false;
        (0..words.len()).filter_map(move |at| {
            has_architecture |= words[at] == "architecture";
            let is_unit = match words[at..] {
                ["package", _, "is", "new", ..] => {
                    !has_architecture && !words[at..].iter().take(12).contains(&"<")
                }
                ["entity" | "package" | "context", _, "is", ..]
                | ["configuration", _, "of", ..] => true,
                _ => false,
            };
            is_unit.then(|| &self.tokens[at + 1])
        })
    }

    /// The names that may stand for units: components, and what is selected from a library.
    fn used(&self) -> Vec<&str> {
        let libraries = self.libraries().map(|name| &*name.word).chain(["work"]);
        let libraries = libraries.filter(|name| !STANDARD.contains(name)).collect_vec();
        let unit = |(first, second, third)| match (first, second) {
            ("component", name) | ("entity", name) if third != "." => Some(name),
            (library, ".") if libraries.contains(&library) => Some(third),
            (":", name) if ["port", "generic"].contains(&third) => Some(name),
            _ => None,
        };
        words(&self.tokens).into_iter().tuple_windows().filter_map(unit).collect()
    }

    /// The names in its `library` clauses.
    fn libraries(&self) -> impl Iterator<Item = &Token> {
        let clauses = self.tokens.split(|token| token.word == "library").skip(1);
        clauses.flat_map(|rest| rest.iter().take_while(|token| token.word != ";").step_by(2))
    }

    /// Each `prefix` of a `prefix.unit` or `prefix.all`.
    fn prefixes<'f>(
        &'f self,
        units: &FxHashSet<&str>,
    ) -> impl Iterator<Item = &'f Token> + use<'f> {
        let selects = |(before, _, dot, unit): &(&Token, &Token, &Token, &Token)| {
            before.word != "."
                && dot.word == "."
                && (unit.word == "all" || units.contains(&*unit.word))
        };
        self.tokens
            .iter()
            .tuple_windows()
            .filter(selects)
            .map(|found| found.1)
            .collect_vec()
            .into_iter()
    }
}

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Error {
    let error = Error::new(ErrorKind::Io, format!("cannot read it: {cause}"));
    error.in_file(path.display().to_string())
}
