//! Traces for people: a timing diagram if that fits on a screen, and else a list of steps.

mod diagram;
mod svg;
mod values;

pub use values::{Difference, Values, first_difference, step_name};

use super::wording;
use crate::spec::Setting;
use crate::{Description, Letter, Trace};
use itertools::Itertools;
use std::ops::Range;

const SIDES: [&str; 3] = ["input", "output", "inner"];
const PAGE_WIDTH: usize = 100;
/// The most lines of an excerpt.
const MAX_LINES: usize = 48;

/// Words over the same machine's signals, shown under each other.
pub struct Traces<'t> {
    /// The inputs, the outputs and the inner signals.
    sides: [Values<'t>; 3],
    sections: Vec<Section<'t>>,
    k: Option<usize>,
    /// Steps to point at, counted from 0, each with a label.
    marks: Vec<(String, Range<usize>)>,
}

/// A trace, or one side of it, with a title unless that is empty.
pub struct Section<'t> {
    title: String,
    /// The inputs, the outputs and the inner signals.
    words: [Option<&'t [Letter]>; 3],
}

impl<'t> Section<'t> {
    pub fn of(title: impl Into<String>, trace: &'t Trace) -> Self {
        let inner = Some(&trace.inner[..]).filter(|inner| !inner.is_empty());
        Self { title: title.into(), words: [Some(&trace.input), Some(&trace.output), inner] }
    }

    pub fn inputs(title: impl Into<String>, word: &'t [Letter]) -> Self {
        Self { title: title.into(), words: [Some(word), None, None] }
    }

    pub fn outputs(title: impl Into<String>, word: &'t [Letter]) -> Self {
        Self { title: title.into(), words: [None, Some(word), None] }
    }
}

impl<'t> Traces<'t> {
    /// In rounds of `k` steps, if that is given.
    pub fn new(description: &'t Description, sections: Vec<Section<'t>>, k: Option<usize>) -> Self {
        let sides = [&description.inputs, &description.outputs, &description.inner]
            .map(|side| Values::new(description, side));
        Self { sides, sections, k, marks: Vec::new() }
    }

    pub fn single(description: &'t Description, trace: &'t Trace, k: Option<usize>) -> Self {
        Self::new(description, vec![Section::of("", trace)], k)
    }

    /// Adds a row that points at `steps`, counted from 0, such as a stretch or a loop.
    pub fn marked(mut self, label: &str, steps: Range<usize>) -> Self {
        self.marks.extend((!steps.is_empty()).then(|| (label.to_owned(), steps)));
        self
    }

    pub fn whole(&self) -> Vec<String> {
        self.diagram(0..self.length()).unwrap_or_else(|| self.list(0..self.length()))
    }

    /// The steps from `first` on if they are few. Otherwise their beginning and their end.
    pub fn excerpt(&self, first: usize) -> Vec<String> {
        let steps = first.min(self.length())..self.length();
        let diagram = self.diagram(steps.clone()).filter(|lines| lines.len() <= MAX_LINES);
        let mut lines = diagram.unwrap_or_else(|| self.list(steps));
        if lines.len() > MAX_LINES {
            let gap = MAX_LINES / 4..lines.len() - MAX_LINES / 2;
            let (svg, vcd, json) = (Setting::Svg, Setting::Vcd, Setting::Json);
            let remark =
                format!("  ... {} more lines; {svg}, {vcd} and {json} give every step", gap.len());
            lines.splice(gap, [remark]);
        }
        lines
    }

    fn length(&self) -> usize {
        let words = self.sections.iter().flat_map(|section| section.words).flatten();
        words.map(<[Letter]>::len).max().unwrap_or(0)
    }

    /// A line for each stretch of equal steps, and one for each stretch of repeated rounds.
    fn list(&self, steps: Range<usize>) -> Vec<String> {
        let k = self.k.unwrap_or(steps.len().max(1));
        let titles = self.sections.iter().map(|section| match section.title.is_empty() {
            true if section.words[2].is_some() => SIDES.join(" / "),
            true => SIDES[..2].join(" / "),
            false => section.title.clone(),
        });
        let mut rows = vec![(String::new(), titles.collect_vec())];
        let round =
            |start: usize| (start..steps.end.min(start + k)).map(|s| self.step(s)).collect_vec();
        let mut number = steps.start / k + 1;
        for (repeats, texts) in steps.clone().step_by(k).map(round).dedup_with_count() {
            let place = self.k.map(|_| format!("round {number}, ")).unwrap_or_default();
            let mut step = if self.k.is_some() { 1 } else { steps.start + 1 };
            for (length, text) in texts.into_iter().dedup_with_count() {
                rows.push((format!("{place}{}", wording::range("step", step, length)), text));
                step += length;
            }
            if repeats > 1 {
                let rounds = wording::range("round", number + 1, repeats - 1);
                rows.push((rounds, vec![format!("as round {number}")]));
            }
            number += repeats;
        }
        let width = |column: usize| {
            let texts = rows.iter().filter_map(|(_, texts)| texts.get(column));
            texts.map(|text| text.chars().count()).max().unwrap_or(0).min(PAGE_WIDTH / 2)
        };
        let widths = (0..=self.sections.len()).map(width).collect_vec();
        let columns = |texts: &[String]| {
            texts.iter().zip(&widths).map(|(text, &width)| format!("{text:width$}")).join("   ")
        };
        wording::labelled(
            &rows.iter().map(|(place, texts)| (place.clone(), columns(texts))).collect_vec(),
        )
    }

    /// What each section reads and writes in one step, and then the marks on that step.
    fn step(&self, step: usize) -> Vec<String> {
        let text = |section: &Section| {
            let sides = self.sides.iter().zip(section.words);
            sides.filter_map(|(side, word)| Some(side.letter(word?.get(step)?))).join(" / ")
        };
        let marks = self.marks.iter().filter(|mark| mark.1.contains(&step));
        let marks = marks.map(|(label, _)| format!("< {label}")).join(" ");
        self.sections.iter().map(text).chain([marks]).collect()
    }
}
