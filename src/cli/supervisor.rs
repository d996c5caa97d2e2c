//! Runs a command on a thread of its own and watches it. The library keeps to its budget where it
//! can, but not inside a reader or a single BDD operation; this thread answers in time regardless.

use super::args::Job;
use super::commands::{self, Answer};
use super::output::Output;
use super::session::Session;
use super::{Refusal, batch, terminal};
use indicatif::{ProgressBar, ProgressStyle};
use roundsym::{ErrorKind, Limit, Report};
use signal_hook::consts;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;
use tempfile::TempDir;

const POLL: Duration = Duration::from_millis(10);
/// How long past the timeout the library has for its own `unknown`, which says more.
const GRACE: Duration = Duration::from_millis(400);
/// How long a cancelled command has to end its child processes.
const CLEAN_UP: Duration = Duration::from_millis(300);
const QUIET_START: Duration = Duration::from_millis(400);
const STACK_BYTES: usize = 256 << 20;

/// What all commands of a process share: the signals that are held back, and the temporary files.
pub struct Watch {
    signals: Signals,
    scratch: Option<Scratch>,
}

impl Watch {
    pub fn begin() -> std::io::Result<Self> {
        Ok(Self { signals: Signals::catch()?, scratch: Scratch::adopt() })
    }

    pub fn is_interrupted(&self) -> bool {
        self.signals.caught().is_some()
    }

    /// It does not return if there was a signal.
    pub fn end(self) {
        drop(self.scratch);
        self.signals.release();
    }

    pub fn supervise(&self, job: Job, session: Session) -> Answer {
        let (sender, receiver) = mpsc::channel();
        let (worker, job) = (session.clone(), Arc::new(job));
        let (own, thread) = (job.clone(), std::thread::Builder::new().stack_size(STACK_BYTES));
        thread.spawn(move || sender.send(commands::execute(&own, &worker)).is_ok())?;

        let mut printed = 0;
        let ended = watch(&session, &receiver, &self.signals, &mut printed);
        if ended.is_err() {
            session.cancel();
            let _ = receiver.recv_timeout(CLEAN_UP);
        }
        let mut output = ended.unwrap_or_else(|limit| Ok(cut_short(&session, limit)))?;
        output.printed = printed;
        if let Job::Scan(scan) = &*job {
            batch::add_reports(&mut output, scan, &session);
        }
        Ok(output)
    }
}

/// The command's answer, or the limit that it ran into. Counts the paragraphs `printed` meanwhile.
fn watch(
    session: &Session,
    receiver: &Receiver<Answer>,
    signals: &Signals,
    printed: &mut usize,
) -> Result<Answer, Limit> {
    let mut spinner = Spinner::default();
    // A little above the limit, so that the library is the first to notice.
    let ceiling = session.budget().max_memory_mib.saturating_mul(1 << 20);
    let ceiling = ceiling.saturating_add(ceiling / 16);
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(Err(refusal)) if let Some(report) = out_of_budget(&refusal) => {
                return Ok(Ok(report.into()));
            }
            Ok(Err(_)) if session.overtime().is_some() => return Err(Limit::Time),
            Ok(answer) => return Ok(answer),
            Err(RecvTimeoutError::Disconnected) => return Err(Limit::Method),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if signals.caught().is_some() {
            return Err(Limit::Cancelled);
        }
        if session.overtime().is_some_and(|overtime| overtime > GRACE) {
            return Err(Limit::Time);
        }
        if memory_stats::memory_stats().is_some_and(|usage| usage.physical_mem > ceiling) {
            return Err(Limit::Memory);
        }
        let part = session.status().unprinted.take();
        if let Some(part) = part {
            spinner = Spinner::default();
            *printed = terminal::show_part(&part, *printed);
        }
        for line in std::mem::take(&mut session.status().news) {
            spinner = Spinner::default();
            terminal::tell(&line);
        }
        spinner.update(session);
    }
}

