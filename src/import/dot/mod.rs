//! DOT graphs as machines: those of automata-learning tools, and those that roundsym writes.

mod diagram;
mod formulas;
mod letters;

pub(crate) use diagram::Diagram;
pub(crate) use letters::input_letters;

use crate::design::Extract;
use roundsym_parsers::{Result, dot};

pub(super) fn read(name: &str, text: &str) -> Result<Extract> {
    let graph = dot::parse(text)?;
    let diagram = Diagram::of(&graph)?;
    let alphabets = ["roundsym_inputs", "roundsym_outputs"].map(|key| graph.attributes.get(key));
    let mut machine = match alphabets {
        [Some(inputs), Some(outputs)] => formulas::read(name, &diagram, [inputs, outputs])?,
        _ => letters::read(name, &diagram)?,
    };
    machine.notes.remarks(diagram.note);
    Ok(machine)
}
