//! Judges which signals were taken for whose ports, and finds the flags for a better grouping.
//! Every set of flags in a message has been applied to the machine, and gives two or more processes.

use super::groupings::{self, Grouping, Scheme};
use super::proposal::Proposal;
use super::vocabulary::{Role, suggests};
use crate::error::{Error, Result};
use crate::machine::Machine;
use crate::model::{Symbol, listing, processes};
use crate::names::bus_of;
use crate::spec::Setting::{Ports, PortsRegex};
use itertools::Itertools;

impl Machine {
    /// The numbers of its processes, ascending.
    ///
    /// # Errors
    /// If the indices of its signals disagree about them.
    pub fn processes(&self) -> Result<Vec<usize>> {
        processes(self.circuit()).map_err(|error| {
            let by_regex = self.problem.naming.grouping.by_regex;
            let groupings = if by_regex { Vec::new() } else { groupings::candidates(self, false) };
            let proposal =
                Proposal::among(self, &groupings).or_else(|| Proposal::without_strays(self));
            let remedy = proposal.map(|proposal| format!("; pass {proposal}")).unwrap_or_default();
            error.reworded(format!("{}{remedy}", error.message())).in_file(self.name())
        })
    }

    /// Why its [`processes`](Self::processes) may not be the ports that its author had in mind,
    /// with the flags for another grouping if the names suggest one. Show this to the user.
    pub fn grouping_warning(&self) -> Option<String> {
        let has_processes = processes(self.circuit()).is_ok_and(|found| !found.is_empty());
        if !has_processes {
            return self
                .has_only_shared_inputs()
                .then(|| rival(self, |_| true))
                .flatten()
                .map(|(_, advice)| advice);
        }
        if !self.has_only_shared_inputs() {
            let is_given = self.problem.naming.grouping.is_given();
            let (_, advice) = rival(self, |grouping| grouping.is_numbered && !is_given)?;
            return Some(format!("the indices are taken for the ports, but {advice}"));
        }
        let inputs = &self.circuit().inputs;
        match rival(self, |_| true) {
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
        let remedy = rival(machine, |_| true).map_or_else(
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
        && let Some((is_numbered, advice)) = rival(machine, |_| true)
        && (is_numbered || !machine.problem.naming.grouping.is_given())
    {
        return refuse(format!("{NO_INPUT}, but {advice}"));
    }
    Ok(found)
}

/// Advice on ports that show within the names and are not yet taken for the processes, and whether
/// they have numbers.
fn rival(machine: &Machine, is_wanted: impl Fn(&Grouping) -> bool) -> Option<(bool, String)> {
    let inputs = &machine.circuit().inputs.symbols;
    let is_overlooked = |&pair: &[usize; 2]| match pair.map(|bit| inputs[bit].port.as_ref()) {
        [Some(first), Some(second)] => first.process == second.process,
        // Whoever left `mode0` out of the ports has seen its number.
        _ => {
            Symbol::new(&inputs[pair[0]].name).port.is_none()
                || bus_of(&inputs[pair[0]].name) != inputs[pair[0]].name
        }
    };
    let all = groupings::candidates(machine, false);
    // Words that repeat are ports only if outputs have them too.
    let rivals = all.iter().filter(|own| {
        is_wanted(own) && (own.is_numbered || own.members.iter().any(|member| !member.0))
    });
    let examples = rivals.flat_map(|own| {
        own.examples
            .iter()
            .filter(|pair| is_overlooked(pair))
            .map(move |pair| (own, pair.map(|bit| bus_of(&inputs[bit].name))))
    });
    let examples = examples.collect_vec();
    let (leader, [first, second]) = examples.into_iter().rev().max_by_key(|(own, names)| {
        (own.is_numbered, suggests(names[0], Role::Request), own.ports)
    })?;
    let is_alike = |own: &&Grouping| {
        matches!(own.scheme, Scheme::Indexed) && leader.is_numbered && own.ports == leader.ports
    };
    let groupings = [leader].into_iter().chain(all.iter().filter(is_alike)).cloned().collect_vec();
    let proposal = Proposal::among(machine, &groupings)?;
    Some((
        leader.is_numbered,
        format!("`{first}` and `{second}` look like ports; if they are, pass {proposal}"),
    ))
}
