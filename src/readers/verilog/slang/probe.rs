//! Finds the declared type of each wire. The syntax tree spells out only the types without a name.
//! For the others the reader is asked, through a second top module that prints them.

use super::symbols::Symbols;
use super::{command, diagnostics, typename};
use crate::design::Type;
use crate::error::Result;
use crate::readers::verilog::Job;
use itertools::Itertools;
use regex::Regex;
use roundsym_parsers::rtlil::{Bit, Module, Name, Wire};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::{Arc, LazyLock};

/// By the paths of wires and memories.
pub(super) type Types = FxHashMap<String, Arc<Type>>;

pub(super) fn declared_types(
    job: &Job,
    flags: &[&str],
    module: &Module,
    symbols: Option<&Symbols>,
) -> Result<Types> {
    let named = module
        .wires
        .iter()
        .chain(&module.memories)
        .filter_map(|wire| Some((wire.source_name()?, wire)));
    // One wire answers for all of its type. Without the syntax tree, each has a type of its own.
    let type_text = |path: &str| Some(&*symbols?.variables.get(path)?.type_text);
    let groups = named.into_group_map_by(|&(path, _)| type_text(path).ok_or(path));
    let (mut known, mut unknown) = (Vec::new(), Vec::new());
    for (text, wires) in groups {
        match text.ok().and_then(typename::parse) {
            Some(declared) => known.push((wires, declared)),
            None => unknown.push(wires),
        }
    }
    unknown.sort_by_key(|wires| wires[0].0);
    let asked = unknown
        .iter()
        .filter_map(|wires| Some(wires.iter().find_or_first(|wire| wire.1.port.is_some())?.1));
    let answers = ask_with_retries(job, flags, module, &asked.collect_vec())?;
    known.extend(answers.into_iter().filter_map(|(number, declared)| {
        Some((std::mem::take(unknown.get_mut(number)?), declared))
    }));
    let types = known.into_iter().flat_map(|(wires, declared)| {
        let declared = Arc::new(declared);
        wires.into_iter().map(move |(path, _)| (path.to_owned(), declared.clone()))
    });
    Ok(types.collect())
}

/// The types of those `wires` that can be told, each with its position. One type that crashes the
/// reader costs all answers, so then only the registers and ports are asked for, or only the ports.
fn ask_with_retries(
    job: &Job,
    flags: &[&str],
    module: &Module,
    wires: &[&Wire],
) -> Result<Vec<(usize, Type)>> {
    let stored = module.cells.iter().filter_map(|cell| match cell.pin("Q") {
        Bit::Net(net) => Some(&module.wires[module.wire_of(net)?].name),
        _ => None,
    });
    let registers: FxHashSet<&Name> = stored.collect();
    let is_port = |wire: &Wire| wire.port.is_some();
    let choices: [&dyn Fn(&Wire) -> bool; 3] =
        [&|_| true, &|wire| is_port(wire) || registers.contains(&wire.name), &is_port];
    for is_asked in choices {
        let references = wires.iter().map(|wire| reference(wire).filter(|_| is_asked(wire)));
        if let Some(answers) = ask(job, flags, &references.collect_vec())? {
            return Ok(answers);
        }
    }
    Ok(Vec::new())
}

/// The hierarchical name of `wire` below the top.
fn reference(wire: &Wire) -> Option<String> {
    static PLAIN: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"(?-u)^([\w$]+)((?:\[-?\d+\])+)$").expect("it is valid"));
    let name = wire.source_name()?;
    let steps = match wire.attributes.text("hdlname") {
        _ if wire.port.is_some() => vec![name],
        Some(path) => path.split(' ').collect(),
        None => name.split('.').collect(),
    };
    // Escaped, a name may be a keyword.
    let spell =
        |(at, step): (usize, &&str)| match PLAIN.captures(step).filter(|_| at + 1 < steps.len()) {
            Some(indexed) => format!("\\{} {}", &indexed[1], &indexed[2]),
            None => format!("\\{step} "),
        };
    Some(steps.iter().enumerate().map(spell).join("."))
}

/// `None` if the reader crashes.
fn ask(
    job: &Job,
    flags: &[&str],
    references: &[Option<String>],
) -> Result<Option<Vec<(usize, Type)>>> {
    let questions = references.iter().enumerate().filter_map(|(number, reference)| {
        Some(format!(
            "$info(\"{number} %s\", $typename({}.{}));\n",
            job.top.name,
            reference.as_ref()?
        ))
    });
    let questions: String = questions.collect();
    if questions.is_empty() {
        return Ok(Some(Vec::new()));
    }
    job.project
        .sandbox
        .write("roundsym-probe.sv", &format!("module roundsym_probe;\n{questions}endmodule\n"))?;
    let only_ask =
        "--ast-compilation-only --allow-genblk-reference --top roundsym_probe roundsym-probe.sv";
    let ran = job.yosys.run(&command(job, &[flags, &[only_ask]].concat())?)?;
    let answers = diagnostics(&ran);
    if !ran.succeeded && answers.is_empty() {
        return Ok(None);
    }
    let own = answers.iter().filter(|answer| {
        answer.location.as_ref().is_some_and(|at| at.starts_with("roundsym-probe"))
    });
    let types = own.filter_map(|answer| {
        let (number, spelled) =
            answer.message.strip_prefix("$info encountered: ")?.split_once(' ')?;
        Some((number.parse().ok()?, typename::parse(spelled)?))
    });
    Ok(Some(types.collect()))
}
