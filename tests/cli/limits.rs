//! Budgets, signals and closed pipes.

use crate::support::{Desk, Ran};
use std::process::Stdio;

/// Its model never arrives, so only the supervisor can end it.
fn stalled(flags: &str) -> Ran {
    let desk = Desk::new();
    let mut command = desk.command(&format!("sym - {flags}"));
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let _held_open = child.stdin.take();
    child.wait_with_output().unwrap().into()
}

#[test]
fn the_limits_apply_while_the_model_is_being_read() {
    let timed_out = stalled("--timeout 0.1");
    timed_out.exits(3).says("UNKNOWN: the time ran out while reading the model");
    assert_eq!(timed_out.stderr, "", "a pipe gets no progress");
    stalled("--max-memory 1 --json").exits(3).says(r#"{"verdict":"unknown","limit":"memory""#);
}

#[test]
fn a_search_that_is_cut_short_says_how_far_it_got() {
    let (desk, question) = (Desk::new(), "sym models/arbiters/slot-table.rsm --max-k 5");
    desk.run(question).exits(3).says("fails for every round length up to 5").says("Tried:");
    assert_eq!(desk.json(question)["fails_up_to"], 5);
}

#[test]
fn no_command_gives_an_answer_without_time() {
    let desk = Desk::new();
    for command in ["sym", "compare", "group"] {
        desk.run(&format!("{command} models/circuits/tdma-64.aig -k 64 --timeout 0")).exits(3);
    }
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let desk = Desk::new();
    for (arguments, code) in
        [("sym models/round-robin.rsm -k 1", 1), ("completions zsh", 0), ("--help", 0)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran: Ran = desk.command(arguments).stdout(writer).output().unwrap().into();
        assert_eq!(ran.exits(code).stderr, "");
    }
}
