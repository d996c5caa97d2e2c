//! A trace that cannot be matched, what a match would need, and what happens instead.

use super::Page;
use crate::report::about::About;
use crate::report::traces::{Difference, Section, Traces, Values, first_difference, step_name};
use crate::report::{ports, wording};
use crate::{Counterexample, Description, Letter, Mismatch, Mode, Modes, Subject, Trace};
use itertools::Itertools;

/// The end of a headline.
pub fn cause(about: &About, found: &Counterexample) -> String {
    let (left, right) = about.sides(&found.subject);
    match &found.subject {
        Subject::Permutation(by) => {
            format!("{} changes the outcome", ports::permuting(&left.description, by).0)
        }
        _ => format!("{} cannot match this trace of {}", right.name, left.name),
    }
}

pub(super) fn describe(page: &mut Page, about: &About, modes: Modes, found: &Counterexample) {
    let (left, right) = about.sides(&found.subject);
    let description = &left.description;
    if let Some(start) = &found.start {
        page.say(match start {
            Letter::Named(state) => format!("From state {state}:"),
            Letter::Signals(high) if high.is_empty() => {
                "From the state with every latch low:".into()
            }
            Letter::Signals(high) => {
                format!("From the state with only {} high:", wording::names(high))
            }
        });
    }
    page.paragraphs.push(Traces::single(description, &found.trace, Some(found.k)).excerpt(0));

    let (condition, matcher) = match &found.subject {
        Subject::Permutation(by) => (ports::permuting(description, by).1, "the machine"),
        _ => ("to match it".to_owned(), right.name.as_str()),
    };
    let obstacle = obstacle(found, modes, matcher, &right.description);
    page.say(format!("{}, {obstacle}", wording::capitalised(&condition)));
    let every_round_matches = matches!(found.mismatch, Mismatch::Assumption | Mismatch::OneOrder);
    if let Some(instead) = found.instead.as_ref().filter(|_| !every_round_matches) {
        contrast(page, description, found, instead, matcher);
    }
}

/// The inputs of the matching machine, what it should write, and what it does write.
pub fn contrasted<'f>(
    found: &'f Counterexample,
    instead: &'f Trace,
    matcher: &str,
) -> Vec<Section<'f>> {
    let steps = instead.input.len().min(found.wanted.input.len());
    let (input, wanted) = (&found.wanted.input[..steps], &found.wanted.output[..steps]);
    let is_symmetry = matches!(found.subject, Subject::Permutation(_));
    let [given, should, does] = match is_symmetry {
        true => ["permuted inputs", "should get", "do get"].map(str::to_owned),
        false => ["inputs".to_owned(), "should give".to_owned(), format!("{matcher} gives")],
    };
    let mut sections = vec![Section::inputs(given, input), Section::outputs(should, wanted)];
    if instead.input != input {
        sections.push(Section::inputs("reordered to match the earlier rounds", &instead.input));
    }
    sections.push(Section::outputs(does, &instead.output));
    sections
}

fn contrast(
    page: &mut Page,
    description: &Description,
    found: &Counterexample,
    instead: &Trace,
    matcher: &str,
) {
    let mut traces = Traces::new(description, contrasted(found, instead, matcher), Some(found.k));
    let difference = first_difference(description, found);
    if let Some(Difference { step, .. }) = difference {
        traces = traces.marked("differs", step..step + 1);
    }
    let whole = traces.excerpt(0);
    let is_short = whole.len() <= 32;
    page.paragraphs.push(if is_short { whole } else { traces.excerpt(found.round * found.k) });
    if let Some(Difference { step, changes }) = difference {
        let place = step_name(step, found.k);
        let changes = changes
            .iter()
            .map(|(name, wanted, got)| format!("{name} is {got} instead of {wanted}"));
        page.say(format!(
            "The first difference is in {place}: {}.",
            wording::and(&changes.collect_vec())
        ));
    }
}

/// `description` is that of the `matcher`.
fn obstacle(
    found: &Counterexample,
    modes: Modes,
    matcher: &str,
    description: &Description,
) -> String {
    let round = found.round + 1;
    let inputs = match modes.input {
        _ if found.k == 1 => "run on its input",
        Mode::Signal if description.inputs.is_signals => "timing of its input signals",
        _ => "order of its inputs",
    };
    let several = description.several_starts || description.starts_anywhere;
    let start = if several { " from any start state" } else { "" };
    let earlier = if round > 1 { ", once the earlier rounds are matched" } else { "" };
    match &found.mismatch {
        Mismatch::Inputs => {
            format!("round {round} is impossible: {matcher} allows no {inputs}{start}{earlier}.")
        }
        Mismatch::Counts(counts) if !counts.is_empty() => {
            let needs = needs(counts, found, description);
            format!("round {round} would need {needs}. No {inputs} gives that{start}{earlier}.")
        }
        Mismatch::Letters => {
            let values = Values::new(description, &description.outputs);
            let outputs =
                steps_of_round(&found.wanted.output, found).iter().map(|l| values.letter(l));
            let outputs = wording::and(&outputs.filter(|letter| letter != "{}").collect_vec());
            format!(
                "round {round} would need the outputs {outputs}. Each signal can be high that \
                 often, but no {inputs} gives these combinations{start}{earlier}."
            )
        }
        Mismatch::OneOrder => format!(
            "the trace can be matched up to round {round}, but not with the same reordering in \
             every round."
        ),
        Mismatch::Assumption => {
            "every round can be matched, but only with inputs that the assumption forbids.".into()
        }
        _ => format!("no {inputs} gives equivalent outputs up to round {round}{start}."),
    }
}

fn steps_of_round<'w>(word: &'w [Letter], found: &Counterexample) -> &'w [Letter] {
    word.chunks(found.k).nth(found.round).unwrap_or_default()
}

fn counted(letter: &Letter) -> &[String] {
    match letter {
        Letter::Signals(high) => high,
        Letter::Named(name) => std::slice::from_ref(name),
    }
}

/// `one g1 and no g0`: the counts that cannot be had, and the outputs that come in their place.
fn needs(counts: &[(String, usize)], found: &Counterexample, description: &Description) -> String {
    let high = |word| steps_of_round(word, found).iter().flat_map(counted).map(String::as_str);
    let instead = found.instead.iter().flat_map(|instead| high(&instead.output)).collect_vec();
    let mut counts = counts.iter().map(|(name, count)| (name.as_str(), *count)).collect_vec();
    let in_an_id =
        |name: &str| description.outputs.ids.iter().flat_map(|id| &id.bits).any(|b| b == name);
    let wanted = high(&found.wanted.output).collect_vec();
    let is_unwanted = |name: &&str| !in_an_id(name) && !wanted.contains(name);
    counts
        .extend(instead.iter().copied().unique().filter(is_unwanted).take(2).map(|name| (name, 0)));
    let values = Values::new(description, &description.outputs);
    let phrase = |(name, count): (&str, usize)| {
        // In a round of one step, the count of a bit comes down to the value of its number.
        if let [letter] = steps_of_round(&found.wanted.output, found)
            && let Some(number) = values.number_with(name, letter)
        {
            return number;
        }
        let only = if instead.iter().filter(|&&other| other == name).count() > count {
            "only "
        } else {
            ""
        };
        let name = values.source_name(name);
        match count {
            0 => format!("no {name}"),
            1 => format!("{only}one {name}"),
            2 => format!("{name} {only}twice"),
            _ => format!("{name} {only}{count} times"),
        }
    };
    wording::and(&counts.into_iter().map(phrase).unique().collect_vec())
}
