//! Runs Yosys. Its script is fixed text: the user's names and values reach it only as Verilog.

use super::netlist::{Design, Module};
use super::sandbox::{Sandbox, temporary};
use super::words;
use crate::budget::{Budget, Meter, find_program, run_program};
use crate::error::{Error, ErrorKind, Result};
use crate::hardware::LoadOptions;
use itertools::Itertools;
use regex::Regex;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// The wrapper passes the parameters with their own widths and signs, which `-chparam` does not.
/// A `case` compares as `===` does, and those cells reach the netlist as they are.
/// The attribute marks the wires that the source assigns on a clock edge, to name latches by.
const ELABORATE: &str = "
read_verilog roundsym-wrapper.v
hierarchy -check -top roundsym_wrapper
delete roundsym_wrapper
hierarchy -auto-top
proc -noopt
chtype -map $eq $eqx c:$procmux$*
setattr -set roundsym_register 1 t:$*dff* t:$*dlatch* %u %x:+[Q] w:* %i
setattr -mod -unset keep_hierarchy
setattr -unset keep_hierarchy
flatten
";

/// Yosys joins assigned wires, so two drivers can merge unseen. In a copy, each assignment becomes
/// a cell that stays, and `check` then finds every conflict that matters to an output.
const CHECK_DRIVERS: &str = "
design -push-copy
insbuf
chtype -map $_BUF_ $_NOT_
opt_clean
check
design -pop
";
const CONFLICT: &str = "multiple conflicting drivers for";
/// What `check` says besides. Whole words may seem to loop where their bits do not.
const UNRELIABLE: &str = "found logic loop|is used but has no driver|has an unprocessed 'init'";

/// Nothing here optimises flip-flops, as that would fold an uninitialised one to a constant.
/// `opt_expr` would take the `x` of `a === 1'bx` for 0. Without `memory_memx`, an address out of
/// range would lose its high bits and read another word; but it cannot do negative ranges, so
/// those memories are listed for a note.
const TIDY: &str = "
opt_expr -keepdc t:* t:$eqx t:$nex %u %d
opt_clean
memory_collect
memory_memx r:OFFSET>=0
tee -q -o wrapping.txt select -list t:$mem* r:OFFSET<0 %i
memory_map
async2sync t:$check
setundef -undriven -anyseq
";

/// How many of Yosys's warnings become notes.
const WARNINGS_SHOWN: usize = 5;

pub(super) struct Yosys<'o> {
    program: PathBuf,
    pub sandbox: Sandbox,
    budget: &'o Budget,
}

impl<'o> Yosys<'o> {
    pub fn prepare(design: &Path, options: &'o LoadOptions) -> Result<Self> {
        let verilog = &options.verilog;
        let further = verilog.sources.iter().map(PathBuf::as_path).filter(|path| *path != design);
        let sandbox = Sandbox::new(further.chain([design]), &verilog.include_folders)?;
        let program = find_program("ROUNDSYM_YOSYS", &["yosys"]).ok_or_else(missing)?;
        let defines: String = verilog.defines.iter().map(define).try_collect()?;
        sandbox.write("roundsym-defines.v", &defines)?;

        Ok(Self { program, sandbox, budget: &options.budget })
    }

    /// Every module with its default parameters, and of its cells only the instances of others.
    pub fn survey(&self) -> Result<Design> {
        Ok(self.run("", "delete p:* t:$*")?.0)
    }

    /// The flat netlist of `top`, and what Yosys warned of.
    pub fn synthesise(
        &self,
        top: &str,
        parameters: &[&(String, String)],
        keep_unread_registers: bool,
    ) -> Result<(Module, Vec<String>)> {
        // If a parameter is given twice, the later value counts.
        let latest = parameters.iter().rev().unique_by(|(name, _)| name);
        let overrides: Vec<String> = latest.map(|p| parameter(&p.0, &p.1)).try_collect()?;
        let overrides = if overrides.is_empty() {
            String::new()
        } else {
            format!("#({})", overrides.join(", "))
        };
        let instance = format!("{}{overrides} top();", escaped(top)?);
        let wrapper = format!("module roundsym_wrapper; {instance} endmodule\n");
        self.sandbox.write("roundsym-wrapper.v", &wrapper)?;
        let keep = if keep_unread_registers { "setattr -set keep 1 t:$*dff*" } else { "" };
        let but_words = words::KINDS.iter().map(|kind| format!("t:{kind} %d")).join(" ");
        let passes =
            format!("{ELABORATE}{CHECK_DRIVERS}{keep}{TIDY}techmap t:* {but_words}\nopt_clean");
        let (design, log) = self.run("-defer", &passes)?;
        let module = design.modules.into_values().find(|module| module.attributes.top.is_some());
        let module = module.ok_or_else(|| Error::input(format!("module `{top}` is empty")))?;
        let warnings = log.lines().filter(|line| line.contains("Warning: ")).unique();
        let warnings = warnings.filter(|line| !line.contains("Replacing memory"));
        let notes =
            warnings.map(|line| format!("Yosys warns: {}", line.replacen("Warning: ", "", 1)));
        let wrapping =
            std::fs::read_to_string(self.sandbox.path().join("wrapping.txt")).unwrap_or_default();
        let wrapping = wrapping.lines().filter_map(|line| line.rsplit_once('/')).map(|(_, memory)| {
            format!("memory `{memory}` has negative indices, so an address out of its range reaches some other word")
        });
        Ok((module.with_literal_unknowns(), wrapping.chain(notes.take(WARNINGS_SHOWN)).collect()))
    }

