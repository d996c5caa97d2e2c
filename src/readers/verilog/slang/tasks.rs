//! Gets the reader past the system tasks that it refuses, although they change no signal. One that
//! reports a fault or ends the simulation becomes an assertion, which tells when it runs.

use super::Diagnostic;
use crate::design::{Elaborated, HALT_ATTRIBUTE};
use crate::error::{Error, Result};
use crate::readers::verilog::Job;
use itertools::Itertools;
use roundsym_parsers::rtlil::Bit;
use roundsym_parsers::verilog::tokens;

const HALTS: [&str; 5] = ["$finish", "$fatal", "$error", "$stop", "$exit"];
/// The beginnings of the names of the tasks that only print or record.
const REPORTS: [&str; 14] = [
    "$display",
    "$write",
    "$strobe",
    "$monitor",
    "$fdisplay",
    "$fwrite",
    "$fstrobe",
    "$fmonitor",
    "$fflush",
    "$fclose",
    "$dump",
    "$timeformat",
    "$printtimescale",
    "$assert",
];

/// Functions that checks often call, each with what means the same before and after its argument.
const FUNCTIONS: [(&str, &str, &str); 3] = [
    ("$onehot", "($countones", " == 1)"),
    ("$onehot0", "($countones", " <= 1)"),
    ("$isunknown", "(^", " === 1'bx)"),
];

/// What to put before a call of `task`, so that the reader skips it. It takes no later `else`.
/// The reader would give no `place` to a call in a macro.
fn guard(task: &str, place: &str) -> Option<String> {
    match HALTS.contains(&task) {
        true => {
            Some(format!("(* {HALT_ATTRIBUTE} = \"{task}\", src = \"{place}\" *) assert (0) else "))
        }
        false => {
            REPORTS.iter().any(|start| task.starts_with(start)).then(|| "if (1) ; else ".to_owned())
        }
    }
}

/// Rewrites the calls that `errors` point at, in the copies. Returns whether there were any. Only the
/// reader can tell them from the tasks of the same names that run during elaboration.
pub(super) fn rewrite_refused(job: &Job, errors: &[Diagnostic]) -> Result<bool> {
    let places =
        errors.iter().filter(|error| error.is_about_a_system_task()).flat_map(Diagnostic::places);
    let places = places.filter_map(|place| {
        let (file, line, column) = place.trim_start_matches("./").split(':').collect_tuple()?;
        Some((file, (line.parse::<usize>().ok()?, column.parse::<usize>().ok()?)))
    });
    let (sandbox, mut has_changed) = (&job.project.sandbox, false);
    for (file, places) in places.into_group_map() {
        let text = sandbox.read(file);
        let guarded = rewritten(file, &text, &places);
        if guarded != text {
            sandbox.write(file, &guarded)?;
            has_changed = true;
        }
    }
    Ok(has_changed)
}

/// `places` are lines and columns.
fn rewritten(file: &str, text: &str, places: &[(usize, usize)]) -> String {
    let (mut rewritten, mut column) = (String::new(), 1);
    // What is to follow each parenthesis that is open, and the next one.
    let (mut closings, mut next_closing) = (Vec::new(), "");
    for token in tokens(text) {
        let is_refused = places.contains(&(token.line, column));
        if is_refused
            && let Some((_, opening, closing)) = FUNCTIONS.iter().find(|one| one.0 == token.text)
        {
            rewritten += opening;
            next_closing = closing;
        } else {
            let guard = is_refused.then(|| guard(token.text, &format!("{file}:{}", token.line)));
            rewritten.extend(guard.flatten().filter(|guard| !rewritten.ends_with(guard)));
            rewritten += token.text;
        }
        match token.text {
            "(" => closings.push(std::mem::take(&mut next_closing)),
            ")" => rewritten.extend(closings.pop()),
            _ => {}
        }
        let length = token.text.len();
        column = token.text.rfind('\n').map_or(column + length, |at| length - at);
    }
    rewritten
}

/// The error for a design that halts before its first step, as one does that rejects its parameters.
pub(super) fn halt_at_start(design: &Elaborated) -> Option<Error> {
    let mut halts = design.module.cells.iter().filter_map(|cell| {
        let is_initial = cell.parameters.is_set("TRG_ENABLE") && cell.bits("TRG").is_empty();
        let task = cell.attributes.text(HALT_ATTRIBUTE)?;
        (is_initial && cell.pin("EN") == Bit::Known(true)).then_some((task, cell))
    });
    let (task, cell) = halts.next()?;
    let error = Error::input(format!(
        "an `initial` block always reaches this `{task}`; check the parameters"
    ));
    Some(design.places.locate(error, cell.attributes.text("src")))
}
