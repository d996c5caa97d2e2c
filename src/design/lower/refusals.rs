//! Says why no circuit can stand for a net.

use super::names::Names;
use super::netlist::{Driver, Netlist, Place, Refusal};
use super::{Ground, loops};
use roundsym_parsers::rtlil::Bit;

/// The problem with a net that is refused, is the clock, or lies on a loop.
pub(super) fn explain<'m>(
    netlist: &Netlist<'m>,
    names: &Names,
    net: u32,
) -> (Ground, String, Place<'m>) {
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
        Driver::Refused(Refusal::Latch) => return (Ground::Latch, latch(&name), netlist.place_of(net)),
        Driver::Refused(Refusal::Outside) => {
            let name = netlist.wire_of(net).and_then(|wire| wire.source_name());
            let name = name.map_or_else(|| "a memory".to_owned(), |name| format!("`{name}`"));
            format!("the instance depends on {name} through a hierarchical name, and not through a port; check a design that has both")
        }
        Driver::Refused(Refusal::Cell(kind)) => unknown_cell(kind),
        _ => return on_loop(netlist, names, net),
    };
    (Ground::Other, problem, netlist.place_of(net))
}

pub(super) fn unknown_cell(kind: &str) -> String {
    format!("a `{}` cell is neither logic nor a plain flip-flop", kind.trim_start_matches('\\'))
}

fn latch(name: &str) -> String {
    format!(
        "{name} is a level-sensitive latch, which no single step a clock can model; assign it on every path of its `always` block, or clock it"
    )
}

fn on_loop<'m>(netlist: &Netlist<'m>, names: &Names, net: u32) -> (Ground, String, Place<'m>) {
    let held = loops::through(netlist, net, true);
    let is_latch = held.is_some();
    let cycle = held.or_else(|| loops::through(netlist, net, false)).unwrap_or_default();
    let named = cycle.iter().map(|&net| Bit::Net(net)).find(|&bit| names.has(bit));
    let name = names.quoted(named.unwrap_or(Bit::Net(net)));
    let logic = cycle.iter().find(|&&net| !matches!(netlist.driver(net), Driver::Copy(_)));
    let place = netlist.place_of(logic.copied().unwrap_or(net));
    match is_latch {
        true => (Ground::Latch, latch(&name), place),
        false => (Ground::Other, format!("there is a combinational loop through {name}"), place),
    }
}
