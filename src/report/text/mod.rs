//! A report in words. Each kind of answer has a file, which writes a `Page`.

pub(super) mod buses;
mod claims;
mod compare;
pub(super) mod counterexample;
mod fairness;
mod family;
mod group;
mod grouping;
mod info;
mod progress;
mod scan;
mod survey;
mod tree;
mod verdict;
pub(super) mod word;
pub(super) mod worst;

pub(super) use family::recipes as family_recipes;
pub(super) use group::name as group_name;

use super::answer::Answer;
use super::{Report, printable};
use std::fmt;

/// A report for people. It prints as the command line does. Names from files are
/// [`printable`], and each line of a paragraph ends in a newline.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Text {
    /// The answer, on one line.
    pub headline: String,
    /// The reasons for it.
    pub paragraphs: Vec<String>,
    /// The last paragraph, with the notes and the hints.
    pub closing: Option<String>,
}

impl Text {
    pub(super) fn of(report: &Report) -> Self {
        let page = Page::of(&report.answer);
        let notes = report.notes.iter().map(|note| format!("note: {note}"));
        let hints = report.hints.iter().map(|hint| format!("next: {hint}"));
        Self {
            headline: printable(&page.headline),
            paragraphs: page.paragraphs.into_iter().filter_map(paragraph).collect(),
            closing: paragraph(notes.chain(hints).collect()),
        }
    }
}

fn paragraph(lines: Vec<String>) -> Option<String> {
    let ended = |line: &String| printable(line).trim_end().to_owned() + "\n";
    (!lines.is_empty()).then(|| lines.iter().map(ended).collect())
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.headline)?;
        self.paragraphs.iter().chain(&self.closing).try_for_each(|lines| write!(f, "\n{lines}"))
    }
}

/// A text that is being written.
#[derive(Default)]
struct Page {
    headline: String,
    /// Each is a list of lines.
    paragraphs: Vec<Vec<String>>,
}

impl Page {
    fn new(headline: impl Into<String>) -> Self {
        Self { headline: headline.into(), paragraphs: Vec::new() }
    }

    fn of(answer: &Answer) -> Self {
        let mut page = match answer {
            Answer::Nothing => Page::default(),
            Answer::Unknown(unknown) => verdict::undecided(unknown),
            Answer::Certificate(None) => {
                Page::new("The certificate is valid: the miter's output never rises.")
            }
            Answer::Certificate(Some(flaw)) => {
                Page::new(format!("The certificate is NOT valid: {flaw}."))
            }
            Answer::Model(model) => info::page(model),
            Answer::Scan(report) => scan::page(report),
            Answer::Tree(top) => tree::page(top),
            Answer::Run { model, k, trace } => word::run(&model.description, *k, trace),
            Answer::Mapping { about, k, modes, mapping } => {
                word::mapping(about, *k, *modes, mapping)
            }
            Answer::Verdict { about, k, modes, verdict } => {
                verdict::page(about, *k, *modes, verdict)
            }
            Answer::Comparison { about, k, cells } => {
                compare::page(about, *k, cells, answer.unknown())
            }
            Answer::Group { about, k, modes, group } => group::page(about, *k, *modes, group),
            Answer::Fairness(figures) => {
                let mut page = fairness::page(figures);
                page.paragraphs.extend(fairness::shown_trace(figures));
                page
            }
            Answer::Survey { figures, group, symmetry, ignored } => {
                survey::page(figures, group.as_deref(), symmetry.as_ref(), ignored)
            }
        };
        page.paragraphs.extend(answer.grouped().map(grouping::paragraph));
        page
    }

    fn say(&mut self, sentence: impl Into<String>) {
        self.paragraphs.push(vec![sentence.into()]);
    }
}
