//! AIGER 1.9, ASCII and binary: Biere, Heljanko and Wieringa, "AIGER 1.9 and Beyond" (2011).

use crate::text::decode_line;
use crate::{Fault, Result, Spanned};
use nom::Parser;
use nom::bytes::complete::take_till;
use nom::character::complete::{digit1, multispace0, one_of, space0, space1};
use std::borrow::Cow;

/// The most inputs that a header may claim. In a binary file, they take up no room.
pub const MAX_INPUTS: u32 = 1 << 20;
/// The greatest variable index.
pub const MAX_VARIABLE: u32 = 1 << 28;

/// Twice a variable's index, plus one if it is negated. It is within the header's bound.
pub type Literal = Spanned<u32>;

/// The sections of a file, each in the file's order.
#[derive(Clone, Debug, Default)]
pub struct File<'a> {
    /// The literals that the inputs define.
    pub inputs: Vec<Literal>,
    /// Each latch's own literal, its next value, and its reset value (0 if that is omitted).
    pub latches: Vec<[Literal; 3]>,
    /// The outputs.
    pub outputs: Vec<Literal>,
    /// The bad-state properties.
    pub bad: Vec<Literal>,
    /// The invariant constraints.
    pub constraints: Vec<Literal>,
    /// The literals of all justice properties and fairness constraints.
    pub liveness: Vec<Literal>,
    /// How many of those, at the end, are fairness constraints.
    pub fairness_count: usize,
    /// Each gate's own literal and its two operands.
    pub gates: Vec<Spanned<[u32; 3]>>,
    /// The symbol table. Every position is within its section.
    pub symbols: Vec<Spanned<Symbol<'a>>>,
}

/// A line of the symbol table.
#[derive(Clone, Debug)]
pub struct Symbol<'a> {
    /// One of `ilobcjf`.
    pub section: char,
    /// A position in that section, not a variable.
    pub position: usize,
    /// The rest of the line, trimmed.
    pub text: Cow<'a, str>,
}

/// Whether these are the bytes of a binary file.
pub fn is_binary(bytes: &[u8]) -> bool {
    after_verdict(bytes).starts_with(b"aig ")
}

/// Whether the text begins as only an ASCII file does.
pub fn is_ascii(text: &str) -> bool {
    let rest = after_verdict(text.as_bytes()).strip_prefix(b"aag");
    rest.is_some_and(|rest| rest.first().is_none_or(u8::is_ascii_whitespace))
}

/// Synthesis tools write their verdict above the circuit.
fn after_verdict(bytes: &[u8]) -> &[u8] {
    let bytes = bytes.trim_ascii_start();
    let rest = bytes.strip_prefix(b"REALIZABLE").or_else(|| bytes.strip_prefix(b"UNREALIZABLE"));
    rest.unwrap_or(bytes).trim_ascii_start()
}

/// Parses a binary file, or the decoded text of an ASCII file.
///
/// # Errors
/// If it is malformed, cut short, or past a limit.
pub fn parse(bytes: &[u8]) -> Result<File<'_>> {
    let binary = is_binary(bytes);
    let mut reader = Reader { length: bytes.len(), rest: bytes, binary, greatest_literal: 0 };
    let [inputs, latches, outputs, gates, bad, constraints, justice, fairness] = reader.header()?;
    let input_literals = match binary {
        true => (1..=inputs).map(|variable| Spanned { at: 0, value: 2 * variable }).collect(),
        false => reader.literals(inputs.into(), "an input")?,
    };
    let mut file = File { inputs: input_literals, ..File::default() };
    for index in 0..latches {
        file.latches.push(reader.latch(2 * (inputs + index + 1))?);
    }
    file.outputs = reader.literals(outputs.into(), "an output")?;
    file.bad = reader.literals(bad.into(), "a bad-state property")?;
    file.constraints = reader.literals(constraints.into(), "a constraint")?;
    file.fairness_count = fairness as usize;
    let mut liveness = u64::from(fairness);
    for _ in 0..justice {
        liveness += u64::from(reader.number("the size of a justice property")?.value);
        reader.end_line()?;
    }
    file.liveness = reader.literals(liveness, "a justice or fairness literal")?;
    for index in 0..gates {
        file.gates.push(match binary {
            true => reader.binary_gate(2 * (inputs + latches + index + 1))?,
            false => reader.ascii_gate()?,
        });
    }
    file.symbols =
        reader.symbols([inputs, latches, outputs, bad, constraints, justice, fairness])?;
    Ok(file)
}

struct Reader<'a> {
    length: usize,
    rest: &'a [u8],
    binary: bool,
    greatest_literal: u32,
}

impl<'a> Reader<'a> {
    /// The counts after the greatest variable: I, L, O, A, B, C, J, F.
    fn header(&mut self) -> Result<[u32; 8]> {
        self.rest = after_verdict(self.rest);
        let magic = if self.binary { b"aig" } else { b"aag" };
        self.rest = self.rest.strip_prefix(magic).ok_or_else(|| self.expected("`aag` or `aig`"))?;
        let variables = self.number("the greatest variable index")?;
        let mut counts = [0; 8];
        for (index, count) in counts.iter_mut().enumerate() {
            if index < 4 || !self.at_end_of_line() {
                *count = self.number("a count of the header `M I L O A [B C J F]`")?.value;
            }
        }
        if self.binary && self.rest.starts_with(b"\r") {
            let message = "this binary file has Windows line ends, so it was damaged by being \
                           copied as text";
            return Err(Fault::new(self.at(), message));
        }
        self.end_line()?;
        let [inputs, latches, _, gates, ..] = counts;
        let defined = u64::from(inputs) + u64::from(latches) + u64::from(gates);
        let greatest = variables.value;
        let problem = if inputs > MAX_INPUTS {
            format!("{inputs} inputs, and the limit is {MAX_INPUTS}")
        } else if greatest > MAX_VARIABLE {
            format!("{greatest} variables, and the limit is {MAX_VARIABLE}")
        } else if defined > greatest.into() || self.binary && defined != greatest.into() {
            format!("{greatest} variables, but {defined} inputs, latches and gates")
        } else {
            self.greatest_literal = 2 * greatest + 1;
            return Ok(counts);
        };
        Err(variables.fault(format!("the header claims {problem}")))
    }

