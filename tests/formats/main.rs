//! Every reader and writer, through the library's public interface.

mod aiger;
mod assumptions;
mod builder;
mod dot;
mod encodings;
mod export;
mod hoa;
mod kiss2;
mod limits;
mod mutation;
mod released_api;
mod rsm;

use itertools::Itertools;
use roundsym::{Checker, Machine, Question, Verdict, parse_word};

/// One machine in every text format.
const TURNS: [&str; 5] = [
    include_str!("samples/turns.rsm"),
    include_str!("samples/turns.aag"),
    include_str!("samples/turns.hoa"),
    include_str!("samples/turns.kiss2"),
    include_str!("samples/turns.dot"),
];
const VENDING: &str = include_str!("samples/vending.dot");
/// One assumption in two forms.
const CALM: [&str; 2] =
    [include_str!("samples/calm.expression"), include_str!("samples/calm.automaton")];
const BUSY: &str = include_str!("samples/busy.word");

#[track_caller]
fn read(content: impl AsRef<[u8]>) -> Machine {
    match Machine::from_bytes("file", content.as_ref()) {
        Ok(machine) => machine,
        Err(error) => panic!("{error}\n{}", String::from_utf8_lossy(content.as_ref())),
    }
}

/// The error must have `expected` in it, which may begin with `LINE:COLUMN: `.
#[track_caller]
fn assert_refused(content: impl AsRef<[u8]>, expected: &str) {
    let error = Machine::from_bytes("file", content.as_ref()).map(drop).expect_err(expected);
    assert!(error.to_string().contains(expected), "`{error}` lacks `{expected}`");
}

#[track_caller]
fn assert_noted(machine: &Machine, expected: &str) {
    assert!(machine.notes().iter().any(|note| note.contains(expected)), "{:?}", machine.notes());
}

fn holds(checker: Checker, question: &Question) -> bool {
    match checker.check(question, 1).unwrap() {
        Verdict::Holds(_) => true,
        Verdict::Fails(_) => false,
        other => panic!("{other:?}"),
    }
}

fn have_same_traces(left: &Machine, right: &Machine) -> bool {
    holds(Checker::new(), &Question::equivalence(left, right))
}

/// `table` is an `.rsm` file with `;` for its line ends.
fn rsm(table: &str) -> Machine {
    read(table.replace(';', "\n"))
}

#[track_caller]
fn assert_means(machine: &Machine, table: &str) {
    assert!(have_same_traces(machine, &rsm(table)), "the machine is not {table}");
}

fn outputs(machine: &Machine, word: &str) -> String {
    let trace = Checker::new().run(machine, &parse_word(word).unwrap()).unwrap().unwrap();
    trace.output.iter().join(" ")
}

/// The letter `{x0, x2}` for the prefix `x` and the bits 101.
fn letter(prefix: char, bits: usize) -> String {
    let high = (0..usize::BITS).filter(|bit| bits >> bit & 1 == 1);
    format!("{{{}}}", high.map(|bit| format!("{prefix}{bit}")).join(","))
}
