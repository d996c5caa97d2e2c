//! The user's names, parameters and macros as Verilog text that can be nothing more than that.

use crate::error::{Error, Result};
use crate::spec::Setting;
use itertools::Itertools;
use regex::Regex;
use std::sync::LazyLock;

/// An escaped identifier ends at white space, and only the preprocessor looks inside one.
pub(super) fn escaped(name: &str) -> Result<String> {
    let is_inert = |c: char| c.is_ascii_graphic() && !"`\"/\\".contains(c);
    if name.is_empty() || !name.chars().all(is_inert) {
        return Err(Error::usage(format!("`{name}` is no Verilog name")));
    }
    Ok(format!("\\{name} "))
}

/// What kind of text the value of a parameter is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// A number or a string.
    Literal,
    /// A built-in type, or a name with its package. It means the same in any module.
    Global,
    /// It has a name that only the top module may know.
    Local,
}

const NAME: &str = r"(?:[A-Za-z_][\w$]*::)?[A-Za-z_][\w$]*";

/// The value without spaces: a literal, or the name of a constant such as an enumeration's member.
pub(super) fn parameter(name: &str, value: &str) -> Result<(String, Form)> {
    static CONSTANT: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(&format!("(?-u)^{NAME}$")).expect("it is valid"));
    static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?i-u)^-?(\d[\d_]*(\.\d+)?|\d*'s?[bodh][\da-f][\da-f_]*)$")
            .expect("it is valid")
    });
    let literal = match value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(text) => format!("\"{}\"", text.bytes().map(|byte| format!("\\{byte:03o}")).join("")),
        None if NUMBER.is_match(value) => value.to_owned(),
        None if CONSTANT.is_match(value) => {
            return Ok((
                value.to_owned(),
                if value.contains("::") { Form::Global } else { Form::Local },
            ));
        }
        None => {
            return Err(Error::usage(format!(
                "`{} {name}={value}`: the value must be a number such as 4 or 8'hff, a string \
                 in double quotes, or the member of an enumeration",
                Setting::Parameter
            )));
        }
    };
    escaped(name).map(|_| (literal, Form::Literal))
}

pub(super) fn type_parameter(name: &str, value: &str) -> Result<(String, Form)> {
    static TYPE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(&format!(r"(?-u)^({NAME})(?: +(?:un)?signed)?((?: *\[[\w:+*\- ]+\])*)$"))
            .expect("it is valid")
    });
    const BUILT_IN: [&str; 8] =
        ["logic", "bit", "reg", "byte", "shortint", "int", "longint", "integer"];
    let found = TYPE.captures(value).ok_or_else(|| {
        Error::usage(format!(
            "`{} {name}={value}`: the value must be a type, such as `logic[7:0]` or `bus_pkg::beat_t`",
            Setting::Parameter
        ))
    })?;
    let is_global = (BUILT_IN.contains(&&found[1]) || found[1].contains("::"))
        && !found[2].contains(char::is_alphabetic);
    Ok((value.to_owned(), if is_global { Form::Global } else { Form::Local }))
}

pub(super) fn define((name, text): &(String, String)) -> Result<String> {
    let is_name = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') && !name.is_empty();
    if !is_name || text.contains(['\n', '\r']) || text.ends_with('\\') {
        return Err(Error::usage(format!(
            "`{} {name}` needs a macro name and one line of text",
            Setting::Define
        )));
    }
    Ok(format!("`define {name} {text}\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parameter_is_a_literal_and_nothing_more() {
        assert_eq!(parameter("N", "-8'shF_f").unwrap().0, "-8'shF_f");
        assert_eq!(parameter("M", "\"a\"\"").unwrap().0, r#""\141\042""#);
        for (name, value) in [("N", "4; stat"), ("N", ""), ("N", "4\n"), ("N M", "4"), ("`N", "4")]
        {
            assert!(parameter(name, value).is_err(), "{name}={value}");
        }
    }
}
