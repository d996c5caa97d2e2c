//! The nine modes as a table.

use super::topic::mode_key;
use super::verdict::VACUOUS;
use super::{Outcome, Report, Topic, Undecided, wording};
use itertools::Itertools;
use roundsym::{Cell, Verdict};
use serde_json::{Map, Value};

/// `cells` are in the order of [`roundsym::Modes::all`].
pub fn compare(topic: &Topic, k: usize, cells: &[Cell]) -> Report {
    let word = |cell: &Cell| match cell.verdict {
        Verdict::Holds(_) => "holds",
        Verdict::Fails(_) => "fails",
        Verdict::Unknown(_) => "unknown",
    };
    let tally = |wanted: &str| cells.iter().filter(|cell| word(cell) == wanted).count();
    let extent = match (tally("holds"), tally("unknown")) {
        (9, _) => "in all nine modes".to_owned(),
        (0, 0) => "in none of the nine modes".to_owned(),
        (holding, 0) => format!("in {holding} of the nine modes"),
        (holding, open) => format!("in {holding} of the nine modes, and UNKNOWN in {open}"),
    };
    let outcome = if tally("unknown") == 0 { Outcome::Done } else { Outcome::Unknown };
    let adjective = wording::capitalised(topic.adjective());
    let vacuous = cells.iter().any(|cell| matches!(&cell.verdict, Verdict::Holds(p) if p.vacuous));
    let reservation = if tally("holds") > 0 { topic.reservation(vacuous) } else { "" };
    let headline = format!("{adjective} in rounds of {k} {extent}{reservation}.");
    let mut report = Report::new(outcome, headline);

    let columns =
        |texts: &mut dyn Iterator<Item = String>| texts.map(|t| format!("{t:10}")).join("");
    let heading = columns(&mut cells.iter().take(3).map(|cell| cell.modes.output.to_string()));
    let mut rows = vec![("inputs \\ outputs".to_owned(), heading)];
    for row in cells.chunks(3) {
        let mark = |cell: &Cell| format!("{}{}", word(cell), cell.implied_by.map_or("", |_| "*"));
        rows.push((row[0].modes.input.to_string(), columns(&mut row.iter().map(mark))));
    }
    report.paragraphs.push(wording::labelled(&rows));
    if cells.iter().any(|cell| cell.implied_by.is_some()) {
        report.say(
            "* Implied: `holds` carries over down and to the right, and `fails` up and to the left.",
        );
    }
    if vacuous {
        report.say(VACUOUS);
    }

    let by_mode = |value: &dyn Fn(&Cell) -> Option<String>| -> Map<String, Value> {
        cells.iter().filter_map(|cell| Some((mode_key(cell.modes), value(cell)?.into()))).collect()
    };
    report.set("modes", by_mode(&|cell| Some(word(cell).to_owned())));
    report.set("implied", by_mode(&|cell| cell.implied_by.map(mode_key)));
    report.set("vacuous", vacuous);
    if let Some(Verdict::Unknown(unknown)) =
        cells.iter().map(|c| &c.verdict).find(|v| matches!(v, Verdict::Unknown(_)))
    {
        report.say(format!("Unknown because {}.", unknown.reason.trim_end_matches('.')));
        Undecided::from(unknown).describe(&mut report);
    }
    if let Some(cell) = cells.iter().rfind(|cell| word(cell) == "fails") {
        let command = if matches!(topic, Topic::Symmetry { .. }) { "sym" } else { "sim" };
        report
            .hints
            .push(format!("`roundsym {command} --mode {}` shows a counterexample", cell.modes));
    }
    topic.frame(&mut report, Some(k), None);
    report
}
