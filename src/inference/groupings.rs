//! The ways in which a design's names could show its ports.

use super::vocabulary::is_active_low;
use crate::machine::Machine;
use crate::model::Alphabet;
use crate::names::{bus_of, one_of};
use itertools::Itertools;
use regex::Regex;
use std::collections::BTreeMap;
use std::sync::LazyLock;

/// Signals of one side under one name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Bus {
    /// What a guard calls it.
    pub name: String,
    pub is_input: bool,
    /// Positions on its side, ascending by index or by port.
    pub bits: Vec<usize>,
    pub is_active_low: bool,
}

impl Bus {
    fn new(name: String, is_input: bool, bits: Vec<usize>) -> Self {
        Self { is_active_low: is_active_low(&name), name, is_input, bits }
    }

    pub fn flipped(&self) -> Self {
        Self { is_active_low: !self.is_active_low, ..self.clone() }
    }

    /// The lanes to flip between its value and whether it is active.
    pub fn inversion(&self) -> u64 {
        u64::from(self.is_active_low).wrapping_neg()
    }
}

#[derive(Clone)]
pub(super) enum Scheme {
    /// The user has said what the ports are.
    Given,
    /// The ports are the bits of buses, or equal parts of them.
    Indexed,
    /// Each port has signals of its own, which this expression tells.
    Regex(String),
}

#[derive(Clone)]
pub(super) struct Grouping {
    pub scheme: Scheme,
    pub ports: usize,
    /// Whether the ports have numbers, and not names.
    pub is_numbered: bool,
    /// Those with one bit for each port.
    pub families: Vec<Bus>,
    /// The signals that the scheme gives to a port, by whether they are inputs. Empty if it is indexed.
    pub members: Vec<(bool, usize)>,
}

impl Grouping {
    /// Whether `machine` has these ports without any flag, as it does for `r0` and `r1`.
    pub fn is_default_of(&self, machine: &Machine) -> bool {
        let own = given(machine);
        let has_family = |family: &Bus| {
            own.families.iter().any(|own| own.name == family.name && own.bits == family.bits)
        };
        own.members.iter().sorted().eq(self.members.iter().sorted())
            && self.families.iter().all(has_family)
            && machine.processes().is_ok()
    }
}

/// All signals, each in the bus that its name shows or else alone.
pub(super) fn buses(inputs: &Alphabet, outputs: &Alphabet) -> Vec<Bus> {
    let side = |is_input: bool, alphabet: &Alphabet| {
        let keyed = alphabet
            .symbols
            .iter()
            .enumerate()
            .map(|(at, symbol)| (bus_of(&symbol.name).to_owned(), at));
        let by_name = keyed.into_group_map().into_iter().sorted_by_key(|(_, bits)| bits[0]);
        let index = |&bit: &usize| {
            crate::model::Symbol::new(&alphabet.symbols[bit].name).port.map(|port| port.process)
        };
        by_name
            .map(|(name, bits)| {
                Bus::new(name, is_input, bits.into_iter().sorted_by_key(index).collect())
            })
            .collect_vec()
    };
    [side(true, inputs), side(false, outputs)].concat()
}

pub(super) fn candidates(machine: &Machine, is_given: bool) -> Vec<Grouping> {
    let all = if is_given {
        vec![given(machine)]
    } else {
        indexed(machine).into_iter().chain(by_parts_of_names(machine)).collect()
    };
    all.into_iter().filter(|grouping| grouping.ports > 1).collect()
}

fn sides(machine: &Machine) -> impl Iterator<Item = (bool, usize, &crate::model::Symbol)> {
    let sides = [(true, &machine.circuit().inputs), (false, &machine.circuit().outputs)]
        .into_iter()
        .filter(|side| side.1.is_signals);
    sides.flat_map(|(is_input, side)| {
        side.symbols.iter().enumerate().map(move |(at, symbol)| (is_input, at, symbol))
    })
}

/// What a guard calls the signals that have their port between these two texts.
fn guard_name(before: &str, after: &str) -> String {
    let (before, after) = match after.strip_prefix([']', '>']) {
        Some(rest) => return format!("{}{rest}", &before[..before.len() - 1]),
        None => (before.trim_end_matches(['_', '.']), after.trim_start_matches(['_', '.'])),
    };
    [before, after].iter().filter(|part| !part.is_empty()).join("_")
}

