//! The second stage: what the user says about a design, parsed, and not yet held against it.

mod flags;
mod guard;
mod options;
mod setting;

pub(crate) use guard::{Arbitration, Guard, Handshake};
pub use options::{Client, LoadOptions, Sample, Start};
pub(crate) use setting::Setting;

use crate::error::{Error, Result};
use itertools::Itertools;

/// Beyond this many ports, the guards alone would take gigabytes.
const MAX_PORTS: usize = 1 << 16;

/// [`LoadOptions`] says what each field means.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spec {
    pub renames: Vec<(String, String)>,
    pub observed: Vec<String>,
    pub ignored: Vec<String>,
    pub inputs: FixedInputs,
    pub sample: Sample,
    pub start: Start,
    pub ports: Ports,
    pub interface: Interface,
}

/// The inputs that the environment does not choose.
#[derive(Clone, Debug, Default)]
pub(crate) struct FixedInputs {
    pub resets: Vec<(String, bool)>,
    pub reset_cycles: usize,
    pub ties: Vec<(String, bool)>,
    pub values: Vec<(String, String)>,
}

/// Which signals belong to which process.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ports {
    pub buses: Vec<(String, usize)>,
    pub regex: Option<String>,
    pub ids: Vec<(String, Option<String>)>,
}

/// What the neighbours promise, and when the outputs mean something.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interface {
    /// The values of `port`, if they are known.
    pub port_numbers: Option<Vec<usize>>,
    pub always: Vec<Guard>,
    pub within: Vec<(u64, Guard)>,
    pub valid: Vec<(String, Guard)>,
}

impl Spec {
    pub fn parse(options: &LoadOptions) -> Result<Self> {
        if options.count.is_some_and(|count| !(1..=MAX_PORTS).contains(&count)) {
            return Err(Error::usage(format!(
                "`{}` must be from 1 to {MAX_PORTS}",
                Setting::Count
            )));
        }
        let always = options.always.iter().map(|text| Guard::parse(Setting::Always, text));
        let within = options
            .within
            .iter()
            .map(|(steps, text)| Guard::parse(Setting::Within, text).map(|guard| (*steps, guard)));
        let valid = options.valid.iter().map(|(bus, text)| {
            Guard::parse(Setting::Valid, text).map(|guard| (bus.clone(), guard))
        });
        Ok(Self {
            renames: options.renames.clone(),
            observed: options.observed.clone(),
            ignored: options.ignored.clone(),
            inputs: FixedInputs {
                resets: options.resets.clone(),
                reset_cycles: options.reset_cycles,
                ties: options.ties.clone(),
                values: options.values.clone(),
            },
            sample: options.sample,
            start: options.start,
            ports: Ports::of(options),
            interface: Interface {
                port_numbers: options.count.map(|count| (0..count).collect()),
                always: always.try_collect()?,
                within: within.try_collect()?,
                valid: valid.try_collect()?,
            },
        })
    }

    /// Whether it adds, drops or renames signals of the alphabets.
    pub fn changes_signals(&self) -> bool {
        let FixedInputs { resets, ties, values, .. } = &self.inputs;
        self.renames.len() + self.ignored.len() + resets.len() + ties.len() + values.len() > 0
    }
}

impl Ports {
    pub fn of(options: &LoadOptions) -> Self {
        let LoadOptions { ports, ports_regex, ids, .. } = options;
        Self { buses: ports.clone(), regex: ports_regex.clone(), ids: ids.clone() }
    }
}

impl Interface {
    pub fn guards(&self) -> impl Iterator<Item = &Guard> {
        self.valid.iter().map(|(_, guard)| guard).chain(self.constraints())
    }

    /// Those that forbid steps.
    pub fn constraints(&self) -> impl Iterator<Item = &Guard> {
        self.always.iter().chain(self.within.iter().map(|(_, guard)| guard))
    }
}
