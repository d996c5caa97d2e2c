//! GHDL 2.0's synthesis gets some standard functions wrong. It cuts an integer to the length of the vector
//! beside it, so that `u < 16` is false for every four-bit `u`. It drops the sign in a narrowing `resize`.
//! Its `?=` on bits and numbers never matches a `-`, and `a and b` has other bounds than `(1 to n)`. Each
//! architecture and package body gets aliases that hide those functions behind ones that are read rightly.

use super::bounds::{Bounds, Formal};
use super::ghdl::Standard;
use super::sources::{Edit, File, Sources};
use super::tokens::{Token, words};
use itertools::Itertools;

const PACKAGE: &str = "roundsym_numeric";
/// A function that says whether a bit or a vector matches a pattern with `-` in it.
pub(super) const MATCHES: &str = "work.roundsym_numeric.matches";
const LOGIC: &str = "std_ulogic";
/// The vector that `numeric_std_unsigned` takes for a number.
const PLAIN: &str = "std_ulogic_vector";
/// The same type as [`PLAIN`] in VHDL-2008, and the usual vector in VHDL-93.
const VECTOR: &str = "std_logic_vector";
const GATES: [&str; 6] = ["and", "or", "xor", "nand", "nor", "xnor"];
const SHIFTS: [&str; 4] = ["sll", "srl", "rol", "ror"];
/// Turns `H` and `L` into `1` and `0`.
const STRIP: &str = "to_x01";
const RELATIONS: [&str; 6] = ["=", "/=", "<", "<=", ">", ">="];
const DIVISIONS: [&str; 3] = ["/", "mod", "rem"];

/// A function that takes the place of `original`.
#[derive(PartialEq)]
struct Substitute {
    original: String,
    parameters: Vec<&'static str>,
    result: &'static str,
    body: String,
}

impl Substitute {
    /// Whether the `standard` has the original of one of [`counted_from_one`] as a function of its own.
    fn is_in(&self, standard: Standard) -> bool {
        match standard {
            Standard::Of1993 => self.parameters.iter().all_equal(),
            Standard::Of2008 => self.result == VECTOR,
        }
    }
}

fn substitutes() -> Vec<Substitute> {
    let mut all = vec![Substitute {
        original: "resize".to_owned(),
        parameters: vec!["signed", "natural"],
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
                    parameters: parameters.into(),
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
                parameters: parameters.into(),
                result: "boolean",
                body,
            });
        }
    }
    // At this length neither number is cut.
    let numbers = "matches(resize(l, l'length + r'length), resize(r, l'length + r'length))";
    for (kind, matches) in [(LOGIC, "matches(l, r)"), ("unsigned", numbers), ("signed", numbers)] {
        for (operator, negation) in [("?=", ""), ("?/=", "not ")] {
            all.push(Substitute {
                original: format!("\"{operator}\""),
                parameters: vec![kind; 2],
                result: LOGIC,
                body: format!("as_logic({negation}{matches})"),
            });
        }
    }
    all.extend(counted_from_one());
    all
}

/// The functions of `std_logic_1164` on vectors, whose results have the bounds `(1 to n)`.
fn counted_from_one() -> Vec<Substitute> {
    let substitute = |name: &str, parameters: &[&'static str], result, value: String| Substitute {
        original: if name == STRIP { name.to_owned() } else { format!("\"{name}\"") },
        parameters: parameters.into(),
        result,
        body: format!("{result}(from_one({VECTOR}({value})))"),
    };
    let mut all = Vec::new();
    for vector in [VECTOR, PLAIN] {
        all.extend(["not", STRIP].map(|f| substitute(f, &[vector], vector, format!("{f}(l)"))));
        all.extend(GATES.map(|gate| substitute(gate, &[vector; 2], vector, format!("l {gate} r"))));
    }
    for gate in GATES {
        all.extend([
            substitute(gate, &[VECTOR, LOGIC], VECTOR, format!("l {gate} repeated(r, l'length)")),
            substitute(gate, &[LOGIC, VECTOR], VECTOR, format!("repeated(l, r'length) {gate} r")),
        ]);
    }
    all.extend(SHIFTS.map(|shift| {
        substitute(shift, &[VECTOR, "integer"], VECTOR, format!("unsigned(l) {shift} r"))
    }));
    all
}