fn given(machine: &Machine) -> Grouping {
    let fields = &machine.problem.naming.fields;
    let ported = sides(machine).filter_map(|(is_input, at, symbol)| {
        Some((is_input, at, &symbol.name, symbol.port.as_ref()?))
    });
    let ported = ported.sorted_by_key(|signal| signal.3.process).collect_vec();
    let named = ported.iter().filter_map(|&(is_input, at, name, port)| {
        let name = match fields.get(name.as_str()) {
            Some(field) => field_name(field)?,
            None => port
                .family
                .split_once('#')
                .filter(|parts| !parts.1.contains(' '))
                .map(|(before, after)| guard_name(before, after))?,
        };
        Some(((is_input, name), at))
    });
    let ports = ported.iter().map(|signal| signal.3.process).dedup().count();
    let members = ported.iter().map(|signal| (signal.0, signal.1)).collect();
    Grouping {
        scheme: Scheme::Given,
        ports,
        is_numbered: true,
        families: gathered(named).filter(|bus| bus.bits.len() == ports).collect(),
        members,
    }
}

/// `beat.valid` for `beat[1].valid`. `None` for a bit of a wider field.
fn field_name(field: &str) -> Option<String> {
    let (bus, rest) = field.split_once('[')?;
    Some(format!("{bus}{}", rest.split_once(']')?.1)).filter(|name| !name.ends_with(']'))
}

fn gathered(named: impl Iterator<Item = ((bool, String), usize)>) -> impl Iterator<Item = Bus> {
    let buses = named
        .into_group_map()
        .into_iter()
        .map(|((is_input, name), bits)| Bus::new(name, is_input, bits));
    buses.sorted_by_key(|bus| (!bus.is_input, bus.bits[0]))
}

fn indexed(machine: &Machine) -> Vec<Grouping> {
    let fields = &machine.problem.naming.fields;
    let in_structures = sides(machine).filter_map(|(is_input, at, symbol)| {
        Some(((is_input, field_name(fields.get(symbol.name.as_str())?)?), at))
    });
    let whole = buses(&machine.circuit().inputs, &machine.circuit().outputs);
    let by_size =
        whole.into_iter().chain(gathered(in_structures)).into_group_map_by(|bus| bus.bits.len());
    let grouping = |(ports, families)| Grouping {
        scheme: Scheme::Indexed,
        ports,
        is_numbered: true,
        families,
        members: Vec::new(),
    };
    by_size.into_iter().sorted_by_key(|group| group.0).map(grouping).collect()
}

/// The signals whose names have a port between the same two texts.
struct Template<'m> {
    is_input: bool,
    before: &'m str,
    after: &'m str,
    /// The positions of each port's signals.
    bits: Vec<Vec<usize>>,
}

/// A number or a word in a name. Numbers sort by their values.
type Part<'m> = (Option<u64>, &'m str);

/// Names that differ in one number or one word, as `io_in_0_valid` and `io_in_1_valid` do, or
/// `cpu_req` and `dma_req`.
fn by_parts_of_names(machine: &Machine) -> Vec<Grouping> {
    static PART: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\d+|[A-Za-z]+").expect("it is valid"));
    let mut by_surroundings: BTreeMap<_, BTreeMap<Part, Vec<usize>>> = BTreeMap::new();
    for (is_input, at, symbol) in sides(machine) {
        let name = bus_of(&symbol.name);
        for part in PART.find_iter(name).filter(|part| part.len() < name.len()) {
            let parts = by_surroundings
                .entry((is_input, &name[..part.start()], &name[part.end()..]))
                .or_default();
            parts.entry((part.as_str().parse().ok(), part.as_str())).or_default().push(at);
        }
    }
    let mut by_parts: BTreeMap<Vec<Part>, Vec<Template>> = BTreeMap::new();
    for ((is_input, before, after), parts) in by_surroundings {
        if parts.values().map(Vec::len).all_equal() {
            let (parts, bits) = parts.into_iter().unzip();
            by_parts.entry(parts).or_default().push(Template { is_input, before, after, bits });
        }
    }
    by_parts.iter().map(|(parts, templates)| by_templates(parts, templates)).collect()
}

fn by_templates(parts: &[Part], templates: &[Template]) -> Grouping {
    let is_numbered = parts.iter().all(|part| part.0.is_some());
    let (before, after): (Vec<&str>, Vec<&str>) =
        templates.iter().map(|own| (own.before, own.after)).unzip();
    let capture =
        if is_numbered { r"\d+".to_owned() } else { parts.iter().map(|part| part.1).join("|") };
    let end = match after.iter().map(|text| text.chars().next()).all_equal_value() {
        Ok(Some(next)) if !before.contains(&"") || !is_numbered => regex::escape(&next.to_string()),
        _ => format!(r"{}(?:\[|$)", one_of(after.into_iter())),
    };
    let family = |own: &Template| {
        Bus::new(guard_name(own.before, own.after), own.is_input, own.bits.concat())
    };
    Grouping {
        scheme: Scheme::Regex(format!("^{}({capture}){end}", one_of(before.into_iter()))),
        ports: parts.len(),
        is_numbered,
        families: templates.iter().filter(|own| own.bits[0].len() == 1).map(family).collect(),
        members: templates
            .iter()
            .flat_map(|own| own.bits.iter().flatten().map(|&bit| (own.is_input, bit)))
            .collect(),
    }
}
