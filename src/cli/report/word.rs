//! What becomes of one given word: `run` and `map`.

use super::trace::{Section, Traces};
use super::{Outcome, Report, Topic, ports, wording};
use roundsym::{Machine, Mapping, Modes, Subject, Trace};

pub fn run(machine: &Machine, k: Option<usize>, trace: &Trace) -> Report {
    let description = machine.describe();
    let steps = wording::count(trace.input.len(), "step");
    let is_one_of_several =
        description.has_choice || description.several_starts || description.starts_anywhere;
    let headline = match is_one_of_several {
        true => format!("A run of {steps}; the machine may have others on this word."),
        false => format!("The run of {steps}."),
    };
    let mut report = Report::new(Outcome::Done, headline);
    report.paragraphs.push(Traces::single(&description, trace, k).whole());
    report.set("input", &trace.input);
    report.set("output", &trace.output);
    report
}

/// The given trace, what is to be matched, and the match. Also returns who has to match it.
pub(super) fn sections<'m>(topic: &Topic<'m>, mapping: &'m Mapping) -> (Vec<Section<'m>>, &'m str) {
    let (left, right) = topic.sides(&Subject::LeftByRight);
    let (mut sections, matcher) = match topic {
        Topic::Symmetry { only: [by], .. } => {
            let permuted = Section::of(ports::permuting(&left.describe(), by).1, &mapping.wanted);
            (vec![Section::of("given", &mapping.given), permuted], "the machine")
        }
        _ => (vec![Section::of(left.name(), &mapping.given)], right.name()),
    };
    sections.extend(
        mapping.matched.iter().map(|matched| Section::of(format!("matched by {matcher}"), matched)),
    );
    (sections, matcher)
}

pub fn mapping(topic: &Topic, k: usize, modes: Modes, mapping: &Mapping) -> Report {
    let (description, (sections, matcher)) = (topic.describe(), sections(topic, mapping));
    let rounds = format!("in rounds of {k} ({})", wording::mode(modes));
    let mut report = match &mapping.matched {
        Ok(matched) => {
            let headline = format!("Matched {rounds}: {matcher} has an equivalent trace.");
            let mut report = Report::new(Outcome::Holds, headline);
            report.set("input", &matched.input);
            report.set("output", &matched.output);
            report
        }
        Err(round) => {
            let cause = format!("{matcher} has no equivalent trace from round {} on", round + 1);
            let mut report = Report::new(Outcome::Fails, format!("NOT matched {rounds}: {cause}."));
            report.set("round", round + 1);
            report
        }
    };
    report.set("given", &mapping.given);
    report.paragraphs.push(Traces::new(&description, sections, Some(k)).whole());
    topic.frame(&mut report, Some(k), Some(modes));
    report
}
