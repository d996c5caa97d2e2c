//! The permutations that hold, by name where they have one.

use super::claims::VACUOUS;
use super::{Page, counterexample, verdict};
use crate::report::about::About;
use crate::report::{ports, wording};
use crate::{Description, Group, GroupShape, Limit, Modes};
use itertools::Itertools;

/// What people call it.
pub fn name(description: &Description, group: &Group) -> String {
    match &group.shape {
        GroupShape::Trivial => "none".to_owned(),
        GroupShape::All => "all".to_owned(),
        GroupShape::Rotations(_) => "rotations".to_owned(),
        GroupShape::Interchangeable(sets) => {
            let set = |set: &Vec<usize>| {
                format!("ports {} are interchangeable", ports::list(description, set))
            };
            sets.iter().filter(|set| set.len() > 1).map(set).join("; ")
        }
        GroupShape::Other => format!("a group of {}", group.order),
    }
}

pub(super) fn page(about: &About, k: usize, modes: Modes, group: &Group) -> Page {
    let description = &about.first().description;
    let name = name(description, group);
    let bound = match group.incomplete.as_ref().map(|unknown| unknown.limit) {
        None => "",
        Some(Limit::Method) => ", and perhaps more",
        Some(_) => " so far, and perhaps more",
    };
    let mode = wording::mode(modes);
    let reservation =
        if group.generators.is_empty() { "" } else { about.reservation(group.vacuous) };
    let headline =
        format!("Permutations that hold in rounds of {k} ({mode}): {name}{bound}{reservation}.");
    let mut page = Page::new(headline);
    if group.vacuous {
        page.say(VACUOUS);
    }
    let generators = group.generators.iter().map(|by| ports::cycles(description, by)).join(", ");
    let exactness = match &group.incomplete {
        None if group.shape == GroupShape::All => "yes".to_owned(),
        None => "yes: every other permutation is proved to fail".to_owned(),
        Some(unknown) => format!("no, a lower bound: {}", unknown.reason),
    };
    page.paragraphs.push(wording::labelled(&[
        ("order".into(), group.order.clone()),
        ("generators".into(), if generators.is_empty() { "none".into() } else { generators }),
        ("exact".into(), exactness),
    ]));
    if let Some(found) = &group.counterexample {
        page.say(format!("Why not more: {}.", counterexample::cause(about, found)));
        counterexample::describe(&mut page, about, modes, found);
    }
    if let Some(unknown) = &group.incomplete {
        verdict::how_far(&mut page, unknown);
    }
    page
}