/// The `unknown` for a model that could not be loaded within the limits.
fn out_of_budget(Refusal(error): &Refusal) -> Option<Report> {
    let error = error.downcast_ref::<roundsym::Error>()?;
    let limit = match error.kind() {
        ErrorKind::TimedOut => Limit::Time,
        ErrorKind::OutOfMemory => Limit::Memory,
        _ => return None,
    };
    let file = error.file().map(|file| format!(" on {file}")).unwrap_or_default();
    let reason = format!("{}{file}", error.message());
    Some(Report::of_limit(limit, reason, Vec::new()))
}

fn cut_short(session: &Session, limit: Limit) -> Output {
    let cause = match limit {
        Limit::Time => "the time ran out",
        Limit::Memory => "the memory limit was reached",
        Limit::Cancelled => "the check was cancelled",
        _ => "internal error, please report it: the check crashed",
    };
    let mut status = session.status();
    if let Some(mut output) = status.answer.take() {
        output.report.warnings.push(format!("{cause} while {}", status.activity));
        return output;
    }
    let reason = match status.tried.is_empty() {
        true => format!("{cause} while {}", status.activity),
        false => cause.to_owned(),
    };
    let tried = status.tried.iter().cloned().collect();
    Report::of_limit(limit, reason, tried).into()
}

/// Holds every temporary file, so that they go even if the command's thread never returns.
struct Scratch(TempDir);

impl Scratch {
    /// Most commands need no temporary file, so only those that do complain if there can be none.
    fn adopt() -> Option<Self> {
        let folder = tempfile::Builder::new().prefix("roundsym").tempdir().ok()?;
        tempfile::env::override_temp_dir(folder.path()).ok()?;
        Some(Self(folder))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // The command's thread may add a file meanwhile, so this try comes before the folder's own.
        let _ = std::fs::remove_dir_all(self.0.path());
    }
}

/// Ctrl-C, `kill` and the hang-up of a terminal are held back until the child processes are gone.
struct Signals {
    caught: Arc<AtomicUsize>,
    released: Arc<std::sync::atomic::AtomicBool>,
}

impl Signals {
    fn catch() -> std::io::Result<Self> {
        let signals = Self { caught: Arc::default(), released: Arc::default() };
        for signal in Self::wanted() {
            signal_hook::flag::register_conditional_default(signal, signals.released.clone())?;
            signal_hook::flag::register_usize(signal, signals.caught.clone(), signal as usize)?;
        }
        Ok(signals)
    }

    #[cfg(not(unix))]
    fn wanted() -> Vec<i32> {
        consts::TERM_SIGNALS.to_vec()
    }

    /// A signal that is ignored stays so, or `nohup` would have no effect.
    #[cfg(unix)]
    fn wanted() -> Vec<i32> {
        let is_ignored = |signal: i32| {
            // SAFETY: zeroes are a valid `sigaction`, and with no new action the call only reads.
            unsafe {
                let mut present: libc::sigaction = std::mem::zeroed();
                libc::sigaction(signal, std::ptr::null(), &mut present) == 0
                    && present.sa_sigaction == libc::SIG_IGN
            }
        };
        let hang_up = Some(consts::SIGHUP).filter(|&signal| !is_ignored(signal));
        consts::TERM_SIGNALS.iter().copied().chain(hang_up).collect()
    }

    fn caught(&self) -> Option<i32> {
        Some(self.caught.load(Ordering::SeqCst) as i32).filter(|&signal| signal != 0)
    }

    /// Dying of the signal, and not with an exit code, is what stops a calling shell script too.
    fn release(&self) {
        self.released.store(true, Ordering::SeqCst);
        if let Some(signal) = self.caught() {
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            std::process::exit(128 + signal);
        }
    }
}

/// Shows on standard error only if that is a terminal, and leaves nothing behind.
#[derive(Default)]
struct Spinner(Option<ProgressBar>);

impl Spinner {
    fn update(&mut self, session: &Session) {
        if session.elapsed() < QUIET_START || session.is_among_others() {
            return;
        }
        let bar = self.0.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{elapsed:>4} {wide_msg}");
            let bar = ProgressBar::new_spinner().with_style(style.expect("the template is valid"));
            bar.with_elapsed(session.elapsed()).with_finish(indicatif::ProgressFinish::AndClear)
        });
        bar.set_message(session.status().activity.clone());
    }
}
