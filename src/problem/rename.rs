//! Gives signals, buses and letters other names.

use crate::error::{Error, Result};
use crate::model::Symbol;
use crate::names::{Lookups, glob, index_after, last_number, select};
use crate::problem::Problem;
use crate::spec::Setting::Rename;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// All `renames` apply at once, so two names can be exchanged.
pub(super) fn rename(
    problem: &mut Problem,
    renames: &[(String, String)],
    lookups: &mut Lookups,
) -> Result<()> {
    if renames.is_empty() {
        return Ok(());
    }
    let mut renamed: FxHashMap<String, String> = FxHashMap::default();
    let (circuit, declared) = (&mut problem.circuit, problem.naming.high_bit_first.clone());
    for (side, alphabet) in [("inputs", &mut circuit.inputs), ("outputs", &mut circuit.outputs)] {
        let names = alphabet.names().collect_vec();
        let mut changes = Vec::new();
        for (old, new) in renames {
            if new.is_empty() || new.contains(char::is_control) {
                return Err(Error::usage(format!(
                    "`{Rename} {old}`: the new name must be printable text"
                )));
            }
            let selected = select(old, &names);
            let search = (Rename, "input or output");
            lookups.record(search, old, !selected.is_empty(), names.iter().copied());
            for position in selected {
                changes.push((position, new_name(names[position], old, new)?));
            }
        }
        if let Some(position) = changes.iter().map(|change| change.0).duplicates().next() {
            return Err(Error::usage(format!("`{Rename}` renames `{}` twice", names[position])));
        }
        for (position, name) in changes {
            // A bus keeps its bit order, unless the user numbers its bits anew.
            let (old, index) =
                (&alphabet.symbols[position].name, |name| last_number(name).map(|n| n.1));
            if declared.contains(old) && index(old) == index(&name) {
                problem.naming.high_bit_first.insert(name.clone());
            } else {
                problem.naming.high_bit_first.remove(&name);
            }
            renamed.extend((*old != name).then(|| (old.clone(), name.clone())));
            alphabet.symbols[position] = Symbol::new(name);
        }
        if let Some(name) = alphabet.names().duplicates().next() {
            return Err(Error::usage(format!("`{Rename}` gives two {side} the name `{name}`")));
        }
    }
    for name in problem.taps.output_names() {
        if let Some(new) = renamed.get(name) {
            name.clone_from(new);
        }
    }
    // A structure with a renamed bit is a plain bus from then on.
    let ports = problem.source.rtl.iter().flat_map(|rtl| &rtl.ports);
    for port in ports.filter(|port| port.signals.iter().any(|name| renamed.contains_key(name))) {
        port.signals.iter().for_each(|signal| drop(problem.naming.fields.remove(signal)));
    }
    Ok(())
}

/// `old` selects `name`.
fn new_name(name: &str, old: &str, new: &str) -> Result<String> {
    if name == old {
        return Ok(new.to_owned());
    }
    if let Some(index) = index_after(old, name) {
        return Ok(format!("{new}{index}"));
    }
    let captures = glob(old).and_then(|glob| glob.captures(name));
    let matched = captures.iter().flat_map(|c| c.iter().skip(1).flatten()).map(|m| m.as_str());
    let stars = new.matches('*').count();
    if stars > old.matches('*').count() {
        return Err(Error::usage(format!("`{Rename} {old}={new}` has more `*` after the `=`")));
    }
    Ok(new.split('*').interleave(matched.take(stars)).collect())
}

#[cfg(test)]
mod tests {
    use super::new_name;

    #[test]
    fn a_bus_keeps_its_index_and_a_star_carries_its_text_over() {
        assert_eq!(new_name("r[2]", "r", "req").unwrap(), "req[2]");
        assert_eq!(new_name("r_2", "r_*", "req[*]").unwrap(), "req[2]");
        assert_eq!(new_name("a*", "a*", "b").unwrap(), "b");
        assert!(new_name("ab", "a*", "**").is_err());
    }
}
