//! The permutations that hold, by name where they have one.

use super::verdict::VACUOUS;
use super::{Outcome, Report, Topic, Undecided, counterexample, ports, wording};
use itertools::Itertools;
use roundsym::{Description, Group, GroupShape, Limit, Modes};

/// The key of its shape, and what people call it.
pub(super) fn shape(description: &Description, group: &Group) -> (&'static str, String) {
    match &group.shape {
        GroupShape::Trivial => ("none", "none".to_owned()),
        GroupShape::All => ("all", "all".to_owned()),
        GroupShape::Rotations(_) => ("rotations", "rotations".to_owned()),
        GroupShape::Interchangeable(sets) => {
            let set = |set: &Vec<usize>| {
                format!("ports {} are interchangeable", ports::list(description, set))
            };
            ("interchangeable", sets.iter().filter(|set| set.len() > 1).map(set).join("; "))
        }
        _ => ("other", format!("a group of {}", group.order)),
    }
}

pub fn group(topic: &Topic, k: usize, modes: Modes, group: &Group) -> Report {
    let description = topic.describe();
    let (shape, name) = shape(&description, group);
    let (outcome, bound) = match group.incomplete.as_ref().map(|unknown| unknown.limit) {
        None => (Outcome::Done, ""),
        Some(Limit::Method) => (Outcome::Done, ", and perhaps more"),
        Some(_) => (Outcome::Unknown, " so far, and perhaps more"),
    };
    let mode = wording::mode(modes);
    let reservation =
        if group.generators.is_empty() { "" } else { topic.reservation(group.vacuous) };
    let headline =
        format!("Permutations that hold in rounds of {k} ({mode}): {name}{bound}{reservation}.");
    let mut report = Report::new(outcome, headline);
    if group.vacuous {
        report.say(VACUOUS);
    }
    let generators = group.generators.iter().map(|by| ports::cycles(&description, by)).join(", ");
    let exactness = match &group.incomplete {
        None if group.shape == GroupShape::All => "yes".to_owned(),
        None => "yes: every other permutation is proved to fail".to_owned(),
        Some(unknown) => format!("no, a lower bound: {}", unknown.reason),
    };
    report.paragraphs.push(wording::labelled(&[
        ("order".into(), group.order.clone()),
        ("generators".into(), if generators.is_empty() { "none".into() } else { generators }),
        ("exact".into(), exactness),
    ]));
    report.set("order", &group.order);
    report
        .set("generators", group.generators.iter().map(|by| description.cycles(by)).collect_vec());
    report.set("exact", group.incomplete.is_none());
    report.set("shape", shape);
    report.set("name", name);
    report.set("vacuous", group.vacuous);
    if let Some(found) = &group.counterexample {
        report.say(format!("Why not more: {}.", counterexample::cause(topic, found)));
        counterexample::describe(&mut report, topic, modes, found);
    }
    if let Some(unknown) = &group.incomplete {
        Undecided::from(unknown).describe(&mut report);
    }
    topic.frame(&mut report, Some(k), Some(modes));
    report
}
