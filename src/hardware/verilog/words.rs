//! Yosys's arithmetic cells as gates. Verilog computes `(first + i) % N` in 32 bits, nearly all of
//! them constant. Built here those fold away at once, where Yosys's `techmap` takes minutes.

use super::netlist::{Bit, Cell};
use crate::logic::{Aig, Lit, bits_for};
use itertools::Itertools;

/// The cells that [`evaluate`] knows. Each computes `Y` from `A` and, but for `$neg`, `B`.
pub(super) const KINDS: [&str; 18] = [
    "$neg", "$add", "$sub", "$mul", "$div", "$mod", "$lt", "$le", "$gt", "$ge", "$shl", "$sshl",
    "$shr", "$sshr", "$shift", "$shiftx", "$eqx", "$nex",
];

/// The bits of `Y`, and for each the condition under which it is undefined. There it reads as 0.
pub(super) fn evaluate(aig: &mut Aig, cell: &Cell, a: &[Lit], b: &[Lit]) -> Vec<(Lit, Lit)> {
    let kind = cell.kind.as_str();
    let (a_signed, b_signed) = (cell.is_set("A_SIGNED"), cell.is_set("B_SIGNED"));
    let size = cell.bits("Y").len();
    let width = size.max(a.len()).max(b.len());
    let signed = a_signed && b_signed;
    let (x, y) = (extend(a, width, signed), extend(b, width, signed));
    let shifted = extend(a, size.max(a.len()), a_signed);
    let mut undefined = Vec::new();
    let value = match kind {
        "$neg" => negate_if(aig, Lit::TRUE, &shifted),
        "$add" => add(aig, &x, &y, Lit::FALSE).0,
        "$sub" => subtract(aig, &x, &y).0,
        "$mul" => multiply(aig, &x[..size], &y[..size]),
        "$div" | "$mod" => {
            let by_zero = !aig.any(y.iter().copied());
            undefined = vec![by_zero; size];
            let (quotient, remainder) = divide(aig, &x, &y, signed);
            let result = if kind == "$div" { quotient } else { remainder };
            result.into_iter().map(|bit| aig.and(bit, !by_zero)).collect()
        }
        "$lt" | "$ge" => vec![at_least(aig, &x, &y, signed).negated_if(kind == "$lt")],
        "$gt" | "$le" => vec![at_least(aig, &y, &x, signed).negated_if(kind == "$gt")],
        "$eqx" | "$nex" => {
            let [in_a, in_b] = ["A", "B"].map(|pin| unknown_digits(cell.bits(pin), width, signed));
            let known = |number: &[Lit]| {
                number
                    .iter()
                    .zip(&in_a)
                    .filter(|bit| bit.1.is_none())
                    .map(|bit| *bit.0)
                    .collect_vec()
            };
            let same = if in_a == in_b { aig.equal(&known(&x), &known(&y)) } else { Lit::FALSE };
            vec![same.negated_if(kind == "$nex")]
        }
        "$shl" | "$sshl" => shift_left(aig, &shifted, b),
        "$shr" => shift_right(aig, &shifted, b, Lit::FALSE),
        "$sshr" => shift_right(aig, &shifted, b, sign(a, a_signed)),
        "$shift" => shift(aig, &shifted, b, b_signed),
        "$shiftx" => {
            let present = extend(&vec![Lit::TRUE; a.len()], shifted.len(), false);
            undefined = shift(aig, &present, b, b_signed).into_iter().map(|bit| !bit).collect();
            shift(aig, &extend(a, shifted.len(), false), b, b_signed)
        }
        _ => unreachable!("`{kind}` is not among the KINDS"),
    };
    extend(&value, size, false).into_iter().zip(extend(&undefined, size, false)).collect()
}

/// Where `===` meets a literal `x` or `z`. These equal only themselves, never a signal's 0 or 1.
fn unknown_digits(bits: &[Bit], width: usize, signed: bool) -> Vec<Option<Bit>> {
    let unknown = |bit: &Bit| Some(*bit).filter(|bit| bit.is_unknown());
    let fill = bits.last().filter(|_| signed).and_then(unknown);
    bits.iter().map(unknown).pad_using(width, |_| fill).collect()
}

fn sign(number: &[Lit], signed: bool) -> Lit {
    number.last().copied().filter(|_| signed).unwrap_or(Lit::FALSE)
}

/// Cuts `number` short if it is longer than `width`.
fn extend(number: &[Lit], width: usize, signed: bool) -> Vec<Lit> {
    number.iter().copied().chain(std::iter::repeat(sign(number, signed))).take(width).collect()
}

