//! The formats that a machine can be written in.

use super::states::States;
use super::{aiger, dot, hoa, rsm};
use crate::budget::{Budget, Meter, Stop, Work};
use crate::error::Error;
use crate::machine::Machine;
use crate::model::Circuit;
use crate::symbolic::reachable_as_start;
use itertools::Itertools;
use std::borrow::Cow;
use std::path::Path;

/// A file format that [`Machine::export`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A Graphviz drawing of the reachable states: `.dot`.
    Dot,
    /// A table of the reachable states: `.rsm`.
    Rsm,
    /// A Mealy machine over signals, with `controllable-AP`: `.hoa`.
    Hoa,
    /// AIGER 1.9 as text: `.aag`.
    AsciiAiger,
    /// AIGER 1.9 in binary: `.aig`.
    BinaryAiger,
}

impl Format {
    /// The format that a file's extension stands for.
    ///
    /// # Errors
    /// If it stands for none.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("dot" | "gv") => Ok(Self::Dot),
            Some("rsm") => Ok(Self::Rsm),
            Some("hoa") => Ok(Self::Hoa),
            Some("aag") => Ok(Self::AsciiAiger),
            Some("aig") => Ok(Self::BinaryAiger),
            _ => Err(Error::usage("the name must end in .dot, .rsm, .hoa, .aag or .aig")
                .in_file(path.display().to_string())),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Dot => "DOT",
            Self::Rsm => ".rsm",
            Self::Hoa => "HOA",
            Self::AsciiAiger | Self::BinaryAiger => "AIGER",
        }
    }

    /// Why this format cannot have the traces of `circuit`.
    fn obstacle(self, circuit: &Circuit) -> Option<String> {
        let Circuit { inputs, outputs, choices, .. } = circuit;
        match self {
            Self::Dot | Self::Rsm => None,
            _ if !inputs.is_signals || !outputs.is_signals => {
                Some("it has named letters, and that format has only signals; write .rsm or .dot".into())
            }
            Self::Hoa => inputs.names().chain(outputs.names()).duplicates().next().map(|name| {
                format!("`{name}` is both an input and an output; rename one, or write .rsm")
            }),
            _ => (!choices.is_empty()).then(|| {
                "it has a choice of outputs or successors, and a circuit has none; write .rsm or .hoa".into()
            }),
        }
    }
}

impl Machine {
    /// A file that reads back as a machine with the same traces and the same names.
    ///
    /// # Errors
    /// If the format cannot express this machine, or if listing its states takes more than the
    /// budget or gives more than 250,000 entries. AIGER needs no listing.
    pub fn export(&self, format: Format, budget: &Budget) -> Result<Vec<u8>, Error> {
        write(self, format, &Meter::new(budget, None)).map_err(|stop| {
            Error::usage(format!("cannot be written as {}: {stop}", format.name()))
                .in_file(self.name())
        })
    }
}

fn write(machine: &Machine, format: Format, meter: &Meter) -> Work<Vec<u8>> {
    if let Some(obstacle) = format.obstacle(machine.circuit()) {
        return Err(Stop::GaveUp(obstacle));
    }
    let circuit = match machine.problem.starts_anywhere {
        true => Cow::Owned(reachable_as_start(machine.circuit(), meter)?),
        false => Cow::Borrowed(machine.circuit()),
    };
    let states = || States::of(&circuit, machine.problem.source.state_names(), meter);
    Ok(match format {
        Format::Dot => dot::write(&states()?, meter)?.into_bytes(),
        Format::Rsm => rsm::write(&states()?, meter)?.into_bytes(),
        Format::Hoa => hoa::write(&states()?).into_bytes(),
        Format::AsciiAiger | Format::BinaryAiger => {
            aiger::write(&circuit, format == Format::BinaryAiger)
        }
    })
}
