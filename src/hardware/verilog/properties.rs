//! `assert` and `assume`. In a clocked block Yosys checks them a step late, through flip-flops of
//! its own. That would leave the last step of a finite trace unchecked, so those are bypassed.

use super::clock::FlipFlop;
use super::gates::Nets;
use super::netlist::{Bit, Cell, Module, NetNames};
use crate::error::Result;
use crate::logic::{Aig, Lit};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Only the first two affect a machine.
pub(super) const KINDS: [&str; 5] = ["$assume", "$assert", "$cover", "$live", "$fair"];

pub(super) struct Properties<'m> {
    cells: Vec<(&'m String, &'m Cell)>,
    /// The flip-flops that only delay a property, by their outputs.
    delays: FxHashMap<Bit, &'m Cell>,
}

impl<'m> Properties<'m> {
    pub fn of(module: &'m Module, names: &NetNames) -> Self {
        let mut cells = module.cells.iter().filter(|c| KINDS.contains(&&*c.1.kind)).collect_vec();
        cells.sort_by_cached_key(|(label, _)| source_order(label));
        let flip_flops = module.cells.values().filter(|cell| FlipFlop::of(cell).is_some());
        let outputs = flip_flops.map(|cell| (cell.pin("Q"), cell));
        let unnamed: FxHashMap<Bit, &Cell> = outputs.filter(|f| names.get(f.0).is_none()).collect();
        let clocked = cells.iter().filter(|(_, cell)| unnamed.contains_key(&cell.pin("EN")));
        let pins = clocked.flat_map(|(_, cell)| [cell.pin("EN"), cell.pin("A")]);
        let delays = pins.filter_map(|pin| Some((pin, *unnamed.get(&pin)?))).collect();
        Self { cells, delays }
    }

    pub fn is_delay(&self, flip_flop: &Cell) -> bool {
        self.delays.contains_key(&flip_flop.pin("Q"))
    }

    /// For each property of this kind: its label if it has one, and when it is violated.
    pub fn violations(
        &self,
        kind: &str,
        nets: &mut Nets,
        aig: &mut Aig,
    ) -> Result<Vec<(Option<&'m String>, Lit)>> {
        let mut violations = Vec::new();
        for &(label, cell) in self.cells.iter().filter(|(_, cell)| cell.kind == kind) {
            let [enabled, holds] = ["EN", "A"].map(|pin| match self.delays.get(&cell.pin(pin)) {
                Some(delay) => nets.next_value(aig, delay),
                None => nets.value(aig, cell.pin(pin)),
            });
            let label = Some(label).filter(|label| !label.starts_with('$'));
            violations.push((label, aig.and(enabled?, !holds?)));
        }
        Ok(violations)
    }
}

/// Yosys's names hold the instance, the line and a serial number, and 9 must come before 10.
fn source_order(name: &str) -> Vec<(Option<u64>, String)> {
    let runs = name.chars().chunk_by(char::is_ascii_digit);
    let runs = runs.into_iter().map(|(_, run)| run.collect::<String>());
    runs.map(|run| (run.parse().ok(), run)).collect()
}
