//! What becomes of one given word: `run` and `map`.

use super::Page;
use crate::report::about::About;
use crate::report::traces::{Section, Traces};
use crate::report::{ports, wording};
use crate::{Description, Mapping, Modes, Subject, Trace};

pub(super) fn run(description: &Description, k: Option<usize>, trace: &Trace) -> Page {
    let steps = wording::count(trace.input.len(), "step");
    let is_one_of_several =
        description.has_choice || description.several_starts || description.starts_anywhere;
    let headline = match is_one_of_several {
        true => format!("A run of {steps}; the machine may have others on this word."),
        false => format!("The run of {steps}."),
    };
    let mut page = Page::new(headline);
    page.paragraphs.push(Traces::single(description, trace, k).whole());
    page
}

/// The given trace, what is to be matched, and the match. Also returns who has to match it.
pub fn sections<'m>(about: &'m About, mapping: &'m Mapping) -> (Vec<Section<'m>>, &'m str) {
    let (left, right) = about.sides(&Subject::LeftByRight);
    let (mut sections, matcher) = match about {
        About::Symmetry { only, .. } if let [by] = &only[..] => {
            let permuted = Section::of(ports::permuting(&left.description, by).1, &mapping.wanted);
            (vec![Section::of("given", &mapping.given), permuted], "the machine")
        }
        _ => (vec![Section::of(&left.name, &mapping.given)], right.name.as_str()),
    };
    sections.extend(
        mapping.matched.iter().map(|matched| Section::of(format!("matched by {matcher}"), matched)),
    );
    (sections, matcher)
}

pub(super) fn mapping(about: &About, k: usize, modes: Modes, mapping: &Mapping) -> Page {
    let (description, (sections, matcher)) = (&about.first().description, sections(about, mapping));
    let rounds = format!("in rounds of {k} ({})", wording::mode(modes));
    let mut page = Page::new(match &mapping.matched {
        Ok(_) => format!("Matched {rounds}: {matcher} has an equivalent trace."),
        Err(round) => format!(
            "NOT matched {rounds}: {matcher} has no equivalent trace from round {} on.",
            round + 1
        ),
    });
    page.paragraphs.push(Traces::new(description, sections, Some(k)).whole());
    page
}
