//! Traces as a timing diagram: a row for each signal that is ever high, a column for each step.

use super::trace::{PAGE_WIDTH, Traces};
use crate::cli::terminal::harmless;
use itertools::Itertools;
use roundsym::{Description, Letter, Side};
use std::ops::Range;

/// The most signals for which a diagram is drawn.
const MAX_ROWS: usize = 24;

/// A signal, an id or all letters of a side, with a cell for each step.
struct Row {
    label: String,
    cells: Vec<String>,
}

impl Traces<'_> {
    /// `None` if a round is too wide for the page, or there are no signals or too many to show.
    pub(super) fn diagram(&self, steps: Range<usize>) -> Option<Vec<String>> {
        let mut rows: Vec<Row> = Vec::new();
        for (title, trace) in &self.traces {
            let indent = if title.is_empty() { "" } else { "  " };
            rows.extend(
                (!title.is_empty()).then(|| Row { label: title.clone(), cells: Vec::new() }),
            );
            let Description { inputs, outputs, .. } = self.description;
            let mut own = rows_of("input", inputs, trace.input.get(steps.clone())?)?;
            own.extend(rows_of("output", outputs, trace.output.get(steps.clone())?)?);
            if own.is_empty() || own.len() > MAX_ROWS {
                return None;
            }
            rows.extend(
                own.into_iter().map(|row| Row { label: format!("{indent}{}", row.label), ..row }),
            );
        }
        let width = |text: &String| text.chars().count();
        let labels = rows.iter().filter(|row| !row.cells.is_empty()).map(|row| width(&row.label));
        let label_width = labels.max()?.max("round".len());
        let cell_width = rows.iter().flat_map(|row| &row.cells).map(width).max()?;
        let room = PAGE_WIDTH.checked_sub(label_width + 5)?;
        let k = self.k.unwrap_or(10);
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

    /// The number of the round that has `step`, or without rounds that of the step.
    fn heading(&self, step: usize) -> String {
        (step / self.k.unwrap_or(1) + 1).to_string()
    }
}

/// The rows of the signals that are ever high. `None` if there are too many.
fn rows_of(title: &str, side: &Side, word: &[Letter]) -> Option<Vec<Row>> {
    let row = |label: &str, cell: &dyn Fn(&Letter) -> String| Row {
        label: harmless(label),
        cells: word.iter().map(cell).collect(),
    };
    if !side.is_signals {
        return Some(vec![row(title, &|letter| harmless(&letter.to_string()))]);
    }
    let in_an_id = |name: &&String| side.ids.iter().any(|id| id.bits.contains(name));
    let active: std::collections::HashSet<&String> =
        word.iter().flat_map(high_signals).filter(|name| !in_an_id(name)).collect();
    if active.len() > MAX_ROWS {
        return None;
    }
    let is_high = |letter: &Letter, name: &String| high_signals(letter).contains(name);
    let signals =
        side.members.iter().map(|member| &member.name).filter(|name| active.contains(name));
    let levels = signals
        .map(|name| row(name, &|letter| if is_high(letter, name) { "1" } else { "." }.into()));
    let numbers = side.ids.iter().map(|id| {
        row(&id.name, &|letter| match &id.valid {
            Some(valid) if !is_high(letter, valid) => ".".to_owned(),
            _ => {
                let bits = id.bits.iter().rev().map(|bit| u128::from(is_high(letter, bit)));
                bits.fold(0, |number, bit| number << 1 | bit).to_string()
            }
        })
    });
    Some(levels.chain(numbers).collect())
}

fn high_signals(letter: &Letter) -> &[String] {
    match letter {
        Letter::Signals(high) => high,
        Letter::Named(_) => &[],
    }
}
