//! One complete set of flags under which the signals agree about the processes.

use super::patterns::{Pattern, is_named_like_a_request};
use super::probe::{Bus, Probe, Role};
use crate::logic::bits_for;
use crate::machine::Machine;
use crate::model::{Alphabet, Symbol, bus_name, listing, named_processes, processes};
use crate::names::Lookups;
use crate::names::shell_word;
use crate::spec::{LoadOptions, Ports};
use itertools::Itertools;
use std::collections::BTreeSet;
use std::fmt;

pub(super) struct Proposal {
    flags: Vec<String>,
    /// What the user should know about them.
    effect: String,
}

/// Signals that get one role together.
struct Candidate {
    name: String,
    is_input: bool,
    indices: BTreeSet<usize>,
    /// Whether `--ports` and `--id` have yet to say what it is.
    is_open: bool,
    bus: Bus,
}

impl Proposal {
    /// Takes the ports from `pattern`, or else from the bus that is likeliest to be the requests.
    pub fn around(original: &Machine, pattern: Option<&Pattern>) -> Option<Self> {
        let mut options =
            LoadOptions { ports_regex: pattern.map(|p| p.regex.clone()), ..LoadOptions::default() };
        if pattern.is_none() && original.problem.naming.grouping.by_regex {
            return None;
        }
        let machine = &regrouped(original, &options)?;
        let sides = [(true, &machine.circuit().inputs), (false, &machine.circuit().outputs)];
        let sides = sides.map(|(is_input, side)| candidates(machine, side, is_input));
        let mut all = sides.into_iter().flatten().collect_vec();
        let request = likeliest_request(&all, pattern.is_some())?;
        let ports = all[request].indices.clone();
        for (at, candidate) in all.iter_mut().enumerate().filter(|(_, found)| found.is_open) {
            candidate.bus.roles = match at == request {
                true => vec![Role::PerPort],
                false => roles(machine, candidate, &ports),
            };
        }

        let mut shared = Vec::new();
        let chosen = choose(machine, &all, request);
        for (found, role) in all.iter().zip(chosen).filter(|(found, _)| found.is_open) {
            let name = found.name.clone();
            let output = |bit: usize| machine.circuit().outputs.symbols[bit].name.clone();
            match role {
                Role::Shared => shared.push(name),
                Role::PerPort => options.ports.push((name, found.indices.len() / ports.len())),
                Role::Id(valid) => options.ids.push((name, valid.map(output))),
            }
        }
        options.ports.sort_by_key(|(_, width)| *width > 1);
        let mut effect = match original.problem.naming.grouping.is_given() {
            true => " in place of the ports that were given".to_owned(),
            false => String::new(),
        };
        if !shared.is_empty() {
            effect +=
                &format!(", with which all processes share {}", listing(shared.iter().unique()));
        }
        let is_sound = has_processes(&regrouped(original, &options)?);
        is_sound.then(|| Self { flags: options.flags(), effect })
    }

    /// Leaves out the signals that only some processes have.
    pub fn without_strays(machine: &Machine) -> Option<Self> {
        let all = named_processes(machine.circuit()).len();
        let strays = |side: &Alphabet| {
            let ports = side.symbols.iter().filter_map(|s| Some((&s.port.as_ref()?.family, s)));
            let sizes = ports.clone().map(|(family, _)| family).counts();
            ports.filter(|(family, _)| sizes[family] < all).map(|p| p.1.name.clone()).collect_vec()
        };
        let options = LoadOptions {
            ties: strays(&machine.circuit().inputs).into_iter().map(|name| (name, false)).collect(),
            ignored: strays(&machine.circuit().outputs),
            ..LoadOptions::default()
        };
        let flags = options.flags();
        let effect = " to leave out what only some of them have".to_owned();
        (flags.len() <= 16 && has_processes(&machine.clone().configured(&options).ok()?))
            .then_some(Self { flags, effect })
    }
}

