//! RTLIL, the text in which Yosys writes a design. The bits of a module's wires are numbered
//! consecutively, and each signal is a list of such nets and of constants.

use crate::cursor::{Cursor, blanks_in_line};
use crate::{Fault, Result};
use nom::bytes::complete::{take_till1, take_while};
use nom::character::complete::{char, i64 as integer, u32 as natural};
use nom::sequence::separated_pair;
use std::collections::HashMap;
use std::sync::Arc;

/// The most bits that one signal may have.
const MAX_WIDTH: usize = 1 << 24;

/// A name. Those that recur, such as the kinds of cells, are shared.
pub type Name = Arc<str>;

/// The direction of a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Direction {
    Input,
    Output,
    Inout,
}

/// One bit of a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bit {
    /// A bit of a wire.
    Net(u32),
    /// `0` or `1`.
    Known(bool),
    /// `x`
    X,
    /// `z`
    Z,
    /// `-`, which matches anything in a `case` label.
    Any,
}

/// Lowest bit first.
pub type Signal = Vec<Bit>;

/// The value of an attribute or a parameter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// A constant.
    Bits(Signal),
    /// A string.
    Text(String),
}

/// Attributes or parameters, by their names without the backslash.
#[derive(Clone, Debug, Default)]
pub struct Values(Vec<(Name, Value)>);

impl Values {
    fn get(&self, name: &str) -> Option<&Value> {
        self.0.iter().find(|entry| *entry.0 == *name).map(|entry| &entry.1)
    }

    /// The bits of a constant; none if there is no such constant.
    pub fn bits(&self, name: &str) -> &[Bit] {
        if let Some(Value::Bits(bits)) = self.get(name) { bits } else { &[] }
    }

    /// The text of a string.
    pub fn text(&self, name: &str) -> Option<&str> {
        if let Some(Value::Text(text)) = self.get(name) { Some(text) } else { None }
    }

    /// Whether it is there and is not 0.
    pub fn is_set(&self, name: &str) -> bool {
        self.bits(name).contains(&Bit::Known(true))
    }

    /// The low 32 bits of a constant; 0 if there is no such constant.
    pub fn number(&self, name: &str) -> usize {
        let low = self.bits(name).iter().take(32).rev();
        low.fold(0, |number, &bit| number << 1 | usize::from(bit == Bit::Known(true)))
    }

    /// Gives `name` a value of 32 bits.
    pub fn set_number(&mut self, name: &str, number: u32) {
        self.0.retain(|entry| *entry.0 != *name);
        self.0.push((name.into(), Value::Bits(word_of(number.into()))));
    }
}

fn word_of(number: i64) -> Signal {
    (0..32).map(|bit| Bit::Known(number >> bit & 1 == 1)).collect()
}

/// A module. Names begin with `\` if they are the source's, and else with `$`.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub struct Module {
    pub name: Name,
    pub attributes: Values,
    /// Ascending by their first nets.
    pub wires: Vec<Wire>,
    pub memories: Vec<Wire>,
    pub cells: Vec<Cell>,
    pub processes: Vec<Process>,
    /// Targets, with what drives them.
    pub connections: Vec<(Signal, Signal)>,
    pub net_count: u32,
}

impl Module {
    /// The position of the wire that has `net`.
    pub fn wire_of(&self, net: u32) -> Option<usize> {
        let position = self.wires.partition_point(|wire| wire.first_net + wire.width <= net);
        (position < self.wires.len()).then_some(position)
    }
}

/// The declaration of a wire or a memory.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub struct Wire {
    pub name: Name,
    pub attributes: Values,
    pub first_net: u32,
    pub width: u32,
    /// A memory's number of words.
    pub size: u32,
    /// The least index of a wire's bits, or of a memory's words.
    pub offset: i64,
    /// Whether it is declared like `[0:3]`.
    pub upto: bool,
    /// Its direction, and its position among the ports.
    pub port: Option<(Direction, u32)>,
}

impl Wire {
    /// Its name in the source, unless Yosys made it up.
    pub fn source_name(&self) -> Option<&str> {
        self.name.strip_prefix('\\')
    }

