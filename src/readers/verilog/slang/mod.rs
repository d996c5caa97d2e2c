//! Reads a design with `read_slang`, which follows the standard.

mod hierarchy;
mod probe;
mod resets;
mod symbols;
mod syntax_tree;
mod typename;

use super::failure::{Failure, missing_units};
use super::sandbox::File;
use super::yosys::{self, DIAGNOSTICS, FLATTEN_AND_WRITE, Ran};
use super::{FORMAT, Job};
use crate::design::{Elaborated, Reach};
use crate::error::{Error, ErrorKind, Result};
use crate::readers::{doubt, remark};
use itertools::Itertools;
use serde::Deserialize;
use symbols::Symbols;

/// Processes and arrays are lowered here. WebAssembly builds have no threads. The other flags admit
/// what the common simulators admit.
const FLAGS: &str = "--no-proc --no-implicit-memories -j 1 --single-unit --libraries-inherit-macros \
    --allow-use-before-declare --timescale 1ns/1ps --unroll-limit 1000000 --error-limit 0";

/// For `.v` files that have `logic` or `priority` as a name. It is no flag, but a file to read
/// before each of them.
const PLAIN_VERILOG: &str = "roundsym-2005.sv";
const END_OF_PLAIN_VERILOG: &str = "roundsym-end.sv";
const IGNORE_DELAYS: &str = "--ignore-timing";
const IGNORE_PROPERTIES: &str = "--ignore-assertions";
/// The flat netlist has the paths of wires, and only the syntax tree has modules, parameters and the
/// directions of ports. The flags that keep modules apart would refuse hierarchical names.
const PRINT_SYNTAX_TREE: &str = "--dump-ast";

/// In the versions before, `6'd48 <= r` is true for a three-bit `r`.
const FIRST_SOUND_VERSION: (u32, u32) = (0, 69);

const ERRORS_SHOWN: usize = 4;

#[derive(Deserialize)]
struct Diagnostic {
    severity: String,
    message: String,
    location: Option<String>,
}

/// A netlist, with what the run that made it needed and printed.
struct Flattened {
    design: Elaborated,
    remedies: Vec<&'static str>,
    syntax_tree: String,
}

/// `None` if this Yosys has no `read_slang` that can be trusted. Only with `drop_properties` is a
/// design read whose `assume` statements cannot be.
pub(super) fn read(job: &Job, drop_properties: bool) -> Result<Option<Elaborated>, Failure> {
    let Some(Flattened { mut design, remedies, syntax_tree }) =
        flatten(job, drop_properties, true)?
    else {
        return Ok(None);
    };
    let symbols = Symbols::of(&syntax_tree, &job.top.name);
    drop(syntax_tree);
    let types = probe::declared_types(job, &remedies, &design.module, symbols.as_ref())?;
    hierarchy::fill(&mut design, job, symbols.as_ref(), types);
    design.may_believe_full = true;
    Ok(Some(design))
}

/// As [`read`], but only the netlist.
pub(super) fn netlist(job: &Job) -> Result<Option<Elaborated>, Failure> {
    Ok(flatten(job, false, false)?.map(|flattened| flattened.design))
}

fn flatten(
    job: &Job,
    drop_properties: bool,
    wants_tree: bool,
) -> Result<Option<Flattened>, Failure> {
    job.project.sandbox.write_files(resets::repeated)?;
    let (yosys, places) = (job.yosys.quiet(), job.project.sandbox.places());
    let (mut remedies, mut first_errors, mut unsupported) = (Vec::new(), None, None);
    let syntax_tree = loop {
        let run = |more: &[&str]| {
            yosys.run(&format!("{}{FLATTEN_AND_WRITE}", command(job, &[&remedies, more].concat())?))
        };
        let errors_of = |ran: &Ran| {
            diagnostics(ran).into_iter().filter(|d| d.severity.contains("error")).collect_vec()
        };
        let mut ran = run(if wants_tree { &[PRINT_SYNTAX_TREE] } else { &[] })?;
        if ran.messages.contains("No such command: read_slang") {
            return Ok(None);
        }
        // Printing the tree crashes on a few legal types.
        if wants_tree && !ran.succeeded && errors_of(&ran).is_empty() {
            ran = run(&[])?;
        }
        if ran.succeeded {
            break ran.syntax_tree;
        }
        let errors = errors_of(&ran);
        let may_drop = drop_properties || !job.project.outline.has_assumptions;
        let remedy = errors
            .iter()
            .map(|error| remedy(job, error, may_drop))
            .find(|flag| !remedies.contains(flag));
        let sva = errors.iter().find(|error| is_about_a_property(error));
        unsupported = unsupported.or(sva.and_then(|error| places.find(error.location.as_deref())));
        // Reading `.v` files as plain Verilog is a guess, and its errors may not be the real ones.
        if !remedies.contains(&PLAIN_VERILOG) {
            first_errors = Some(failure(job, &errors, &ran));
        }
        match remedy {
            Some(flag) => remedies.push(flag),
            None => return Err(first_errors.expect("the first run sets it")),
        }
    };
    let netlist = job.yosys.netlist();
    if yosys::version_number(&netlist).is_some_and(|version| version < FIRST_SOUND_VERSION) {
        return Ok(None);
    }
    let reader = yosys::reader_name(&netlist, "read_slang");
    let mut design = Elaborated::new(FORMAT, reader, yosys::top_module(&netlist)?, places);
    if remedies.contains(&IGNORE_PROPERTIES) {
        let place = unsupported.map(|place| format!("{place}: ")).unwrap_or_default();
        let text = format!(
            "{place}Yosys cannot read this property, so every `assert` and `assume` is left out"
        );
        let note = if job.project.outline.has_assumptions { doubt(text) } else { remark(text) };
        design.notes.push((Reach::All, note));
    }
    Ok(Some(Flattened { design, remedies, syntax_tree }))
}

