//! What becomes of one given word: `run` and `map`.

use super::trace::Traces;
use super::{Outcome, Report, Topic, wording};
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
    let traces = vec![(String::new(), trace)];
    report.paragraphs.push(Traces { description: &description, traces, k }.whole());
    report.set("input", &trace.input);
    report.set("output", &trace.output);
    report
}

pub fn mapping(topic: &Topic, k: usize, modes: Modes, mapping: &Mapping) -> Report {
    let (left, right) = topic.sides(&Subject::LeftByRight);
    let (mut traces, matcher) = match topic {
        Topic::Symmetry { only: [by], .. } => {
            let permuted = (wording::permuting(by).1, &mapping.wanted);
            (vec![("given".to_owned(), &mapping.given), permuted], "the machine")
        }
        _ => (vec![(left.name().to_owned(), &mapping.given)], right.name()),
    };
    let rounds = format!("in rounds of {k} ({})", wording::mode(modes));
    let mut report = match &mapping.matched {
        Ok(matched) => {
            traces.push((format!("matched by {matcher}"), matched));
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
    report.paragraphs.push(Traces { description: &left.describe(), traces, k: Some(k) }.whole());
    topic.frame(&mut report, Some(k), Some(modes));
    report
}