    /// Lowest first.
    pub fn bits(&self) -> impl DoubleEndedIterator<Item = Bit> + use<> {
        (self.first_net..self.first_net + self.width).map(Bit::Net)
    }

    /// The name of a bit, with its index as declared, if the wire is called `name`.
    pub fn bit_name(&self, name: &str, position: u32) -> String {
        if self.width == 1 && self.offset == 0 {
            return name.to_owned();
        }
        let from_offset = if self.upto { self.width - 1 - position } else { position };
        format!("{name}[{}]", self.offset + i64::from(from_offset))
    }
}

/// An operator, a flip-flop or an instance.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub struct Cell {
    pub kind: Name,
    pub name: Name,
    pub attributes: Values,
    pub parameters: Values,
    pub pins: Vec<(Name, Signal)>,
}

impl Cell {
    /// The signal on a pin; empty if it is not connected.
    pub fn bits(&self, pin: &str) -> &[Bit] {
        self.pins.iter().find(|entry| *entry.0 == *pin).map_or(&[], |entry| &entry.1)
    }

    /// The bit on a one-bit pin; `x` if it is not connected.
    pub fn pin(&self, pin: &str) -> Bit {
        self.bits(pin).first().copied().unwrap_or(Bit::X)
    }
}

/// An `always` block. It is a flat list, as chains of `else if` nest without limit.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub struct Process {
    pub attributes: Values,
    pub statements: Vec<Statement>,
}

/// A line of a [`Process`].
#[derive(Clone, Debug)]
pub enum Statement {
    /// A target and its value. A later assignment overrides an earlier one.
    Assign(Signal, Signal),
    /// Opens a list of cases, of which the first that matches is taken.
    Switch(Signal, Values),
    /// The labels of a case. Without any it always matches.
    Case(Vec<Signal>),
    /// Closes the innermost switch.
    End,
    /// When (`always`, `posedge` and so on) a target takes on a value.
    Update(Name, Signal, Signal),
}

/// The modules of a design.
///
/// # Errors
/// At the first thing that Yosys would not have written.
pub fn parse(text: &str) -> Result<Vec<Module>> {
    let cursor = Cursor::new(text, blanks_in_line);
    let (wires, shared) = (HashMap::new(), HashMap::new());
    let mut reader = Reader { cursor, attributes: Values::default(), wires, shared };
    let mut modules = Vec::new();
    while let Some(keyword) = reader.keyword()? {
        match keyword {
            "autoidx" => reader.skip_line(),
            "module" => modules.push(reader.module()?),
            other => return Err(reader.unknown(other)),
        }
    }
    Ok(modules)
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    /// Those that wait for their owner.
    attributes: Values,
    /// The first net and the width of each.
    wires: HashMap<&'a str, (u32, u32)>,
    shared: HashMap<&'a str, Name>,
}

