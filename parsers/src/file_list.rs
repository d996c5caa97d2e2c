//! File lists, as simulators read them with `-f`: source files and options, parted by blanks.

use crate::cursor::{Cursor, end_of_line};
use crate::{Fault, Result, Spanned};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_until, take_while1};
use nom::character::complete::{anychar, char, one_of};
use nom::combinator::verify;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

/// One thing that a list asks for. Paths are as written, with the variables replaced.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Entry {
    /// A file name on its own.
    Source(String),
    /// `-f` or `-F`.
    List {
        /// The further list.
        path: String,
        /// It is `-F`, whose paths are meant relative to that list.
        is_relative: bool,
    },
    /// `+incdir+` or `-I`.
    IncludeFolder(String),
    /// `-y` or `+libdir+`.
    LibraryFolder(String),
    /// `+libext+`.
    LibraryExtension(String),
    /// `-v`.
    LibraryFile(String),
    /// `+define+` or `-D`: a name, and its text if it has a `=`.
    Define(String, Option<String>),
    /// `-G`, `+parameter+`, `-pvalue+` or `-defparam`: a name and a value. The name may begin with
    /// that of the top module and a dot.
    Parameter(String, String),
    /// `-parameters`: a file for [`parse_assignments`].
    ParameterFile(String),
    /// `--top`, under any of its names.
    Top(String),
}

/// Options that cannot change what a design means. The second kind is followed by a value.
const IDLE: &str = "-sv -sverilog +sv +v2k -full64 -64bit -q -quiet -nologo -lint -kdb -elaborate -endlib \
    +librescan +notimingchecks +nospecify -cc -sc -exe -main -binary -build -lint-only -timing -vpi \
    -assert -trace -trace-fst -trace-vcd -trace-params -trace-structs -public-flat-rw";
const IDLE_WITH_VALUE: &str = "-timescale -work -makelib -suppress -access -l -o -j -Mdir -CFLAGS -LDFLAGS \
    -prefix -threads -unroll-count -x-assign -x-initial -trace-depth -trace-max-array -trace-max-width";
const IDLE_PREFIXES: &str = "-W -timescale= +timescale+ +lint= +warn= +acc -debug_access -coverage";

