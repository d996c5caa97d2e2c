//! Adds a module's cells to its netlist: bitwise operators and flip-flops, bit by bit.

use super::netlist::{Driver, Edge, HIGH, LOW, Netlist, Refusal, Register};
use super::{memories, properties, words};
use roundsym_parsers::rtlil::{Bit, Cell};

/// Cells that only document the design or print.
const INERT: [&str; 5] = ["$print", "$scopeinfo", "$specify2", "$specify3", "$specrule"];

/// Fails with the first cell that is not known and whose outputs cannot be told. The others are
/// added all the same.
pub(super) fn add_all<'m>(netlist: &mut Netlist<'m>) -> Result<(), &'m Cell> {
    let cells = netlist.part.cells.iter().copied();
    // A flip-flop looks through the buffers for its own output.
    let (flip_flops, others): (Vec<_>, Vec<_>) = cells.partition(|cell| is_flip_flop(cell));
    let mut outcome = Ok(());
    for cell in others.into_iter().chain(flip_flops) {
        netlist.place = cell.attributes.text("src");
        outcome = outcome.and(add(netlist, cell));
    }
    outcome
}

fn is_flip_flop(cell: &Cell) -> bool {
    matches!(&*cell.kind, "$dff" | "$dffe" | "$adff" | "$adffe" | "$aldff" | "$aldffe")
}

fn add<'m>(netlist: &mut Netlist<'m>, cell: &'m Cell) -> Result<(), &'m Cell> {
    let mut drive_all = |pin: &str, driver: Driver<'m>| {
        cell.bits(pin).iter().for_each(|&bit| netlist.drive(bit, driver));
    };
    match &*cell.kind {
        kind if INERT.contains(&kind) || properties::KINDS.contains(&kind) => {}
        kind if memories::KINDS.contains(&kind) => {}
        kind if words::KINDS.contains(&kind) => drive_all("Y", Driver::Word(cell)),
        "$dffsr" | "$dffsre" => drive_all("Q", Driver::Refused(Refusal::SeveralControls)),
        "$sr" | "$adlatch" | "$dlatchsr" => drive_all("Q", Driver::Refused(Refusal::Latch)),
        "$dlatch" => {
            let open = netlist.is(cell.pin("EN"), cell.parameters.is_set("EN_POLARITY"));
            for (&q, &d) in cell.bits("Q").iter().zip(cell.bits("D")) {
                netlist.drive(q, Driver::Branch(open, d, q));
            }
        }
        "$initstate" => {
            let first = first_step(netlist);
            netlist.connect(cell.bits("Y"), &[first]);
        }
        _ if is_flip_flop(cell) => add_flip_flop(netlist, cell),
        kind if kind.starts_with('$') && !cell.bits("Y").is_empty() => {
            for (position, &bit) in cell.bits("Y").iter().enumerate() {
                let driver = bitwise(netlist, cell, position);
                netlist.drive(bit, driver);
            }
        }
        _ => return Err(cell),
    }
    Ok(())
}

fn bitwise<'m>(netlist: &mut Netlist<'m>, cell: &'m Cell, position: usize) -> Driver<'m> {
    let is_signed = cell.parameters.is_set("A_SIGNED")
        && (cell.bits("B").is_empty() || cell.parameters.is_set("B_SIGNED"));
    let [a, b, select] = ["A", "B", "S"].map(|pin| {
        let bits = cell.bits(pin);
        bits.get(position).or(bits.last().filter(|_| is_signed)).copied().unwrap_or(LOW)
    });
    match &*cell.kind {
        "$pos" | "$buf" => Driver::Copy(a),
        "$not" => Driver::Not(a),
        "$and" => Driver::And(a, b),
        "$or" => Driver::Or(a, b),
        "$xor" => Driver::Xor(a, b),
        "$xnor" => Driver::Not(netlist.add(Driver::Xor(a, b))),
        "$mux" => Driver::Mux(cell.pin("S"), b, a),
        "$bwmux" => Driver::Mux(select, b, a),
        "$tribuf" => Driver::Mux(cell.pin("EN"), a, Bit::Z),
        // Yosys wraps single clocks and resets in these.
        "$reduce_or" | "$reduce_bool" if position > 0 => Driver::Copy(LOW),
        "$reduce_or" | "$reduce_bool" => Driver::Copy(any(netlist, cell.bits("A"))),
        kind => Driver::Refused(Refusal::Cell(kind)),
    }
}

fn any(netlist: &mut Netlist, bits: &[Bit]) -> Bit {
    match bits {
        [] => LOW,
        [only] => *only,
        _ => {
            let (low, high) = bits.split_at(bits.len() / 2);
            let halves = Driver::Or(any(netlist, low), any(netlist, high));
            netlist.add(halves)
        }
    }
}

/// An asynchronous control acts within the step: while it is active, the register shows the loaded
/// value and keeps it.
fn add_flip_flop<'m>(netlist: &mut Netlist<'m>, cell: &'m Cell) {
    let level = |pin: &str| cell.parameters.is_set(&format!("{pin}_POLARITY"));
    let control = |pin: &str| cell.bits(pin).first().map(|&bit| (bit, level(pin)));
    let enabled = control("EN").map_or(HIGH, |(bit, level)| netlist.is(bit, level));
    let (control, loaded) = match control("ARST") {
        Some(reset) => (Some(reset), cell.parameters.bits("ARST_VALUE")),
        None => (control("ALOAD"), cell.bits("AD")),
    };
    let loads = control.map_or(LOW, |(bit, level)| netlist.is(bit, level));
    let edge = Some(Edge { clock: cell.pin("CLK"), rising: level("CLK") });
    for (position, (&q, &d)) in cell.bits("Q").iter().zip(cell.bits("D")).enumerate() {
        let stored = netlist.add(Driver::Stored(netlist.registers.len()));
        // A bit that the reset branch leaves out is loaded with itself.
        let loaded = loaded.get(position).copied().unwrap_or(Bit::X);
        let loaded = if netlist.source(loaded) == q { stored } else { loaded };
        let clocked = netlist.add(Driver::Mux(enabled, d, stored));
        let next = netlist.add(Driver::Mux(loads, loaded, clocked));
        let shown = match properties::is_delay(netlist, q) {
            true => Driver::Copy(next),
            false => Driver::Mux(loads, loaded, stored),
        };
        netlist.drive(q, shown);
        let place = netlist.place;
        let register =
            Register { visible: q, next, edge, control, name: None, initial: None, place };
        netlist.registers.push(register);
    }
}

/// A net that is high only in the first step.
pub(super) fn first_step(netlist: &mut Netlist) -> Bit {
    if let Some(visible) = netlist.first_step {
        return visible;
    }
    let visible = netlist.add(Driver::Stored(netlist.registers.len()));
    let (name, initial) = (Some("$initstate".to_owned()), Some(true));
    let register =
        Register { visible, next: LOW, edge: None, control: None, name, initial, place: None };
    netlist.registers.push(register);
    *netlist.first_step.insert(visible)
}
