//! An SMT solver as a subprocess.

use crate::budget::{Meter, Stop, Work, find_program, run_program};
use crate::tuning::families::TIME_PER_FORMULA;
use std::io::Write;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

pub(super) struct Solver {
    program: PathBuf,
    /// Doubles each time that it runs out, so that every query is answered in the end.
    patience: Duration,
}

impl Solver {
    pub fn find() -> Option<Self> {
        find_program("ROUNDSYM_SOLVER", &["z3", "cvc5"])
            .map(|program| Self { program, patience: TIME_PER_FORMULA })
    }

    /// Only a clean exit with the one word `unsat` counts; after an error, a solver may have skipped
    /// part of the formula. Gives up on anything but that and `sat`.
    pub fn is_unsatisfiable(&mut self, formula: &str, meter: &Meter) -> Work<bool> {
        let failed = |error: std::io::Error| {
            Stop::GaveUp(format!("cannot write the solver's input: {error}"))
        };
        let mut file = tempfile::Builder::new().suffix(".smt2").tempfile().map_err(failed)?;
        file.write_all(formula.as_bytes()).map_err(failed)?;
        let finished =
            run_program(Command::new(&self.program).arg(file.path()), Some(self.patience), meter)
                .inspect_err(|_| self.patience = self.patience.saturating_mul(2))
                .map_err(|stop| stop.during(&self.program.display().to_string()))?;
        match (finished.status.success(), finished.output.trim()) {
            (true, "unsat") => Ok(true),
            (true, "sat") => Ok(false),
            (_, output) => {
                let said = output
                    .lines()
                    .next()
                    .map_or_else(|| finished.status.to_string(), |line| format!("`{line}`"));
                Err(Stop::GaveUp(format!("{} gave no answer ({said})", self.program.display())))
            }
        }
    }
}
