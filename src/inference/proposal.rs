//! One complete set of flags under which the signals agree about the processes.

use super::groupings::{Grouping, Scheme};
use super::handshake::{self, Handshake};
use super::probe::Probe;
use super::{buses, flags, qualifiers};
use crate::budget::{Budget, Meter};
use crate::machine::Machine;
use crate::model::{Alphabet, listing, named_processes, processes};
use crate::names::{Lookups, bus_of, shell_word};
use crate::spec::{LoadOptions, Ports, Setting};
use itertools::Itertools;
use std::fmt;

/// More would not be pasted.
const MOST_STRAYS: usize = 8;

pub(super) struct Proposal {
    /// As the words of a command line.
    flags: Vec<String>,
    /// What the user should know about them.
    effect: String,
}

impl Proposal {
    /// Takes the ports from the likeliest handshake among `groupings`. It is only shown, so it need
    /// not be an arbitration.
    pub fn among(machine: &Machine, groupings: &[Grouping]) -> Option<Self> {
        let meter = Meter::new(&Budget::default(), None);
        let probe = Probe::new(machine.circuit(), &meter).ok()??;
        let found = groupings.iter().flat_map(|own| handshake::candidates(&probe, own, [None; 2]));
        let rank = |own: &Handshake| (own.evidence.is_arbitration(), own.rank());
        let found = found.flatten().sorted_by_key(|own| std::cmp::Reverse(rank(own))).collect_vec();
        let mut options = LoadOptions::default();
        let grouping = found.first().map(|own| own.grouping).or(groupings.first())?;
        // Buses and numbered names may both belong to the ports.
        let is_alike =
            |own: &Grouping| own.is_numbered && grouping.is_numbered && own.ports == grouping.ports;
        let indexed = found
            .iter()
            .find(|own| matches!(own.grouping.scheme, Scheme::Indexed) && is_alike(own.grouping));
        let named = found.iter().map(|own| own.grouping).filter(|own| is_alike(own));
        options.ports_regex =
            [grouping].into_iter().chain(named).find_map(|own| match &own.scheme {
                Scheme::Regex(regex) => Some(regex.clone()),
                _ => None,
            });
        if let Some(handshake) = indexed.or(found.first()) {
            let roles = buses::roles(&probe, handshake).ok()?;
            options.ports.extend(indexed.iter().flat_map(|_| roles.ports.clone()));
            qualifiers::add(&mut options, &probe, handshake, &roles);
            options.valid.clear();
        }
        let (mut regrouped, mut lookups) = (machine.clone(), Lookups::default());
        regrouped.problem.group(&Ports::of(&options), &mut lookups).ok()?;
        lookups.finish().ok().filter(|()| has_processes(&regrouped))?;
        let mut effect = match machine.problem.naming.grouping.is_given() {
            true => " in place of the ports that were given".to_owned(),
            false => String::new(),
        };
        let sides = [&regrouped.circuit().inputs, &regrouped.circuit().outputs];
        let symbols =
            sides.into_iter().flat_map(|side| &side.symbols).filter(|symbol| symbol.port.is_none());
        let shared = symbols
            .map(|symbol| &*symbol.name)
            .filter(|&name| bus_of(name) != name)
            .map(bus_of)
            .unique();
        let shared = shared.filter(|bus| options.ids.iter().all(|id| id.0 != *bus)).collect_vec();
        if !shared.is_empty() {
            effect += &format!(", with which all processes share {}", listing(shared));
        }
        Some(Self { flags: flags(&options, &LoadOptions::default()), effect })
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
        let mut flags = flags(&options, &LoadOptions::default());
        flags.extend(
            options.ignored.iter().flat_map(|name| [Setting::Ignore.to_string(), name.clone()]),
        );
        let effect = " to leave out what only some of them have".to_owned();
        (flags.len() <= 2 * MOST_STRAYS
            && has_processes(&machine.clone().configured(&options).ok()?))
        .then_some(Self { flags, effect })
    }
}

impl fmt::Display for Proposal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`{}", self.flags.iter().map(|word| shell_word(word)).format(" "), self.effect)
    }
}

fn has_processes(machine: &Machine) -> bool {
    processes(machine.circuit()).is_ok_and(|found| found.len() > 1)
}
