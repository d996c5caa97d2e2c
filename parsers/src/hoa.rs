//! The Hanoi Omega-Automata format, version 1, with the header `controllable-AP` of synthesis tools.

use crate::cursor::{Cursor, Token};
use crate::name::{Name, quoted, unescape};
use crate::{Fault, Formula, Result, Spanned};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{take_while, take_while1};
use nom::character::complete::{char, digit1, satisfy};
use nom::combinator::{not, recognize};
use nom::sequence::{preceded, terminated};

/// A state or a proposition.
pub type Number = Spanned<usize>;

/// A condition on the propositions.
pub type Label<'a> = Formula<Spanned<Atom<'a>>>;

/// A leaf of a [`Label`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom<'a> {
    /// `t` or `f`
    Constant(bool),
    /// A position in `AP:`.
    Proposition(usize),
    /// `@name`
    Alias(&'a str),
}

/// One automaton.
#[derive(Clone, Debug, Default)]
pub struct File<'a> {
    /// A synthesis tool wrote `UNREALIZABLE` above it.
    pub is_counter_strategy: bool,
    /// `States:`
    pub state_count: Option<Number>,
    /// Each `Start:`, as a conjunction of states.
    pub starts: Vec<Vec<Number>>,
    /// `AP:`
    pub propositions: Vec<Name<'a>>,
    /// `controllable-AP:`
    pub controllable: Option<Vec<Number>>,
    /// Each `Alias:`, in order.
    pub aliases: Vec<(Spanned<&'a str>, Label<'a>)>,
    /// Where `Acceptance:` is, if it is anything but `t`.
    pub liveness: Option<usize>,
    /// The first word of `acc-name:`.
    pub acceptance_name: Option<&'a str>,
    /// In the order of the file.
    pub states: Vec<State<'a>>,
    /// Something other than an automaton follows `--END--`.
    pub has_trailing_text: bool,
}

/// `State: [LABEL] NUMBER "NAME"`, and its edges.
#[derive(Clone, Debug)]
pub struct State<'a> {
    /// The label of all its edges.
    pub label: Option<Label<'a>>,
    /// Its number.
    pub number: Number,
    /// Its name.
    pub name: Option<Name<'a>>,
    /// Each with its label, if it has one, and a conjunction of targets.
    pub edges: Vec<(Option<Label<'a>>, Vec<Number>)>,
}

/// Whether the text begins as only an HOA file does.
pub fn is_hoa(text: &str) -> bool {
    after_verdict(text).0.sees("HOA:")
}

/// Parses a file with exactly one automaton.
///
/// # Errors
/// If it is malformed or aborted, or has a header that may change its meaning in an unknown way.
pub fn parse(text: &str) -> Result<File<'_>> {
    let (mut cursor, is_counter_strategy) = after_verdict(text);
    let mut file = File { is_counter_strategy, ..File::default() };
    cursor.require("HOA:")?;
    let version = cursor.expect(take_while1(|c: char| c.is_alphanumeric() || c == '.'), "`v1`")?;
    if version.value != "v1" && !version.value.starts_with("v1.") {
        return Err(version.fault(format!("HOA version `{}` is not supported", version.value)));
    }
    header(&mut cursor, &mut file)?;
    while cursor.eat("State:") {
        file.states.push(state(&mut cursor)?);
    }
    if !cursor.eat("--END--") {
        return Err(cursor.expected("an edge, `State:` or `--END--`"));
    }
    if let Some(offset) = cursor.rest().find("HOA:") {
        let message = "a second automaton begins here; put each in a file of its own";
        return Err(Fault::new(cursor.at() + offset, message));
    }
    file.has_trailing_text = !cursor.rest().is_empty();
    Ok(file)
}

fn after_verdict(text: &str) -> (Cursor<'_>, bool) {
    let mut cursor = Cursor::new(text, blanks);
    let unrealizable = !cursor.eat("REALIZABLE") && cursor.eat("UNREALIZABLE");
    (cursor, unrealizable)
}

fn header<'a>(cursor: &mut Cursor<'a>, file: &mut File<'a>) -> Result<()> {
    let mut seen = Vec::new();
    while !cursor.eat("--BODY--") {
        let item = cursor.expect(terminated(identifier(), char(':')), "a header or `--BODY--`")?;
        if ["States", "AP", "Acceptance", "controllable-AP"].contains(&item.value) {
            if seen.contains(&item.value) {
                return Err(item.fault(format!("`{}:` occurs twice", item.value)));
            }
            seen.push(item.value);
        }
        match item.value {
            "States" => file.state_count = Some(cursor.number("the number of states")?),
            "Start" => file.starts.push(conjunction(cursor)?),
            "AP" => file.propositions = propositions(cursor)?,
            "controllable-AP" => file.controllable = Some(numbers(cursor)?),
            "Alias" => {
                let name = cursor.expect(alias(), "a name such as `@a`")?;
                file.aliases.push((name, Formula::parse(cursor, atom)?));
            }
            "Acceptance" => {
                cursor.number("the number of acceptance sets")?;
                let is_trivial = Formula::parse(cursor, acceptance_atom)? == Formula::Atom(true);
                file.liveness = (!is_trivial).then_some(item.at);
            }
            name if name.starts_with(char::is_uppercase) => {
                return Err(item.fault(format!("the header `{name}:` is unknown, and may matter")));
            }
            name => {
                let first = cursor.take(value());
                while cursor.take(value()).is_some() {}
                if name == "acc-name" {
                    file.acceptance_name = first;
                }
            }
        }
    }
    match seen.contains(&"Acceptance") {
        true => Ok(()),
        false => Err(Fault::new(0, "the header `Acceptance:` is missing")),
    }
}

