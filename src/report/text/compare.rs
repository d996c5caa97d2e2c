//! The nine modes as a table.

use super::claims::VACUOUS;
use super::{Page, verdict};
use crate::report::about::About;
use crate::report::answer::is_any_vacuous;
use crate::report::{Outcome, wording};
use crate::{Cell, Unknown, Verdict};
use itertools::Itertools;

/// `unknown` is the first of the cells that are.
pub(super) fn page(about: &About, k: usize, cells: &[Cell], unknown: Option<&Unknown>) -> Page {
    let word = |cell: &Cell| match cell.verdict {
        Verdict::Holds(_) => "holds",
        Verdict::Fails(_) => "fails",
        Verdict::Unknown(_) => "unknown",
    };
    let tally =
        |wanted: Outcome| cells.iter().filter(|cell| Outcome::of(&cell.verdict) == wanted).count();
    let extent = match (tally(Outcome::Holds), tally(Outcome::Unknown)) {
        (9, _) => "in all nine modes".to_owned(),
        (0, 0) => "in none of the nine modes".to_owned(),
        (holding, 0) => format!("in {holding} of the nine modes"),
        (holding, open) => format!("in {holding} of the nine modes, and UNKNOWN in {open}"),
    };
    let adjective = wording::capitalised(about.adjective());
    let vacuous = is_any_vacuous(cells);
    let reservation = if tally(Outcome::Holds) > 0 { about.reservation(vacuous) } else { "" };
    let headline = format!("{adjective} in rounds of {k} {extent}{reservation}.");
    let mut page = Page::new(headline);

    let columns =
        |texts: &mut dyn Iterator<Item = String>| texts.map(|t| format!("{t:10}")).join("");
    let heading = columns(&mut cells.iter().take(3).map(|cell| cell.modes.output.to_string()));
    let mut rows = vec![("inputs \\ outputs".to_owned(), heading)];
    for row in cells.chunks(3) {
        let mark = |cell: &Cell| format!("{}{}", word(cell), cell.implied_by.map_or("", |_| "*"));
        rows.push((row[0].modes.input.to_string(), columns(&mut row.iter().map(mark))));
    }
    page.paragraphs.push(wording::labelled(&rows));
    if cells.iter().any(|cell| cell.implied_by.is_some()) {
        page.say(
            "* Implied: `holds` carries over down and to the right, and `fails` up and to the left.",
        );
    }
    if vacuous {
        page.say(VACUOUS);
    }

    if let Some(unknown) = unknown {
        page.say(format!("Unknown because {}.", unknown.reason.trim_end_matches('.')));
        verdict::how_far(&mut page, unknown);
    }
    page
}
