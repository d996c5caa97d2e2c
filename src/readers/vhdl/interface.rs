//! The generics and ports of the top entity, with the values and widths that the user gives them.

use super::sources::{File, Sources};
use super::tokens::{Token, enclosed, separated, words};
use crate::error::{Error, Result};
use crate::model::listing;
use crate::names::Lookups;
use crate::readers::VerilogOptions;
use crate::spec::Setting;
use itertools::Itertools;
use num_bigint::BigUint;

/// The unconstrained arrays of the standard packages whose names do not end in `_vector` or `signed`.
const OTHER_ARRAYS: [&str; 4] = ["string", "ufixed", "sfixed", "float"];

/// How many subtypes are followed to their type. A faulty source may declare them in a ring.
const SUBTYPES_FOLLOWED: usize = 32;

pub(super) struct Interface {
    pub generics: Vec<Element>,
    pub ports: Vec<Element>,
    /// The generics that the user sets, with their values as GHDL's command line takes them.
    pub overrides: Vec<(String, String)>,
    /// Whether something is set that GHDL's command line cannot set.
    pub needs_wrapper: bool,
}

/// A generic or a port.
pub(super) struct Element {
    pub name: String,
    pub line: usize,
    /// With the mode, as in `in bit_vector(3 downto 0)`.
    pub subtype: String,
    pub value: Option<String>,
    /// The name of its type in lower case, after all subtypes have been followed.
    base: String,
    form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Scalar,
    /// A record, or an array with bounds.
    Constrained,
    Unconstrained,
}

impl Interface {
    /// That of the entity whose name is token `at` of `file`.
    pub fn read(
        sources: &Sources,
        (file, at): (&File, usize),
        options: &VerilogOptions,
        lookups: &mut Lookups,
    ) -> Result<Self> {
        let (words, mut next) = (words(&file.tokens), at + 2);
        let [generics, ports] = ["generic", "port"].map(|keyword| {
            if words.get(next) != Some(&keyword) {
                return Vec::new();
            }
            let (first, length) = (next + 2, enclosed(&words[next + 1..]).len());
            next = first + length + 2;
            elements(sources, file, file.tokens.get(first..first + length).unwrap_or_default())
        });
        let mut interface = Self { generics, ports, overrides: Vec::new(), needs_wrapper: false };
        let entity = file.spelling(&file.tokens[at]);
        interface.set_generics(entity, &options.parameters, lookups)?;
        interface.set_widths(entity, &options.widths, lookups)?;
        Ok(interface)
    }

    fn set_generics(
        &mut self,
        entity: &str,
        parameters: &[(String, String)],
        lookups: &mut Lookups,
    ) -> Result<()> {
        let names = self.generics.iter().map(|generic| &*generic.name).collect_vec();
        let aside =
            look_up(Setting::Parameter, "generic of the top entity", parameters, &names, lookups)
                .map(|typed| format!(" (`{typed}` is no generic of it)"));
        for generic in &mut self.generics {
            if let Some(typed) = generic.given(parameters) {
                let literal = generic.literal(typed)?;
                let is_text = generic.base == "string";
                self.needs_wrapper |= match generic.form {
                    Form::Scalar => ["real", "time"].contains(&&*generic.base),
                    Form::Constrained => true,
                    Form::Unconstrained => !is_text,
                };
                let quoted = || format!("\"{}\"", literal.replace('"', "\"\""));
                generic.value = Some(if is_text { quoted() } else { literal.clone() });
                self.overrides.push((generic.name.clone(), literal));
            } else if generic.value.is_none() {
                return Err(Error::usage(format!(
                    "the generic `{name}` of `{entity}` has no default; pass `{} {name}=VALUE`{}",
                    Setting::Parameter,
                    aside.unwrap_or_default(),
                    name = generic.name,
                )));
            }
        }
        Ok(())
    }

    fn set_widths(
        &mut self,
        entity: &str,
        widths: &[(String, usize)],
        lookups: &mut Lookups,
    ) -> Result<()> {
        let open =
            self.ports.iter_mut().filter(|port| port.form == Form::Unconstrained).collect_vec();
        let names = open.iter().map(|port| &*port.name).collect_vec();
        let aside = look_up(
            Setting::Width,
            "unconstrained port of the top entity",
            widths,
            &names,
            lookups,
        )
        .map(|typed| format!(" (`{typed}` is no unconstrained port of it)"));
        let mut missing = Vec::new();
        for port in open {
            if let Some(width) = port.given(widths) {
                port.subtype += &format!("({width} - 1 downto 0)");
                // A default has a width of its own.
                port.value = None;
                self.needs_wrapper = true;
            } else if port.value.is_none() {
                missing.push(&*port.name);
            }
        }
        if missing.is_empty() {
            return Ok(());
        }
        Err(Error::usage(format!(
            "`{entity}` leaves the width of {} open; pass `{}`{}",
            listing(&missing),
            missing.iter().map(|name| format!("{} {name}=N", Setting::Width)).join(" "),
            aside.unwrap_or_default()
        )))
    }
}

/// Records whether each name of `given` is among `names`, and returns the first that is not.
fn look_up<'g, T>(
    setting: Setting,
    kind: &'static str,
    given: &'g [(String, T)],
    names: &[&str],
    lookups: &mut Lookups,
) -> Option<&'g String> {
    let mut stranger = None;
    for (name, _) in given {
        let found = names.iter().any(|known| known.eq_ignore_ascii_case(name));
        lookups.record((setting.spelling(), kind), name, found, names.iter().copied());
        stranger = stranger.or((!found).then_some(name));
    }
    stranger
}

