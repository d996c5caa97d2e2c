//! Whole numbers in guards, which may depend on the port: `12`, `0xc`, `4'hc`, `2*port+1`.

use crate::Result;
use crate::cursor::Cursor;
use crate::name::{is_name_char, keyword};
use nom::bytes::complete::take_while1;
use nom::character::complete::one_of;
use nom::combinator::map_opt;
use num_bigint::{BigInt, BigUint};

/// An expression over literals and `port`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Number {
    /// `12`
    Literal(BigUint),
    /// The number of the port in question.
    Port,
    /// A first operand and further ones, each with its operator, from left to right.
    Chain(Box<Number>, Vec<(char, Number)>),
}

impl Number {
    /// Whether `port` occurs in it.
    pub fn has_port(&self) -> bool {
        match self {
            Number::Literal(_) => false,
            Number::Port => true,
            Number::Chain(first, rest) => {
                first.has_port() || rest.iter().any(|(_, operand)| operand.has_port())
            }
        }
    }

    /// `None` if it divides by 0.
    pub fn value(&self, port: usize) -> Option<BigInt> {
        match self {
            Number::Literal(value) => Some(value.clone().into()),
            Number::Port => Some(port.into()),
            Number::Chain(first, rest) => {
                rest.iter().try_fold(first.value(port)?, |left, (operator, right)| {
                    let right = right.value(port)?;
                    match operator {
                        '+' => Some(left + right),
                        '-' => Some(left - right),
                        '*' => Some(left * right),
                        '/' => left.checked_div(&right),
                        _ => (right != BigInt::ZERO).then(|| left % right),
                    }
                })
            }
        }
    }
}

/// Reads `12`, `0xc`, `0b1100`, or Verilog's `4'hc`. Underscores may stand between the digits.
pub fn literal(text: &str) -> Option<BigUint> {
    let text = text.to_ascii_lowercase();
    let (width, based) = match text.split_once('\'') {
        Some(("", based)) => (None, Some(based)),
        Some((width, based)) => (Some(width.parse::<u64>().ok()?), Some(based)),
        None => (None, text.strip_prefix('0').filter(|rest| rest.starts_with(['x', 'b', 'o']))),
    };
    let (radix, digits) = match based.map(|based| based.split_at_checked(1)) {
        None => (10, &text[..]),
        Some(Some(("x" | "h", digits))) => (16, digits),
        Some(Some(("d", digits))) => (10, digits),
        Some(Some(("o", digits))) => (8, digits),
        Some(Some(("b", digits))) => (2, digits),
        Some(_) => return None,
    };
    let value =
        BigUint::parse_bytes(digits.as_bytes(), radix).filter(|_| !digits.starts_with('+'))?;
    width.is_none_or(|width| value.bits() <= width).then_some(value)
}

impl Cursor<'_> {
    pub(crate) fn sum(&mut self) -> Result<Number> {
        self.chain("+-", |cursor| cursor.chain("*/%", Cursor::operand))
    }

    fn chain(
        &mut self,
        operators: &str,
        operand: fn(&mut Self) -> Result<Number>,
    ) -> Result<Number> {
        let (first, mut rest) = (operand(self)?, Vec::new());
        // `+:` and `-:` end the base of a slice.
        while !self.sees("+:")
            && !self.sees("-:")
            && let Some(operator) = self.take(one_of(operators))
        {
            rest.push((operator, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { Number::Chain(Box::new(first), rest) })
    }

    fn operand(&mut self) -> Result<Number> {
        if self.eat("(") {
            let inner = self.nested(Self::sum)?;
            self.require(")")?;
            return Ok(inner);
        }
        if self.take(keyword("port")).is_some() {
            return Ok(Number::Port);
        }
        let digits = map_opt(take_while1(is_name_char), literal);
        Ok(Number::Literal(self.expect(digits, "a number or `port`")?.value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cursor::blanks;

    #[test]
    fn a_literal_has_any_base_and_must_fit_its_own_width() {
        for text in ["12", "012", "0xC", "0b1100", "0o14", "4'hc", "'d12", "8'b0000_1100"] {
            assert_eq!(literal(text), Some(12u8.into()), "{text}");
        }
        for text in ["", "0x", "3'hc", "4'hx", "12a", "+1", "_1", "4'", "4'é", "IDLE"] {
            assert_eq!(literal(text), None, "{text}");
        }
    }

    #[test]
    fn products_bind_tighter_than_sums() {
        let value = |text| Cursor::new(text, blanks).sum().unwrap().value(3);
        assert_eq!(value("2*port+1"), Some(7.into()));
        assert_eq!(value("10 - port - 2*2"), Some(3.into()));
        assert_eq!(value("(port + 1) % 4"), Some(0.into()));
        assert_eq!(value("1 / (port - 3)"), None);
    }
}
