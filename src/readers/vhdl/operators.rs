//! GHDL's synthesis cuts an integer to the length of the vector beside it, so that `u < 16` is false
//! for every four-bit `u`, and it drops the sign in a narrowing `resize`. Each architecture and package
//! body gets aliases that hide those functions of `numeric_std` behind ones that are synthesised rightly.

use super::sources::File;
use super::tokens::words;

const PACKAGE: &str = "roundsym_numeric";
/// The vector that `numeric_std_unsigned` takes for a number.
const PLAIN: &str = "std_ulogic_vector";
const RELATIONS: [&str; 6] = ["=", "/=", "<", "<=", ">", ">="];
const DIVISIONS: [&str; 3] = ["/", "mod", "rem"];

/// A function that takes the place of `original`.
struct Substitute {
    original: String,
    parameters: [&'static str; 2],
    result: &'static str,
    body: String,
}

fn substitutes() -> Vec<Substitute> {
    let mut all = vec![Substitute {
        original: "resize".to_owned(),
        parameters: ["signed", "natural"],
        result: "signed",
        body: "narrowed(l, r)".to_owned(),
    }];
    for (vector, integer) in [("unsigned", "natural"), ("signed", "integer")] {
        for (parameters, name) in [([vector, integer], "l"), ([integer, vector], "r")] {
            // No integer is cut beside a vector this long.
            let widened = format!("resize({name}, {name}'length + 32)");
            let [left, right] = ["l", "r"].map(|own| if own == name { &widened } else { own });
            for operator in RELATIONS.iter().chain(&DIVISIONS) {
                // GHDL cannot work out a `/=` of constants.
                let value = match *operator {
                    "/=" => format!("not ({left} = {right})"),
                    _ => format!("{left} {operator} {right}"),
                };
                let (result, body) = match RELATIONS.contains(operator) {
                    true => ("boolean", value),
                    // The one quotient that does not fit wraps round.
                    false if (*operator, parameters[0]) == ("/", "signed") => {
                        (vector, format!("signed(resize(unsigned({value}), l'length))"))
                    }
                    false => (vector, format!("narrowed({value}, {name}'length)")),
                };
                all.push(Substitute {
                    original: format!("\"{operator}\""),
                    parameters,
                    result,
                    body,
                });
            }
        }
    }
    for operator in RELATIONS {
        let original = format!("\"{operator}\"");
        for (parameters, body) in [
            ([PLAIN, "natural"], format!("resize(unsigned(l), l'length + 32) {operator} r")),
            (["natural", PLAIN], format!("l {operator} resize(unsigned(r), r'length + 32)")),
        ] {
            all.push(Substitute {
                original: original.clone(),
                parameters,
                result: "boolean",
                body,
            });
        }
    }
    all
}

/// The source of the package with the substitutes.
pub(super) fn package() -> String {
    let heads = substitutes().into_iter().enumerate().map(|(number, substitute)| {
        let Substitute { parameters: [left, right], result, body, .. } = substitute;
        (format!("function f{number}(l : {left}; r : {right}) return {result}"), body)
    });
    let (heads, bodies): (Vec<_>, Vec<_>) = heads
        .map(|(head, body)| (format!("{head};"), format!("{head} is begin return {body}; end;")))
        .unzip();
    format!(
        "library ieee; use ieee.std_logic_1164.all, ieee.numeric_std.all;
        package {PACKAGE} is
          subtype a_unsigned is unsigned; subtype a_signed is signed;
          subtype a_{PLAIN} is {PLAIN};
          {}
        end;
        package body {PACKAGE} is
          function narrowed(l : unsigned; r : natural) return unsigned is begin return resize(l, r); end;
          function narrowed(l : signed; r : natural) return signed is
            variable result : signed(r - 1 downto 0) := resize(l, r);
          begin
            if r > 0 and r < l'length then result(r - 1) := l(l'left); end if;
            return result;
          end;
          {}
        end;\n",
        heads.join("\n"),
        bodies.join("\n")
    )
}

/// What to insert into `file`, each with its offset. No line moves.
pub(super) fn aliases(file: &File) -> Vec<(usize, String)> {
    let words = words(&file.tokens);
    let mark = |name: &str| match name.ends_with("signed") || name == PLAIN {
        true => format!("work.{PACKAGE}.a_{name}"),
        false => format!("std.standard.{name}"),
    };
    // A name that the file declares for itself must not be declared twice.
    let is_wanted = |original: &str| {
        let is_own = |two: &[&str]| two == ["function", original] || two == [original, ":"];
        (original.starts_with('"') || words.contains(&original)) && !words.windows(2).any(is_own)
    };
    let has_plain_numbers = words.contains(&"numeric_std_unsigned");
    let substitutes = substitutes().into_iter().enumerate();
    let substitutes =
        substitutes.filter(|(_, own)| has_plain_numbers || !own.parameters.contains(&PLAIN));
    let aliases = substitutes.filter(|(_, own)| is_wanted(&own.original)).map(|(number, own)| {
        let ([left, right], result) = (own.parameters.map(mark), mark(own.result));
        format!(
            " alias {} is work.{PACKAGE}.f{number}[{left}, {right} return {result}];",
            own.original
        )
    });
    let aliases: String = aliases.collect();
    let heads = (0..words.len()).filter_map(|at| match words[at..] {
        ["architecture", _, "of", _, "is", ..] => Some(at + 4),
        ["package", "body", _, "is", ..] => Some(at + 3),
        _ => None,
    });
    heads.map(|is| (file.tokens[is].span.end, aliases.clone())).collect()
}