    fn run(&self, read_flags: &str, passes: &str) -> Result<(Design, String)> {
        let includes = self.sandbox.includes.iter().map(|link| format!("-I{link}")).join(" ");
        let reads = self.sandbox.sources.iter().map(|source| {
            let language = if source.is_system_verilog { "-sv" } else { "" };
            let flags =
                format!("-noblackbox {read_flags} {language} -I{} {includes}", source.folder);
            format!("read_verilog {flags} {}\n", source.file)
        });
        let reads: String = reads.collect();
        let script =
            format!("read_verilog roundsym-defines.v\n{reads}{passes}\nwrite_json out.json\n");
        self.sandbox.write("roundsym.ys", &script)?;

        let mut command = Command::new(std::path::absolute(&self.program).map_err(temporary)?);
        command.args(["-q", "-e", CONFLICT, "-w", UNRELIABLE, "-s", "roundsym.ys"]);
        command.current_dir(self.sandbox.path());
        let finished = run_program(&mut command, None, &Meter::new(self.budget, None))
            .map_err(|stop| Error::stopped("Yosys", stop))?;
        let log = self.sandbox.translate(&finished.output);
        if !finished.status.success() {
            return Err(failure(&log, finished.status));
        }
        let json = std::fs::read(self.sandbox.path().join("out.json"));
        let design = json.and_then(|json| Ok(serde_json::from_slice(&json)?)).map_err(|error| {
            Error::new(ErrorKind::Tool, format!("Yosys wrote no usable netlist: {error}"))
        })?;
        Ok((design, log))
    }
}

fn missing() -> Error {
    let message = match std::env::var("ROUNDSYM_YOSYS").ok().filter(|value| !value.is_empty()) {
        Some(chosen) => format!("ROUNDSYM_YOSYS names `{chosen}`, which is no program"),
        None => "there is no `yosys` on the PATH; install it (Debian: `apt install yosys`), or \
                 set ROUNDSYM_YOSYS to the program"
            .to_owned(),
    };
    Error::new(ErrorKind::Tool, format!("reading Verilog needs Yosys, but {message}"))
}

fn failure(log: &str, status: std::process::ExitStatus) -> Error {
    if let Some((_, place)) = log.split_once(CONFLICT) {
        let wire = place.lines().next().unwrap_or_default().trim_end_matches(':');
        let wire = wire.rsplit_once(".\\").map_or(wire, |(_, name)| name).replace(' ', "");
        return Error::input(format!("`{wire}` has more than one driver"));
    }
    let lines = log.lines().filter(|line| !line.trim().is_empty()).collect_vec();
    let first = lines.iter().position(|line| line.contains("ERROR"));
    let said = lines[first.unwrap_or(lines.len().saturating_sub(3))..].iter().take(6).join("\n");
    let advice = match &said {
        text if text.contains("is not part of the design") => {
            "\nAdd its file with `--source FILE`."
        }
        text if text.contains("open include file") => "\nAdd its folder with `-I FOLDER`.",
        _ => "",
    };
    let message = match said.is_empty() {
        true => format!("Yosys failed without a message ({status})"),
        false => format!("Yosys could not read the design:\n{said}{advice}"),
    };
    Error::new(ErrorKind::Tool, message)
}

/// An escaped identifier ends at white space, and only the preprocessor looks inside one.
fn escaped(name: &str) -> Result<String> {
    let is_inert = |c: char| c.is_ascii_graphic() && !"`\"/\\".contains(c);
    if name.is_empty() || !name.chars().all(is_inert) {
        return Err(Error::usage(format!("`{name}` is no Verilog name")));
    }
    Ok(format!("\\{name} "))
}

fn parameter(name: &str, value: &str) -> Result<String> {
    static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"(?i-u)^-?(\d[\d_]*(\.\d+)?|\d*'s?[bodh][\da-f][\da-f_]*)$")
            .expect("it is valid")
    });
    let literal = match value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(text) => format!("\"{}\"", text.bytes().map(|byte| format!("\\{byte:03o}")).join("")),
        None if NUMBER.is_match(value) => value.to_owned(),
        None => {
            return Err(Error::usage(format!(
                "`-P {name}={value}`: the value must be a number such as 4 or 8'hff, or a string \
                 in double quotes"
            )));
        }
    };
    Ok(format!(".{}({literal})", escaped(name)?))
}

fn define((name, text): &(String, String)) -> Result<String> {
    let is_name = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') && !name.is_empty();
    if !is_name || text.contains(['\n', '\r']) || text.ends_with('\\') {
        return Err(Error::usage(format!("`-D {name}` needs a macro name and one line of text")));
    }
    Ok(format!("`define {name} {text}\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parameter_is_a_literal_and_nothing_more() {
        assert_eq!(parameter("N", "-8'shF_f").unwrap(), r".\N (-8'shF_f)");
        assert_eq!(parameter("M", "\"a\"\"").unwrap(), r#".\M ("\141\042")"#);
        for (name, value) in [("N", "4; stat"), ("N", ""), ("N", "4\n"), ("N M", "4"), ("`N", "4")]
        {
            assert!(parameter(name, value).is_err(), "{name}={value}");
        }
    }
}
