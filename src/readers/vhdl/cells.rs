//! What each of GHDL's cells computes, as a Verilog expression.

use super::netlist::{Cell, Net, Netlist};
use crate::error::Result;
use itertools::Itertools;

/// A net without bits counts as the number 0.
pub(super) fn wire(net: Net) -> String {
    if net.width == 0 { "1'b0".to_owned() } else { format!("n{}", net.id) }
}

/// Whether the cell only hands on its first input.
pub(super) fn is_alias(cell: &Cell) -> bool {
    ["$signal", "$isignal", "$output", "$ioutput", "$port", "$nop", "$enable"]
        .contains(&&*cell.kind)
}

/// The value of a cell that holds no state. It has the width of the cell's output, or is cut to that.
pub(super) fn expression(cell: &Cell, netlist: &Netlist) -> Result<String> {
    let width = cell.output().width;
    let undefined = format!("{{{width}{{1'bx}}}}");
    let input = |position| cell.input(position).map_or_else(|| undefined.clone(), wire);
    let (a, b) = (input(0), input(1));
    let (signed_a, signed_b) = (format!("$signed({a})"), format!("$signed({b})"));
    let kind = cell.kind.trim_start_matches('$');
    if let Some(digits) = constant(cell) {
        return Ok(format!("{width}'b{digits}"));
    }
    // No signal ever equals a `U`, `X`, `Z` or `-`.
    if ["eq", "ne"].contains(&kind)
        && cell.inputs.iter().flatten().any(|&net| has_metavalue(net, netlist))
    {
        return Ok(format!("1'b{}", u8::from(kind == "ne")));
    }
    if let Some((operator, is_signed)) = infix(kind) {
        let (a, b) = if is_signed { (signed_a, signed_b) } else { (a, b) };
        return Ok(format!("{a} {operator} {b}"));
    }
    Ok(match kind {
        // A signal that nothing drives keeps its initial value.
        _ if is_alias(cell) => {
            if cell.input(0).is_some() {
                a
            } else {
                b
            }
        }
        "not" => format!("~{a}"),
        "neg" => format!("-{a}"),
        "abs" => format!("{a}[{}] ? -{a} : {a}", width - 1),
        "nand" => format!("~({a} & {b})"),
        "nor" => format!("~({a} | {b})"),
        "red_or" => format!("|{a}"),
        "red_xor" => format!("^{a}"),
        "red_and" if cell.input(0).is_some_and(|net| net.width == 0) => "1'b1".to_owned(),
        "red_and" => format!("&{a}"),
        "umin" => format!("{a} < {b} ? {a} : {b}"),
        "umax" => format!("{a} > {b} ? {a} : {b}"),
        "smin" => format!("{signed_a} < {signed_b} ? {a} : {b}"),
        "smax" => format!("{signed_a} > {signed_b} ? {a} : {b}"),
        // `%` takes the sign of the dividend, and `mod` that of the divisor.
        "smod" => {
            let rest = format!("({signed_a} % {signed_b})");
            format!(
                "{rest} != 0 && ({signed_a} < 0) != ({signed_b} < 0) ? {rest} + {signed_b} : {rest}"
            )
        }
        "asr" => format!("{signed_a} >>> {b}"),
        "rol" => format!("({{{a}, {a}}} << ({b} % {width})) >> {width}"),
        "ror" => format!("{{{a}, {a}}} >> ({b} % {width})"),
        "utrunc" | "strunc" | "uextend" => a,
        "sextend" => signed_a,
        "extract" => {
            format!("{a}[{}:{}]", cell.parameter(0) as usize + width - 1, cell.parameter(0))
        }
        "concat2" | "concat3" | "concat4" | "concatn" => {
            format!(
                "{{{}}}",
                cell.inputs
                    .iter()
                    .flatten()
                    .filter(|net| net.width > 0)
                    .map(|&net| wire(net))
                    .join(", ")
            )
        }
        "mux2" => format!("{a} ? {} : {b}", input(2)),
        "mux4" => format!(
            "{a}[1] ? ({a}[0] ? {} : {}) : ({a}[0] ? {} : {b})",
            input(4),
            input(3),
            input(2)
        ),
        "pmux" => {
            let choices =
                (2..cell.inputs.len()).map(|at| format!("{a}[{}] ? {} : ", at - 2, input(at)));
            choices.chain([b]).collect()
        }
        "tri" => format!("{a} ? {b} : {undefined}"),
        "dyn_extract" => {
            let (offset, is_in_range) = address(cell, 1, netlist)?;
            format!("{is_in_range} ? {a} >> {offset} : {undefined}")
        }
        "dyn_insert" | "dyn_insert_en" => {
            let (offset, is_in_range) = address(cell, 2, netlist)?;
            let mask = format!("{{{}{{1'b1}}}}", cell.input(1).map_or(1, |data| data.width));
            let written = format!("{a} & ~({mask} << {offset}) | {b} << {offset}");
            // With undefined values read as 0, a write out of range changes nothing.
            let value = format!("{is_in_range} ? {written} : {a} ^ {undefined}");
            if kind == "dyn_insert" { value } else { format!("{} ? ({value}) : {a}", input(3)) }
        }
        _ => return Err(cell.refuse(&refusal(kind))),
    })
}

