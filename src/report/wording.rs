//! Small phrases: numbers, lists, permutations. Each stays short on a wide design.

use crate::{Letter, Modes};
use itertools::Itertools;

/// One line of text, with escapes in place of whatever a terminal would act on. Names come from
/// files, so show a warning or an [`Error`](crate::Error) through this.
pub fn printable(text: &str) -> String {
    let reorders_text = |c| matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || reorders_text(c) {
            safe.extend(c.escape_default())
        } else {
            safe.push(c)
        }
    }
    safe
}

/// `1 step`, `2 steps`, `3 processes`.
pub fn count(number: usize, noun: &str) -> String {
    let ending = match number {
        1 => "",
        _ if noun.ends_with(['s', 'h']) => "es",
        _ => "s",
    };
    format!("{number} {noun}{ending}")
}

/// `a, b and c`; of a long list only the beginning.
pub fn and(items: &[String]) -> String {
    const SHOWN: usize = 7;
    match items {
        _ if items.len() > SHOWN + 1 => {
            format!("{} and {} more", items[..SHOWN].join(", "), items.len() - SHOWN)
        }
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// `step 3`, or `steps 3-5` for a `length` of 3.
pub fn range(noun: &str, first: usize, length: usize) -> String {
    match length {
        1 => format!("{noun} {first}"),
        _ => format!("{noun}s {first}-{}", first + length - 1),
    }
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

pub fn mode(modes: Modes) -> String {
    match modes.input == modes.output {
        true => format!("{modes} mode"),
        false => format!("{} inputs, {} outputs", modes.input, modes.output),
    }
}

/// The stretches in which each item `follows` the one before.
fn runs<T>(items: &[T], follows: impl Fn(&T, &T) -> bool) -> impl Iterator<Item = &[T]> {
    items.chunk_by(move |a, b| follows(a, b))
}

/// `0-3, 5`.
pub fn spans(numbers: &[usize]) -> String {
    let span = |run: &[usize]| match run {
        [first, _, .., last] => format!("{first}-{last}"),
        _ => run.iter().join(", "),
    };
    runs(numbers, |a, b| b.checked_sub(*a) == Some(1)).map(span).join(", ")
}

/// `1 0 2 3 ... 9`: long stretches that count up or down are cut short.
pub fn sequence(numbers: &[usize]) -> String {
    let stretch = |run: &[usize]| match run {
        [first, second, _, _, _, .., last] => format!("{first} {second} ... {last}"),
        _ => run.iter().join(" "),
    };
    runs(numbers, |a, b| a.abs_diff(*b) == 1).map(stretch).join(" ")
}

/// A name around its last number: `req[`, 2 and `]`.
type Numbered<'n> = (&'n str, usize, &'n str);

fn numbered(name: &str) -> Option<Numbered<'_>> {
    let end = name.rfind(|c: char| c.is_ascii_digit())? + 1;
    let stem = name[..end].trim_end_matches(|c: char| c.is_ascii_digit());
    Some((stem, name[stem.len()..end].parse().ok()?, &name[end..]))
}

/// Each of the distinct `names`, but `req[0..7,9]` or `r0..r7` for four or more of one bus.
pub fn abbreviated(names: &[impl AsRef<str>]) -> Vec<String> {
    let names = names.iter().map(|name| (name.as_ref(), numbered(name.as_ref()))).collect_vec();
    let buses = runs(&names, |a, b| a.1.zip(b.1).is_some_and(|(a, b)| (a.0, a.2) == (b.0, b.2)));
    let shorten = |bus: &[(&str, Option<Numbered>)]| {
        let brackets = bus[0].1.filter(|parts| parts.2 == "]" && bus.len() > 3);
        let members = bus.iter().map(|&(name, parts)| {
            let number = parts.map_or(0, |parts| parts.1);
            (number, if brackets.is_some() { number.to_string() } else { name.to_owned() })
        });
        let members = members.collect_vec();
        let mut items = runs(&members, |a, b| a.0.abs_diff(b.0) == 1).flat_map(|run| match run {
            [first, _, _, .., last] => vec![format!("{}..{}", first.1, last.1)],
            _ => run.iter().map(|member| member.1.clone()).collect(),
        });
        match brackets {
            Some((stem, ..)) => vec![format!("{stem}{}]", items.join(","))],
            None => items.collect(),
        }
    };
    buses.flat_map(shorten).collect()
}

/// A list of names that fits on a line or two.
pub fn names(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 24;
    let items = abbreviated(names);
    match items.len() {
        0 => "none".to_owned(),
        1..=SHOWN => items.join(" "),
        _ => format!("{} ... ({} in all)", items[..SHOWN].join(" "), names.len()),
    }
}

pub fn letter(letter: &Letter) -> String {
    match letter {
        Letter::Signals(high) => format!("{{{}}}", abbreviated(high).join(",")),
        Letter::Named(name) => name.clone(),
    }
}

/// Indented rows of a label and a text, with the texts under each other.
pub fn labelled(rows: &[(String, String)]) -> Vec<String> {
    let rows = rows.iter().map(|(label, text)| (printable(label), text)).collect_vec();
    let width = rows.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
    rows.iter().map(|(label, text)| format!("  {label:width$}   {text}")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_stretches_are_cut_short_and_short_ones_are_not() {
        assert_eq!(spans(&[0, 1, 3, 4, 5, 9]), "0, 1, 3-5, 9");
        assert_eq!(sequence(&[2, 1, 3, 4, 5, 6, 7, 8]), "2 1 3 4 ... 8");
        assert_eq!(names(&["a[0]", "a[1]", "a[2]", "a[3]", "a[5]", "b"]), "a[0..3,5] b");
        assert_eq!(names(&["r8", "r9", "r10", "r11", "g0", "g1"]), "r8..r11 g0 g1");
    }
}
