//! Which values `port` takes, where the user has not said so.

use super::scope::{Scope, bounds, computed, spelled};
use crate::error::{Error, Result};
use crate::model::{Circuit, processes};
use crate::spec::{Guard, Handshake, Setting};
use itertools::Itertools;
use roundsym_parsers::interface::Atom;
use roundsym_parsers::number::Number;
use roundsym_parsers::path::{Part, Path};
use std::collections::BTreeSet;

/// The request decides, then the grant, and then the processes of the circuit.
pub(in crate::problem) fn ports_of_handshake(
    handshake: &Handshake,
    scope: &Scope,
    circuit: &Circuit,
) -> Result<Vec<usize>> {
    for guard in [&handshake.request, &handshake.grant] {
        if let Some(ports) = shown_by(guard, scope)? {
            return Ok(ports);
        }
    }
    grouped(circuit).ok_or_else(|| uncounted(&handshake.request))
}

/// Without a request to go by, the ports are the processes, if the guard has an index for each.
pub(in crate::problem) fn ports_of_promise(
    guard: &Guard,
    scope: &Scope,
    circuit: &Circuit,
) -> Result<Vec<usize>> {
    let ranges = guard.paths().filter_map(|path| fitting(path, scope));
    let common = ranges.reduce(|a, b| a.into_iter().filter(|port| b.contains(port)).collect());
    let fits =
        |all: &Vec<usize>| common.iter().all(|own| all.iter().all(|port| own.contains(port)));
    let ports = of_own_bits(guard, scope).or(grouped(circuit).filter(fits)).or(common);
    ports.filter(|ports| !ports.is_empty()).ok_or_else(|| uncounted(guard))
}

fn grouped(circuit: &Circuit) -> Option<Vec<usize>> {
    processes(circuit).ok().filter(|all| !all.is_empty())
}

fn uncounted(guard: &Guard) -> Error {
    let (text, count) = (&guard.text, Setting::Count);
    Error::usage(format!("`{text}` does not show how many ports there are; pass `{count} N`"))
}

/// To take the smaller of two ranges would drop a port in silence, so they have to agree.
fn shown_by(guard: &Guard, scope: &Scope) -> Result<Option<Vec<usize>>> {
    let is_direct = |path: &&Path| path.parts.contains(&Part::Index(Number::Port));
    let (direct, computed): (Vec<_>, Vec<_>) = guard.paths().partition(is_direct);
    for paths in [direct, computed] {
        let ranges = paths.into_iter().filter_map(|path| Some((path, fitting(path, scope)?)));
        match &ranges.unique_by(|range| range.1.clone()).collect_vec()[..] {
            [] => {}
            [(_, only)] => return Ok(Some(only.clone())),
            [(_, first), (path, second), ..] => {
                return Err(guard.error(&path.fault(format!(
                    "this index fits {} ports, but an earlier one fits {}; pass `{} N`",
                    second.len(),
                    first.len(),
                    Setting::Count
                ))));
            }
        }
    }
    for path in guard.paths().filter(|path| path.has_port()) {
        // A name that is misspelt has no indices either, and that is the better error.
        scope.bus(path, 0).map_err(|problem| guard.error(&path.fault(problem)))?;
    }
    Ok(of_own_bits(guard, scope))
}

fn of_own_bits(guard: &Guard, scope: &Scope) -> Option<Vec<usize>> {
    guard.atoms().into_iter().find_map(|atom| match atom {
        Atom::Signal(path) => Some(scope.own_bits(path)?.into_keys().collect()),
        _ => None,
    })
}

/// The ports for which the first index of `path` that has `port` is in range. `None` if there is
/// no such index, or if it sets no end, as `(port + 1) % 4` does not.
fn fitting(path: &Path, scope: &Scope) -> Option<Vec<usize>> {
    let has_port = |part: &Part| matches!(part, Part::Index(index) if index.has_port());
    let at = path.parts.iter().position(has_port).unwrap_or(path.parts.len());
    let declared: BTreeSet<i64> =
        scope.indices(&spelled(&path.parts[..at], 0).ok()?).into_iter().collect();
    let reached = |port: usize| match (path.parts.get(at), &path.slice) {
        (Some(Part::Index(index)), _) => computed(index, port).ok().map(|index| [index; 2]),
        (_, Some(slice)) if slice.has_port() => bounds(slice, port, false).ok(),
        _ => None,
    };
    let fits = |&port: &usize| {
        reached(port).is_some_and(|ends| ends.iter().all(|end| declared.contains(end)))
    };
    if path.parts.get(at) == Some(&Part::Index(Number::Port)) {
        let ports = declared.iter().filter_map(|&index| usize::try_from(index).ok());
        return Some(ports.collect_vec()).filter(|ports| !ports.is_empty());
    }
    // Ports beyond twice the number of elements would have to share them three and three.
    let horizon = 2 * declared.len() + 2;
    let ports = (0..=horizon).filter(fits).collect_vec();
    Some(ports).filter(|ports| ports.last().is_some_and(|&last| last < horizon))
}
