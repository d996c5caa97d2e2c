//! The command line. It uses the library's public API alone, and only it prints or exits.

mod arbiter;
mod args;
mod commands;
mod evidence;
mod files;
mod flags;
mod hints;
mod manual;
mod report;
mod session;
mod supervisor;
mod terminal;
mod values;

use args::{Cli, Command, Job};
use clap::Parser;
use report::{Outcome, Report};
use std::process::ExitCode;

/// Why a command has no answer: bad usage or bad input.
pub struct Refusal(Box<dyn std::error::Error + Send + Sync>);

impl<E: Into<Box<dyn std::error::Error + Send + Sync>>> From<E> for Refusal {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

pub fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Job(job) => run(*job),
        Command::Certify(job) => {
            let report =
                commands::certify(&job).unwrap_or_else(|refusal| Report::refusal(&refusal));
            terminal::show(&report, job.json)
        }
        Command::Completions { shell } => {
            terminal::print(&manual::completions(shell), Outcome::Done)
        }
        Command::Man => terminal::print(&manual::man_page(), Outcome::Done),
    };
    ExitCode::from(outcome.exit_code())
}

fn run(job: Job) -> Outcome {
    let as_json = job.common().json;
    let answer = files::check(&job).and_then(|()| supervisor::supervise(job));
    let mut report = answer.unwrap_or_else(|refusal| Report::refusal(&refusal));
    for file in std::mem::take(&mut report.files) {
        match files::write(&file.path, &file.bytes) {
            Ok(()) => report.wrote(&file),
            Err(refusal) => report.fail(&refusal),
        }
    }
    terminal::show(&report, as_json)
}
