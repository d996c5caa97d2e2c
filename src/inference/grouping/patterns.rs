//! Ports that show elsewhere in the names than in a closing index: `c_0_ask`, `cpu_ask`.

use crate::inference::vocabulary::{Role, suggests};
use crate::machine::Machine;
use crate::model::Symbol;
use crate::names::{bus_of, one_of};
use itertools::Itertools;
use regex::Regex;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

/// A value for `--ports-regex`, under which some inputs belong to processes.
pub(super) struct Pattern {
    pub regex: String,
    /// Two such inputs.
    pub examples: [String; 2],
    pub is_numbered: bool,
}

pub(super) fn is_named_like_a_request(name: &str) -> bool {
    suggests(name, Role::Request)
}

/// Signals whose names differ only in one part, by that part.
#[derive(Default)]
struct Family<'m> {
    members: BTreeMap<&'m str, &'m Symbol>,
    is_input: bool,
}

/// By what stands before and after the part that differs.
type Families<'m> = BTreeMap<(&'m str, &'m str), Family<'m>>;

/// `parts` gives the places in a name, without its index, that might name a port.
fn families(machine: &Machine, parts: impl Fn(&str) -> Vec<(usize, usize)>) -> Families<'_> {
    let mut families = Families::new();
    for (is_input, side) in [(true, &machine.circuit().inputs), (false, &machine.circuit().outputs)]
    {
        for symbol in &side.symbols {
            let name = bus_of(&symbol.name);
            for (start, end) in parts(name) {
                let family = families.entry((&name[..start], &name[end..])).or_default();
                family.members.entry(&name[start..end]).or_insert(symbol);
                family.is_input |= is_input;
            }
        }
    }
    families.retain(|_, family| family.members.len() > 1);
    families
}

impl Family<'_> {
    fn has_the_ports_of(&self, other: &Self) -> bool {
        self.members.keys().eq(other.members.keys())
    }

    fn examples(&self) -> [String; 2] {
        let mut names = self.members.values().map(|symbol| bus_of(&symbol.name).to_owned());
        [(); 2].map(|()| names.next().unwrap_or_default())
    }
}

impl Pattern {
    /// Numbers within the names, which are not yet taken for the processes.
    pub fn numbered(machine: &Machine) -> Option<Self> {
        static NUMBER: LazyLock<Regex> =
            LazyLock::new(|| Regex::new("[0-9]+").expect("the expression is valid"));
        let numbers = |name: &str| NUMBER.find_iter(name).map(|n| (n.start(), n.end())).collect();
        let families = families(machine, numbers);
        let is_overlooked = |(before, _): &(&str, &str), family: &Family| {
            family.members.values().any(|symbol| match &symbol.port {
                Some(port) => !port.family.starts_with(&format!("{before}#")),
                // Whoever left `mode0` out of `--ports` has seen its number.
                None => Symbol::new(&symbol.name).port.is_none(),
            })
        };
        let overlooked = families.iter().filter(|(key, f)| f.is_input && is_overlooked(key, f));
        let (_, leader) = overlooked.rev().max_by_key(|((before, after), family)| {
            (is_named_like_a_request(&format!("{before}{after}")), family.members.len())
        })?;
        let alike = families.iter().filter(|(_, family)| family.has_the_ports_of(leader));
        let alike = alike.map(|(key, _)| *key).collect_vec();
        let end = if alike.iter().all(|(_, after)| after.starts_with('_')) { "_" } else { "" };
        let regex = format!(r"^{}(\d+){end}", one_of(alike.iter().map(|key| key.0)));
        Some(Self { regex, examples: leader.examples(), is_numbered: true })
    }

    /// First or last words that an input and an output both come with.
    pub fn worded(machine: &Machine) -> Option<Self> {
        let ends = |name: &str| {
            let first = name.find('_').map(|end| (0, end));
            let last = name.rfind('_').map(|start| (start + 1, name.len()));
            first.into_iter().chain(last).filter(|(start, end)| start < end).collect()
        };
        let families = families(machine, ends);
        let answered: BTreeSet<(bool, Vec<&str>)> = families
            .iter()
            .filter(|(_, family)| !family.is_input)
            .map(|(key, family)| (key.0.is_empty(), family.members.keys().copied().collect()))
            .collect();
        // In `cpu_req`, `cpu_gnt`, `dma_req` and `dma_gnt`, both `req` and `gnt` are not inputs.
        let inputs = machine.circuit().inputs.positions();
        let (&(before, _), leader) = families.iter().find(|(key, family)| {
            family.members.values().all(|symbol| inputs.contains_key(symbol.name.as_str()))
                && answered.contains(&(key.0.is_empty(), family.members.keys().copied().collect()))
        })?;
        let words = leader.members.keys().map(|word| regex::escape(word)).join("|");
        let regex =
            if before.is_empty() { format!("^({words})_") } else { format!(r"_({words})(?:\[|$)") };
        Some(Self { regex, examples: leader.examples(), is_numbered: false })
    }

    /// No bus outside the pattern has a better claim to be the requests.
    pub fn has_the_requests(&self, machine: &Machine) -> bool {
        let indexed =
            machine.circuit().inputs.symbols.iter().filter(|symbol| symbol.port.is_some());
        let mut buses = indexed.map(|symbol| bus_of(&symbol.name)).dedup();
        !machine.problem.naming.grouping.is_given()
            && (is_named_like_a_request(&self.examples[0]) || !buses.any(is_named_like_a_request))
    }
}
