//! Adds memories to a netlist, as one register for each bit. A write out of range changes nothing,
//! and a read out of range is undefined.

use super::netlist::{Driver, Edge, LOW, Netlist, Refusal, Register};
use crate::design::Places;
use crate::error::{Error, Result};
use itertools::Itertools;
use roundsym_parsers::rtlil::{Bit, Cell, Wire};

pub(super) const KINDS: [&str; 5] = ["$memrd", "$memrd_v2", "$memwr_v2", "$meminit", "$meminit_v2"];

/// Beyond this many bits, the registers alone would take gigabytes.
const MAX_BITS: u64 = 1 << 22;

/// Returns doubts.
pub(super) fn add_all(netlist: &mut Netlist, places: &Places) -> Result<Vec<String>> {
    let part = netlist.part;
    let mut ports = part
        .cells
        .iter()
        .copied()
        .filter(|cell| KINDS.contains(&&*cell.kind))
        .into_group_map_by(|cell| cell.parameters.text("MEMID").unwrap_or_default());
    let mut doubts = Vec::new();
    for &(wire, name) in &part.memories {
        let place = wire.attributes.text("src");
        if u64::from(wire.size) * u64::from(wire.width) > MAX_BITS {
            let problem = format!("memory `{name}` has more than {MAX_BITS} bits; make it smaller");
            return Err(places.locate(Error::input(problem), place));
        }
        if wire.offset < 0 {
            doubts.push(places.prefix(place, &format!(
                "memory `{name}` has negative indices, so an address out of its range reaches some other word"
            )));
        }
        let memory = Memory { wire, name, ports: ports.remove(&*wire.name).unwrap_or_default() };
        let contents = memory.initial(netlist, places)?;
        let words = memory.add_words(netlist, contents);
        memory.add_reads(netlist, &words);
        netlist.memories.insert(&wire.name, words);
    }
    Ok(doubts)
}

struct Memory<'m> {
    wire: &'m Wire,
    name: &'m str,
    ports: Vec<&'m Cell>,
}

