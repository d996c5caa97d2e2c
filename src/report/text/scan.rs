//! A line for each arbiter and master of a block, and then the faults.

use super::worst::{caption, traces};
use super::{Page, buses};
use crate::names::shell_word;
use crate::report::scanned::ScanReport;
use crate::report::wording;
use crate::spec::Setting;
use crate::{
    Amount, Client, Description, Fairness, Figure, Outcome, Scan, Scanned, Standing, Worst,
};
use itertools::Itertools;

/// Further faults get their line in the table, and no trace.
const MOST_TRACES: usize = 3;
const MOST_LINES_OF_A_TRACE: usize = 18;
/// From so many on, arbiters that differ in nothing but their instance share a line.
const MANY_ALIKE: usize = 6;

pub(super) fn page(report: &ScanReport) -> Page {
    let scan = &report.scan;
    let mut page = Page::new(headline(report));
    let reset = (!scan.reset.is_empty()).then(|| format!("Read as: {}", command_line(&scan.reset)));
    page.paragraphs.push(reset.into_iter().chain(buses::lines(&scan.buses)).collect());
    page.paragraphs.extend([
        table(scan, "arbiter", &scan.arbiters),
        table(scan, "master", &scan.masters),
        omissions(scan),
    ]);
    for (entry, figures) in report.faults().take(MOST_TRACES) {
        let Some(worst) = figures.shown() else { continue };
        let caption = match entry.is_about_answers {
            true => lost_answer(worst),
            false => caption(figures.description(), worst),
        };
        page.say(format!("{}: {caption}", scan.title_of(entry)));
        page.paragraphs.extend(short_trace(entry, figures.description(), worst));
        page.say(format!(
            "  roundsym fair {} {}",
            shell_word(&scan.design),
            command_line(&entry.flags)
        ));
    }
    if report.faults().count() > MOST_TRACES {
        page.say(format!(
            "`{}` has the traces and the commands of the other faults.",
            Setting::Json
        ));
    }
    page
}

fn lost_answer(worst: &Worst) -> String {
    let when = match worst.is_lock_out {
        true => format!("from step {} on, whatever the inputs do", worst.from + 1),
        false => "for as long as the loop repeats".to_owned(),
    };
    format!("Its request is taken, and has no answer {when}:")
}

/// The signals if they are few, and otherwise only what each port does.
fn short_trace(entry: &Scanned, description: &Description, worst: &Worst) -> Vec<Vec<String>> {
    let traces = traces(description, worst);
    let diagram = traces.diagram(0..worst.trace.input.len());
    if let Some(lines) = diagram.filter(|lines| lines.len() <= MOST_LINES_OF_A_TRACE) {
        return vec![lines];
    }
    let row = |(port, client): (usize, &Client)| {
        let letter = |step: &Vec<[bool; 2]>| match step[port] {
            [_, true] => 'G',
            [true, _] => 'w',
            _ => '.',
        };
        (client.name.clone(), worst.handshakes.iter().map(letter).collect_vec())
    };
    let rows = entry.question.clients.iter().enumerate().map(row);
    let rows = rows.filter(|row| row.1.iter().any(|&letter| letter != '.')).collect();
    let (svg, vcd) = (Setting::Svg, Setting::Vcd);
    let served = if entry.is_about_answers { "answered" } else { "granted" };
    let key =
        format!("  A port waits at w and is {served} at G. `{svg}` and `{vcd}` give every signal.");
    traces.outline(rows).into_iter().chain([vec![key]]).collect()
}

fn command_line(words: &[String]) -> String {
    words.iter().map(|word| shell_word(word)).join(" ")
}

fn headline(report: &ScanReport) -> String {
    let scan = &report.scan;
    let counts = [(scan.arbiters.len(), "arbiter"), (scan.masters.len(), "master")]
        .into_iter()
        .filter(|own| own.0 > 0);
    let found =
        wording::and(&counts.map(|(count, noun)| wording::count(count, noun)).collect_vec());
    let named = |standing: Standing, one: &str, several: &str| {
        let faults = scan.entries().filter(|own| own.standing == standing && own.is_a_fault());
        let names = faults.map(|own| scan.title_of(own)).collect_vec();
        match names.len() {
            0 => None,
            1 => Some(format!("{} {one}", names[0])),
            2..=MOST_TRACES => Some(format!("{} {several}", wording::and(&names))),
            count => Some(format!("{} and {} more {several}", names[0], count - 1)),
        }
    };
    match report.outcome() {
        Outcome::Done => format!("Found {found}."),
        Outcome::Fails => {
            let faults = [
                named(Standing::Starves, "STARVES", "STARVE"),
                named(Standing::Locks, "LOCKS", "LOCK"),
            ];
            format!("Of {found}, {}.", faults.into_iter().flatten().join(", and "))
        }
        Outcome::Holds => {
            let conditions =
                scan.conditions.iter().chain(scan.entries().flat_map(|own| &own.conditions));
            let provided = conditions
                .map(|own| &own.text)
                .unique()
                .map(|text| format!(", if {text}"))
                .join("");
            let allowed = scan
                .entries()
                .filter(|own| own.standing == Standing::Starves)
                .map(|own| scan.title_of(own))
                .collect_vec();
            let except = if allowed.is_empty() {
                String::new()
            } else {
                format!(" but as allowed at {}", wording::and(&allowed))
            };
            let reservation = if scan.doubts.is_empty() { "" } else { ", as the design was read" };
            let unread = (!scan.unread.is_empty()).then(|| {
                format!(
                    " But {} could not be read.",
                    wording::count(scan.unread.len(), "likely arbiter")
                )
            });
            format!(
                "Of {found}, none starves{except}{reservation}{provided}.{}",
                unread.unwrap_or_default()
            )
        }
        _ => format!("UNKNOWN whether any port starves: {}.", scan.objection().unwrap_or_default()),
    }
}

