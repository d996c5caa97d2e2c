//! The answer to `sym`, `sim` or `equiv`.

use super::{Outcome, Report, Topic, counterexample, family, ports, wording};
use itertools::Itertools;
use roundsym::{
    Checked, Counterexample, Description, Limit, Method, Modes, Proof, Subject, Unknown, Verdict,
};
use serde_json::{Value, json};

pub(super) const VACUOUS: &str = "VACUOUS: the assumption and the constraints allow no word of \
                                  whole rounds, so there was nothing to match.";

/// `k` is the round length that was asked for.
pub fn verdict(topic: &Topic, k: Option<usize>, modes: Modes, verdict: &Verdict) -> Report {
    let (mut report, k) = match verdict {
        Verdict::Holds(proof) => (holds(topic, k.is_none(), modes, proof), Some(proof.k)),
        Verdict::Fails(found) => (fails(topic, k, modes, found), k),
        Verdict::Unknown(unknown) => (Undecided::from(unknown).report(), k),
    };
    topic.frame(&mut report, k, Some(modes));
    report
}

/// Whether there was nothing to match, with `--strict` or without.
pub fn is_vacuous(verdict: &Verdict) -> bool {
    match verdict {
        Verdict::Holds(proof) => proof.vacuous,
        Verdict::Unknown(unknown) => {
            unknown.limit == Limit::Strict && unknown.reason.contains("vacuous")
        }
        Verdict::Fails(_) => false,
    }
}

fn holds(topic: &Topic, is_least: bool, modes: Modes, proof: &Proof) -> Report {
    let description = topic.describe();
    let claim = match *topic {
        Topic::Symmetry { only: [], .. } => {
            "every permutation of the processes is matched".to_owned()
        }
        Topic::Symmetry { only, .. } => {
            format!(
                "it holds under {}",
                wording::and(&only.iter().map(|by| ports::cycles(&description, by)).collect_vec())
            )
        }
        Topic::Simulation(..) => topic.claim(&Subject::LeftByRight),
        Topic::Equivalence(left, right) => {
            format!("{} and {} match each other's traces", left.name(), right.name())
        }
    };
    let claim = claim + topic.reservation(proof.vacuous);
    let (adjective, mode) = (wording::capitalised(topic.adjective()), wording::mode(modes));
    let headline = format!("{adjective} in rounds of {} ({mode}): {claim}.", proof.k);
    let mut report = Report::new(Outcome::Holds, headline);
    if proof.vacuous {
        report.say(VACUOUS);
    }
    if is_least && proof.k > 1 {
        report.say(format!("{} is the least round length that works.", proof.k));
    }
    let mut lines = vec![match topic {
        Topic::Symmetry { only: [], .. } if proof.checks.len() > 1 => {
            "Proved for these permutations, which generate all others:".to_owned()
        }
        _ => "Proved:".to_owned(),
    }];
    lines.extend(proof.checks.iter().flat_map(|checked| how_proved(topic, checked)));
    report.paragraphs.push(lines);
    report.set("vacuous", proof.vacuous);
    report.set(
        "checks",
        proof.checks.iter().map(|checked| checked_json(&description, checked)).collect_vec(),
    );
    report
}

fn how_proved(topic: &Topic, checked: &Checked) -> Vec<String> {
    let mut lines = vec![format!("  {}, by {}", topic.claim(&checked.subject), checked.method)];
    let order = |positions: &Vec<usize>| match positions.is_sorted() {
        true => "in the same order".to_owned(),
        false => {
            let steps = positions.iter().map(|position| position + 1).collect_vec();
            format!("in the order of steps {}", wording::sequence(&steps))
        }
    };
    if let Some(reordering) = &checked.reordering {
        let outputs =
            reordering.output.as_ref().map_or("in an order that varies".to_owned(), order);
        lines.push(match Some(&reordering.input) == reordering.output.as_ref() {
            true => format!("    inputs and outputs {outputs}"),
            false => format!("    inputs {}, outputs {outputs}", order(&reordering.input)),
        });
    }
    lines
}

fn checked_json(description: &Description, checked: &Checked) -> Value {
    let mut json = counterexample::subject_json(description, &checked.subject);
    json["method"] = match checked.method {
        Method::Counters => "counters".into(),
        Method::FixedReordering => "fixed-reordering".into(),
        Method::ReorderingByState => "reordering-by-state".into(),
        Method::SetOfReorderings => "set-of-reorderings".into(),
        other => other.to_string().replace(' ', "-").into(),
    };
    let reordering = checked.reordering.as_ref();
    json["reordering"] = json!(reordering.map(|r| json!({"input": r.input, "output": r.output})));
    json
}

fn fails(topic: &Topic, k: Option<usize>, modes: Modes, found: &Counterexample) -> Report {
    let rounds = k.map_or("for any round length".to_owned(), |k| format!("in rounds of {k}"));
    let (mode, cause) = (wording::mode(modes), counterexample::cause(topic, found));
    let headline = format!("NOT {} {rounds} ({mode}): {cause}.", topic.adjective());
    let mut report = Report::new(Outcome::Fails, headline);
    report.set("k", k);
    if let Some(family) = &found.family {
        family::describe(&mut report, family);
    }
    if k.is_none() {
        report.say(format!("For instance, in rounds of {}:", found.k));
    }
    counterexample::describe(&mut report, topic, modes, found);
    report
}

/// An `unknown`, whether the library's or the supervisor's.
pub struct Undecided {
    pub limit: Limit,
    pub reason: String,
    pub tried: Vec<String>,
    pub fails_up_to: Option<usize>,
}

impl From<&Unknown> for Undecided {
    fn from(unknown: &Unknown) -> Self {
        let Unknown { limit, reason, tried, fails_up_to, .. } = unknown.clone();
        Self { limit, reason, tried, fails_up_to }
    }
}

impl Undecided {
    pub fn report(&self) -> Report {
        let under = if self.limit == Limit::Strict { " under `--strict`" } else { "" };
        let headline = format!("UNKNOWN{under}: {}.", self.reason.trim_end_matches('.'));
        let mut report = Report::new(Outcome::Unknown, headline);
        self.describe(&mut report);
        report
    }

    pub(super) fn describe(&self, report: &mut Report) {
        if let Some(k) = self.fails_up_to.filter(|&k| k > 0) {
            report.say(format!("It fails for every round length up to {k}."));
        }
        if !self.tried.is_empty() {
            let tried = self.tried.iter().map(|method| format!("  {method}"));
            report.paragraphs.push(["Tried:".to_owned()].into_iter().chain(tried).collect());
        }
        let (limit, flag) = match self.limit {
            Limit::Time => ("time", Some("--timeout")),
            Limit::Memory => ("memory", Some("--max-memory")),
            Limit::MaxK => ("max-k", Some("--max-k")),
            Limit::Strict => ("strict", None),
            Limit::Cancelled => ("cancelled", None),
            _ => ("method", None),
        };
        let unmentioned = flag.filter(|flag| !self.reason.contains(flag));
        report.hints.extend(unmentioned.map(|flag| format!("raise `{flag}`")));
        report.set("limit", limit);
        report.set("reason", &self.reason);
        report.set("tried", &self.tried);
        report.set("fails_up_to", self.fails_up_to);
    }
}
