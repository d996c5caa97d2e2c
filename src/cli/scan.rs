//! `scan`, which tells of each verdict as it comes.

use super::args::Scan;
use super::batch::save;
use super::commands::Answer;
use super::evidence;
use super::output::Output;
use super::session::Session;
use roundsym::{Outcome, Report, ScanQuestion};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// A report that comes sooner than this needs no herald.
const QUIET_START: Duration = Duration::from_secs(2);
/// How often the answer for a timeout is brought up to date. That takes time in the number of arbiters.
const UPDATES: Duration = Duration::from_millis(250);

pub fn scan(job: &Scan, session: &Session) -> Answer {
    let (design, question) = (session.read(&job.model)?, question(job));
    let (mut news, mut kept) = (Vec::new(), None);
    let scan = session.checker(None)?.scan(
        &design,
        &session.load_options(),
        &question,
        |scan, entry| {
            let now = session.elapsed();
            news.extend(entry.map(|own| format!("{:7} {}", own.standing.to_string(), own.label())));
            if now > QUIET_START && !job.common.json {
                session.status().news.append(&mut news);
            }
            if kept.is_none_or(|then| now > then + UPDATES)
                || entry.is_some_and(|own| own.is_a_fault())
            {
                session
                    .keep(&Report::of_scan(scan).into(), "deciding the arbiters and the masters");
                kept = Some(now);
            }
        },
    )?;
    let mut output = Output::from(Report::of_scan(&scan));
    let faults = scan.entries().filter(|entry| entry.is_a_fault());
    let faults = faults.filter_map(|entry| Some((entry, entry.fairness.as_ref()?)));
    let mut faults = (1..).zip(faults).peekable();
    if faults.peek().is_none() {
        let paths = job.evidence.paths().into_iter().flatten();
        output.report.warnings.extend(
            paths.map(|path| format!("{} is not written: there is no fault", path.display())),
        );
    }
    for (number, (entry, fairness)) in faults {
        let mut flags = job.evidence.clone();
        [&mut flags.vcd, &mut flags.svg, &mut flags.testbench]
            .into_iter()
            .flatten()
            .for_each(|path| *path = numbered(path, number));
        let fault = Report::of_fairness(&entry.question, fairness);
        evidence::of_worst(&mut output, &fault, &flags, &fairness.machine, session);
    }
    evidence::add(&mut output, session, "assertions", &job.emit_sva, || {
        Ok(scan.assertions()?.into_bytes())
    });
    let is_failing = output.report.outcome() == Outcome::Fails;
    evidence::add(&mut output, session, "project", &job.save, || {
        let (whole, path) =
            (question.flags(&session.options), job.save.clone().unwrap_or_default());
        Ok(save::project(&scan, (&job.model, &whole), is_failing, &path))
    });
    Ok(output)
}

/// `trace.vcd` for the first fault, and `trace-2.vcd` for the second.
fn numbered(path: &Path, number: usize) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number}"));
    if number == 1 {
        path.to_owned()
    } else {
        path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default())
    }
}

pub fn question(job: &Scan) -> ScanQuestion {
    let mut question = ScanQuestion::default();
    (question.protocols, question.max_open) = (job.buses.protocol.clone(), job.buses.max_open);
    (question.allowed, question.only_lists) = (job.allow.clone(), job.list);
    question.eventually.clone_from(&job.common.load.eventually);
    question
}
