//! Turns the top or an instance of a flat netlist into a circuit. What a single step a clock cannot
//! express is refused and not merged. Yosys's own passes are not used for this, as they follow a
//! synthesiser where that differs from a simulator.

mod cells;
mod clock;
mod cone;
mod constants;
mod drivers;
mod latches;
mod loops;
mod lowering;
mod memories;
mod names;
mod netlist;
mod ownership;
mod part;
mod processes;
mod properties;
mod refusals;
#[cfg(test)]
mod tests;
mod undefined;
mod values;
mod words;

pub(crate) use drivers::Usage;
pub(crate) use properties::HALT_ATTRIBUTE;

use super::{BitId, Doubt, Elaborated, Extract, Storage, Wanted};
use crate::budget::{Budget, Meter};
use crate::error::{Error, Result};
use itertools::Itertools;
use lowering::Lowering;
use names::Names;
use netlist::{Driver, Netlist};
use part::Part;
use properties::Property;
use roundsym_parsers::rtlil::Bit;

/// Why no circuit stands for a design.
#[derive(Clone, Debug)]
pub(crate) struct Rejection {
    pub ground: Ground,
    pub error: Error,
}

/// The grounds that decide what is tried next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ground {
    Latch,
    /// Two clocks, or both edges of one.
    SeveralEdges,
    Inout,
    Other,
}

impl From<Error> for Rejection {
    fn from(error: Error) -> Self {
        Self { ground: Ground::Other, error }
    }
}

/// Which registers a circuit has besides those that its outputs, properties and probes depend on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extra {
    None,
    All,
    /// All but those that would be refused, such as a loop variable that two blocks share.
    Sound,
}

pub(super) fn extract(
    design: &Elaborated,
    scope: usize,
    wanted: &Wanted,
    budget: &Budget,
) -> Result<Extract, Rejection> {
    if let Some((_, error)) = design.refusals.iter().find(|one| design.applies(&one.0, scope)) {
        return Err(error.clone().into());
    }
    let ports = design.hierarchy.scopes()[scope].ports.as_ref().map_err(Rejection::clone)?;
    if let Some(name) = ports.iter().flat_map(|port| &port.record.signals).duplicates().next() {
        let problem =
            format!("`{name}` is both the name of a port and a bit of another; rename one");
        return Err(Error::input(problem).into());
    }
    let part = Part::of(design, scope, ports);
    let job = Job { design, scope, part: &part, wanted, meter: Meter::new(budget, None) };
    let mut extract = match wanted.every_register {
        true => job.lower(Extra::All).or_else(|_| job.lower(Extra::Sound))?,
        false => job.lower(Extra::None)?,
    };
    if scope != 0 {
        extract.constants = constants::among(ports, design);
        let is_clock = |name: &String| extract.rtl.iter().any(|rtl| rtl.clocks.contains(name));
        if let Some((clock, _)) = extract.constants.iter().find(|input| is_clock(&input.0)) {
            let problem = format!(
                "the clock `{clock}` is constant where the instance sits, so it never takes a step"
            );
            return Err(Error::input(problem).into());
        }
    }
    Ok(extract)
}

struct Job<'m> {
    design: &'m Elaborated,
    scope: usize,
    part: &'m Part<'m>,
    wanted: &'m Wanted,
    meter: Meter,
}

impl Job<'_> {
    /// Code for the simulator only must not get a design refused or doubted, so the calls of
    /// `$finish` and the like are left out if they might.
    fn lower(&self, extra: Extra) -> Result<Extract, Rejection> {
        let with_halts = self.lower_cases(extra, true);
        let has_halts =
            self.part.cells.iter().any(|cell| cell.attributes.text(HALT_ATTRIBUTE).is_some());
        if !has_halts || with_halts.as_ref().is_ok_and(|extract| extract.undefined.is_none()) {
            return with_halts;
        }
        let mut extract = self.lower_cases(extra, false)?;
        extract.notes.remark("whether its `$finish`, `$fatal`, `$error` or `$stop` can run was not decided; the design is read as going on");
        Ok(extract)
    }

    /// A `case` that is marked as full is believed only if there would be a latch otherwise.
    fn lower_cases(&self, extra: Extra, with_halts: bool) -> Result<Extract, Rejection> {
        self.lower_with(extra, false, with_halts).or_else(|rejection| {
            match rejection.ground == Ground::Latch && self.design.may_believe_full {
                true => self.lower_with(extra, true, with_halts).map_err(|_| rejection),
                false => Err(rejection),
            }
        })
    }

    fn lower_with(
        &self,
        extra: Extra,
        believe_full: bool,
        with_halts: bool,
    ) -> Result<Extract, Rejection> {
        let places = &self.design.places;
        let mut netlist = Netlist::new(self.part);
        let about_cases = processes::add_all(&mut netlist, believe_full);
        cells::add_all(&mut netlist).map_err(|cell| {
            places.locate(
                Error::input(refusals::unknown_cell(&cell.kind)),
                cell.attributes.text("src"),
            )
        })?;
        let mut doubts = memories::add_all(&mut netlist, places)?;
        doubts.extend(
            about_cases.into_iter().unique().map(|(place, problem)| places.prefix(place, problem)),
        );
        let mut properties = properties::add_all(&mut netlist);
        properties.retain(|property| with_halts || property.halt.is_none());
        let matters = |property: &Property| property.is_assumption || extra != Extra::None;
        let lost = properties.iter().filter(|property| property.is_lost && matters(property));
        doubts.extend(lost.map(|property| {
            places.prefix(property.place, "this reader drops a property in the branch of a reset")
        }));
        let net = |&bit: &BitId| match self.net(bit, &netlist) {
            Err(_) if self.wanted.is_passive => Ok(netlist::LOW),
            found => found,
        };
        let probes = self.wanted.bits.iter().map(net).try_collect()?;
        let names = Names::of(&netlist, self.design);
        let lowering = Lowering { job: self, netlist: &netlist, names, properties, probes };
        let mut extract = lowering.extract(extra)?;
        doubts.into_iter().for_each(|doubt| extract.notes.doubt(Doubt::Construct, doubt));
        Ok(extract)
    }

    /// The net of a wanted bit.
    fn net(&self, bit: BitId, netlist: &Netlist) -> Result<Bit> {
        let hierarchy = &self.design.hierarchy;
        let refuse = |problem: &str| {
            Err(Error::usage(format!("`{}` {problem}", hierarchy.bit_path(self.scope, bit))))
        };
        let (signal, position) = hierarchy.locate(bit);
        let net = match &signal.storage {
            Storage::Nets(nets) => nets[position as usize],
            Storage::Memory(name) => netlist.memories[&**name][position as usize],
            Storage::OptimisedAway => {
                return refuse(
                    "was optimised away, as no output of its entity depends on it; name the signals that it is made from",
                );
            }
            Storage::UnknownType => {
                return refuse("has a type that roundsym cannot tell the bits of");
            }
        };
        match netlist.source(net) {
            Bit::Known(_) => Ok(net),
            Bit::Net(source) if !matches!(netlist.driver(source), Driver::Nothing) => Ok(net),
            _ => refuse("has no value, as nothing drives it"),
        }
    }
}
