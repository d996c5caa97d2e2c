//! Places where both readers follow a synthesiser, and a simulator does something else.

use super::extent::{after_group, after_statement};
use super::outline::outermost;
use super::preprocessor::Token;
use super::sandbox::Sandbox;
use itertools::Itertools;
use rustc_hash::FxHashSet;

/// The notes for the tokens of one module.
pub(super) fn notes(module: &[Token], sandbox: &Sandbox) -> Vec<String> {
    let words = module.iter().map(|token| &*token.text).collect_vec();
    let note = |file: usize, line: usize, problem: String| {
        format!("{}:{line}: {problem}", sandbox.file(file).path.display())
    };
    let at_word = |at: usize, problem: &str| {
        note(module[at].file, module[at].line, format!("`{}` {problem}", words[at]))
    };
    let mut notes = Vec::new();
    let signals = signal_names(module);
    for start in words.windows(3).positions(|w| w[0].starts_with("always") && w[1..] == ["@", "("])
    {
        let Some(body) = after_group(&words, start + 2, &["("], &[")"]) else { continue };
        let Some(end) = after_statement(&words, body) else { continue };
        let (events, block) = (&words[start + 3..body - 1], &words[body..end]);
        notes.extend(unlisted_read(events, block, &signals).map(|at| {
            at_word(
                body + at,
                "is missing from the sensitivity list, and is read as if it were there",
            )
        }));
        notes.extend(blocking_after_non_blocking(block).map(|at| {
            at_word(body + at, "is assigned with `=` after `<=`, and the later one is taken to win")
        }));
    }
    notes.extend(
        conditional_effect(module, &words, &signals).map(|at| {
            at_word(at, "has its effect here even where `?:`, `&&` or `||` would skip it")
        }),
    );
    notes.extend(
        assigned_in_action(&words, &signals)
            .map(|at| at_word(at, "is assigned in the action of an assertion, which is left out")),
    );
    notes
}

fn signal_names(module: &[Token]) -> FxHashSet<&str> {
    let declares = |&at: &usize| {
        ["input", "output", "wire", "reg", "logic"].contains(&&*module[at].text)
            && [";", "(", ",", "begin", "end"].contains(&&*module[at - 1].text)
    };
    let mut names = FxHashSet::default();
    for at in (1..module.len()).filter(declares) {
        let list = outermost(&module[at..]).collect_vec();
        let entries = list.split(|token| token.is(","));
        let entries = entries.filter_map(|entry| entry.iter().take_while(|t| !t.is("=")).last());
        names.extend(entries.map(|name| &*name.text));
    }
    names
}

/// Where a block without an edge first reads a signal that neither wakes it nor is its own.
fn unlisted_read(events: &[&str], block: &[&str], signals: &FxHashSet<&str>) -> Option<usize> {
    if events.iter().any(|word| ["*", "posedge", "negedge", "edge"].contains(word)) {
        return None;
    }
    let counters = block.windows(3).filter(|w| w[..2] == ["for", "("]).map(|w| w[2]);
    let own: FxHashSet<&str> =
        assignments(block).into_iter().map(|(at, _)| block[at]).chain(counters).collect();
    (0..block.len()).find(|&at| {
        let is_field = at > 0 && block[at - 1] == ".";
        signals.contains(block[at])
            && !is_field
            && !own.contains(block[at])
            && !events.contains(&block[at])
    })
}

fn blocking_after_non_blocking(block: &[&str]) -> Option<usize> {
    let mut deferred = FxHashSet::default();
    for (at, is_blocking) in assignments(block) {
        if !is_blocking {
            deferred.insert(block[at]);
        } else if deferred.contains(block[at]) {
            return Some(at);
        }
    }
    None
}

/// Where an operand that may be skipped counts a variable up or down, or calls a function of the
/// module that assumes something or assigns a signal.
fn conditional_effect(
    module: &[Token],
    words: &[&str],
    signals: &FxHashSet<&str>,
) -> Option<usize> {
    let with_effect = |start: usize| {
        let end = after_group(words, start, &["function"], &["endfunction"])?;
        let (body, locals) = (&words[start..end], signal_names(&module[start..end]));
        let name = body[..body.iter().position(|word| ["(", ";"].contains(word))?].last()?;
        let is_outer =
            |word: &str| word != *name && signals.contains(word) && !locals.contains(word);
        let assigns = assignments(body).into_iter().any(|(at, _)| is_outer(body[at]));
        (assigns || body.contains(&"assume")).then_some(*name)
    };
    let functions = words.iter().positions(|&word| word == "function").filter_map(with_effect);
    let (functions, mut may_be_skipped) = (functions.collect_vec(), false);
    (0..words.len()).find(|&at| {
        may_be_skipped = match words[at..] {
            ["?", ..] | ["&", "&", ..] | ["|", "|", ..] => true,
            [";" | "begin", ..] => false,
            _ => may_be_skipped,
        };
        may_be_skipped
            && match words[at..] {
                [name, "(", ..] => functions.contains(&name),
                [_, "+", "+", ":" | ")", ..] | [_, "-", "-", ":" | ")", ..] => true,
                _ => false,
            }
    })
}

/// Where a signal is assigned in what an assertion does when it passes or fails.
fn assigned_in_action(words: &[&str], signals: &FxHashSet<&str>) -> Option<usize> {
    words.iter().positions(|word| ["assert", "assume", "cover"].contains(word)).find_map(|at| {
        let condition = at + words[at..].iter().take(4).position(|&word| word == "(")?;
        let start = after_group(words, condition, &["("], &[")"])?;
        let mut end = match *words.get(start)? {
            ";" => return None,
            "else" => start,
            _ => after_statement(words, start)?,
        };
        if words.get(end) == Some(&"else") && words[at] != "cover" {
            end = after_statement(words, end + 1)?;
        }
        let mut targets = assignments(&words[start..end]).into_iter().map(|found| start + found.0);
        targets.find(|&target| signals.contains(words[target]))
    })
}

/// The position of each variable that a statement assigns, and whether it does so with `=`.
fn assignments(words: &[&str]) -> Vec<(usize, bool)> {
    let (mut found, mut at) = (Vec::new(), 0);
    let is_name = |at: usize| words[at].starts_with(|c: char| c.is_alphabetic() || c == '_');
    while at < words.len() {
        let begins = matches!(
            words[..at],
            [] | [
                ..,
                ";" | ")" | ":" | "*" | "begin" | "end" | "else" | "endcase" | "assign" | "default"
            ] | [.., "begin", ":", _]
        );
        let concatenation = after_group(words, at, &["{"], &["}"]);
        let mut end = concatenation.unwrap_or(at + 1);
        while let Some(further) = after_group(words, end, &["["], &["]"])
            .or((words.get(end) == Some(&".")).then_some(end + 2))
        {
            end = further;
        }
        let is_blocking = match words.get(end..).unwrap_or_default() {
            ["=", next, ..] if begins && *next != "=" => true,
            ["<", "=", ..] if begins => false,
            _ => {
                at = after_group(words, at, &["("], &[")"]).unwrap_or(at + 1);
                continue;
            }
        };
        let parts = (at..end).filter(|&part| {
            part == at || concatenation.is_some() && ["{", ","].contains(&words[part - 1])
        });
        found.extend(parts.filter(|&part| is_name(part)).map(|part| (part, is_blocking)));
        at = end + words[end..].iter().take_while(|&&word| word != ";").count();
    }
    found
}
