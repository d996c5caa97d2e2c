//! Hands a run to a scheduler. Its result comes back in a file, as not every scheduler relays a job's output.
//! Only that file counts, so a job that is killed can never pass.

use super::results::Said;
use crate::cli::Refusal;
use crate::cli::output::Output;
use crate::cli::supervisor::Watch;
use roundsym::{Limit, Report};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};
use tempfile::TempDir;

const ATTEMPTS: usize = 3;
const POLL: Duration = Duration::from_millis(20);
/// How long a shared file system may take to show a file that a job has written.
const LAG: Duration = Duration::from_secs(3);
/// How long a launcher has to cancel its job.
const CANCELLING: Duration = Duration::from_secs(10);

pub struct Launcher {
    words: Vec<String>,
    results: TempDir,
}

impl Launcher {
    /// The results go through a folder within `shared`, or else within the working folder.
    pub fn new(command: &str, shared: &Path) -> Result<Self, Refusal> {
        let words = shlex::split(command)
            .filter(|words| !words.is_empty())
            .ok_or("`--launcher` takes a command, with its quotes closed")?;
        which::which(&words[0])
            .map_err(|_| format!("`--launcher`: there is no program `{}`", words[0]))?;
        let within = |folder: &Path| {
            tempfile::Builder::new().prefix(".roundsym-").tempdir_in(std::path::absolute(folder)?)
        };
        let results = within(&shared.join("."))
            .or_else(|_| within(Path::new(".")))
            .or_else(|_| tempfile::tempdir());
        Ok(Self {
            words,
            results: results.map_err(|error| {
                format!("`--launcher`: there is no folder for the results: {error}")
            })?,
        })
    }

    /// `number` tells this run from the others.
    pub fn run(&self, number: usize, words: &[String], watch: &Watch) -> Said {
        let mut fate = String::new();
        for attempt in (0..ATTEMPTS).take_while(|_| !watch.is_interrupted()) {
            match self.attempt(
                &self.results.path().join(format!("{number}-{attempt}")),
                words,
                watch,
            ) {
                Ok(said) => return said,
                Err(why) => fate = why,
            }
        }
        let (limit, reason) = match watch.is_interrupted() {
            true => (Limit::Cancelled, "the check was cancelled".to_owned()),
            false => (Limit::Method, format!("its job was lost {ATTEMPTS} times; {fate}")),
        };
        Said::of(&Output::from(Report::of_limit(limit, reason, Vec::new())))
    }

    fn attempt(&self, result: &Path, words: &[String], watch: &Watch) -> Result<Said, String> {
        let log = result.with_extension("log");
        let status = self
            .start(result, &log, words)
            .and_then(|child| wait(child, watch))
            .map_err(|error| format!("it cannot be started: {error}"))?;
        let ended = Instant::now();
        while status.success()
            && !result.exists()
            && ended.elapsed() < LAG
            && !watch.is_interrupted()
        {
            std::thread::sleep(POLL);
        }
        std::fs::read(result).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).ok_or_else(
            || {
                let log =
                    String::from_utf8_lossy(&std::fs::read(log).unwrap_or_default()).into_owned();
                let last = log
                    .lines()
                    .rfind(|line| !line.trim().is_empty())
                    .map(|line| format!(": {line}"));
                format!("`{}` ended with {status}{}", self.words[0], last.unwrap_or_default())
            },
        )
    }

    fn start(&self, result: &Path, log: &Path, words: &[String]) -> std::io::Result<Child> {
        let (mut command, log) = (Command::new(&self.words[0]), std::fs::File::create(log)?);
        command
            .args(&self.words[1..])
            .arg(std::env::current_exe()?)
            .arg("worker")
            .arg(result)
            .arg("--")
            .args(words);
        // A terminal's Ctrl-C only makes `srun` print its status, so the launcher gets another signal instead.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log).spawn()
    }
}

fn wait(mut child: Child, watch: &Watch) -> std::io::Result<ExitStatus> {
    let mut cancelled = None;
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        } else if watch.is_interrupted() && cancelled.is_none() {
            cancelled = Some(Instant::now());
            ask_to_end(&mut child);
        } else if cancelled.is_some_and(|since: Instant| since.elapsed() > CANCELLING) {
            child.kill()?;
        }
        std::thread::sleep(POLL);
    }
}

#[cfg(unix)]
fn ask_to_end(child: &mut Child) {
    // SAFETY: the child leads this group and has not been waited for, so the number is still its own.
    unsafe { libc::killpg(child.id() as libc::pid_t, libc::SIGTERM) };
}

#[cfg(not(unix))]
fn ask_to_end(child: &mut Child) {
    let _ = child.kill();
}
