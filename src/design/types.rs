//! Declared types. They give back what a netlist loses: which bits are which element of an array,
//! and which field of a structure or a record.

use itertools::Itertools;
use num_bigint::BigUint;
use roundsym_parsers::rtlil::Wire;

/// Left and right bound. The right one has the lowest bits.
pub(crate) type Range = (i64, i64);

/// An array of any number of dimensions, whose element is a bit or a structure.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Type {
    /// The dimensions whose elements are words of their own, and count from the lowest index.
    pub unpacked: Vec<Range>,
    /// The dimensions within a word.
    pub packed: Vec<Range>,
    /// The first has the highest bits. Without any, an element is one bit.
    pub fields: Vec<(String, Type)>,
    /// The members of a union after the first, which is the one field. They name the same bits.
    pub overlays: Vec<(String, Type)>,
    /// If it is an enumeration or an array of such: the members, and the bits that one takes.
    pub members: Vec<(String, BigUint)>,
    pub member_width: u64,
}

/// What is left of a type after some indices and names of fields.
#[derive(Clone, Copy)]
pub(super) struct Selection<'t> {
    /// The position of its lowest bit in the whole.
    offset: u64,
    unpacked: &'t [Range],
    packed: &'t [Range],
    element: &'t Type,
}

fn length((left, right): Range) -> u64 {
    left.abs_diff(right).saturating_add(1)
}

fn repeated(width: u64, ranges: &[Range]) -> u64 {
    ranges.iter().fold(width, |width, &range| width.saturating_mul(length(range)))
}

/// The indices of the `number`th element from the low end, leftmost first.
fn indices(ranges: &[Range], mut number: u64) -> Vec<i64> {
    let from_right = ranges.iter().rev().map(|&(left, right)| {
        let step = (number % length((left, right))) as i64;
        number /= length((left, right));
        if left >= right { right + step } else { right - step }
    });
    from_right.collect_vec().into_iter().rev().collect()
}

fn brackets(indices: &[i64]) -> String {
    indices.iter().map(|index| format!("[{index}]")).join("")
}

/// The type of a bit that was selected from a structure by its number.
static BIT: Type = Type {
    unpacked: Vec::new(),
    packed: Vec::new(),
    fields: Vec::new(),
    overlays: Vec::new(),
    members: Vec::new(),
    member_width: 0,
};

impl Type {
    /// A plain vector with the indices of `wire`.
    pub fn of_wire(wire: &Wire) -> Self {
        let (low, high) = (wire.offset, wire.offset + i64::from(wire.width) - 1);
        let range = if wire.upto { (low, high) } else { (high, low) };
        Self { packed: Vec::from_iter((range != (0, 0)).then_some(range)), ..Self::default() }
    }

    pub fn width(&self) -> u64 {
        self.whole().width()
    }

    fn word_width(&self) -> u64 {
        repeated(self.element_width(), &self.packed)
    }

    fn element_width(&self) -> u64 {
        self.fields.iter().fold(0u64, |sum, field| sum.saturating_add(field.1.width())).max(1)
    }

    pub fn has_fields(&self) -> bool {
        !self.fields.is_empty()
    }

    /// All positions, with the words of an unpacked array ascending by their indices.
    pub fn lowest_element_first(&self) -> Vec<u32> {
        self.whole().positions()
    }

    /// For an unpacked array: the indices of the word at `position`, and of the bit within it.
    pub fn array_bit(&self, position: u32) -> Option<String> {
        if self.unpacked.is_empty() {
            return None;
        }
        let (word, bit) =
            (u64::from(position) / self.word_width(), u64::from(position) % self.word_width());
        let bit = match self.packed[..] {
            [] | [(0, 0)] if self.word_width() == 1 => Vec::new(),
            [range] if !self.has_fields() => indices(&[range], bit),
            _ => vec![bit as i64],
        };
        Some(brackets(&[indices(&self.unpacked, word), bit].concat()))
    }

