//! Writes reports to the standard streams. Names from files cannot drive the terminal.

use super::report::{Outcome, Report};
use clap::builder::styling::{AnsiColor, Style};
use itertools::Itertools;
use std::io::{self, IsTerminal, Write};

pub fn show(report: &Report, as_json: bool) -> Outcome {
    let mut bytes = Vec::new();
    if as_json {
        let escape = |c: char| format!("\\u{:04x}", u32::from(c));
        bytes = (replace_controls(&report.to_json().to_string(), escape) + "\n").into_bytes();
    } else if let Some(data) = &report.data {
        bytes.clone_from(data);
        report.notes.iter().for_each(|note| complain("note", note));
    } else if !report.headline.is_empty() {
        bytes = text(report, wants_colour(&io::stdout())).into_bytes();
    }
    let outcome = print(&bytes, report.outcome);
    report.warnings.iter().for_each(|warning| complain("warning", warning));
    report.errors.iter().for_each(|error| complain("error", error));
    if report.errors.is_empty() { outcome } else { Outcome::Refused }
}

/// Prints the paragraphs of an unfinished report that come after the first `printed`.
pub fn show_part(report: &Report, printed: usize) {
    let mut part = Report::new(report.outcome, &report.headline);
    (part.paragraphs, part.printed) = (report.paragraphs.clone(), printed);
    print(text(&part, wants_colour(&io::stdout())).as_bytes(), report.outcome);
}

/// A reader that has closed the pipe has read all that it wants, so the outcome stands.
pub fn print(bytes: &[u8], outcome: Outcome) -> Outcome {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            complain("error", &format!("cannot write to standard output: {error}"));
            Outcome::Refused
        }
        _ => outcome,
    }
}

fn text(report: &Report, coloured: bool) -> String {
    let style = match report.outcome {
        _ if !coloured => Style::new(),
        Outcome::Holds => AnsiColor::Green.on_default().bold(),
        Outcome::Fails | Outcome::Refused => AnsiColor::Red.on_default().bold(),
        Outcome::Unknown => AnsiColor::Yellow.on_default().bold(),
        Outcome::Done => Style::new().bold(),
    };
    let labelled = |label: &str, lines: &[String]| {
        lines.iter().map(|line| format!("{label}: {line}")).collect_vec()
    };
    let closing = [labelled("note", &report.notes), labelled("next", &report.hints)].concat();
    let paragraphs =
        report.paragraphs.iter().chain([&closing]).skip(report.printed.saturating_sub(1));
    let paragraphs = paragraphs.filter(|lines| !lines.is_empty());
    let headline = format!("{style}{}{style:#}\n", harmless(&report.headline));
    let mut text = if report.printed == 0 { headline } else { String::new() };
    for lines in paragraphs {
        text.push('\n');
        lines.iter().for_each(|line| text.extend([harmless(line).trim_end(), "\n"]));
    }
    text
}

fn complain(label: &str, message: &str) {
    let style = if wants_colour(&io::stderr()) { Style::new().bold() } else { Style::new() };
    let message = message.split('\n').map(harmless).join("\n  ");
    // If standard error is closed, there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{style}{label}:{style:#} {message}");
}

fn wants_colour(stream: &impl IsTerminal) -> bool {
    let variable = |name: &str| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}

/// One line of text, with escapes in place of whatever a terminal would act on.
pub fn harmless(text: &str) -> String {
    replace_controls(text, |c| c.escape_default().to_string())
}

fn replace_controls(text: &str, escape: impl Fn(char) -> String) -> String {
    let reorders_text = |c| matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || reorders_text(c) { safe.push_str(&escape(c)) } else { safe.push(c) }
    }
    safe
}
