//! A step is one edge of one clock. Designs with any other timing are refused here.

use super::netlist::{Bit, Cell, Module, NetNames};
use super::sandbox::Sandbox;
use crate::error::{Error, Result};

/// The kinds of flip-flop that `proc` makes. `$_DFF_PN0_` has the family `DFF`, and its code says
/// that the clock edge is positive and that a negative reset sets it to 0.
pub(super) struct FlipFlop<'m> {
    pub cell: &'m Cell,
    family: &'m str,
    code: &'m [u8],
}

/// While `pin` is at the level `active`, the flip-flop holds `value`, clock or no clock.
pub(super) struct Override {
    pub pin: Bit,
    pub active: bool,
    pub value: Bit,
}

impl<'m> FlipFlop<'m> {
    pub fn of(cell: &'m Cell) -> Option<Self> {
        let (family, code) = cell.kind.strip_prefix("$_")?.strip_suffix('_')?.split_once('_')?;
        let known = matches!((family, code.len()), ("DFF", 1 | 3) | ("ALDFF", 2));
        known.then_some(Self { cell, family, code: code.as_bytes() })
    }

    pub fn asynchronous(&self) -> Option<Override> {
        let (pin, value) = match (self.family, self.code) {
            ("DFF", [_, _, value]) => ("R", Bit::Constant(*value as char)),
            ("ALDFF", _) => ("L", self.cell.pin("AD")),
            _ => return None,
        };
        Some(Override { pin: self.cell.pin(pin), active: self.code[1] == b'P', value })
    }

    fn edge(&self) -> &'static str {
        if self.code[0] == b'P' { "rising" } else { "falling" }
    }
}

/// The input that clocks every flip-flop, if there are any.
pub(super) fn the_clock(
    module: &Module,
    names: &NetNames,
    sandbox: &Sandbox,
) -> Result<Option<Bit>> {
    let refuse = |cell: &Cell, problem: String| {
        Err(sandbox.locate(Error::input(problem), cell.attributes.src.as_deref()))
    };
    let is_latch =
        |cell: &&Cell| cell.kind.starts_with("$_DLATCH") || cell.kind.starts_with("$_SR_");
    if let Some(latch) = module.cells.values().find(is_latch) {
        return refuse(
            latch,
            format!(
                "{} is a level-sensitive latch, which no single step a clock can model; assign it on \
             every path of its `always` block, or clock it",
                names.quoted(latch.pin("Q"))
            ),
        );
    }
    // Yosys orders such controls by the values that they load, and not as the source does.
    if let Some(cell) = module.cells.values().find(|cell| cell.kind.starts_with("$_DFFSR_")) {
        return refuse(
            cell,
            format!(
                "{} has several asynchronous controls, and Yosys loses their priority; keep one, \
                 and make the others synchronous",
                names.quoted(cell.pin("Q"))
            ),
        );
    }
    let mut flip_flops = module.cells.values().filter_map(FlipFlop::of);
    let Some(first) = flip_flops.next() else { return Ok(None) };
    let clock = first.cell.pin("C");
    let describe = |flip_flop: &FlipFlop| {
        let [register, clock] = ["Q", "C"].map(|pin| names.quoted(flip_flop.cell.pin(pin)));
        format!("{register} changes on the {} edge of {clock}", flip_flop.edge())
    };
    if let Some(other) = flip_flops.find(|f| f.cell.pin("C") != clock || f.edge() != first.edge()) {
        let fault = if other.cell.pin("C") == clock { "both clock edges" } else { "two clocks" };
        return refuse(
            other.cell,
            format!(
                "the design uses {fault}: {}, but {}; a step is one edge of one clock",
                describe(&first),
                describe(&other)
            ),
        );
    }
    let mut inputs = module.ports.iter().filter(|(_, port)| port.direction == "input");
    if !inputs.any(|(name, _)| module.netnames.get(name).is_some_and(|w| w.bits.contains(&clock))) {
        return refuse(
            first.cell,
            format!(
                "{}, a gated or derived clock; the clock must be an input of the top module",
                describe(&first)
            ),
        );
    }
    Ok(Some(clock))
}
