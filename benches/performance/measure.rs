//! Wall-clock time and peak memory of one process.
//!
//! A child's peak memory starts at its parent's. So the benchmark, which holds large circuits,
//! starts a fresh copy of itself, and that one starts and measures the program.

use serde::{Deserialize, Serialize};
use std::fmt;
use std::io::Read;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};

pub const LAUNCH: &str = "--launch";

#[derive(Serialize, Deserialize)]
pub struct Measurement {
    pub seconds: f64,
    /// Peak resident memory, where the system tells it.
    pub mib: Option<f64>,
    /// Standard output, or `None` if the process had to be stopped.
    pub output: Option<String>,
}

/// The median run of five, or of fewer if they take over two seconds together. If `ROUNDSYM_BASELINE`
/// names another build, that runs in turns with this one, and the ratio goes to standard error.
pub fn median(folder: &Path, command: &[String], limit: f64) -> Measurement {
    let baseline = std::env::var("ROUNDSYM_BASELINE")
        .ok()
        .filter(|_| command[0] == env!("CARGO_BIN_EXE_roundsym"));
    let baseline = baseline.map(|program| [&[program], &command[1..]].concat());
    let (mut runs, mut others): (Vec<Measurement>, _) = (Vec::new(), Vec::new());
    while runs.len() < 5 && runs.iter().map(|run| run.seconds).sum::<f64>() < 2.0 {
        runs.push(once(folder, command, limit));
        others.extend(baseline.iter().map(|command| once(folder, command, limit)));
    }
    let [own, other] = [runs, others].map(|mut runs| {
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let middle = runs.len() / 2;
        runs.into_iter().nth(middle)
    });
    let own = own.expect("there is a first run");
    if let Some(other) = other {
        eprintln!(
            "{:.2} of the baseline's {other}: {}",
            own.seconds / other.seconds,
            command[1..].join(" ")
        );
    }
    own
}

pub fn once(folder: &Path, command: &[String], limit: f64) -> Measurement {
    let mut launcher = Command::new(std::env::current_exe().unwrap());
    launcher.current_dir(folder).args([LAUNCH, &limit.to_string()]).args(command);
    serde_json::from_slice(&launcher.stderr(Stdio::inherit()).output().unwrap().stdout).unwrap()
}

/// `arguments` are a time limit in seconds, a program, and its arguments.
pub fn launch(arguments: &[String]) {
    let limit = Duration::from_secs_f64(arguments[0].parse().unwrap());
    let mut command = Command::new(&arguments[1]);
    command.args(&arguments[2..]).stdin(Stdio::null()).stdout(Stdio::piped());
    let start = Instant::now();
    let mut child = command.spawn().unwrap();
    let (mut pipe, (sender, receiver)) = (child.stdout.take().unwrap(), mpsc::channel());
    std::thread::spawn(move || {
        let mut output = String::new();
        pipe.read_to_string(&mut output).unwrap();
        sender.send(output)
    });
    let output = receiver.recv_timeout(limit).ok();
    if output.is_none() {
        child.kill().unwrap();
    }
    let mib = wait(child);
    let measurement = Measurement { seconds: start.elapsed().as_secs_f64(), mib, output };
    println!("{}", serde_json::to_string(&measurement).unwrap());
}

fn wait(mut child: Child) -> Option<f64> {
    child.wait().unwrap();
    #[cfg(unix)]
    {
        // SAFETY: `rusage` is plain numbers, and the pointer is valid for the call.
        let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
        let known = unsafe { libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage) } == 0;
        let per_mib = if cfg!(target_os = "macos") { 1 << 20 } else { 1 << 10 };
        known.then_some(usage.ru_maxrss as f64 / f64::from(per_mib))
    }
    #[cfg(not(unix))]
    None
}

pub fn duration(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.0} ms", 1000.0 * seconds) } else { format!("{seconds:.1} s") }
}

impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = if self.output.is_none() { "over " } else { "" };
        write!(f, "{bound}{}", duration(self.seconds))?;
        self.mib.map_or(Ok(()), |mib| write!(f, ", {mib:.0} MiB"))
    }
}
