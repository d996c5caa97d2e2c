//! Runs `roundsym` in a folder of its own.

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use tempfile::TempDir;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// A temporary folder with a copy of `models/`.
pub struct Desk(TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Desk {
    pub fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        for path in files_under(&Path::new(ROOT).join("models")) {
            desk.write(path.strip_prefix(ROOT).unwrap(), std::fs::read(&path).unwrap());
        }
        desk
    }

    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let desk = Self::new();
        desk.write(name, content);
        desk
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    /// Writes a shell script that can be run.
    #[cfg(unix)]
    pub fn script(&self, name: &str, commands: &str) {
        // A file that this process has open for writing while another thread forks cannot be run.
        self.write("script", format!("#!/bin/sh\n{commands}\n"));
        self.tool("install", &format!("-m 755 script {name}"));
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `arguments` are split as a shell would.
    pub fn program(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).args(shlex::split(arguments).unwrap());
        command
    }

    pub fn command(&self, arguments: &str) -> Command {
        self.program(env!("CARGO_BIN_EXE_roundsym"), arguments)
    }

    pub fn run(&self, arguments: &str) -> Ran {
        self.command(arguments).output().unwrap().into()
    }

    /// What another tool prints. It has to succeed.
    #[track_caller]
    pub fn tool(&self, program: &str, arguments: &str) -> String {
        let ran: Ran = self.program(program, arguments).output().unwrap().into();
        ran.exits(0).stdout.clone()
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        let ran = self.run(&format!("{arguments} --json"));
        let report: Value = serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{ran:?}"));
        assert!(report.get("error").is_none(), "{ran:?}");
        report
    }

    /// The output word of `run`, written like a word.
    #[track_caller]
    pub fn outputs(&self, model: &str, word: &str) -> String {
        let report = self.json(&format!("run {model} --word '{word}'"));
        let letters =
            signals(&report["output"]).into_iter().map(|high| format!("{{{}}}", high.join(",")));
        letters.collect::<Vec<_>>().join(" ")
    }
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        Self { code: output.status.code(), stdout, stderr }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(&self, code: i32) -> &Self {
        assert_eq!(self.code, Some(code), "\n{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert!(self.stdout.contains(text), "no `{text}` in\n{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn omits(&self, text: &str) -> &Self {
        assert!(!self.stdout.contains(text), "`{text}` in\n{}", self.stdout);
        self
    }

    #[track_caller]
    pub fn first_line(&self) -> &str {
        self.stdout.lines().next().unwrap_or_default()
    }

    /// The flags that the last `pass` of a message asks for.
    #[track_caller]
    pub fn suggestion(&self) -> String {
        let printed = format!("{}{}", self.stdout, self.stderr);
        let (_, rest) = printed.rsplit_once("pass `").unwrap_or_else(|| panic!("{printed}"));
        rest.split('`').next().unwrap().to_owned()
    }

    #[track_caller]
    pub fn refuses(&self, text: &str) {
        assert!(self.exits(2).stderr.contains(text), "no `{text}` in\n{}", self.stderr);
    }
}

/// A JSON word over signals.
pub fn signals(word: &Value) -> Vec<Vec<String>> {
    serde_json::from_value(word.clone()).unwrap()
}

pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}
