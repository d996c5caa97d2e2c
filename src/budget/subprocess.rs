//! Runs another program under the budget. It never outlives the call.

use super::{Meter, Stop, Work};
use std::io::{self, Read, Seek};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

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

struct KillOnDrop(Child);

impl Drop for KillOnDrop {
    fn drop(&mut self) {
        // The child leads a group of its own, so this also ends what a wrapper script started.
        #[cfg(unix)]
        if let Ok(group) = libc::pid_t::try_from(self.0.id()) {
            // SAFETY: `kill` takes no pointers.
            unsafe { libc::kill(-group, libc::SIGKILL) };
        }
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
    // A file, since a pipe would block a talkative child while this thread polls.
    let mut log = tempfile::tempfile().map_err(failed)?;
    command.stdin(Stdio::null());
    command.stdout(log.try_clone().map_err(failed)?).stderr(log.try_clone().map_err(failed)?);
    tie_to_this_process(command);
    let mut child = KillOnDrop(command.spawn().map_err(failed)?);
    let started = Instant::now();
    let status = loop {
        if let Some(status) = child.0.try_wait().map_err(failed)? {
            break status;
        }
        if patience.is_some_and(|patience| started.elapsed() > patience) {
            return Err(Stop::GaveUp(format!("{name} did not answer in time")));
        }
        let nap =
            (started.elapsed() / 10).clamp(Duration::from_millis(1), Duration::from_millis(50));
        std::thread::sleep(nap);
        meter.spend(nap.as_nanos() as usize / 10)?;
    };
    let mut output = Vec::new();
    log.rewind().and_then(|()| log.read_to_end(&mut output)).map_err(failed)?;
    Ok(Finished { status, output: String::from_utf8_lossy(&output).into_owned() })
}

/// Where the system offers it, the child dies with this process however that ends.
fn tie_to_this_process(command: &mut Command) {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    #[cfg(target_os = "linux")]
    // SAFETY: `prctl` is async-signal-safe, and the closure touches no memory.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(command, || {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            Ok(())
        });
    }
}
