//! Answers in words and as JSON. Nothing here prints.

mod certificate;
mod compare;
mod counterexample;
mod diagram;
mod fairness;
mod family;
mod group;
mod info;
pub mod pictures;
mod ports;
pub mod survey;
mod svg;
mod topic;
mod trace;
mod values;
mod verdict;
mod word;
mod wording;

pub use certificate::certificate;
pub use compare::compare;
pub use fairness::Figures;
pub use group::group;
pub use info::info;
pub use topic::Topic;
pub use values::{Values, first_difference, step_name};
pub use verdict::{Undecided, is_vacuous, verdict};
pub use word::{mapping, run};

use super::Refusal;
use serde_json::{Map, Value, json};
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Holds,
    Fails,
    Refused,
    Unknown,
    /// An answer that is no verdict.
    Done,
}

impl Outcome {
    pub fn exit_code(self) -> u8 {
        match self {
            Outcome::Holds | Outcome::Done => 0,
            Outcome::Fails => 1,
            Outcome::Refused => 2,
            Outcome::Unknown => 3,
        }
    }
}

/// Everything that a command has to say or to write.
#[derive(Clone)]
pub struct Report {
    pub outcome: Outcome,
    /// The answer, in one sentence.
    pub headline: String,
    /// The reason, as paragraphs of lines.
    pub paragraphs: Vec<Vec<String>>,
    pub notes: Vec<String>,
    pub hints: Vec<String>,
    pub warnings: Vec<String>,
    pub errors: Vec<String>,
    pub files: Vec<File>,
    /// What takes the report's place on standard output.
    pub data: Option<Vec<u8>>,
    /// Whether its paragraphs may be printed before the command ends. It may then only gain further ones.
    pub is_streamed: bool,
    /// How many paragraphs have been printed, with the headline as the first.
    pub printed: usize,
    fields: Map<String, Value>,
}

#[derive(Clone)]
pub struct File {
    pub kind: &'static str,
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

impl Report {
    pub fn new(outcome: Outcome, headline: impl Into<String>) -> Self {
        let mut report = Self {
            outcome,
            headline: headline.into(),
            paragraphs: Vec::new(),
            notes: Vec::new(),
            hints: Vec::new(),
            warnings: Vec::new(),
            errors: Vec::new(),
            files: Vec::new(),
            data: None,
            is_streamed: false,
            printed: 0,
            fields: Map::new(),
        };
        match outcome {
            Outcome::Holds => report.set("verdict", "holds"),
            Outcome::Fails => report.set("verdict", "fails"),
            Outcome::Unknown => report.set("verdict", "unknown"),
            Outcome::Refused | Outcome::Done => {}
        }
        report
    }

    pub fn refusal(refusal: &Refusal) -> Self {
        let mut report = Self::new(Outcome::Refused, "");
        report.fail(refusal);
        report
    }

    pub fn fail(&mut self, Refusal(error): &Refusal) {
        self.errors.push(error.to_string());
        self.set("error", self.errors.join("\n"));
    }

    pub fn wrote(&mut self, file: &File) {
        let path = file.path.display().to_string();
        let sentence = format!("Wrote the {} to {path}.", file.kind);
        match (self.headline.is_empty(), self.fields.contains_key("files")) {
            (true, _) => self.headline = sentence,
            (false, false) => self.say(sentence),
            (false, true) => {
                self.paragraphs.last_mut().into_iter().for_each(|p| p.push(sentence.clone()))
            }
        }
        self.fields.entry("files").or_insert(json!({}))[file.kind] = path.into();
    }

    /// Adds what the readers had to assume. With two machines, each note names its own.
    pub fn with_notes_of(mut self, topic: &Topic) -> Self {
        let machines = topic.machines();
        for machine in &machines {
            let owner =
                if machines.len() > 1 { format!("{}: ", machine.name()) } else { String::new() };
            self.notes.extend(machine.notes().iter().map(|note| format!("{owner}{note}")));
        }
        let doubts = machines.iter().flat_map(|machine| machine.doubts());
        self.set("doubts", doubts.collect::<Vec<_>>());
        self
    }

    pub fn to_json(&self) -> Value {
        let mut fields = self.fields.clone();
        for (key, lines) in
            [("notes", &self.notes), ("hints", &self.hints), ("warnings", &self.warnings)]
        {
            fields.insert(key.to_owned(), json!(lines));
        }
        fields.into()
    }

    fn say(&mut self, sentence: impl Into<String>) {
        self.paragraphs.push(vec![sentence.into()]);
    }

    fn set(&mut self, key: &str, value: impl serde::Serialize) {
        self.fields.insert(key.to_owned(), json!(value));
    }
}
