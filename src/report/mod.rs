//! An answer with all that it takes to show it. A report is plain data that borrows no machine;
//! `text`, `json` and `pictures` are views of it. Nothing here prints.

mod about;
mod answer;
mod figures;
pub(crate) mod hint;
mod json;
mod pictures;
mod ports;
mod scanned;
mod text;
mod traces;
mod wording;

pub use answer::Outcome;
pub use hint::Hint;
pub use text::Text;
pub(crate) use traces::{Values, first_difference, step_name};
pub use wording::printable;

use crate::{
    Cell, Fairness, FairnessQuestion, Figure, Flaw, Group, Inference, Instance, Limit, Machine,
    Mapping, Modes, Question, Survey, Trace, Unknown, Verdict, Worst,
};
use about::{About, Model};
use answer::Answer;
use figures::Figures;

/// An answer, ready to be shown as the command line shows it: as [`text`](Self::text), as an
/// [`svg`](Self::svg) picture, or through serde as JSON. The default has no answer, only notes.
///
/// Each constructor takes the question as it was asked, and then what the checker answered.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    answer: Answer,
    /// The notes that a proof may rest on. `None` for an answer that claims nothing of a machine.
    doubts: Option<Vec<String>>,
    /// What had to be assumed in reading the machines.
    pub notes: Vec<String>,
    /// What to ask next. An [`Adviser`](crate::Adviser) finds further ones.
    pub hints: Vec<Hint>,
    /// Why the question may not be the one that was meant. They are not part of the text.
    pub warnings: Vec<String>,
}

impl Report {
    /// Of [`Checker::check`](crate::Checker::check), or without `k` of
    /// [`Checker::least_k`](crate::Checker::least_k).
    pub fn of_verdict(
        question: &Question,
        k: Option<usize>,
        modes: Modes,
        verdict: &Verdict,
    ) -> Self {
        let (about, verdict) = (About::of(question), verdict.clone());
        Self::new(Answer::Verdict { about, k, modes, verdict }).with_notes_of(question)
    }

    /// Of [`Checker::compare`](crate::Checker::compare).
    pub fn of_comparison(question: &Question, k: usize, cells: &[Cell]) -> Self {
        let (about, cells) = (About::of(question), cells.to_vec());
        Self::new(Answer::Comparison { about, k, cells }).with_notes_of(question)
    }

    /// Of [`Checker::group`](crate::Checker::group).
    pub fn of_group(
        machine: &Machine,
        k: usize,
        modes: Modes,
        group: &Result<Group, Unknown>,
    ) -> Self {
        let question = Question::symmetry(machine);
        Self::new(Answer::of_group(About::of(&question), k, modes, group)).with_notes_of(&question)
    }

    /// Of [`Checker::map`](crate::Checker::map).
    pub fn of_mapping(
        question: &Question,
        k: usize,
        modes: Modes,
        mapping: &Result<Mapping, Unknown>,
    ) -> Self {
        let answer = match mapping.clone() {
            Ok(mapping) => Answer::Mapping { about: About::of(question), k, modes, mapping },
            Err(unknown) => Answer::Unknown(unknown),
        };
        Self::new(answer).with_notes_of(question)
    }

    /// Of [`Checker::run`](crate::Checker::run). With `k`, the trace is shown in rounds.
    pub fn of_run(machine: &Machine, k: Option<usize>, trace: &Result<Trace, Unknown>) -> Self {
        let answer = match trace.clone() {
            Ok(trace) => Answer::Run { model: Model::of(machine), k, trace },
            Err(unknown) => Answer::Unknown(unknown),
        };
        Self { notes: machine.notes().to_vec(), ..Self::new(answer) }
    }

    /// Of [`Checker::fairness`](crate::Checker::fairness).
    pub fn of_fairness(question: &FairnessQuestion, fairness: &Fairness) -> Self {
        let figures = Figures::new(None, question, fairness);
        Self::new(Answer::Fairness(figures)).with_notes_on(fairness)
    }

    /// Of [`Checker::fairness_as_inferred`](crate::Checker::fairness_as_inferred), with the first
    /// of its readings.
    pub fn of_inferred_fairness(
        reading: &Inference,
        question: &FairnessQuestion,
        fairness: &Fairness,
    ) -> Self {
        let figures = Figures::new(Some(reading), question, fairness);
        Self::new(Answer::Fairness(figures)).with_notes_on(fairness)
    }

