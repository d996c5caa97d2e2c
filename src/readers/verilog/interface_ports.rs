//! The ports of a module that are interfaces, read from its header.

use super::outline::{Outline, Unit, group_length};
use super::preprocessor::Token;
use roundsym_parsers::verilog::Kind;
use std::ops::Range;

#[derive(Clone)]
pub(super) struct InterfacePort<'p> {
    pub name: &'p str,
    pub interface: &'p Unit,
    pub modport: Option<&'p str>,
    /// The ranges of an array.
    pub dimensions: &'p [Token],
    /// Its declaration, among the tokens of the module.
    pub tokens: Range<usize>,
}

impl<'p> InterfacePort<'p> {
    pub fn all_of(module: &'p Unit, outline: &'p Outline) -> Vec<Self> {
        let interface = |name: &Token| outline.unit(&name.text).filter(|unit| unit.is_interface());
        let mut before: Option<(&Unit, Option<&str>)> = None;
        let ports = module.port_entries.iter().filter_map(|entry| {
            let mut own = &module.tokens[entry.clone()];
            // Attributes.
            while own.first().is_some_and(|token| token.is("(")) {
                own = &own[group_length(own)..];
            }
            let length = own.iter().take_while(|token| !token.is("[")).count();
            let (head, dimensions) = own.split_at(length);
            before = match head {
                [kind, dot, modport, _] if dot.is(".") => {
                    interface(kind).map(|unit| (unit, Some(&*modport.text)))
                }
                [kind, _] => interface(kind).map(|unit| (unit, None)),
                // It shares the declaration before it, unless it is a type with a range.
                [_] if is_only_ranges(dimensions) => before,
                _ => None,
            };
            let name = head.last().filter(|name| name.kind == Kind::Word)?;
            let (interface, modport) = before?;
            Some(Self { name: &name.text, interface, modport, dimensions, tokens: entry.clone() })
        });
        ports.collect()
    }
}

fn is_only_ranges(mut tokens: &[Token]) -> bool {
    while tokens.first().is_some_and(|token| token.is("[")) {
        tokens = &tokens[group_length(tokens)..];
    }
    tokens.is_empty()
}
