//! The values of a netlist's nets, as literals of a circuit.

use super::clock::FlipFlop;
use super::netlist::{Bit, Cell, NetNames};
use super::sandbox::Sandbox;
use crate::error::{Error, Result};
use crate::logic::{Aig, Lit};
use rustc_hash::{FxHashMap, FxHashSet};

/// What gives a net its value.
#[derive(Clone, Copy)]
pub(super) enum Driver<'m> {
    Known(Lit),
    Clock,
    Gate(&'m Cell),
    /// A flip-flop, with its latch.
    Register(&'m Cell, Lit),
}

pub(super) struct Nets<'m> {
    drivers: FxHashMap<usize, Driver<'m>>,
    names: &'m NetNames<'m>,
    sandbox: &'m Sandbox,
    /// A leaf for each `x`, `z` or undriven net that was read.
    pub undefined: Vec<Lit>,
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
        Self { drivers: FxHashMap::default(), names, sandbox, undefined: Vec::new() }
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
                self.drivers.insert(net, Driver::Known(evaluate(aig, driver, &operands)));
                path.pop();
            }
        }
        Ok(self.known(aig, root))
    }

    /// `stored`, unless an asynchronous control of the flip-flop is active.
    pub fn overridden(&mut self, aig: &mut Aig, cell: &Cell, stored: Lit) -> Result<Lit> {
        let controls = control_bits(cell).into_iter().map(|bit| self.value(aig, bit));
        let controls: Vec<Lit> = controls.collect::<Result<_>>()?;
        Ok(evaluate(aig, Driver::Register(cell, stored), &controls))
    }

    fn operands(&self, driver: Driver, net: usize) -> Result<Vec<Bit>> {
        match driver {
            Driver::Known(_) => Ok(Vec::new()),
            Driver::Gate(cell) => {
                Ok(gate_pins(&cell.kind).into_iter().flatten().map(|pin| cell.pin(pin)).collect())
            }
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
        let leaf = aig.leaf();
        self.undefined.push(leaf);
        leaf
    }

    fn combinational_loop(&self, path: &[usize], net: usize) -> Error {
        let cycle = path.iter().skip_while(|&&earlier| earlier != net).map(|&net| Bit::Net(net));
        let named = cycle.into_iter().find(|&bit| self.names.get(bit).is_some());
        let through = self.names.quoted(named.unwrap_or(Bit::Net(net)));
        self.refuse(self.drivers[&net], format!("there is a combinational loop through {through}"))
    }

    fn refuse(&self, driver: Driver, problem: String) -> Error {
        let place = match driver {
            Driver::Gate(cell) | Driver::Register(cell, _) => cell.attributes.src.as_deref(),
            Driver::Known(_) | Driver::Clock => None,
        };
        self.sandbox.locate(Error::input(problem), place)
    }
}

/// The pin and the value of each asynchronous control in turn.
fn control_bits(cell: &Cell) -> Vec<Bit> {
    let overrides = FlipFlop::of(cell).into_iter().flat_map(|flip_flop| flip_flop.overrides());
    overrides.flat_map(|control| [control.pin, control.value]).collect()
}

fn evaluate(aig: &mut Aig, driver: Driver, operands: &[Lit]) -> Lit {
    match driver {
        Driver::Known(value) => value,
        Driver::Clock => unreachable!("the clock has no operands to evaluate"),
        Driver::Register(cell, stored) => {
            let overrides = FlipFlop::of(cell).into_iter().flat_map(|f| f.overrides());
            overrides.zip(operands.chunks(2)).fold(stored, |otherwise, (control, pair)| {
                aig.mux(pair[0].is(control.active), pair[1], otherwise)
            })
        }
        Driver::Gate(cell) => match (cell.kind.as_str(), operands) {
            ("$_BUF_", &[a]) => a,
            ("$_NOT_", &[a]) => !a,
            ("$_AND_", &[a, b]) => aig.and(a, b),
            ("$_OR_", &[a, b]) => aig.or(a, b),
            ("$_XOR_", &[a, b]) => aig.xor(a, b),
            ("$_XNOR_", &[a, b]) => !aig.xor(a, b),
            ("$_MUX_", &[a, b, select]) => aig.mux(select, b, a),
            _ => unreachable!("`gate_pins` knows these gates and no others"),
        },
    }
}
