//! The files that let other tools check an answer. If one cannot be made, the answer stands.

use super::Refusal;
use super::flags::{CounterexampleFlags, TraceFlags};
use super::report::{File, Report, Topic, pictures};
use super::session::Session;
use roundsym::{Counterexample, Machine, Worst};
use std::path::PathBuf;

pub fn of_counterexample(
    report: &mut Report,
    flags: &CounterexampleFlags,
    topic: &Topic,
    counterexample: Option<&Counterexample>,
    session: &Session,
) {
    let found = counterexample.map(|found| (found, topic.sides(&found.subject).0));
    let found = found.ok_or("there is no counterexample");
    add(report, session, "waveform", &flags.vcd, || {
        let (counterexample, machine) = found?;
        Ok(counterexample.vcd(machine)?)
    });
    add(report, session, "picture", &flags.svg, || Ok(pictures::counterexample(topic, found?.0)));
    add(report, session, "witness", &flags.witness, || {
        let (counterexample, machine) = found?;
        Ok(counterexample.witness(machine, &session.budget())?)
    });
    add(report, session, "testbench", &flags.testbench, || {
        let (counterexample, machine) = found?;
        Ok(counterexample.testbench(machine, &session.budget())?)
    });
}

pub fn of_worst(
    report: &mut Report,
    flags: &TraceFlags,
    machine: &Machine,
    worst: Option<&Worst>,
    session: &Session,
) {
    let worst = worst.ok_or("there is no trace");
    add(report, session, "waveform", &flags.vcd, || Ok(worst?.vcd(machine)));
    add(report, session, "picture", &flags.svg, || Ok(pictures::worst(machine, worst?)));
    add(report, session, "testbench", &flags.testbench, || {
        Ok(worst?.testbench(machine, &session.budget())?)
    });
}

/// Calls `make` if the user gave a `path`.
pub fn add(
    report: &mut Report,
    session: &Session,
    kind: &'static str,
    path: &Option<PathBuf>,
    make: impl FnOnce() -> Result<Vec<u8>, Refusal>,
) {
    let Some(path) = path else { return };
    session.keep(report, &format!("making the {kind}"));
    match make() {
        Ok(bytes) => report.files.push(File { kind, path: path.clone(), bytes }),
        Err(Refusal(cause)) => {
            let stale = if path.is_file() { "; the file there is an older one" } else { "" };
            report.warnings.push(format!("{} is not written: {cause}{stale}", path.display()));
        }
    }
}
