//! Runs GHDL on copies of the sources, and translates its messages back. It runs in the user's
//! folder, where a design expects the files that it opens.

use super::interface::Interface;
use super::netlist::parse_place;
use super::sources::Sources;
use super::units::Top;
use super::{operators, wrapper};
use crate::budget::{Budget, Meter, find_program, run_program};
use crate::error::{Error, ErrorKind, Result};
use crate::spec::Setting;
use itertools::Itertools;
use std::env::consts::EXE_EXTENSION;
use std::path::PathBuf;
use std::process::Command;
use tempfile::TempDir;

/// The liberties and the Synopsys packages that other tools allow.
const LANGUAGE: [&str; 4] = ["-frelaxed", "-fsynopsys", "-fexplicit", "--mb-comments"];

/// One line for each message, and a warning with the name of its kind.
const MESSAGES: [&str; 2] = ["-fno-caret-diagnostics", "-fdiagnostics-show-option"];

/// `-dm` and `-de` keep each dynamic index as a cell. GHDL's own passes for those crash on slices,
/// and take the wrong element of a nested array whose lengths are no powers of two.
const SYNTHESIS: [&str; 4] = ["--out=dump", "--no-assert-cover", "-dm", "-de"];

/// How many of GHDL's messages are shown.
const MESSAGES_SHOWN: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standard {
    Of1993,
    Of2008,
}

pub(super) struct Synthesis {
    /// GHDL's messages.
    pub log: String,
    pub dump: String,
}

pub(super) struct Ghdl<'o> {
    pub standard: Standard,
    sources: &'o Sources,
    program: PathBuf,
    /// What `--version` prints.
    banner: String,
    folder: TempDir,
    /// Each file that GHDL sees, with the user's name for it.
    copies: Vec<(String, String)>,
    unit: Vec<String>,
    generics: Vec<String>,
    budget: &'o Budget,
}

impl<'o> Ghdl<'o> {
    pub fn prepare(
        sources: &'o Sources,
        top: &Top,
        interface: &Interface,
        budget: &'o Budget,
    ) -> Result<Self> {
        let program = find_program("ROUNDSYM_GHDL", &["ghdl"]).ok_or_else(missing)?;
        let folder = tempfile::Builder::new().prefix("roundsym").tempdir().map_err(temporary)?;
        let (unit, generics) = match interface.needs_wrapper {
            true => (vec![wrapper::ENTITY.to_owned()], Vec::new()),
            false => (
                [&top.entity].into_iter().chain(&top.architecture).cloned().collect(),
                interface
                    .overrides
                    .iter()
                    .map(|(name, value)| format!("-g{name}={value}"))
                    .collect(),
            ),
        };
        let mut ghdl = Self {
            standard: Standard::Of2008,
            sources,
            program,
            banner: String::new(),
            folder,
            copies: Vec::new(),
            unit,
            generics,
            budget,
        };
        let mut command = Command::new(&ghdl.program);
        command.arg("--version");
        ghdl.banner = ghdl.run(command)?.1;
        Ok(ghdl)
    }

    /// The repairs in the copies depend on the standard.
    fn copy_sources(&mut self) -> Result<()> {
        self.copies.clear();
        let texts = self.sources.in_one_library(self.standard);
        for (file, bytes) in self.sources.files.iter().zip(texts) {
            let copy = self.write(&format!("source-{}.vhd", self.copies.len()), &bytes)?;
            self.copies.push((copy.display().to_string(), file.name.clone()));
        }
        let package = self.write("operators.vhd", operators::package().as_bytes())?;
        self.copies.push((package.display().to_string(), "numeric_std".to_owned()));
        Ok(())
    }

