//! Comparisons between buses, numbers and the members of enums. All are unsigned.

use super::lowering::{Built, Lowering};
use super::scope::spelled;
use crate::logic::Lit;
use num_bigint::BigInt;
use roundsym_parsers::Fault;
use roundsym_parsers::interface::Operand;
use std::cmp::Ordering;

/// A side of a comparison.
enum Side {
    /// With its place in the guard.
    Number(usize, BigInt),
    Bus(String, Vec<Lit>),
}

impl Side {
    fn bits_beside(&self, other: &Side) -> Built<Vec<Lit>> {
        match (self, other) {
            (Side::Bus(_, bits), _) => Ok(bits.clone()),
            (Side::Number(at, value), _) if *value < BigInt::ZERO => {
                Err(Fault::new(*at, format!("this is {value}, but comparisons are unsigned")))
            }
            (Side::Number(at, value), Side::Bus(name, bits))
                if value.bits() > bits.len() as u64 =>
            {
                let width = bits.len();
                Err(Fault::new(
                    *at,
                    format!("{value} does not fit `{name}`, whose width is {width}"),
                ))
            }
            (Side::Number(_, value), _) => {
                Ok((0..value.bits()).map(|bit| Lit::constant(value.bit(bit))).collect())
            }
        }
    }
}

impl Lowering<'_> {
    pub(super) fn comparison(
        &mut self,
        sides: &[Operand; 2],
        accepted: &[Ordering],
        port: Option<usize>,
    ) -> Built<Lit> {
        let left = self.side(&sides[0], &sides[1], port)?;
        let right = self.side(&sides[1], &sides[0], port)?;
        let (left, right) = (left.bits_beside(&right)?, right.bits_beside(&left)?);
        Ok(self.aig().is_ordered(&left, &right, accepted))
    }

    fn side(&mut self, operand: &Operand, other: &Operand, port: Option<usize>) -> Built<Side> {
        let path = match operand {
            Operand::Path(path) => path,
            Operand::Number(number) => {
                let value = number.value.value(port.unwrap_or(0));
                return Ok(Side::Number(
                    number.at,
                    value.ok_or(number.fault("this divides by 0"))?,
                ));
            }
        };
        let other = match other {
            Operand::Path(other) => spelled(&other.parts, port.unwrap_or(0)).unwrap_or_default(),
            Operand::Number(_) => String::new(),
        };
        let member = path.as_plain().and_then(|name| self.scope.member(&other, name));
        // A wire of this very name goes first, and a bus that is only named like it goes last.
        let is_wire = |name: &str| self.scope.design.bus(name).is_some();
        if let Some(value) = member.filter(|_| !path.as_plain().is_some_and(is_wire)) {
            return Ok(Side::Number(path.at, value.into()));
        }
        let selection = self.select(path, port).map_err(|mut fault| {
            fault.message += &self.scope.member_advice(&other);
            fault
        })?;
        if !selection.is_number {
            return Err(path.fault(format!("the signals of `{}` are not one bus", selection.name)));
        }
        let bits = self.read(&selection, port.filter(|_| path.has_port()));
        Ok(Side::Bus(selection.name, bits))
    }
}
