//! Counters that step through the slots of a round.

use super::{Netlist, Wire};
use itertools::Itertools;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    Binary,
    /// Binary, starting in any slot.
    Unreset,
    OneHot,
    Gray,
    /// A linear-feedback shift register that is reloaded after the last slot.
    Lfsr,
}

/// The bits needed for the numbers below `count`.
pub fn width_for(count: usize) -> usize {
    count.next_power_of_two().ilog2() as usize
}

/// A wire for each of `n` slots, high in turn. The counter moves on while `enable` is high.
pub fn slot_counter(net: &mut Netlist, n: usize, encoding: Encoding, enable: Wire) -> Vec<Wire> {
    let (bits, slots, next) = match encoding {
        Encoding::Binary | Encoding::Unreset => {
            let reset = (encoding == Encoding::Binary).then_some(false);
            let (bits, slots) = register(net, width_for(n), reset.map(usize::from), 0..n);
            if reset.is_none() && !n.is_power_of_two() {
                let in_a_slot = net.any(slots.clone());
                net.constraints.push(in_a_slot);
            }
            let next =
                incremented(net, &bits).iter().map(|&bit| net.and(bit, !slots[n - 1])).collect();
            (bits, slots, next)
        }
        Encoding::OneHot => {
            let ring = (0..n).map(|slot| net.latch(slot == 0)).collect_vec();
            let next = (0..n).map(|slot| ring[(slot + n - 1) % n]).collect();
            (ring.clone(), ring, next)
        }
        Encoding::Gray => {
            let code = |slot: usize| slot ^ slot >> 1;
            let (bits, slots) = register(net, width_for(n), Some(0), (0..n).map(code));
            let sets = |bit: usize| (1..n).filter(move |&slot| code(slot) >> bit & 1 == 1);
            let next = (0..bits.len()).map(|bit| net.any(sets(bit).map(|slot| slots[slot - 1])));
            let next = next.collect_vec();
            (bits, slots, next)
        }
        Encoding::Lfsr => {
            let width = width_for(n + 1);
            let codes = |taps: usize| {
                let shift = move |&code: &usize| {
                    Some((code << 1 | (code & taps).count_ones() as usize & 1) % (1 << width))
                };
                std::iter::successors(Some(1), shift).take(n)
            };
            let taps =
                (1 << (width - 1)..1 << width).find(|&taps| codes(taps).all_unique()).unwrap();
            let (bits, slots) = register(net, width, Some(1), codes(taps));
            let tapped = (0..width).filter(|bit| taps >> bit & 1 == 1);
            let feedback = tapped.fold(Wire::LOW, |sum, bit| net.xor(sum, bits[bit]));
            let mut next = vec![net.or(slots[n - 1], feedback)];
            next.extend(bits[..width - 1].iter().map(|&bit| net.and(bit, !slots[n - 1])));
            (bits, slots, next)
        }
    };
    for (bit, next) in bits.into_iter().zip_eq::<Vec<Wire>>(next) {
        let next = net.mux(enable, next, bit);
        net.drive(bit, next);
    }
    slots
}

/// Its latches, and for each of `codes` whether they hold it.
fn register(
    net: &mut Netlist,
    width: usize,
    reset: Option<usize>,
    codes: impl Iterator<Item = usize>,
) -> (Vec<Wire>, Vec<Wire>) {
    let bits =
        (0..width).map(|bit| net.latch(reset.map(|code| code >> bit & 1 == 1))).collect_vec();
    let holds = codes.map(|code| net.spells(&bits, code)).collect();
    (bits, holds)
}

/// One more than `bits`, wrapping around.
pub fn incremented(net: &mut Netlist, bits: &[Wire]) -> Vec<Wire> {
    let mut carry = Wire::HIGH;
    let add = |&bit: &Wire| {
        let sum = net.xor(bit, carry);
        carry = net.and(bit, carry);
        sum
    };
    bits.iter().map(add).collect()
}
