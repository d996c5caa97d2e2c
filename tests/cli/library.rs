//! A user of the library gets the text, the JSON and the picture of the command line.

use crate::support::Desk;
use roundsym::{
    Adviser, Checker, FairnessQuestion, Figure, LoadOptions, Machine, Modes, Outcome, Question,
    Report,
};

const FIXED_PRIORITY: &str = "models/arbiters/fixed-priority.rsm";

/// Tests run in the package's folder, so the machine has the name that the program gives it.
fn fixed_priority() -> Machine {
    Machine::load(FIXED_PRIORITY, &LoadOptions::default()).unwrap()
}

#[track_caller]
fn assert_shown_as_by(report: &Report, command: &str, flags: &str) {
    let (desk, command) = (Desk::new(), format!("{command} {FIXED_PRIORITY} {flags}"));
    assert_eq!(report.text().to_string(), desk.run(&command).stdout);
    assert_eq!(serde_json::to_value(report).unwrap(), desk.json(&command));
    desk.run(&format!("{command} --svg picture.svg"));
    assert_eq!(report.svg().unwrap(), desk.read("picture.svg"));
}

#[test]
fn a_counterexample_and_its_hints_are_those_of_sym() {
    let (machine, checker) = (fixed_priority(), Checker::new());
    let question = Question::symmetry(&machine);
    let verdict = checker.check(&question, 2).unwrap();
    let mut report = Report::of_verdict(&question, Some(2), Modes::default(), &verdict);
    let adviser = Adviser::new(&checker, &LoadOptions::default());
    report.hints.extend(adviser.after_verdict(&question, Some(2), None, &verdict));
    assert_eq!(report.outcome(), Outcome::Fails);
    assert!(!report.hints.is_empty());
    assert_shown_as_by(&report, "sym", "-k 2");
}

#[test]
fn a_survey_and_its_chosen_trace_are_those_of_check() {
    let readings = fixed_priority().infer(&LoadOptions::default(), None, None).unwrap();
    let (reading, checker, question) = (&readings[0], Checker::new(), FairnessQuestion::default());
    let survey = checker.survey(&readings, &question, |_| {}).unwrap();
    let mut report = Report::of_survey(reading, &question, &survey).showing(Figure::Lag);
    let adviser = Adviser::new(&checker, &reading.options);
    report.hints.extend(adviser.after_survey(&reading.machine, &question, &survey));
    assert_eq!(report.shown_trace().unwrap().figure, Figure::Lag);
    assert_shown_as_by(&report, "check", "--show lag");
}

#[test]
fn an_answer_without_a_trace_has_no_picture() {
    assert_eq!(Report::of_machine(&fixed_priority()).svg(), None);
}
