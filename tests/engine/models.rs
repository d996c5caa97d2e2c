//! The commands that the files in `models/` show give the results that stand beside them.

use itertools::Itertools;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn files(folder: &str) -> Vec<PathBuf> {
    let entries = Path::new(ROOT).join(folder).read_dir().unwrap();
    entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()).collect()
}

/// The report of `command`, in the words that the models use. Only single quotes are understood.
fn outcome(command: &str) -> String {
    let words = |(i, part): (usize, &str)| match i % 2 {
        0 => part.split_whitespace().map(str::to_owned).collect(),
        _ => vec![part.to_owned()],
    };
    let mut roundsym = Command::new(env!("CARGO_BIN_EXE_roundsym"));
    roundsym.current_dir(ROOT).args(command.split('\'').enumerate().flat_map(words)).arg("--json");
    let output = roundsym.output().unwrap();
    let report: Value =
        serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
    let text = |value: &Value| value.as_str().unwrap_or_else(|| panic!("{report}")).to_owned();
    match command.split(' ').next() {
        Some("group") => format!("order {}", text(&report["order"])),
        Some("map") => {
            format!("reads {}", report["input"].as_array().unwrap().iter().map(text).join(" "))
        }
        Some("check" | "fair") => text(&report["verdict"]),
        _ if report["verdict"] == "holds" && !command.contains(" -k ") => {
            format!("holds with k = {}", report["k"])
        }
        _ => text(&report["verdict"]),
    }
}

#[test]
fn every_model_shows_commands_and_their_true_results() {
    for path in ["models", "models/arbiters", "models/circuits", "models/paper"].map(files).concat()
    {
        let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
        let commands = text.lines().filter_map(|line| {
            line.trim_start_matches(['#', '$', ' ']).strip_prefix("roundsym ")?.split_once("  # ")
        });
        let commands = commands.collect_vec();
        assert!(!commands.is_empty(), "{path:?} shows no command");
        for (command, stated) in commands {
            assert_eq!(outcome(command), stated, "{path:?}: roundsym {command}");
        }
    }
}