    /// Of [`Checker::survey`](crate::Checker::survey), with the first of its readings. The text for
    /// a part of a survey has the first paragraphs of that for the whole.
    pub fn of_survey(reading: &Inference, question: &FairnessQuestion, survey: &Survey) -> Self {
        let figures = Figures::new(Some(reading), question, &survey.fairness);
        let (group, symmetry) = (survey.group.clone().map(Box::new), survey.symmetry.clone());
        Self::new(Answer::Survey { figures, group, symmetry, ignored: survey.ignored.clone() })
            .with_notes_on(&survey.fairness)
    }

    /// What the checker sees of `machine`.
    pub fn of_machine(machine: &Machine) -> Self {
        let mut report = Self::new(Answer::Model(Model::with_grouping(machine)));
        match machine.processes() {
            Ok(processes) if processes.is_empty() => {
                report.notes.extend(machine.grouping_warning());
            }
            Ok(_) => report.warnings.extend(machine.grouping_warning()),
            Err(error) => {
                report.notes.push(format!("for a symmetry question, {}", error.message()));
            }
        }
        report.notes.extend_from_slice(machine.notes());
        report
    }

    /// Of [`Design::tree`](crate::Design::tree).
    pub fn of_tree(top: &Instance) -> Self {
        Self::new(Answer::Tree(top.clone()))
    }

    /// Of [`certify`](crate::certify).
    pub fn of_certificate(flaw: Option<Flaw>) -> Self {
        Self::new(Answer::Certificate(flaw))
    }

    /// For a caller that ran into `limit` before the checker answered. `reason` and `tried` are as
    /// in an [`Unknown`].
    pub fn of_limit(limit: Limit, reason: String, tried: Vec<String>) -> Self {
        Self::new(Answer::Unknown(Unknown { limit, reason, tried, fails_up_to: None }))
    }

    /// Has a report on fairness show the worst trace of `figure`, and not the most telling one.
    pub fn showing(mut self, figure: Figure) -> Self {
        if let Answer::Fairness(figures) | Answer::Survey { figures, .. } = &mut self.answer {
            figures.chosen = Some(figure);
        }
        self
    }

    /// Has a report on an inferred reading list all that were considered, with the evidence for each.
    pub fn explaining(mut self) -> Self {
        if let Answer::Fairness(figures) | Answer::Survey { figures, .. } = &mut self.answer {
            figures.inferred.iter_mut().for_each(|inferred| inferred.is_explained = true);
        }
        self
    }

    /// The trace that a report on fairness shows.
    pub fn shown_trace(&self) -> Option<&Worst> {
        match &self.answer {
            Answer::Fairness(figures) | Answer::Survey { figures, .. } => figures.shown(),
            _ => None,
        }
    }

    /// What it comes to.
    pub fn outcome(&self) -> Outcome {
        self.answer.outcome()
    }

    /// The answer for people.
    pub fn text(&self) -> Text {
        Text::of(self)
    }

    /// Its trace as a timing diagram, if it has one.
    pub fn svg(&self) -> Option<String> {
        pictures::of(&self.answer)
    }

    /// The timing diagram of each fault of a scan, or else the [`svg`](Self::svg).
    pub fn pictures(&self) -> Vec<String> {
        let Answer::Scan(report) = &self.answer else { return Vec::from_iter(self.svg()) };
        report
            .faults()
            .filter_map(|fault| pictures::of(&Answer::Fairness(fault.1.clone())))
            .collect()
    }

    fn new(answer: Answer) -> Self {
        let (hints, warnings) = (answer.hints(), Vec::from_iter(answer.grouping_warning()));
        Self { answer, doubts: None, notes: Vec::new(), hints, warnings }
    }

    fn with_notes_on(self, fairness: &Fairness) -> Self {
        let mut report = self.with_notes_of(&Question::symmetry(&fairness.machine));
        report.warnings.extend(text::buses::warnings(&fairness.buses));
        if fairness.keeps_limits == Some(true)
            && fairness.ports.iter().any(|port| port.is_locked_out.is_none())
        {
            report.notes.push(
                "it is not known whether a port can be locked out, which would break the limits"
                    .into(),
            );
        }
        if fairness.keeps_limits == Some(true) && !fairness.are_promises_checked {
            report.notes.push(
                "it is not known whether the neighbours can always keep their promises".into(),
            );
        }
        report
    }

    /// Adds what the readers had to assume. With two machines, each note names its own.
    fn with_notes_of(mut self, question: &Question) -> Self {
        let machines = question.machines();
        for machine in machines {
            let owner =
                if machines.len() > 1 { format!("{}: ", machine.name()) } else { String::new() };
            self.notes.extend(machine.notes().iter().map(|note| format!("{owner}{note}")));
        }
        self.doubts = Some(machines.iter().flat_map(|machine| machine.doubts()).cloned().collect());
        self
    }
}
