//! Judges which signals were taken for whose ports, and finds the flags for a better grouping.
//! Every set of flags in a message has been applied to the machine, and gives two or more processes.

mod patterns;
mod probe;
mod proposal;

use crate::error::{Error, Result};
use crate::machine::Machine;
use crate::model::{listing, processes};
use crate::spec::Setting::{Ports, PortsRegex};
use patterns::Pattern;
use proposal::Proposal;

impl Machine {
    /// The numbers of its processes, ascending.
    ///
    /// # Errors
    /// If the indices of its signals disagree about them.
    pub fn processes(&self) -> Result<Vec<usize>> {
        processes(self.circuit()).map_err(|error| {
            let by_pattern =
                || Pattern::numbered(self).filter(|pattern| pattern.has_the_requests(self));
            let proposal = by_pattern()
                .and_then(|pattern| Proposal::around(self, Some(&pattern)))
                .or_else(|| Proposal::around(self, None))
                .or_else(|| Proposal::without_strays(self));
            let remedy = proposal.map(|proposal| format!("; pass {proposal}")).unwrap_or_default();
            error.reworded(format!("{}{remedy}", error.message())).in_file(self.name())
        })
    }

    /// Why its [`processes`](Self::processes) may not be the ports that its author had in mind,
    /// with the flags for another grouping if the names suggest one. Show this to the user.
    pub fn grouping_warning(&self) -> Option<String> {
        let has_processes = processes(self.circuit()).is_ok_and(|found| !found.is_empty());
        if !has_processes {
            return rival(self).map(|(_, advice)| advice).filter(|_| self.has_only_shared_inputs());
        }
        if !self.has_only_shared_inputs() {
            let pattern =
                Pattern::numbered(self).filter(|_| !self.problem.naming.grouping.is_given())?;
            return Some(format!(
                "the indices are taken for the ports, but {}",
                advice(self, &pattern)?
            ));
        }
        let inputs = &self.circuit().inputs;
        match rival(self) {
            Some((_, advice)) => Some(format!("{NO_INPUT}, but {advice}")),
            None => (inputs.is_signals && inputs.symbols.len() > 1)
                .then(|| format!("{NO_INPUT}, so permutations act on the outputs alone")),
        }
    }

    fn has_only_shared_inputs(&self) -> bool {
        let inputs = &self.circuit().inputs;
        inputs.ids.is_empty() && inputs.symbols.iter().all(|symbol| symbol.port.is_none())
    }
}

const NO_INPUT: &str = "no input belongs to a process";

/// The processes, unless an answer about them would say nothing or be about the wrong signals.
pub(crate) fn credible_processes(machine: &Machine) -> Result<Vec<usize>> {
    let refuse = |problem: String| Err(Error::usage(problem).in_file(machine.name()));
    let found = machine.processes()?;
    if found.len() < 2 {
        let remedy = rival(machine).map_or_else(
            || {
                format!(
                    "its inputs are {}. Number them like `req[0]` and `req[1]`, or pass `{Ports}` or `{PortsRegex}`",
                    listing(machine.circuit().inputs.names())
                )
            },
            |(_, advice)| advice,
        );
        let shown = if found.is_empty() { "none" } else { "only one" };
        return refuse(format!(
            "symmetry needs two or more processes, but its names show {shown}; {remedy}"
        ));
    }
    // Words that repeat are weaker evidence than numbers, so the user's own flags overrule them.
    if machine.has_only_shared_inputs()
        && let Some((pattern, advice)) = rival(machine)
        && (pattern.is_numbered || !machine.problem.naming.grouping.is_given())
    {
        return refuse(format!("{NO_INPUT}, but {advice}"));
    }
    Ok(found)
}

fn rival(machine: &Machine) -> Option<(Pattern, String)> {
    [Pattern::numbered, Pattern::worded].into_iter().find_map(|find| {
        let pattern = find(machine)?;
        advice(machine, &pattern).map(|advice| (pattern, advice))
    })
}

fn advice(machine: &Machine, pattern: &Pattern) -> Option<String> {
    let [first, second] = &pattern.examples;
    let proposal = Proposal::around(machine, Some(pattern))?;
    Some(format!("`{first}` and `{second}` look like ports; if they are, pass {proposal}"))
}
