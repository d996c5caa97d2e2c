//! Counterexamples for every round length, as a recipe for each round.

use super::Page;
use crate::report::wording;
use crate::{Family, Letter, Segment};
use itertools::Itertools;

pub(super) fn describe(page: &mut Page, family: &Family) {
    let Family { base, period, .. } = family;
    let lengths = match (base, period) {
        (1, 1) => "every round length".to_owned(),
        (_, 1) => format!("every round length from {base} on"),
        _ => format!("the round lengths {base}, {}, {}, ...", base + period, base + 2 * period),
    };
    let rows = recipes(family);
    page.paragraphs
        .push([vec![format!("These inputs refute {lengths}:")], wording::labelled(&rows)].concat());
    if (*base, *period) != (1, 1) {
        page.say("That covers every length: if one worked, all its multiples would work too.");
    }
}

/// For each stretch of rounds that are alike: which they are, and their inputs.
pub fn recipes(family: &Family) -> Vec<(String, String)> {
    let recipes = family.rounds.iter().map(|round| recipe(round)).dedup_with_count();
    let mut first = 1;
    let rows = recipes.map(|(count, recipe)| {
        first += count;
        (wording::range("round", first - count, count), recipe)
    });
    rows.collect()
}

/// `{r0,r1}, then idle to the end of the round`.
fn recipe(round: &[Segment]) -> String {
    let segments = round.iter().filter(|segment| !segment.trace.input.is_empty()).collect_vec();
    if let Some(at) = segments.iter().position(|segment| segment.repeated) {
        let mut tail = segments[at..].iter().flat_map(|segment| &segment.trace.input);
        let letter = &segments[at].trace.input[0];
        if tail.all(|other| other == letter) {
            let mut head = segments[..at].iter().flat_map(|s| s.trace.input.clone()).collect_vec();
            head.truncate(
                head.iter().rposition(|other| other != letter).map_or(0, |last| last + 1),
            );
            return match head.is_empty() {
                true => format!("{} throughout", idle_or(letter)),
                false => {
                    format!("{}, then {} to the end of the round", word(&head), idle_or(letter))
                }
            };
        }
    }
    let phrase = |segment: &&Segment| match segment.repeated {
        true => format!("j times ({})", word(&segment.trace.input)),
        false => word(&segment.trace.input),
    };
    segments.iter().map(phrase).join(", then ") + ", for j = 0, 1, 2, ..."
}

fn idle_or(letter: &Letter) -> String {
    if *letter == Letter::Signals(Vec::new()) { "idle".to_owned() } else { wording::letter(letter) }
}

fn word(letters: &[Letter]) -> String {
    let stretch = |(count, letter): (usize, &Letter)| match count {
        1..=3 => vec![wording::letter(letter); count].join(" "),
        _ => format!("({} for {count} steps)", idle_or(letter)),
    };
    letters.iter().dedup_with_count().map(stretch).join(" ")
}
