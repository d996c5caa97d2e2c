//! The answer to `check`, on one screen. Each part only adds paragraphs to those before it.

use super::{Page, fairness, group};
use crate::model::listing;
use crate::report::figures::Figures;
use crate::report::{ports, wording};
use crate::spec::Setting;
use crate::{Group, GroupShape, PortFigures, Unknown, Verdict};

/// A longer trace is left to `fair`.
const MAX_TRACE_LINES: usize = 20;

pub(super) fn page(
    figures: &Figures,
    group: Option<&Result<Group, Unknown>>,
    symmetry: Option<&Verdict>,
    ignored: &[String],
) -> Page {
    let (mut page, about) = (fairness::page(figures), &figures.about);
    let is_faulty = figures.fairness.lock_out.is_some()
        || figures.fairness.ports.iter().any(PortFigures::starves);
    if is_faulty && figures.limits.is_empty() {
        page.say(format!(
            "Without a limit this is no failure; `{} finite` makes it one.",
            Setting::MaxOvertaken
        ));
    }
    if figures.telling().is_some() {
        let trace = fairness::shown_trace(figures);
        if trace.iter().all(|lines| lines.len() <= MAX_TRACE_LINES) {
            page.paragraphs.extend(trace);
        } else {
            page.say(format!(
                "The trace is too long for here: `{} FILE` draws it, and `roundsym fair` prints it.",
                Setting::Svg
            ));
        }
    }
    if !ignored.is_empty() {
        page.say(format!(
            "What follows leaves out {}, as a counter makes the search too long.",
            listing(ignored)
        ));
    }
    if let Some(found) = group {
        page.say(format!(
            "Symmetry from every reachable state, step by step: {}.",
            in_words(figures, found)
        ));
    }
    if let Some(found) = symmetry {
        let answer = match found {
            Verdict::Holds(proof) if proof.k == 1 => {
                format!("yes, even step by step{}", about.reservation(proof.vacuous))
            }
            Verdict::Holds(proof) => {
                format!("yes, in rounds of {} steps{}", proof.k, about.reservation(proof.vacuous))
            }
            Verdict::Fails(_) => "no, for no round length".to_owned(),
            Verdict::Unknown(unknown) => undecided(unknown),
        };
        page.say(format!(
            "Full symmetry from the reset, up to reordering within rounds: {answer}."
        ));
    }
    page
}

fn in_words(figures: &Figures, found: &Result<Group, Unknown>) -> String {
    let group = match found {
        Ok(group) => group,
        Err(unknown) => return undecided(unknown),
    };
    let words = match (&group.shape, &group.incomplete) {
        (GroupShape::Trivial, Some(unknown)) => return undecided(unknown),
        (GroupShape::Trivial, None) => {
            return "none, so no two ports are treated exactly alike".to_owned();
        }
        (GroupShape::All, _) => "all ports are interchangeable".to_owned(),
        (GroupShape::Rotations(_), _) => "the rotations, as in a round robin".to_owned(),
        (GroupShape::Interchangeable(_), _) => group::name(figures.description(), group),
        _ => {
            let generators =
                group.generators.iter().map(|by| ports::cycles(figures.description(), by));
            format!(
                "{} permutations, made of {}",
                group.order,
                wording::and(&generators.collect::<Vec<_>>())
            )
        }
    };
    let bound = if group.incomplete.is_some() { ", and perhaps more" } else { "" };
    format!("{words}{bound}{}", figures.about.reservation(group.vacuous))
}

fn undecided(unknown: &Unknown) -> String {
    let so_far =
        unknown.fails_up_to.filter(|&k| k > 0).map(|k| format!("; not for rounds of up to {k}"));
    format!("UNKNOWN ({}{})", unknown.reason.trim_end_matches('.'), so_far.unwrap_or_default())
}
