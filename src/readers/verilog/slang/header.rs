//! Rewrites the head of the top module where the command line of `read_slang` cannot help. That
//! takes no type for a parameter, and drops the logic and the parameters of an interface at the top.
//! So a type becomes its parameter's default, and each interface an instance under its port's name.

use super::is_word;
use crate::error::{Error, Result};
use crate::readers::verilog::Job;
use crate::readers::verilog::edits::Edit;
use crate::readers::verilog::interface_ports::InterfacePort;
use crate::readers::verilog::outline::place_of;
use crate::readers::verilog::overrides::Override;
use crate::readers::verilog::preprocessor::Token;
use itertools::Itertools;
use roundsym_parsers::verilog::Kind;
use std::ops::Range;

/// What the ports begin with that keep the places of interfaces in the list.
pub(super) const PLACEHOLDER: &str = "roundsym_port_";
/// A variable that nothing drives. It is declared before the interfaces.
pub(super) const UNDRIVEN: &str = "roundsym_undriven";

/// Whether `-G` can set it.
pub(super) fn is_for_command_line(one: &Override) -> bool {
    one.port.is_none() && !one.parameter.is_type && is_word(&one.name)
}

pub(super) fn edits(job: &Job, ports: &[InterfacePort]) -> Result<Vec<Edit>> {
    let Job { top, project, .. } = job;
    let refuse = |at: usize, problem: String| {
        place_of(&top.tokens[at], &project.sandbox).blame(Error::usage(problem))
    };
    let replace = |range: Range<usize>, text: &str| {
        Edit::replacing(&top.tokens, range.clone(), text).ok_or_else(|| {
            let problem = "roundsym has to rewrite this part of the top module, and a macro gives it together with others; write it out";
            refuse(range.start, problem.to_owned())
        })
    };
    let mut edits = Vec::new();
    for one in job.overrides.iter().filter(|one| one.port.is_none() && !is_for_command_line(one)) {
        let mut below = project.units_from(top).flat_map(|unit| &unit.instantiates);
        if below.any(|instance| instance.module == top.name) {
            let problem = format!(
                "`{}` cannot be set, as `{}` instantiates itself; set it in a module around that",
                one.name, top.name
            );
            return Err(refuse(one.parameter.tokens.start, problem));
        }
        edits.extend(replace(
            one.parameter.tokens.clone(),
            &format!("\\{} = {}", one.name, one.value),
        )?);
    }
    if ports.is_empty() {
        return Ok(edits);
    }
    let mut body = format!("; logic {UNDRIVEN};");
    for (number, port) in ports.iter().enumerate() {
        edits.extend(replace(port.tokens.clone(), &format!("input wire {PLACEHOLDER}{number}"))?);
        let own = job.overrides.iter().filter(|one| one.port == Some(port.name));
        let values = own.map(|one| format!(".\\{} ({})", one.parameter.name, one.value)).join(", ");
        let (interface, dimensions) = (&port.interface.name, spelled(port.dimensions));
        body += &format!(" \\{interface} #({values}) \\{} {dimensions} ();", port.name);
    }
    edits.extend(replace(top.head_end..top.head_end + 1, &body)?);
    Ok(edits)
}

/// An operator is several tokens, so only words are kept apart.
fn spelled(tokens: &[Token]) -> String {
    let spell = |token: &Token| match token.kind {
        Kind::Word => format!(" {}", token.text),
        _ => token.text.to_string(),
    };
    tokens.iter().map(spell).collect()
}
