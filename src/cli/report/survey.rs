//! The answer to `check`, on one screen. Each part only adds paragraphs to those before it.

use super::{Figures, Report, Undecided, group, ports, verdict, wording};
use roundsym::{Group, GroupShape, Inference, Modes, Survey, Unknown, Verdict};
use serde_json::{Map, json};

/// A longer trace is left to `fair`.
const MAX_TRACE_LINES: usize = 20;

pub fn report(reading: &Inference, survey: &Survey, figures: &Figures) -> Report {
    let (mut report, topic, modes) =
        (figures.report(Some(reading)), figures.topic(), Modes::default());
    let fairness = report.to_json();
    report.fields = Map::from_iter(report.fields.remove_entry("verdict"));
    report.set("inferred", &reading.flags);
    report.set("fairness", fairness);
    if figures.is_telling && !figures.show_trace(&mut report, MAX_TRACE_LINES) {
        report.say(
            "The trace is too long for here: `--svg FILE` draws it, and `roundsym fair` prints it.",
        );
    }
    let unfinished = json!({"verdict": "unknown"});
    report.set("group", &unfinished);
    report.set("symmetry", &unfinished);
    if let Some(found) = &survey.group {
        let part = found.as_ref().map_or_else(
            |unknown| Undecided::from(unknown).report(),
            |found| group(&topic, 1, modes, found),
        );
        report.set("group", part.to_json());
        report.warnings.extend(part.warnings);
        report.say(format!(
            "Symmetry from every reachable state, step by step: {}.",
            in_words(figures, found)
        ));
    }
    if let Some(found) = &survey.symmetry {
        report.set("symmetry", verdict(&topic, None, modes, found).to_json());
        let answer = match found {
            Verdict::Holds(proof) if proof.k == 1 => {
                format!("yes, even step by step{}", topic.reservation(proof.vacuous))
            }
            Verdict::Holds(proof) => {
                format!("yes, in rounds of {} steps{}", proof.k, topic.reservation(proof.vacuous))
            }
            Verdict::Fails(_) => "no, for no round length".to_owned(),
            Verdict::Unknown(unknown) => undecided(unknown),
        };
        report.say(format!(
            "Full symmetry from the reset, up to reordering within rounds: {answer}."
        ));
    }
    report
}

fn in_words(figures: &Figures, found: &Result<Group, Unknown>) -> String {
    let group = match found {
        Ok(group) => group,
        Err(unknown) => return undecided(unknown),
    };
    let words = match (&group.shape, &group.incomplete) {
        (GroupShape::Trivial, Some(unknown)) => return undecided(unknown),
        (GroupShape::Trivial, None) => {
            return "none, so no two ports are treated exactly alike".to_owned();
        }
        (GroupShape::All, _) => "all ports are interchangeable".to_owned(),
        (GroupShape::Rotations(_), _) => "the rotations, as in a round robin".to_owned(),
        (GroupShape::Interchangeable(_), _) => super::group::shape(&figures.description, group).1,
        _ => {
            let generators =
                group.generators.iter().map(|by| ports::cycles(&figures.description, by));
            format!(
                "{} permutations, made of {}",
                group.order,
                wording::and(&generators.collect::<Vec<_>>())
            )
        }
    };
    let bound = if group.incomplete.is_some() { ", and perhaps more" } else { "" };
    format!("{words}{bound}{}", figures.topic().reservation(group.vacuous))
}

fn undecided(unknown: &Unknown) -> String {
    let so_far =
        unknown.fails_up_to.filter(|&k| k > 0).map(|k| format!("; not for rounds of up to {k}"));
    format!("UNKNOWN ({}{})", unknown.reason.trim_end_matches('.'), so_far.unwrap_or_default())
}
