//! The files that let other tools check an answer. If one cannot be made, the answer stands.

use super::Refusal;
use super::flags::{CounterexampleFlags, TraceFlags};
use super::output::{File, Output};
use super::session::Session;
use roundsym::{Counterexample, Machine, Question, Report};
use std::path::PathBuf;

const NO_TRACE: &str = "there is no trace";

pub fn of_counterexample(
    output: &mut Output,
    flags: &CounterexampleFlags,
    question: &Question,
    counterexample: Option<&Counterexample>,
    session: &Session,
) {
    let found = counterexample.map(|found| (found, question.source(&found.subject)));
    let found = found.ok_or("there is no counterexample");
    add(output, session, "waveform", &flags.vcd, || {
        let (counterexample, machine) = found?;
        Ok(counterexample.vcd(machine)?)
    });
    picture(output, session, &flags.svg);
    add(output, session, "witness", &flags.witness, || {
        let (counterexample, machine) = found?;
        Ok(counterexample.witness(machine, &session.budget())?)
    });
    add(output, session, "testbench", &flags.testbench, || {
        let (counterexample, machine) = found?;
        Ok(counterexample.testbench(machine, &session.budget())?)
    });
}

/// Of the trace that `report` shows.
pub fn of_worst(
    output: &mut Output,
    report: &Report,
    flags: &TraceFlags,
    machine: &Machine,
    session: &Session,
) {
    let worst = report.shown_trace().ok_or(NO_TRACE);
    add(output, session, "waveform", &flags.vcd, || Ok(worst?.vcd(machine)));
    add(output, session, "picture", &flags.svg, || Ok(report.svg().ok_or(NO_TRACE)?.into_bytes()));
    add(output, session, "testbench", &flags.testbench, || {
        Ok(worst?.testbench(machine, &session.budget())?)
    });
}

pub fn picture(output: &mut Output, session: &Session, path: &Option<PathBuf>) {
    let report = output.report.clone();
    add(output, session, "picture", path, || Ok(report.svg().ok_or(NO_TRACE)?.into_bytes()));
}

/// Calls `make` if the user gave a `path`.
pub fn add(
    output: &mut Output,
    session: &Session,
    kind: &'static str,
    path: &Option<PathBuf>,
    make: impl FnOnce() -> Result<Vec<u8>, Refusal>,
) {
    let Some(path) = path else { return };
    session.keep(output, &format!("making the {kind}"));
    match make() {
        Ok(bytes) => output.files.push(File { kind, path: path.clone(), bytes }),
        Err(Refusal(cause)) => {
            let stale = if path.is_file() { "; the file there is an older one" } else { "" };
            output
                .report
                .warnings
                .push(format!("{} is not written: {cause}{stale}", path.display()));
        }
    }
}