/// The entries of a list. `variable` gives the value of an environment variable.
///
/// # Errors
/// At an unknown option, a variable without a value, or a quote or comment that does not end.
pub fn parse(text: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Vec<Spanned<Entry>>> {
    let mut words = words(text, &variable)?.into_iter();
    let mut entries = Vec::new();
    while let Some(word) = words.next() {
        let operand = || {
            let next = words.next().map(|next| next.value.concat());
            next.ok_or_else(|| word.fault(format!("`{}` needs a value", word.value.concat())))
        };
        let found = meaning(&word, operand)?;
        entries.extend(found.into_iter().map(|value| Spanned { at: word.at, value }));
    }
    Ok(entries)
}

/// The parameters of a file in which VCS gets them, as lines of `assign VALUE PATH`.
///
/// # Errors
/// At anything else.
pub fn parse_assignments(text: &str) -> Result<Vec<Spanned<Entry>>> {
    let lines = text.split_inclusive('\n').scan(0, |at, line| {
        Some(Spanned { at: std::mem::replace(at, *at + line.len()), value: line.trim() })
    });
    let entry = |line: Spanned<&str>| {
        let parts = line.value.strip_prefix("assign ").and_then(|rest| rest.rsplit_once(' '));
        let (value, path) = parts.ok_or_else(|| line.fault("expected `assign VALUE PATH`"))?;
        let name = path.trim_start_matches('/').replace('/', ".");
        Ok(Spanned { at: line.at, value: Entry::Parameter(name, value.trim().to_owned()) })
    };
    lines
        .filter(|line| !line.value.is_empty() && !line.value.starts_with("//"))
        .map(entry)
        .collect()
}

/// A word in pieces. Each `+` that parts values, as one in quotes does not, begins a piece.
type Word = Spanned<Vec<String>>;

fn meaning(word: &Word, mut operand: impl FnMut() -> Result<String>) -> Result<Vec<Entry>> {
    let text = word.value.concat();
    let values = word.value.iter().skip(2).map(|piece| &piece[1..]).filter(|v| !v.is_empty());
    let each = |entry: fn(String) -> Entry| values.clone().map(|v| entry(v.into())).collect();
    let define = |text: &str| match text.split_once('=') {
        Some(("", _)) => Err(word.fault("this macro has no name")),
        Some((name, value)) => Ok(Entry::Define(name.into(), Some(value.into()))),
        None => Ok(Entry::Define(text.into(), None)),
    };
    match word.value.get(1).filter(|_| text.starts_with('+')).map(String::as_str) {
        Some("+incdir") => return Ok(each(Entry::IncludeFolder)),
        Some("+libdir") => return Ok(each(Entry::LibraryFolder)),
        Some("+libext") => return Ok(each(Entry::LibraryExtension)),
        Some("+define") => return values.map(define).collect(),
        _ => {}
    }
    let parameter = |text: &str| match text.split_once('=') {
        Some((name, value)) => Ok(Entry::Parameter(name.into(), value.into())),
        None => Err(word.fault("expected a parameter and its value, as `NAME=VALUE`")),
    };
    if let Some(rest) = text.strip_prefix("+parameter+").or(text.strip_prefix("-pvalue+")) {
        return Ok(vec![parameter(rest)?]);
    }
    // Verilator takes each option with one dash or two.
    let option = text.strip_prefix("-").filter(|rest| rest.starts_with('-')).unwrap_or(&text);
    let mut attached = || if text.len() > 2 { Ok(text[2..].to_owned()) } else { operand() };
    Ok(vec![match text.as_str() {
        _ if text.starts_with("-I") => Entry::IncludeFolder(attached()?),
        _ if text.starts_with("-D") => define(&attached()?)?,
        _ if text.starts_with("-G") => parameter(&attached()?)?,
        "-f" | "-file" | "-F" => Entry::List { path: operand()?, is_relative: text == "-F" },
        "-defparam" => parameter(&operand()?)?,
        "-parameters" => Entry::ParameterFile(operand()?),
        "-y" => Entry::LibraryFolder(operand()?),
        "-v" => Entry::LibraryFile(operand()?),
        "-incdir" => Entry::IncludeFolder(operand()?),
        "-define" => define(&operand()?)?,
        "-top" | "--top" | "--top-module" => Entry::Top(operand()?),
        _ if IDLE_WITH_VALUE.split(' ').any(|idle| idle == option) => {
            return operand().map(|_| Vec::new());
        }
        _ if IDLE.split(' ').any(|idle| idle == option)
            || IDLE_PREFIXES.split(' ').any(|idle| option.starts_with(idle)) =>
        {
            return Ok(Vec::new());
        }
        _ if text.starts_with(['-', '+']) => {
            return Err(word.fault(format!(
                "the option `{text}` is unknown, and might change the design; remove it"
            )));
        }
        _ => Entry::Source(text),
    }])
}

fn words(text: &str, variable: &impl Fn(&str) -> Option<String>) -> Result<Vec<Word>> {
    let mut cursor = Cursor::new(text, |rest| rest);
    let mut words = Vec::new();
    loop {
        while cursor.take(blank).is_some() {}
        if cursor.sees("/*") {
            return Err(Fault::new(cursor.at(), "this comment has no `*/`"));
        } else if cursor.rest().is_empty() {
            return Ok(words);
        }
        let word = word(&mut cursor, variable)?;
        words.extend(Some(word).filter(|word| !word.value.concat().is_empty()));
    }
}

/// Comments begin only where a word could, since paths such as `$ROOT//a.v` are common.
fn blank(text: &str) -> IResult<&str, &str, ()> {
    if text.starts_with('#') || text.starts_with("//") {
        return Ok((end_of_line(text), ""));
    }
    let comment = delimited(tag("/*"), take_until("*/"), tag("*/"));
    alt((take_while1(char::is_whitespace), tag("\\\n"), comment)).parse(text)
}

fn word(cursor: &mut Cursor, variable: &impl Fn(&str) -> Option<String>) -> Result<Word> {
    let (at, is_quoted) = (cursor.at(), cursor.sees("\"") || cursor.sees("'"));
    let (mut pieces, mut piece) = (Vec::new(), String::new());
    // The open quote, and whether it belongs to the text.
    let mut quote: Option<(char, bool)> = None;
    while quote.is_some() || !ends_word(cursor.rest()) {
        let here = cursor.at();
        if quote.is_none()
            && piece.ends_with('=')
            && let Some(text) = cursor.take(wrapped_string)
        {
            piece.push_str(&format!("\"{text}\""));
        } else if let Some(escaped) = cursor.take(preceded(char('\\'), one_of("\"'$ "))) {
            piece.push(escaped);
        } else if let Some(name) = cursor.take(reference) {
            let unset =
                || Fault::new(here, format!("the environment variable `{name}` is not set"));
            piece.push_str(&variable(name).ok_or_else(unset)?);
        } else {
            let next = cursor.take(anychar).filter(|&next| next != '\n');
            match (next.ok_or_else(|| Fault::new(at, "a quote is not closed on this line"))?, quote)
            {
                (next, Some((open, is_kept))) if next == open => {
                    piece.extend(is_kept.then_some(next));
                    quote = None;
                }
                // After `=`, it opens a string of Verilog.
                ('"', None) => {
                    quote = Some(('"', piece.ends_with('=')));
                    piece.extend(piece.ends_with('=').then_some('"'));
                }
                // Elsewhere it is part of a number, as in `4'd3` and `'0`.
                ('\'', None) if piece.is_empty() || piece == "+" => quote = Some(('\'', false)),
                // A word that is quoted as a whole still has its pieces.
                ('+', _) if quote.is_none_or(|(_, is_kept)| !is_kept && is_quoted) => {
                    pieces.push(std::mem::replace(&mut piece, "+".to_owned()));
                }
                (next, _) => piece.push(next),
            }
        }
    }
    pieces.push(piece);
    Ok(Spanned { at, value: pieces })
}

fn ends_word(rest: &str) -> bool {
    let rest = rest.strip_prefix("//").unwrap_or(rest);
    rest.is_empty() || rest.starts_with(char::is_whitespace) || rest.starts_with("\\\n")
}

/// A string as Edalize hands it to Verilator, `\"a b\"`, or to VCS and Xcelium, `""ab""`.
fn wrapped_string(text: &str) -> IResult<&str, &str, ()> {
    let on_one_line = |inside: &str| !inside.contains(['\n', '$']);
    let is_one_word =
        |inside: &str| !inside.starts_with(char::is_whitespace) && !inside.contains('\n');
    let escaped = delimited(tag("\\\""), verify(take_until("\\\""), on_one_line), tag("\\\""));
    let doubled = delimited(tag("\"\""), verify(take_until("\"\""), is_one_word), tag("\"\""));
    alt((escaped, doubled)).parse(text)
}

/// `$NAME`, `${NAME}` or `$(NAME)`.
fn reference(text: &str) -> IResult<&str, &str, ()> {
    let name = || take_while1(|c: char| c.is_ascii_alphanumeric() || c == '_');
    let braced = delimited(char('{'), name(), char('}'));
    preceded(char('$'), alt((name(), braced, delimited(char('('), name(), char(')'))))).parse(text)
}

#[cfg(test)]
mod tests {
    use super::Entry::{self, *};

    fn parse(text: &str) -> Result<Vec<Entry>, (usize, String)> {
        let entries = super::parse(text, |name| (name == "ROOT").then(|| "/c++ dir".to_owned()));
        let entries = entries.map_err(|fault| (fault.at, fault.message))?;
        Ok(entries.into_iter().map(|entry| entry.value).collect())
    }

    #[test]
    fn comments_begin_only_between_words() {
        let text = "# a\na.v // b\n/* c\nd */ x//y.v \\\n z#.v// e\nw/*.v";
        assert_eq!(
            parse(text).unwrap(),
            ["a.v", "x//y.v", "z#.v", "w/*.v"].map(|s| Source(s.into()))
        );
    }

    #[test]
    fn quotes_and_variables_keep_their_blanks_and_plus_signs() {
        let text = r#"+incdir+$ROOT+"a+ b"+${ROOT}/i+ '+incdir+c d+e' -I $(ROOT) -If\ g"#;
        let folders = ["/c++ dir", "a+ b", "/c++ dir/i", "c d", "e", "/c++ dir", "f g"];
        assert_eq!(parse(text).unwrap(), folders.map(|s| IncludeFolder(s.into())));
    }

    #[test]
    fn a_macro_keeps_its_numbers_and_strings() {
        let text = r#"+define+A+B=4'd3+C='0+D="a +b"+E=\"x\"+F= -DG=1+2"#;
        let texts = [None, Some("4'd3"), Some("'0"), Some("\"a +b\""), Some("\"x\""), Some("")];
        let macros = "ABCDEFG".chars().zip(texts.into_iter().chain([Some("1+2")]));
        let macros = macros.map(|(name, text)| Define(name.into(), text.map(Into::into)));
        assert_eq!(parse(text).unwrap(), macros.collect::<Vec<_>>());
    }

    #[test]
    fn each_simulator_has_its_own_way_to_set_a_parameter() {
        let expected = [Parameter("top.S".into(), "\"a b\"".into())];
        for text in [
            r#"+parameter+top.S="a b""#,
            r#"-pvalue+top.S="a b""#,
            r#"-defparam top.S="a b""#,
            r#"-Gtop.S=\"a b\""#,
            r#"-pvalue+top.S=""a b"""#,
        ] {
            assert_eq!(parse(text).unwrap(), expected, "{text}");
        }
        assert_eq!(
            super::parse_assignments("\nassign \"a b\" top.S\r\n").unwrap()[0].value,
            expected[0]
        );
        assert_eq!(parse(r#"-DA="" -DB="""#).unwrap().len(), 2);
    }

    #[test]
    fn options_that_mean_nothing_are_passed_over_with_their_values() {
        assert_eq!(
            parse("-sv -timescale 1ns/1ps -Wall -v a.v").unwrap(),
            [LibraryFile("a.v".into())]
        );
    }

    #[test]
    fn a_fault_has_its_place() {
        for (text, at, cause) in [
            ("a.v -y", 4, "needs a value"),
            ("a.v b/$NONE", 6, "`NONE` is not set"),
            ("a.v \"b\n\"", 4, "not closed"),
            ("a.v /* b", 4, "no `*/`"),
            ("a.v -xprop=tmerge", 4, "is unknown"),
            ("+define+=1", 0, "no name"),
        ] {
            let fault = parse(text).unwrap_err();
            assert!(fault.0 == at && fault.1.contains(cause), "{text}: {fault:?}");
        }
    }
}
