//! Options and questions as the words of a command line that gives them.

use super::Setting::{self, *};
use super::{LoadOptions, Sample, Start};
use crate::answer::Figure;
use crate::checker::FairnessQuestion;
use crate::scan::ScanQuestion;
use itertools::Itertools;
use std::path::PathBuf;

/// A flag with its values.
pub(crate) type Given = (Setting, Vec<String>);

fn each<'v>(setting: Setting, values: impl IntoIterator<Item = String> + 'v) -> Vec<Given> {
    values.into_iter().map(|value| (setting, vec![value])).collect()
}

fn words(all: Vec<Given>) -> Vec<String> {
    all.into_iter()
        .flat_map(|(setting, values)| [setting.to_string()].into_iter().chain(values))
        .collect()
}

impl LoadOptions {
    /// For one design.
    pub(crate) fn flags(&self) -> Vec<String> {
        words(self.settings())
    }

    /// Those that `given` lacks.
    pub(crate) fn flags_beyond(&self, given: &LoadOptions) -> Vec<String> {
        let known = given.settings();
        words(self.settings().into_iter().filter(|own| !known.contains(own)).collect())
    }

    fn settings(&self) -> Vec<Given> {
        let assigned = |pairs: &[(String, String)]| {
            pairs.iter().map(|(name, value)| format!("{name}={value}")).collect_vec()
        };
        let shown =
            |paths: &[PathBuf]| paths.iter().map(|path| path.display().to_string()).collect_vec();
        let port = |(name, width): &(String, usize)| {
            if *width == 1 { name.clone() } else { format!("{name}:{width}") }
        };
        let verilog = &self.verilog;
        let all = [
            each(Top, verilog.top.clone()),
            each(Parameter, assigned(&verilog.parameters)),
            each(Define, assigned(&verilog.defines)),
            each(Source, shown(&verilog.sources)),
            each(IncludeFolder, shown(&verilog.include_folders)),
            each(LibraryFolder, shown(&verilog.library_folders)),
            each(SameClock, verilog.same_clocks.clone()),
            each(Width, verilog.widths.iter().map(|(port, width)| format!("{port}={width}"))),
            each(Instance, self.instance.clone()),
            each(Rename, assigned(&self.renames)),
            each(
                Reset,
                self.resets
                    .iter()
                    .map(|(name, active)| format!("{name}{}", if *active { "" } else { "=0" })),
            ),
            each(
                ResetCycles,
                (self.reset_cycles != 1 && !self.resets.is_empty())
                    .then(|| self.reset_cycles.to_string()),
            ),
            each(
                Tie,
                self.ties
                    .iter()
                    .map(|(name, level)| format!("{name}={}", u8::from(*level)))
                    .chain(assigned(&self.values)),
            ),
            each(Ignore, self.ignored.clone()),
            each(Observe, self.observed.clone()),
            each(Setting::Sample, (self.sample == Sample::After).then(|| "after".to_owned())),
            each(Setting::Start, (self.start == Start::Reachable).then(|| "reachable".to_owned())),
            each(PortsRegex, self.ports_regex.clone()),
            each(
                Ports,
                (!self.ports.is_empty()).then(|| self.ports.iter().map(port).unique().join(",")),
            ),
            each(Id, self.ids.iter().map(|(bus, valid)| [bus].into_iter().chain(valid).join(":"))),
            each(Valid, self.valid.iter().map(|(bus, guard)| format!("{bus}:{guard}"))),
            each(Always, self.always.clone()),
            self.within
                .iter()
                .map(|(steps, guard)| (Within, vec![steps.to_string(), guard.clone()]))
                .collect(),
        ];
        all.concat()
    }
}

impl ScanQuestion {
    /// The flags of the command line that ask this of a design under `options`.
    pub fn flags(&self, options: &LoadOptions) -> Vec<String> {
        let own = [
            each(Protocol, self.protocols.clone()),
            each(MaxOpen, self.max_open.map(|most| most.to_string())),
            each(Eventually, self.eventually.clone()),
            each(Allow, self.allowed.clone()),
        ];
        words([options.settings(), own.concat()].concat())
    }
}

impl FairnessQuestion {
    /// For one whose ports are clients, and whose limits are for all.
    pub(crate) fn flags(&self) -> Vec<String> {
        let limit = |figure: Figure| [MaxWait, MaxOvertaken, MaxLag, MinShare][figure as usize];
        let all = [
            self.clients
                .iter()
                .map(|own| (Client, vec![own.name.clone(), own.request.clone(), own.grant.clone()]))
                .collect(),
            each(Port, self.ports.iter().map(|&port| self.clients[port].name.clone())),
            each(Protocol, self.protocols.clone()),
            each(MaxOpen, self.max_open.map(|most| most.to_string())),
            each(Eventually, self.eventually.clone()),
            self.limits
                .iter()
                .map(|&(figure, amount)| (limit(figure), vec![amount.to_string()]))
                .collect(),
        ];
        words(all.concat())
    }
}
