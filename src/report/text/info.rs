//! What the checker sees of a model.

use super::{Page, grouping};
use crate::report::about::Model;
use crate::report::wording::{self, count, names};
use crate::spec::Setting;
use crate::{Description, Side};
use itertools::Itertools;

pub(super) fn page(model: &Model) -> Page {
    let description = &*model.description;
    let Description { format, states, latches, gates, .. } = description;
    let size = match states {
        Some(states) => count(*states, "state"),
        None => format!("{} and {}", count(latches.len(), "latch"), count(*gates, "gate")),
    };
    let mut page = Page::new(format!("{}: {format}, {size}.", model.name));
    page.paragraphs.push(wording::labelled(&facts(description)));
    match model.processes.as_deref() {
        Some([]) => page.say(format!(
            "No name has an index, so there are no processes; see `{}`.",
            Setting::PortsRegex
        )),
        Some(_) => page.paragraphs.push(grouping::paragraph(model)),
        None => {}
    }
    page
}

fn facts(description: &Description) -> Vec<(String, String)> {
    let listed = |list: &[String]| (!list.is_empty()).then(|| names(list));
    let start = match (description.starts_anywhere, description.several_starts) {
        (true, _) => "every reachable state",
        (false, true) => "several states",
        (false, false) => "one state",
    };
    let facts = [
        ("reader", description.reader.clone()),
        ("inputs", Some(side_text(&description.inputs))),
        ("outputs", Some(side_text(&description.outputs))),
        ("clock", description.clock.clone()),
        ("unread inputs", listed(&description.unread_inputs)),
        ("latches", listed(&description.latches).filter(|_| description.states.is_none())),
        ("bad states", listed(&description.bad_states)),
        ("start", Some(start.to_owned())),
        ("choice", description.has_choice.then(|| "of output or successor".to_owned())),
        ("timing", description.registered_outputs.then(|| "the outputs are registered".to_owned())),
    ];
    facts.into_iter().filter_map(|(label, text)| Some((label.to_owned(), text?))).collect()
}

fn member_names(side: &Side) -> Vec<&str> {
    side.members.iter().map(|member| member.name.as_str()).collect_vec()
}

fn side_text(side: &Side) -> String {
    match (side.members.len(), if side.is_signals { "signal" } else { "letter" }) {
        (0, _) => "none".to_owned(),
        (size, kind) => format!("{}: {}", count(size, kind), names(&member_names(side))),
    }
}
