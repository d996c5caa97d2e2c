//! Reads a design with `read_verilog`, the old reader that every Yosys has. What it is known to get
//! wrong is repaired, refused or noted.

use super::lower::{self, Context};
use super::yosys::{self, FLATTEN_AND_WRITE};
use super::{BETTER_READER, Job, NOTES_SHOWN, OPEN_INTERFACE, doubts, literals, repairs};
use crate::design::Doubt;
use crate::design::Extract;
use crate::error::{Error, Result};
use itertools::Itertools;

/// These passes find the initial values, flip-flops and writes to memories, and leave `if` and
/// `case` as they are.
const ELABORATE: &str = "
tee -q -a roundsym.log hierarchy -check -top roundsym_wrapper
delete roundsym_wrapper
hierarchy -auto-top
proc_prune
proc_init
proc_arst
proc_dff
proc_memwr
";

/// Warnings that say nothing about the meaning.
const HARMLESS: [&str; 3] =
    ["Replacing memory", "Async reset value", "Encountered `translate_off'"];

pub(super) fn read(job: &Job) -> Result<Extract> {
    // Without its `full_case`, a `case` may be a latch. With it, the missing branch is undefined.
    read_with(job, false).or_else(|error| match lower::is_about_a_latch(&error) {
        true => read_with(job, true).map_err(|_| error),
        false => Err(error),
    })
}

fn read_with(job: &Job, believe_full: bool) -> Result<Extract> {
    let (sandbox, outline) = (&job.project.sandbox, &job.project.outline);
    let bind = outline.binds.first().map(|bind| bind.0.as_str());
    if bind.is_some() && outline.has_assumptions {
        let problem =
            format!("`bind` is dropped by this reader, and with it any `assume`; {BETTER_READER}");
        return Err(sandbox.locate(Error::input(problem), bind));
    }
    sandbox.write_files(|text| repairs::repaired(text, believe_full))?;
    let ran = job.yosys.run(&script(job)?)?;
    let log = job.yosys.read("roundsym.log");
    // A recent Yosys complains only in the log, where the syntax trees are indented.
    let logged = log.lines().filter(|line| !line.starts_with(' '));
    let logged = logged.filter(|line| line.contains("Warning: ") || line.contains("ERROR"));
    let messages = ran.messages.lines().chain(logged).unique().collect_vec();
    if !ran.succeeded {
        return Err(failure(job, &messages));
    }
    if let Some(port) = doubts::interface_port(&log, &job.top.name) {
        return Err(job.unreadable(&format!("`{port}` is an {OPEN_INTERFACE}")));
    }
    let netlist = job.yosys.netlist();
    let context = Context {
        loads: &outline.loads,
        ..job.context(yosys::reader_name(&netlist, "read_verilog"))
    };
    let mut machine = lower::machine(&yosys::top_module(&netlist)?, None, &context)?;

    let warnings = messages.into_iter().filter(|line| line.contains("Warning: "));
    let warnings = warnings.filter(|line| !HARMLESS.iter().any(|harmless| line.contains(harmless)));
    let (hierarchical, warnings): (Vec<_>, Vec<_>) =
        warnings.partition_map(|line| match hierarchical_name(line) {
            Some(found) => itertools::Either::Left(found),
            None => itertools::Either::Right(line),
        });
    let unresolved = hierarchical.into_iter().map(|(place, name)| {
        (place.to_owned(), format!("this reader takes `{name}` for a wire of its own"))
    });
    let unresolved = unresolved.collect_vec();
    if let Some((place, problem)) = unresolved
        .first()
        .filter(|_| machine.notes.texts().any(|note| note.starts_with(lower::UNDEFINED)))
    {
        return Err(
            sandbox.locate(Error::input(format!("{problem}; {BETTER_READER}")), Some(place))
        );
    }
    let binds =
        outline.binds.iter().map(|bind| (bind.0.clone(), "this reader drops `bind`".to_owned()));
    let found = doubts::of_syntax_trees(&log, yosys::version_number(&netlist))
        .into_iter()
        .map(|doubt| (doubt.place, doubt.problem));
    for (place, problem) in
        unresolved.into_iter().chain(binds).chain(found).unique().take(NOTES_SHOWN)
    {
        machine.notes.doubt(
            Doubt::Construct,
            context.doubt(Some(&place), &format!("{problem}; {BETTER_READER}")),
        );
    }
    let notes = warnings.into_iter().map(|line| {
        format!("Yosys warns: {}", sandbox.translate(&line.replacen("Warning: ", "", 1)))
    });
    machine.notes.remarks(notes.take(NOTES_SHOWN));
    Ok(machine)
}

/// The wrapper passes the parameters with their own widths and signs, which `-chparam` does not.
/// With `-defer`, no module is elaborated with its defaults.
fn script(job: &Job) -> Result<String> {
    let sandbox = &job.project.sandbox;
    let overrides: Vec<String> = job
        .parameters
        .iter()
        .map(|(name, value)| literals::escaped(name).map(|name| format!(".{name}({value})")))
        .try_collect()?;
    let overrides =
        if overrides.is_empty() { String::new() } else { format!("#({})", overrides.join(", ")) };
    let instance = format!("{}{overrides} top();", literals::escaped(&job.top.name)?);
    sandbox
        .write("roundsym-wrapper.v", &format!("module roundsym_wrapper; {instance} endmodule\n"))?;
    sandbox.write("roundsym.log", "")?;
    let reads = job.project.sources.iter().map(|&source| {
        let file = sandbox.file(source);
        let language = if file.is_system_verilog() { "-sv" } else { "" };
        let library = if job.project.is_library(source) { "-nooverwrite" } else { "" };
        format!(
            "tee -q -a roundsym.log read_verilog -noblackbox -defer {} {language} {library} {}\n",
            doubts::FLAGS,
            file.alias
        )
    });
    Ok(format!(
        "read_verilog roundsym-defines.sv\n{}read_verilog roundsym-wrapper.v{ELABORATE}{FLATTEN_AND_WRITE}",
        reads.format("")
    ))
}

/// The place and the name, if `warning` is about a name with a dot that the reader did not resolve.
fn hierarchical_name(warning: &str) -> Option<(&str, &str)> {
    let (place, rest) = warning.split_once(": Warning: Identifier `\\")?;
    rest.strip_suffix("' is implicitly declared.")
        .filter(|name| name.contains('.'))
        .map(|name| (place, name))
}

fn failure(job: &Job, messages: &[&str]) -> Error {
    if messages.iter().any(|line| line.contains("is not part of the design")) {
        let missing = job.project.missing_below(job.top);
        if let Some(error) = super::missing_units(missing.iter().map(String::as_str).collect()) {
            return error;
        }
    }
    let lines = messages.iter().filter(|line| !line.trim().is_empty()).collect_vec();
    let first = lines.iter().position(|line| line.contains("ERROR"));
    let said = lines[first.unwrap_or(lines.len().saturating_sub(3))..].iter().take(6).join("\n");
    job.unreadable(&job.project.sandbox.translate(&said))
}
