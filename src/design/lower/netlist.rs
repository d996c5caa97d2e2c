//! A flat module as single nets, each with what drives it.

use super::part::{Cut, Part};
use roundsym_parsers::rtlil::{Bit, Cell, Direction, Wire};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) const LOW: Bit = Bit::Known(false);
pub(super) const HIGH: Bit = Bit::Known(true);

/// A `src` attribute.
pub(super) type Place<'m> = Option<&'m str>;

#[derive(Clone, Copy)]
pub(super) enum Driver<'m> {
    Nothing,
    Input,
    Copy(Bit),
    Not(Bit),
    And(Bit, Bit),
    Or(Bit, Bit),
    Xor(Bit, Bit),
    /// A condition, the value if it holds, and the value otherwise.
    Mux(Bit, Bit, Bit),
    /// A `Mux` of an `if` or a `case`. A loop through these alone is a latch.
    Branch(Bit, Bit, Bit),
    /// An operator on words, which drives all its bits at once.
    Word(&'m Cell),
    /// What the register with this number holds.
    Stored(usize),
    /// No circuit can stand for it. That is an error only if an output depends on it.
    Refused(Refusal<'m>),
}

#[derive(Clone, Copy)]
pub(super) enum Refusal<'m> {
    SeveralDrivers,
    SeveralControls,
    SeveralClocks,
    Latch,
    Cell(&'m str),
    /// It lies outside the instance that is lowered, and is no port of that.
    Outside,
}

/// The rising or falling edge of a net.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Edge {
    pub clock: Bit,
    pub rising: bool,
}

pub(super) struct Register<'m> {
    /// The net that the source knows it by.
    pub visible: Bit,
    pub next: Bit,
    pub edge: Option<Edge>,
    /// The pin of an asynchronous control, with its active level.
    pub control: Option<(Bit, bool)>,
    /// Those of a register without a wire.
    pub name: Option<String>,
    pub initial: Option<bool>,
    pub place: Place<'m>,
}

pub(super) struct Netlist<'m> {
    pub part: &'m Part<'m>,
    /// The module's own nets, and then those that were added.
    nets: Vec<(Driver<'m>, Place<'m>)>,
    pub registers: Vec<Register<'m>>,
    /// The bits of all words of each memory, by its name.
    pub memories: FxHashMap<&'m str, Vec<Bit>>,
    /// The net that is high only in the first step, once something needs it.
    pub first_step: Option<Bit>,
    /// The nets at the edge of the part. What drives them in the whole design does not count.
    cut: FxHashSet<u32>,
    /// The place of what is being added.
    pub place: Place<'m>,
}

impl<'m> Netlist<'m> {
    /// Has the part's inputs and connections, but not yet its cells and processes.
    pub fn new(part: &'m Part<'m>) -> Self {
        let mut netlist = Self {
            part,
            nets: vec![(Driver::Nothing, None); part.module.net_count as usize],
            registers: Vec::new(),
            memories: FxHashMap::default(),
            first_step: None,
            cut: FxHashSet::default(),
            place: None,
        };
        for wire in
            part.module.wires.iter().filter(|wire| matches!(wire.port, Some((Direction::Input, _))))
        {
            wire.bits().for_each(|bit| netlist.drive(bit, Driver::Input));
        }
        for &(net, cut) in &part.cuts {
            netlist.cut.insert(net);
            netlist.nets[net as usize].0 = match cut {
                Cut::Input => Driver::Input,
                Cut::Contested => Driver::Refused(Refusal::SeveralDrivers),
                Cut::Outside => Driver::Refused(Refusal::Outside),
            };
        }
        for &further in part.clocks.iter().skip(1) {
            if let Bit::Net(net) = further {
                netlist.nets[net as usize].0 = Driver::Copy(part.clocks[0]);
            }
        }
        for (target, value) in &part.connections {
            netlist.connect(target, value);
        }
        netlist
    }

    pub fn len(&self) -> usize {
        self.nets.len()
    }

