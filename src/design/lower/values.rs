//! The values of nets, as literals. Only what is asked for is built, operands first, so that
//! constants fold before a wide operator is laid out.

use super::netlist::{Driver, Netlist};
use super::words;
use crate::logic::{Aig, Lit};
use roundsym_parsers::rtlil::Bit;
use rustc_hash::FxHashMap;

/// What a leaf of the graph stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Leaf {
    Input(u32),
    Register(usize),
    /// An `x`, a `z` or a missing driver, which this net reads.
    Undefined(u32),
    Refused(u32),
    /// A net that was read while its own value was being built.
    Pending(u32),
}

pub(super) struct Values<'n, 'm> {
    pub netlist: &'n Netlist<'m>,
    pub aig: Aig,
    pub leaves: Vec<(Lit, Leaf)>,
    /// Values that `===` takes never to be `x`, and that must therefore be defined.
    pub compared_with_x: Vec<Lit>,
    built: Vec<Option<Lit>>,
    pending: FxHashMap<u32, Lit>,
    is_open: Vec<bool>,
}

/// A net whose operands are being built.
struct Frame {
    net: u32,
    operands: Vec<Bit>,
    values: Vec<Lit>,
}

impl<'n, 'm> Values<'n, 'm> {
    pub fn new(netlist: &'n Netlist<'m>) -> Self {
        Self {
            netlist,
            aig: Aig::default(),
            leaves: Vec::new(),
            compared_with_x: Vec::new(),
            built: vec![None; netlist.len()],
            pending: FxHashMap::default(),
            is_open: vec![false; netlist.len()],
        }
    }

    /// Builds the logic behind `root`. A long chain of gates must not overflow the stack.
    pub fn of(&mut self, root: Bit) -> Lit {
        let mut stack = vec![Frame { net: u32::MAX, operands: vec![root], values: Vec::new() }];
        loop {
            let is_root = stack.len() == 1;
            let frame = stack.last_mut().expect("the root's frame stays");
            let Some(&operand) = frame.operands.get(frame.values.len()) else {
                if is_root {
                    return frame.values[0];
                }
                self.build(frame.net, &frame.values);
                self.is_open[frame.net as usize] = false;
                stack.pop();
                continue;
            };
            frame.values.push(match operand {
                _ if !is_root && is_skipped(self.netlist.driver(frame.net), &frame.values) => {
                    Lit::FALSE
                }
                Bit::Known(value) => Lit::constant(value),
                Bit::Net(net) if let Some(value) = self.built[net as usize] => value,
                Bit::Net(net) if self.is_open[net as usize] => self.pending(net),
                Bit::Net(net) => {
                    self.is_open[net as usize] = true;
                    stack.push(Frame {
                        net,
                        operands: self.netlist.operands(net),
                        values: Vec::new(),
                    });
                    continue;
                }
                Bit::X | Bit::Z | Bit::Any => self.leaf(Leaf::Undefined(frame.net)),
            });
        }
    }

    fn leaf(&mut self, meaning: Leaf) -> Lit {
        let leaf = self.aig.leaf();
        self.leaves.push((leaf, meaning));
        leaf
    }

    fn pending(&mut self, net: u32) -> Lit {
        let leaf = self.pending.get(&net).copied().unwrap_or_else(|| self.leaf(Leaf::Pending(net)));
        *self.pending.entry(net).or_insert(leaf)
    }

    /// False unless it or what it is a copy of was needed.
    pub fn if_built(&self, bit: Bit) -> Lit {
        match self.netlist.source(bit) {
            Bit::Net(net) => self.built[net as usize].unwrap_or(Lit::FALSE),
            other => Lit::constant(other == Bit::Known(true)),
        }
    }

    /// The value of a net that was asked for.
    pub fn built(&self, net: u32) -> Lit {
        self.built[net as usize].expect("every open net is built in the end")
    }

    fn build(&mut self, net: u32, operands: &[Lit]) {
        if self.built[net as usize].is_some() {
            return;
        }
        let value = match self.netlist.driver(net) {
            Driver::Nothing => self.leaf(Leaf::Undefined(net)),
            Driver::Input => self.leaf(Leaf::Input(net)),
            Driver::Stored(register) => self.leaf(Leaf::Register(register)),
            Driver::Refused(_) => self.leaf(Leaf::Refused(net)),
            Driver::Copy(_) => operands[0],
            Driver::Not(_) => !operands[0],
            Driver::And(..) => self.aig.and(operands[0], operands[1]),
            Driver::Or(..) => self.aig.or(operands[0], operands[1]),
            Driver::Xor(..) => self.aig.xor(operands[0], operands[1]),
            Driver::Mux(..) | Driver::Branch(..) => {
                self.aig.mux(operands[0], operands[1], operands[2])
            }
            Driver::Word(cell) => {
                let (a, b) = operands.split_at(cell.bits("A").len());
                let sources = ["A", "B"]
                    .map(|pin| cell.bits(pin).iter().map(|&bit| self.netlist.source(bit)));
                let result =
                    words::evaluate(&mut self.aig, cell, [a, b], sources.map(Iterator::collect));
                self.compared_with_x.extend(result.compared_with_x);
                for (&bit, (mut value, undefined)) in cell.bits("Y").iter().zip(result.bits) {
                    // The cell may share an output with another driver.
                    let Bit::Net(output) = bit else { continue };
                    if !matches!(self.netlist.driver(output), Driver::Word(_)) {
                        continue;
                    }
                    if undefined != Lit::FALSE {
                        let anything = self.leaf(Leaf::Undefined(output));
                        value = self.aig.mux(undefined, anything, value);
                    }
                    self.built[output as usize].get_or_insert(value);
                }
                return;
            }
        };
        self.built[net as usize] = Some(value);
    }
}

/// Whether the `earlier` operands make the next one irrelevant.
fn is_skipped(driver: Driver, earlier: &[Lit]) -> bool {
    matches!(
        (driver, earlier),
        (Driver::And(..), [Lit::FALSE])
            | (Driver::Or(..), [Lit::TRUE])
            | (Driver::Mux(..) | Driver::Branch(..), [Lit::FALSE] | [Lit::TRUE, _])
    )
}
