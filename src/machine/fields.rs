//! Signals as a designer thinks of them: bits that make up one number stay together.

use super::Machine;
use crate::model::{Alphabet, Symbol, bus_name, processes};
use itertools::Itertools;

/// Where the indices name no processes, a bus of more bits than this is taken for a number.
const MAX_LOOSE_BITS: usize = 8;

/// A single signal, or the bits of one number: a shared bus, an id, a process's slice of a packed
/// bus, or a member of a structure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Field {
    /// As the source has it: `req[2]`, `mode`, `data[15:8]` or `beat[1].valid`.
    pub name: String,
    /// What a guard calls it and its like in the other processes: `req` or `beat.valid`.
    pub family: String,
    /// What an option calls the bus that it is part of: `req` or `beat`.
    pub bus: String,
    /// Its signals, lowest bit first.
    pub bits: Vec<String>,
    /// The process that it belongs to.
    pub process: Option<usize>,
}

/// `data` and 3 for `data[3]`.
fn split_index(name: &str) -> Option<(&str, usize)> {
    let (stem, index) = name.strip_suffix([']', '>'])?.rsplit_once(['[', '<'])?;
    Some((stem, index.parse().ok()?))
}

/// Whether `--valid` added the output at `bit`, to say when an id names somebody.
pub(crate) fn is_added_valid(outputs: &Alphabet, bit: usize) -> bool {
    let name = &outputs.symbols[bit].name;
    outputs
        .ids
        .iter()
        .any(|id| id.valid == Some(bit) && name.starts_with(&format!("valid({})", id.name)))
}

pub(super) fn fields(machine: &Machine, side: &Alphabet) -> Vec<Field> {
    if !side.is_signals {
        return Vec::new();
    }
    let naming = &machine.problem.naming;
    let source = |bit: usize| naming.field(&side.symbols[bit].name);
    let stem = |bit: usize| split_index(source(bit)).map_or(source(bit), |parts| parts.0);
    let widths = (0..side.width()).map(stem).counts();
    let is_grouped = processes(machine.circuit()).is_ok();
    let owner = |bit: usize| {
        let is_number = widths[stem(bit)] > MAX_LOOSE_BITS || source(bit) != side.symbols[bit].name;
        side.process_of_bit(bit).filter(|_| is_grouped || !is_number)
    };
    let is_plain = |&bit: &usize| {
        !side.ids.iter().any(|id| id.bits.contains(&bit)) && !is_added_valid(side, bit)
    };
    let groups =
        (0..side.width()).filter(is_plain).into_group_map_by(|&bit| (stem(bit), owner(bit)));
    let names = |bits: &[usize]| bits.iter().map(|&bit| side.symbols[bit].name.clone()).collect();
    let field = |((stem, process), mut bits): ((&str, Option<usize>), Vec<usize>)| {
        let index = |bit: usize| split_index(source(bit)).map_or(0, |parts| parts.1);
        bits.sort_by_key(|&bit| index(bit));
        let symbol = &side.symbols[bits[0]];
        if naming.high_bit_first.contains(&symbol.name) {
            bits.reverse();
        }
        let name = match bits[..] {
            [only] => source(only).to_owned(),
            [low, .., high] if bits.len() < widths[stem] => {
                format!("{stem}[{}:{}]", index(high), index(low))
            }
            _ => stem.to_owned(),
        };
        let (bus, family) = bus_and_family(
            machine,
            symbol,
            naming.fields.contains_key(&symbol.name).then_some(stem),
        );
        Field { name, family, bus, bits: names(&bits), process }
    };
    let ids = side.ids.iter().map(|id| Field {
        name: id.name.clone(),
        family: id.name.clone(),
        bus: id.name.clone(),
        bits: names(&id.bits),
        process: None,
    });
    groups.into_iter().sorted_by_key(|(_, bits)| bits[0]).map(field).chain(ids).collect()
}

/// `member` is the name of `symbol` in a structure, without the index of its bit.
fn bus_and_family(machine: &Machine, symbol: &Symbol, member: Option<&str>) -> (String, String) {
    let without_index = |name: &str| split_index(name).map_or(name, |parts| parts.0).to_owned();
    let (bus, family) = match &symbol.port {
        Some(port) if machine.problem.naming.grouping.by_regex && !port.family.contains("[#]") => {
            let stem = without_index(&port.family);
            let parts = stem.split('#').map(|part| part.trim_matches(['_', '.']));
            let bits = if stem == port.family { "" } else { "[*]" };
            (stem.replace('#', "*") + bits, parts.filter(|part| !part.is_empty()).join("_"))
        }
        Some(port) => (bus_name(&port.family), bus_name(&port.family)),
        None => (without_index(&symbol.name), without_index(&symbol.name)),
    };
    let of_any_port = |member: &str| match (member.split_once('['), member.split_once(']')) {
        (Some((bus, _)), Some((_, rest))) if symbol.port.is_some() => format!("{bus}{rest}"),
        _ => member.to_owned(),
    };
    (bus, member.map_or(family, of_any_port))
}