impl fmt::Display for Proposal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`{}", self.flags.iter().map(|word| shell_word(word)).join(" "), self.effect)
    }
}

fn has_processes(machine: &Machine) -> bool {
    processes(machine.circuit()).is_ok_and(|found| found.len() > 1)
}

fn regrouped(machine: &Machine, options: &LoadOptions) -> Option<Machine> {
    let (mut machine, mut lookups) = (machine.clone(), Lookups::default());
    machine.problem.group(&Ports::of(options), &mut lookups).ok()?;
    lookups.finish().ok().map(|()| machine)
}

/// The ids, the families that a regular expression has found, the indexed buses, and the rest.
fn candidates(machine: &Machine, side: &Alphabet, is_input: bool) -> Vec<Candidate> {
    let candidate = |name: String, bits: Vec<usize>, role: Role| Candidate {
        name,
        is_input,
        indices: BTreeSet::new(),
        is_open: false,
        bus: Bus { bits, roles: vec![role] },
    };
    let ids = side.ids.iter();
    let mut found =
        ids.map(|id| candidate(id.name.clone(), id.bits.clone(), Role::Id(id.valid))).collect_vec();
    let mut members = Vec::new();
    for (bit, symbol) in side.symbols.iter().enumerate() {
        let captured = symbol.port.clone().filter(|_| machine.problem.naming.grouping.by_regex);
        match (captured, Symbol::new(&symbol.name).port) {
            _ if side.ids.iter().any(|id| id.bits.contains(&bit)) => {}
            (Some(port), _) => members.push(((port.family.clone(), false), (port, bit))),
            (None, Some(port)) => members.push(((bus_name(&port.family), true), (port, bit))),
            (None, None) => found.push(candidate(symbol.name.clone(), vec![bit], Role::Shared)),
        }
    }
    let buses = members.into_iter().into_group_map();
    for ((name, is_open), mut bus) in buses.into_iter().sorted_by_key(|(_, bus)| bus[0].1) {
        bus.sort_by(|(a, _), (b, _)| (a.process, &a.family).cmp(&(b.process, &b.family)));
        let indices = bus.iter().map(|(port, _)| port.process).collect();
        let bits = bus.iter().map(|member| member.1).collect();
        found.push(Candidate { indices, is_open, ..candidate(name, bits, Role::PerPort) });
    }
    found
}

/// The first of the buses that are inputs, are named so, and explain the most other widths.
fn likeliest_request(all: &[Candidate], is_captured: bool) -> Option<usize> {
    let eligible = |found: &Candidate| found.indices.len() > 1 && found.is_open != is_captured;
    let likelihood = |&at: &usize| {
        let Candidate { name, is_input, indices, .. } = &all[at];
        let sizes = all.iter().map(|other| other.indices.len()).filter(|&size| size > 0);
        let explained =
            sizes.filter(|size| *size == bits_for(indices.len()) || size % indices.len() == 0);
        let alike = all.iter().filter(|other| other.indices == *indices);
        let is_answered = alike.clone().any(|other| !other.is_input);
        let is_named = is_named_like_a_request(name);
        (*is_input, is_named, explained.count(), is_answered, alike.count(), indices.len())
    };
    all.iter().positions(eligible).rev().max_by_key(likelihood)
}

/// What its width allows `found` to be.
fn roles(machine: &Machine, found: &Candidate, ports: &BTreeSet<usize>) -> Vec<Role> {
    let (inputs, outputs) = (&machine.circuit().inputs, &machine.circuit().outputs);
    let is_signals = inputs.is_signals && outputs.is_signals;
    let (size, width) = (found.indices.len(), found.bus.bits.len());
    let is_packed = is_signals && size > ports.len() && size % ports.len() == 0;
    let is_even = width % ports.len() == 0;
    let per_port = (is_even && (found.indices == *ports || is_packed)).then_some(Role::PerPort);
    // An id may have a spare bit, as `$clog2(N + 1)` gives it.
    let spare = usize::from(per_port.is_none());
    let is_id = is_signals
        && ports.iter().copied().eq(0..ports.len())
        && (bits_for(ports.len())..=bits_for(ports.len()) + spare).contains(&width);
    let single = outputs
        .symbols
        .iter()
        .positions(|s| Symbol::new(&s.name).port.is_none() && s.port.is_none());
    let valid = single.filter(|_| !found.is_input).map(Some);
    let ids = [None].into_iter().chain(valid).filter(|_| is_id).map(Role::Id);
    match found.is_input {
        _ if machine.problem.naming.grouping.by_regex && (is_packed || !found.is_input) => {
            [Role::Shared].into_iter().chain(per_port).chain(ids).collect()
        }
        true => per_port.into_iter().chain([Role::Shared]).chain(ids).collect(),
        false if is_packed => [Role::Shared].into_iter().chain(per_port).collect(),
        false => per_port.into_iter().chain(ids).chain([Role::Shared]).collect(),
    }
}

fn choose(machine: &Machine, all: &[Candidate], request: usize) -> Vec<Role> {
    let circuit = machine.circuit();
    if !(circuit.inputs.is_signals && circuit.outputs.is_signals && all[request].is_input) {
        return all.iter().map(|found| found.bus.roles[0]).collect();
    }
    let side = |is_input: bool| {
        all.iter().filter(|found| found.is_input == is_input).map(|found| &found.bus).collect()
    };
    let ports = all[request].indices.len();
    Probe { circuit, ports, inputs: side(true), outputs: side(false), request }.roles()
}
