//! Which processes a machine serves.

use super::{Circuit, listing};
use crate::error::{Error, Result};
use std::collections::{BTreeMap, BTreeSet};

/// The process numbers, ascending. Every family of ports has exactly one member for each, and
/// every id bus can name each, so any permutation of them acts on both alphabets.
pub(crate) fn processes(circuit: &Circuit) -> Result<Vec<usize>> {
    let mut families: BTreeMap<(bool, &str), BTreeSet<usize>> = BTreeMap::new();
    for (is_output, alphabet) in [(false, &circuit.inputs), (true, &circuit.outputs)] {
        for port in alphabet.symbols.iter().filter_map(|symbol| symbol.port.as_ref()) {
            if !families.entry((is_output, &port.family)).or_default().insert(port.process) {
                let (family, process) = (&port.family, port.process);
                return Err(Error::usage(format!("`{family}` has process {process} twice")));
            }
        }
    }
    let all: BTreeSet<usize> = families.values().flatten().copied().collect();
    if families.values().any(|members| *members != all) {
        let names = listing(families.keys().map(|(_, family)| family));
        return Err(Error::usage(format!("{names} disagree about the set of processes")));
    }
    Ok(all.into_iter().collect())
}
