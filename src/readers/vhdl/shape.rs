//! The type of a signal: where its parts lie in GHDL's net, and what its bits are called.

use crate::design::Type;
use itertools::Itertools;
use std::rc::Rc;

#[derive(Clone, PartialEq)]
pub(super) enum Shape {
    Scalar(Scalar),
    /// The bounds are `None` while the type is unconstrained.
    Array(Option<Bounds>, Rc<Shape>),
    Record(Vec<(String, Shape)>),
}

/// A bit, an integer in two's complement, or the position of an enumeration's literal.
#[derive(Clone, PartialEq)]
pub(super) struct Scalar {
    pub width: usize,
    pub low: i64,
    pub high: i64,
    /// Whether its range is written with `downto`.
    pub is_descending: bool,
    /// Whether it is a `std_ulogic`, whose leftmost value is neither 0 nor 1.
    pub is_logic: bool,
    /// Those of an enumeration. `std_ulogic` has `'0'` and `'1'`.
    pub literals: Rc<[String]>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Bounds {
    pub low: i64,
    pub length: usize,
    pub is_ascending: bool,
}

/// Bits that share a name.
pub(super) struct Bus {
    /// What follows the signal's name: nothing, or fields as in `.head.valid`.
    fields: String,
    /// The index of each bit and its position in the net, least significant first.
    bits: Vec<(i64, usize)>,
    /// Whether it is one bit, and no vector of length one.
    is_bit: bool,
    pub is_ascending: bool,
}

impl Scalar {
    pub fn integer(low: i64, high: i64) -> Self {
        let bits = |value: i64| (i64::BITS - value.max(0).leading_zeros()) as usize;
        let width = if low < 0 { 1 + bits(high).max(bits(!low)) } else { bits(high) };
        Self { width, low, high, is_descending: false, is_logic: false, literals: Rc::new([]) }
    }

    pub fn enumeration(literals: Rc<[String]>) -> Self {
        Self { literals: literals.clone(), ..Self::integer(0, literals.len() as i64 - 1) }
    }

    pub fn has_spare_codes(&self) -> bool {
        i128::from(self.high) - i128::from(self.low) + 1 < 1 << self.width
    }

    pub fn code(&self, literal: &str) -> Option<i64> {
        match self.literals.is_empty() {
            true => literal.parse().ok(),
            false => self.literals.iter().position(|known| known == literal).map(|at| at as i64),
        }
    }
}

impl Bounds {
    /// The index of the element that lies `slot` elements above the lowest bits of the net.
    fn index(self, slot: usize) -> i64 {
        self.low + if self.is_ascending { self.length - 1 - slot } else { slot } as i64
    }
}

impl Shape {
    pub fn width(&self) -> usize {
        match self {
            Self::Scalar(scalar) => scalar.width,
            Self::Array(bounds, element) => {
                bounds.map_or(0, |b| b.length.saturating_mul(element.width()))
            }
            Self::Record(fields) => fields.iter().map(|field| field.1.width()).sum(),
        }
    }

    /// The same layout as a type of the design. It must have bits.
    pub fn as_type(&self) -> Type {
        match self {
            Self::Scalar(Scalar { width, literals, .. }) => {
                // `'0'` and the like are no names.
                let named =
                    literals.iter().zip(0usize..).filter(|(name, _)| !name.starts_with('\''));
                Type {
                    packed: Vec::from_iter((*width > 1).then_some((*width as i64 - 1, 0))),
                    members: named.map(|(name, code)| (name.clone(), code.into())).collect(),
                    member_width: *width as u64,
                    ..Type::default()
                }
            }
            Self::Array(bounds, element) => {
                let mut array = element.as_type();
                let is_vector = matches!(&**element, Self::Scalar(Scalar { width: 1, .. }));
                let dimensions = if is_vector { &mut array.packed } else { &mut array.unpacked };
                dimensions.splice(..0, bounds.map(|own| (own.index(own.length - 1), own.index(0))));
                array
            }
            Self::Record(fields) => {
                let fields = fields.iter().rev().filter(|field| field.1.width() > 0);
                let fields = fields.map(|(name, shape)| (name.clone(), shape.as_type()));
                Type { fields: fields.collect(), ..Type::default() }
            }
        }
    }

