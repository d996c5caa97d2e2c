//! And-inverter graphs with latches, and their AIGER form.

use std::ops::Not;

/// A node or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Wire(usize);

impl Wire {
    pub const LOW: Self = Self(0);
    pub const HIGH: Self = Self(1);

    pub fn constant(high: bool) -> Self {
        Self(high.into())
    }

    /// High when this wire has `value`.
    pub fn is(self, value: bool) -> Self {
        if value { self } else { !self }
    }
}

impl Not for Wire {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Debug)]
pub struct Latch {
    pub now: Wire,
    pub next: Wire,
    /// `None` if it is uninitialised.
    pub reset: Option<bool>,
}

#[derive(Clone, Debug, Default)]
pub struct Netlist {
    pub inputs: Vec<(String, Wire)>,
    pub latches: Vec<Latch>,
    pub outputs: Vec<(String, Wire)>,
    pub constraints: Vec<Wire>,
    /// Each gate and its two operands, operands first.
    gates: Vec<[Wire; 3]>,
    nodes: usize,
}

/// One step of a netlist, as wires of another.
pub struct Step {
    pub outputs: Vec<Wire>,
    pub next: Vec<Wire>,
    pub allowed: Wire,
}

impl Netlist {
    fn node(&mut self) -> Wire {
        self.nodes += 1;
        Wire(2 * self.nodes)
    }

    pub fn input(&mut self, name: impl Into<String>) -> Wire {
        let wire = self.node();
        self.inputs.push((name.into(), wire));
        wire
    }

    /// A latch that keeps its value until it is [driven](Self::drive).
    pub fn latch(&mut self, reset: impl Into<Option<bool>>) -> Wire {
        let now = self.node();
        self.latches.push(Latch { now, next: now, reset: reset.into() });
        now
    }

    pub fn drive(&mut self, latch: Wire, next: Wire) {
        let index = self.latches.binary_search_by_key(&latch.0, |known| known.now.0).unwrap();
        self.latches[index].next = next;
    }

    /// Constants are folded, and nothing else is simplified.
    pub fn and(&mut self, a: Wire, b: Wire) -> Wire {
        match (a, b) {
            (Wire::LOW, _) | (_, Wire::LOW) => Wire::LOW,
            (Wire::HIGH, other) | (other, Wire::HIGH) => other,
            _ => {
                let gate = self.node();
                self.gates.push([gate, a, b]);
                gate
            }
        }
    }

    pub fn or(&mut self, a: Wire, b: Wire) -> Wire {
        !self.and(!a, !b)
    }

    pub fn mux(&mut self, select: Wire, high: Wire, low: Wire) -> Wire {
        let (high, low) = (self.and(select, high), self.and(!select, low));
        self.or(high, low)
    }

    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        self.mux(a, !b, b)
    }

    pub fn all(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        wires.into_iter().fold(Wire::HIGH, |all, wire| self.and(all, wire))
    }

    pub fn any(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        !self.all(wires.into_iter().map(Wire::not))
    }

    /// High when `bits`, lowest first, spell `number`.
    pub fn spells(&mut self, bits: &[Wire], number: usize) -> Wire {
        self.all(bits.iter().enumerate().map(|(i, bit)| bit.is(number >> i & 1 == 1)))
    }

    /// Builds one step of `other` here. On constants, that simulates it.
    pub fn step(&mut self, other: &Self, state: &[Wire], inputs: &[Wire]) -> Step {
        let mut copy = Renaming::new(other, inputs.iter().chain(state).copied());
        for &[gate, a, b] in &other.gates {
            copy.0[gate.0 / 2] = self.and(copy.of(a), copy.of(b));
        }
        Step {
            outputs: other.outputs.iter().map(|(_, wire)| copy.of(*wire)).collect(),
            next: other.latches.iter().map(|latch| copy.of(latch.next)).collect(),
            allowed: self.all(other.constraints.iter().map(|&wire| copy.of(wire))),
        }
    }

    /// As AIGER 1.9, binary or ASCII.
    pub fn aiger(&self, binary: bool) -> Vec<u8> {
        let numbers = Renaming::new(self, (1..=self.nodes).map(|node| Wire(2 * node)));
        let literal = |wire: Wire| numbers.of(wire).0;
        let [i, l, o, a] =
            [self.inputs.len(), self.latches.len(), self.outputs.len(), self.gates.len()];
        let mut text =
            format!("{} {} {i} {l} {o} {a}", if binary { "aig" } else { "aag" }, self.nodes);
        if !self.constraints.is_empty() {
            text += &format!(" 0 {}", self.constraints.len());
        }
        text += "\n";
        if !binary {
            text.extend(self.inputs.iter().map(|(_, wire)| format!("{}\n", literal(*wire))));
        }
        for latch in &self.latches {
            if !binary {
                text += &format!("{} ", literal(latch.now));
            }
            let reset = latch.reset.map_or(literal(latch.now), usize::from);
            text += &format!("{} {reset}\n", literal(latch.next));
        }
        let observed = self.outputs.iter().map(|(_, wire)| wire).chain(&self.constraints);
        text.extend(observed.map(|&wire| format!("{}\n", literal(wire))));
        let mut bytes = text.into_bytes();
        for [gate, a, b] in self.gates.iter().map(|gate| gate.map(literal)) {
            if binary {
                push_number(&mut bytes, gate - a.max(b));
                push_number(&mut bytes, a.abs_diff(b));
            } else {
                bytes.extend(format!("{gate} {a} {b}\n").bytes());
            }
        }
        for (kind, ports) in [('i', &self.inputs), ('o', &self.outputs)] {
            for (position, (name, _)) in ports.iter().enumerate() {
                bytes.extend(format!("{kind}{position} {name}\n").bytes());
            }
        }
        bytes
    }
}

/// A wire for each node of a netlist.
struct Renaming(Vec<Wire>);

impl Renaming {
    /// Hands out `wires` to the inputs, then the latches, then the gates, while they last.
    fn new(netlist: &Netlist, wires: impl Iterator<Item = Wire>) -> Self {
        let inputs = netlist.inputs.iter().map(|(_, wire)| *wire);
        let latches = netlist.latches.iter().map(|latch| latch.now);
        let mut images = vec![Wire::LOW; netlist.nodes + 1];
        for (node, wire) in
            inputs.chain(latches).chain(netlist.gates.iter().map(|g| g[0])).zip(wires)
        {
            images[node.0 / 2] = wire;
        }
        Self(images)
    }

    fn of(&self, wire: Wire) -> Wire {
        self.0[wire.0 / 2].is(wire.0 & 1 == 0)
    }
}

fn push_number(bytes: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}