/// Whether `word` is one of the operators with two operands whose bounds are repaired.
pub(super) fn is_binary(word: &str) -> bool {
    GATES.contains(&word) || SHIFTS.contains(&word)
}

fn is_counted_from_one(word: &str) -> bool {
    is_binary(word) || ["not", STRIP].contains(&word)
}

/// The head and the rest of each function [`MATCHES`].
fn matchers() -> [(String, String); 6] {
    let vector = format!(
        "alias a : {PLAIN}(1 to l'length) is l; alias b : {PLAIN}(1 to l'length) is r;
         variable result : boolean := true;
         begin for i in a'range loop result := result and matches(a(i), b(i)); end loop; return result;"
    );
    let number = format!("begin return matches({PLAIN}(l), {PLAIN}(r));");
    [
        (LOGIC, "begin return l = '-' or r = '-' or l = r;"),
        (PLAIN, &vector),
        ("unsigned", &number),
        ("signed", &number),
        ("bit", "begin return l = r;"),
        ("bit_vector", "begin return l = r;"),
    ]
    .map(|(kind, rest)| {
        (format!("function matches(l, r : {kind}) return boolean"), rest.to_owned())
    })
}

/// The source of the package with the substitutes.
pub(super) fn package() -> String {
    let heads = substitutes().into_iter().enumerate().map(|(number, substitute)| {
        let Substitute { parameters, result, body, .. } = substitute;
        let parameters = ["l", "r"]
            .iter()
            .zip(parameters)
            .map(|(name, kind)| format!("{name} : {kind}"))
            .join("; ");
        (
            format!("function f{number}({parameters}) return {result}"),
            format!("begin return {body};"),
        )
    });
    let (heads, bodies): (Vec<_>, Vec<_>) = heads
        .chain(matchers())
        .map(|(head, rest)| (format!("{head};"), format!("{head} is {rest} end;")))
        .unzip();
    format!(
        "library ieee; use ieee.std_logic_1164.all, ieee.numeric_std.all;
        package {PACKAGE} is
          subtype a_unsigned is unsigned; subtype a_signed is signed;
          subtype a_{PLAIN} is {PLAIN}; subtype a_{LOGIC} is {LOGIC}; subtype a_{VECTOR} is {VECTOR};
          {}
        end;
        package body {PACKAGE} is
          function as_logic(b : boolean) return {LOGIC} is begin if b then return '1'; else return '0'; end if; end;
          function from_one(l : {VECTOR}) return {VECTOR} is
            constant result : {VECTOR}(1 to l'length) := l;
          begin return result; end;
          function repeated(l : {LOGIC}; r : natural) return {VECTOR} is
            constant result : {VECTOR}(1 to r) := (others => l);
          begin return result; end;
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

/// What the sources as a whole say about which substitutes they need.
pub(super) struct Needs<'s> {
    standard: Standard,
    bounds: Bounds<'s>,
    has_numbers: bool,
    /// Whether a parameter, a port or a constant takes the bounds of the vector that it is given.
    has_open_vectors: bool,
    /// The substitutes for bounds that would hide a function of the sources, and so get no alias.
    withheld: Vec<Substitute>,
}

impl<'s> Needs<'s> {
    pub fn of(sources: &'s Sources, standard: Standard) -> Self {
        let words = sources.files.iter().flat_map(|file| words(&file.tokens)).collect_vec();
        let bounds = Bounds::of(sources);
        let kinds = [
            &[VECTOR, PLAIN][..],
            &[LOGIC, "std_logic", "x01", "x01z", "ux01", "ux01z"],
            &["integer", "natural", "positive"],
        ];
        let kinds = kinds.map(|roots| bounds.family(roots));
        let may_be = |(formal, kind): (&Formal, &&str)| {
            let same = kinds.iter().filter(|names| names.contains(kind));
            same.flatten().any(|name| formal.subtype.contains(name))
        };
        let would_hide = |own: &Substitute| {
            let mut lists = bounds.formals.get(&*own.original).into_iter().flatten();
            words.windows(2).any(|two| two == ["alias", &own.original])
                || lists.any(|list| {
                    list.len() == own.parameters.len()
                        && list.iter().zip(&own.parameters).all(may_be)
                })
        };
        let withheld = counted_from_one().into_iter().filter(|own| own.is_in(standard));
        let is_repairable = |file: &File, at: usize| is_counted_from_one(&file.tokens[at].word);
        Self {
            standard,
            has_numbers: words
                .iter()
                .any(|word| word.starts_with("numeric_std") || *word == "ieee_std_context"),
            has_open_vectors: words
                .windows(2)
                .any(|two| [VECTOR, PLAIN].contains(&two[0]) && [";", ")", ":="].contains(&two[1]))
                || !bounds.misread(&is_repairable).is_empty(),
            withheld: withheld.filter(would_hide).collect(),
            bounds,
        }
    }

    /// Where a value has wrong bounds in spite of the aliases, and something takes them over.
    pub fn unrepaired(&self) -> Vec<(&'s File, &'s Token)> {
        self.bounds.misread(&|file, at| {
            let word = &*file.tokens[at].word;
            let name = word.trim_matches('"');
            if !is_counted_from_one(name) {
                return ["to_x01z", "to_ux01"].contains(&name);
            }
            let before = words(&file.tokens[..at]);
            let has_aliases = (0..at).rev().find_map(|start| match before[start..] {
                ["architecture", _, "of", ..] | ["package", "body", _, "is", ..] => Some(true),
                ["package", _, "is", "new", ..] => None,
                ["entity" | "package", _, "is", ..] | ["configuration", _, "of", ..] => Some(false),
                _ => None,
            });
            // A selected name goes past an alias, and only a bare operator makes the file get one.
            has_aliases != Some(true)
                || before.last() == Some(&".")
                || name != word
                || self.withheld.iter().any(|own| own.original.trim_matches('"') == name)
        })
    }

    /// What to insert into `file`. No line moves.
    pub fn aliases(&self, file: &File) -> Vec<Edit> {
        let words = words(&file.tokens);
        let mark = |name: &str| match name.ends_with("signed") || name.starts_with("std_") {
            true => format!("work.{PACKAGE}.a_{name}"),
            false => format!("std.standard.{name}"),
        };
        let wanted =
            substitutes().into_iter().enumerate().filter(|(_, own)| self.wants(own, &words));
        let aliases = wanted.map(|(number, own)| {
            let (parameters, result) =
                (own.parameters.into_iter().map(mark).join(", "), mark(own.result));
            format!(
                " alias {} is work.{PACKAGE}.f{number}[{parameters} return {result}];",
                own.original
            )
        });
        let aliases: String = aliases.collect();
        let heads = (0..words.len()).filter_map(|at| match words[at..] {
            ["architecture", _, "of", _, "is", ..] => Some(at + 4),
            ["package", "body", _, "is", ..] => Some(at + 3),
            _ => None,
        });
        heads.map(|is| file.tokens[is].span.end).map(|end| (end..end, aliases.clone())).collect()
    }

    /// Whether a file of these `words` gets an alias for the `substitute`.
    fn wants(&self, substitute: &Substitute, words: &[&str]) -> bool {
        let original = &*substitute.original;
        if [VECTOR, PLAIN].contains(&substitute.result) {
            return self.has_open_vectors
                && substitute.is_in(self.standard)
                && words.contains(&original.trim_matches('"'))
                && !self.withheld.contains(substitute);
        }
        let is_used = if substitute.result == LOGIC {
            words.windows(2).any(|two| matches!(two, ["?", "=" | "/"]))
        } else if substitute.parameters.contains(&PLAIN) {
            words.contains(&"numeric_std_unsigned")
        } else {
            self.has_numbers && (original.starts_with('"') || words.contains(&original))
        };
        // A name that the file declares for itself must not be declared twice.
        is_used
            && !words.windows(2).any(|two| two == ["function", original] || two == [original, ":"])
    }
}
