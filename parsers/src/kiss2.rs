//! KISS2, the state tables of SIS and the MCNC benchmarks, alone or as the FSM part of a BLIF model.

use crate::cursor::{Cursor, blanks, blanks_in_line};
use crate::{Fault, Result, Spanned};
use nom::bytes::complete::take_while1;

/// The most inputs, or outputs, that a header may claim.
pub const MAX_SIGNALS: usize = 1 << 16;

/// A run of characters without a blank.
pub type Word<'a> = Spanned<&'a str>;

/// A whole table.
#[derive(Clone, Debug, Default)]
pub struct File<'a> {
    /// `.i` and `.ilb`
    pub inputs: Signals<'a>,
    /// `.o` and `.ob`
    pub outputs: Signals<'a>,
    /// `.s`
    pub state_count: Option<usize>,
    /// `.r`
    pub reset: Option<Word<'a>>,
    /// At least one.
    pub rows: Vec<Row<'a>>,
}

/// One side of the table.
#[derive(Clone, Debug, Default)]
pub struct Signals<'a> {
    /// The length of every cube on this side.
    pub count: usize,
    /// As many, or none.
    pub names: Vec<Word<'a>>,
}

/// `INPUT STATE NEXT OUTPUT`
#[derive(Clone, Debug)]
pub struct Row<'a> {
    /// One of `0`, `1` and `-` for each input.
    pub input: Word<'a>,
    /// `None` for any state.
    pub state: Option<Word<'a>>,
    /// `None` for any state.
    pub next: Option<Word<'a>>,
    /// One of `0`, `1` and `-` for each output.
    pub output: Word<'a>,
}

/// Whether the text begins as a KISS2 table does, or is a BLIF model that has one.
pub fn is_kiss2(text: &str) -> bool {
    match blanks(text).split_whitespace().next().unwrap_or_default() {
        ".i" | ".o" | ".p" | ".s" | ".r" | ".ilb" | ".ob" | ".start_kiss" => true,
        first => first.starts_with('.') && text.lines().any(|line| line.trim() == ".start_kiss"),
    }
}

/// Parses a file.
///
/// # Errors
/// If it is malformed, or has other widths or another number of rows than its header says.
pub fn parse(text: &str) -> Result<File<'_>> {
    let mut cursor = Cursor::new(text, blanks_in_line);
    let mut file = File::default();
    let [mut inputs, mut outputs, mut products, mut states] = [None; 4];
    let mut has_ended = false;
    while !cursor.rest().is_empty() {
        let mut line = cursor.clone();
        let words = words(&mut cursor);
        cursor.end_line()?;
        let Some((first, arguments)) = words.split_first() else { continue };
        line.eat(first.value);
        match first.value {
            ".i" => set_count(&mut inputs, &mut line, MAX_SIGNALS)?,
            ".o" => set_count(&mut outputs, &mut line, MAX_SIGNALS)?,
            ".p" => set_count(&mut products, &mut line, usize::MAX)?,
            ".s" => set_count(&mut states, &mut line, usize::MAX)?,
            ".ilb" | ".inputs" => file.inputs.names.extend(arguments),
            ".ob" | ".outputs" => file.outputs.names.extend(arguments),
            ".r" if arguments.len() == 1 && file.reset.is_none() => file.reset = Some(arguments[0]),
            ".r" => return Err(first.fault("there must be one `.r`, with one state")),
            ".e" | ".end" | ".end_kiss" => has_ended = true,
            // A state encoding does not change the behaviour.
            ".start_kiss" | ".model" | ".code" | ".latch_order" | ".type" => {}
            ".names" | ".latch" | ".subckt" | ".gate" => {
                let message = "this is a BLIF netlist around a table; keep only the table, or \
                               remove it and convert the netlist to AIGER";
                return Err(first.fault(message));
            }
            other if other.starts_with('.') => {
                return Err(first.fault(format!("`{other}` is no KISS2 command")));
            }
            _ if has_ended => return Err(first.fault("this row comes after the end of the table")),
            _ => match inputs.zip(outputs) {
                Some((i, o)) => file.rows.push(row(&words, [i.value, o.value])?),
                None => return Err(first.fault("`.i` and `.o` must come before the first row")),
            },
        }
    }
    let rows = file.rows.len();
    let Some((inputs, outputs)) = inputs.zip(outputs).filter(|_| rows > 0) else {
        return Err(Fault::new(text.len(), "the table has no rows"));
    };
    if let Some(claim) = products.filter(|claim| claim.value != rows) {
        let message = format!("`.p` announces {} rows, but there are {rows}", claim.value);
        return Err(claim.fault(message + "; if none is lost, correct or remove this line"));
    }
    for (side, count) in [(&mut file.inputs, inputs.value), (&mut file.outputs, outputs.value)] {
        side.count = count;
        if let Some(first) = side.names.first().filter(|_| side.names.len() != count) {
            return Err(first.fault(format!("{} names for {count} signals", side.names.len())));
        }
    }
    file.state_count = states.map(|count| count.value);
    Ok(file)
}

fn words<'a>(cursor: &mut Cursor<'a>) -> Vec<Word<'a>> {
    let mut word = || {
        let at = cursor.at();
        cursor
            .take(take_while1(|c: char| !c.is_whitespace() && c != '#'))
            .map(|value| Spanned { at, value })
    };
    std::iter::from_fn(&mut word).collect()
}

fn set_count(slot: &mut Option<Spanned<usize>>, line: &mut Cursor, most: usize) -> Result<()> {
    let count = line.number("a number")?;
    if count.value > most {
        return Err(count.fault(format!("the limit is {most} signals")));
    }
    if slot.replace(count).is_some() {
        return Err(count.fault("this count is given twice"));
    }
    line.end_line()
}

fn row<'a>(words: &[Word<'a>], widths: [usize; 2]) -> Result<Row<'a>> {
    let at = words[0].at;
    // A side without signals has no column.
    let [before, after] = widths.map(|width| (width == 0).then_some(Spanned { at, value: "" }));
    let columns: Vec<Word> = before.into_iter().chain(words.iter().copied()).chain(after).collect();
    let [input, state, next, output] = columns[..] else {
        let is_cube = |(word, width): (&Word, usize)| check_cube(*word, width).is_ok();
        return Err(Fault::new(
            at,
            match words.len() == 2 && words.iter().zip(widths).all(is_cube) {
                true => {
                    "this row has no states, so this is a PLA, not a KISS2 table; convert it with \
                     `berkeley-abc -c \"read_pla IN.pla; strash; write_aiger -s OUT.aig\"`"
                }
                false => "a row must be: inputs, present state, next state, outputs",
            },
        ));
    };
    check_cube(input, widths[0])?;
    check_cube(output, widths[1])?;
    let named = |word: Word<'a>| (!["*", "-", "ANY"].contains(&word.value)).then_some(word);
    Ok(Row { input, state: named(state), next: named(next), output })
}

fn check_cube(cube: Word, width: usize) -> Result<()> {
    if cube.value.len() == width && cube.value.bytes().all(|byte| b"01-".contains(&byte)) {
        return Ok(());
    }
    Err(Fault::expected(cube.at, &format!("{width} of `0`, `1` and `-`"), cube.value))
}
