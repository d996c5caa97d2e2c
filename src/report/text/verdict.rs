//! The answer to `sym`, `sim` or `equiv`.

use super::claims::VACUOUS;
use super::{Page, counterexample, family};
use crate::report::about::About;
use crate::report::{ports, wording};
use crate::spec::Setting;
use crate::{Checked, Counterexample, Limit, Modes, Proof, Subject, Unknown, Verdict};
use itertools::Itertools;

/// `k` is the round length that was asked for.
pub(super) fn page(about: &About, k: Option<usize>, modes: Modes, verdict: &Verdict) -> Page {
    match verdict {
        Verdict::Holds(proof) => holds(about, k.is_none(), modes, proof),
        Verdict::Fails(found) => fails(about, k, modes, found),
        Verdict::Unknown(unknown) => undecided(unknown),
    }
}

fn holds(about: &About, is_least: bool, modes: Modes, proof: &Proof) -> Page {
    let description = &about.first().description;
    let claim = match about {
        About::Symmetry { only, .. } if only.is_empty() => {
            "every permutation of the processes is matched".to_owned()
        }
        About::Symmetry { only, .. } => {
            format!(
                "it holds under {}",
                wording::and(&only.iter().map(|by| ports::cycles(description, by)).collect_vec())
            )
        }
        About::Simulation(..) => about.claim(&Subject::LeftByRight),
        About::Equivalence(left, right) => {
            format!("{} and {} match each other's traces", left.name, right.name)
        }
    };
    let claim = claim + about.reservation(proof.vacuous);
    let (adjective, mode) = (wording::capitalised(about.adjective()), wording::mode(modes));
    let headline = format!("{adjective} in rounds of {} ({mode}): {claim}.", proof.k);
    let mut page = Page::new(headline);
    if proof.vacuous {
        page.say(VACUOUS);
    }
    if is_least && proof.k > 1 {
        page.say(format!("{} is the least round length that works.", proof.k));
    }
    let mut lines = vec![match about {
        About::Symmetry { only, .. } if only.is_empty() && proof.checks.len() > 1 => {
            "Proved for these permutations, which generate all others:".to_owned()
        }
        _ => "Proved:".to_owned(),
    }];
    lines.extend(proof.checks.iter().flat_map(|checked| how_proved(about, checked)));
    page.paragraphs.push(lines);
    page
}

fn how_proved(about: &About, checked: &Checked) -> Vec<String> {
    let mut lines = vec![format!("  {}, by {}", about.claim(&checked.subject), checked.method)];
    let order = |positions: &Vec<usize>| match positions.is_sorted() {
        true => "in the same order".to_owned(),
        false => {
            let steps = positions.iter().map(|position| position + 1).collect_vec();
            format!("in the order of steps {}", wording::sequence(&steps))
        }
    };
    if let Some(reordering) = &checked.reordering {
        let outputs =
            reordering.output.as_ref().map_or("in an order that varies".to_owned(), order);
        lines.push(match Some(&reordering.input) == reordering.output.as_ref() {
            true => format!("    inputs and outputs {outputs}"),
            false => format!("    inputs {}, outputs {outputs}", order(&reordering.input)),
        });
    }
    lines
}

fn fails(about: &About, k: Option<usize>, modes: Modes, found: &Counterexample) -> Page {
    let rounds = k.map_or("for any round length".to_owned(), |k| format!("in rounds of {k}"));
    let (mode, cause) = (wording::mode(modes), counterexample::cause(about, found));
    let headline = format!("NOT {} {rounds} ({mode}): {cause}.", about.adjective());
    let mut page = Page::new(headline);
    if let Some(family) = &found.family {
        family::describe(&mut page, family);
    }
    if k.is_none() {
        page.say(format!("For instance, in rounds of {}:", found.k));
    }
    counterexample::describe(&mut page, about, modes, found);
    page
}

pub(super) fn undecided(unknown: &Unknown) -> Page {
    let is_strict = unknown.limit == Limit::Strict;
    let under = if is_strict { format!(" under `{}`", Setting::Strict) } else { String::new() };
    let mut page = Page::new(format!("UNKNOWN{under}: {}.", unknown.reason.trim_end_matches('.')));
    how_far(&mut page, unknown);
    page
}

/// Adds what an unfinished check has shown and tried.
pub(super) fn how_far(page: &mut Page, unknown: &Unknown) {
    if let Some(k) = unknown.fails_up_to.filter(|&k| k > 0) {
        page.say(format!("It fails for every round length up to {k}."));
    }
    if !unknown.tried.is_empty() {
        let tried = unknown.tried.iter().map(|method| format!("  {method}"));
        page.paragraphs.push(["Tried:".to_owned()].into_iter().chain(tried).collect());
    }
}
