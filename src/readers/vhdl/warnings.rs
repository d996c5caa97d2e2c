//! Classes what GHDL warns of. Its synthesis goes on after some warnings with a circuit that is not
//! the source's, so a warning that is not known here is a doubt.

use super::netlist::parse_place;
use super::sources::Sources;
use super::tokens::words;
use crate::design::Note;
use crate::error::{Error, Result};
use crate::readers::{doubt, remark};
use itertools::Itertools;

/// How many warnings of one class become notes.
const WARNINGS_SHOWN: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Class {
    /// Not worth a note.
    Noise,
    Harmless,
    Doubt,
    Refusal,
}

const DROPPED_CHOICE: &str = "choice with meta-value is ignored";

/// Each class with parts of its warnings. `[-W…]` is GHDL's name for a whole kind.
const KNOWN: [(Class, &[&str]); 3] = [
    (Class::Noise, &["[-Whide]"]),
    (
        Class::Harmless,
        &[
            // These are about the form of the source.
            "[-Wanalyze-assert]",
            "[-Wattribute]",
            "[-Wconformance]",
            "[-Wpragma]",
            "[-Wpure]",
            "[-Wspecs]",
            "[-Wuseless]",
            "is not kept in the netlist",
            "keep attribute must be",
            "unhandled attribute",
            // Undefined values and loops are found in the netlist, where they matter.
            "no assignment for",
            "is never assigned",
            "[-Wlogic-loop]",
            // On 0 and 1, a simulator does the same.
            DROPPED_CHOICE,
            "comparing non-numeric vector",
            "is constant, handled like",
            "operands doesn't match, result is",
            "null argument detected",
            "null detected",
            "vector truncated",
        ],
    ),
    // A simulator would never leave such a process.
    (Class::Refusal, &["[-Wmissing-wait]"]),
];

/// The notes for the warnings in GHDL's `log`, or the error for one that rules out a model.
pub(super) fn notes(log: &str, sources: &Sources) -> Result<Vec<Note>> {
    let (mut doubts, mut remarks) = (Vec::new(), Vec::new());
    for (origin, warning) in log.lines().filter_map(|line| line.split_once(":warning: ")).unique() {
        let place = parse_place(origin);
        let mut own = sources.files.iter().filter(|f| place.iter().any(|at| at.file == f.name));
        let selects_by_match =
            own.any(|file| words(&file.tokens).windows(2).any(|two| two == ["select", "?"]));
        let text = warning.rsplit_once(" [-W").map_or(warning, |(text, _)| text);
        let note = format!("GHDL warns: {origin}: {text}");
        match class(warning, selects_by_match) {
            Class::Noise => {}
            Class::Harmless => remarks.push(remark(note)),
            Class::Doubt => doubts.push(doubt(format!("{note}; a simulator may differ"))),
            Class::Refusal => {
                let error =
                    Error::input(format!("GHDL's circuit would not be the source's: {text}"));
                return Err(place.iter().fold(error, |error, place| place.blame(error)));
            }
        }
    }
    Ok([doubts, remarks].into_iter().flat_map(|own| own.into_iter().take(WARNINGS_SHOWN)).collect())
}

/// In a `select?`, a `-` does match. Every `case?` with one is rewritten before GHDL sees it.
fn class(warning: &str, selects_by_match: bool) -> Class {
    if selects_by_match && warning.contains(DROPPED_CHOICE) {
        return Class::Refusal;
    }
    let known = KNOWN.iter().find(|(_, parts)| parts.iter().any(|part| warning.contains(part)));
    known.map_or(Class::Doubt, |known| known.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_warning_that_is_not_known_is_a_doubt() {
        assert_eq!(class("the moon is full", false), Class::Doubt);
        assert_eq!(class("declaration of \"a\" hides port \"a\" [-Whide]", false), Class::Noise);
    }

    #[test]
    fn a_dropped_choice_is_refused_where_it_could_match() {
        assert_eq!(class(DROPPED_CHOICE, false), Class::Harmless);
        assert_eq!(class(DROPPED_CHOICE, true), Class::Refusal);
    }
}