/// What the `list` between the parentheses of a `generic` or `port` clause declares.
fn elements(sources: &Sources, file: &File, list: &[Token]) -> Vec<Element> {
    let (words, mut start, mut elements) = (words(list), 0, Vec::new());
    for declaration in separated(&words, ";") {
        let tokens = &list[start..start + declaration.len()];
        start += declaration.len() + 1;
        let [names, rest] = separated(declaration, ":")[..] else { continue };
        let subtype = separated(rest, ":=")[0];
        let (subtype_tokens, value) = tokens[names.len() + 1..].split_at(subtype.len());
        let (base, form) = resolve(sources, subtype, SUBTYPES_FOLLOWED);
        let is_name = |token: &&Token| ![",", "constant", "signal"].contains(&&*token.word);
        elements.extend(tokens[..names.len()].iter().filter(is_name).map(|name| Element {
            name: file.spelling(name).to_owned(),
            line: file.line(name),
            subtype: file.on_one_line(subtype_tokens),
            value: value.get(1..).map(|value| file.on_one_line(value)),
            base: base.clone(),
            form,
        }));
    }
    elements
}

/// The name of the type of a subtype such as `in work.types.word(3 downto 0)`, and its form.
fn resolve(sources: &Sources, subtype: &[&str], depth: usize) -> (String, Form) {
    let mark = subtype.iter().take_while(|word| !["(", "range"].contains(word)).collect_vec();
    let name = mark.last().map_or("", |name| **name);
    let (base, form) = match sources.files.iter().find_map(|file| definition(file, name)).as_deref()
    {
        Some(["subtype", _, "is", parent @ ..]) if depth > 0 => resolve(sources, parent, depth - 1),
        Some([_, _, _, "array", rest @ ..]) if enclosed(rest).ends_with(&["<", ">"]) => {
            (name.to_owned(), Form::Unconstrained)
        }
        Some([_, _, _, "array" | "record", ..]) => (name.to_owned(), Form::Constrained),
        None if name.ends_with("_vector")
            || name.ends_with("signed")
            || OTHER_ARRAYS.contains(&name) =>
        {
            (name.to_owned(), Form::Unconstrained)
        }
        _ => (name.to_owned(), Form::Scalar),
    };
    (base, if subtype.get(mark.len()) == Some(&"(") { Form::Constrained } else { form })
}

/// The declaration of the type `name` in a package of `file`, up to its first semicolon.
fn definition<'f>(file: &'f File, name: &str) -> Option<Vec<&'f str>> {
    let (words, mut is_in_package) = (words(&file.tokens), false);
    let start = (0..words.len()).find(|&at| {
        match words[at..] {
            ["package", _, "is", ..] => is_in_package = true,
            ["package", "body", ..] | ["entity" | "architecture", _, "is" | "of", ..] => {
                is_in_package = false;
            }
            ["type" | "subtype", own, "is", ..] => return is_in_package && own == name,
            _ => {}
        }
        false
    })?;
    Some(words[start..].iter().copied().take_while(|&word| word != ";").collect())
}

impl Element {
    /// If it is given twice, the later value counts.
    fn given<'g, T>(&self, given: &'g [(String, T)]) -> Option<&'g T> {
        given.iter().rfind(|(name, _)| name.eq_ignore_ascii_case(&self.name)).map(|own| &own.1)
    }

    /// What the user `typed` for this generic, as VHDL. A string is left without its quotes.
    fn literal(&self, typed: &str) -> Result<String> {
        let refuse = |problem: &str| {
            Error::usage(format!("`{} {}={typed}`: {problem}", Setting::Parameter, self.name))
        };
        let bare = typed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(typed);
        match (self.base.as_str(), typed) {
            _ if bare.is_empty() => Err(refuse("GHDL takes no empty value")),
            ("std_logic" | "std_ulogic" | "bit", "0" | "1") => Ok(format!("'{typed}'")),
            ("boolean", "0" | "1") => Ok((typed == "1").to_string()),
            (base, _) if base == "string" || self.form == Form::Scalar => Ok(bare.to_owned()),
            _ => composite(typed).ok_or_else(|| {
                refuse(
                    "write the value of an array as bits such as 1010, as 0xA or 4'd10, or as an \
                     aggregate such as (1, 2, 3)",
                )
            }),
        }
    }
}

/// The value of an array or a record, as VHDL.
fn composite(typed: &str) -> Option<String> {
    if typed.starts_with('(') || typed.ends_with('"') {
        return Some(typed.to_owned());
    }
    if let Some(digits) = typed.strip_prefix("0x") {
        return digits.chars().all(|c| c.is_ascii_hexdigit()).then(|| format!("x\"{digits}\""));
    }
    let Some((width, number)) = typed.split_once('\'') else {
        let bits = typed.strip_prefix("0b").unwrap_or(typed);
        return bits.chars().all(|c| "01UXZWLH-".contains(c)).then(|| format!("\"{bits}\""));
    };
    let (width, (base, digits)) = (width.parse::<u16>().ok()?, number.split_at_checked(1)?);
    let radix = [("b", 2), ("o", 8), ("d", 10), ("h", 16)].into_iter().find(|own| own.0 == base)?.1;
    let value = BigUint::parse_bytes(digits.as_bytes(), radix)?;
    (value.bits() <= width.into()).then(|| format!("\"{value:00$b}\"", usize::from(width)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vector_can_be_written_in_several_ways() {
        for typed in ["01010", "0b01010", "\"01010\"", "5'd10", "5'ha", "5'b1010"] {
            assert_eq!(composite(typed).as_deref(), Some("\"01010\""), "{typed}");
        }
        for typed in ["12", "3'd10", "4'", "0xg", "'1'"] {
            assert_eq!(composite(typed), None, "{typed}");
        }
    }
}
