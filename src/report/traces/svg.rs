//! Traces as a timing diagram in SVG. A long one wraps, and in a wide one the bits of a bus share a row.

use super::Traces;
use super::diagram::active_fields;
use super::values::Values;
use crate::Letter;
use crate::report::{ports, printable};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// In pixels.
const PAGE: usize = 1100;
const MARGIN: usize = 16;
const ROW: usize = 24;
const CHARACTER: usize = 8;
/// A longer value is cut short, and is whole in its tooltip.
const MAX_CHARACTERS: usize = 18;
/// A bus with more active ports than this has one row, but for the ports that matter.
const MAX_ROWS_OF_A_BUS: usize = 8;

const STYLE: &str = "text{font:13px 'DejaVu Sans Mono',Menlo,Consolas,monospace;fill:#1f2328}\
    .title{font-weight:bold}.minor{fill:#59636e;font-size:11px}.middle{text-anchor:middle}\
    .step{stroke:#e6e9ed}.round{stroke:#8c959f}.mark{fill:#fff1c2}.mark1{fill:#ffd2cc}\
    .input,.output,.inner,.focus{fill:none;stroke-width:1.6;stroke-linejoin:round}\
    .input{stroke:#0969da}.output{stroke:#1a7f37}.inner{stroke:#8250df}.focus{stroke:#cf222e}.high{fill:#0969da;opacity:.13}";

struct Row {
    label: String,
    /// Its class in the style sheet. A title has no cells.
    class: &'static str,
    /// `None` while it is low or at rest.
    cells: Vec<Option<String>>,
    is_level: bool,
}

/// Where things go.
struct Frame {
    left: usize,
    step: usize,
}

