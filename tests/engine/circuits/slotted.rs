//! Arbiters that give each port one slot a round. Each function turns requests into grants.
//!
//! A slot counter is always made first, so its latches come first.

use super::counter::{incremented, width_for};
use super::{Encoding, Netlist, Wire, slot_counter};
use itertools::Itertools;

/// The slot of each port in the arbiters that do not go in order.
pub fn shuffled_slots(n: usize, seed: u64) -> Vec<usize> {
    let mut slots = (0..n).collect_vec();
    fastrand::Rng::with_seed(seed).shuffle(&mut slots);
    slots
}

fn slots(net: &mut Netlist, requests: &[Wire]) -> (Vec<Wire>, Wire) {
    let slots = slot_counter(net, requests.len(), Encoding::Binary, Wire::HIGH);
    let last = slots[requests.len() - 1];
    (slots, last)
}

fn masked(net: &mut Netlist, wires: &[Wire], mask: &[Wire]) -> Vec<Wire> {
    wires.iter().zip_eq(mask).map(|(&wire, &enable)| net.and(wire, enable)).collect()
}

fn shuffled(slots: &[Wire], seed: u64) -> Vec<Wire> {
    shuffled_slots(slots.len(), seed).into_iter().map(|slot| slots[slot]).collect()
}

/// Each port's turn in a sweep that goes downwards while `down` is high.
fn sweep(net: &mut Netlist, slots: &[Wire], down: Wire) -> Vec<Wire> {
    slots.iter().zip(slots.iter().rev()).map(|(&up, &back)| net.mux(down, back, up)).collect()
}

/// High in every other round.
fn odd_round(net: &mut Netlist, last: Wire) -> Wire {
    slot_counter(net, 2, Encoding::Binary, last)[1]
}

/// Whether `event` happened at any time in the previous round.
fn happened(net: &mut Netlist, event: Wire, last: Wire) -> Wire {
    let (so_far, before) = (net.latch(false), net.latch(false));
    let by_now = net.or(so_far, event);
    let next = [net.and(by_now, !last), net.mux(last, by_now, before)];
    net.drive(so_far, next[0]);
    net.drive(before, next[1]);
    before
}

/// Serves in `turns` the requests of the previous round.
fn deferred(net: &mut Netlist, requests: &[Wire], turns: &[Wire], last: Wire) -> Vec<Wire> {
    let waiting = requests.iter().map(|&request| happened(net, request, last)).collect_vec();
    masked(net, &waiting, turns)
}

fn delayed(net: &mut Netlist, wire: Wire) -> Wire {
    let latch = net.latch(false);
    net.drive(latch, wire);
    latch
}

pub fn tdma(net: &mut Netlist, requests: &[Wire], encoding: Encoding) -> Vec<Wire> {
    let slots = slot_counter(net, requests.len(), encoding, Wire::HIGH);
    masked(net, requests, &slots)
}

/// Slots in a random order, a shared input that blocks a grant, and a shared output.
pub fn scattered(net: &mut Netlist, requests: &[Wire]) -> Vec<Wire> {
    let (slots, _) = slots(net, requests);
    let stall = net.input("stall");
    let turns = masked(net, &shuffled(&slots, 1), &vec![!stall; slots.len()]);
    let grants = masked(net, requests, &turns);
    let busy = net.any(grants.clone());
    net.outputs.push(("busy".into(), busy));
    grants
}

pub fn registered(net: &mut Netlist, requests: &[Wire]) -> Vec<Wire> {
    tdma(net, requests, Encoding::Binary).into_iter().map(|grant| delayed(net, grant)).collect()
}

/// Collects requests in one round and serves them in the next.
pub fn batch(net: &mut Netlist, requests: &[Wire]) -> Vec<Wire> {
    let (slots, last) = slots(net, requests);
    deferred(net, requests, &slots, last)
}

/// Samples the ports in one random order, and serves them next round in another.
pub fn crossed(net: &mut Netlist, requests: &[Wire]) -> Vec<Wire> {
    let (slots, last) = slots(net, requests);
    let sampled = masked(net, requests, &shuffled(&slots, 1));
    deferred(net, &sampled, &shuffled(&slots, 2), last)
}

/// A port that was granted in two rounds running sits out the next.
pub fn throttled(net: &mut Netlist, requests: &[Wire]) -> Vec<Wire> {
    let (slots, _) = slots(net, requests);
    let serve = |(&request, slot): (&Wire, Wire)| {
        let (once, twice) = (net.latch(false), net.latch(false));
        let grant = net.all([request, slot, !twice]);
        let again = net.and(grant, once);
        for (latch, value) in [(once, grant), (twice, again)] {
            let next = net.mux(slot, value, latch);
            net.drive(latch, next);
        }
        grant
    };
    requests.iter().zip(slots).map(serve).collect()
}

