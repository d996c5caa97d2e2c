//! The values of a netlist's nets, as literals of a circuit.

use super::clock::FlipFlop;
use super::netlist::{Bit, Cell, NetNames};
use super::sandbox::Sandbox;
use super::words;
use crate::error::{Error, Result};
use crate::logic::{Aig, Lit};
use rustc_hash::{FxHashMap, FxHashSet};

/// What gives a net its value.
#[derive(Clone, Copy)]
pub(super) enum Driver<'m> {
    Known(Lit),
    Clock,
    Gate(&'m Cell),
    /// An arithmetic cell, which drives all its bits at once.
    Word(&'m Cell),
    /// A flip-flop, with its latch.
    Register(&'m Cell, Lit),
}

pub(super) struct Nets<'m> {
    drivers: FxHashMap<usize, Driver<'m>>,
    names: &'m NetNames<'m>,
    sandbox: &'m Sandbox,
    /// Whether an `x`, a `z` or an undriven net was read. Each has become a leaf of its own.
    pub has_undefined: bool,
}

/// The input pins of a gate.
pub(super) fn gate_pins(kind: &str) -> Option<&'static [&'static str]> {
    match kind {
        "$_BUF_" | "$_NOT_" => Some(&["A"]),
        "$_AND_" | "$_OR_" | "$_XOR_" | "$_XNOR_" => Some(&["A", "B"]),
        "$_MUX_" => Some(&["A", "B", "S"]),
        _ => None,
    }
}

impl<'m> Nets<'m> {
    pub fn new(names: &'m NetNames<'m>, sandbox: &'m Sandbox) -> Self {
        Self { drivers: FxHashMap::default(), names, sandbox, has_undefined: false }
    }

    pub fn drive(&mut self, bit: Bit, driver: Driver<'m>) -> Result<()> {
        match bit {
            Bit::Net(net) if self.drivers.insert(net, driver).is_none() => Ok(()),
            _ => {
                let name = self.names.quoted(bit);
                Err(self.refuse(driver, format!("{name} has more than one driver")))
            }
        }
    }

    /// Builds the logic behind `root`. A long chain of gates must not overflow the stack.
    pub fn value(&mut self, aig: &mut Aig, root: Bit) -> Result<Lit> {
        let mut path: Vec<usize> = Vec::new();
        let mut on_path: FxHashSet<usize> = FxHashSet::default();
        let mut wanted = self.unknown(root);
        while let Some(net) = wanted.or(path.last().copied()) {
            let driver = self.drivers[&net];
            if wanted.is_some() {
                if !on_path.insert(net) {
                    return Err(self.combinational_loop(&path, net));
                }
                path.push(net);
            }
            let operands = self.operands(driver, net)?;
            wanted = operands.iter().find_map(|&operand| self.unknown(operand));
            if wanted.is_none() {
                let operands: Vec<Lit> = operands.iter().map(|&bit| self.known(aig, bit)).collect();
                self.build(aig, net, &operands);
                path.pop();
            }
        }
        Ok(self.known(aig, root))
    }

    /// What a flip-flop holds after the clock edge.
    pub fn next_value(&mut self, aig: &mut Aig, cell: &Cell) -> Result<Lit> {
        let stored = self.value(aig, cell.pin("D"))?;
        let controls = control_bits(cell).into_iter().map(|bit| self.value(aig, bit));
        let controls: Vec<Lit> = controls.collect::<Result<_>>()?;
        Ok(controlled(aig, cell, stored, &controls))
    }

    /// Makes `net` known, and with it the other outputs of its driver.
    fn build(&mut self, aig: &mut Aig, net: usize, operands: &[Lit]) {
        let values = match self.drivers[&net] {
            Driver::Gate(cell) => vec![(Bit::Net(net), gate(aig, &cell.kind, operands))],
            Driver::Register(cell, stored) => {
                vec![(Bit::Net(net), controlled(aig, cell, stored, operands))]
            }
            Driver::Word(cell) => {
                let (a, b) = operands.split_at(cell.bits("A").len());
                let result =
                    words::evaluate(aig, cell, a, b).into_iter().map(|(value, undefined)| {
                        if undefined == Lit::FALSE {
                            return value;
                        }
                        let anything = self.known(aig, Bit::Constant('x'));
                        aig.mux(undefined, anything, value)
                    });
                cell.bits("Y").iter().copied().zip(result).collect()
            }
            Driver::Known(_) | Driver::Clock => unreachable!("these have no logic to build"),
        };
        for (bit, value) in values {
            if let Bit::Net(net) = bit {
                self.drivers.insert(net, Driver::Known(value));
            }
        }
    }

