//! Traces for people: a timing diagram if that fits on a screen, and else a list of steps.

use super::wording;
use itertools::Itertools;
use roundsym::{Description, Trace};
use std::ops::Range;

pub const PAGE_WIDTH: usize = 100;
/// The most lines of an excerpt.
const MAX_LINES: usize = 48;

/// Traces of the same machine's signals, shown under each other, each with its title if it has one.
pub struct Traces<'t> {
    pub description: &'t Description,
    pub traces: Vec<(String, &'t Trace)>,
    pub k: Option<usize>,
}

impl Traces<'_> {
    pub fn whole(&self) -> Vec<String> {
        let steps = 0..self.traces.iter().map(|(_, trace)| trace.input.len()).max().unwrap_or(0);
        self.diagram(steps.clone()).unwrap_or_else(|| self.list(steps))
    }

    /// The whole if it is short. Otherwise its beginning, and the end of `steps`.
    pub fn excerpt(&self, steps: Range<usize>) -> Vec<String> {
        let diagram = self.diagram(steps.clone()).filter(|lines| lines.len() <= MAX_LINES);
        let mut lines = diagram.unwrap_or_else(|| self.list(steps));
        if lines.len() > MAX_LINES {
            let gap = MAX_LINES / 4..lines.len() - MAX_LINES / 2;
            let remark =
                format!("  ... {} more lines; --vcd and --json give every step", gap.len());
            lines.splice(gap, [remark]);
        }
        lines
    }

    /// A line for each stretch of equal steps, and one for each stretch of repeated rounds.
    fn list(&self, steps: Range<usize>) -> Vec<String> {
        let k = self.k.unwrap_or(steps.len().max(1));
        let titles = self.traces.iter().map(|(title, _)| match title.is_empty() {
            true => "input / output".to_owned(),
            false => title.clone(),
        });
        let mut rows = vec![(String::new(), titles.collect_vec())];
        let round =
            |start: usize| (start..steps.end.min(start + k)).map(|s| self.step(s)).collect_vec();
        let mut number = steps.start / k + 1;
        for (repeats, texts) in steps.clone().step_by(k).map(round).dedup_with_count() {
            let place = self.k.map(|_| format!("round {number}, ")).unwrap_or_default();
            let mut step = 1;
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
        let texts = rows.iter().flat_map(|(_, texts)| texts);
        let width = texts.map(|text| text.chars().count()).max().unwrap_or(0).min(PAGE_WIDTH / 2);
        let columns =
            |texts: &[String]| texts.iter().map(|text| format!("{text:width$}")).join("   ");
        wording::labelled(
            &rows.iter().map(|(place, texts)| (place.clone(), columns(texts))).collect_vec(),
        )
    }

    /// What each trace reads and writes in one step.
    fn step(&self, step: usize) -> Vec<String> {
        let pairs =
            self.traces.iter().filter_map(|(_, t)| t.input.get(step).zip(t.output.get(step)));
        pairs.map(|(i, o)| format!("{} / {}", wording::letter(i), wording::letter(o))).collect()
    }
}
