//! `assert` and `assume`. In a clocked block Yosys may check them a step late, through flip-flops of
//! its own. That would leave the last step of a finite trace unchecked, so those are bypassed.

use super::cells;
use super::netlist::{Driver, Edge, HIGH, LOW, Netlist, Place};
use crate::design::Places;
use itertools::Itertools;
use roundsym_parsers::rtlil::{Bit, Cell};
use rustc_hash::FxHashSet;

pub(super) const KINDS: [&str; 6] = ["$assume", "$assert", "$cover", "$live", "$fair", "$check"];

/// It marks an assertion that stands for a `$finish`, an `$error` or the like, and has that name.
pub(crate) const HALT_ATTRIBUTE: &str = "roundsym_halt";

pub(super) struct Property<'m> {
    pub is_assumption: bool,
    pub label: Option<&'m str>,
    /// The system task that it stands for.
    pub halt: Option<&'m str>,
    pub violated: Bit,
    /// The edges on which it is checked; none if it is checked all the time.
    pub triggers: Vec<Edge>,
    /// Whether it stood in the branch of an asynchronous reset, which the old reader drops.
    pub is_lost: bool,
    pub place: Place<'m>,
}

impl Property<'_> {
    /// How a message names it, if it stands for a system task.
    pub fn halt_name(&self, places: &Places) -> Option<String> {
        Some(places.prefix(self.place, &format!("this `{}`", self.halt?)))
    }
}

/// Whether `bit` is the output of a flip-flop that only delays a property.
pub(super) fn is_delay(netlist: &Netlist, bit: Bit) -> bool {
    let Bit::Net(net) = bit else { return false };
    netlist
        .wire_of(net)
        .is_some_and(|wire| wire.name.starts_with('$') && wire.name.contains("$formal$"))
}

/// The assumptions and assertions, in the order of the source.
pub(super) fn add_all<'m>(netlist: &mut Netlist<'m>) -> Vec<Property<'m>> {
    let part = netlist.part;
    let edges = netlist.registers.iter().filter_map(|register| register.edge);
    let clocks = edges.map(|edge| netlist.source(edge.clock)).collect();
    let flavour = |cell: &'m Cell| cell.parameters.text("FLAVOR").unwrap_or(&cell.kind[1..]);
    let cells = part.cells.iter().copied().filter(|cell| KINDS.contains(&&*cell.kind));
    let cells = cells.filter(|cell| ["assume", "assert"].contains(&flavour(cell)));
    let in_order = cells.sorted_by_cached_key(|cell| {
        (natural(cell.attributes.text("src").unwrap_or_default()), natural(&cell.name))
    });
    let property = |cell: &'m Cell| {
        netlist.place = cell.attributes.text("src");
        let is_initial = cell.parameters.is_set("TRG_ENABLE") && cell.bits("TRG").is_empty();
        let due = if is_initial { cells::first_step(netlist) } else { HIGH };
        let triggers = triggers(netlist, cell);
        let resets = asynchronous_resets(netlist, &clocks, &triggers);
        let is_lost = !resets.is_empty() && netlist.source(cell.pin("EN")) == LOW;
        let enabled = resets.iter().fold(due, |due, reset| {
            let rests = netlist.is(reset.clock, !reset.rising);
            netlist.add(Driver::And(due, rests))
        });
        let enabled = netlist.add(Driver::And(enabled, cell.pin("EN")));
        let is_false = netlist.is(cell.pin("A"), false);
        Property {
            is_assumption: flavour(cell) == "assume",
            label: cell.name.strip_prefix('\\').map(|label| part.own_name(label)),
            halt: cell.attributes.text(HALT_ATTRIBUTE),
            violated: netlist.add(Driver::And(enabled, is_false)),
            triggers: triggers.into_iter().filter(|edge| !resets.contains(edge)).collect(),
            is_lost,
            place: netlist.place,
        }
    };
    let mut properties = in_order.map(property).collect_vec();
    properties.extend(part.conditions.iter().map(|condition| Property {
        is_assumption: condition.is_assumption,
        label: condition.label.as_deref().map(|label| part.own_name(label)),
        halt: None,
        violated: netlist.is(condition.holds, false),
        triggers: Vec::new(),
        is_lost: false,
        place: None,
    }));
    properties
}

fn triggers(netlist: &Netlist, cell: &Cell) -> Vec<Edge> {
    let edges = cell.bits("TRG").iter().zip(cell.parameters.bits("TRG_POLARITY"));
    let edges = edges.map(|(&clock, &level)| Edge { clock, rising: level == HIGH });
    let registers = if is_delay(netlist, cell.pin("EN")) { &netlist.registers[..] } else { &[] };
    let delays = registers.iter().filter(|register| register.visible == cell.pin("EN"));
    edges.chain(delays.filter_map(|register| register.edge)).collect()
}

/// All `triggers` but the clock. Once Yosys has found a block's asynchronous resets, what is left of
/// the block no longer says that they are inactive.
fn asynchronous_resets(netlist: &Netlist, clocks: &FxHashSet<Bit>, triggers: &[Edge]) -> Vec<Edge> {
    let is_clock = |trigger: &&Edge| clocks.contains(&netlist.source(trigger.clock));
    let clock = triggers.iter().find_or_first(is_clock);
    triggers.iter().filter(|&trigger| Some(trigger) != clock).copied().collect()
}

/// A key under which 9 comes before 10.
fn natural(name: &str) -> Vec<(Option<u64>, String)> {
    let runs = name.chars().chunk_by(char::is_ascii_digit);
    let runs = runs.into_iter().map(|(_, run)| run.collect::<String>());
    runs.map(|run| (run.parse().ok(), run)).collect()
}
