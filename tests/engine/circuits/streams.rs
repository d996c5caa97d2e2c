//! Round robins as they are built in practice, and multiplexers that carry a payload through them.
//! From every reachable state they are symmetric under rotation, unless a quirk spoils that.

use super::{Netlist, Wire, width_for};
use itertools::Itertools;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quirk {
    None,
    /// For one value of its first 32 bits, the last port's word has its last bit flipped.
    Needle,
    /// A word whose first bit is high keeps the turn with its port.
    Urgent,
    /// The same for the last port alone.
    OneIsUrgent,
    /// The payload's latches have no reset, and the output is low while it is not valid.
    Unreset,
    /// The last bit of the output is high after the reset, and the others low.
    OddReset,
    /// A constraint holds the payload of a port low while it offers nothing.
    Quiet,
}

impl Quirk {
    pub const ALL: [Quirk; 7] = {
        use Quirk::*;
        [None, Needle, Urgent, OneIsUrgent, Unreset, OddReset, Quiet]
    };

    pub fn keeps_rotation(self) -> bool {
        !matches!(self, Quirk::Needle | Quirk::OneIsUrgent)
    }
}

/// Spells a bit's number in letters, as a digit in a name would make it a process.
fn spelt(bit: usize) -> String {
    bit.to_string().bytes().map(|digit| char::from(digit - b'0' + b'a')).collect()
}

fn port_inputs(net: &mut Netlist, name: &str, n: usize) -> Vec<Wire> {
    (0..n).map(|port| net.input(format!("{name}[{port}]"))).collect()
}

fn port_outputs(net: &mut Netlist, name: &str, wires: impl IntoIterator<Item = Wire>) {
    net.outputs.extend(wires.into_iter().zip(0..).map(|(w, port)| (format!("{name}[{port}]"), w)));
}

/// Gives `latch` the value `next` when `enable` is high.
fn load(net: &mut Netlist, latch: Wire, enable: Wire, next: Wire) {
    let next = net.mux(enable, next, latch);
    net.drive(latch, next);
}

/// The lowest request among the `favoured` ports, or else the lowest of all.
fn arbitrate(net: &mut Netlist, requests: &[Wire], favoured: &[Wire]) -> Vec<Wire> {
    let first = requests.iter().zip(favoured).map(|(&a, &b)| net.and(a, b)).collect_vec();
    let (any_first, mut earlier) = (net.any(first.clone()), Wire::LOW);
    let grant = |(first, &request): (Wire, &Wire)| {
        let competes = net.mux(any_first, first, request);
        let wins = net.and(competes, !earlier);
        earlier = net.or(earlier, competes);
        wins
    };
    first.into_iter().zip(requests).map(grant).collect()
}

/// Moves a thermometer mask past the port that is `served`, or up to it if it `stays`.
fn move_mask(net: &mut Netlist, mask: &[Wire], served: &[Wire], stays: Wire) {
    let (anyone, mut earlier) = (net.any(served.to_vec()), Wire::LOW);
    for (&latch, &own) in mask.iter().zip(served) {
        let kept = net.and(own, stays);
        let next = net.or(earlier, kept);
        load(net, latch, anyone, next);
        earlier = net.or(earlier, own);
    }
}

/// The search starts at a binary pointer, which moves past a grant that is taken. `n` is a power of 2.
pub fn pointer(n: usize) -> Netlist {
    let mut net = Netlist::default();
    let (requests, taken) = (port_inputs(&mut net, "req", n), net.input("taken"));
    let pointer = (0..width_for(n)).map(|_| net.latch(false)).collect_vec();
    let mut winner = vec![Wire::LOW; pointer.len()];
    for (is_second_pass, port) in [false, true].into_iter().cartesian_product((0..n).rev()) {
        let mut is_due = Wire::HIGH;
        for (bit, &latch) in pointer.iter().enumerate().filter(|_| is_second_pass) {
            is_due =
                if port >> bit & 1 == 1 { net.or(is_due, !latch) } else { net.and(is_due, !latch) };
        }
        let wins = net.and(requests[port], is_due);
        for (bit, wire) in winner.iter_mut().enumerate() {
            *wire = net.mux(wins, Wire::constant(port >> bit & 1 == 1), *wire);
        }
    }
    let anyone = net.any(requests);
    let (moves, mut carry) = (net.and(anyone, taken), Wire::HIGH);
    for (&latch, &bit) in pointer.iter().zip(&winner) {
        let sum = net.xor(bit, carry);
        load(&mut net, latch, moves, sum);
        carry = net.and(bit, carry);
    }
    let grant = |port| {
        let is_named = net.spells(&winner, port);
        net.and(is_named, moves)
    };
    let grants = (0..n).map(grant).collect_vec();
    port_outputs(&mut net, "gnt", grants);
    net
}

/// A thermometer mask and registered grants. No port is granted twice in a row.
pub fn masked(n: usize) -> Netlist {
    let mut net = Netlist::default();
    let requests = port_inputs(&mut net, "req", n);
    let [mask, grants] = [(); 2].map(|()| (0..n).map(|_| net.latch(false)).collect_vec());
    let waiting = requests.iter().zip(&grants).map(|(&a, &b)| net.and(a, !b)).collect_vec();
    let picked = arbitrate(&mut net, &waiting, &mask);
    move_mask(&mut net, &mask, &picked, Wire::LOW);
    grants.iter().zip(picked).for_each(|(&latch, next)| net.drive(latch, next));
    port_outputs(&mut net, "gnt", grants);
    net
}

