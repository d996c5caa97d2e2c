//! Sets of integers, each held as the least interval around it.

use num_bigint::BigInt;

/// Wider types and longer shifts are cut to this, so that no number exhausts the memory.
const MOST_BITS: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Type {
    pub width: usize,
    pub is_signed: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Interval {
    pub low: BigInt,
    pub high: BigInt,
}

impl Type {
    pub const BIT: Self = Self::unsigned(1);
    pub const INTEGER: Self = Self { width: 32, is_signed: true };
    /// Stands in for a type that could not be worked out.
    pub const UNKNOWN: Self = Self::unsigned(32);

    pub const fn unsigned(width: usize) -> Self {
        Self { width, is_signed: false }
    }

    /// The type in which an operator combines the two.
    pub fn with(self, other: Self) -> Self {
        Self { width: self.width.max(other.width), is_signed: self.is_signed && other.is_signed }
    }

    pub fn at_least(self, width: usize) -> Self {
        Self { width: self.width.max(width), ..self }
    }

    pub fn values(self) -> Interval {
        let count = BigInt::from(1) << self.width.clamp(1, MOST_BITS);
        let low = if self.is_signed { -(&count / 2u8) } else { BigInt::ZERO };
        Interval { high: &low + count - 1, low }
    }
}

impl Interval {
    pub fn between(a: impl Into<BigInt>, b: impl Into<BigInt>) -> Self {
        let (a, b) = (a.into(), b.into());
        if a <= b { Self { low: a, high: b } } else { Self { low: b, high: a } }
    }

    pub fn only(value: impl Into<BigInt>) -> Self {
        let low = value.into();
        Self { high: low.clone(), low }
    }

    pub fn of_truth(truth: Option<bool>) -> Self {
        truth.map_or_else(|| Type::BIT.values(), |truth| Self::only(u8::from(truth)))
    }

    pub fn single(&self) -> Option<&BigInt> {
        (self.low == self.high).then_some(&self.low)
    }

    pub fn number(&self) -> Option<i64> {
        i32::try_from(self.single()?).ok().map(i64::from)
    }

    /// Whether it counts as true, if that is certain.
    pub fn truth(&self) -> Option<bool> {
        self.equals(&Self::only(0)).map(|is_zero| !is_zero)
    }

    pub fn equals(&self, other: &Self) -> Option<bool> {
        self.meet(other).map_or(Some(false), |_| self.single().and(other.single()).map(|_| true))
    }

    pub fn is_below(&self, other: &Self) -> Option<bool> {
        (self.high < other.low || self.low >= other.high).then(|| self.high < other.low)
    }

    pub fn may_be_negative(&self) -> bool {
        self.low < BigInt::ZERO
    }

    pub fn is_within(&self, other: &Self) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn join(&self, other: &Self) -> Self {
        Self {
            low: (&self.low).min(&other.low).clone(),
            high: (&self.high).max(&other.high).clone(),
        }
    }

    pub fn meet(&self, other: &Self) -> Option<Self> {
        let (low, high) = ((&self.low).max(&other.low), (&self.high).min(&other.high));
        (low <= high).then(|| Self { low: low.clone(), high: high.clone() })
    }

    /// What the low bits of these numbers mean in the type `to`.
    pub fn wrapped(&self, to: Type) -> Self {
        let all = to.values();
        let low = ((&self.low - &all.low) & (&all.high - &all.low)) + &all.low;
        let moved = Self { high: &low + &self.high - &self.low, low };
        if moved.is_within(&all) { moved } else { all }
    }

    /// The results of a binary operator on unbounded integers, if they can be bounded.
    pub fn apply(&self, operator: &str, other: &Self) -> Option<Self> {
        let are_natural = !self.may_be_negative() && !other.may_be_negative();
        let are_single = self.single().and(other.single()).is_some();
        let small = |number: &BigInt| u16::try_from(number).ok();
        match operator {
            "ADD" => self.at_corners(other, |a, b| Some(a + b)),
            "SUB" => self.at_corners(other, |a, b| Some(a - b)),
            "MUL" => self.at_corners(other, |a, b| Some(a * b)),
            "DIV" if other.truth() == Some(true) => self.at_corners(other, |a, b| Some(a / b)),
            "MOD" if other.truth() == Some(true) => Some(self.remainder(other)),
            "POW" if are_single && self.low.bits() <= 64 => {
                Some(Self::only(self.low.pow(small(&other.low)?.into())))
            }
            "SHIFT_LEFT" | "SHIFT_SLEFT" => self.at_corners(other, |a, b| Some(a << small(b)?)),
            "SHIFT_RIGHT" | "SHIFT_SRIGHT" if !other.may_be_negative() => {
                self.at_corners(other, |a, b| Some(a >> small(b).unwrap_or(u16::MAX)))
            }
            "BIT_AND" if are_single => Some(Self::only(&self.low & &other.low)),
            "BIT_OR" if are_single => Some(Self::only(&self.low | &other.low)),
            "BIT_XOR" if are_single => Some(Self::only(&self.low ^ &other.low)),
            "BIT_AND" => {
                let masks = [self, other].into_iter().filter(|mask| !mask.may_be_negative());
                Some(Self::between(0, masks.map(|mask| mask.high.clone()).min()?))
            }
            "BIT_OR" | "BIT_XOR" if are_natural => {
                Some(Type::unsigned(self.join(other).high.bits() as usize).values())
            }
            _ => None,
        }
    }

    /// For an operation that is monotone in each operand.
    fn at_corners(
        &self,
        other: &Self,
        operation: impl Fn(&BigInt, &BigInt) -> Option<BigInt>,
    ) -> Option<Self> {
        let row = |a| Some(Self::between(operation(a, &other.low)?, operation(a, &other.high)?));
        Some(row(&self.low)?.join(&row(&self.high)?))
    }

    /// It has the sign of `self`.
    fn remainder(&self, divisor: &Self) -> Self {
        if let Some(divisor) = divisor.single()
            && &self.low / divisor == &self.high / divisor
        {
            return Self::between(&self.low % divisor, &self.high % divisor);
        }
        let most = BigInt::from(divisor.low.magnitude().max(divisor.high.magnitude()) - 1u8);
        Self {
            low: self.low.clone().clamp(-&most, BigInt::ZERO),
            high: self.high.clone().clamp(BigInt::ZERO, most),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use itertools::{Itertools, iproduct};

    fn small_intervals() -> Vec<(i32, i32)> {
        (-5..=6).tuple_combinations().map(|(low, end)| (low, end - 1)).collect()
    }

    #[test]
    fn an_operator_s_interval_holds_all_its_results() {
        type Operation = fn(i32, i32) -> Option<i32>;
        let operators: [(&str, Operation); 11] = [
            ("ADD", i32::checked_add),
            ("SUB", i32::checked_sub),
            ("MUL", i32::checked_mul),
            ("DIV", i32::checked_div),
            ("MOD", i32::checked_rem),
            ("POW", |a, b| a.checked_pow(b.try_into().ok()?)),
            ("SHIFT_LEFT", |a, b| a.checked_shl(b.try_into().ok()?)),
            ("SHIFT_SRIGHT", |a, b| a.checked_shr(b.try_into().ok()?)),
            ("BIT_AND", |a, b| Some(a & b)),
            ("BIT_OR", |a, b| Some(a | b)),
            ("BIT_XOR", |a, b| Some(a ^ b)),
        ];
        for ((name, operation), a, b) in iproduct!(operators, small_intervals(), small_intervals())
        {
            let bounds = Interval::between(a.0, a.1).apply(name, &Interval::between(b.0, b.1));
            let results = iproduct!(a.0..=a.1, b.0..=b.1).filter_map(|(x, y)| operation(x, y));
            for (result, bounds) in iproduct!(results, &bounds) {
                assert!(Interval::only(result).is_within(bounds), "{a:?} {name} {b:?}");
            }
        }
    }

    #[test]
    fn wrapping_keeps_the_low_bits() {
        for (low, high) in small_intervals() {
            let wrapped = Interval::between(low, high).wrapped(Type { width: 3, is_signed: true });
            assert!((low..=high).all(|n| Interval::only(n << 29 >> 29).is_within(&wrapped)));
            assert_eq!(wrapped.single().is_some(), low == high);
        }
    }
}