/// Sweeps upwards in one round and downwards in the next.
pub fn elevator(net: &mut Netlist, requests: &[Wire]) -> Vec<Wire> {
    let (slots, last) = slots(net, requests);
    let down = odd_round(net, last);
    let turns = sweep(net, &slots, down);
    masked(net, requests, &turns)
}

/// Samples in one round and serves in the next; one of the two alternates its direction.
pub fn half_elevator(net: &mut Netlist, requests: &[Wire], sampling_turns: bool) -> Vec<Wire> {
    let (slots, last) = slots(net, requests);
    let down = odd_round(net, last);
    let turns = sweep(net, &slots, down);
    let (sampling, serving) = if sampling_turns { (turns, slots) } else { (slots, turns) };
    let sampled = masked(net, requests, &sampling);
    deferred(net, &sampled, &serving, last)
}

/// Each round starts one port later than the one before, so there are as many orders as ports.
pub fn drifting(net: &mut Netlist, requests: &[Wire]) -> Vec<Wire> {
    let (_, last) = slots(net, requests);
    // Holding the pointer back for one step a round shifts it.
    let turns = slot_counter(net, requests.len(), Encoding::Binary, !last);
    masked(net, requests, &turns)
}

/// Turns round after each grant, from the next round on: the order depends on the data.
pub fn adaptive(net: &mut Netlist, requests: &[Wire]) -> Vec<Wire> {
    let (slots, last) = slots(net, requests);
    let (down, parity) = (net.latch(false), net.latch(false));
    let turns = sweep(net, &slots, down);
    let grants = masked(net, requests, &turns);
    let busy = net.any(grants.clone());
    let odd = net.xor(parity, busy);
    let next = net.mux(last, odd, down);
    net.drive(parity, odd);
    net.drive(down, next);
    grants
}

/// Sweeps downwards only after a round in which every port was granted, which chance never gives.
pub fn rare_turn(net: &mut Netlist, requests: &[Wire]) -> Vec<Wire> {
    let (slots, last) = slots(net, requests);
    let (down, gap) = (net.latch(false), net.latch(false));
    let turns = sweep(net, &slots, down);
    let grants = masked(net, requests, &turns);
    let busy = net.any(grants.clone());
    let by_now = net.or(gap, !busy);
    let next = [net.and(by_now, !last), net.mux(last, !by_now, down)];
    net.drive(gap, next[0]);
    net.drive(down, next[1]);
    grants
}

/// Samples ports 2j and 2j + 1 in the same slot.
pub fn paired(net: &mut Netlist, requests: &[Wire]) -> Vec<Wire> {
    let (slots, _) = slots(net, requests);
    let serve = |(port, &request): (usize, &Wire)| {
        let sampled = net.and(request, slots[port & !1]);
        if port & 1 == 0 { sampled } else { delayed(net, sampled) }
    };
    requests.iter().enumerate().map(serve).collect()
}

/// Round Robin in which the last port loses its grant while `fault` is high.
fn faulty(net: &mut Netlist, requests: &[Wire], slots: &[Wire], fault: Wire) -> Vec<Wire> {
    let mut grants = masked(net, requests, slots);
    let victim = grants.pop().unwrap();
    grants.push(net.and(victim, !fault));
    grants
}

/// High when the requests are one particular pattern, in which the last port requests.
fn secret(net: &mut Netlist, requests: &[Wire], seed: u64) -> Wire {
    let mut rng = fastrand::Rng::with_seed(seed);
    let last = requests.len() - 1;
    net.all(
        requests.iter().enumerate().map(|(port, request)| request.is(port == last || rng.bool())),
    )
}

/// The fault needs six rounds of full load.
pub fn starving(net: &mut Netlist, requests: &[Wire]) -> Vec<Wire> {
    let (slots, _) = slots(net, requests);
    let steps = 7 * requests.len();
    let load = (0..width_for(steps)).map(|_| net.latch(false)).collect_vec();
    let full = net.all(requests.to_vec());
    for (&bit, more) in load.iter().zip(incremented(net, &load)) {
        let next = net.and(more, full);
        net.drive(bit, next);
    }
    let fault = net.spells(&load, steps - 1);
    faulty(net, requests, &slots, fault)
}

/// The fault needs one pattern of requests out of all.
pub fn needle(net: &mut Netlist, requests: &[Wire]) -> Vec<Wire> {
    let (slots, _) = slots(net, requests);
    let fault = secret(net, requests, 0);
    faulty(net, requests, &slots, fault)
}

/// The fault needs three patterns, at the ends of three rounds running.
pub fn locked(net: &mut Netlist, requests: &[Wire]) -> Vec<Wire> {
    let (slots, last) = slots(net, requests);
    let open = (0..3).fold(Wire::HIGH, |earlier, stage| {
        let (pattern, passed) = (secret(net, requests, stage), net.latch(false));
        let passes = net.and(earlier, pattern);
        let next = net.mux(last, passes, passed);
        net.drive(passed, next);
        passed
    });
    faulty(net, requests, &slots, open)
}