/// For each port, the bits of its word.
fn payload(net: &mut Netlist, offers: &[Wire], width: usize, quirk: Quirk) -> Vec<Vec<Wire>> {
    let word =
        |port| (0..width).map(|bit| net.input(format!("data_{}[{port}]", spelt(bit)))).collect();
    let mut words: Vec<Vec<Wire>> = (0..offers.len()).map(word).collect();
    for (word, &offer) in words.iter().zip(offers).filter(|_| quirk == Quirk::Quiet) {
        let quiet = word.iter().map(|&bit| net.or(offer, !bit)).collect_vec();
        net.constraints.extend(quiet);
    }
    if let Some(word) = words.last_mut().filter(|_| quirk == Quirk::Needle) {
        let is_needle = net.spells(&word[..width.min(32)], 0x9e37_79b9);
        word[width - 1] = net.xor(word[width - 1], is_needle);
    }
    words
}

/// The word of the port that is `picked`, or zeros.
fn select(net: &mut Netlist, words: &[Vec<Wire>], picked: &[Wire]) -> Vec<Wire> {
    let bit = |bit: usize| {
        let choose = |rest, (word, &own): (&Vec<Wire>, &Wire)| net.mux(own, word[bit], rest);
        words.iter().zip(picked).fold(Wire::LOW, choose)
    };
    (0..words[0].len()).map(bit).collect()
}

/// Whether the port that is `picked` keeps the turn, given the first bit of its word.
fn stays(net: &mut Netlist, picked: &[Wire], first_bit: Wire, quirk: Quirk) -> Wire {
    match quirk {
        Quirk::Urgent => first_bit,
        Quirk::OneIsUrgent => net.and(first_bit, picked[picked.len() - 1]),
        _ => Wire::LOW,
    }
}

fn write(net: &mut Netlist, is_valid: Wire, word: Vec<Wire>) {
    net.outputs.push(("out_valid".into(), is_valid));
    net.outputs
        .extend(word.into_iter().zip(0..).map(|(w, bit)| (format!("out_{}", spelt(bit)), w)));
}

/// Passes the words of one port through, until one is marked as the last of its packet.
pub fn packets(n: usize, width: usize, quirk: Quirk) -> Netlist {
    let mut net = Netlist::default();
    let [offers, lasts] = ["valid", "last"].map(|name| port_inputs(&mut net, name, n));
    let (words, taken) = (payload(&mut net, &offers, width, quirk), net.input("taken"));
    let [mask, owners] = [(); 2].map(|()| (0..n).map(|_| net.latch(false)).collect_vec());
    let (is_owned, winners) = (net.any(owners.clone()), arbitrate(&mut net, &offers, &mask));
    let picked = owners.iter().zip(winners).map(|(&a, b)| net.mux(is_owned, a, b)).collect_vec();
    let moving = picked.iter().zip(&offers).map(|(&a, &b)| net.all([a, b, taken])).collect_vec();
    let word = select(&mut net, &words, &picked);
    let stays = stays(&mut net, &picked, word[0], quirk);
    move_mask(&mut net, &mask, &moving, stays);
    for ((&owner, &moves), last) in owners.iter().zip(&moving).zip(lasts) {
        load(&mut net, owner, moves, !last);
    }
    port_outputs(&mut net, "ready", moving.iter().copied());
    let is_valid = net.any(moving);
    write(&mut net, is_valid, word);
    net
}

/// A buffer of one word for each port, and a registered output.
pub fn buffered(n: usize, width: usize, quirk: Quirk) -> Netlist {
    let mut net = Netlist::default();
    let offers = port_inputs(&mut net, "valid", n);
    let (words, taken) = (payload(&mut net, &offers, width, quirk), net.input("taken"));
    let [mask, full] = [(); 2].map(|()| (0..n).map(|_| net.latch(false)).collect_vec());
    let reset = |high: bool| Some(high).filter(|_| quirk != Quirk::Unreset);
    let held =
        (0..n).map(|_| (0..width).map(|_| net.latch(reset(false))).collect_vec()).collect_vec();
    let is_odd = |bit: usize| quirk == Quirk::OddReset && bit + 1 == width;
    let mut word = (0..width).map(|bit| net.latch(reset(is_odd(bit)))).collect_vec();
    let is_valid = net.latch(false);

    let has_room = net.or(!is_valid, taken);
    let winners = arbitrate(&mut net, &full, &mask);
    let picked = winners.into_iter().map(|wins| net.and(wins, has_room)).collect_vec();
    let (moves, selected) = (net.any(picked.clone()), select(&mut net, &held, &picked));
    let stays = stays(&mut net, &picked, selected[0], quirk);
    move_mask(&mut net, &mask, &picked, stays);
    load(&mut net, is_valid, has_room, moves);
    word.iter().zip(selected).for_each(|(&latch, next)| load(&mut net, latch, moves, next));
    for port in 0..n {
        let next = net.mux(full[port], !picked[port], offers[port]);
        net.drive(full[port], next);
        for (&latch, &next) in held[port].iter().zip(&words[port]) {
            load(&mut net, latch, !full[port], next);
        }
    }
    for bit in word.iter_mut().filter(|_| quirk == Quirk::Unreset) {
        *bit = net.and(*bit, is_valid);
    }
    port_outputs(&mut net, "ready", full.into_iter().map(|full| !full));
    write(&mut net, is_valid, word);
    net
}
