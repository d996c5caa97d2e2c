//! Yosys's arithmetic cells as gates. Verilog computes `(first + i) % N` in 32 bits, nearly all of
//! them constant. Built here those fold away at once, where Yosys's `techmap` takes minutes.

use crate::logic::{Aig, Lit, bits_for};
use itertools::Itertools;
use roundsym_parsers::rtlil::{Bit, Cell};

/// The cells that [`evaluate`] knows. Each computes `Y` from `A`, and most from `B` or `S` too.
pub(super) const KINDS: [&str; 30] = [
    "$neg",
    "$add",
    "$sub",
    "$mul",
    "$div",
    "$mod",
    "$pow",
    "$lt",
    "$le",
    "$gt",
    "$ge",
    "$shl",
    "$sshl",
    "$shr",
    "$sshr",
    "$shift",
    "$shiftx",
    "$eq",
    "$ne",
    "$eqx",
    "$nex",
    "$logic_not",
    "$logic_and",
    "$logic_or",
    "$reduce_and",
    "$reduce_xor",
    "$reduce_xnor",
    "$bmux",
    "$demux",
    "$pmux",
];

pub(super) struct Word {
    /// The bits of `Y`, each with the condition under which it is undefined.
    pub bits: Vec<(Lit, Lit)>,
    pub compared_with_x: Vec<Lit>,
}

/// `b` holds `B` and then `S`. The `sources` of `A` and `B` show which bits are a literal `x`.
pub(super) fn evaluate(
    aig: &mut Aig,
    cell: &Cell,
    [a, b]: [&[Lit]; 2],
    sources: [Vec<Bit>; 2],
) -> Word {
    let kind = &*cell.kind;
    let (a_signed, b_signed) =
        (cell.parameters.is_set("A_SIGNED"), cell.parameters.is_set("B_SIGNED"));
    let size = cell.bits("Y").len();
    let width = size.max(a.len()).max(b.len());
    let signed = a_signed && b_signed;
    let (x, y) = (extend(a, width, signed), extend(b, width, signed));
    let shifted = extend(a, size.max(a.len()), a_signed);
    let (mut undefined, mut compared_with_x) = (Vec::new(), Vec::new());
    let mut truth = |number: &[Lit]| aig.any(number.iter().copied());
    let value = match kind {
        "$logic_not" => vec![!truth(a)],
        "$logic_and" | "$logic_or" => {
            let (a, b) = (truth(a), truth(b));
            vec![if kind == "$logic_and" { aig.and(a, b) } else { aig.or(a, b) }]
        }
        "$reduce_and" => vec![aig.all(a.iter().copied())],
        "$reduce_xor" | "$reduce_xnor" => {
            vec![
                a.iter().fold(Lit::constant(kind == "$reduce_xnor"), |odd, &bit| aig.xor(odd, bit)),
            ]
        }
        "$eq" | "$ne" => vec![aig.equal(&x, &y).negated_if(kind == "$ne")],
        "$bmux" => {
            let column = |bit: usize| a.iter().copied().skip(bit).step_by(size).collect_vec();
            (0..size).map(|bit| aig.select(b, &column(bit))).collect()
        }
        "$demux" => {
            let chosen =
                (0..size / a.len().max(1)).map(|word| aig.is_number(b, word)).collect_vec();
            chosen
                .into_iter()
                .cartesian_product(a)
                .map(|(chosen, &bit)| aig.and(chosen, bit))
                .collect()
        }
        "$pmux" => {
            let (words, selects) = b.split_at(cell.bits("B").len());
            undefined = vec![aig.at_least(selects, 2)[2]; size];
            let options = selects.iter().zip(words.chunks(size));
            options.fold(a.to_vec(), |word, (&select, option)| choose(aig, select, option, &word))
        }
        "$pow" => {
            let (result, of_zero) = power(aig, &shifted, a_signed, b, b_signed);
            undefined = vec![of_zero; size];
            result
        }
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
            let [in_a, in_b] = sources.map(|bits| unknown_digits(&bits, width, signed));
            for ((a, b), (&x, &y)) in in_a.iter().zip(&in_b).zip(x.iter().zip(&y)) {
                compared_with_x.extend((a.is_some() != b.is_some()).then_some(if a.is_some() {
                    y
                } else {
                    x
                }));
            }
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
    let bits = extend(&value, size, false).into_iter().zip(extend(&undefined, size, false));
    Word { bits: bits.collect(), compared_with_x }
}

/// Where `===` meets a literal `x` or `z`. These equal only themselves, never a signal's 0 or 1.
fn unknown_digits(bits: &[Bit], width: usize, signed: bool) -> Vec<Option<Bit>> {
    let unknown = |bit: &Bit| Some(*bit).filter(|bit| matches!(bit, Bit::X | Bit::Z));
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

/// The power, and whether it is undefined. With a negative exponent only 1 and -1 give more than 0.
fn power(
    aig: &mut Aig,
    base: &[Lit],
    base_signed: bool,
    exponent: &[Lit],
    signed: bool,
) -> (Vec<Lit>, Lit) {
    let mut result = extend(&[Lit::TRUE], base.len(), false);
    let mut square = base.to_vec();
    let used = exponent.iter().rposition(|&digit| digit != Lit::FALSE).map_or(0, |last| last + 1);
    for &digit in &exponent[..used] {
        let product = multiply(aig, &result, &square);
        result = choose(aig, digit, &product, &result);
        square = multiply(aig, &square, &square);
    }
    let is_minus_one = aig.all(base.iter().copied().chain([Lit::constant(base_signed)]));
    let is_one = aig.is_number(base, 1);
    let survives = aig.any([!sign(exponent, signed), is_one, is_minus_one]);
    let is_zero = aig.is_number(base, 0);
    let result = result.into_iter().map(|bit| aig.and(bit, survives)).collect();
    (result, aig.and(is_zero, sign(exponent, signed)))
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
