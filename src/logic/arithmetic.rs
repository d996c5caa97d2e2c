//! Numbers in and-inverter graphs: comparing, selecting and counting. Lowest bit first.

use super::{Aig, Bits, Lit};
use std::cmp::Ordering;

/// How many bits tell `count` values apart.
pub(crate) fn bits_for(count: usize) -> usize {
    count.next_power_of_two().trailing_zeros() as usize
}

pub(crate) fn to_bits(number: usize, width: usize) -> Bits {
    (0..width).map(|bit| bit < usize::BITS as usize && number >> bit & 1 == 1).collect()
}

pub(crate) fn from_bits(bits: &[bool]) -> usize {
    bits.iter().rev().fold(0, |number, &bit| number << 1 | usize::from(bit))
}

/// Scrambles two numbers into one. A collision costs time at worst, never soundness.
pub(crate) fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x9e37_79b9_7f4a_7c15) * u128::from(b ^ 0xd1b5_4a32_d192_ed03);
    (product as u64 ^ (product >> 64) as u64).wrapping_add(a.rotate_left(23))
}

impl Aig {
    pub fn equal(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let differences: Vec<Lit> = a.iter().zip(b).map(|(&a, &b)| self.xor(a, b)).collect();
        !self.any(differences)
    }

    /// Whether `a` is less than `b`, and whether they are equal. The widths may differ.
    pub fn compare(&mut self, a: &[Lit], b: &[Lit]) -> (Lit, Lit) {
        let digit = |number: &[Lit], at: usize| number.get(at).copied().unwrap_or(Lit::FALSE);
        let (mut less, mut differences) = (Lit::FALSE, Vec::new());
        for at in 0..a.len().max(b.len()) {
            let differs = self.xor(digit(a, at), digit(b, at));
            less = self.mux(differs, digit(b, at), less);
            differences.push(differs);
        }
        (less, !self.any(differences))
    }

    /// Whether the outcome of comparing `a` with `b` is one of those `accepted`.
    pub fn is_ordered(&mut self, a: &[Lit], b: &[Lit], accepted: &[Ordering]) -> Lit {
        let (less, equal) = self.compare(a, b);
        let greater = self.and(!less, !equal);
        // The single outcome that is accepted, or the single one that is not, is the smallest circuit.
        let outcomes =
            [(Ordering::Less, less), (Ordering::Equal, equal), (Ordering::Greater, greater)];
        let is_single = accepted.len() == 1;
        let odd = outcomes.into_iter().find(|outcome| accepted.contains(&outcome.0) == is_single);
        odd.map_or(Lit::TRUE, |outcome| outcome.1.is(is_single))
    }

    pub fn has_value(&mut self, bits: &[Lit], value: &[bool]) -> Lit {
        self.all(bits.iter().zip(value).map(|(bit, &value)| bit.is(value)))
    }

    pub fn is_number(&mut self, bits: &[Lit], number: usize) -> Lit {
        if bits_for(number + 1) > bits.len() {
            return Lit::FALSE;
        }
        self.has_value(bits, &to_bits(number, bits.len()))
    }

    pub fn is_below(&mut self, bits: &[Lit], bound: usize) -> Lit {
        if bits_for(bound + 1) > bits.len() {
            return Lit::TRUE;
        }
        bits.iter().zip(to_bits(bound, bits.len())).fold(Lit::FALSE, |below, (&bit, limit)| {
            if limit { self.or(!bit, below) } else { self.and(!bit, below) }
        })
    }

    /// `options[index]`, and false past the last option.
    pub fn select(&mut self, index: &[Lit], options: &[Lit]) -> Lit {
        let mut level = options.to_vec();
        for &bit in index {
            level = level
                .chunks(2)
                .map(|pair| self.mux(bit, pair.get(1).copied().unwrap_or(Lit::FALSE), pair[0]))
                .collect();
        }
        level.first().copied().unwrap_or(Lit::FALSE)
    }

    /// Maps each number `v` below `table.len()` to `table[v]`, in `width` bits, and others to 0.
    pub fn look_up(&mut self, index: &[Lit], table: &[usize], width: usize) -> Vec<Lit> {
        (0..width)
            .map(|bit| {
                let column = table.iter().map(|entry| Lit::constant(entry >> bit & 1 == 1));
                self.select(index, &column.collect::<Vec<Lit>>())
            })
            .collect()
    }

    /// `number + carry`, wrapping round.
    pub fn increment(&mut self, number: &[Lit], mut carry: Lit) -> Vec<Lit> {
        number
            .iter()
            .map(|&bit| {
                let sum = self.xor(bit, carry);
                carry = self.and(bit, carry);
                sum
            })
            .collect()
    }

    /// How many of `terms` hold, in `bits_for(terms.len() + 1)` bits.
    pub fn count(&mut self, terms: &[Lit]) -> Vec<Lit> {
        // Sorted, so that the same terms in another order give the very same gates.
        let mut varying: Vec<Lit> = terms.iter().copied().filter(|&t| t != Lit::FALSE).collect();
        varying.sort_unstable();
        let mut total = Vec::new();
        for (seen, term) in varying.into_iter().enumerate() {
            total.resize(bits_for(seen + 2), Lit::FALSE);
            total = self.increment(&total, term);
        }
        total.resize(bits_for(terms.len() + 1), Lit::FALSE);
        total
    }

    /// Counts in unary, which SAT solvers propagate well: entry `c` says that at least `c` of
    /// `terms` hold, for `c` up to `cap`.
    pub fn at_least(&mut self, terms: &[Lit], cap: usize) -> Vec<Lit> {
        let mut reached = vec![Lit::FALSE; cap + 1];
        reached[0] = Lit::TRUE;
        for &term in terms.iter().filter(|&&term| term != Lit::FALSE) {
            for count in (1..=cap).rev() {
                let now = self.and(reached[count - 1], term);
                reached[count] = self.or(reached[count], now);
            }
        }
        reached
    }

    pub fn exactly(&mut self, terms: &[Lit], count: usize) -> Lit {
        if count > terms.len() {
            return Lit::FALSE;
        }
        if 2 * count > terms.len() {
            let negated: Vec<Lit> = terms.iter().map(|&term| !term).collect();
            return self.exactly(&negated, terms.len() - count);
        }
        let reached = self.at_least(terms, count + 1);
        self.and(reached[count], !reached[count + 1])
    }
}