impl Traces<'_> {
    /// The signals of the ports in `focus` stand out.
    pub fn svg(&self, title: &str, focus: &[usize]) -> String {
        let (rows, length) = (self.picture_rows(focus), self.length());
        let labels = rows
            .iter()
            .filter(|row| !row.cells.is_empty() || row.label.len() <= MAX_CHARACTERS)
            .map(|row| row.label.chars().count());
        let values = rows
            .iter()
            .filter(|row| !row.is_level)
            .flat_map(|row| row.cells.iter().dedup_with_count());
        let widest = values.filter_map(|(steps, cell)| {
            Some(cell.as_ref()?.chars().count().min(MAX_CHARACTERS).div_ceil(steps))
        });
        let frame = Frame {
            left: MARGIN + (labels.max().unwrap_or(0).max("round".len()) + 2) * CHARACTER,
            step: (widest.max().unwrap_or(0) + 2).max(if length > 24 { 4 } else { 6 }) * CHARACTER,
        };
        let fitting = (PAGE.saturating_sub(frame.left + MARGIN) / frame.step).max(1);
        let per_line = self.k.filter(|&k| k <= fitting).map_or(fitting, |k| fitting / k * k);
        let block = (rows.len() + self.marks.len() + 2) * ROW;
        let mut body = vec![text(MARGIN, ROW + 4, "title", title)];
        for (line, first) in (0..length).step_by(per_line).enumerate() {
            body.extend(self.block(
                &rows,
                first..length.min(first + per_line),
                &frame,
                2 * ROW + line * block,
            ));
        }
        let texts = rows
            .iter()
            .map(|row| &row.label[..])
            .chain([title])
            .map(|text| text.chars().count() * CHARACTER + 2 * MARGIN);
        let width =
            texts.fold(frame.left + per_line.min(length) * frame.step + 3 * MARGIN, usize::max);
        let height = 2 * ROW + length.div_ceil(per_line) * block;
        let head = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" role=\"img\">\n\
             <title>{}</title>\n<style>{STYLE}</style>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>",
            escaped(title)
        );
        format!("{head}\n{}\n</svg>\n", body.join("\n"))
    }

    fn picture_rows(&self, focus: &[usize]) -> Vec<Row> {
        // Every section has the same rows, so that they can be compared.
        let shown = [0, 1, 2].map(|side| {
            let words = self.sections.iter().filter_map(|section| section.words[side]);
            let mut fields = active_fields(&self.sides[side], words.flatten());
            let all = self.sides[side].side.fields.iter();
            fields.extend(all.positions(|field| {
                field.bits.len() == 1 && field.process.is_some_and(|port| focus.contains(&port))
            }));
            fields
        });
        let mut rows = Vec::new();
        for section in &self.sections {
            let title = Row {
                label: section.title.clone(),
                class: "title",
                cells: Vec::new(),
                is_level: false,
            };
            rows.extend((!section.title.is_empty()).then_some(title));
            for (side, class) in super::SIDES.into_iter().enumerate() {
                let word = section.words[side].into_iter();
                rows.extend(
                    word.flat_map(|word| {
                        rows_of(&self.sides[side], &shown[side], word, class, focus)
                    }),
                );
            }
        }
        rows
    }

    /// One line of the diagram, with its upper edge at `top`.
    fn block(&self, rows: &[Row], steps: Range<usize>, frame: &Frame, top: usize) -> Vec<String> {
        let x = |step: usize| frame.left + (step - steps.start) * frame.step;
        let (upper, lower) = (top + ROW, top + (rows.len() + 1) * ROW);
        let (mut parts, mut labels) = (Vec::new(), Vec::new());
        for (index, (label, marked)) in self.marks.iter().enumerate() {
            let (from, to) = (marked.start.max(steps.start), marked.end.min(steps.end));
            if from < to {
                let (class, height) = (
                    if index == 0 { "mark" } else { "mark mark1" },
                    lower - upper + (index + 1) * ROW,
                );
                parts.push(format!(
                    r#"<rect class="{class}" x="{}" y="{upper}" width="{}" height="{height}"/>"#,
                    x(from),
                    x(to) - x(from)
                ));
                labels.push(text(
                    x(from).midpoint(x(to)),
                    upper + height - 8,
                    "minor middle",
                    label,
                ));
            }
        }
        parts.extend(labels);
        let k = self.k.unwrap_or(1);
        parts.push(text(
            MARGIN,
            upper - 8,
            "minor",
            if self.k.is_some() { "round" } else { "step" },
        ));
        for step in steps.start..=steps.end {
            let class = if k > 1 && step % k == 0 { "round" } else { "step" };
            parts.push(format!(r#"<path class="{class}" d="M{} {upper}V{lower}"/>"#, x(step)));
            if step < steps.end && (step % k == 0 || step == steps.start) {
                parts.push(text(
                    x(step) + frame.step / 2,
                    upper - 8,
                    "minor middle",
                    &(step / k + 1).to_string(),
                ));
            }
        }
        for (row, y) in rows.iter().zip((upper..).step_by(ROW)) {
            parts.push(text(
                MARGIN,
                y + 17,
                if row.cells.is_empty() { "title" } else { "name" },
                &row.label,
            ));
            let cells =
                &row.cells[steps.start.min(row.cells.len())..steps.end.min(row.cells.len())];
            parts.extend(wave(row, cells, frame, y));
        }
        parts
    }
}

fn rows_of(
    values: &Values,
    shown: &BTreeSet<usize>,
    word: &[Letter],
    class: &'static str,
    focus: &[usize],
) -> Vec<Row> {
    if !values.side.is_signals {
        let cells = word.iter().map(|letter| Some(letter.to_string())).collect();
        return vec![Row { label: class.to_owned(), class, cells, is_level: false }];
    }
    let (fields, steps) =
        (&values.side.fields, word.iter().map(|letter| values.active(letter)).collect_vec());
    let mut rows = Vec::new();
    for family in shown.iter().map(|&at| &fields[at].family).unique() {
        let members =
            shown.iter().copied().filter(|&at| fields[at].family == *family).collect_vec();
        let is_merged = members.len() > MAX_ROWS_OF_A_BUS && !values.is_number(&fields[members[0]]);
        let stands_out = |at: usize| fields[at].process.is_some_and(|port| focus.contains(&port));
        if is_merged {
            let high = |step: &BTreeMap<usize, String>| {
                let ports = members
                    .iter()
                    .filter(|at| step.contains_key(at))
                    .filter_map(|&at| fields[at].process);
                Some(ports::list(values.description, &ports.collect_vec()).replace(' ', ""))
                    .filter(|list| !list.is_empty())
            };
            rows.push(Row {
                label: format!("{family} (ports)"),
                class,
                cells: steps.iter().map(high).collect(),
                is_level: false,
            });
        }
        rows.extend(members.into_iter().filter(|&at| !is_merged || stands_out(at)).map(|at| Row {
            label: fields[at].name.clone(),
            class: if stands_out(at) { "focus" } else { class },
            cells: steps.iter().map(|step| step.get(&at).cloned()).collect(),
            is_level: !values.is_number(&fields[at]),
        }));
    }
    rows
}

/// A level is a line. A value stands in a box, and a plain line joins the boxes.
fn wave(row: &Row, cells: &[Option<String>], frame: &Frame, y: usize) -> Vec<String> {
    let (high, middle, low) = (y + 5, y + 12, y + 19);
    let (mut x, mut path, mut parts) = (frame.left, String::new(), Vec::new());
    for (steps, cell) in cells.iter().dedup_with_count() {
        let end = x + steps * frame.step;
        path += &match cell {
            _ if row.is_level => {
                let shade = format!(r#"<path class="high" d="M{x} {high}H{end}V{low}H{x}"/>"#);
                parts.extend(cell.is_some().then_some(shade));
                let level = if cell.is_some() { high } else { low };
                format!("{}{x} {level}H{end}", if path.is_empty() { 'M' } else { 'L' })
            }
            None => format!("M{x} {middle}H{end}"),
            Some(value) => {
                let room = (end - x) / CHARACTER - 2;
                let cut = value.chars().take(room - 1).chain(['…']).collect::<String>();
                let shown = if value.chars().count() <= room { value } else { &cut };
                let label = text(x.midpoint(end), y + 16, "minor middle", shown);
                parts.push(if shown == value {
                    label
                } else {
                    format!("<g><title>{}</title>{label}</g>", escaped(value))
                });
                format!(
                    "M{x} {middle}L{} {high}H{}L{end} {middle}L{} {low}H{}Z",
                    x + 4,
                    end - 4,
                    end - 4,
                    x + 4
                )
            }
        };
        x = end;
    }
    parts
        .extend((!path.is_empty()).then(|| format!(r#"<path class="{}" d="{path}"/>"#, row.class)));
    parts
}

fn text(x: usize, y: usize, class: &str, content: &str) -> String {
    format!(r#"<text class="{class}" x="{x}" y="{y}">{}</text>"#, escaped(content))
}

fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