fn command(job: &Job, flags: &[&str]) -> Result<String> {
    let sandbox = &job.project.sandbox;
    let files = job.project.sources.iter().map(|&source| {
        let File { alias, .. } = sandbox.file(source);
        if flags.contains(&PLAIN_VERILOG) && !sandbox.file(source).is_system_verilog() {
            // A file that is named twice is read once.
            let [begin, end] =
                [PLAIN_VERILOG, END_OF_PLAIN_VERILOG].map(|name| format!("{source}-{name}"));
            sandbox.write(&begin, "`begin_keywords \"1364-2005\"\n")?;
            sandbox.write(&end, "`end_keywords\n")?;
            return Ok(format!("{begin} {alias} {end}"));
        }
        let is_library = job.project.is_library(source) && source != job.top.source;
        Ok(if is_library { format!("-v {alias}") } else { alias.clone() })
    });
    let files: Vec<String> = files.collect::<Result<_>>()?;
    let word =
        |name: &str| match name.chars().all(|c| c.is_ascii_alphanumeric() || "_$".contains(c)) {
            true => Ok(name.to_owned()),
            false => Err(Error::new(
                ErrorKind::Tool,
                format!("`read_slang` cannot be given the name `{name}`"),
            )),
        };
    let parameters: Vec<String> = job
        .parameters
        .iter()
        .map(|(name, value)| word(name).map(|name| format!("-G {name}={value}")))
        .try_collect()?;
    let (flags, top, parameters, files) = (
        flags.iter().filter(|&&flag| flag != PLAIN_VERILOG).join(" "),
        word(&job.top.name)?,
        parameters.join(" "),
        files.join(" "),
    );
    Ok(format!(
        "read_slang {FLAGS} --diag-json {DIAGNOSTICS} --top {top} {parameters} roundsym-defines.sv {files} {flags}"
    ))
}

fn diagnostics(ran: &Ran) -> Vec<Diagnostic> {
    serde_json::from_str(&ran.diagnostics).unwrap_or_default()
}

/// A function that Yosys lacks, such as `$onehot0`, is mostly called in an assertion.
fn is_about_a_property(error: &Diagnostic) -> bool {
    error.message.contains("SVA") || error.message.contains("unsupported system task")
}

/// The flag that may get past `error`.
fn remedy(job: &Job, error: &Diagnostic, may_drop_properties: bool) -> &'static str {
    match error {
        // The flag would also pass over a wait for an event in the middle of a block.
        _ if error.message.contains(IGNORE_DELAYS) && !job.project.outline.waits_for_events => {
            IGNORE_DELAYS
        }
        _ if is_about_a_property(error) && may_drop_properties => IGNORE_PROPERTIES,
        _ => PLAIN_VERILOG,
    }
}

fn failure(job: &Job, errors: &[Diagnostic], ran: &Ran) -> Failure {
    let sandbox = &job.project.sandbox;
    let unknown = errors.iter().filter_map(|error| {
        let (kind, name) = error.message.strip_suffix('\'')?.split_once(" '")?;
        ["unknown module", "unknown interface", "unknown package", "unknown class or package"]
            .contains(&kind)
            .then_some(name)
    });
    if let Some(error) = missing_units(unknown.unique().collect()) {
        return error.into();
    }
    let lines = errors.iter().map(|error| match &error.location {
        Some(place) => format!("{place}: {}", error.message),
        None => error.message.clone(),
    });
    let said = Some(lines.unique().take(ERRORS_SHOWN).join("\n")).filter(|said| !said.is_empty());
    let said = sandbox.translate(&said.unwrap_or_else(|| ran.messages.trim().to_owned()));
    Failure::unreadable(job, said, errors.iter().any(is_about_a_property))
}
