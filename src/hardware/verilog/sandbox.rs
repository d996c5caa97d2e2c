//! The folder that Yosys runs in. Yosys splits and expands the names that it is given, so it sees
//! the user's files only through links with plain names, and its messages are translated back.

use crate::error::{Error, ErrorKind, Result};
use std::io;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

pub(super) struct Sandbox {
    folder: TempDir,
    /// Each name that Yosys sees, with the user's name for it.
    aliases: Vec<(String, String)>,
    /// The further sources, and last the design's own file.
    pub sources: Vec<Source>,
    /// The links to the include folders.
    pub includes: Vec<String>,
}

pub(super) struct Source {
    pub file: String,
    pub folder: String,
    pub is_system_verilog: bool,
}

impl Sandbox {
    pub fn new<'p>(
        sources: impl Iterator<Item = &'p Path>,
        include_folders: &[PathBuf],
    ) -> Result<Self> {
        let folder = tempfile::Builder::new().prefix("roundsym").tempdir().map_err(temporary)?;
        let mut sandbox =
            Self { folder, aliases: Vec::new(), sources: Vec::new(), includes: Vec::new() };
        for path in sources {
            let source = sandbox.add_source(path).map_err(|error| unreadable(path, &error))?;
            sandbox.sources.push(source);
        }
        // Yosys would look in the working folder too, if it ran there.
        for path in include_folders.iter().map(PathBuf::as_path).chain([Path::new("")]) {
            let link = sandbox.add_folder(path).map_err(|error| unreadable(path, &error))?;
            sandbox.includes.push(link);
        }
        Ok(sandbox)
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        std::fs::write(self.path().join(name), text).map_err(temporary)
    }

    /// A message or place from Yosys, in the user's file names.
    pub fn translate(&self, text: &str) -> String {
        let names = self.aliases.iter();
        names.fold(text.to_owned(), |text, (alias, name)| text.replace(alias, name))
    }

    /// Whether a `src` attribute points into the design's own file.
    pub fn is_in_design(&self, place: &str) -> bool {
        let rest = self.sources.last().and_then(|design| place.strip_prefix(&design.file));
        rest.is_some_and(|rest| rest.starts_with(':'))
    }

    /// Puts the place of a `src` attribute, such as `a.v:3.5-4.9|b.v:…`, on `error`.
    pub fn locate(&self, error: Error, place: Option<&str>) -> Error {
        let parse = |place: &str| {
            let (file, span) = place.rsplit_once(':')?;
            let (line, column) = span.split('-').next()?.split_once('.')?;
            let file = Some(self.translate(file)).filter(|translated| translated != file)?;
            Some((file, line.parse().ok().filter(|&line| line > 0)?, column.parse().ok()?))
        };
        match place.and_then(|place| place.rsplit('|').find_map(parse)) {
            Some((file, line, column)) => error.in_file(file).at(line, column),
            None => error,
        }
    }

    fn add_source(&mut self, path: &Path) -> io::Result<Source> {
        let text = std::fs::read(path)?;
        let recoded = recode(&text)?;
        let folder = self.add_folder(path.parent().unwrap_or(Path::new("")))?;
        let is_plain =
            |name: &&str| name.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c));
        // In its own folder a file finds what it names in `$readmemh`, so it stays there if it can.
        let name = path.file_name().and_then(|name| name.to_str()).filter(is_plain);
        let file = match name.filter(|_| recoded.is_none()) {
            Some(name) => format!("{folder}/{name}"),
            None => {
                let copy = format!("roundsym-source-{}.v", self.aliases.len());
                std::fs::write(self.path().join(&copy), recoded.map_or(text, String::into_bytes))?;
                self.aliases.push((copy.clone(), path.display().to_string()));
                copy
            }
        };
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        Ok(Source { file, folder, is_system_verilog: extension == "sv" || extension == "svh" })
    }

    fn add_folder(&mut self, path: &Path) -> io::Result<String> {
        #[cfg(unix)]
        use std::os::unix::fs::symlink;
        #[cfg(windows)]
        use std::os::windows::fs::symlink_dir as symlink;

        let target = std::path::absolute(Path::new(".").join(path))?;
        if !target.metadata()?.is_dir() {
            return Err(io::ErrorKind::NotADirectory.into());
        }
        let link = format!("roundsym-folder-{}", self.aliases.len());
        symlink(target, self.path().join(&link))?;
        self.aliases.push((format!("{link}/"), path.join("").display().to_string()));
        Ok(link)
    }
}

/// The text as plain UTF-8, if it has what Yosys cannot read: a byte-order mark, UTF-16, or lines
/// that end in a carriage return alone.
fn recode(bytes: &[u8]) -> io::Result<Option<String>> {
    let is_marked = matches!(bytes, [0xef, 0xbb, 0xbf, ..] | [0xfe | 0xff | 0, ..] | [_, 0, ..]);
    if !is_marked && !bytes.windows(2).any(|pair| pair[0] == b'\r' && pair[1] != b'\n') {
        return Ok(None);
    }
    let text =
        roundsym_parsers::text::decode(bytes).map_err(|fault| io::Error::other(fault.message))?;
    Ok(Some(text.content.into_owned()))
}

fn unreadable(path: &Path, error: &io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot read it: {error}"))
        .in_file(path.display().to_string())
}

pub(super) fn temporary(error: io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot use a temporary folder for Yosys: {error}"))
}
