//! Times the release program as a whole process, and prints Markdown tables.
//!
//! `cargo bench --bench performance` runs everything. Adding `-- targets scaling/tdma` runs only the
//! rows whose name, `section/row`, contains one of those words. The sections are `targets`, `abc`,
//! `wide`, `fairness`, `limits`, `timers`, `scan`, `scaling`, `pairs` and `loading`.
//! It fails if any answer is wrong; a missed target is only reported.

#[path = "../../tests/engine/circuits/mod.rs"]
#[expect(dead_code, reason = "only the tests use some of the designs")]
mod circuits;

mod abc;
mod blocks;
mod fairness;
mod harness;
mod loading;
mod machines;
mod measure;
mod miter;
mod pairs;
mod scaling;
mod targets;
mod wide;

use harness::Harness;
use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let Some((measure::LAUNCH, rest)) = arguments.split_first().map(|(a, rest)| (&a[..], rest)) {
        measure::launch(rest);
    } else if arguments.iter().any(|argument| argument == "--bench") {
        let filters = arguments.into_iter().filter(|argument| !argument.starts_with('-'));
        let mut harness = Harness::new(filters.collect());
        for section in [
            targets::run,
            abc::run,
            wide::run,
            fairness::run,
            blocks::run,
            scaling::run,
            pairs::run,
            loading::run,
        ] {
            section(&mut harness);
        }
        return harness.finish();
    }
    ExitCode::SUCCESS
}
