//! Which processes a machine serves.

use super::{Circuit, IdBus, listing};
use crate::error::{Error, Result};
use crate::spec::Setting::Rename;
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// Without ports, an id bus of more bits than this is not taken to number the processes.
const MAX_ID_BITS: usize = 16;

/// How the signals were given to the processes. By default, their indices did that.
#[derive(Clone, Debug, Default)]
pub(crate) struct Grouping {
    pub by_buses: bool,
    pub by_regex: bool,
    /// The name of each process number, if the regular expression captured names.
    pub names: Vec<String>,
}

impl Grouping {
    pub fn is_given(&self) -> bool {
        self.by_buses || self.by_regex
    }
}

/// The members of each family of ports, by whether it is an output and by name.
type Families<'c> = BTreeMap<(bool, &'c str), BTreeSet<usize>>;

/// The process numbers, ascending. Every family of ports has exactly one member for each, and
/// every id bus can name each, so any permutation of them acts on both alphabets.
pub(crate) fn processes(circuit: &Circuit) -> Result<Vec<usize>> {
    let mut families = Families::new();
    for (is_output, alphabet) in [(false, &circuit.inputs), (true, &circuit.outputs)] {
        for symbol in &alphabet.symbols {
            let Some(port) = &symbol.port else { continue };
            if !families.entry((is_output, &port.family)).or_default().insert(port.process) {
                let twins = alphabet.symbols.iter().filter(|other| other.port == symbol.port);
                return Err(Error::usage(format!(
                    "{} are the same port of process {}; tell them apart with `{Rename}`",
                    listing(twins.map(|twin| &twin.name)),
                    port.process
                )));
            }
        }
    }
    if !families.values().all_equal() {
        return Err(disagreement(&families));
    }
    let all = named_processes(circuit);
    let last = all.last().copied().unwrap_or(0);
    if let Some(id) = id_buses(circuit).find(|id| !can_name(id.bits.len(), last)) {
        return Err(Error::usage(format!(
            "the id `{}` has {} bits, too few to name process {last}",
            id.name,
            id.bits.len()
        )));
    }
    Ok(all)
}

/// Every process that has a port, ascending. Without ports, those that each id bus can name.
pub(crate) fn named_processes(circuit: &Circuit) -> Vec<usize> {
    let symbols = circuit.inputs.symbols.iter().chain(&circuit.outputs.symbols);
    let ports = symbols.filter_map(|symbol| Some(symbol.port.as_ref()?.process));
    let with_ports = ports.sorted().dedup().collect_vec();
    match id_buses(circuit).map(|id| id.bits.len()).min() {
        Some(bits) if with_ports.is_empty() => (0..1 << bits.min(MAX_ID_BITS)).collect(),
        _ => with_ports,
    }
}

fn id_buses(circuit: &Circuit) -> impl Iterator<Item = &IdBus> {
    circuit.inputs.ids.iter().chain(&circuit.outputs.ids)
}

fn can_name(bits: usize, process: usize) -> bool {
    process.checked_ilog2().is_none_or(|top| (top as usize) < bits)
}

/// Lists the buses by the set of their indices, the commonest first.
fn disagreement(families: &Families) -> Error {
    const SHOWN: usize = 5;
    let mut buses: BTreeMap<&BTreeSet<usize>, Vec<String>> = BTreeMap::new();
    for ((_, family), members) in families {
        buses.entry(members).or_default().push(bus_name(family));
    }
    let sets = buses.iter().map(|(members, names)| (members, names.iter().unique().collect_vec()));
    let sets = sets.sorted_by_key(|(_, names)| std::cmp::Reverse(names.len()));
    let clauses = sets.take(SHOWN).map(|(members, names)| {
        let verb = if names.len() == 1 { "has" } else { "have" };
        format!("{} {verb} {}", listing(names), span(members))
    });
    let more = (buses.len() > SHOWN).then(|| "and more differ".to_owned());
    Error::usage(format!(
        "the indices disagree about the set of processes: {}",
        clauses.chain(more).join(", ")
    ))
}

/// What the flags call a family: `req` for `req[#]`, and a glob if the process stands elsewhere.
pub(crate) fn bus_name(family: &str) -> String {
    let Some((bus, rest)) = family.rsplit_once('#') else { return family.to_owned() };
    match rest.is_empty() || rest.starts_with([']', '>']) {
        true => bus.strip_suffix(['[', '<', '_']).unwrap_or(bus).to_owned(),
        false => format!("{bus}*{rest}"),
    }
}

fn span(members: &BTreeSet<usize>) -> String {
    match (members.first(), members.last()) {
        (Some(first), Some(last)) if first == last => format!("only {first}"),
        (Some(first), Some(last)) if last - first == members.len() - 1 => format!("{first}-{last}"),
        _ if members.len() > 8 => format!("{} scattered indices", members.len()),
        _ => members.iter().join(" "),
    }
}
