//! Ties a bus, or a member of a structure, to a number.

use super::Problem;
use super::guards::{Bit, Scope};
use crate::error::{Error, Result};
use crate::names::Lookups;
use crate::spec::Setting;
use itertools::Itertools;
use roundsym_parsers::number::literal;
use roundsym_parsers::path::{self, Path};

/// The positions of the inputs that `name` selects, each with its bit of `value`.
pub(super) fn tied_bits(
    problem: &mut Problem,
    (name, value): (&str, &str),
    lookups: &mut Lookups,
) -> Result<Vec<(usize, bool)>> {
    let refuse =
        |cause: String| Error::usage(format!("`{} {name}={value}`: {cause}", Setting::Tie));
    let scope = Scope::of(problem);
    let mut tied = Vec::new();
    for (bus, bits) in buses(problem, &scope, name, lookups).map_err(refuse)? {
        let number = literal(value).or_else(|| scope.member(&bus, value)).ok_or_else(|| {
            refuse(format!("`{value}` is no number{}", scope.member_advice(&bus)))
        })?;
        if number.bits() > bits.len() as u64 {
            return Err(refuse(format!(
                "{number} does not fit `{bus}`, whose width is {}",
                bits.len()
            )));
        }
        tied.extend(bits.into_iter().zip(0..).map(|(input, bit)| (input, number.bit(bit))));
    }
    Ok(tied)
}

/// The name and the inputs of each bus that `name` selects, least significant first.
pub(super) fn buses(
    problem: &mut Problem,
    scope: &Scope,
    name: &str,
    lookups: &mut Lookups,
) -> Result<Vec<(String, Vec<usize>)>, String> {
    let path = path::parse(name).unwrap_or_else(|_| Path::plain(0, name));
    if path.has_port() {
        return Err("`port` has no value here".to_owned());
    }
    let selection = scope.bus(&path, 0);
    let (search, inputs) = ((Setting::Tie, "input signal"), &problem.circuit.inputs);
    // With two machines, the name may be an output of one and an input of the other.
    let is_input =
        |bit: &Bit| !matches!(bit, Bit::Signal(at) if !scope.signals.inputs.contains(at));
    let is_found = selection.as_ref().is_ok_and(|found| found.bits.iter().any(is_input));
    lookups.record(search, name, is_found, inputs.names());
    let selection = match selection {
        Ok(selection) if is_found => selection,
        Err(cause) if path.slice.is_some() => return Err(cause),
        _ => return Ok(Vec::new()),
    };
    let mut inputs = Vec::new();
    for &bit in &selection.bits {
        inputs.push(match bit {
            Bit::Signal(signal) => scope.signals.inputs.contains(&signal).then_some(signal),
            // An element of an array is known by the input that drives it.
            Bit::Inner(bit) => {
                let value = problem.probe(bit).map(|probe| probe.value);
                problem.circuit.input_bits.iter().position(|&input| Some(input) == value)
            }
        });
    }
    if problem.is_draft() {
        return Ok(Vec::new());
    }
    if selection.is_number {
        let mut ports = problem.source.rtl.iter().flat_map(|rtl| &rtl.ports);
        let is_port = matches!(selection.bits[..], [Bit::Signal(_), ..])
            || ports.any(|own| own.name.eq_ignore_ascii_case(path.root()));
        let inputs = inputs.into_iter().collect::<Option<_>>().filter(|_| is_port);
        return Ok(vec![(selection.name, inputs.ok_or("only a free input can be tied")?)]);
    }
    let by_bus = inputs.into_iter().flatten().into_group_map_by(|&at| scope.signals.stem(at));
    let bus = |(stem, bits): (String, Vec<usize>)| match scope.signals.as_number(&bits) {
        Some(bits) => Ok((stem.replace("[#]", "").replace('#', "*"), bits)),
        None => Err("its signals are not the bits of whole buses".to_owned()),
    };
    by_bus.into_iter().sorted().map(bus).collect()
}
