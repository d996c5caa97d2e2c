//! What the sections share: the name filter, a folder of inputs, and tables.

use crate::circuits::Family;
use crate::measure::{self, Measurement};
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use tempfile::TempDir;

pub struct Harness {
    filters: Vec<String>,
    folder: TempDir,
    /// The head of a table, until it gets its first row.
    head: Option<String>,
    rows: usize,
    wrong: Vec<String>,
}

/// What roundsym said, and what that took.
pub struct Answer {
    /// `holds`, `fails`, `unknown`, `k = 3` or `order 24`.
    pub text: String,
    pub cost: Measurement,
}

impl Answer {
    pub fn is_known(&self) -> bool {
        self.text != "unknown"
    }
}

/// The program that `variable` names, or else the first of `names` on the PATH.
pub fn find_tool(variable: &str, names: &[&str]) -> Option<PathBuf> {
    match std::env::var_os(variable) {
        Some(program) => which::which(program).ok(),
        None => names.iter().find_map(|name| which::which(name).ok()),
    }
}

impl Harness {
    pub fn new(filters: Vec<String>) -> Self {
        Self { filters, folder: TempDir::new().unwrap(), head: None, rows: 0, wrong: Vec::new() }
    }

    pub fn wants(&self, section: &str, row: &str) -> bool {
        let name = format!("{section}/{row}");
        self.filters.is_empty() || self.filters.iter().any(|filter| name.contains(filter))
    }

    /// Where the programs run.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Writes an input, and gives its name back.
    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.folder().join(name), content).unwrap();
        name.to_owned()
    }

    pub fn circuit(&self, family: &Family, n: usize) -> String {
        self.file(&format!("{}-{n}.aig", family.name), family.netlist(n).aiger(true))
    }

    /// Runs roundsym with `--timeout limit`. `arguments` are split at spaces.
    pub fn ask(
        &self,
        arguments: &str,
        limit: f64,
        measure: fn(&Path, &[String], f64) -> Measurement,
    ) -> Answer {
        let mut command = vec![env!("CARGO_BIN_EXE_roundsym").to_owned()];
        command
            .extend(format!("{arguments} --json --timeout {limit}").split(' ').map(str::to_owned));
        let cost = measure(self.folder(), &command, limit + 5.0);
        let report: Value = match &cost.output {
            Some(output) => {
                serde_json::from_str(output).unwrap_or_else(|_| panic!("{arguments}: no report"))
            }
            None => Value::Null,
        };
        let text = match (report["order"].as_str(), report["verdict"].as_str()) {
            (Some(order), _) if report["exact"] == true => format!("order {order}"),
            (None, Some("holds")) if report["k"].is_u64() && !arguments.contains(" -k ") => {
                format!("k = {}", report["k"])
            }
            (None, Some(verdict)) => verdict.to_owned(),
            _ => "unknown".to_owned(),
        };
        Answer { text, cost }
    }

    /// The median run. An answer other than `expected` or `unknown` fails the benchmark.
    pub fn expect(&mut self, arguments: &str, limit: f64, expected: &str) -> Answer {
        let mut answer = self.ask(arguments, limit, measure::median);
        if answer.is_known() && answer.text != expected {
            self.wrong.push(format!("{arguments}: {} instead of {expected}", answer.text));
            answer.text = format!("WRONG: {}", answer.text);
        }
        answer
    }

    pub fn table(&mut self, title: &str, method: &str, columns: &[impl AsRef<str>]) {
        let names: Vec<&str> = columns.iter().map(AsRef::as_ref).collect();
        let rule = " --- |".repeat(names.len());
        self.head = Some(format!("\n## {title}\n\n{method}\n\n| {} |\n|{rule}", names.join(" | ")));
    }

    pub fn row(&mut self, cells: &[String]) {
        if let Some(head) = self.head.take() {
            println!("{head}");
        }
        println!("| {} |", cells.join(" | "));
        self.rows += 1;
    }

    pub fn finish(self) -> ExitCode {
        if self.rows == 0 {
            eprintln!("no row has any of {:?} in its name", self.filters);
        }
        for wrong in &self.wrong {
            eprintln!("wrong answer: {wrong}");
        }
        ExitCode::from(u8::from(!self.wrong.is_empty()))
    }
}
