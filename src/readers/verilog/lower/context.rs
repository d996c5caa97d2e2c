//! What lowering needs to know besides the netlist.

use super::super::outline::Load;
use super::super::sandbox::{Sandbox, parse_place};
use super::names::plain;
use crate::budget::Budget;
use roundsym_parsers::rtlil::{Cell, Wire};

pub(in super::super) struct Context<'c> {
    pub sandbox: &'c Sandbox,
    pub budget: &'c Budget,
    pub reader: String,
    pub top: &'c str,
    /// The words of the top module's list of ports.
    pub header: &'c [String],
    pub parameters: &'c [(String, String)],
    /// The calls of `$readmemh` and `$readmemb`, if the reader puts them out of order.
    pub loads: &'c [Load],
    pub keeps_registers: bool,
    pub believe_full: bool,
}

impl Context<'_> {
    pub fn doubt(&self, place: Option<&str>, problem: &str) -> String {
        self.sandbox
            .line(place)
            .map_or_else(|| problem.to_owned(), |line| format!("{line}: {problem}"))
    }

    /// The old reader lets every assignment to `memory` override its `$readmemh`. This moves the
    /// load to where it stands in the source, or returns a doubt if that cannot be told.
    pub(super) fn order_loads(&self, memory: &Wire, writes: &mut Vec<&Cell>) -> Option<String> {
        let own_name = plain(memory.name).rsplit('.').next().unwrap_or_default();
        let loads: Vec<&Load> = self.loads.iter().filter(|load| load.memory == own_name).collect();
        // Only an assignment is enabled by a wire.
        let is_assignment =
            |cell: &&Cell| matches!(cell.pin("EN"), roundsym_parsers::rtlil::Bit::Net(_));
        let (assignments, loaded): (Vec<&Cell>, Vec<&Cell>) =
            writes.iter().copied().partition(is_assignment);
        let first = loads.first().filter(|_| !assignments.is_empty() && !loaded.is_empty())?;
        let precedes = |cell: &&Cell| {
            let (file, line, _) = parse_place(cell.attributes.text("src")?)?;
            let sides = loads
                .iter()
                .map(|load| (load.file == file && load.line != line).then_some(line < load.line));
            sides.reduce(|a, b| a.filter(|_| a == b))?
        };
        let Some(sides) = assignments.iter().map(precedes).collect::<Option<Vec<bool>>>() else {
            let place = format!("{}:{}.1", first.file, first.line);
            return Some(self.doubt(
                Some(&place),
                &format!(
                    "every assignment to `{own_name}` is taken to come after this load; {}",
                    super::super::BETTER_READER
                ),
            ));
        };
        let on_side = |before: bool| {
            assignments.iter().zip(&sides).filter(move |a| *a.1 == before).map(|a| *a.0)
        };
        *writes = on_side(true).chain(loaded).chain(on_side(false)).collect();
        None
    }
}
