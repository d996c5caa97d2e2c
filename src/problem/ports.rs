//! Says which process each signal belongs to, where its name alone would mislead.

use crate::error::{Error, Result};
use crate::model::{Grouping, Port, Symbol};
use crate::names::Lookups;
use crate::problem::Problem;
use crate::spec;
use crate::spec::Setting::{Ports, PortsRegex};
use itertools::Itertools;
use regex::Regex;

pub(super) fn assign(
    problem: &mut Problem,
    given: &spec::Ports,
    lookups: &mut Lookups,
) -> Result<()> {
    if given.buses.is_empty() && given.regex.is_none() {
        return Ok(());
    }
    let (circuit, unlisted) =
        (&mut problem.circuit, problem.taps.unlisted.iter_mut().map(|signal| &mut signal.0));
    let symbols = circuit.inputs.symbols.iter_mut().chain(&mut circuit.outputs.symbols);
    let mut symbols = symbols.chain(unlisted).collect_vec();
    let names = symbols.iter().map(|symbol| symbol.name.as_str()).collect_vec();
    let mut ports: Vec<Option<Port>> = vec![None; names.len()];
    let mut port_names = Vec::new();
    if let Some(expression) = &given.regex {
        (ports, port_names) = captured(expression, &names)?;
        let found = ports.iter().any(Option::is_some);
        lookups.record((PortsRegex, "input or output"), expression, found, names.clone());
    }
    // Buses of single bits go first, as a packed bus takes its first process number from them.
    for (bus, width) in given.buses.iter().sorted_by_key(|(_, width)| *width) {
        let selected = lookups.select((Ports, "input or output"), bus, names.iter().copied());
        let mut members =
            selected.iter().map(|&position| indexed(names[position])).try_collect()?;
        if *width != 1 {
            let first = ports.iter().flatten().map(|port| port.process).min().unwrap_or(0);
            unpack(&mut members, bus, *width, first)?;
        }
        for (position, port) in selected.into_iter().zip(members) {
            ports[position] = Some(port);
        }
    }
    for (symbol, port) in symbols.iter_mut().zip(ports) {
        symbol.port = port;
    }
    let by_buses = !given.buses.is_empty();
    if !port_names.is_empty() && (by_buses || !given.ids.is_empty()) {
        let mut numbers =
            port_names.iter().zip(0..).map(|(name, number)| format!("`{name}` is {number}"));
        problem.notes.remark(format!(
            "indices and ids count the ports in the order of their names: {}",
            numbers.join(", ")
        ));
    }
    problem.naming.grouping =
        Grouping { by_buses, by_regex: given.regex.is_some(), names: port_names };
    Ok(())
}

fn indexed(name: &str) -> Result<Port> {
    Symbol::new(name).port.ok_or_else(|| {
        Error::usage(format!(
            "`{Ports}` names `{name}`, which ends in no index; if its process stands elsewhere in \
             the name, pass `{PortsRegex}`"
        ))
    })
}

/// Turns bit numbers into processes of `width` bits each, from `first` on.
fn unpack(bits: &mut Vec<Port>, bus: &str, width: usize, first: usize) -> Result<()> {
    let Some((lowest, highest)) = bits.iter().map(|bit| bit.process).minmax().into_option() else {
        return Ok(());
    };
    let count = (highest - lowest).saturating_add(1);
    if width == 0 || count % width != 0 {
        return Err(Error::usage(format!(
            "`{Ports} {bus}:{width}`: the bus has {count} bits, which is no multiple of {width}"
        )));
    }
    for bit in bits {
        let offset = bit.process - lowest;
        bit.family = format!("{} bit {}", bit.family, offset % width);
        bit.process = first.saturating_add(offset / width);
    }
    Ok(())
}

/// The port of each of `names`, and unless all captures are numbers, the name of each process.
fn captured(expression: &str, names: &[&str]) -> Result<(Vec<Option<Port>>, Vec<String>)> {
    let refuse = |problem: String| Error::usage(format!("`{PortsRegex} {expression}`: {problem}"));
    let regex = Regex::new(expression).map_err(|error| {
        let text = error.to_string();
        refuse(text.lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned())
    })?;
    if regex.captures_len() != 2 {
        return Err(refuse(r"it needs exactly one capture group, as in `port(\d+)_`".to_owned()));
    }
    let captures = names.iter().map(|name| regex.captures(name)?.get(1)).collect_vec();
    if let Some(at) = captures.iter().position(|part| part.is_some_and(|part| part.is_empty())) {
        return Err(refuse(format!("in `{}` it captures nothing", names[at])));
    }
    let mut words =
        captures.iter().flatten().map(|part| part.as_str()).sorted().dedup().collect_vec();
    if words.iter().all(|word| word.parse::<usize>().is_ok()) {
        words.clear();
    }
    let port = |(name, part): (&&str, &Option<regex::Match>)| {
        let part = part.as_ref()?;
        let process =
            words.binary_search(&part.as_str()).or_else(|_| part.as_str().parse()).ok()?;
        Some(Port { family: format!("{}#{}", &name[..part.start()], &name[part.end()..]), process })
    };
    let ports = names.iter().zip(&captures).map(port).collect();
    Ok((ports, words.into_iter().map(str::to_owned).collect()))
}
