//! The command line. It uses the library's public API alone, and only it prints or exits.

mod arbiter;
mod args;
mod batch;
mod commands;
mod evidence;
mod files;
mod flags;
mod manual;
mod output;
mod scan;
mod session;
mod supervisor;
mod terminal;
mod values;

use args::{Cli, Command, Job};
use clap::Parser;
use output::{Exit, Output};
use session::Session;
use std::process::ExitCode;
use supervisor::Watch;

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
        Command::Test(job) => batch::test(&job),
        Command::Worker { result, words } => refusing(batch::work(&result, &words), false),
        Command::Schema => terminal::print(manual::schema().as_bytes(), Exit::Success),
        Command::Man => terminal::print(&manual::man_page(), Exit::Success),
    };
    ExitCode::from(exit as u8)
}

fn run(job: Job) -> Exit {
    let as_json = job.common().json;
    let exit = files::check(&job).and_then(|()| {
        if let Job::Scan(scan) = &job
            && let Some(command) = &scan.reports.launcher
        {
            return batch::launch_scan(scan, command);
        }
        let (session, watch) = (Session::new(job.common())?, Watch::begin()?);
        let answer = watch.supervise(job, session);
        watch.end();
        let mut output = answer?;
        output.write_files();
        Ok(terminal::show(&output, as_json))
    });
    refusing(exit, as_json)
}

fn refusing(exit: Result<Exit, Refusal>, as_json: bool) -> Exit {
    exit.unwrap_or_else(|refusal| terminal::show(&Output::from(refusal), as_json))
}
