//! Which signals belong to which process.

use crate::report::about::Model;
use crate::report::ports::{self, Ownership};
use crate::report::wording::{self, names};
use itertools::Itertools;

/// Of more processes, only the first two and the last are shown.
const MAX_ROWS: usize = 4;

pub(super) fn paragraph(model: &Model) -> Vec<String> {
    let Ownership { owned, shared, ids } = Ownership::of(&model.description);
    let mut rows =
        owned.iter().map(|(process, own)| (format!("process {process}"), names(own))).collect_vec();
    if rows.len() > MAX_ROWS {
        rows.splice(2..rows.len() - 1, [("...".to_owned(), String::new())]);
    }
    for id in &ids {
        let valid = id.valid.iter().map(|valid| format!(", while {valid} is high")).join("");
        rows.push(("process id".to_owned(), format!("{}{valid}", id.name)));
    }
    if !shared.is_empty() {
        rows.push(("shared".to_owned(), names(&shared)));
    }
    let processes = model.processes.as_deref().unwrap_or_default();
    let count = wording::count(processes.len(), "process");
    let title = format!("{count} ({}):", ports::list(&model.description, processes));
    [vec![title], wording::labelled(&rows)].concat()
}
