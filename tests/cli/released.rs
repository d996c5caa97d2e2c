//! What version 0.1.0 answered still stands: its flags, its exit codes and its JSON.
//!
//! The files in `released/` were recorded from that version, and are never recorded anew. Each line
//! of a `.jsonl` file has a command, its exit code and its JSON. A command may read what an earlier
//! one wrote.

use crate::support::Desk;
use serde_json::Value;
use std::mem::discriminant;

/// Sentences for people, which may be reworded.
const PROSE: &[&str] = &["notes", "hints", "warnings", "error", "reason", "tried"];
/// Any trace that shows the same thing is as good.
const TRACES: &[&str] = &["counterexample", "family"];
/// The same for a worst trace, whose `value` has to stay.
const PARTS_OF_A_WORST_TRACE: &[&str] = &["port", "other", "input", "output", "from", "loop"];
/// These depend on the version of Yosys.
const FROM_YOSYS: &[&str] = &["reader", "gates", "latches"];

/// Adds to `changes` each place at which `now` does not keep what `released` has. Values below a key
/// in `free` need only keep their shape.
fn compare(released: &Value, now: &Value, path: &[&str], free: &[&str], changes: &mut Vec<String>) {
    let is_free = path.iter().any(|key| free.contains(key))
        || path.contains(&"worst") && path.iter().any(|key| PARTS_OF_A_WORST_TRACE.contains(key));
    let mut change = |what: String| changes.push(format!("{}: {what}", path.join(".")));
    match (released, now) {
        // Its keys are the signals of one particular trace.
        (Value::Object(_), Value::Object(_)) if path.ends_with(&["counts"]) => {}
        (Value::Object(released), Value::Object(now)) => {
            for (key, value) in released {
                let path = [path, &[key]].concat();
                match now.get(key) {
                    Some(new) => compare(value, new, &path, free, changes),
                    None => changes.push(format!("{}: is gone", path.join("."))),
                }
            }
        }
        (Value::Array(released), Value::Array(now)) if is_free => {
            if let Some(sample) = released.first() {
                now.iter().for_each(|new| compare(sample, new, path, free, changes));
            }
        }
        (Value::Array(released), Value::Array(now)) if released.len() == now.len() => {
            released.iter().zip(now).for_each(|(old, new)| compare(old, new, path, free, changes));
        }
        _ if released == now || is_free && discriminant(released) == discriminant(now) => {}
        _ => change(format!("was {released}, is {now}")),
    }
}

fn changes(released: &Value, now: &Value, also_free: &[&str]) -> Vec<String> {
    let mut changes = Vec::new();
    compare(released, now, &[], &[PROSE, TRACES, also_free].concat(), &mut changes);
    changes
}

fn assert_answers_stand(recorded: &str, also_free: &[&str]) {
    let (desk, mut broken) = (Desk::new(), Vec::new());
    for line in recorded.lines() {
        let released: Value = serde_json::from_str(line).unwrap();
        let command = released["command"].as_str().unwrap();
        let ran = desk.run(&format!("{command} --json"));
        let json: Value = serde_json::from_str(&ran.stdout).unwrap_or_else(|_| panic!("{ran:?}"));
        let now = serde_json::json!({"command": command, "exit": ran.code, "json": json});
        let changes = changes(&released, &now, also_free);
        broken.extend(changes.iter().map(|change| format!("{command}\n    {change}")));
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn the_released_answers_stand() {
    assert_answers_stand(include_str!("released/models.jsonl"), &[]);
}

#[test]
#[ignore = "needs Yosys"]
fn the_released_answers_on_verilog_stand() {
    assert_answers_stand(include_str!("released/verilog.jsonl"), FROM_YOSYS);
}

/// Arguments are read in order, so the help is printed only if those before it are accepted.
#[test]
fn every_released_flag_is_accepted() {
    let desk = Desk::new();
    for line in include_str!("released/flags.txt").lines() {
        let (command, flags) = line.split_once(": ").unwrap();
        for flag in flags.split("; ") {
            desk.run(&format!("{command} {flag} --help")).exits(0);
        }
    }
    desk.run("man").exits(0);
    desk.run("--version").exits(0).says("roundsym ");
    desk.run("sym --no-such-flag --help").exits(2);
}

#[test]
fn a_new_key_or_another_trace_is_no_change_but_a_lost_key_or_another_value_is() {
    let released = r#"{"k": 3, "notes": ["a"], "worst": {"wait": {"value": 2, "input": [["r"]]}}}"#;
    let count = |from: &str, to: &str| {
        let [old, new] = [released, &released.replace(from, to)].map(serde_json::from_str);
        changes(&old.unwrap(), &new.unwrap(), &[]).len()
    };
    for (from, to) in [("{\"k", "{\"new\": 1, \"k"), ("\"a\"", "\"b\", \"c\""), ("[\"r\"]", "[]")] {
        assert_eq!(count(from, to), 0, "{to}");
    }
    for (from, to) in [("3", "4"), ("\"k", "\"K"), ("2", "\"2\""), ("\"a\"", "1"), ("[\"r\"]", "0")]
    {
        assert_eq!(count(from, to), 1, "{to}");
    }
}