    pub fn driver(&self, net: u32) -> Driver<'m> {
        self.nets[net as usize].0
    }

    /// Where the net is driven, or else where it is declared.
    pub fn place_of(&self, net: u32) -> Place<'m> {
        self.nets.get(net as usize)?.1.or_else(|| self.wire_of(net)?.attributes.text("src"))
    }

    pub fn wire_of(&self, net: u32) -> Option<&'m Wire> {
        let module = self.part.module;
        Some(&module.wires[module.wire_of(net)?])
    }

    pub fn drive(&mut self, bit: Bit, driver: Driver<'m>) {
        let Bit::Net(net) = bit else { return };
        if self.cut.contains(&net) {
            return;
        }
        let (old, place) = &mut self.nets[net as usize];
        *old = match (*old, driver) {
            (Driver::Nothing, _) => driver,
            (Driver::Copy(a), Driver::Copy(b)) if a == b => driver,
            _ => Driver::Refused(Refusal::SeveralDrivers),
        };
        *place = self.place.or(*place);
    }

    pub fn connect(&mut self, target: &[Bit], value: &[Bit]) {
        for (&target, &value) in target.iter().zip(value) {
            self.drive(target, Driver::Copy(value));
        }
    }

    /// A new net.
    pub fn add(&mut self, driver: Driver<'m>) -> Bit {
        match driver {
            Driver::Not(Bit::Known(value)) => Bit::Known(!value),
            Driver::And(LOW, _) | Driver::And(_, LOW) => LOW,
            Driver::And(HIGH, other) | Driver::And(other, HIGH) => other,
            Driver::Or(LOW, other) | Driver::Or(other, LOW) => other,
            Driver::Mux(HIGH, value, _) | Driver::Mux(LOW, _, value) => value,
            Driver::Branch(HIGH, value, _) | Driver::Branch(LOW, _, value) => value,
            Driver::Branch(_, a, b) if a == b => a,
            _ => {
                self.nets.push((driver, self.place));
                Bit::Net(u32::try_from(self.nets.len() - 1).expect("memory runs out first"))
            }
        }
    }

    /// A net that is high while `bit` is at `level`.
    pub fn is(&mut self, bit: Bit, level: bool) -> Bit {
        if level { bit } else { self.add(Driver::Not(bit)) }
    }

    /// Whether `signal` matches `label`, as in a `case`: an `x` or `z` matches only itself.
    pub fn matches(&mut self, signal: &[Bit], label: &[Bit]) -> Bit {
        signal.iter().zip(label).fold(HIGH, |so_far, (&a, &b)| {
            let same = match (self.source(a), self.source(b)) {
                (Bit::Any, _) | (_, Bit::Any) => HIGH,
                (a, b) if a == b => HIGH,
                (Bit::X | Bit::Z, _) | (_, Bit::X | Bit::Z) => LOW,
                (bit, Bit::Known(level)) | (Bit::Known(level), bit) => self.is(bit, level),
                _ => {
                    let differ = self.add(Driver::Xor(a, b));
                    self.is(differ, false)
                }
            };
            self.add(Driver::And(so_far, same))
        })
    }

    /// The constant or net that `bit` is a mere copy of.
    pub fn source(&self, mut bit: Bit) -> Bit {
        // Copies may form a ring. Brent's method finds it, and the ring is left for the evaluation.
        let (mut mark, mut steps) = (bit, 0usize);
        while let Bit::Net(net) = bit
            && let Driver::Copy(from) = self.driver(net)
            && from != mark
        {
            (bit, steps) = (from, steps + 1);
            mark = if steps.is_power_of_two() { bit } else { mark };
        }
        bit
    }

    /// What the driver of `net` reads, the condition first.
    pub fn operands(&self, net: u32) -> Vec<Bit> {
        match self.driver(net) {
            Driver::Nothing | Driver::Input | Driver::Stored(_) | Driver::Refused(_) => Vec::new(),
            Driver::Copy(a) | Driver::Not(a) => vec![a],
            Driver::And(a, b) | Driver::Or(a, b) | Driver::Xor(a, b) => vec![a, b],
            Driver::Mux(a, b, c) | Driver::Branch(a, b, c) => vec![a, b, c],
            Driver::Word(cell) => ["A", "B", "S"].map(|pin| cell.bits(pin)).concat(),
        }
    }
}
