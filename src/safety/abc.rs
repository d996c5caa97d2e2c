//! Hands a safety problem to an installed ABC, and reads back its answer and trace.

use super::Miter;
use crate::budget::{Meter, Stop, Work, find_program, run_program};
use crate::export::aiger;
use crate::logic::Bits;
use crate::model::Circuit;
use std::path::PathBuf;
use std::process::Command;

pub(crate) fn find_abc() -> Option<PathBuf> {
    find_program("ROUNDSYM_ABC", &["berkeley-abc", "abc", "yosys-abc"])
}

/// ABC exits with 0 whatever it finds, so the answer is taken from its status file alone.
const SCRIPT: &str = "read miter.aig; pdr; write_status status; write_cex -a trace";

pub(super) fn find_violation(circuit: &Circuit, meter: &Meter) -> Work<Option<Vec<Bits>>> {
    let program = find_abc().ok_or_else(|| Stop::GaveUp("ABC is not installed".into()))?;
    let failed =
        |error: std::io::Error| Stop::GaveUp(format!("cannot prepare ABC's input: {error}"));
    let folder = tempfile::tempdir().map_err(failed)?;
    let mut folded = Miter::new([circuit.clone()]).circuit;
    // ABC's sequential engines refuse a circuit without latches.
    folded.add_latch("unused", Some(false));
    std::fs::write(folder.path().join("miter.aig"), aiger::write(&folded, true)).map_err(failed)?;

    let mut command = Command::new(program);
    let finished =
        run_program(command.args(["-s", "-c", SCRIPT]).current_dir(&folder), None, meter)
            .map_err(|stop| stop.during("ABC"))?;
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap_or_default();
    match read("status").split_whitespace().next().filter(|_| finished.status.success()) {
        Some("snl_UNSAT") => Ok(None),
        Some("snl_SAT") => parse_trace(&read("trace"), circuit.input_bits.len())
            .map(Some)
            .ok_or_else(|| Stop::GaveUp("ABC's trace is unreadable".into())),
        _ => {
            let last = finished.output.lines().rfind(|line| !line.trim().is_empty());
            Err(Stop::GaveUp(format!(
                "ABC gave no answer: {}",
                last.unwrap_or("it printed nothing")
            )))
        }
    }
}

/// The first line has the latches' initial values, and each other line the inputs of one step.
/// `# DONE` follows the last step, on the same line or on the next.
fn parse_trace(text: &str, width: usize) -> Option<Vec<Bits>> {
    let letter = |line: &str| {
        let bits: Bits = line.trim().chars().map(|digit| digit == '1').collect();
        (bits.len() == width).then_some(bits)
    };
    let (steps, _) = text.split_once('#').unwrap_or((text, ""));
    let steps: Option<Vec<Bits>> = steps.lines().skip(1).map(letter).collect();
    steps.filter(|steps| !steps.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trace_ends_where_either_version_says_done() {
        for text in ["000\n10\n01# DONE\n", "000\n10\n01\n# DONE\n"] {
            let steps = [[true, false], [false, true]].map(Bits::from_iter);
            assert_eq!(parse_trace(text, 2).unwrap(), steps);
        }
        assert_eq!(parse_trace("000\n1\n# DONE\n", 2), None);
    }
}
