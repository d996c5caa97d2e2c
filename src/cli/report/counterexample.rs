//! A trace that cannot be matched, what a match would need, and what happens instead.

use super::trace::{Traces, high_signals};
use super::{Report, Topic, wording};
use itertools::Itertools;
use roundsym::{Counterexample, Description, Letter, Mismatch, Mode, Modes, Subject, Trace};
use serde_json::{Value, json};

/// The end of a headline.
pub fn cause(topic: &Topic, found: &Counterexample) -> String {
    let (left, right) = topic.sides(&found.subject);
    match &found.subject {
        Subject::Permutation(by) => format!("{} changes the outcome", wording::permuting(by).0),
        _ => format!("{} cannot match this trace of {}", right.name(), left.name()),
    }
}

pub fn describe(report: &mut Report, topic: &Topic, modes: Modes, found: &Counterexample) {
    let (left, right) = topic.sides(&found.subject);
    let description = left.describe();
    let excerpt = |trace: &Trace, first: usize| {
        let traces = vec![(String::new(), trace)];
        let table = Traces { description: &description, traces, k: Some(found.k) };
        table.excerpt(first.min(trace.input.len())..trace.input.len())
    };
    if let Some(start) = &found.start {
        report.say(match start {
            Letter::Named(state) => format!("From state {state}:"),
            Letter::Signals(high) if high.is_empty() => {
                "From the state with every latch low:".into()
            }
            Letter::Signals(high) => {
                format!("From the state with only {} high:", wording::names(high))
            }
        });
    }
    report.paragraphs.push(excerpt(&found.trace, 0));

    let (condition, matcher) = match &found.subject {
        Subject::Permutation(by) => (wording::permuting(by).1, "the machine"),
        _ => ("to match it".to_owned(), right.name()),
    };
    let obstacle = obstacle(found, modes, matcher, &description);
    report.say(format!("{}, {obstacle}", wording::capitalised(&condition)));
    if let Some(instead) = found.instead.as_ref().filter(|_| found.mismatch != Mismatch::Assumption)
    {
        report.say(format!("On those inputs, {matcher} does this instead:"));
        let whole = excerpt(instead, 0);
        let is_short = whole.len() <= 16;
        report.paragraphs.push(if is_short {
            whole
        } else {
            excerpt(instead, found.round * found.k)
        });
    }
    report.set("counterexample", to_json(found));
}

fn obstacle(
    found: &Counterexample,
    modes: Modes,
    matcher: &str,
    description: &Description,
) -> String {
    let round = found.round + 1;
    let inputs = match modes.input {
        Mode::Signal if description.inputs.is_signals => "timing of its input signals",
        _ => "order of its inputs",
    };
    let since = if round > 1 { ", once the earlier rounds are matched" } else { "" };
    match &found.mismatch {
        Mismatch::Inputs => format!("{matcher} allows round {round} in no {inputs}{since}."),
        Mismatch::Counts(counts) if !counts.is_empty() => {
            let needs = needs(counts, found, description);
            format!("round {round} would need {needs}. No {inputs} gives that{since}.")
        }
        Mismatch::Letters => {
            let outputs = steps_of_round(&found.wanted.output, found).iter().map(wording::letter);
            let outputs = outputs.filter(|letter| letter != "{}").collect_vec();
            format!(
                "round {round} would need the outputs {}. Each signal can be high that often, but \
                 no {inputs} gives these combinations{since}.",
                wording::names(&outputs)
            )
        }
        Mismatch::OneOrder if round == 1 => {
            "round 1 can be matched, but not with the one reordering that uniform mode allows."
                .into()
        }
        Mismatch::OneOrder => format!(
            "rounds 1 to {round} can all be matched, but not with the same reordering in each."
        ),
        Mismatch::Assumption => {
            "every round can be matched, but only with inputs that the assumption forbids.".into()
        }
        _ => format!("no {inputs} gives equivalent outputs up to round {round}."),
    }
}

fn steps_of_round<'w>(word: &'w [Letter], found: &Counterexample) -> &'w [Letter] {
    word.chunks(found.k).nth(found.round).unwrap_or_default()
}

/// `one g1 and no g0`: the counts that cannot be had, and the outputs that come in their place.
fn needs(counts: &[(String, usize)], found: &Counterexample, description: &Description) -> String {
    const SHOWN: usize = 8;
    let mut counts = counts.iter().map(|(name, count)| (name.as_str(), *count)).collect_vec();
    let outputs = &description.outputs;
    if let Some(instead) = found.instead.as_ref().filter(|_| outputs.ids.is_empty()) {
        let high = |word| steps_of_round(word, found).iter().flat_map(high_signals).unique();
        let wanted = high(&found.wanted.output).collect_vec();
        let unwanted = high(&instead.output).filter(|name| !wanted.contains(name));
        counts.extend(unwanted.take(2).map(|name| (name.as_str(), 0)));
    }
    let phrase = |(name, count): (&str, usize)| match count {
        0 => format!("no {name}"),
        1 => format!("one {name}"),
        2 => format!("{name} twice"),
        _ => format!("{name} {count} times"),
    };
    let mut phrases = counts.into_iter().unique().map(phrase).collect_vec();
    if phrases.len() > SHOWN {
        let more = format!("{} more such counts", phrases.len() - (SHOWN - 1));
        phrases.splice(SHOWN - 1.., [more]);
    }
    wording::and(&phrases)
}

pub fn subject_json(subject: &Subject) -> Value {
    match subject {
        Subject::Permutation(permutation) => json!({"permutation": permutation.to_string()}),
        Subject::RightByLeft => json!({"direction": "right-by-left"}),
        _ => json!({"direction": "left-by-right"}),
    }
}

fn to_json(found: &Counterexample) -> Value {
    let mut json = subject_json(&found.subject);
    json["input"] = json!(found.trace.input);
    json["output"] = json!(found.trace.output);
    json["k"] = json!(found.k);
    json["start"] = json!(found.start);
    json["round"] = json!(found.round + 1);
    json["mismatch"] = json!(match &found.mismatch {
        Mismatch::Inputs => "inputs",
        Mismatch::Counts(_) => "counts",
        Mismatch::Letters => "letters",
        Mismatch::OneOrder => "one-order",
        Mismatch::Assumption => "assumption",
        _ => "unexplained",
    });
    if let Mismatch::Counts(counts) = &found.mismatch {
        json["counts"] = counts.iter().cloned().collect();
    }
    json["instead"] = json!(found.instead);
    json
}
