//! Damaged files give a machine or an error that points into them, and never a panic.

use crate::*;
use fastrand::Rng;
use roundsym::{Assumption, Budget, Error, Format, Permutation};

const MUTANTS: usize = 1500;
const SPLINTERS: [&str; 22] = [
    "\n",
    " ",
    "\"",
    "\\",
    "(",
    ")",
    "{",
    "}",
    "<",
    ">",
    "[",
    "*",
    "!",
    "/",
    "-",
    "0",
    "1",
    "7",
    "4294967295",
    "é",
    "\0",
    "/*",
];

fn mutants(original: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let mut rng = Rng::with_seed(original.len() as u64);
    (0..MUTANTS).map(move |_| {
        let mut bytes = original.to_vec();
        for _ in 0..rng.u8(1..4) {
            let start = rng.usize(..=bytes.len());
            let end = (start + rng.usize(..12)).min(bytes.len());
            let next = (start + 1).min(bytes.len());
            let (range, replacement) = match rng.u8(..10) {
                0 => (start..bytes.len(), Vec::new()),
                1 | 2 => (start..end, Vec::new()),
                3 | 4 => (start..start, bytes[start..end].to_vec()),
                5 => (start..next, vec![rng.u8(..)]),
                _ => (start..next, SPLINTERS[rng.usize(..SPLINTERS.len())].into()),
            };
            bytes.splice(range, replacement);
        }
        bytes
    })
}

/// Both outcomes must occur, or the mutants would not be reaching the reader.
fn assert_survives(original: &[u8], reader: impl Fn(&[u8]) -> Result<(), Error>) {
    let mut accepted = 0;
    for mutant in mutants(original) {
        let Err(error) = reader(&mutant) else {
            accepted += 1;
            continue;
        };
        assert!(!error.message().contains(char::is_control), "{error:?}");
        let lines = mutant.iter().filter(|byte| b"\r\n".contains(byte)).count() + 1;
        assert!(error.position().is_none_or(|(line, _)| line <= lines), "{error}");
    }
    assert!(0 < accepted && accepted < MUTANTS, "{accepted} mutants were accepted");
}

#[test]
fn a_damaged_machine_is_refused_or_can_be_written_and_read_again() {
    let binary = read(TURNS[1]).export(Format::BinaryAiger, &Budget::default()).unwrap();
    for original in TURNS.map(str::as_bytes).into_iter().chain([VENDING.as_bytes(), &binary]) {
        assert_survives(original, |bytes| {
            read(Machine::from_bytes("file", bytes)?.export(Format::Rsm, &Budget::default())?);
            Ok(())
        });
    }
}

#[test]
fn a_damaged_assumption_is_refused_or_can_be_used() {
    let machine = read(TURNS[0]);
    for original in CALM {
        assert_survives(original.as_bytes(), |bytes| {
            let checker = Checker::new().assume(Assumption::from_bytes("file", bytes)?);
            checker.check(&Question::simulation(&machine, &machine), 1).map(drop)
        });
    }
}

#[test]
fn damaged_words_and_cycles_are_refused_or_read() {
    assert_survives(BUSY.as_bytes(), |bytes| parse_word(&String::from_utf8_lossy(bytes)).map(drop));
    assert_survives(b"(0 1 2)(3, 4)", |bytes| {
        String::from_utf8_lossy(bytes).parse::<Permutation>().map(drop)
    });
}
