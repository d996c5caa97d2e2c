//! Works out how a design is wired: its reset, its ports, and what a request and a grant are.
//!
//! Structure decides where it can, by what depends on what and by short simulations, and names only
//! break ties. All of it is a guess, so it ends in flags that the user sees, and nothing is proved here.

mod acknowledgements;
mod buses;
mod flow;
mod grouping;
mod groupings;
mod handshake;
mod probe;
mod qualifiers;
mod resets;
mod vocabulary;

pub(crate) use grouping::credible_processes;

use crate::budget::Meter;
use crate::error::{Error, Result};
use crate::machine::Machine;
use crate::names::shell_word;
use crate::spec::{LoadOptions, Start};
use groupings::Scheme;
use handshake::Handshake;
use itertools::Itertools;
use probe::Probe;

/// One way of reading a design. [`Machine::infer`] makes it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inference {
    /// The design under `options`.
    pub machine: Machine,
    /// The options that were given, and those that were inferred.
    pub options: LoadOptions,
    /// The inferred options, as the words of a command line.
    pub flags: Vec<String>,
    /// The guard under which a port asks.
    pub request: String,
    /// The guard under which it is granted.
    pub grant: String,
    /// Why a guard has more than one signal, and what the guards leave out.
    pub reasons: Vec<String>,
}

impl Inference {
    /// Its flags and its guards, quoted for a shell.
    pub fn command_line(&self) -> String {
        let guards = ["--request", &self.request, "--grant", &self.grant];
        self.flags.iter().map(String::as_str).chain(guards).map(shell_word).join(" ")
    }
}

impl Machine {
    /// Infers what `given`, `request` and `grant` leave open. `given` take the place of the options
    /// that it was loaded with, as in [`Machine::rewired`]. There is more than one reading if several are as likely as each other.
    ///
    /// # Errors
    /// If no signals look like requests and grants, or if a given option does not fit.
    pub fn infer(
        &self,
        given: &LoadOptions,
        request: Option<&str>,
        grant: Option<&str>,
    ) -> Result<Vec<Inference>> {
        let mut readings = Vec::new();
        let plain = LoadOptions {
            always: Vec::new(),
            valid: Vec::new(),
            ids: Vec::new(),
            start: Start::Reset,
            ..given.clone()
        };
        let unreset = self.rewired(&plain)?;
        let choices =
            if given.resets.is_empty() { resets::candidates(&unreset) } else { Vec::new() };
        for reset in choices.iter().map(Some).pad_using(1, |_| None) {
            let (mut options, mut plain) = (given.clone(), plain.clone());
            for own in [&mut options, &mut plain].into_iter().filter(|_| reset.is_some()) {
                (own.resets, own.reset_cycles) = reset.cloned().unwrap_or_default();
            }
            let subject =
                Subject { original: self, machine: self.rewired(&plain)?, given, options };
            readings.extend(subject.readings([request, grant])?);
        }
        if readings.is_empty() {
            return Err(Error::usage(
                "no inputs and outputs act like the requests and grants of two or more ports; pass `--request GUARD` and \
                 `--grant GUARD`, with `--ports` or `--ports-regex` if the names do not show the ports",
            )
            .in_file(self.name()));
        }
        Ok(readings)
    }
}

struct Subject<'s> {
    original: &'s Machine,
    /// After its reset, and without an interface.
    machine: Machine,
    given: &'s LoadOptions,
    /// With the reset.
    options: LoadOptions,
}

impl Subject<'_> {
    fn readings(&self, guards: [Option<&str>; 2]) -> Result<Vec<Inference>> {
        let stopped = |stop| Error::stopped("The inference", stop);
        let meter = Meter::new(&self.given.timed_from_now().budget, None);
        let Some(probe) = Probe::new(self.machine.circuit(), &meter).map_err(stopped)? else {
            return Ok(Vec::new());
        };
        let is_grouped = !self.given.ports.is_empty() || self.given.ports_regex.is_some();
        let groupings = groupings::candidates(&self.machine, is_grouped);
        let found: Vec<Vec<Handshake>> = groupings
            .iter()
            .map(|grouping| handshake::candidates(&probe, grouping, guards))
            .try_collect()
            .map_err(stopped)?;
        let mut readings = Vec::new();
        let mut likeliest = found.into_iter().flatten().max_set_by_key(|handshake| handshake.score);
        // Of readings that agree, the first is shown: `grant` rather than `grant_previous`.
        likeliest.sort_by_key(|handshake| handshake.grant.map(|grant| grant.name.len()));
        for handshake in likeliest {
            let mut options = self.options.clone();
            let roles = buses::roles(&probe, &handshake).map_err(stopped)?;
            match &handshake.grouping.scheme {
                Scheme::Given => {}
                Scheme::Indexed => options.ports.clone_from(&roles.ports),
                Scheme::Regex(_) if handshake.grouping.is_default_of(&self.machine) => {}
                Scheme::Regex(regex) => options.ports_regex = Some(regex.clone()),
            }
            qualifiers::add(&mut options, &probe, &handshake, &roles);
            let (request, grant, reasons) = handshake.guards(&probe, &options).map_err(stopped)?;
            let Some(grant) = guards[1].map(str::to_owned).or(grant) else { continue };
            readings.push(Inference {
                machine: self.original.rewired(&options)?,
                flags: flags(&options, self.given),
                options,
                request: guards[0].map_or(request, str::to_owned),
                grant,
                reasons: if guards[1].is_some() { Vec::new() } else { reasons },
            });
        }
        Ok(readings)
    }
}

/// What `options` has beyond `given`.
fn flags(options: &LoadOptions, given: &LoadOptions) -> Vec<String> {
    let resets = options.resets[given.resets.len()..]
        .iter()
        .map(|(name, active)| ("--reset", format!("{name}{}", if *active { "" } else { "=0" })));
    let cycles = (options.reset_cycles != given.reset_cycles)
        .then(|| ("--reset-cycles", options.reset_cycles.to_string()));
    let port = |(name, width): &(String, usize)| {
        if *width == 1 { name.clone() } else { format!("{name}:{width}") }
    };
    let ports = (options.ports != given.ports)
        .then(|| ("--ports", options.ports.iter().map(port).join(",")));
    let regex = options
        .ports_regex
        .clone()
        .filter(|_| given.ports_regex.is_none())
        .map(|regex| ("--ports-regex", regex));
    let ids = options.ids[given.ids.len()..]
        .iter()
        .map(|(bus, valid)| ("--id", [Some(bus), valid.as_ref()].into_iter().flatten().join(":")));
    let valid = options.valid[given.valid.len()..]
        .iter()
        .map(|(bus, guard)| ("--valid", format!("{bus}:{guard}")));
    let all = resets.chain(cycles).chain(ports).chain(regex).chain(ids).chain(valid);
    all.flat_map(|(flag, value)| [flag.to_owned(), value]).collect()
}
