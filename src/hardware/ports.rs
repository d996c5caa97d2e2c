//! Says which process each signal belongs to, where its name alone would mislead.

use super::LoadOptions;
use super::names::Lookups;
use crate::error::{Error, Result};
use crate::model::{Machine, Port, Symbol};
use itertools::Itertools;
use regex::Regex;

pub(super) fn assign(
    machine: &mut Machine,
    options: &LoadOptions,
    lookups: &mut Lookups,
) -> Result<()> {
    if options.ports.is_empty() && options.ports_regex.is_none() {
        return Ok(());
    }
    let (circuit, unlisted) =
        (&mut machine.circuit, machine.unlisted.iter_mut().map(|signal| &mut signal.0));
    let symbols = circuit.inputs.symbols.iter_mut().chain(&mut circuit.outputs.symbols);
    let mut symbols = symbols.chain(unlisted).collect_vec();
    let names = symbols.iter().map(|symbol| symbol.name.as_str()).collect_vec();
    let mut ports: Vec<Option<Port>> = vec![None; names.len()];
    if let Some(expression) = &options.ports_regex {
        ports = captured(expression, &names)?;
        let found = ports.iter().any(Option::is_some);
        lookups.record(("--ports-regex", "input or output"), expression, found, names.clone());
    }
    // Buses of single bits go first, as a packed bus takes its first process number from them.
    for (bus, width) in options.ports.iter().sorted_by_key(|(_, width)| *width) {
        let selected = lookups.select(("--ports", "input or output"), bus, names.iter().copied());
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
    Ok(())
}

fn indexed(name: &str) -> Result<Port> {
    Symbol::new(name).port.ok_or_else(|| {
        Error::usage(format!(
            "`--ports` names `{name}`, which ends in no index; if its process stands elsewhere in \
             the name, pass `--ports-regex`"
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
            "`--ports {bus}:{width}`: the bus has {count} bits, which is no multiple of {width}"
        )));
    }
    for bit in bits {
        let offset = bit.process - lowest;
        bit.family = format!("{} bit {}", bit.family, offset % width);
        bit.process = first.saturating_add(offset / width);
    }
    Ok(())
}

fn captured(expression: &str, names: &[&str]) -> Result<Vec<Option<Port>>> {
    let refuse = |problem: String| Error::usage(format!("`--ports-regex {expression}`: {problem}"));
    let regex = Regex::new(expression).map_err(|error| {
        let text = error.to_string();
        refuse(text.lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned())
    })?;
    if regex.captures_len() != 2 {
        return Err(refuse(r"it needs exactly one capture group, as in `port(\d+)_`".to_owned()));
    }
    let port = |name: &&str| {
        let Some(number) = regex.captures(name).and_then(|captures| captures.get(1)) else {
            return Ok(None);
        };
        let process = number.as_str().parse().map_err(|_| {
            refuse(format!("in `{name}` it captures `{}`, which is no number", number.as_str()))
        })?;
        let family = format!("{}#{}", &name[..number.start()], &name[number.end()..]);
        Ok(Some(Port { family, process }))
    };
    names.iter().map(port).collect()
}
