//! Replaces file lists by the files and options that they name.

use super::{VerilogOptions, doubt, remark, vhdl};
use crate::design::Note;
use crate::error::{Error, ErrorKind, Result};
use crate::import::{Source, read_file};
use crate::spec::Setting;
use itertools::Itertools;
use roundsym_parsers::file_list::{self, Entry};
use roundsym_parsers::{MAX_NESTING, Spanned, text};
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};

/// Lists also name a configuration for Verilator, and the C++ around the design.
const NO_PART_OF_A_DESIGN: [&str; 9] = ["vlt", "c", "cc", "cpp", "cxx", "h", "o", "a", "so"];

pub(crate) fn is_list(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["f", "vc", "scr"].iter().any(|ending| extension.eq_ignore_ascii_case(ending))
}

#[derive(Default)]
pub(crate) struct Expanded {
    /// No source is a list, or occurs twice, or is the design's own file.
    pub options: VerilogOptions,
    pub notes: Vec<Note>,
    /// The modules whose parameters the lists set by name.
    parameterised: Vec<String>,
    /// The lists that are being read, outermost first.
    open: Vec<PathBuf>,
    /// A list is read once, however many others name it.
    finished: FxHashSet<PathBuf>,
}

/// Expands the lists among the sources, and `design` if it is one. What is `given` goes before
/// what a list says.
pub(crate) fn expand(design: &Path, top: Option<&str>, given: &VerilogOptions) -> Result<Expanded> {
    if let Some(folder) = given.library_folders.iter().find(|folder| !folder.is_dir()) {
        return Err(Error::usage(format!(
            "`{} {}` names no folder",
            Setting::LibraryFolder,
            folder.display()
        )));
    }
    let options = VerilogOptions { sources: Vec::new(), ..given.clone() };
    let mut expanded = Expanded { options, ..Expanded::default() };
    for source in &given.sources {
        match is_list(source) {
            true => expanded.read(source, false, given)?,
            false => expanded.options.sources.push(source.clone()),
        }
    }
    // A list of further sources may be that of a whole chip, whose top module is not meant.
    expanded.options.top = None;
    if is_list(design) {
        expanded.read(design, false, given)?;
        check_language(&expanded.options.sources)
            .map_err(|error| error.in_file(design.display().to_string()))?;
    }
    let options = &mut expanded.options;
    options.top = top.map(str::to_owned).or(options.top.take());
    for module in &expanded.parameterised {
        // A list for Icarus names its top only there.
        let is_implied =
            is_list(design) || design.file_stem().is_some_and(|stem| stem == &**module);
        if options.top.is_none() && is_implied {
            options.top = Some(module.clone());
        } else if options.top.as_ref() != Some(module) {
            let (top, instance) = (Setting::Top, Setting::Instance);
            return Err(Error::usage(format!(
                "a file list sets parameters of `{module}`, which is not the top; pass `{top} {module}`, \
                 and `{instance} PATH` for a part of it"
            )));
        }
    }
    let mut seen = FxHashSet::from_iter([identity(design)]);
    for files in [&mut options.sources, &mut options.library_files] {
        files.retain(|file| seen.insert(identity(file)));
    }
    for folders in [&mut options.include_folders, &mut options.library_folders] {
        *folders = folders.drain(..).unique_by(|folder| identity(folder)).collect();
    }
    Ok(expanded)
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn check_language(sources: &[PathBuf]) -> Result<()> {
    let first = |is_vhdl| sources.iter().find(|source| vhdl::is_vhdl(source) == is_vhdl);
    match (first(true), first(false)) {
        (None, None) => Err(Error::input("the list names no source file")),
        (Some(vhdl), Some(verilog)) => Err(Error::input(format!(
            "the list has both VHDL ({}) and Verilog ({}); a design must be in one language",
            vhdl.display(),
            verilog.display()
        ))),
        _ => Ok(()),
    }
}

/// Where the paths of one list are looked for.
struct Bases<'p> {
    list: &'p Path,
    /// Beside the list comes before the working folder.
    is_relative: bool,
}

impl Bases<'_> {
    fn candidates(&self, written: &str) -> Vec<PathBuf> {
        let folder = self.list.parent().unwrap_or(Path::new(""));
        let mut bases = [Path::new(""), folder];
        bases.rotate_left(usize::from(self.is_relative));
        // A list that was written on Windows has backslashes.
        let spellings = [written.to_owned(), written.replace('\\', "/")];
        spellings.iter().flat_map(|path| bases.map(|base| base.join(path))).unique().collect()
    }

    fn file(&self, written: &str) -> Result<PathBuf> {
        self.candidates(written).into_iter().find(|path| path.is_file()).ok_or_else(|| {
            let rest = match Path::new(written).is_absolute() {
                true => "",
                false if written.contains(['*', '?']) => "; a list cannot have wildcards",
                false => ", neither in the working folder nor beside the list",
            };
            Error::new(ErrorKind::Io, format!("there is no file `{written}`{rest}"))
        })
    }
}

