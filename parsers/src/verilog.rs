//! The tokens of Verilog and SystemVerilog. Every text has some: Yosys judges whether it is legal.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take, take_till, take_until, take_while, take_while1};
use nom::character::complete::{anychar, char, none_of, satisfy};
use nom::combinator::{consumed, opt, rest, value};
use nom::multi::many0_count;

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Spaces, or a line end after a backslash.
    Blank,
    /// The end of a line.
    Newline,
    /// Either form of comment.
    Comment,
    /// A keyword or a name, escaped or not.
    Word,
    /// A name after a backtick.
    Directive,
    /// A number, or its base and digits.
    Number,
    /// A string with its quotes.
    Text,
    /// Anything else: `::`, or one character.
    Symbol,
}

/// A piece of a text. Together, its tokens are the whole text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    /// What it is.
    pub kind: Kind,
    /// What it says.
    pub text: &'a str,
    /// The line on which it begins, from 1.
    pub line: usize,
}

impl Token<'_> {
    /// Whether it means something to a parser.
    pub fn is_solid(&self) -> bool {
        !matches!(self.kind, Kind::Blank | Kind::Newline | Kind::Comment)
    }
}

/// Splits `text`.
pub fn tokens(mut text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut line = 1;
    std::iter::from_fn(move || {
        let (after, (own, kind)) = consumed(kind).parse(text).ok()?;
        let token = Token { kind, text: own, line };
        (text, line) = (after, line + own.matches('\n').count());
        Some(token)
    })
}

fn kind(text: &str) -> nom::IResult<&str, Kind, ()> {
    let in_name = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
    let character = alt((value((), (char('\\'), anychar)), value((), none_of("\"\n"))));
    alt((
        value(Kind::Newline, char('\n')),
        value(
            Kind::Blank,
            alt((tag("\\\n"), take_while1(|c: char| c != '\n' && c.is_whitespace()))),
        ),
        value(Kind::Comment, (tag("//"), take_till(|c| c == '\n'))),
        value(Kind::Comment, (tag("/*"), alt((take_until("*/"), rest)), opt(tag("*/")))),
        value(Kind::Symbol, alt((tag("``"), tag("`\\`\""), tag("`\""), tag("::")))),
        value(Kind::Directive, (char('`'), take_while1(in_name))),
        value(Kind::Word, (char('\\'), take_while1(|c: char| !c.is_whitespace()))),
        value(Kind::Number, (satisfy(|c| c.is_ascii_digit() || c == '\''), take_while(in_name))),
        value(Kind::Word, take_while1(in_name)),
        value(Kind::Text, (char('"'), many0_count(character), opt(char('"')))),
        value(Kind::Symbol, take(1usize)),
    ))
    .parse(text)
}
