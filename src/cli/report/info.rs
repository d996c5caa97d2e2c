//! What the checker sees of a model.

use super::ports::show_grouping;
use super::wording::{self, count, names};
use super::{Outcome, Report};
use itertools::Itertools;
use roundsym::{Description, Machine, Side};
use serde_json::{Value, json};

pub fn info(machine: &Machine) -> Report {
    let description = machine.describe();
    let Description { format, inputs, outputs, states, latches, gates, .. } = &description;
    let size = match states {
        Some(states) => count(*states, "state"),
        None => format!("{} and {}", count(latches.len(), "latch"), count(*gates, "gate")),
    };
    let mut report = Report::new(Outcome::Done, format!("{}: {format}, {size}.", machine.name()));
    report.paragraphs.push(wording::labelled(&facts(&description)));
    report.set("format", format);
    report.set("reader", &description.reader);
    report.set("inputs", side_json(inputs));
    report.set("outputs", side_json(outputs));
    report.set("clock", &description.clock);
    report.set("states", states);
    report.set("latches", states.is_none().then_some(latches));
    report.set("gates", states.is_none().then_some(gates));
    report.set("bad_states", &description.bad_states);
    report.set("unread_inputs", &description.unread_inputs);
    report.set("several_starts", description.several_starts || description.starts_anywhere);
    report.set("choice", description.has_choice);
    report.set("registered_outputs", description.registered_outputs);
    report.set("grouping", Value::Null);
    match machine.processes() {
        Ok(processes) if processes.is_empty() => {
            report.say("No name has an index, so there are no processes; see `--ports-regex`.");
            report.notes.extend(machine.grouping_warning());
        }
        Ok(processes) => show_grouping(&mut report, machine, &processes),
        Err(error) => report.notes.push(format!("for a symmetry question, {}", error.message())),
    }
    if outputs.members.is_empty() && !latches.is_empty() {
        report.hints.push("`--observe GLOB` makes outputs of latches or bad states".to_owned());
    }
    report.notes.extend_from_slice(machine.notes());
    report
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

fn side_json(side: &Side) -> Value {
    json!({"kind": if side.is_signals { "signals" } else { "letters" }, "names": member_names(side)})
}
