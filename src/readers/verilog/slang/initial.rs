//! `read_slang` refuses `<=` in an `initial` block. It means the same as `=` if no such block can see the
//! variable before it changes, or assign it in the other way.

use crate::readers::verilog::extent::after_statement;
use itertools::Itertools;
use roundsym_parsers::verilog::{Kind, Token, tokens};

/// `text` with `=` for each `<=` that assigns in an `initial` block, if that is so of all.
pub(super) fn blocking(text: &str) -> String {
    let mut all: Vec<Token> = tokens(text).collect();
    let solid = all.iter().positions(Token::is_solid).collect_vec();
    let words = solid.iter().map(|&at| all[at].text).collect_vec();
    let is_name = |at: &usize| all[solid[*at]].kind == Kind::Word;
    let (mut arrows, mut targets, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for start in words.iter().positions(|&word| word == "initial") {
        let Some(end) = after_statement(&words, start + 1) else { return text.to_owned() };
        if (start + 1..end)
            .any(|at| words[at].starts_with('`') || is_name(&at) && calls(&words, at))
        {
            return text.to_owned();
        }
        let (own, mut assigned) = (assignments(&words[start + 1..end]), Vec::new());
        for (arrow, left) in own {
            arrows.push(start + 1 + arrow);
            assigned.extend(left.into_iter().map(|at| start + 1 + at));
        }
        let (left, rest): (Vec<_>, Vec<_>) =
            (start + 1..end).filter(is_name).partition(|at| assigned.contains(at));
        targets.extend(left.into_iter().map(|at| words[at]));
        others.extend(rest.into_iter().map(|at| words[at]));
    }
    if targets.iter().all(|name| !others.contains(name)) {
        arrows.into_iter().for_each(|at| all[solid[at]].text = " ");
    }
    all.iter().map(|token| token.text).collect()
}

/// After these a statement may begin.
const LEADS: [&str; 7] = ["initial", "begin", "end", "else", ";", ")", ":"];
const KEYWORDS: [&str; 8] = ["if", "for", "foreach", "while", "repeat", "case", "assert", "assume"];

/// Whether the name at `at` may be a function or a task of the design.
fn calls(words: &[&str], at: usize) -> bool {
    let is_called = match words.get(at + 1) {
        Some(&";") => LEADS[..6].contains(&words[at - 1]),
        after => after == Some(&"("),
    };
    is_called && !words[at].starts_with('$') && !KEYWORDS.contains(&words[at])
}

/// The position of the `<` of each `<=` that assigns, with those of the words on its left, less the indices.
fn assignments(words: &[&str]) -> Vec<(usize, Vec<usize>)> {
    let (mut all, mut left, mut depth, mut is_right) = (Vec::new(), Vec::new(), 0, false);
    for (at, &word) in words.iter().enumerate() {
        depth += i32::from(["(", "["].contains(&word)) - i32::from([")", "]"].contains(&word));
        match word {
            _ if depth > 0 => {}
            ";" => (left, is_right) = (Vec::new(), false),
            _ if is_right => {}
            "<" if words.get(at + 1) == Some(&"=") => all.push((at, std::mem::take(&mut left))),
            "=" => is_right = true,
            _ if LEADS.contains(&word) => left.clear(),
            _ => left.push(at),
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use super::blocking;

    #[test]
    fn only_assignments_that_no_initial_block_can_observe_are_rewritten() {
        let text = "initial for (i = 0; i <= 3; i = i + 1) begin m[i] <= i <= 1; {a, b} <= 0; end always x <= a;";
        let expected = text.replace("] <=", "]  =").replace("} <=", "}  =");
        assert_eq!(blocking(text), expected);
        for kept in [
            "initial begin a <= 1; b = a; end",
            "initial a <= 1; initial a = 0;",
            "initial begin a <= 1; m[a] <= 1; end",
            "initial begin a <= 1; copy; end",
            "initial begin a <= 1; b = seen(); end",
            "initial begin a <= 1; b = `SEEN; end",
        ] {
            assert_eq!(blocking(kept), kept);
        }
    }
}
