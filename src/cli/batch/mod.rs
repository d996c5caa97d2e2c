//! Many runs at once: `test`, the reports of several runs, and runs on other machines.

mod computing;
mod html;
mod junit;
mod launcher;
mod plot;
mod project;
mod results;
pub mod save;

pub use results::TestReport;

use super::args::{Cli, Command, Job, Scan, Test};
use super::flags::ReportFlags;
use super::output::{Exit, File, Output};
use super::session::{Session, SharedDesign};
use super::supervisor::Watch;
use super::{Refusal, files, terminal};
use clap::Parser;
use indicatif::ProgressBar;
use itertools::Itertools;
use launcher::Launcher;
use project::Run;
pub use results::Entry;
use results::{Finished, Said, Verdict, command_line, summary, verdict_of_all};
use roundsym::{Limit, Report, printable};
use std::path::Path;
use std::sync::Mutex;
use std::time::Instant;

/// How many runs a scheduler gets at a time, unless the user says. A run here takes all cores by itself.
const LAUNCHED_AT_ONCE: usize = 16;

fn exit_of(verdict: Verdict) -> Exit {
    [Exit::Success, Exit::Fails, Exit::Unknown][verdict as usize]
}

pub fn test(job: &Test) -> Exit {
    let watch = match Watch::begin() {
        Ok(watch) => watch,
        Err(error) => return terminal::show(&Output::from(Refusal::from(error)), job.json),
    };
    let exit = match run_project(job, &watch) {
        Ok(runs) => conclude(job, &runs),
        Err(refusal) => terminal::show(&Output::from(refusal), job.json),
    };
    watch.end();
    exit
}

fn run_project(job: &Test, watch: &Watch) -> Result<Vec<Finished>, Refusal> {
    let mut runs = project::read(&job.project)?;
    runs.retain(|run| job.filter.as_ref().is_none_or(|text| run.name.contains(text)));
    if runs.is_empty() {
        return Err(format!(
            "{}: no check has `{}` in its name",
            job.project.display(),
            job.filter.as_deref().unwrap_or_default()
        )
        .into());
    }
    files::check_paths(vec![&job.project], job.reports.paths().into_iter().flatten().collect())?;
    runs.iter().try_for_each(|run| files::check(&run.job))?;
    let folder = job.project.parent().unwrap_or(Path::new(""));
    let launcher =
        job.reports.launcher.as_ref().map(|command| Launcher::new(command, folder)).transpose()?;
    let at_once =
        job.jobs.unwrap_or(if launcher.is_some() { LAUNCHED_AT_ONCE } else { 1 }).min(runs.len());
    let (bar, designs) = (ProgressBar::new(runs.len() as u64), shared_designs(&runs));
    let queue = Mutex::new(runs.into_iter().zip(designs).enumerate());
    let work = || {
        let next = || queue.lock().expect("taking a run cannot panic").next();
        let finish = |(number, (run, design)): (usize, (Run, SharedDesign))| {
            let (Run { name, parameters, swept, should_hold, words, job: own }, started) =
                (run, Instant::now());
            let said = match &launcher {
                Some(launcher) => launcher.run(number, &words, watch),
                None => Said::of(&run_here(own, Some(design), watch)),
            };
            let expect = if should_hold { Verdict::Holds } else { Verdict::Fails };
            let finished = Finished {
                name,
                parameters,
                swept,
                expect,
                words,
                seconds: started.elapsed().as_secs_f64(),
                said,
            };
            if !job.json {
                bar.suspend(|| terminal::print(line(&finished).as_bytes(), Exit::Success));
            }
            bar.inc(1);
            (number, finished)
        };
        std::iter::from_fn(next).map(finish).collect_vec()
    };
    let finished = std::thread::scope(|scope| {
        let threads = (0..at_once).map(|_| scope.spawn(work)).collect_vec();
        threads
            .into_iter()
            .flat_map(|thread| thread.join().expect("a run that crashes is caught"))
            .collect_vec()
    });
    bar.finish_and_clear();
    Ok(finished.into_iter().sorted_by_key(|own| own.0).map(|own| own.1).collect())
}

/// Runs that read the same design in the same way share it. It goes when the last of them has run.
fn shared_designs(runs: &[Run]) -> Vec<SharedDesign> {
    let mut known = Vec::new();
    let design = |run: &Run| {
        let mut verilog =
            run.job.common().load.options().map(|own| own.verilog).unwrap_or_default();
        verilog.parameters.sort();
        let key = (run.words[1].clone(), verilog);
        let at =
            known.iter().position(|own: &(_, SharedDesign)| own.0 == key).unwrap_or(known.len());
        known.extend((at == known.len()).then(|| (key, SharedDesign::default())));
        known[at].1.clone()
    };
    runs.iter().map(design).collect()
}

