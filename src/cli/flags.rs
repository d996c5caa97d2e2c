//! The groups of flags that several commands share, and what they mean to the library.

use super::{Refusal, values};
use clap::{Args, ValueEnum};
use itertools::Itertools;
use roundsym::{Assumption, Engine, Error, Format, Letter, LoadOptions, Sample, Start};
use std::path::PathBuf;
use std::time::Duration;

#[derive(Args)]
pub struct AssumeFlags {
    /// Allow only the input words that this expression matches
    #[arg(long, value_name = "REGEX")]
    pub assume: Option<String>,
    /// The same from a file, which holds an expression or an automaton
    #[arg(long, value_name = "FILE", conflicts_with = "assume")]
    pub assume_file: Option<PathBuf>,
}

impl AssumeFlags {
    pub fn assumption(&self) -> Result<Option<Assumption>, Error> {
        let parsed = self.assume.as_deref().map(Assumption::parse);
        parsed.or_else(|| self.assume_file.as_ref().map(Assumption::load)).transpose()
    }
}

#[derive(Args)]
pub struct BusFlags {
    /// The neighbours keep the rules of this bus; NAME may be a profile's file, `auto` or `none` (repeatable)
    #[arg(long, value_name = "NAME[:PREFIX]")]
    pub protocol: Vec<String>,
    /// How many requests may be open on a bus at a time [default: 2]
    #[arg(long, value_name = "N", value_parser = values::positive)]
    pub max_open: Option<usize>,
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct WordFlags {
    /// The input letters: 'a b a', or '{r0,r1} {} {r2}'
    #[arg(long)]
    word: Option<String>,
    /// The same from a file
    #[arg(long, value_name = "FILE")]
    pub word_file: Option<PathBuf>,
}

impl WordFlags {
    pub fn letters(&self) -> Result<Vec<Letter>, Error> {
        match &self.word_file {
            Some(path) => roundsym::load_word(path),
            None => roundsym::parse_word(self.word.as_deref().unwrap_or_default()),
        }
    }
}

#[derive(Args)]
pub struct CounterexampleFlags {
    /// Write the counterexample as a waveform
    #[arg(long, value_name = "FILE", help_heading = "Evidence")]
    pub vcd: Option<PathBuf>,
    /// Draw it as a timing diagram
    #[arg(long, value_name = "FILE", help_heading = "Evidence")]
    pub svg: Option<PathBuf>,
    /// Write it as an AIGER witness for the original circuit, reset steps included
    #[arg(long, value_name = "FILE", help_heading = "Evidence")]
    pub witness: Option<PathBuf>,
    /// Write a Verilog testbench that replays it on the design's own source
    #[arg(long, value_name = "FILE", help_heading = "Evidence")]
    pub testbench: Option<PathBuf>,
}

#[derive(Args, Clone)]
pub struct TraceFlags {
    /// Write the trace as a waveform
    #[arg(long, value_name = "FILE", help_heading = "Evidence")]
    pub vcd: Option<PathBuf>,
    /// Draw it as a timing diagram
    #[arg(long, value_name = "FILE", help_heading = "Evidence")]
    pub svg: Option<PathBuf>,
    /// Write a Verilog testbench that replays it on the design's own source
    #[arg(long, value_name = "FILE", help_heading = "Evidence")]
    pub testbench: Option<PathBuf>,
}

#[derive(Args)]
pub struct ReportFlags {
    /// Write a JUnit XML report
    #[arg(long, value_name = "FILE", help_heading = "Reports")]
    pub junit: Option<PathBuf>,
    /// Write a report as one HTML page
    #[arg(long, value_name = "FILE", help_heading = "Reports")]
    pub html: Option<PathBuf>,
    /// Start each run through this command, such as 'srun --mem 8G'; the files must be shared
    #[arg(long, value_name = "COMMAND")]
    pub launcher: Option<String>,
}

impl ReportFlags {
    pub fn paths(&self) -> Vec<&Option<PathBuf>> {
        vec![&self.junit, &self.html]
    }
}

impl CounterexampleFlags {
    pub fn paths(&self) -> Vec<&Option<PathBuf>> {
        vec![&self.vcd, &self.svg, &self.witness, &self.testbench]
    }
}

impl TraceFlags {
    pub fn paths(&self) -> Vec<&Option<PathBuf>> {
        vec![&self.vcd, &self.svg, &self.testbench]
    }
}

#[derive(Args)]
#[command(next_help_heading = "Limits (running out gives `unknown`)")]
pub struct LimitFlags {
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    pub timeout: Option<Duration>,
    /// Stop at this much memory [default: 4096]
    #[arg(long, value_name = "MIB", value_parser = values::positive)]
    pub max_memory: Option<usize>,
    /// How many threads compute at a time [default: one a core]
    #[arg(long, value_name = "N", value_parser = values::positive)]
    pub threads: Option<usize>,
    /// What solves the safety problems; `abc` needs ABC installed
    #[arg(long, default_value = "builtin")]
    engine: EngineName,
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    #[value(alias = "built-in")]
    Builtin,
    Abc,
}

impl LimitFlags {
    pub fn engine(&self) -> Engine {
        match self.engine {
            EngineName::Builtin => Engine::BuiltIn,
            EngineName::Abc => Engine::Abc,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Signals (NAME is a signal, a bus or a glob; most flags repeat)")]
pub struct LoadFlags {
    /// Start after a reset through this input, and keep it inactive; `=0` if it is active low
    #[arg(long, value_name = "NAME[=0]", value_parser = values::reset)]
    reset: Vec<(String, bool)>,
    /// For how many steps the reset is active [default: 1]
    #[arg(long, value_name = "N", requires = "reset", value_parser = values::positive)]
    reset_cycles: Option<usize>,
    /// The start states; `reachable` asks whether the reset value is the only bias
    #[arg(long, default_value = "reset")]
    start: StartName,
    /// Read a circuit's outputs before the clock edge, or after it if they are registered
    #[arg(long, default_value = "before")]
    sample: SampleName,
    /// Fix an input; 0 and 1 set every bit, and a bus takes a value such as 0x39
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::tie)]
    tie: Vec<(String, String)>,
    /// Drop an output
    #[arg(long, value_name = "NAME")]
    ignore: Vec<String>,
    /// Treat these latches, inner wires or bad-state signals as outputs
    #[arg(long, value_name = "GLOB")]
    observe: Vec<String>,
    /// Only these buses are per process, with WIDTH bits each
    #[arg(long, value_name = "NAME[:WIDTH],...", value_delimiter = ',', value_parser = values::port)]
    ports: Vec<(String, usize)>,
    /// A name belongs to the process that the one capture group numbers or names
    #[arg(long, value_name = "RE")]
    ports_regex: Option<String>,
    /// This bus holds a process number; an output counts only while VALID is high
    #[arg(long, value_name = "BUS[:VALID]", value_parser = values::id)]
    id: Vec<(String, Option<String>)>,
    /// The ports are 0 to N-1 [default: as many as the index `[port]` of the request has values]
    #[arg(long, value_name = "N", value_parser = values::positive)]
    count: Option<usize>,
    /// Allow only steps in which this holds for every port, such as '!past(req & !gnt) | req'
    #[arg(long, value_name = "GUARD")]
    always: Vec<String>,
    /// For every port, GUARD is false in at most N steps in a row
    #[arg(long, num_args = 2, value_names = ["N", "GUARD"])]
    within: Vec<String>,
    /// For `fair` and `check`: only endless traces count on which this is true again and again
    #[arg(long, value_name = "GUARD")]
    pub eventually: Vec<String>,
    /// This output reads as 0 while GUARD is false
    #[arg(long, value_name = "BUS:GUARD", value_parser = values::valid)]
    valid: Vec<(String, String)>,
    /// Rename a signal, bus or letter before all else; 'r_*=req[*]' carries the * over
    #[arg(long, value_name = "OLD=NEW", value_parser = values::assignment)]
    rename: Vec<(String, String)>,

    /// The top module; LEFT,RIGHT if two designs differ in it
    #[arg(long, value_name = "MODULE", help_heading = "Verilog")]
    top: Option<String>,
    /// Take this instance for the design, with its parameters in place; LEFT,RIGHT for two
    #[arg(long, value_name = "PATH", help_heading = "Verilog")]
    instance: Option<String>,
    /// Set a parameter of the top module
    #[arg(short = 'P', value_name = "NAME=VALUE", help_heading = "Verilog", value_parser = values::assignment)]
    parameter: Vec<(String, String)>,
    /// These clock inputs are one clock
    #[arg(long, value_name = "GLOB", help_heading = "Verilog")]
    same_clock: Vec<String>,
    /// The width of an unconstrained VHDL port of the top
    #[arg(long, value_name = "PORT=N", help_heading = "Verilog", value_parser = values::width)]
    width: Vec<(String, usize)>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=TEXT]", help_heading = "Verilog", value_parser = values::define)]
    define: Vec<(String, String)>,
    /// Read this source file or file list too
    #[arg(long, value_name = "FILE", help_heading = "Verilog")]
    pub source: Vec<PathBuf>,
    /// Look for included files in this folder too
    #[arg(short = 'I', long, value_name = "FOLDER", help_heading = "Verilog")]
    include: Vec<PathBuf>,
    /// Look for a missing module in this folder, in a file of its name
    #[arg(short = 'y', value_name = "FOLDER", help_heading = "Verilog")]
    library: Vec<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum StartName {
    Reset,
    Reachable,
}

#[derive(Clone, Copy, ValueEnum)]
enum SampleName {
    Before,
    After,
}

impl LoadFlags {
    pub fn options(&self) -> Result<LoadOptions, Refusal> {
        let mut options = LoadOptions::default();
        options.renames = self.rename.clone();
        options.resets = self.reset.iter().unique().cloned().collect();
        options.reset_cycles = self.reset_cycles.unwrap_or(options.reset_cycles);
        for (name, value) in self.tie.iter().cloned() {
            match values::level(&value) {
                Some(level) => options.ties.push((name, level)),
                None => options.values.push((name, value)),
            }
        }
        options.count = self.count;
        options.ignored = self.ignore.clone();
        options.observed = self.observe.clone();
        options.ports = self.ports.clone();
        options.ports_regex = self.ports_regex.clone();
        options.ids = self.id.clone();
        options.always = self.always.clone();
        for [steps, guard] in self.within.as_chunks().0 {
            let steps = steps.parse().map_err(|_| {
                format!("`--within {steps}`: expected a number of steps, and then a guard")
            })?;
            options.within.push((steps, guard.clone()));
        }
        options.valid = self.valid.clone();
        options.start = match self.start {
            StartName::Reset => Start::Reset,
            StartName::Reachable => Start::Reachable,
        };
        options.sample = match self.sample {
            SampleName::Before => Sample::Before,
            SampleName::After => Sample::After,
        };
        (options.verilog.top, options.verilog.right_top) = left_and_right(self.top.as_deref());
        (options.instance, options.right_instance) = left_and_right(self.instance.as_deref());
        options.verilog.parameters = self.parameter.iter().unique().cloned().collect();
        options.verilog.same_clocks = self.same_clock.clone();
        options.verilog.widths = self.width.clone();
        options.verilog.defines = self.define.iter().unique().cloned().collect();
        options.verilog.sources = self.source.iter().unique().cloned().collect();
        options.verilog.include_folders = self.include.clone();
        options.verilog.library_folders = self.library.clone();
        Ok(options)
    }
}

fn left_and_right(names: Option<&str>) -> (Option<String>, Option<String>) {
    let mut names = names.iter().flat_map(|names| names.splitn(2, ',')).map(str::to_owned);
    (names.next(), names.next())
}

#[derive(Clone, Copy, ValueEnum)]
pub enum FormatName {
    Dot,
    Aag,
    Aig,
    Rsm,
    Hoa,
}

impl From<FormatName> for Format {
    fn from(name: FormatName) -> Self {
        match name {
            FormatName::Dot => Format::Dot,
            FormatName::Aag => Format::AsciiAiger,
            FormatName::Aig => Format::BinaryAiger,
            FormatName::Rsm => Format::Rsm,
            FormatName::Hoa => Format::Hoa,
        }
    }
}
