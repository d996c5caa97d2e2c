//! What the fuzz targets share.

use roundsym::{Budget, Format, Machine};
use std::time::Duration;

/// Enough for the small machines on which writers go wrong, and little enough to keep the pace.
pub fn small_budget() -> Budget {
    let mut budget = Budget::default();
    budget.timeout = Some(Duration::from_millis(20));
    budget.threads = Some(1);
    budget
}

/// Reads `bytes` after `opening`, which selects the reader. What is read must be written in a form
/// that can be read again.
pub fn read_and_write(opening: &str, bytes: &[u8]) {
    let content = [opening.as_bytes(), bytes.strip_prefix(opening.as_bytes()).unwrap_or(bytes)];
    let Ok(machine) = Machine::from_bytes("input", &content.concat()) else { return };
    let formats = [Format::Rsm, Format::Dot, Format::Hoa, Format::AsciiAiger, Format::BinaryAiger];
    if let Ok(written) = machine.export(formats[bytes.len() % formats.len()], &small_budget()) {
        Machine::from_bytes("output", &written).expect("what was written can be read");
    }
}