fn choose(aig: &mut Aig, condition: Lit, then: &[Lit], otherwise: &[Lit]) -> Vec<Lit> {
    then.iter().zip(otherwise).map(|(&a, &b)| aig.mux(condition, a, b)).collect()
}

/// The sum, and the carry out of it.
fn add(aig: &mut Aig, a: &[Lit], b: &[Lit], mut carry: Lit) -> (Vec<Lit>, Lit) {
    let digit = |(&a, &b): (&Lit, &Lit)| {
        let differ = aig.xor(a, b);
        let sum = aig.xor(differ, carry);
        carry = aig.mux(differ, carry, a);
        sum
    };
    (a.iter().zip(b).map(digit).collect(), carry)
}

/// The difference, and whether `a` is at least `b`.
fn subtract(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> (Vec<Lit>, Lit) {
    add(aig, a, &b.iter().map(|&bit| !bit).collect::<Vec<Lit>>(), Lit::TRUE)
}

fn at_least(aig: &mut Aig, a: &[Lit], b: &[Lit], signed: bool) -> Lit {
    let (unsigned, signs_differ) =
        (subtract(aig, a, b).1, aig.xor(sign(a, signed), sign(b, signed)));
    aig.xor(unsigned, signs_differ)
}

fn negate_if(aig: &mut Aig, condition: Lit, number: &[Lit]) -> Vec<Lit> {
    let inverted: Vec<Lit> = number.iter().map(|&bit| aig.xor(bit, condition)).collect();
    aig.increment(&inverted, condition)
}

fn multiply(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
    let mut product = vec![Lit::FALSE; a.len()];
    for (place, &digit) in b.iter().enumerate().filter(|(_, digit)| **digit != Lit::FALSE) {
        let term: Vec<Lit> = a[..a.len() - place].iter().map(|&bit| aig.and(bit, digit)).collect();
        let sum = add(aig, &product[place..], &term, Lit::FALSE).0;
        product[place..].copy_from_slice(&sum);
    }
    product
}

/// Long division. The quotient is rounded towards zero, so the remainder has the sign of `a`.
fn divide(aig: &mut Aig, a: &[Lit], b: &[Lit], signed: bool) -> (Vec<Lit>, Vec<Lit>) {
    let (a_sign, b_sign) = (sign(a, signed), sign(b, signed));
    let divisor = extend(&negate_if(aig, b_sign, b), b.len() + 1, false);
    let mut quotient = negate_if(aig, a_sign, a);
    let mut remainder = vec![Lit::FALSE; a.len()];
    for digit in quotient.iter_mut().rev() {
        remainder.insert(0, *digit);
        let (difference, fits) = subtract(aig, &remainder, &divisor);
        remainder = choose(aig, fits, &difference[..a.len()], &remainder);
        *digit = fits;
    }
    let signs_differ = aig.xor(a_sign, b_sign);
    (negate_if(aig, signs_differ, &quotient), negate_if(aig, a_sign, &remainder))
}

fn shift_right(aig: &mut Aig, bits: &[Lit], amount: &[Lit], fill: Lit) -> Vec<Lit> {
    let (near, far) = amount.split_at(amount.len().min(bits_for(bits.len())));
    let mut bits = bits.to_vec();
    for (place, &digit) in near.iter().enumerate() {
        let mut moved = bits[1 << place..].to_vec();
        moved.resize(bits.len(), fill);
        bits = choose(aig, digit, &moved, &bits);
    }
    let all_gone = aig.any(far.iter().copied().dedup());
    choose(aig, all_gone, &vec![fill; bits.len()], &bits)
}

fn shift_left(aig: &mut Aig, bits: &[Lit], amount: &[Lit]) -> Vec<Lit> {
    let mirrored: Vec<Lit> = bits.iter().rev().copied().collect();
    shift_right(aig, &mirrored, amount, Lit::FALSE).into_iter().rev().collect()
}

/// To the right, or by a negative amount to the left.
fn shift(aig: &mut Aig, bits: &[Lit], amount: &[Lit], signed: bool) -> Vec<Lit> {
    let right = shift_right(aig, bits, amount, Lit::FALSE);
    if !signed {
        return right;
    }
    let opposite = negate_if(aig, Lit::TRUE, amount);
    let left = shift_left(aig, bits, &opposite);
    choose(aig, sign(amount, signed), &left, &right)
}
