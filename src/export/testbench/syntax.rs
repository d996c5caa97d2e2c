//! Names, numbers and layout in Verilog.

use itertools::Itertools;
use regex::Regex;
use std::sync::LazyLock;

const PLAIN: &str = "[A-Za-z_][A-Za-z0-9_$]*";

fn is_plain(name: &str) -> bool {
    static NAME: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(&format!("^{PLAIN}$")).expect("it is valid"));
    NAME.is_match(name)
}

/// A name that cannot be a keyword.
pub(super) fn identifier(name: &str) -> String {
    if is_plain(name) { name.to_owned() } else { escaped(name) }
}

/// Any name. A source in Verilog may well have a port `priority`, which SystemVerilog reserves.
pub(super) fn escaped(name: &str) -> String {
    format!("\\{name} ")
}

/// `text` within the format of a `$display`.
pub(super) fn in_format(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('%', "%%")
}

/// The lowest of `bits` comes first.
pub(super) fn literal(bits: impl DoubleEndedIterator<Item = bool>) -> String {
    let digits: String = bits.rev().map(|bit| if bit { '1' } else { '0' }).collect();
    format!("{}'b{digits}", digits.len())
}

/// The range of a vector, with a blank after it.
pub(super) fn range(width: usize) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}

pub(super) fn call(task: &str, mut arguments: impl Iterator<Item = String>) -> String {
    match arguments.join(", ") {
        none if none.is_empty() => format!("{task};"),
        arguments => format!("{task}({arguments});"),
    }
}

/// What the testbench calls a signal of the design, if its name is a path into the source.
pub(super) fn hierarchical(signal: &str) -> Option<String> {
    static PATH: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(&format!(r"^{PLAIN}(\[-?\d+\]|\.{PLAIN})*$")).expect("it is valid")
    });
    (PATH.is_match(signal) && !signal.starts_with("unnamed[")).then(|| format!("dut.{signal}"))
}

/// Sets a register of the design, if it can be named.
pub(super) fn preset(register: &str, value: bool) -> String {
    match hierarchical(register) {
        Some(path) => format!("{path} = 1'b{};", u8::from(value)),
        None => format!("// {register} would be {}, but cannot be named.", u8::from(value)),
    }
}

/// The lines of all `parts`, one level deeper.
pub(super) fn indented(parts: impl IntoIterator<Item = String>) -> String {
    let mut text = String::new();
    for part in parts {
        text.extend(part.split('\n').flat_map(|line| ["  ", line, "\n"]));
    }
    text.replace("  \n", "\n")
}
