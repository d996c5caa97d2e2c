//! Reads a design with `read_slang`, which follows the standard.

use super::lower::{self, Context};
use super::sandbox::File;
use super::types::{Type, Types};
use super::yosys::{self, DIAGNOSTICS, FLATTEN_AND_WRITE, Ran};
use super::{Job, literals, resets};
use crate::design::Doubt;
use crate::design::Extract;
use crate::error::{Error, ErrorKind, Result};
use itertools::Itertools;
use serde::Deserialize;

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

/// In the versions before, `6'd48 <= r` is true for a three-bit `r`.
const FIRST_SOUND_VERSION: (u32, u32) = (0, 69);

const ERRORS_SHOWN: usize = 4;

#[derive(Deserialize)]
struct Diagnostic {
    severity: String,
    message: String,
    location: Option<String>,
}

/// `None` if this Yosys has no `read_slang` that can be trusted. Only with `drop_properties` is a
/// design read whose `assume` statements cannot be.
pub(super) fn read(job: &Job, drop_properties: bool) -> Result<Option<Extract>> {
    job.project.sandbox.write_files(resets::repeated)?;
    let (mut remedies, mut first_errors, mut unsupported) = (Vec::new(), None, None);
    loop {
        let ran = job.yosys.run(&format!("{}{FLATTEN_AND_WRITE}", command(job, &remedies)?))?;
        if ran.succeeded {
            break;
        } else if ran.messages.contains("No such command: read_slang") {
            return Ok(None);
        }
        let errors =
            diagnostics(&ran).into_iter().filter(|d| d.severity.contains("error")).collect_vec();
        let may_drop = drop_properties || !job.project.outline.has_assumptions;
        let remedy = errors
            .iter()
            .map(|error| remedy(job, error, may_drop))
            .find(|flag| !remedies.contains(flag));
        let sva = errors.iter().find(|error| is_about_a_property(&error.message));
        unsupported = unsupported
            .or(sva.and_then(|error| job.project.sandbox.line(error.location.as_deref())));
        // Reading `.v` files as plain Verilog is a guess, and its errors may not be the real ones.
        if !remedies.contains(&PLAIN_VERILOG) {
            first_errors = Some(failure(job, &errors, &ran));
        }
        match remedy {
            Some(flag) => remedies.push(flag),
            None => return Err(first_errors.expect("the first run sets it")),
        }
    }
    let netlist = job.yosys.netlist();
    if yosys::version_number(&netlist).is_some_and(|version| version < FIRST_SOUND_VERSION) {
        return Ok(None);
    }
    let module = yosys::top_module(&netlist)?;
    let types = declared_types(job, &remedies, &lower::typed_wires(&module))?;
    let context = job.context(yosys::reader_name(&netlist, "read_slang"));
    let mut machine = lower::machine(&module, Some(&types), &context).or_else(|error| {
        match lower::is_about_a_latch(&error) {
            true => {
                lower::machine(&module, Some(&types), &Context { believe_full: true, ..context })
                    .map_err(|_| error)
            }
            false => Err(error),
        }
    })?;
    if remedies.contains(&IGNORE_PROPERTIES) {
        let place = unsupported.map(|place| format!("{place}: ")).unwrap_or_default();
        let note = format!(
            "{place}Yosys cannot read this property, so every `assert` and `assume` is left out"
        );
        if job.project.outline.has_assumptions {
            machine.notes.doubt(Doubt::Construct, note)
        } else {
            machine.notes.remark(note)
        }
    }
    Ok(Some(machine))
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
pub(super) fn is_about_a_property(message: &str) -> bool {
    message.contains("SVA") || message.contains("unsupported system task")
}

/// The flag that may get past `error`.
fn remedy(job: &Job, error: &Diagnostic, may_drop_properties: bool) -> &'static str {
    match error {
        // The flag would also pass over a wait for an event in the middle of a block.
        _ if error.message.contains(IGNORE_DELAYS) && !job.project.outline.waits_for_events => {
            IGNORE_DELAYS
        }
        _ if is_about_a_property(&error.message) && may_drop_properties => IGNORE_PROPERTIES,
        _ => PLAIN_VERILOG,
    }
}

fn failure(job: &Job, errors: &[Diagnostic], ran: &Ran) -> Error {
    let sandbox = &job.project.sandbox;
    let unknown = errors.iter().filter_map(|error| {
        let (kind, name) = error.message.strip_suffix('\'')?.split_once(" '")?;
        ["unknown module", "unknown interface", "unknown package", "unknown class or package"]
            .contains(&kind)
            .then_some(name)
    });
    if let Some(error) = super::missing_units(unknown.unique().collect()) {
        return error;
    }
    let lines = errors.iter().map(|error| match &error.location {
        Some(place) => format!("{place}: {}", error.message),
        None => error.message.clone(),
    });
    let said = Some(lines.unique().take(ERRORS_SHOWN).join("\n")).filter(|said| !said.is_empty());
    job.unreadable(&sandbox.translate(&said.unwrap_or_else(|| ran.messages.trim().to_owned())))
}

/// Asks the reader itself, through a second top module that prints them.
fn declared_types(job: &Job, flags: &[&str], wires: &[&str]) -> Result<Types> {
    let is_port = |name: &str| job.top.header.iter().any(|word| word == name);
    let is_path =
        |name: &str| name.chars().all(|c| c.is_ascii_alphanumeric() || "_$.[]".contains(c));
    let questions = wires.iter().enumerate().filter_map(|(number, &name)| {
        let name = if is_port(name) || !is_path(name) {
            literals::escaped(name).ok()?
        } else {
            name.to_owned()
        };
        Some(format!("$info(\"{number} %s\", $typename({}.{name}));\n", job.top.name))
    });
    let probe = format!("module roundsym_probe;\n{}endmodule\n", questions.format(""));
    job.project.sandbox.write("roundsym-probe.sv", &probe)?;
    let only_ask = "--ast-compilation-only --allow-hierarchical-const --allow-genblk-reference --top roundsym_probe roundsym-probe.sv";
    let command = command(job, &[flags, &[only_ask]].concat())?;
    let answers = diagnostics(&job.yosys.run(&command)?);
    let own = answers.iter().filter(|answer| {
        answer.location.as_ref().is_some_and(|at| at.starts_with("roundsym-probe"))
    });
    let types = own.filter_map(|answer| {
        let (number, spelled) =
            answer.message.strip_prefix("$info encountered: ")?.split_once(' ')?;
        Some(((*wires.get(number.parse::<usize>().ok()?)?).to_owned(), Type::parse(spelled)?))
    });
    Ok(types.collect())
}
