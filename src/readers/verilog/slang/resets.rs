//! `read_slang` makes flip-flops only of the bits that a block assigns on the clock edge, so a bit
//! that only the asynchronous reset assigns never gets its value. Repeating the reset branch, as in
//! `if (rst) A else if (rst) A else B`, changes no meaning and gives those bits their flip-flops.

use crate::readers::verilog::extent::{after_group, after_statement};
use itertools::Itertools;
use roundsym_parsers::verilog::{Token, tokens};

/// `text` with the branch of each asynchronous reset repeated. Every line stays where it is.
pub(super) fn repeated(text: &str) -> String {
    let all: Vec<Token> = tokens(text).collect();
    let solid = all.iter().positions(Token::is_solid).collect_vec();
    let words = solid.iter().map(|&at| all[at].text).collect_vec();
    let mut pieces = all.iter().map(|token| token.text.to_owned()).collect_vec();
    for at in words.iter().positions(|&word| word == "@") {
        if let Some((start, end)) = reset_branch(&words, at + 1) {
            let copy = on_one_line(&all[solid[start]..=solid[end - 1]]);
            pieces[solid[end - 1]] += &format!(" else {copy} ");
        }
    }
    pieces.concat()
}

/// Where `if (…) A` starts and ends, if the list of events at `events` has several edges.
fn reset_branch(words: &[&str], events: usize) -> Option<(usize, usize)> {
    let mut start = after_group(words, events, &["("], &[")"])?;
    let edges = words[events..start].iter().filter(|word| ["posedge", "negedge"].contains(word));
    if edges.count() < 2 {
        return None;
    }
    // Only the heads of blocks and their declarations can stand before the `if`.
    start += words[start..].iter().position(|word| ["if", "end", "<"].contains(word))?;
    let body = after_group(words, start + 1, &["("], &[")"]).filter(|_| words[start] == "if")?;
    let end = after_statement(words, body)?;
    let branch = &words[start..end];
    let count = |names: &[&str]| branch.iter().filter(|word| names.contains(word)).count();
    // An open `if` would take the new `else`, and a second property would be listed twice.
    let is_closed = words[body] == "begin" || count(&["if"]) == 1 + count(&["else"]);
    let is_plain = count(&["assert", "assume", "cover", "`define", "`include"]) == 0
        && count(&["`ifdef", "`ifndef"]) == count(&["`endif"])
        && (count(&["`else", "`elsif"]) == 0 || count(&["`endif"]) > 0);
    (is_closed && is_plain).then_some((start, end))
}

/// Without comments, and without the names of blocks, which may not be declared twice.
fn on_one_line(branch: &[Token]) -> String {
    let (mut line, mut before) = (String::new(), ["", ""]);
    for token in branch {
        let opens_name = |word, next| ["begin", "end"].contains(&word) && next == ":";
        let is_name = opens_name(before[1], token.text) || opens_name(before[0], before[1]);
        line.push_str(if token.is_solid() && !is_name { token.text } else { " " });
        if token.is_solid() {
            before = [before[1], token.text];
        }
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_asynchronous_branch_is_repeated() {
        for (branch, copy) in [
            ("q <= 1;", Some("q <= 1;")),
            ("begin : b // c\n q <= 1; end : b", Some("begin q <= 1; end")),
            (
                "for (i = 0; i < 2; i++) q[i] <= `ONE;",
                Some("for (i = 0; i < 2; i++) q[i] <= `ONE;"),
            ),
            ("`CLEAR(q)", Some("`CLEAR(q)")),
            ("`FIRST `SECOND", None),
            ("begin assert (q); end", None),
        ] {
            let block = |events, more: &str| {
                format!("always @({events}) if (r) {branch} {more} else p <= 0;")
            };
            let more = copy.map(|copy| format!("else if (r) {copy}")).unwrap_or_default();
            let repaired = repeated(&block("posedge c, posedge r", ""));
            assert_eq!(repaired.lines().count(), branch.lines().count());
            itertools::assert_equal(
                repaired.split_whitespace(),
                block("posedge c, posedge r", &more).split_whitespace(),
            );
            assert_eq!(repeated(&block("posedge c", "")), block("posedge c", ""));
        }
    }
}