    /// What selects the bit at `position` in the source, such as `[1].data[0]`.
    pub fn path(&self, position: u32) -> String {
        let ranges = [&self.unpacked[..], &self.packed].concat();
        let element = brackets(&indices(&ranges, u64::from(position) / self.element_width()));
        let mut bit = u64::from(position) % self.element_width();
        for (name, field) in self.fields.iter().rev() {
            match bit.checked_sub(field.width()) {
                Some(beyond) => bit = beyond,
                None => return format!("{element}.{name}{}", field.path(bit as u32)),
            }
        }
        element
    }

    fn whole(&self) -> Selection<'_> {
        Selection { offset: 0, unpacked: &self.unpacked, packed: &self.packed, element: self }
    }

    /// The part that `steps`, such as `[1].data`, select.
    pub(super) fn select(&self, mut steps: &str) -> Option<Selection<'_>> {
        let mut selection = self.whole();
        while !steps.is_empty() {
            if let Some(rest) = steps.strip_prefix('[') {
                let (index, rest) = rest.split_once(']')?;
                (selection, steps) = (selection.at(index.parse().ok()?)?, rest);
            } else {
                let rest = steps.strip_prefix('.')?;
                let (name, rest) = rest.split_at(rest.find(['.', '[']).unwrap_or(rest.len()));
                (selection, steps) = (selection.field(name)?, rest);
            }
        }
        Some(selection)
    }
}

impl<'t> Selection<'t> {
    fn width(self) -> u64 {
        repeated(repeated(self.element.element_width(), self.packed), self.unpacked)
    }

    /// The range of the next index, and the lowest element that it selects.
    fn outermost(self) -> Option<(Range, Self)> {
        match (self.unpacked, self.packed) {
            ([range, unpacked @ ..], _) => Some((*range, Self { unpacked, ..self })),
            ([], [range, packed @ ..]) => Some((*range, Self { packed, ..self })),
            ([], []) if self.element.has_fields() => {
                Some(((self.width() as i64 - 1, 0), Self { element: &BIT, ..self }))
            }
            ([], []) => None,
        }
    }

    fn at(self, index: i64) -> Option<Self> {
        let ((left, right), lowest) = self.outermost()?;
        let is_in_range = (left.min(right)..=left.max(right)).contains(&index);
        is_in_range.then(|| Self {
            offset: self.offset + index.abs_diff(right) * lowest.width(),
            ..lowest
        })
    }

    fn field(self, name: &str) -> Option<Self> {
        if !self.unpacked.is_empty() || !self.packed.is_empty() {
            return None;
        }
        let placed = self.element.fields.iter().rev().scan(self.offset, |end, field| {
            Some((std::mem::replace(end, *end + field.1.width()), field))
        });
        let overlays = self.element.overlays.iter().map(|field| (self.offset, field));
        let (offset, (_, field)) = placed.chain(overlays).find(|(_, field)| field.0 == name)?;
        Some(Self { offset, ..field.whole() })
    }

    /// The values of the next index, least significant first.
    pub fn indices(self) -> Vec<i64> {
        let Some(((left, right), _)) = self.outermost() else { return Vec::new() };
        match left < right && self.unpacked.is_empty() {
            true => (left..=right).rev().collect(),
            false => (left.min(right)..=left.max(right)).collect(),
        }
    }

    /// The positions of its bits in the whole, least significant first.
    pub fn positions(self) -> Vec<u32> {
        if self.unpacked.is_empty() {
            return (self.offset..self.offset + self.width()).map(|bit| bit as u32).collect();
        }
        self.indices()
            .into_iter()
            .filter_map(|index| self.at(index))
            .flat_map(Self::positions)
            .collect()
    }

    /// The members, if it is one whole value of an enumeration.
    pub fn members(self) -> &'t [(String, BigUint)] {
        let is_one_value = self.unpacked.is_empty()
            && self.packed.len() <= 1
            && self.width() == self.element.member_width;
        if is_one_value { &self.element.members } else { &[] }
    }
}