/// The operator for a kind, and whether its operands are signed.
fn infix(kind: &str) -> Option<(&'static str, bool)> {
    let operator = match kind {
        "and" => "&",
        "or" => "|",
        "xor" => "^",
        "xnor" => "~^",
        "add" => "+",
        "sub" => return Some(("-", false)),
        "lsl" => "<<",
        "lsr" => ">>",
        "eq" => "==",
        "ne" => "!=",
        "umul" | "smul" => "*",
        "udiv" | "sdiv" => "/",
        "umod" | "srem" => "%",
        "ult" | "slt" => "<",
        "ule" | "sle" => "<=",
        "ugt" | "sgt" => ">",
        "uge" | "sge" => ">=",
        _ => return None,
    };
    Some((operator, kind.starts_with('s')))
}

fn refusal(kind: &str) -> String {
    match kind {
        "inout" | "iinout" => "this is an inout port; split it in two".to_owned(),
        "resolver" => "this signal has more than one driver".to_owned(),
        "mdff" | "midff" => {
            "this register changes on several clock edges; a step is one edge of one clock"
                .to_owned()
        }
        _ => format!("GHDL's `{kind}` cell is neither logic nor a plain flip-flop"),
    }
}

/// The digits of a constant, highest first, with `x` for all that is neither 0 nor 1.
pub(super) fn constant(cell: &Cell) -> Option<String> {
    let kind = cell.kind.strip_prefix("$const_")?;
    let is_set = |word: usize, bit: usize| cell.parameter(word) >> (bit % 32) & 1 == 1;
    let digit = |bit: usize| {
        let (is_high, is_unknown) = match kind {
            "UB32" | "bit" => (is_set(bit / 32, bit), false),
            "SB32" => (is_set(0, bit.min(31)), false),
            "UL32" | "log" => (is_set(bit / 32 * 2, bit), is_set(bit / 32 * 2 + 1, bit)),
            "X" | "Z" => (false, true),
            _ => return None,
        };
        Some(if is_unknown { 'x' } else { char::from(b'0' + u8::from(is_high)) })
    };
    (0..cell.output().width).rev().map(digit).collect()
}

fn has_metavalue(net: Net, netlist: &Netlist) -> bool {
    netlist.driver(net).and_then(constant).is_some_and(|digits| digits.contains('x'))
}

/// The lowest bit that a dynamic index selects, and whether the index is in range. GHDL's own
/// offsets are too narrow for some slices, so they are summed anew from the index of each dimension.
fn address(cell: &Cell, input: usize, netlist: &Netlist) -> Result<(String, String)> {
    let (mut terms, mut bounds) = (vec![format!("32'd{}", cell.parameter(0))], Vec::new());
    let mut parts = vec![cell.input(input)];
    while let Some(part) = parts.pop() {
        match part.and_then(|net| netlist.driver(net)) {
            Some(sum) if sum.kind == "$addidx" => parts.extend(&sum.inputs),
            Some(scaled) if scaled.kind == "$memidx" => {
                let index = index(scaled.input(0).unwrap_or_default(), netlist);
                terms.push(format!("{index} * 32'd{}", scaled.parameter(0)));
                bounds.push(format!("{index} <= 32'd{}", scaled.parameter(1)));
            }
            _ => return Err(cell.refuse("GHDL gives this index in a form that is not supported")),
        }
    }
    Ok((format!("({})", terms.join(" + ")), bounds.join(" && ")))
}

/// For a slice that moves against its index, GHDL subtracts that from a constant, at the index's own
/// width. Where the constant does not fit, the subtraction is done anew.
fn index(net: Net, netlist: &Netlist) -> String {
    let widened = netlist.driver(net).filter(|cell| cell.kind == "$sub").and_then(|difference| {
        let constant = netlist.driver(difference.input(0)?).filter(|c| c.kind == "$const_SB32")?;
        let value = constant.parameter(0) as i32;
        let is_cut = net.width < 31 && value >= 1 << net.width;
        is_cut.then_some(format!("(32'd{value} - {})", wire(difference.input(1)?)))
    });
    widened.unwrap_or_else(|| wire(net))
}
