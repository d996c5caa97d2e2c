//! What a question is about, for putting its answer into words.

use super::wording::{self, spans};
use super::{Report, wording::names};
use itertools::Itertools;
use roundsym::{Description, Machine, Modes, Permutation, Question, Subject};
use serde_json::{Value, json};
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
pub enum Topic<'m> {
    /// Under the permutations in `only`, or under all if it is empty.
    Symmetry {
        machine: &'m Machine,
        only: &'m [Permutation],
    },
    Simulation(&'m Machine, &'m Machine),
    Equivalence(&'m Machine, &'m Machine),
}

impl<'m> Topic<'m> {
    pub fn symmetry(machine: &'m Machine, only: &'m [Permutation]) -> Self {
        Topic::Symmetry { machine, only }
    }

    pub fn question(&self) -> Question<'m> {
        match *self {
            Topic::Symmetry { machine, only: [] } => Question::symmetry(machine),
            Topic::Symmetry { machine, only } => Question::symmetry_under(machine, only.to_vec()),
            Topic::Simulation(left, right) => Question::simulation(left, right),
            Topic::Equivalence(left, right) => Question::equivalence(left, right),
        }
    }

    pub fn machines(&self) -> Vec<&'m Machine> {
        match *self {
            Topic::Symmetry { machine, .. } => vec![machine],
            Topic::Simulation(left, right) | Topic::Equivalence(left, right) => vec![left, right],
        }
    }

    /// The machine whose traces are to be matched, and the one that has to match them.
    pub fn sides(&self, subject: &Subject) -> (&'m Machine, &'m Machine) {
        let machines = self.machines();
        let (left, right) = (machines[0], machines[machines.len() - 1]);
        if *subject == Subject::RightByLeft { (right, left) } else { (left, right) }
    }

    /// What holds or fails, in a word.
    pub(super) fn adjective(&self) -> &'static str {
        match self {
            Topic::Symmetry { .. } => "symmetric",
            Topic::Simulation(..) => "simulated",
            Topic::Equivalence(..) => "equivalent",
        }
    }

    /// The claim that one part of the question makes.
    pub(super) fn claim(&self, subject: &Subject) -> String {
        let (left, right) = self.sides(subject);
        match subject {
            Subject::Permutation(permutation) => wording::cycles(permutation),
            _ => format!("{} matches every trace of {}", right.name(), left.name()),
        }
    }

    /// Records the round length and the mode, and for a symmetry question shows the grouping.
    pub(super) fn frame(&self, report: &mut Report, k: Option<usize>, modes: Option<Modes>) {
        report.set("k", k);
        if let Some(modes) = modes {
            report.set("mode", mode_key(modes));
        }
        if let Topic::Symmetry { machine, .. } = self {
            let (lines, json) =
                grouping(&machine.processes().unwrap_or_default(), &machine.describe());
            report.paragraphs.push(lines);
            report.set("grouping", json);
        }
    }
}

/// Always both sides, so that programs need not know the short form.
pub(super) fn mode_key(modes: Modes) -> String {
    format!("{},{}", modes.input, modes.output)
}

/// Which signals belong to which process.
pub(super) fn grouping(processes: &[usize], description: &Description) -> (Vec<String>, Value) {
    const SHOWN: usize = 4;
    let sides = [&description.inputs, &description.outputs];
    let ids = sides.iter().flat_map(|side| &side.ids).collect_vec();
    let mut owned: BTreeMap<usize, Vec<&str>> = BTreeMap::new();
    let mut shared = Vec::new();
    for member in sides.iter().flat_map(|side| &side.members) {
        match member.process {
            Some(process) => owned.entry(process).or_default().push(&member.name),
            None if ids.iter().any(|id| id.bits.contains(&member.name)) => {}
            None => shared.push(member.name.as_str()),
        }
    }
    let mut rows =
        owned.iter().map(|(process, own)| (format!("process {process}"), names(own))).collect_vec();
    if rows.len() > SHOWN {
        rows.splice(2..rows.len() - 1, [("...".to_owned(), String::new())]);
    }
    for id in &ids {
        let valid = id.valid.iter().map(|valid| format!(", while {valid} is high")).join("");
        rows.push(("process id".to_owned(), format!("{}{valid}", id.name)));
    }
    if !shared.is_empty() {
        rows.push(("shared".to_owned(), names(&shared)));
    }
    let title = format!("{} ({}):", wording::count(processes.len(), "process"), spans(processes));
    let ids = ids.iter().map(|id| json!({"name": id.name, "bits": id.bits, "valid": id.valid}));
    let json =
        json!({"processes": processes, "owned": owned, "shared": shared, "ids": ids.collect_vec()});
    ([vec![title], wording::labelled(&rows)].concat(), json)
}
