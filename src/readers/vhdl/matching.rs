//! GHDL 2.0 takes `case?` for `case`, so that a choice with a `-` never matches. Such a
//! statement is rewritten as a chain of `if`.

use super::operators::MATCHES;
use super::sources::{Edit, File};
use super::tokens::words;

/// A `case` or `case?`, as positions among the tokens.
struct Case {
    start: usize,
    /// The `when` of each arm.
    arms: Vec<usize>,
}

/// What to replace in `file`. No line moves.
pub(super) fn edits(file: &File) -> Vec<Edit> {
    let (words, mut open, mut edits) = (words(&file.tokens), Vec::<Case>::new(), Vec::new());
    for at in 1..words.len() {
        match words[at - 1..] {
            ["end", "case", ..] => {
                let case = open.pop().filter(|case| words[case.start + 1] == "?");
                edits.extend(case.and_then(|case| case.as_chain(file, &words, at)));
            }
            [_, "case", ..] => open.push(Case { start: at, arms: Vec::new() }),
            // Any other `when` is the condition of an assignment, a `next` or an `exit`.
            ["is" | ";" | "=>", "when", ..] => {
                open.last_mut().into_iter().for_each(|case| case.arms.push(at));
            }
            _ => {}
        }
    }
    edits.concat()
}

impl Case {
    /// `None` if GHDL reads it rightly, or has a fault in it to report. `end` is the closing `case`.
    fn as_chain(&self, file: &File, words: &[&str], end: usize) -> Option<Vec<Edit>> {
        let is = self.arms.first()? - 1;
        if words[is] != "is" || words.get(end + 1) != Some(&"?") {
            return None;
        }
        let selector = file.on_one_line(file.tokens.get(self.start + 2..is)?);
        let matches = format!("{MATCHES}({selector},");
        let mut new = vec![(self.start, "if false".to_owned()), (is, " then".to_owned())];
        new.extend((self.start + 1..is).map(|at| (at, String::new())));
        new.extend([(end, "if ".to_owned()), (end + 1, String::new())]);
        let mut has_only_bits = true;
        for &when in &self.arms {
            if let ["when", "others", "=>", ..] = words[when..] {
                new.extend((when..).zip(["else", "", " "].map(str::to_owned)));
                continue;
            }
            // The choices have to cover every value, and a chain without an `else` would be a latch.
            let (head, tail) = match Some(&when) == self.arms.last() {
                true => ("else assert", ");"),
                false => ("elsif", ") then "),
            };
            new.push((when, format!("{head} {matches}")));
            let mut depth = 0;
            for at in when + 1.. {
                let word = *words[..end].get(at)?;
                depth += i32::from(word == "(") - i32::from(word == ")");
                match (depth, word) {
                    (0, "|") => new.push((at, format!(") or {matches}"))),
                    (0, "=>") => {
                        new.push((at, tail.to_owned()));
                        break;
                    }
                    _ => has_only_bits &= word.chars().all(|c| "\"'01".contains(c)),
                }
            }
        }
        let edits = new.into_iter().map(|(at, text)| (file.tokens[at].span.clone(), text));
        (!has_only_bits).then(|| edits.collect())
    }
}
