//! Answers through other programs: ABC, and an SMT solver for Presburger formulas.

use crate::least_k::{audit_search, metronomes, search};
use crate::random;
use crate::seeds::{for_cases, in_each_mode};
use roundsym::{Argument, Engine, Mode, Verdict};

#[test]
#[ignore = "needs ABC"]
fn the_abc_engine_agrees_with_the_oracle() {
    for_cases(15, random::any, |case| {
        in_each_mode(|modes| {
            let checker = case.checker(modes).engine(Engine::Abc);
            case.audit(modes).verdict(&checker.check(&case.question(), case.k).unwrap());
        });
    });
}

#[test]
#[ignore = "needs z3"]
fn a_solver_refutes_what_differs_only_in_its_counts() {
    // Two rates, two rates that are close, and one rate with a lead that never goes away.
    let close = "ab".repeat(6) + "a";
    for (left, right) in
        [(["", "ab"], ["", "aab"]), (["", "ab"], ["", &close]), (["aa", "ab"], ["", "ab"])]
    {
        let case = metronomes(left, right);
        let verdict = search(&case, Mode::Letter.into(), 128, None);
        audit_search(&case, Mode::Letter.into(), &verdict);
        let Verdict::Fails(found) = verdict else { panic!("{left:?}, {right:?}: {verdict:?}") };
        assert_eq!(found.family.unwrap().argument, Argument::Presburger);
    }
}

/// These start the program, as the solver is named in the environment.
#[cfg(all(unix, feature = "cli"))]
mod broken_solver {
    use serde_json::Value;
    use std::os::unix::fs::PermissionsExt;
    use std::process::Command;

    const HALF: &str = "inputs letters tick\noutputs letters a b\ninitial s\n\
                        state s\n * -> t / a\nstate t\n * -> s / b\n";
    const THIRD: &str = "inputs letters tick\noutputs letters a b\ninitial s\n\
                         state s\n * -> t / a\nstate t\n * -> u / a\nstate u\n * -> s / b\n";

    /// Asks a question that only a solver can answer, of one that runs `script`.
    fn assert_no_verdict_and_none_left(script: &str) {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        let solver = format!("#!/bin/sh\necho $$ >> \"$(dirname \"$0\")/started\"\n{script}\n");
        for (name, text) in [("half.rsm", HALF), ("third.rsm", THIRD), ("z3", &solver)] {
            std::fs::write(path(name), text).unwrap();
        }
        std::fs::set_permissions(path("z3"), PermissionsExt::from_mode(0o755)).unwrap();
        // On a busy machine the time may run out before the solver's turn comes.
        let started = ["0.5", "2", "8", "30"].iter().find_map(|seconds| {
            let output = Command::new(env!("CARGO_BIN_EXE_roundsym"))
                .current_dir(folder.path())
                .env("ROUNDSYM_SOLVER", path("z3"))
                .args([
                    "sim",
                    "half.rsm",
                    "third.rsm",
                    "--max-k",
                    "12",
                    "--json",
                    "--timeout",
                    seconds,
                ])
                .output()
                .unwrap();
            let report: Value =
                serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
            assert_eq!(
                (report["verdict"].as_str(), output.status.code()),
                (Some("unknown"), Some(3))
            );
            std::fs::read_to_string(path("started")).ok()
        });
        for process in started.expect("the solver was asked").lines() {
            // SAFETY: signal 0 is not sent; the call only asks whether the process exists.
            let exists = unsafe { libc::kill(process.parse().unwrap(), 0) } == 0;
            assert!(!exists, "the solver was left running as process {process}");
        }
    }

    #[test]
    fn one_that_crashes_gives_no_verdict() {
        assert_no_verdict_and_none_left("kill -KILL $$");
    }

    #[test]
    fn one_that_hangs_gives_no_verdict_and_is_stopped() {
        assert_no_verdict_and_none_left("exec sleep 60");
    }

    #[test]
    fn one_that_says_unknown_gives_no_verdict() {
        assert_no_verdict_and_none_left("echo unknown");
    }

    #[test]
    fn one_that_rejects_part_of_the_formula_gives_no_verdict() {
        assert_no_verdict_and_none_left(
            "echo '(error \"line 3: unsat core is not available\")'; echo unsat",
        );
    }
}