impl<'a> Reader<'a> {
    /// The first word of the next line that is no attribute.
    fn keyword(&mut self) -> Result<Option<&'a str>> {
        loop {
            while self.cursor.eat("\n") {}
            match self.cursor.take(take_till1(char::is_whitespace)) {
                Some("attribute") => {
                    let attribute = self.named_value()?;
                    self.attributes.0.push(attribute);
                }
                other => return Ok(other),
            }
        }
    }

    /// The next keyword within a block.
    fn entry(&mut self) -> Result<&'a str> {
        self.keyword()?.ok_or_else(|| self.cursor.expected("`end`"))
    }

    fn word(&mut self) -> Result<&'a str> {
        // A name may hold any character but an ASCII blank.
        Ok(self.cursor.expect(take_till1(|c: char| c.is_ascii_whitespace()), "a name")?.value)
    }

    /// The next word, as a name that recurs. That of a pin or a parameter loses its backslash.
    fn recurring(&mut self, keeps_backslash: bool) -> Result<Name> {
        let word = self.word()?;
        let word = if keeps_backslash { word } else { word.trim_start_matches('\\') };
        Ok(self.shared.entry(word).or_insert_with(|| word.into()).clone())
    }

    fn skip_line(&mut self) {
        self.cursor.take(take_till1(|c| c == '\n'));
    }

    fn unknown(&self, keyword: &str) -> Fault {
        Fault::new(self.cursor.at(), format!("`{keyword}` is not known here"))
    }

    fn module(&mut self) -> Result<Module> {
        let attributes = std::mem::take(&mut self.attributes);
        let mut module = Module { name: self.word()?.into(), attributes, ..Module::default() };
        self.wires.clear();
        loop {
            match self.entry()? {
                "parameter" => self.skip_line(),
                "wire" => {
                    let (name, wire) = self.declaration()?;
                    let wire = Wire { first_net: module.net_count, ..wire };
                    let count = module.net_count.checked_add(wire.width);
                    module.net_count = count.ok_or_else(|| self.too_wide())?;
                    self.wires.insert(name, (wire.first_net, wire.width));
                    module.wires.push(wire);
                }
                "memory" => module.memories.push(self.declaration()?.1),
                "cell" => module.cells.push(self.cell()?),
                "process" => module.processes.push(self.process()?),
                "connect" => module.connections.push(self.assignment()?),
                "end" => return Ok(module),
                other => return Err(self.unknown(other)),
            }
        }
    }

    fn declaration(&mut self) -> Result<(&'a str, Wire)> {
        let attributes = std::mem::take(&mut self.attributes);
        let mut wire = Wire { attributes, width: 1, ..Wire::default() };
        loop {
            match self.word()? {
                "width" => wire.width = self.natural()?,
                "size" => wire.size = self.natural()?,
                "offset" => wire.offset = self.cursor.expect(integer, "a number")?.value,
                "upto" => wire.upto = true,
                "signed" => {}
                "input" => wire.port = Some((Direction::Input, self.natural()?)),
                "output" => wire.port = Some((Direction::Output, self.natural()?)),
                "inout" => wire.port = Some((Direction::Inout, self.natural()?)),
                name if name.starts_with(['\\', '$']) => {
                    return Ok((name, Wire { name: name.into(), ..wire }));
                }
                other => return Err(self.unknown(other)),
            }
        }
    }

    fn cell(&mut self) -> Result<Cell> {
        let attributes = std::mem::take(&mut self.attributes);
        let mut cell = Cell {
            kind: self.recurring(true)?,
            name: self.word()?.into(),
            attributes,
            ..Cell::default()
        };
        loop {
            match self.entry()? {
                "parameter" => {
                    while ["signed", "real", "unsized"].iter().any(|mark| self.cursor.eat(mark)) {}
                    cell.parameters.0.push(self.named_value()?);
                }
                "connect" => cell.pins.push((self.recurring(false)?, self.signal()?)),
                "end" => return Ok(cell),
                other => return Err(self.unknown(other)),
            }
        }
    }

    fn process(&mut self) -> Result<Process> {
        let attributes = std::mem::take(&mut self.attributes);
        self.word()?;
        let (mut statements, mut open, mut trigger) = (Vec::new(), 0usize, "");
        loop {
            let keyword = self.entry()?;
            let own = std::mem::take(&mut self.attributes);
            statements.push(match keyword {
                "assign" => self.assignment().map(|(to, from)| Statement::Assign(to, from))?,
                "update" => self
                    .assignment()
                    .map(|(to, from)| Statement::Update(trigger.into(), to, from))?,
                "switch" => {
                    open += 1;
                    Statement::Switch(self.signal()?, own)
                }
                "case" if open > 0 => {
                    let mut labels = Vec::new();
                    while !self.cursor.sees("\n") {
                        labels.push(self.signal()?);
                        self.cursor.eat(",");
                    }
                    Statement::Case(labels)
                }
                "end" if open == 0 => return Ok(Process { attributes, statements }),
                "end" => {
                    open -= 1;
                    Statement::End
                }
                "sync" if open == 0 => {
                    trigger = self.word()?;
                    self.skip_line();
                    continue;
                }
                other => return Err(self.unknown(other)),
            });
        }
    }

    fn assignment(&mut self) -> Result<(Signal, Signal)> {
        let (at, target, value) = (self.cursor.at(), self.signal()?, self.signal()?);
        match target.len() == value.len() {
            true => Ok((target, value)),
            false => Err(Fault::new(at, "the two sides differ in width")),
        }
    }

    fn named_value(&mut self) -> Result<(Name, Value)> {
        let name = self.recurring(false)?;
        match self.cursor.take(string) {
            Some(text) => Ok((name, Value::Text(text))),
            None => Ok((name, Value::Bits(self.constant()?))),
        }
    }

    fn signal(&mut self) -> Result<Signal> {
        // Built from the highest bit down, as the parts of a concatenation are written.
        let (mut bits, mut open) = (Vec::new(), 0usize);
        loop {
            if self.cursor.eat("{") {
                open += 1;
            } else if open > 0 && self.cursor.eat("}") {
                open -= 1;
            } else if self.cursor.sees("\\") || self.cursor.sees("$") {
                bits.extend(self.slice()?.rev().map(Bit::Net));
            } else {
                bits.extend(self.constant()?.into_iter().rev());
            }
            if bits.len() > MAX_WIDTH {
                return Err(self.too_wide());
            }
            if open == 0 {
                bits.reverse();
                return Ok(bits);
            }
        }
    }

    fn slice(&mut self) -> Result<std::ops::Range<u32>> {
        let (at, name) = (self.cursor.at(), self.word()?);
        let undeclared = || Fault::new(at, format!("the wire `{name}` is not declared"));
        let &(first, width) = self.wires.get(name).ok_or_else(undeclared)?;
        if !self.cursor.eat("[") {
            return (width as usize <= MAX_WIDTH)
                .then_some(first..first + width)
                .ok_or(self.too_wide());
        }
        let high = self.natural()?;
        let low = if self.cursor.eat(":") { self.natural()? } else { high };
        self.cursor.require("]")?;
        match low <= high && high < width && ((high - low) as usize) < MAX_WIDTH {
            true => Ok(first + low..first + high + 1),
            false => Err(Fault::new(at, format!("`{name}` has no such bits"))),
        }
    }

    fn constant(&mut self) -> Result<Signal> {
        let sized = separated_pair(natural, char('\''), take_while(|c| "s01xzm-".contains(c)));
        if let Some((width, digits)) = self.cursor.take(sized) {
            let digit = |c: char| match c {
                '0' | '1' => Bit::Known(c == '1'),
                'z' => Bit::Z,
                '-' => Bit::Any,
                _ => Bit::X,
            };
            let mut bits: Signal =
                digits.trim_start_matches('s').chars().rev().map(digit).collect();
            let fill = bits.last().copied().filter(|&bit| bit != Bit::Known(true));
            if width as usize > MAX_WIDTH {
                return Err(self.too_wide());
            }
            bits.resize(width as usize, fill.unwrap_or(Bit::Known(false)));
            return Ok(bits);
        }
        if let Some(text) = self.cursor.take(string) {
            let byte = |byte: u8| (0..8).map(move |bit| Bit::Known(byte >> bit & 1 == 1));
            return Ok(text.chars().rev().flat_map(|c| byte(c as u8)).collect());
        }
        let number = self.cursor.expect(integer, "a signal")?.value;
        Ok(word_of(number))
    }

    fn natural(&mut self) -> Result<u32> {
        Ok(self.cursor.expect(natural, "a number")?.value)
    }

    fn too_wide(&self) -> Fault {
        Fault::new(self.cursor.at(), format!("a signal has more than {MAX_WIDTH} bits"))
    }
}

/// A string in double quotes. An octal escape gives the character of that number.
fn string(text: &str) -> nom::IResult<&str, String, ()> {
    let mut rest = text.strip_prefix('"').ok_or(nom::Err::Error(()))?.chars();
    let mut content = String::new();
    loop {
        let octal = rest.as_str().get(1..4).and_then(|code| u8::from_str_radix(code, 8).ok());
        match (rest.next().ok_or(nom::Err::Error(()))?, octal) {
            ('"', _) => return Ok((rest.as_str(), content)),
            ('\\', Some(code)) => {
                rest.nth(2);
                content.push(code.into());
            }
            ('\\', None) => content.extend(rest.next().map(|escaped| match escaped {
                'n' => '\n',
                't' => '\t',
                other => other,
            })),
            (other, _) => content.push(other),
        }
    }
}
