//! The command line. It uses the library's public API alone, and only it prints or exits.

mod arbiter;
mod args;
mod commands;
mod evidence;
mod files;
mod flags;
mod manual;
mod output;
mod session;
mod supervisor;
mod terminal;
mod values;

use args::{Cli, Command, Job};
use clap::Parser;
use output::{Exit, Output};
use std::process::ExitCode;

/// Why a command has no answer: bad usage or bad input.
pub struct Refusal(Box<dyn std::error::Error + Send + Sync>);

impl<E: Into<Box<dyn std::error::Error + Send + Sync>>> From<E> for Refusal {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

pub fn main() -> ExitCode {
    let exit = match Cli::parse().command {
        Command::Job(job) => run(*job),
        Command::Certify(job) => {
            let output = commands::certify(&job).unwrap_or_else(Output::from);
            terminal::show(&output, job.json)
        }
        Command::Completions { shell } => {
            terminal::print(&manual::completions(shell), Exit::Success)
        }
        Command::Protocol { name } => {
            terminal::print(manual::profile(name.as_deref()).as_bytes(), Exit::Success)
        }
        Command::Man => terminal::print(&manual::man_page(), Exit::Success),
    };
    ExitCode::from(exit as u8)
}

fn run(job: Job) -> Exit {
    let as_json = job.common().json;
    let answer = files::check(&job).and_then(|()| supervisor::supervise(job));
    let mut output = answer.unwrap_or_else(Output::from);
    for file in std::mem::take(&mut output.files) {
        match files::write(&file.path, &file.bytes) {
            Ok(()) => output.written.push(file),
            Err(refusal) => output.errors.push(refusal.0.to_string()),
        }
    }
    terminal::show(&output, as_json)
}
