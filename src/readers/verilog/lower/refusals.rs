//! Says why no circuit can stand for a net.

use super::loops;
use super::names::Names;
use super::netlist::{Driver, Netlist, Place, Refusal};
use roundsym_parsers::rtlil::Bit;

pub(super) const LATCH: &str = "is a level-sensitive latch";

/// The problem with a net that is refused, is the clock, or lies on a loop.
pub(super) fn explain<'m>(netlist: &Netlist<'m>, names: &Names, net: u32) -> (String, Place<'m>) {
    let name = names.quoted(Bit::Net(net));
    let problem = match netlist.driver(net) {
        Driver::Input => format!("the clock {name} is also read as data, but within a step it has no one value"),
        Driver::Refused(Refusal::SeveralDrivers) => format!("{name} has more than one driver"),
        // Yosys orders such controls by the values that they load, and not as the source does.
        Driver::Refused(Refusal::SeveralControls) => format!(
            "{name} has several asynchronous controls, and Yosys loses their priority; keep one, and make the others synchronous"
        ),
        Driver::Refused(Refusal::SeveralClocks) => {
            "the design uses two clocks or both clock edges to write this memory; a step is one edge of one clock".to_owned()
        }
        Driver::Refused(Refusal::Latch) => latch(&name),
        Driver::Refused(Refusal::Cell(kind)) => unknown_cell(kind),
        _ => return on_loop(netlist, names, net),
    };
    (problem, netlist.place_of(net))
}

pub(super) fn unknown_cell(kind: &str) -> String {
    format!("a `{}` cell is neither logic nor a plain flip-flop", super::names::plain(kind))
}

fn latch(name: &str) -> String {
    format!(
        "{name} {LATCH}, which no single step a clock can model; assign it on every path of its `always` block, or clock it"
    )
}

fn on_loop<'m>(netlist: &Netlist<'m>, names: &Names, net: u32) -> (String, Place<'m>) {
    let held = loops::through(netlist, net, true);
    let is_latch = held.is_some();
    let cycle = held.or_else(|| loops::through(netlist, net, false)).unwrap_or_default();
    let named = cycle.iter().map(|&net| Bit::Net(net)).find(|&bit| names.wire(bit).is_some());
    let name = names.quoted(named.unwrap_or(Bit::Net(net)));
    let logic = cycle.iter().find(|&&net| !matches!(netlist.driver(net), Driver::Copy(_)));
    let problem = if is_latch {
        latch(&name)
    } else {
        format!("there is a combinational loop through {name}")
    };
    (problem, netlist.place_of(logic.copied().unwrap_or(net)))
}