impl Expanded {
    fn read(&mut self, list: &Path, is_relative: bool, given: &VerilogOptions) -> Result<()> {
        let parse = |text: &str| file_list::parse(text, |name| std::env::var(name).ok());
        self.read_with(parse, list, is_relative, given)
    }

    fn read_with(
        &mut self,
        parse: fn(&str) -> roundsym_parsers::Result<Vec<Spanned<Entry>>>,
        list: &Path,
        is_relative: bool,
        given: &VerilogOptions,
    ) -> Result<()> {
        let own = identity(list);
        if self.open.contains(&own) {
            return Err(Error::input(format!("the list {} includes itself", list.display())));
        } else if self.open.len() == MAX_NESTING {
            return Err(Error::input(format!("lists are nested deeper than {MAX_NESTING} levels")));
        } else if self.finished.contains(&own) {
            return Ok(());
        }
        let (name, bytes) = read_file(list)?;
        let source = Source::decode(&name, &bytes)?;
        let entries = source.read(parse)?;
        self.open.push(own);
        for entry in entries {
            let place = || text::position(source.text.as_bytes(), entry.at);
            match self.add(entry.value, &Bases { list, is_relative }, given) {
                Ok(note) => self.notes.extend(note.map(|note| Note {
                    text: format!("{name}:{}: {}", place().0, note.text),
                    ..note
                })),
                Err(error) if error.file().is_some() => return Err(error),
                Err(error) => return Err(error.in_file(&name).at(place().0, place().1)),
            }
        }
        self.finished.extend(self.open.pop());
        Ok(())
    }

    /// Returns what the user should know about the entry.
    fn add(&mut self, entry: Entry, bases: &Bases, given: &VerilogOptions) -> Result<Option<Note>> {
        let options = &mut self.options;
        // Simulators pass over a folder that is missing, and generated lists rely on that.
        let add_folder = |folders: &mut Vec<PathBuf>, written: &str| {
            let before = folders.len();
            folders.extend(bases.candidates(written).into_iter().filter(|path| path.is_dir()));
            Ok((folders.len() == before).then(|| remark(format!("there is no folder `{written}`"))))
        };
        match entry {
            Entry::Source(path) if is_list(Path::new(&path)) => {
                self.read(&bases.file(&path)?, bases.is_relative, given)?;
            }
            Entry::Source(path) => {
                let extension = Path::new(&path).extension().unwrap_or_default();
                if !NO_PART_OF_A_DESIGN.iter().any(|other| extension == *other) {
                    options.sources.push(bases.file(&path)?);
                }
            }
            Entry::List { path, is_relative } => {
                self.read(&bases.file(&path)?, is_relative, given)?
            }
            Entry::IncludeFolder(path) => return add_folder(&mut options.include_folders, &path),
            Entry::LibraryFolder(path) => return add_folder(&mut options.library_folders, &path),
            Entry::LibraryExtension(extension) => options.library_extensions.push(extension),
            Entry::LibraryFile(path) => options.library_files.push(bases.file(&path)?),
            Entry::Define(name, text) => {
                let text = text.unwrap_or_else(|| "1".to_owned());
                return Ok(set(&mut options.defines, &given.defines, name, text));
            }
            Entry::ParameterFile(path) => {
                self.read_with(file_list::parse_assignments, &bases.file(&path)?, false, given)?;
            }
            Entry::Parameter(path, value) => {
                let (module, name) = path.split_once('.').unzip();
                if name.is_some_and(|name| name.contains('.')) {
                    let problem = format!(
                        "`{path}` is inside an instance; only the top's parameters can be set"
                    );
                    return Err(Error::input(problem));
                }
                self.parameterised.extend(module.map(str::to_owned));
                let name = name.unwrap_or(&path).to_owned();
                return Ok(set(&mut options.parameters, &given.parameters, name, value));
            }
            Entry::Top(module) => options.top = Some(module),
        }
        Ok(None)
    }
}

/// Sets a macro or a parameter unless it is `given`. Returns a note where simulators disagree.
fn set(
    settings: &mut Vec<(String, String)>,
    given: &[(String, String)],
    name: String,
    value: String,
) -> Option<Note> {
    if given.iter().any(|setting| setting.0 == name) {
        return None;
    }
    let earlier = settings.iter().position(|setting| setting.0 == name);
    let note = match earlier.map(|position| settings.remove(position).1) {
        Some(earlier) if earlier != value => {
            Some(doubt(format!("`{name}` was `{earlier}`, and is now `{value}` in all files")))
        }
        _ => value
            .strip_prefix('"')
            .filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
            .map(|_| {
                remark(format!(
                    "`{name}` is the string {value}; leave out the quotes if a number is meant"
                ))
            }),
    };
    settings.push((name, value));
    note
}
