//! Runs another program under the budget. Neither it nor its temporary files outlive the call.

use super::family::Family;
use super::meter::Shared;
use super::{Meter, Stop, Work};
use std::io::{self, Read, Seek};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

/// Trades the cost of listing the processes against how far a program overshoots a limit.
const POLL: Duration = Duration::from_millis(50);

pub(crate) struct Finished {
    pub status: ExitStatus,
    /// Standard output and standard error together.
    pub output: String,
}

/// The program that `variable` names, or else the first of `names` on the PATH.
pub(crate) fn find_program(variable: &str, names: &[&str]) -> Option<PathBuf> {
    match std::env::var_os(variable).filter(|value| !value.is_empty()) {
        Some(chosen) => which::which(chosen).ok(),
        None => names.iter().find_map(|name| which::which(name).ok()),
    }
}

struct KillOnDrop(Child, Family);

impl Drop for KillOnDrop {
    fn drop(&mut self) {
        self.1.kill();
        // These fail only if the child has ended already.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Runs `command` to its end. Gives up if it cannot be started, or takes longer than `patience`.
pub(crate) fn run_program(
    command: &mut Command,
    patience: Option<Duration>,
    meter: &Meter,
) -> Work<Finished> {
    let name = command.get_program().to_string_lossy().into_owned();
    let failed = |error: io::Error| Stop::GaveUp(format!("cannot run {name}: {error}"));
    let shared = &*meter.context.shared;
    shared.check_time()?;
    // A killed program cannot remove its own temporary files.
    let scratch = tempfile::Builder::new().prefix("roundsym").tempdir().map_err(failed)?;
    command.envs(["TMPDIR", "TMP", "TEMP"].map(|variable| (variable, scratch.path())));
    // A file, since a pipe would block a talkative child while this thread polls.
    let mut log = tempfile::tempfile().map_err(failed)?;
    command.stdin(Stdio::null());
    command.stdout(log.try_clone().map_err(failed)?).stderr(log.try_clone().map_err(failed)?);
    let (child, family) = Family::spawn(command).map_err(failed)?;
    let mut child = KillOnDrop(child, family);
    let status = std::thread::scope(|scope| {
        let (running, ended) = mpsc::channel();
        let watcher = std::thread::Builder::new()
            .spawn_scoped(scope, move || watch(family, shared, &ended))
            .map_err(failed)?;
        let status = wait(&mut child.0, &name, patience, meter);
        drop(running);
        watcher.join().expect("the watcher does not panic").and(status)
    })?;
    drop(child);
    let mut output = Vec::new();
    log.rewind().and_then(|()| log.read_to_end(&mut output)).map_err(failed)?;
    Ok(Finished { status, output: String::from_utf8_lossy(&output).into_owned() })
}

/// Pays the meter for the time that `child` takes.
fn wait(
    child: &mut Child,
    name: &str,
    patience: Option<Duration>,
    meter: &Meter,
) -> Work<ExitStatus> {
    let started = Instant::now();
    loop {
        let lost = |error| Stop::GaveUp(format!("cannot wait for {name}: {error}"));
        if let Some(status) = child.try_wait().map_err(lost)? {
            return Ok(status);
        }
        if patience.is_some_and(|patience| started.elapsed() > patience) {
            return Err(Stop::GaveUp(format!("{name} did not answer in time")));
        }
        let nap = (started.elapsed() / 10).clamp(Duration::from_millis(1), POLL);
        std::thread::sleep(nap);
        meter.spend(nap.as_nanos() as usize / 10)?;
    }
}

/// Kills `family` at a limit. This needs a thread of its own, as the program goes on growing while
/// the job that started it waits for its turn.
fn watch(family: Family, shared: &Shared, ended: &Receiver<()>) -> Work<()> {
    let (mut counted, mut result) = (0, Ok(()));
    while result.is_ok() && ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
        let resident = family.resident_bytes();
        let memory = shared.recount_program(counted, resident);
        counted = resident;
        result = shared.check_time().and(memory).inspect_err(|_| family.kill());
    }
    // Nothing more runs that a limit could stop.
    let _ = shared.recount_program(counted, 0);
    result
}