/// The worst number that is proved of the wait, or else of the overtaking.
fn bounds(fairness: &Fairness) -> String {
    let bound = |figure: Figure| {
        let all: Option<Vec<Amount>> =
            fairness.ports.iter().map(|port| port.measure(figure)?.at_worst).collect();
        match all?.into_iter().max_by(|a, b| a.severity(*b))? {
            Amount::Count(count) => Some(format!("{figure} at most {count}")),
            Amount::Finite => Some(format!("{figure} finite")),
            _ => None,
        }
    };
    [Figure::Wait, Figure::Overtaken].into_iter().filter_map(bound).join(", ")
}

fn verdict(entry: &Scanned) -> String {
    let standing = if entry.is_a_fault() {
        entry.standing.to_string().to_uppercase()
    } else {
        entry.standing.to_string()
    };
    match entry.standing {
        Standing::Starves if entry.is_allowed => format!("{standing}, as allowed"),
        Standing::Starves if entry.signals.is_some() => {
            let ports =
                entry.fairness.iter().flat_map(|own| &own.ports).filter(|port| port.starves());
            format!(
                "{standing} {}",
                ports.map(|own| &entry.question.clients[own.port].name).join(", ")
            )
        }
        Standing::Fair if entry.signals.is_some() => {
            format!("{standing} {}", if entry.is_alone { "alone" } else { "in place" })
        }
        _ => standing,
    }
}

fn table(scan: &Scan, kind: &str, entries: &[Scanned]) -> Vec<String> {
    let cells = |entry: &Scanned| {
        let signals = entry.signals.as_ref().map(|[request, grant]| {
            format!("{} x {request} -> {grant}", entry.question.clients.len())
        });
        let proved =
            entry.fairness.as_deref().filter(|_| entry.standing == Standing::Fair).map(bounds);
        let policy = entry.policy.map(|own| own.to_string());
        let verdict = (!scan.is_a_list).then(|| verdict(entry));
        [verdict, proved, policy, signals, entry.place.clone()].map(Option::unwrap_or_default)
    };
    let groups = entries.iter().map(|entry| (cells(entry), entry.label())).into_group_map();
    let rows = entries.iter().filter_map(|entry| {
        let (own, label) = (cells(entry), entry.label());
        match &groups[&own][..] {
            alike if alike.len() < MANY_ALIKE || entry.is_a_fault() || scan.is_a_list => {
                Some((label.to_owned(), own))
            }
            alike => {
                (alike[0] == label).then(|| (format!("{label} and {} more", alike.len() - 1), own))
            }
        }
    });
    let titles =
        (kind.to_owned(), ["verdict", "bounds", "policy", "ports", "place"].map(str::to_owned));
    let rows = [titles].into_iter().chain(rows).collect_vec();
    let is_used = |column: &usize| rows[1..].iter().any(|row| !row.1[*column].is_empty());
    let width =
        |column: usize| rows.iter().map(|row| row.1[column].chars().count()).max().unwrap_or(0);
    let columns =
        (0..rows[0].1.len()).filter(is_used).map(|column| (column, width(column))).collect_vec();
    let line = |cells: &[String]| {
        columns.iter().map(|&(at, width)| format!("{:width$}", cells[at])).join("   ")
    };
    match entries {
        [] => Vec::new(),
        _ => wording::labelled(
            &rows.iter().map(|(label, cells)| (label.clone(), line(cells))).collect_vec(),
        ),
    }
}

fn omissions(scan: &Scan) -> Vec<String> {
    let label =
        |path: &str| if path.is_empty() { "The top".to_owned() } else { format!("`{path}`") };
    let unread = scan.unread.iter().map(|path| {
        format!("{} is named like an arbiter, and could not be read as one.", label(path))
    });
    let unchecked = scan
        .unchecked
        .iter()
        .map(|(path, reason)| format!("{} was not searched in full: {reason}.", label(path)));
    let passes = |own: &&Scanned| own.standing == Standing::Fair || own.starves_as_allowed();
    let open = scan.entries().filter(passes).filter(|own| own.is_lock_out_open);
    let open = open.map(|own| {
        format!("It is not known whether a port of {} can be locked out.", scan.title_of(own))
    });
    let unkept = scan.entries().filter(|own| {
        own.standing == Standing::Unknown
            && own.fairness.as_ref().is_some_and(|own| own.keeps_limits.is_some())
    });
    let unkept = unkept.map(|own| format!("The verdict on {} would rest on promises that cannot be kept, or that rule out all service.", scan.title_of(own)));
    unread.chain(unchecked).chain(open).chain(unkept).collect()
}
