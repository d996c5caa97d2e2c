//! GHDL's command line sets neither the width of a port nor most generics that are arrays. For those
//! it gets an entity around the top, which is taken out again of all that it writes. The top's own
//! declaration cannot be changed instead, as the top may instantiate itself with other widths.

use super::interface::{Element, Interface};
use super::sources::{File, Role};
use super::units::Top;
use itertools::Itertools;

pub(super) const ENTITY: &str = "roundsym_top";

/// It has the name of the top's `file` and the same lines, so that GHDL's messages fit the source.
pub(super) fn source(file: &File, top: &Top, interface: &Interface) -> File {
    let statements = file.tokens[..top.token - 1].split_inclusive(|token| token.word == ";");
    let context =
        statements.rev().take_while(|own| ["library", "use", "context"].contains(&&*own[0].word));
    let mut text = context.collect_vec().iter().rev().map(|own| file.on_one_line(own)).join(" ");
    text += &format!(" entity {ENTITY} is");
    let (mut line, mut maps) = (1, String::new());
    for (keyword, elements) in [("generic", &interface.generics), ("port", &interface.ports)] {
        if elements.is_empty() {
            continue;
        }
        let declaration = |Element { name, subtype, value, line: own, .. }: &Element| {
            let breaks = "\n".repeat(own.saturating_sub(std::mem::replace(&mut line, *own)));
            let value = value.as_ref().map(|value| format!(" := {value}")).unwrap_or_default();
            format!("{breaks}{name} : {subtype}{value}")
        };
        text += &format!(" {keyword} ({});", elements.iter().map(declaration).join("; "));
        let pairs = elements.iter().map(|element| format!("{0} => {0}", element.name));
        maps += &format!(" {keyword} map ({})", pairs.format(", "));
    }
    let architecture =
        top.architecture.as_ref().map(|name| format!("({name})")).unwrap_or_default();
    text += &format!(
        " end; architecture wrapper of {ENTITY} is begin {ENTITY}_instance : entity work.{}{architecture}{maps}; end;\n",
        top.entity
    );
    File::new(file.name.clone(), Role::Library, text)
}

/// The simulator's list of declarations as it would be without the wrapper. The wrapper's ports take
/// the place of the top's, which are listed without their bounds.
pub(super) fn unwrapped(dump: &str) -> String {
    let is = |line: &str, indent: usize, kind: &str| {
        line.strip_prefix(&" ".repeat(indent)).is_some_and(|rest| rest.starts_with(kind))
    };
    let mut lines = dump.lines();
    let packages =
        lines.by_ref().take_while(|line| !is(line, 0, "ghdl_rtik_architecture")).collect_vec();
    let wrapper =
        lines.by_ref().take_while(|line| !is(line, 1, "ghdl_rtik_instance")).collect_vec();
    let mut ports = wrapper.into_iter().filter(|line| is(line, 2, "ghdl_rtik_port"));
    let top = lines.map(|line| {
        let port = if is(line, 4, "ghdl_rtik_port") { ports.next() } else { None };
        port.or(line.strip_prefix("  ")).unwrap_or(line)
    });
    packages.into_iter().chain(top).join("\n")
}
