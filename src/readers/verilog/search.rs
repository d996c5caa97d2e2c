//! Finds included files and the files of library modules. The standard leaves the order open, so
//! what another common tool would take is found too.

use crate::readers::VerilogOptions;
use itertools::Itertools;
use roundsym_parsers::verilog::{Token, tokens};
use std::path::{Path, PathBuf};

pub(super) struct Search {
    include_folders: Vec<PathBuf>,
    library_folders: Vec<PathBuf>,
    library_extensions: Vec<String>,
}

pub(super) struct Found {
    pub path: PathBuf,
    /// A file with another text that some tool would take in its place.
    rival: Option<PathBuf>,
}

impl Found {
    /// The first of the files that the tools choose.
    fn among(choices: impl IntoIterator<Item = Option<PathBuf>>) -> Option<Self> {
        let mut choices = choices.into_iter().flatten();
        let path = choices.next()?;
        let text = |path: &Path| std::fs::read(path).ok();
        let rival = choices.find(|other| *other != path && text(other) != text(&path));
        Some(Self { path, rival })
    }

    pub fn doubt(&self) -> Option<String> {
        let (path, rival) = (self.path.display(), self.rival.as_ref()?.display());
        Some(format!("{path} was read, and some tools take {rival} in its place, which differs"))
    }
}

impl Search {
    pub fn new(options: &VerilogOptions) -> Self {
        Self {
            include_folders: options.include_folders.clone(),
            library_folders: options.library_folders.clone(),
            library_extensions: options.library_extensions.clone(),
        }
    }

    pub fn include_folders(&self) -> impl Iterator<Item = &Path> {
        self.include_folders.iter().chain(&self.library_folders).map(PathBuf::as_path)
    }

    /// Verilator tries the include and library folders and then the working folder. Icarus tries
    /// the working folder and then the include folders. Neither looks `nearby`, where slang begins.
    pub fn include(&self, name: &str, nearby: [&Path; 2]) -> Option<Found> {
        Found::among([
            first_file(&self.include_folders, name, &[""]),
            first_file(&[""], name, &[""]),
            first_file(&self.library_folders, name, &[""]),
            first_file(&nearby, name, &[""]),
        ])
    }

    /// Each folder is tried with every ending before the next. Verilator tries `.v` and `.sv`
    /// before the given endings, and the include folders too. Icarus tries only the given ones, or `.v`.
    pub fn library(&self, unit: &str) -> Option<Found> {
        const USUAL: [&str; 2] = [".v", ".sv"];
        let folders = &self.library_folders;
        let given = self.library_extensions.iter().map(String::as_str).collect_vec();
        let (own, verilator) = ([&given, &USUAL[..]].concat(), [&USUAL[..], &given].concat());
        let Some(path) = first_file(folders, unit, &own) else {
            let mut files = folders
                .iter()
                .filter_map(|folder| first_file(&[folder], &format!("{unit}_pkg"), &own));
            return Found::among([files.find(|path| declares_package(path, unit))]);
        };
        Found::among([
            Some(path),
            first_file(folders, unit, &verilator),
            first_file(&self.include_folders, unit, &verilator),
            first_file(folders, unit, if given.is_empty() { &USUAL[..1] } else { &given }),
        ])
    }
}

fn first_file(folders: &[impl AsRef<Path>], stem: &str, endings: &[&str]) -> Option<PathBuf> {
    let pairs = folders.iter().cartesian_product(endings);
    let mut paths = pairs.map(|(folder, ending)| folder.as_ref().join(format!("{stem}{ending}")));
    paths.find(|path| path.is_file())
}

fn declares_package(path: &Path, name: &str) -> bool {
    let text = String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()).into_owned();
    let words = tokens(&text).filter(Token::is_solid).map(|token| token.text);
    words.tuple_windows().any(|(keyword, word)| keyword == "package" && word == name)
}
