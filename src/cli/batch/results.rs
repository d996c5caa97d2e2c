//! What came of runs, as plain data that can come back from another machine.

use super::computing::Parameters;
use super::project::word;
use crate::cli::output::{Exit, Output};
use itertools::Itertools;
use roundsym::{Scan, Scanned, Standing};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Holds,
    Fails,
    Unknown,
}

impl Verdict {
    pub fn word(self) -> &'static str {
        ["holds", "fails", "unknown"][self as usize]
    }
}

/// An arbiter or a master of a scan.
#[derive(Clone, Serialize, Deserialize)]
pub struct Entry {
    pub label: String,
    /// The instances from the top down to an arbiter. A master has none.
    pub path: Option<Vec<String>>,
    /// Such as `fair` or `locks`.
    pub standing: String,
    /// Whether that is a pass or a failure.
    pub verdict: Verdict,
}

impl Entry {
    pub fn all_of(scan: &Scan) -> Vec<Self> {
        let path = |own: &Scanned| own.name.split_terminator('.').map(str::to_owned).collect();
        let arbiters = scan.arbiters.iter().map(|own| Self::of(own, Some(path(own))));
        arbiters.chain(scan.masters.iter().map(|own| Self::of(own, None))).collect()
    }

    fn of(scanned: &Scanned, path: Option<Vec<String>>) -> Self {
        let verdict = match scanned.standing {
            _ if scanned.is_a_fault() => Verdict::Fails,
            Standing::Fair | Standing::Starves => Verdict::Holds,
            _ => Verdict::Unknown,
        };
        let (label, standing) = (scanned.label().to_owned(), scanned.standing.to_string());
        Self { label, path, standing, verdict }
    }
}

/// What one command has said.
#[derive(Clone, Serialize, Deserialize)]
pub struct Said {
    pub verdict: Verdict,
    /// Why it had no answer, if that was its input's fault.
    pub error: Option<String>,
    pub report: serde_json::Value,
    pub entries: Vec<Entry>,
    pub text: String,
    /// Its traces, in SVG.
    pub pictures: Vec<String>,
}

impl Said {
    pub fn of(output: &Output) -> Self {
        let error = (!output.errors.is_empty()).then(|| output.errors.join("\n"));
        let verdict = match output.exit() {
            Exit::Success => Verdict::Holds,
            Exit::Fails => Verdict::Fails,
            Exit::Refused | Exit::Unknown => Verdict::Unknown,
        };
        let warnings = output.report.warnings.iter().map(|own| format!("warning: {own}\n"));
        let errors = error.iter().map(|own| format!("error: {own}\n"));
        let text = output
            .text()
            .map(|own| own.to_string())
            .into_iter()
            .chain(warnings)
            .chain(errors)
            .collect();
        let report = serde_json::from_str(&output.json()).expect("it has just been written");
        let (entries, pictures) = (output.entries.clone(), output.report.pictures());
        Self { verdict, error, report, entries, text, pictures }
    }

    pub fn headline(&self) -> &str {
        self.text.lines().next().unwrap_or_default()
    }
}

/// A run of a project, or a scan by itself.
pub struct Finished {
    pub name: String,
    pub parameters: Parameters,
    pub swept: Vec<String>,
    pub expect: Verdict,
    /// The command line, without the program.
    pub words: Vec<String>,
    pub seconds: f64,
    pub said: Said,
}

impl Finished {
    /// Whether it is as expected.
    pub fn verdict(&self) -> Verdict {
        match self.said.verdict {
            Verdict::Unknown => Verdict::Unknown,
            verdict if verdict == self.expect => Verdict::Holds,
            _ => Verdict::Fails,
        }
    }

    /// With the values that tell it from the other runs of its check.
    pub fn title(&self) -> String {
        let values = self
            .swept
            .iter()
            .map(|name| format!("{name}={}", word(&self.parameters[name]).unwrap_or_default()))
            .join(", ");
        if values.is_empty() { self.name.clone() } else { format!("{} ({values})", self.name) }
    }
}

pub fn verdict_of_all(runs: &[Finished]) -> Verdict {
    let has = |verdict: &Verdict| runs.iter().any(|run| run.verdict() == *verdict);
    [Verdict::Fails, Verdict::Unknown].into_iter().find(has).unwrap_or(Verdict::Holds)
}

pub fn summary(runs: &[Finished]) -> String {
    let count = |verdict: Verdict| runs.iter().filter(|run| run.verdict() == verdict).count();
    let parts = [
        (Verdict::Holds, "as expected"),
        (Verdict::Fails, "NOT as expected"),
        (Verdict::Unknown, "UNKNOWN"),
    ];
    let parts = parts
        .into_iter()
        .filter(|part| count(part.0) > 0)
        .map(|(verdict, words)| format!("{} {words}", count(verdict)));
    format!("{} run{}: {}.", runs.len(), if runs.len() == 1 { "" } else { "s" }, parts.format(", "))
}

pub fn command_line(words: &[String]) -> String {
    let words =
        words.iter().map(|word| shlex::try_quote(word).map_or_else(|_| word.clone(), String::from));
    format!("roundsym {}", words.format(" "))
}

/// What `test --json` prints.
#[derive(Serialize, JsonSchema)]
pub struct TestReport<'t> {
    verdict: Verdict,
    checks: Vec<Check<'t>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

#[derive(Serialize, JsonSchema)]
struct Check<'t> {
    name: &'t str,
    #[schemars(with = "serde_json::Map<String, serde_json::Value>")]
    parameters: &'t Parameters,
    /// Of the run itself, whatever was expected.
    verdict: Verdict,
    expect: Verdict,
    #[schemars(with = "crate::cli::output::Json")]
    report: &'t serde_json::Value,
}

impl<'t> TestReport<'t> {
    pub fn of(runs: &'t [Finished], errors: &[String]) -> Self {
        let check = |run: &'t Finished| Check {
            name: &run.name,
            parameters: &run.parameters,
            verdict: run.said.verdict,
            expect: run.expect,
            report: &run.said.report,
        };
        Self {
            verdict: verdict_of_all(runs),
            checks: runs.iter().map(check).collect(),
            error: (!errors.is_empty()).then(|| errors.join("\n")),
        }
    }
}