    fn operands(&self, driver: Driver, net: usize) -> Result<Vec<Bit>> {
        match driver {
            Driver::Known(_) => Ok(Vec::new()),
            Driver::Gate(cell) => {
                Ok(gate_pins(&cell.kind).into_iter().flatten().map(|pin| cell.pin(pin)).collect())
            }
            Driver::Word(cell) => Ok([cell.bits("A"), cell.bits("B")].concat()),
            Driver::Register(cell, _) => Ok(control_bits(cell)),
            Driver::Clock => Err(Error::input(format!(
                "the clock {} is also read as data, but within a step it has no one value",
                self.names.quoted(Bit::Net(net))
            ))),
        }
    }

    /// The net of `bit`, if its logic has yet to be built.
    fn unknown(&self, bit: Bit) -> Option<usize> {
        let Bit::Net(net) = bit else { return None };
        self.drivers.get(&net).filter(|driver| !matches!(driver, Driver::Known(_))).map(|_| net)
    }

    fn known(&mut self, aig: &mut Aig, bit: Bit) -> Lit {
        match bit {
            Bit::Constant(value @ ('0' | '1')) => return Lit::constant(value == '1'),
            Bit::Net(net) if let Some(Driver::Known(value)) = self.drivers.get(&net) => {
                return *value;
            }
            _ => {}
        }
        self.has_undefined = true;
        aig.leaf()
    }

    fn combinational_loop(&self, path: &[usize], net: usize) -> Error {
        let cycle = path.iter().skip_while(|&&earlier| earlier != net).map(|&net| Bit::Net(net));
        let named = cycle.into_iter().find(|&bit| self.names.get(bit).is_some());
        let through = self.names.quoted(named.unwrap_or(Bit::Net(net)));
        self.refuse(self.drivers[&net], format!("there is a combinational loop through {through}"))
    }

    fn refuse(&self, driver: Driver, problem: String) -> Error {
        let place = match driver {
            Driver::Gate(cell) | Driver::Word(cell) | Driver::Register(cell, _) => {
                cell.attributes.src.as_deref()
            }
            Driver::Known(_) | Driver::Clock => None,
        };
        self.sandbox.locate(Error::input(problem), place)
    }
}

/// The pin and the value of the asynchronous control, if there is one.
fn control_bits(cell: &Cell) -> Vec<Bit> {
    let control = FlipFlop::of(cell).and_then(|flip_flop| flip_flop.asynchronous());
    control.map_or_else(Vec::new, |control| vec![control.pin, control.value])
}

/// `stored`, unless the asynchronous control is active. `controls` are the values of the [`control_bits`].
fn controlled(aig: &mut Aig, cell: &Cell, stored: Lit, controls: &[Lit]) -> Lit {
    let control = FlipFlop::of(cell).and_then(|flip_flop| flip_flop.asynchronous());
    control.map_or(stored, |control| aig.mux(controls[0].is(control.active), controls[1], stored))
}

fn gate(aig: &mut Aig, kind: &str, operands: &[Lit]) -> Lit {
    match (kind, operands) {
        ("$_BUF_", &[a]) => a,
        ("$_NOT_", &[a]) => !a,
        ("$_AND_", &[a, b]) => aig.and(a, b),
        ("$_OR_", &[a, b]) => aig.or(a, b),
        ("$_XOR_", &[a, b]) => aig.xor(a, b),
        ("$_XNOR_", &[a, b]) => !aig.xor(a, b),
        ("$_MUX_", &[a, b, select]) => aig.mux(select, b, a),
        _ => unreachable!("`gate_pins` knows these gates and no others"),
    }
}
