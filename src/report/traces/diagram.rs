//! Traces as a timing diagram: a row for each field that is ever active, a column for each step.

use super::values::Values;
use super::{PAGE_WIDTH, SIDES, Traces};
use crate::Letter;
use crate::report::printable;
use itertools::Itertools;
use std::collections::BTreeSet;
use std::ops::Range;

/// The most signals for which a diagram is drawn.
const MAX_ROWS: usize = 24;
const OUTLINED_STEPS: usize = 60;

/// A field, all letters of a side, or a mark, with a cell for each step.
struct Row {
    label: String,
    cells: Vec<String>,
}

impl Traces<'_> {
    /// `None` if a round is too wide for the page, or there are no signals or too many to show.
    pub fn diagram(&self, steps: Range<usize>) -> Option<Vec<String>> {
        self.drawn(self.rows(&steps)?, steps)
    }

    /// A diagram of other `rows` than the signals, each with a letter for every step. Of a long trace it has the end.
    pub fn outline(&self, rows: Vec<(String, Vec<char>)>) -> Option<Vec<String>> {
        let steps = self.length().saturating_sub(OUTLINED_STEPS)..self.length();
        let row = |(label, cells): (String, Vec<char>)| Row {
            label: printable(&label),
            cells: cells[steps.clone()].iter().map(char::to_string).collect(),
        };
        self.drawn(rows.into_iter().map(row).collect(), steps)
    }

    /// With the marks below `rows`.
    fn drawn(&self, mut rows: Vec<Row>, steps: Range<usize>) -> Option<Vec<String>> {
        for (label, marked) in &self.marks {
            let cell = |step: usize| if marked.contains(&step) { "^" } else { " " }.to_owned();
            rows.push(Row { label: label.clone(), cells: steps.clone().map(cell).collect() });
        }
        let width = |text: &String| text.chars().count();
        let labels = rows.iter().filter(|row| !row.cells.is_empty()).map(|row| width(&row.label));
        let label_width = labels.max()?.max("round".len());
        let cell_width = rows.iter().flat_map(|row| &row.cells).map(width).max()?;
        let room = PAGE_WIDTH.checked_sub(label_width + 5)?;
        let k = self.k.unwrap_or((room / (cell_width + 1)).clamp(1, 10));
        let last_heading = self.heading(steps.end - 1).len();
        let round_width = (k.saturating_mul(cell_width + 1) - 1).max(last_heading);
        let rounds_per_line = (room + 3) / round_width.saturating_add(3);
        if rounds_per_line == 0 {
            return None;
        }

        let mut lines = Vec::new();
        for page in &(0..steps.len()).step_by(k).chunks(rounds_per_line) {
            let starts = page.collect_vec();
            let line = |label: &str, round: &dyn Fn(usize) -> String| {
                let mut rounds =
                    starts.iter().map(|&start| format!("{:round_width$}", round(start)));
                format!(
                    "  {label:label_width$}   {}",
                    rounds.join(if self.k.is_some() { " | " } else { "  " })
                )
            };
            lines.extend((!lines.is_empty()).then(String::new));
            let unit = if self.k.is_some() { "round" } else { "step" };
            lines.push(line(unit, &|start| self.heading(steps.start + start)));
            for Row { label, cells } in &rows {
                let round = |start: usize| {
                    cells
                        .iter()
                        .skip(start)
                        .take(k)
                        .map(|cell| format!("{cell:cell_width$}"))
                        .join(" ")
                };
                lines.push(if cells.is_empty() {
                    format!("  {label}")
                } else {
                    line(label, &round)
                });
            }
        }
        Some(lines)
    }

    fn rows(&self, steps: &Range<usize>) -> Option<Vec<Row>> {
        // Sections that show only outputs are there to be compared, so they get the same rows.
        let compared = self.sections.iter().filter(|section| section.words[0].is_none());
        let compared = compared.filter_map(|section| section.words[1]?.get(steps.clone()));
        let compared = active_fields(&self.sides[1], compared.flatten());
        let mut rows = Vec::new();
        for section in &self.sections {
            let mut own = Vec::new();
            for ((title, values), word) in SIDES.iter().zip(&self.sides).zip(section.words) {
                let Some(word) = word else { continue };
                let word = word.get(steps.clone())?;
                let fields = match section.words[0] {
                    Some(_) => &active_fields(values, word.iter()),
                    None => &compared,
                };
                if own.len() + fields.len() > MAX_ROWS {
                    return None;
                }
                own.extend(rows_of(title, values, fields, word));
            }
            if !section.title.is_empty() {
                let idle = if own.is_empty() { ": all low" } else { "" };
                rows.push(Row { label: format!("{}{idle}", section.title), cells: Vec::new() });
                own.iter_mut().for_each(|row| row.label.insert_str(0, "  "));
            }
            rows.extend(own);
        }
        rows.iter().any(|row| !row.cells.is_empty()).then_some(rows)
    }

    /// The number of the round that has `step`, or without rounds that of the step.
    fn heading(&self, step: usize) -> String {
        (step / self.k.unwrap_or(1) + 1).to_string()
    }
}

pub(super) fn active_fields<'w>(
    values: &Values,
    word: impl Iterator<Item = &'w Letter>,
) -> BTreeSet<usize> {
    // The user has named the inner signals, so one that stays low is news too.
    let count = values.side.fields.len();
    if std::ptr::eq(values.side, &values.description.inner) && count <= MAX_ROWS / 2 {
        return (0..count).collect();
    }
    word.flat_map(|letter| values.active(letter).into_keys()).collect()
}

/// A row for each of `fields`, or one called `title` for named letters.
fn rows_of(title: &str, values: &Values, fields: &BTreeSet<usize>, word: &[Letter]) -> Vec<Row> {
    if !values.side.is_signals {
        let cells = word.iter().map(|letter| printable(&letter.to_string())).collect();
        return vec![Row { label: title.to_owned(), cells }];
    }
    let steps = word.iter().map(|letter| values.active(letter)).collect_vec();
    let row = |at: &usize| {
        let field = &values.side.fields[*at];
        let rest = if values.is_number(field) && !values.is_id(field) { "0" } else { "." };
        let cells = steps.iter().map(|step| printable(step.get(at).map_or(rest, String::as_str)));
        Row { label: printable(&field.name), cells: cells.collect() }
    };
    fields.iter().map(row).collect()
}