fn propositions<'a>(cursor: &mut Cursor<'a>) -> Result<Vec<Name<'a>>> {
    let count = cursor.number("the number of propositions")?;
    let names: Vec<Name> = std::iter::from_fn(|| string(cursor)).collect();
    if names.len() != count.value {
        let (claimed, found) = (count.value, names.len());
        return Err(count.fault(format!("`AP:` announces {claimed} names, but has {found}")));
    }
    Ok(names)
}

fn state<'a>(cursor: &mut Cursor<'a>) -> Result<State<'a>> {
    let (label, number) = (label(cursor)?, cursor.number("the state's number")?);
    let mut state = State { label, number, name: string(cursor), edges: Vec::new() };
    skip_acceptance_sets(cursor)?;
    while cursor.sees("[") || sees_number(cursor) {
        state.edges.push((self::label(cursor)?, conjunction(cursor)?));
        skip_acceptance_sets(cursor)?;
    }
    Ok(state)
}

fn label<'a>(cursor: &mut Cursor<'a>) -> Result<Option<Label<'a>>> {
    if !cursor.eat("[") {
        return Ok(None);
    }
    let label = Formula::parse(cursor, atom)?;
    cursor.require("]").map(|()| Some(label))
}

fn atom<'a>(cursor: &mut Cursor<'a>) -> Result<Spanned<Atom<'a>>> {
    let at = cursor.at();
    let value = match cursor.take(alt((alias().map(Atom::Alias), boolean().map(Atom::Constant)))) {
        Some(atom) => atom,
        None => {
            Atom::Proposition(cursor.number("a proposition's number, an alias, `t` or `f`")?.value)
        }
    };
    Ok(Spanned { at, value })
}

/// Whether it is `t`.
fn acceptance_atom(cursor: &mut Cursor) -> Result<bool> {
    if cursor.eat("Fin") || cursor.eat("Inf") {
        cursor.require("(")?;
        cursor.eat("!");
        cursor.number("an acceptance set")?;
        return cursor.require(")").map(|()| false);
    }
    Ok(cursor.expect(boolean(), "`t`, `f`, `Fin` or `Inf`")?.value)
}

fn skip_acceptance_sets(cursor: &mut Cursor) -> Result<()> {
    if cursor.eat("{") { numbers(cursor).and_then(|_| cursor.require("}")) } else { Ok(()) }
}

fn conjunction(cursor: &mut Cursor) -> Result<Vec<Number>> {
    cursor.separated("&", |cursor| cursor.number("a state's number"))
}

fn numbers(cursor: &mut Cursor) -> Result<Vec<Number>> {
    std::iter::from_fn(|| sees_number(cursor).then(|| cursor.number("a number"))).collect()
}

fn sees_number(cursor: &Cursor) -> bool {
    cursor.rest().starts_with(|c: char| c.is_ascii_digit())
}

fn string<'a>(cursor: &mut Cursor<'a>) -> Option<Name<'a>> {
    Some(Spanned { at: cursor.at(), value: unescape(cursor.take(quoted())?) })
}

fn continues_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_-.".contains(c)
}

fn identifier<'a>() -> impl Token<'a, &'a str> {
    recognize((satisfy(|c| c.is_ascii_alphabetic() || c == '_'), take_while(continues_name)))
}

fn alias<'a>() -> impl Token<'a, &'a str> {
    preceded(char('@'), take_while1(continues_name))
}

fn boolean<'a>() -> impl Token<'a, bool> {
    identifier().map_opt(|word| ["f", "t"].contains(&word).then_some(word == "t"))
}

/// What follows a header that may be ignored. Version 1.1 negates properties with `!`.
fn value<'a>() -> impl Token<'a, &'a str> {
    alt((digit1, quoted(), terminated(identifier(), not(char(':'))), recognize(char('!'))))
}

/// Comments nest. One that is never closed stays, and is reported as unexpected.
fn blanks(text: &str) -> &str {
    let (mut token, mut depth) = (text.trim_start(), 0_usize);
    let mut rest = token;
    while depth > 0 || rest.starts_with("/*") {
        let Some(mark) = rest.as_bytes().windows(2).position(|two| two == b"/*" || two == b"*/")
        else {
            break;
        };
        depth = if rest[mark..].starts_with("/*") { depth + 1 } else { depth - 1 };
        rest = rest[mark + 2..].trim_start();
        if depth == 0 {
            token = rest;
        }
    }
    token
}
