//! `scan`, which tells of each verdict as it comes.

use super::args::Scan;
use super::batch::{Entry, save};
use super::commands::Answer;
use super::evidence;
use super::output::{File, Output};
use super::session::Session;
use roundsym::{Outcome, Report, ScanQuestion, Scanned};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// A report that comes sooner than this needs no herald.
const QUIET_START: Duration = Duration::from_secs(2);
/// How often the answer for a timeout is brought up to date. That takes time in the number of arbiters.
const UPDATES: Duration = Duration::from_millis(250);

/// The files and the warnings of each fault, by the flags that repeat it.
type Faults = HashMap<Vec<String>, Output>;

pub fn scan(job: &Scan, session: &Session) -> Answer {
    let (design, question) = (session.read(&job.model)?, question(job));
    let (mut news, mut kept, mut faults) = (Vec::new(), None, Faults::new());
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
            if let Some(fault) = entry.filter(|own| own.is_a_fault()) {
                session.keep(&with_evidence(scan, &faults), "writing down a fault");
                faults.insert(fault.flags.clone(), evidence_of(fault, job, session));
                kept = None;
            }
            if kept.is_none_or(|then| now > then + UPDATES) {
                session
                    .keep(&with_evidence(scan, &faults), "deciding the arbiters and the masters");
                kept = Some(now);
            }
        },
    )?;
    let mut output = with_evidence(&scan, &faults);
    if faults.is_empty() {
        let paths = job.evidence.paths().into_iter().flatten();
        output.report.warnings.extend(
            paths.map(|path| format!("{} is not written: there is no fault", path.display())),
        );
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

/// It is made as soon as the fault is found, since a hard verdict may take all the time that is left.
fn evidence_of(fault: &Scanned, job: &Scan, session: &Session) -> Output {
    let mut output = Output::default();
    if let Some(fairness) = &fault.fairness {
        let report = Report::of_fairness(&fault.question, fairness);
        evidence::of_worst(
            &mut output,
            &report,
            &job.evidence,
            &fairness.machine,
            &session.aside(),
        );
    }
    output
}

fn with_evidence(scan: &roundsym::Scan, faults: &Faults) -> Output {
    let mut output = Output { entries: Entry::all_of(scan), ..Report::of_scan(scan).into() };
    for (number, own) in (1..).zip(scan.entries().filter_map(|entry| faults.get(&entry.flags))) {
        let files = own
            .files
            .iter()
            .map(|file| File { path: numbered(&file.path, number), ..file.clone() });
        output.files.extend(files);
        output.report.warnings.extend_from_slice(&own.report.warnings);
    }
    output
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