    /// Puts a file into the temporary folder.
    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.folder.path().join(name);
        std::fs::write(&path, bytes).map_err(temporary)?;
        Ok(path)
    }

    /// Settles the standard: VHDL-2008, or else VHDL-93.
    pub fn synthesise(&mut self) -> Result<Synthesis> {
        let as_2008 = match self.try_synthesis()? {
            Ok(synthesis) => return Ok(synthesis),
            Err(log) => log,
        };
        self.standard = Standard::Of1993;
        self.try_synthesis()?.map_err(|as_1993| {
            failure(if self.sources.have_old_names() { &as_1993 } else { &as_2008 })
        })
    }

    /// The inner error is all that GHDL printed.
    fn try_synthesis(&mut self) -> Result<std::result::Result<Synthesis, String>> {
        self.copy_sources()?;
        let mut command = self.command("--synth");
        command.args(SYNTHESIS).args(&self.generics).args(self.files()).arg("-e").args(&self.unit);
        let (succeeded, output) = self.run(command)?;
        Ok(match output.split_once("} $top\n").filter(|_| succeeded) {
            Some((log, dump)) => Ok(Synthesis { log: log.to_owned(), dump: dump.to_owned() }),
            None => Err(output),
        })
    }

    /// The simulator's list of all declarations, with their bounds and initial values.
    pub fn elaborate(&self) -> Result<String> {
        let mut command = self.simulator()?;
        command.args(&self.generics).args(["--dump-rti", "--stop-delta=0", "--stop-time=0ns"]);
        // The list comes first. What the design then makes of inputs that are all `U` is no matter.
        let (_, output) = self.run(command)?;
        if output.contains("ghdl_rtik_entity") { Ok(output) } else { Err(failure(&output)) }
    }

    /// The command that simulates the design. The gcc and llvm back ends first link a program.
    fn simulator(&self) -> Result<Command> {
        let mut command = self.command("-c");
        if ["mcode", "JIT"].iter().any(|in_memory| self.banner.contains(in_memory)) {
            command.args(self.files()).arg("-r").args(&self.unit);
            return Ok(command);
        }
        let program = self.folder.path().join("simulator").with_extension(EXE_EXTENSION);
        command.arg("-o").arg(&program).args(self.files()).arg("-e").args(&self.unit);
        // They leave object files where they run.
        command.current_dir(self.folder.path());
        let (succeeded, output) = self.run(command)?;
        if succeeded { Ok(Command::new(program)) } else { Err(failure(&output)) }
    }

    /// As in `GHDL 2.0.0`.
    pub fn version(&self) -> String {
        self.banner.split_whitespace().take(2).join(" ")
    }

    fn files(&self) -> impl Iterator<Item = &String> {
        self.copies.iter().map(|copy| &copy.0)
    }

    fn command(&self, action: &str) -> Command {
        let mut command = Command::new(&self.program);
        command
            .arg(action)
            .arg(match self.standard {
                Standard::Of1993 => "--std=93",
                Standard::Of2008 => "--std=08",
            })
            .args(LANGUAGE)
            .args(MESSAGES)
            .arg(format!("--workdir={}", self.folder.path().display()));
        command
    }

    fn run(&self, mut command: Command) -> Result<(bool, String)> {
        let finished = run_program(&mut command, None, &Meter::new(self.budget, None))
            .map_err(|stop| Error::stopped("GHDL", stop))?;
        let output =
            self.copies.iter().fold(finished.output, |text, (copy, name)| text.replace(copy, name));
        Ok((finished.status.success(), output))
    }
}

fn missing() -> Error {
    let message = match std::env::var("ROUNDSYM_GHDL").ok().filter(|value| !value.is_empty()) {
        Some(chosen) => format!("ROUNDSYM_GHDL names `{chosen}`, which is no program"),
        None => "there is no `ghdl` on the PATH; install it (Debian: `apt install ghdl`), or set \
                 ROUNDSYM_GHDL to the program"
            .to_owned(),
    };
    Error::new(ErrorKind::Tool, format!("reading VHDL needs GHDL, but {message}"))
}

fn failure(log: &str) -> Error {
    let is_error = |line: &&str| {
        !line.trim().is_empty() && !line.contains(":warning:") && !line.contains(":note:")
    };
    let errors =
        log.lines().filter(is_error).take_while(|line| !line.contains("GHDL Bug occurred"));
    let mut errors = errors.take(MESSAGES_SHOWN).map(str::to_owned).collect_vec();
    if let Some(crash) = log.lines().find(|line| line.starts_with("raised ")) {
        errors.push(format!("GHDL crashed, which is a fault of its own: {crash}"));
    }
    let advice = match errors.join("\n") {
        text if text.contains("not found in library") || text.contains("resource library") => {
            &format!(
                "\nAdd the missing files with `{} FILE`, or their folder with `{} FOLDER`.",
                Setting::Source,
                Setting::LibraryFolder
            )
        }
        text if text.contains("unhandled IIR_PREDEFINED_IEEE_NUMERIC_STD") => {
            "\nIt cannot apply that operator to a constant vector; convert the vector with `to_integer`."
        }
        text if text.contains("latch infered") => {
            "\nNo single step a clock can model a latch; assign the signal on every path, or clock it."
        }
        _ => "",
    };
    let located =
        errors.first().and_then(|first| first.split_once(": ")).and_then(|(place, cause)| {
            Some((parse_place(place.trim_end_matches(":error"))?, cause.to_owned()))
        });
    let error = |said: String| {
        Error::new(ErrorKind::Tool, format!("GHDL could not read the design: {said}{advice}"))
    };
    match located {
        Some((place, cause)) => {
            place.blame(error([&cause].into_iter().chain(&errors[1..]).join("\n")))
        }
        None if errors.is_empty() => error("it gave no message".to_owned()),
        None => error(errors.join("\n")),
    }
}

fn temporary(error: std::io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot use a temporary folder for GHDL: {error}"))
}
