//! Reads a declared type as `$typename` spells it.

use crate::design::Type;
use num_bigint::BigUint;
use regex::Regex;
use std::sync::LazyLock;

pub(super) fn parse(text: &str) -> Option<Type> {
    let mut rest = text;
    leading_type(&mut rest).filter(|_| rest.is_empty())
}

/// Takes what `pattern` matches at the start of `rest`.
fn take<'t>(rest: &mut &'t str, pattern: &Regex) -> Option<regex::Captures<'t>> {
    let found = pattern.captures(rest)?;
    *rest = &rest[found[0].len()..];
    Some(found)
}

fn leading_type(rest: &mut &str) -> Option<Type> {
    static PATTERNS: LazyLock<[Regex; 6]> = LazyLock::new(|| {
        [
            r"^(logic|bit|reg|byte|shortint|integer|int|longint|time)\b( (un)?signed\b)?",
            r"^(struct|union)[ a-z]*\{",
            r"^enum\{([^=]*=-?(\d+)'[^}]*)\}",
            // The name of a `typedef`, or one that was made up. It may hold indices of instances.
            r"^(?:[\w$]+(?:\[-?\d+\])*(?:\.|::))*\w*(?:\$\w+)?",
            r"^(\$?)\[(-?\d+):(-?\d+)\]",
            r"^ ([^;]+);",
        ]
        .map(|pattern| Regex::new(pattern).expect("it is valid"))
    });
    let [simple, compound, enumeration, alias, range, member] = &*PATTERNS;
    let (mut fields, mut overlays, mut members, mut width) =
        (Vec::new(), Vec::new(), Vec::new(), 1);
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
        width = found[2].parse().ok()?;
        members = found[1].split(',').filter_map(|text| enumeration_member(text, width)).collect();
        take(rest, alias)?;
    } else {
        let is_union = &take(rest, compound)?[1] == "union";
        while !rest.starts_with('}') {
            let field = leading_type(rest)?;
            fields.push((take(rest, member)?[1].to_owned(), field));
        }
        *rest = &rest[1..];
        take(rest, alias)?;
        if is_union && !fields.is_empty() {
            overlays = fields.split_off(1);
            overlays.retain(|other| other.1.width() == fields[0].1.width());
        }
    }
    let (mut packed, mut unpacked) = (Vec::new(), Vec::new());
    while let Some(found) = take(rest, range) {
        let side =
            if found[1].is_empty() && unpacked.is_empty() { &mut packed } else { &mut unpacked };
        side.push((found[2].parse().ok()?, found[3].parse().ok()?));
    }
    packed.extend((width > 1).then_some((width - 1, 0)));
    let member_width = if members.is_empty() { 0 } else { width.unsigned_abs() };
    Some(Type { unpacked, packed, fields, overlays, members, member_width })
}

/// From `BUSY=2'd1` or `LESS=-2'sd1`. A value with an `x` equals no signal, and is left out.
fn enumeration_member(text: &str, width: i64) -> Option<(String, BigUint)> {
    let (name, value) = text.rsplit_once('=')?;
    let digits = value.split_once('\'')?.1.trim_start_matches('s');
    let radix = [('b', 2), ('o', 8), ('d', 10), ('h', 16)]
        .into_iter()
        .find(|base| digits.starts_with(base.0))?
        .1;
    let magnitude = BigUint::parse_bytes(&digits.as_bytes()[1..], radix)?;
    let modulus = BigUint::from(1u8) << u64::try_from(width).ok()?;
    let value = if value.starts_with('-') {
        (&modulus - magnitude % &modulus) % modulus
    } else {
        magnitude
    };
    Some((name.to_owned(), value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_word_of_lowest_index_comes_first_however_the_range_is_written() {
        let order = |text| parse(text).unwrap().lowest_element_first();
        assert_eq!(order("logic[1:0]$[0:2]"), [4, 5, 2, 3, 0, 1]);
        assert_eq!(order("logic[1:0]$[3:1]"), [0, 1, 2, 3, 4, 5]);
        assert_eq!(order("logic$[0:1][1:0]"), [2, 3, 0, 1]);
    }

    #[test]
    fn a_bit_is_named_by_its_field() {
        let text = "struct packed{logic v;enum{X=2'd0,Y=2'd1}p::e_t e;struct packed{byte b;}p.s$2 in;}p::b_t$[0:1]";
        let declared = parse(text).unwrap();
        assert_eq!(declared.width(), 22);
        assert_eq!(
            [0, 9, 10, 21].map(|bit| declared.path(bit)),
            ["[1].in.b[0]", "[1].e[1]", "[1].v", "[0].v"]
        );
        assert_eq!(parse("real"), None);
    }
}
