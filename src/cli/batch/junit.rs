//! Runs as JUnit XML. A failure is a run that is not as expected, and an error one without a verdict.

use super::results::{Entry, Finished, Verdict, command_line};
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use roundsym::printable;
use std::time::Duration;

fn case(name: &str, verdict: Verdict, message: &str, details: &str) -> TestCase {
    let mut status = match verdict {
        Verdict::Holds => TestCaseStatus::success(),
        Verdict::Fails => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Verdict::Unknown => TestCaseStatus::non_success(NonSuccessKind::Error),
    };
    status.set_message(message).set_description(details);
    let mut case = TestCase::new(printable(name), status);
    case.set_classname("roundsym");
    case
}

/// With `lists_entries`, each arbiter and master of a scan is a case as well.
pub fn of(title: &str, runs: &[Finished], lists_entries: bool) -> Vec<u8> {
    let mut suite = TestSuite::new(printable(title));
    for run in runs {
        let details = format!("{}\n\n{}", printable(&command_line(&run.words)), run.said.text);
        let message = format!("expected: {}. {}", run.expect.word(), run.said.headline());
        let mut whole = case(&run.title(), run.verdict(), &message, &details);
        whole.set_time(Duration::from_secs_f64(run.seconds)).set_system_out(&run.said.text);
        suite.add_test_case(whole);
        let of_entry =
            |own: &Entry| case(&own.label, own.verdict, &own.standing, run.said.headline());
        suite.add_test_cases(run.said.entries.iter().filter(|_| lists_entries).map(of_entry));
    }
    let mut report = Report::new("roundsym");
    report.add_test_suite(suite);
    report.to_string().expect("writing to memory cannot fail").into_bytes()
}
