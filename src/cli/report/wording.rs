//! Small phrases: numbers, lists, permutations. Each stays short on a wide design.

use crate::cli::terminal::harmless;
use itertools::Itertools;
use roundsym::{Letter, Modes, Permutation};

/// `1 step`, `2 steps`, `3 processes`.
pub fn count(number: usize, noun: &str) -> String {
    let ending = match number {
        1 => "",
        _ if noun.ends_with(['s', 'h']) => "es",
        _ => "s",
    };
    format!("{number} {noun}{ending}")
}

/// `a, b and c`.
pub fn and(items: &[String]) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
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

pub fn cycles(permutation: &Permutation) -> String {
    format!("({})", permutation.cycles().iter().map(|cycle| sequence(cycle)).join(")("))
}

/// What applying a permutation is called, and the state of having applied it.
pub fn permuting(permutation: &Permutation) -> (String, String) {
    match &permutation.cycles()[..] {
        [cycle] if let [a, b] = cycle[..] => {
            (format!("swapping processes {a} and {b}"), format!("with {a} and {b} swapped"))
        }
        _ => {
            let cycles = cycles(permutation);
            (format!("permuting the processes by {cycles}"), format!("permuted by {cycles}"))
        }
    }
}

/// Each name, but `req[0..7]` and `r0..r7` for four or more in a row.
fn abbreviated(names: &[impl AsRef<str>]) -> Vec<String> {
    fn split(name: &str) -> Option<(&str, usize, &str)> {
        let end = name.rfind(|c: char| c.is_ascii_digit())? + 1;
        let stem = name[..end].trim_end_matches(|c: char| c.is_ascii_digit());
        Some((stem, name[stem.len()..end].parse().ok()?, &name[end..]))
    }
    let names = names.iter().map(|name| (name.as_ref(), split(name.as_ref()))).collect_vec();
    let adjacent = runs(&names, |a, b| {
        a.1.zip(b.1).is_some_and(|(a, b)| (a.0, a.2) == (b.0, b.2) && a.1.abs_diff(b.1) == 1)
    });
    let shorten = |run: &[(&str, Option<(&str, usize, &str)>)]| match run {
        [(_, Some((stem, first, "]"))), _, _, .., (_, Some((_, last, _)))] => {
            vec![format!("{stem}{first}..{last}]")]
        }
        [(first, _), _, _, .., (last, _)] => vec![format!("{first}..{last}")],
        _ => run.iter().map(|name| name.0.to_owned()).collect(),
    };
    adjacent.flat_map(shorten).collect()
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
    let rows = rows.iter().map(|(label, text)| (harmless(label), text)).collect_vec();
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
        assert_eq!(names(&["a[0]", "a[1]", "a[2]", "a[3]", "a[5]", "b"]), "a[0..3] a[5] b");
        assert_eq!(names(&["r8", "r9", "r10", "r11", "g0", "g1"]), "r8..r11 g0 g1");
    }
}
