//! The folder that Yosys runs in. Yosys splits and expands the names that it is given, and some of
//! its builds see nothing outside, so it reads copies with plain names. Its messages are translated
//! back.

use super::edits::{self, Edit};
use super::search::Search;
use super::translate_off;
use crate::design::Places;
use crate::error::{Error, ErrorKind, Result};
use crate::readers::VerilogOptions;
use itertools::Itertools;
use regex::Regex;
use roundsym_parsers::verilog::{Kind, tokens};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;
use tempfile::TempDir;

/// Yosys works this far down, so that a name that begins with `../` stays inside.
const DEPTH: usize = 8;
/// A way from that folder to itself, which no design would write.
const DETOUR: &str = "../d/../d/";

pub(super) struct Sandbox {
    root: TempDir,
    files: Vec<File>,
    pub search: Search,
    /// For both readers.
    pub edits: Vec<Edit>,
}

#[derive(Default)]
pub(super) struct File {
    /// The name that Yosys sees.
    pub alias: String,
    /// With aliases in its `` `include `` lines.
    pub text: String,
    /// As `text`, with spaces for what `translate_off` hides.
    pub shown: String,
    pub path: PathBuf,
    /// Set if an `` `include `` that led to it means another file to some tool.
    pub doubt: Option<String>,
    identity: PathBuf,
}

impl File {
    pub fn is_system_verilog(&self) -> bool {
        !self.alias.ends_with(".v")
    }
}

impl Sandbox {
    pub fn new(options: &VerilogOptions) -> Result<Self> {
        let search = Search::new(options);
        for folder in search.include_folders() {
            folder.read_dir().map_err(|error| unreadable(folder, &error))?;
        }
        let root = tempfile::Builder::new().prefix("roundsym").tempdir().map_err(temporary)?;
        let sandbox = Self { root, files: Vec::new(), search, edits: Vec::new() };
        std::fs::create_dir_all(sandbox.path()).map_err(temporary)?;
        Ok(sandbox)
    }

    pub fn path(&self) -> PathBuf {
        self.root.path().join(["d"; DEPTH].iter().collect::<PathBuf>())
    }

    pub fn file(&self, number: usize) -> &File {
        &self.files[number]
    }

    pub fn files(&self) -> &[File] {
        &self.files
    }

