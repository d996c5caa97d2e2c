//! Everything that a command has to say or to write: the library's report, and what the program adds.

use super::batch::Entry;
use super::{Refusal, files};
use indexmap::IndexMap;
use itertools::Itertools;
use roundsym::{Outcome, Report, Text, printable};
use serde::Serialize;
use std::path::PathBuf;

#[derive(Clone, Default)]
pub struct Output {
    pub report: Report,
    /// The arbiters and then the masters, if it is a scan.
    pub entries: Vec<Entry>,
    /// The files that are yet to be written.
    pub files: Vec<File>,
    pub written: Vec<File>,
    pub errors: Vec<String>,
    /// What takes the report's place on standard output.
    pub data: Option<Vec<u8>>,
    /// How many paragraphs have been printed, with the headline as the first.
    pub printed: usize,
}

#[derive(Clone)]
pub struct File {
    pub kind: &'static str,
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Copy)]
pub enum Exit {
    Success = 0,
    Fails = 1,
    Refused = 2,
    Unknown = 3,
}

#[derive(Serialize, schemars::JsonSchema)]
pub struct Json<'o> {
    #[serde(skip_serializing_if = "String::is_empty")]
    error: String,
    #[serde(flatten)]
    report: &'o Report,
    /// The path of the first written file of each kind.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    files: IndexMap<&'static str, String>,
}

impl From<Report> for Output {
    fn from(report: Report) -> Self {
        Self { report, ..Self::default() }
    }
}

impl From<Refusal> for Output {
    fn from(Refusal(error): Refusal) -> Self {
        Self { errors: vec![error.to_string()], ..Self::default() }
    }
}

impl Output {
    pub fn write_files(&mut self) {
        for file in std::mem::take(&mut self.files) {
            match files::write(&file.path, &file.bytes) {
                Ok(()) => self.written.push(file),
                Err(refusal) => self.errors.push(refusal.0.to_string()),
            }
        }
    }

    pub fn exit(&self) -> Exit {
        match self.report.outcome() {
            _ if !self.errors.is_empty() => Exit::Refused,
            Outcome::Holds | Outcome::Done => Exit::Success,
            Outcome::Fails => Exit::Fails,
            _ => Exit::Unknown,
        }
    }

    pub fn json(&self) -> String {
        let files = self
            .written
            .iter()
            .unique_by(|file| file.kind)
            .map(|file| (file.kind, file.path.display().to_string()));
        let json =
            Json { report: &self.report, files: files.collect(), error: self.errors.join("\n") };
        serde_json::to_string(&json).expect("every key is a string")
    }

    /// The report's text, with a line for each written file. `None` if there is nothing to say.
    pub fn text(&self) -> Option<Text> {
        let mut text = self.report.text();
        let mut sentences = self
            .written
            .iter()
            .map(|file| printable(&format!("Wrote the {} to {}.", file.kind, file.path.display())));
        if text.headline.is_empty() {
            text.headline = sentences.next()?;
        }
        let lines: String = sentences.map(|sentence| sentence + "\n").collect();
        if !lines.is_empty() {
            text.paragraphs.push(lines);
        }
        Some(text)
    }
}