    fn latch(&mut self, implicit: u32) -> Result<[Literal; 3]> {
        let at = self.at();
        let own =
            if self.binary { Spanned { at, value: implicit } } else { self.literal("a latch")? };
        let next = self.literal("the latch's next value")?;
        let reset = match self.at_end_of_line() {
            true => Spanned { at, value: 0 },
            false => self.literal("the latch's reset value")?,
        };
        self.end_line()?;
        Ok([own, next, reset])
    }

    fn ascii_gate(&mut self) -> Result<Spanned<[u32; 3]>> {
        let own = self.literal("a gate")?;
        let mut operand = || self.literal("an operand of the gate").map(|literal| literal.value);
        let value = [own.value, operand()?, operand()?];
        self.end_line()?;
        Ok(Spanned { at: own.at, value })
    }

    fn binary_gate(&mut self, own: u32) -> Result<Spanned<[u32; 3]>> {
        let at = self.at();
        let first = self.difference().and_then(|less| own.checked_sub(less)).filter(|&a| a < own);
        match first.and_then(|first| Some([own, first, first.checked_sub(self.difference()?)?])) {
            Some(value) => Ok(Spanned { at, value }),
            None => {
                Err(Fault::new(at, format!("gate {own}, at byte {at}, is damaged or cut short")))
            }
        }
    }

    /// Seven bits a byte, lowest first; the top bit says that more follow.
    fn difference(&mut self) -> Option<u32> {
        let last = self.rest.iter().take(5).position(|&byte| byte < 0x80)?;
        let (bytes, rest) = self.rest.split_at(last + 1);
        self.rest = rest;
        bytes.iter().rev().fold(0, |sum, byte| sum << 7 | u64::from(byte & 0x7f)).try_into().ok()
    }

    fn symbols(&mut self, counts: [u32; 7]) -> Result<Vec<Spanned<Symbol<'a>>>> {
        const SECTIONS: &str = "ilobcjf";
        let mut symbols = Vec::new();
        loop {
            self.take(multispace0);
            let at = self.at();
            let is_comment =
                self.rest.starts_with(b"c") && !self.rest.get(1).is_some_and(u8::is_ascii_digit);
            if self.rest.is_empty() || is_comment {
                return Ok(symbols);
            }
            let entry = self.take((one_of(SECTIONS), digit1, space1, take_till(|b| b == b'\n')));
            let Some((section, digits, _, text)) = entry else {
                return Err(self.expected("a symbol such as `i0 name`, or the comment marker `c`"));
            };
            let count = SECTIONS.find(section).map_or(0, |index| counts[index]);
            let Some(position) = value_of(digits).filter(|&position| position < count) else {
                let message = format!(
                    "this symbol is for position {} (from 0) of a section with {count} entries",
                    decode_line(digits)
                );
                return Err(Fault::new(at, message));
            };
            let text = decode_line(text.trim_ascii());
            let value = Symbol { section, position: position as usize, text };
            symbols.push(Spanned { at, value });
        }
    }

    fn literals(&mut self, count: u64, wanted: &str) -> Result<Vec<Literal>> {
        (0..count).map(|_| self.literal(wanted).and_then(|l| self.end_line().map(|()| l))).collect()
    }

    fn literal(&mut self, wanted: &str) -> Result<Literal> {
        let literal = self.number(wanted)?;
        if literal.value > self.greatest_literal {
            let (value, most) = (literal.value, self.greatest_literal);
            return Err(
                literal.fault(format!("the header allows literals up to {most}, not {value}"))
            );
        }
        Ok(literal)
    }

    fn number(&mut self, wanted: &str) -> Result<Spanned<u32>> {
        self.take(space0);
        let at = self.at();
        let digits = self.take(digit1).ok_or_else(|| self.expected(wanted))?;
        let value = value_of(digits).ok_or_else(|| Fault::new(at, "this number is too large"))?;
        Ok(Spanned { at, value })
    }

    fn at_end_of_line(&mut self) -> bool {
        self.take(space0);
        matches!(self.rest.first(), None | Some(b'\n' | b'\r'))
    }

    fn end_line(&mut self) -> Result<()> {
        if !self.at_end_of_line() {
            return Err(self.expected("the end of the line"));
        }
        // Binary gates may begin with any byte, so blank lines pass only in ASCII files.
        self.rest = match self.binary {
            true => self.rest.get(1..).unwrap_or_default(),
            false => self.rest.trim_ascii_start(),
        };
        Ok(())
    }

    fn take<T>(&mut self, mut token: impl Parser<&'a [u8], Output = T, Error = ()>) -> Option<T> {
        let (rest, value) = token.parse(self.rest).ok()?;
        self.rest = rest;
        Some(value)
    }

    fn at(&self) -> usize {
        self.length - self.rest.len()
    }

    fn expected(&self, wanted: &str) -> Fault {
        let ahead = &self.rest[..self.rest.len().min(32)];
        Fault::expected(self.at(), wanted, &String::from_utf8_lossy(ahead))
    }
}

fn value_of(digits: &[u8]) -> Option<u32> {
    digits
        .iter()
        .try_fold(0_u32, |sum, digit| sum.checked_mul(10)?.checked_add((digit - b'0').into()))
}