impl<'m> Memory<'m> {
    fn ports(&self, kind: &str, order: &str) -> Vec<&'m Cell> {
        let ports = self.ports.iter().copied().filter(|cell| cell.kind.starts_with(kind));
        ports.sorted_by_key(|cell| cell.parameters.number(order)).collect()
    }

    /// Whether `address` is that of the word at `position`.
    fn selects(&self, netlist: &mut Netlist, address: &[Bit], position: usize) -> Bit {
        let index = self.wire.offset + position as i64;
        if address.len() < 63 && index >> address.len() > 0 {
            return LOW;
        }
        let digits = (0..address.len()).map(|bit| Bit::Known(index >> bit.min(63) & 1 == 1));
        netlist.matches(address, &digits.collect_vec())
    }

    /// The bits of all words at the start.
    fn initial(&self, netlist: &Netlist, places: &Places) -> Result<Vec<Bit>> {
        let width = self.wire.width as usize;
        let mut contents = vec![Bit::X; self.wire.size as usize * width];
        for cell in self.ports("$meminit", "PRIORITY") {
            let [address, data, enabled] = ["ADDR", "DATA", "EN"]
                .map(|pin| cell.bits(pin).iter().map(|&bit| netlist.source(bit)).collect_vec());
            if [&address, &data, &enabled]
                .into_iter()
                .flatten()
                .any(|bit| matches!(bit, Bit::Net(_)))
            {
                if enabled.iter().all(|&bit| bit == LOW) && !enabled.is_empty() {
                    continue;
                }
                let problem = format!("the initial value of `{}` is not constant", self.name);
                return Err(places.locate(Error::input(problem), cell.attributes.text("src")));
            }
            if address.iter().any(|bit| !matches!(bit, Bit::Known(_))) {
                continue;
            }
            let high = address.iter().take(32).rev().map(|&bit| i64::from(bit != LOW));
            let index = high.fold(0, |index, digit| index << 1 | digit);
            let is_negative = self.wire.offset < 0 && address.last() != Some(&LOW);
            let index = index - (i64::from(is_negative) << address.len().min(32));
            for (bit, value) in data.into_iter().enumerate() {
                let position =
                    usize::try_from((index - self.wire.offset) * width as i64 + bit as i64);
                if let Some(slot) = position.ok().and_then(|position| contents.get_mut(position))
                    && enabled.get(bit % width) != Some(&LOW)
                {
                    *slot = value;
                }
            }
        }
        Ok(contents)
    }

    /// The bits of all words in a step.
    fn add_words(&self, netlist: &mut Netlist<'m>, mut bits: Vec<Bit>) -> Vec<Bit> {
        let writes = self.ports("$memwr", "PORTID");
        let edge = |cell: &Cell| {
            let rising = cell.parameters.is_set("CLK_POLARITY");
            cell.parameters
                .is_set("CLK_ENABLE")
                .then(|| Edge { clock: netlist.source(cell.pin("CLK")), rising })
        };
        let edges = writes.iter().map(|cell| edge(cell)).dedup().collect_vec();
        let Some(first) = writes.first() else { return bits };
        netlist.place = first.attributes.text("src").or(self.wire.attributes.text("src"));
        let edge = match edges[..] {
            [Some(edge)] => Some(edge),
            _ if edges.contains(&None) => {
                return vec![netlist.add(Driver::Refused(Refusal::Latch)); bits.len()];
            }
            _ => return vec![netlist.add(Driver::Refused(Refusal::SeveralClocks)); bits.len()],
        };
        for (position, word) in bits.chunks_mut(self.wire.width.max(1) as usize).enumerate() {
            let selected =
                writes.iter().map(|cell| self.selects(netlist, cell.bits("ADDR"), position));
            let selected = selected.collect_vec();
            let name = format!("{}[{}]", self.name, self.wire.offset + position as i64);
            for (bit, slot) in word.iter_mut().enumerate() {
                let visible = netlist.add(Driver::Stored(netlist.registers.len()));
                let next = writes.iter().zip(&selected).fold(visible, |old, (cell, &selected)| {
                    let [data, enabled] =
                        ["DATA", "EN"].map(|pin| cell.bits(pin).get(bit).copied().unwrap_or(LOW));
                    let written = netlist.add(Driver::And(selected, enabled));
                    netlist.add(Driver::Mux(written, data, old))
                });
                let name = Some(if self.wire.width == 1 {
                    name.clone()
                } else {
                    format!("{name}[{bit}]")
                });
                let initial = if let Bit::Known(value) = *slot { Some(value) } else { None };
                let place = netlist.place;
                netlist.registers.push(Register {
                    visible,
                    next,
                    edge,
                    control: None,
                    name,
                    initial,
                    place,
                });
                *slot = visible;
            }
        }
        bits
    }

    fn add_reads(&self, netlist: &mut Netlist<'m>, bits: &[Bit]) {
        let width = self.wire.width as usize;
        for cell in self.ports("$memrd", "PORTID") {
            netlist.place = cell.attributes.text("src");
            let data = cell.bits("DATA");
            if cell.parameters.is_set("CLK_ENABLE") || data.len() != width {
                data.iter().for_each(|&bit| {
                    netlist.drive(bit, Driver::Refused(Refusal::Cell(&cell.kind)))
                });
                continue;
            }
            let word = self.read(netlist, cell.bits("ADDR"), bits);
            netlist.connect(data, &word);
        }
    }

    /// A tree of multiplexers, with the lowest bit of the address at its leaves.
    fn read(&self, netlist: &mut Netlist, address: &[Bit], bits: &[Bit]) -> Vec<Bit> {
        let undefined = vec![Bit::X; self.wire.width as usize];
        let words = bits.chunks(undefined.len().max(1)).map(<[Bit]>::to_vec);
        let mut level: Vec<(i64, Vec<Bit>)> = (self.wire.offset..).zip(words).collect();
        for &digit in address {
            let pairs = level.chunk_by(|a, b| a.0 >> 1 == b.0 >> 1).map(|pair| {
                let [low, high] = [0, 1].map(|side| pair.iter().find(|word| word.0 & 1 == side));
                let [low, high] = [low, high].map(|word| word.map_or(&undefined, |word| &word.1));
                let chosen =
                    high.iter().zip(low).map(|(&a, &b)| netlist.add(Driver::Mux(digit, a, b)));
                (pair[0].0 >> 1, chosen.collect())
            });
            level = pairs.collect();
        }
        // What is left of the index is 0, or -1 for a word below 0. The address's top bit tells.
        let mut word = |rest: i64| {
            level.iter_mut().find(|word| word.0 == rest).map(|word| std::mem::take(&mut word.1))
        };
        match (word(-1), word(0), address.last()) {
            (Some(below), Some(above), Some(&sign)) => below
                .into_iter()
                .zip(above)
                .map(|(a, b)| netlist.add(Driver::Mux(sign, a, b)))
                .collect(),
            (below, above, _) => above.or(below).unwrap_or(undefined),
        }
    }
}
