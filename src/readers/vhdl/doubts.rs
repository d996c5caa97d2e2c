//! Places where synthesis, which gives the model, reads the source otherwise than a simulator.

use super::sources::File;
use super::tokens::{Token, enclosed, words};
use itertools::Itertools;
use regex::Regex;
use rustc_hash::FxHashSet;
use std::sync::LazyLock;

/// How many places of one kind a note names.
const PLACES_SHOWN: usize = 3;

/// `misbounded` has the places in all files where a value has wrong bounds that matter.
pub(super) fn notes(file: &File, misbounded: &[(&File, &Token)]) -> Vec<String> {
    let words = words(&file.tokens);
    let delays = file.tokens.iter().filter(|token| token.word == "after").collect_vec();
    let misbounded = misbounded.iter().filter(|place| place.0.name == file.name);
    let kinds = [
        (hidden_code(file), "code between `translate_off` and `translate_on` is left out"),
        (delays, "the delay of an `after` is taken to be 0"),
        (
            misbounded.map(|place| place.1).collect(),
            "something takes its bounds from this value, and GHDL may give it others than a \
             simulator; assign it to a signal, variable or constant with bounds first",
        ),
    ];
    let notes = kinds.into_iter().filter(|(places, _)| !places.is_empty()).map(|(places, what)| {
        let shown =
            places.iter().take(PLACES_SHOWN).map(|token| file.place(token)).dedup().join(", ");
        format!("{shown}{}: {what}", if places.len() > PLACES_SHOWN { " and others" } else { "" })
    });
    let unlisted = unlisted_reads(&words).into_iter().map(|at| {
        let (place, name) = (file.place(&file.tokens[at]), file.spelling(&file.tokens[at]));
        format!("{place}: `{name}` is missing from the sensitivity list, and is read as if it were there")
    });
    notes.chain(unlisted).collect()
}

/// The pragmas that hide more than assertions and their libraries from synthesis.
fn hidden_code(file: &File) -> Vec<&Token> {
    static PRAGMA: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^--\s*(pragma|synthesis|synopsys)\s+(translate|synthesis)[_ ](on|off)")
            .expect("it is valid")
    });
    let pragmas =
        file.comments.iter().filter_map(|c| Some((c, &PRAGMA.captures(&c.word)?[3] == "off")));
    let pragmas = pragmas.collect_vec();
    let hides_code = |off: &Token| {
        let on = pragmas.iter().find(|(on, is_off)| !is_off && on.span.start > off.span.start);
        let region = off.span.end..on.map_or(usize::MAX, |on| on.0.span.start);
        let hidden = file.tokens.iter().filter(|token| region.contains(&token.span.start));
        let hidden = hidden.map(|token| token.word.as_str()).collect_vec();
        hidden.split(|&word| word == ";").any(|statement| {
            !matches!(
                statement,
                [] | ["assert" | "report" | "library" | "use", ..] | [_, ":", "assert", ..]
            )
        })
    };
    pragmas.iter().filter(|(pragma, is_off)| *is_off && hides_code(pragma)).map(|p| p.0).collect()
}

/// Where a process first reads a signal that does not wake it, other than on a clock edge.
fn unlisted_reads(words: &[&str]) -> Vec<usize> {
    let signals = signal_names(words);
    let mut reads = Vec::new();
    for start in words.windows(2).positions(|two| two == ["process", "("]) {
        let listed = enclosed(&words[start + 1..]);
        let length = words[start..].windows(2).position(|two| two == ["end", "process"]);
        let process = &words[start..start + length.unwrap_or(0)];
        let Some(body) = process.iter().position(|&word| word == "begin") else { continue };
        let edge =
            process.iter().position(|w| ["rising_edge", "falling_edge", "event"].contains(w));
        // The whole condition that holds the edge is only looked at on the edge.
        let end = edge.map_or(process.len(), |edge| {
            process[..edge]
                .iter()
                .rposition(|w| ["if", "elsif", "begin", ";"].contains(w))
                .unwrap_or(0)
        });
        let is_unlisted_read = |&at: &usize| {
            let is_target = [";", "begin", "then", "else", "loop", "=>"].contains(&process[at - 1])
                && process[at..].iter().take_while(|w| ![";", ","].contains(w)).contains(&"<=");
            let is_field = process[at - 1] == "." || process.get(at + 1) == Some(&"=>");
            signals.contains(process[at])
                && !process[..body].contains(&process[at])
                && !is_target
                && !is_field
        };
        if listed != ["all"] {
            reads.extend((body + 1..end).find(is_unlisted_read).map(|at| start + at));
        }
    }
    reads
}

/// The names that the file declares as signals or ports.
fn signal_names<'w>(words: &[&'w str]) -> FxHashSet<&'w str> {
    let mut names = FxHashSet::default();
    for at in 0..words.len() {
        let declarations = match words[at..] {
            ["port", "(", ..] => enclosed(&words[at + 1..]).split(|&word| word == ";").collect(),
            ["signal", ..] => vec![&words[at + 1..]],
            _ => Vec::new(),
        };
        let declared = declarations
            .into_iter()
            .flat_map(|d| d.iter().take_while(|&&word| word != ":" && word != "is"));
        names.extend(declared.filter(|&&word| word != ","));
    }
    names
}
