//! Writes reports to the standard streams. Names from files cannot drive the terminal.

use super::output::{Exit, Output};
use clap::builder::styling::{AnsiColor, Style};
use itertools::Itertools;
use roundsym::{Outcome, Report, Text, printable};
use std::io::{self, IsTerminal, Write};

pub fn show(output: &Output, as_json: bool) -> Exit {
    let report = &output.report;
    let bytes = if as_json {
        (printable_json(&output.json()) + "\n").into_bytes()
    } else if let Some(data) = &output.data {
        report.notes.iter().for_each(|note| complain("note", note));
        data.clone()
    } else {
        let text = output.text().map(|text| unprinted(&text, report.outcome(), output.printed));
        text.unwrap_or_default().into_bytes()
    };
    let exit = print(&bytes, output.exit());
    report.warnings.iter().for_each(|warning| complain("warning", warning));
    output.errors.iter().for_each(|error| complain("error", error));
    exit
}

/// Prints what an unfinished report has beyond the paragraphs `printed`, and returns their new number.
pub fn show_part(report: &Report, printed: usize) -> usize {
    let mut text = report.text();
    text.closing = None;
    print(unprinted(&text, report.outcome(), printed).as_bytes(), Exit::Success);
    text.paragraphs.len() + 1
}

/// A reader that has closed the pipe has read all that it wants, so the exit code stands.
pub fn print(bytes: &[u8], exit: Exit) -> Exit {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            complain("error", &format!("cannot write to standard output: {error}"));
            Exit::Refused
        }
        _ => exit,
    }
}

/// The paragraphs after the first `printed`, of which the headline is one.
fn unprinted(text: &Text, outcome: Outcome, printed: usize) -> String {
    let style = match outcome {
        _ if !wants_colour(&io::stdout()) => Style::new(),
        Outcome::Holds => AnsiColor::Green.on_default().bold(),
        Outcome::Fails => AnsiColor::Red.on_default().bold(),
        Outcome::Unknown => AnsiColor::Yellow.on_default().bold(),
        _ => Style::new().bold(),
    };
    let headline = format!("{style}{}{style:#}\n", text.headline);
    let paragraphs = text.paragraphs.iter().chain(&text.closing).map(|lines| format!("\n{lines}"));
    [headline].into_iter().chain(paragraphs).skip(printed).collect()
}

/// JSON allows some characters that a terminal would act on, but has an escape for each.
pub fn printable_json(json: &str) -> String {
    let mut safe = String::with_capacity(json.len());
    for c in json.chars() {
        if c.is_ascii_graphic() || printable(&c.to_string()).starts_with(c) {
            safe.push(c);
        } else {
            safe += &format!("\\u{:04x}", u32::from(c));
        }
    }
    safe
}

/// A line of progress.
pub fn tell(line: &str) {
    // If standard error is closed, there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{}", printable(line));
}

pub fn complain(label: &str, message: &str) {
    let style = if wants_colour(&io::stderr()) { Style::new().bold() } else { Style::new() };
    let message = message.split('\n').map(printable).join("\n  ");
    // If standard error is closed, there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{style}{label}:{style:#} {message}");
}

fn wants_colour(stream: &impl IsTerminal) -> bool {
    let variable = |name: &str| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}