    pub fn by_alias(&self, alias: &str) -> Option<usize> {
        self.files.iter().position(|file| file.alias == alias)
    }

    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        std::fs::write(self.path().join(name), text).map_err(temporary)
    }

    /// Empty if there is no such file.
    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&std::fs::read(self.path().join(name)).unwrap_or_default())
            .into_owned()
    }

    /// Writes the copies, each with the `further` edits too, and then as `repair` makes it.
    pub fn write_files(&self, further: &[Edit], repair: impl Fn(&str) -> String) -> Result<()> {
        self.files.iter().enumerate().try_for_each(|(number, file)| {
            let own = self.edits.iter().chain(further).filter(|edit| edit.file == number);
            self.write(&file.alias, &repair(&edits::applied(&file.shown, own)))
        })
    }

    /// Adds a source with all that it includes, and returns its number.
    pub fn add(&mut self, path: &Path) -> Result<usize> {
        self.add_within(path, folder_of(path))
    }

    /// Adds the file that an `` `include `` in the file `from` names, if there is one.
    pub fn include(
        &mut self,
        name: &str,
        from: usize,
        source_folder: &Path,
    ) -> Result<Option<usize>> {
        let near = [folder_of(&self.files[from].path), source_folder];
        let Some(found) = self.search.include(name, near) else { return Ok(None) };
        let number = self.add_within(&found.path, source_folder)?;
        self.files[number].doubt = self.files[number].doubt.take().or(found.doubt());
        Ok(Some(number))
    }

    fn add_within(&mut self, path: &Path, source_folder: &Path) -> Result<usize> {
        let identity = path.canonicalize().map_err(|error| unreadable(path, &error))?;
        if let Some(number) = self.files.iter().position(|file| file.identity == identity) {
            return Ok(number);
        }
        let bytes = std::fs::read(path).map_err(|error| unreadable(path, &error))?;
        let original = roundsym_parsers::text::decode(&bytes)
            .map_err(|fault| unreadable(path, &io::Error::other(fault.message)))?
            .content;
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let ending = if extension == "sv" || extension == "svh" { "sv" } else { "v" };
        let (number, mut text, mut is_included) = (self.files.len(), String::new(), false);
        let alias = format!("roundsym_{number}.{ending}");
        self.files.push(File { alias, path: path.to_owned(), identity, ..File::default() });
        for token in tokens(&original) {
            let name = Some(token.text.trim_matches('"'))
                .filter(|_| is_included && token.kind == Kind::Text);
            match name.map(|name| self.include(name, number, source_folder)).transpose()?.flatten()
            {
                Some(included) => text.push_str(&format!("\"{}\"", self.files[included].alias)),
                None => text.push_str(token.text),
            }
            is_included = token.text == "`include" || is_included && !token.is_solid();
        }
        text.push('\n');
        self.files[number].shown = translate_off::blanked(&text);
        self.files[number].text = text;
        Ok(number)
    }

    /// Makes the file that a design calls `name` appear under that name. It is looked for in the
    /// working folder, as a simulator does, and then beside the sources and in the include folders.
    /// Returns false if there is none, or if it is there already.
    pub fn provide(&self, name: &str) -> Result<bool> {
        let copy = self.path().join(name);
        let name = name.strip_prefix(DETOUR).unwrap_or(name);
        let is_up = |part: &Component| matches!(part, Component::ParentDir);
        if !copy.starts_with(self.path())
            || Path::new(name).components().filter(is_up).count() > DEPTH
            || copy.exists()
        {
            return Ok(false);
        }
        let read =
            |folder: &Path| Some((folder.join(name), std::fs::read(folder.join(name)).ok()?));
        let beside = self.files.iter().map(|file| folder_of(&file.path));
        let folders = beside.chain(self.search.include_folders()).unique();
        let found = match read(Path::new("")) {
            Some(found) => vec![found],
            None => folders.filter_map(read).unique_by(|found| found.1.clone()).collect(),
        };
        match &found[..] {
            [] => Ok(false),
            [(_, bytes)] => {
                std::fs::create_dir_all(folder_of(&copy))
                    .and_then(|()| std::fs::write(&copy, bytes))
                    .map_err(temporary)?;
                Ok(true)
            }
            [one, another, ..] => Err(Error::input(format!(
                "\"{name}\" could be {} or {}; name it by its path from the working folder",
                one.0.display(),
                another.0.display()
            ))),
        }
    }

    /// A WebAssembly build has a `/tmp` of its own, so it may miss a file that is there. This puts
    /// [`DETOUR`] before the name in each `$readmemh`, which leads even an absolute one to where
    /// [`Self::provide`] can put a copy. Returns false if there is nothing left to change.
    pub fn redirect_loads(&self) -> Result<bool> {
        let mut has_changed = false;
        for File { alias, .. } in &self.files {
            let (text, mut redirected) = (self.read(alias), String::new());
            if text.contains(DETOUR) {
                continue;
            }
            // How many brackets are open, from the name of the task to the end of its first argument.
            let mut depth: Option<usize> = None;
            for token in tokens(&text) {
                let (before, after, next) = match (token.text, depth) {
                    ("$readmemh" | "$readmemb", _) => ("", String::new(), Some(0)),
                    ("(", Some(0)) => ("", format!("{{\"{DETOUR}\", "), Some(1)),
                    (",", Some(1)) => ("}", String::new(), None),
                    ("(" | "[" | "{", Some(open)) => ("", String::new(), Some(open + 1)),
                    (")" | "]" | "}", Some(open)) => ("", String::new(), open.checked_sub(1)),
                    _ => ("", String::new(), depth),
                };
                redirected.extend([before, token.text, &after]);
                depth = next;
            }
            has_changed |= redirected != text;
            self.write(alias, &redirected)?;
        }
        Ok(has_changed)
    }

    /// A message or place from Yosys, in the user's file names.
    pub fn translate(&self, text: &str) -> String {
        static ALIAS: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"(?:\./)?roundsym_(\d+)\.s?v").expect("it is valid"));
        let name = |found: &regex::Captures| {
            let file = found[1].parse().ok().and_then(|number: usize| self.files.get(number));
            file.map_or_else(|| found[0].to_owned(), |file| file.path.display().to_string())
        };
        ALIAS.replace_all(text, name).replace(DETOUR, "")
    }

    pub fn places(&self) -> Places {
        let names =
            self.files.iter().map(|file| (file.alias.clone(), file.path.display().to_string()));
        Places::Copies(names.collect())
    }
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

pub(super) fn unreadable(path: &Path, error: &io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot read it: {error}"))
        .in_file(path.display().to_string())
}

pub(super) fn temporary(error: io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot use a temporary folder for Yosys: {error}"))
}
