//! Which processes a machine serves.

use super::{Circuit, IdBus, listing};
use crate::error::{Error, Result};
use crate::logic::bits_for;
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// Without ports, an id bus of more bits than this is not taken to number the processes.
const MAX_ID_BITS: usize = 16;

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
                    "{} are the same port of process {}; tell them apart with `--rename`",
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

/// Takes the likeliest set of processes for the true one, and says what the others may be.
fn disagreement(families: &Families) -> Error {
    // The likeliest set explains the others, is that of the requests, is on both sides, is common.
    let likelihood = |set: &&BTreeSet<usize>| {
        let (size, having) = (set.len(), families.iter().filter(|family| family.1 == *set));
        let sizes = families.values().map(BTreeSet::len);
        let explained = sizes.filter(|other| *other == bits_for(size) || other % size == 0).count();
        let requests = having.clone().any(|family| family.0.1.to_lowercase().contains("req"));
        let sides = having.map(|family| family.0.0);
        (size > 1, explained, requests, !sides.clone().all_equal(), sides.count(), size)
    };
    let usual = families.values().unique().max_by_key(likelihood).expect("two families differ");
    let (agreeing, odd): (Vec<_>, Vec<_>) = families.iter().partition(|family| family.1 == usual);
    let agreeing = agreeing.iter().map(|((_, family), _)| bus_name(family)).unique().collect_vec();
    let mut odd = odd.iter().map(|((is_output, family), set)| (bus_name(family), *is_output, *set));
    let shown = odd.by_ref().unique_by(|bus| bus.0.clone()).take(4).collect_vec();
    let others = shown.iter().map(|(bus, _, members)| format!("`{bus}` has {}", span(members)));
    let others = others.chain(odd.next().map(|_| "and more differ".to_owned())).join(", ");

    let (count, ports) = (usual.len(), agreeing.join(","));
    let mut remedies = Vec::new();
    for (bus, is_output, _) in shown.iter().filter(|bus| bus.2.len() == bits_for(count)) {
        let valid = if *is_output { "[:VALID]" } else { "" };
        remedies.push(format!("if `{bus}` is a process number, pass `--id {bus}{valid}`"));
    }
    if let Some((bus, _, bits)) =
        shown.iter().find(|bus| bus.2.len() > count && bus.2.len() % count == 0)
    {
        let width = bits.len() / count;
        remedies.push(format!(
            "if each process has {width} bits of `{bus}`, pass `--ports {ports},{bus}:{width}`"
        ));
    }
    remedies.push(format!("to have all processes share the other buses, pass `--ports {ports}`"));
    remedies.push("or leave them out with `--tie` and `--ignore`".to_owned());
    Error::usage(format!(
        "the indices disagree about the set of processes: {} {} {}, but {others}; {}",
        listing(&agreeing),
        if agreeing.len() == 1 { "has" } else { "have" },
        span(usual),
        remedies.join("; ")
    ))
}

/// What the flags call a family: `req` for `req[#]`, and a glob if the process stands elsewhere.
fn bus_name(family: &str) -> String {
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