    /// Its scalars in the order in which a value is written, each with its position in the net.
    pub fn scalars(&self) -> Vec<(usize, &Scalar)> {
        let parts = match self {
            Self::Scalar(scalar) => return vec![(0, scalar)],
            Self::Array(bounds, element) => {
                let slots = (0..bounds.map_or(0, |bounds| bounds.length)).rev();
                slots.map(|slot| (slot * element.width(), &**element)).collect_vec()
            }
            Self::Record(fields) => {
                placed(fields).map(|(offset, _, shape)| (offset, shape)).collect()
            }
        };
        let within = parts.into_iter().map(|(offset, part)| (offset, part.scalars()));
        within
            .flat_map(|(offset, scalars)| scalars.into_iter().map(move |(at, s)| (offset + at, s)))
            .collect()
    }

    /// For each bit of the net, its part of the value that a signal without a default starts with.
    pub fn leftmost(&self) -> Vec<Option<bool>> {
        self.encode(self.scalars().into_iter().map(|(_, scalar)| {
            (!scalar.is_logic).then_some(if scalar.is_descending {
                scalar.high
            } else {
                scalar.low
            })
        }))
    }

    /// The bits of the net, given the code of each of its [`scalars`](Self::scalars).
    pub fn encode(&self, codes: impl Iterator<Item = Option<i64>>) -> Vec<Option<bool>> {
        let mut bits = vec![None; self.width()];
        for ((offset, scalar), code) in self.scalars().into_iter().zip(codes) {
            for bit in 0..scalar.width {
                bits[offset + bit] = code.map(|code| code >> bit & 1 == 1);
            }
        }
        bits
    }

    /// One bus for each field. An array of bits keeps its indices; any other array becomes a bus
    /// from 0 up, with the element of lowest index in the lowest bits.
    pub fn buses(&self) -> Vec<Bus> {
        match self {
            Self::Scalar(Scalar { width, .. }) => {
                let bits = (0..).zip(0..*width).collect();
                vec![Bus { fields: String::new(), bits, is_bit: *width == 1, is_ascending: false }]
            }
            Self::Array(None, _) => Vec::new(),
            Self::Array(Some(bounds), element) => element
                .buses()
                .into_iter()
                .map(|bus| bus.repeated(*bounds, element.width()))
                .collect(),
            Self::Record(fields) => {
                let buses = placed(fields).flat_map(|(offset, name, shape)| {
                    shape.buses().into_iter().map(move |bus| Bus {
                        fields: format!(".{name}{}", bus.fields),
                        bits: bus.bits.iter().map(|&(index, at)| (index, offset + at)).collect(),
                        ..bus
                    })
                });
                buses.collect()
            }
        }
    }
}

/// Each field with its position in the net.
fn placed(fields: &[(String, Shape)]) -> impl Iterator<Item = (usize, &String, &Shape)> {
    fields.iter().scan(0, |end, (name, shape)| {
        Some((std::mem::replace(end, *end + shape.width()), name, shape))
    })
}

impl Bus {
    /// The name of each bit of the signal `name`, with its position in the net.
    pub fn named<'b>(&'b self, name: &'b str) -> impl Iterator<Item = (String, usize)> + 'b {
        self.bits.iter().map(move |&(index, position)| match self.bits[..] {
            [(0, _)] => (format!("{name}{}", self.fields), position),
            _ => (format!("{name}{}[{index}]", self.fields), position),
        })
    }

    /// This bus of every element of an array, where an element takes `stride` bits.
    fn repeated(self, bounds: Bounds, stride: usize) -> Self {
        let slots = 0..bounds.length;
        let bits = if self.is_bit {
            slots.map(|slot| (bounds.index(slot), slot * stride + self.bits[0].1)).collect()
        } else {
            let slots = slots.sorted_by_key(|&slot| bounds.index(slot));
            (0..)
                .zip(slots.flat_map(|slot| self.bits.iter().map(move |bit| slot * stride + bit.1)))
                .collect()
        };
        Self {
            bits,
            is_bit: false,
            is_ascending: self.is_bit && bounds.is_ascending,
            fields: self.fields,
        }
    }
}
