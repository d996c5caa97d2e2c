//! The timing diagram for each kind of answer.

use super::about::{About, Model};
use super::answer::Answer;
use super::text::{counterexample, word, worst};
use super::traces::{Section, Traces, first_difference};
use super::wording;
use crate::{Counterexample, Description, Mapping, Trace, Verdict, Worst};
use itertools::Itertools;

/// `None` for an answer without a trace.
pub(super) fn of(answer: &Answer) -> Option<String> {
    Some(match answer {
        Answer::Verdict { about, verdict: Verdict::Fails(found), .. } => {
            counterexample(about, found)
        }
        Answer::Group { about, group, .. } => counterexample(about, group.counterexample.as_ref()?),
        Answer::Mapping { about, k, mapping: found, .. } => mapping(about, *k, found),
        Answer::Run { model, k, trace } => run(model, *k, trace),
        Answer::Fairness(figures) | Answer::Survey { figures, .. } => {
            of_worst(figures.description(), figures.shown()?)
        }
        _ => return None,
    })
}

fn counterexample(about: &About, found: &Counterexample) -> String {
    let (left, right) = about.sides(&found.subject);
    let description = &left.description;
    let mut sections = vec![Section::of("the trace", &found.trace)];
    sections.extend(
        found
            .instead
            .iter()
            .flat_map(|instead| counterexample::contrasted(found, instead, &right.name)),
    );
    let round = found.round * found.k..(found.round + 1) * found.k;
    let step =
        first_difference(description, found).map_or(0..0, |first| first.step..first.step + 1);
    let traces = Traces::new(description, sections, Some(found.k));
    let traces = if round == step { traces } else { traces.marked("unmatched", round) };
    traces
        .marked("differs", step)
        .svg(&wording::capitalised(&counterexample::cause(about, found)), &[])
}

fn mapping(about: &About, k: usize, mapping: &Mapping) -> String {
    let description = &about.first().description;
    let (title, unmatched) = match mapping.matched {
        Ok(_) => (format!("Matched in rounds of {k}"), 0..0),
        Err(round) => (format!("Not matched in rounds of {k}"), round * k..(round + 1) * k),
    };
    Traces::new(description, word::sections(about, mapping).0, Some(k))
        .marked("unmatched", unmatched)
        .svg(&title, &[])
}

fn run(model: &Model, k: Option<usize>, trace: &Trace) -> String {
    Traces::single(&model.description, trace, k).svg(&format!("A run of {}", model.name), &[])
}

fn of_worst(description: &Description, worst: &Worst) -> String {
    let ports = [worst.port].into_iter().chain(worst.other).collect_vec();
    worst::traces(description, worst)
        .svg(worst::caption(description, worst).trim_end_matches([':', '.']), &ports)
}