fn run_here(job: Job, design: Option<SharedDesign>, watch: &Watch) -> Output {
    if watch.is_interrupted() {
        return Report::of_limit(
            Limit::Cancelled,
            "the check was cancelled".to_owned(),
            Vec::new(),
        )
        .into();
    }
    let answer = Session::new(job.common())
        .and_then(|session| watch.supervise(job, session.among_others(design)));
    let mut output = answer.unwrap_or_else(Output::from);
    if !watch.is_interrupted() {
        output.write_files();
    }
    output
}

fn line(run: &Finished) -> String {
    let status = if run.said.error.is_some() {
        "ERROR"
    } else {
        ["ok", "FAILED", "UNKNOWN"][run.verdict() as usize]
    };
    let expected = if run.expect == Verdict::Fails { ", which should fail" } else { "" };
    format!("{status:7} {}{expected}: {}\n", printable(&run.title()), run.said.headline())
}

fn report_files(flags: &ReportFlags, title: &str, runs: &[Finished], is_a_scan: bool) -> Vec<File> {
    let junit = flags.junit.clone().map(|path| File {
        kind: "junit",
        path,
        bytes: junit::of(title, runs, is_a_scan),
    });
    junit
        .into_iter()
        .chain(flags.html.clone().map(|path| File {
            kind: "page",
            path,
            bytes: html::of(title, runs),
        }))
        .collect()
}

fn conclude(job: &Test, runs: &[Finished]) -> Exit {
    let mut output = Output {
        files: report_files(&job.reports, &job.project.display().to_string(), runs, false),
        ..Output::default()
    };
    output.write_files();
    let errors = runs
        .iter()
        .filter_map(|run| Some(format!("{}: {}", run.title(), run.said.error.as_ref()?)))
        .chain(output.errors)
        .collect_vec();
    let text = match job.json {
        true => terminal::printable_json(
            &serde_json::to_string(&TestReport::of(runs, &errors)).expect("every key is a string"),
        ),
        false => {
            let amiss = runs.iter().filter(|run| run.verdict() == Verdict::Fails);
            let details = amiss
                .map(|run| {
                    format!("\n$ {}\n{}", printable(&command_line(&run.words)), run.said.text)
                })
                .join("");
            format!("{details}\n{}", summary(runs))
        }
    };
    let exit = terminal::print(
        (text + "\n").as_bytes(),
        if errors.is_empty() { exit_of(verdict_of_all(runs)) } else { Exit::Refused },
    );
    errors.iter().for_each(|error| terminal::complain("error", error));
    exit
}

/// Adds the reports that a scan by itself is to write.
pub fn add_reports(output: &mut Output, job: &Scan, session: &Session) {
    let (flags, seconds) = (&job.reports, session.elapsed().as_secs_f64());
    if flags.paths().into_iter().any(Option::is_some) {
        let command = vec!["scan".to_owned(), job.model.display().to_string()];
        let words = [command, super::scan::question(job).flags(&session.options)].concat();
        let (name, said) = (words[1].clone(), Said::of(output));
        let run = Finished {
            name,
            parameters: Default::default(),
            swept: Vec::new(),
            expect: Verdict::Holds,
            words,
            seconds,
            said,
        };
        output.files.extend(report_files(flags, &run.name.clone(), &[run], true));
    }
}

/// A scan is one run, which writes its own files where it runs.
pub fn launch_scan(job: &Scan, command: &str) -> Result<Exit, Refusal> {
    let (watch, words) = (Watch::begin()?, std::env::args().skip(1).collect_vec());
    let said = Launcher::new(command, Path::new(""))?.run(0, &words, &watch);
    watch.end();
    let text = if job.common.json {
        terminal::printable_json(&said.report.to_string()) + "\n"
    } else {
        said.text
    };
    Ok(terminal::print(
        text.as_bytes(),
        if said.error.is_some() { Exit::Refused } else { exit_of(said.verdict) },
    ))
}

/// What a launcher starts. It writes no result if it is killed.
pub fn work(result: &Path, words: &[String]) -> Result<Exit, Refusal> {
    let Command::Job(job) =
        Cli::try_parse_from(["roundsym"].into_iter().chain(words.iter().map(String::as_str)))?
            .command
    else {
        return Err("a worker runs a command on a model".into());
    };
    let watch = Watch::begin()?;
    let output = run_here(*job, None, &watch);
    watch.end();
    files::write(result, &serde_json::to_vec(&Said::of(&output))?)?;
    Ok(Exit::Success)
}
