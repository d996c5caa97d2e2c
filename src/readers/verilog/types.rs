//! Declared types, as `$typename` spells them. They give back what flattening loses: which bits are
//! which element of an array, and which field of a structure.

use itertools::Itertools;
use regex::Regex;
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// By the names of wires.
pub(super) type Types = FxHashMap<String, Type>;

/// Left and right bound. The right one has the lowest bits.
type Range = (i64, i64);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Type {
    pub unpacked: Vec<Range>,
    packed: Vec<Range>,
    /// The first has the highest bits. Without any, an element is one bit.
    fields: Vec<(String, Type)>,
}

fn length((left, right): Range) -> u64 {
    left.abs_diff(right) + 1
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

impl Type {
    pub fn parse(text: &str) -> Option<Self> {
        let mut rest = text;
        parse(&mut rest).filter(|_| rest.is_empty())
    }

    pub fn width(&self) -> u64 {
        self.unpacked
            .iter()
            .fold(self.word_width(), |width, &range| width.saturating_mul(length(range)))
    }

    fn word_width(&self) -> u64 {
        self.packed
            .iter()
            .fold(self.element_width(), |width, &range| width.saturating_mul(length(range)))
    }

    fn element_width(&self) -> u64 {
        self.fields.iter().map(|field| field.1.width()).sum::<u64>().max(1)
    }

    pub fn has_fields(&self) -> bool {
        !self.fields.is_empty()
    }

    /// All positions, with the words of an unpacked array ascending by their indices.
    pub fn lowest_element_first(&self) -> Vec<u32> {
        let word =
            |position: &u32| indices(&self.unpacked, u64::from(*position) / self.word_width());
        (0..self.width() as u32).sorted_by_cached_key(word).collect()
    }

    /// For an unpacked array: the indices of the word at `position`, and of the bit within it.
    pub fn array_bit(&self, position: u32) -> Option<String> {
        let (word, bit) =
            (u64::from(position) / self.word_width(), u64::from(position) % self.word_width());
        let bit = match self.packed[..] {
            [] | [(0, 0)] if self.word_width() == 1 => Vec::new(),
            [range] if !self.has_fields() => indices(&[range], bit),
            _ => vec![bit as i64],
        };
        (!self.unpacked.is_empty())
            .then(|| brackets(&[indices(&self.unpacked, word), bit].concat()))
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
}

/// Takes what `pattern` matches at the start of `rest`.
fn take<'t>(rest: &mut &'t str, pattern: &Regex) -> Option<regex::Captures<'t>> {
    let found = pattern.captures(rest)?;
    *rest = &rest[found[0].len()..];
    Some(found)
}

fn parse(rest: &mut &str) -> Option<Type> {
    static PATTERNS: LazyLock<[Regex; 6]> = LazyLock::new(|| {
        [
            r"^(logic|bit|reg|byte|shortint|integer|int|longint|time)\b( (un)?signed\b)?",
            r"^(struct|union)[ a-z]*\{",
            r"^enum\{[^=]*=-?(\d+)'[^}]*\}",
            // The name of a `typedef`, or one that was made up. It may hold indices of instances.
            r"^(?:[\w$]+(?:\[-?\d+\])*(?:\.|::))*\w*(?:\$\w+)?",
            r"^(\$?)\[(-?\d+):(-?\d+)\]",
            r"^ ([^;]+);",
        ]
        .map(|pattern| Regex::new(pattern).expect("it is valid"))
    });
    let [simple, compound, enumeration, alias, range, member] = &*PATTERNS;
    let (mut fields, mut width) = (Vec::new(), 1);
    if let Some(found) = take(rest, simple) {
        let widths = [
            ("byte", 8),
            ("shortint", 16),
            ("int", 32),
            ("integer", 32),
            ("longint", 64),
            ("time", 64),
        ];
        width = widths.iter().find(|known| known.0 == &found[1]).map_or(1, |known| known.1);
    } else if let Some(found) = take(rest, enumeration) {
        width = found[1].parse().ok()?;
        take(rest, alias)?;
    } else {
        let is_union = &take(rest, compound)?[1] == "union";
        while !rest.starts_with('}') {
            let field = parse(rest)?;
            fields.push((take(rest, member)?[1].to_owned(), field));
        }
        *rest = &rest[1..];
        take(rest, alias)?;
        // The members of a union name the same bits.
        fields.truncate(if is_union { 1 } else { fields.len() });
    }
    let (mut packed, mut unpacked) = (Vec::new(), Vec::new());
    while let Some(found) = take(rest, range) {
        let side =
            if found[1].is_empty() && unpacked.is_empty() { &mut packed } else { &mut unpacked };
        side.push((found[2].parse().ok()?, found[3].parse().ok()?));
    }
    packed.extend((width > 1).then_some((width - 1, 0)));
    Some(Type { unpacked, packed, fields })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_word_of_lowest_index_comes_first_however_the_range_is_written() {
        let order = |text| Type::parse(text).unwrap().lowest_element_first();
        assert_eq!(order("logic[1:0]$[0:2]"), [4, 5, 2, 3, 0, 1]);
        assert_eq!(order("logic[1:0]$[3:1]"), [0, 1, 2, 3, 4, 5]);
        assert_eq!(order("logic$[0:1][1:0]"), [2, 3, 0, 1]);
    }

    #[test]
    fn a_bit_is_named_by_its_field() {
        let text = "struct packed{logic v;enum{X=2'd0,Y=2'd1}p::e_t e;struct packed{byte b;}p.s$2 in;}p::b_t$[0:1]";
        let declared = Type::parse(text).unwrap();
        assert_eq!(declared.width(), 22);
        assert_eq!(
            [0, 9, 10, 21].map(|bit| declared.path(bit)),
            ["[1].in.b[0]", "[1].e[1]", "[1].v", "[0].v"]
        );
        assert_eq!(Type::parse("real"), None);
    }
}
