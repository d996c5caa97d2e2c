//! The commands and their arguments. The comments here are the text of `--help`.

mod fairness;
mod symmetry;

pub use fairness::{Fair, Scan, Test};
pub use symmetry::{Claim, Compare, Group, Map, Pair, Sym};

use super::flags::{FormatName, LimitFlags, LoadFlags, TraceFlags, WordFlags};
use super::values;
use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, Subcommand};
use std::path::PathBuf;

/// Proves that no master starves and that an arbiter treats its ports alike, or shows why not
///
/// A model is a Verilog, VHDL, AIGER, HOA, KISS2, DOT or .rsm file, a .f file list, or `-` for
/// standard input.
#[derive(Parser)]
#[command(
    name = "roundsym",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  roundsym scan interconnect.sv
  roundsym check arbiter.sv
  roundsym sym models/round-robin.rsm
  roundsym group arbiter.v --reset rst --start reachable -k 1

Exit codes: 0 holds, 1 fails, 2 bad usage or input, 3 unknown.

Environment:
  ROUNDSYM_YOSYS   The program that reads Verilog [default: yosys]
  ROUNDSYM_GHDL    The program that reads VHDL [default: ghdl]
  ROUNDSYM_ABC     The program for --engine abc
  ROUNDSYM_SOLVER  The SMT solver for questions without -k [default: z3 or cvc5]
  NO_COLOR         Turns colour off"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    #[command(flatten)]
    Job(Box<Job>),
    /// Run the checks of a project file
    #[command(
        after_help = "Examples:\n  roundsym test\n  roundsym test checks.toml --junit report.xml --launcher srun"
    )]
    Test(Test),
    /// What a launcher starts
    #[command(hide = true)]
    Worker {
        result: PathBuf,
        #[arg(last = true)]
        words: Vec<String>,
    },
    /// Check that a certificate proves a miter safe, without the engine
    #[command(after_help = "Example:\n  roundsym certify miter.aig certificate.aig")]
    Certify(Certify),
    /// Print the profile of a bus protocol, or list those that are built in
    #[command(after_help = "Example:\n  roundsym protocol wishbone > house.txt")]
    Protocol {
        /// The protocol
        #[arg(value_parser = PossibleValuesParser::new(roundsym::protocols().into_iter().map(|own| own.0)))]
        name: Option<String>,
    },
    /// Print the completion script for a shell
    #[command(after_help = "Example:\n  roundsym completions bash > roundsym.bash")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the JSON schema of what --json prints
    #[command(after_help = "Example:\n  roundsym schema > report.schema.json")]
    Schema,
    /// Print the man page
    #[command(after_help = "Example:\n  roundsym man > roundsym.1")]
    Man,
}

/// The commands that work on models.
#[derive(Subcommand)]
pub enum Job {
    /// Find every arbiter of a block, and say whether any master can starve. Needs no flags
    #[command(after_help = "Examples:
  roundsym scan interconnect.f --top crossbar -P MASTERS=3
  roundsym scan hub.v --allow debug.pick --save roundsym.toml")]
    Scan(Scan),
    /// Can a port starve, how long can it wait, and are the ports treated alike? Needs no flags
    #[command(after_help = "Examples:
  roundsym check arbiter.sv
  roundsym check files.f --top arbiter -P N=16 --max-overtaken 15 --svg worst.svg")]
    Check(Fair),
    /// The exact worst-case wait, overtaking, lag and share of every port
    #[command(after_help = "Examples:
  roundsym fair arbiter.v --reset rst --request req --grant gnt
  roundsym fair mux.sv --request s_valid --grant 's_valid & s_ready' --max-overtaken 3
  roundsym fair hub.v --request 'wr.pick.want[port]' --grant 'busy & owner == port'")]
    Fair(Fair),
    /// Does the machine treat its processes alike?
    #[command(after_help = "Examples:
  roundsym sym models/round-robin.rsm -k 3
  roundsym sym arbiter.v --reset rst -k 4 --vcd trace.vcd")]
    Sym(Sym),
    /// Does RIGHT match every trace of LEFT, up to reordering within rounds?
    #[command(after_help = "Example:\n  roundsym sim design.aag specification.rsm -k 4")]
    Sim(Pair),
    /// Does each machine simulate the other?
    #[command(after_help = "Example:\n  roundsym equiv old.v new.v --reset rst --rename grant=gnt")]
    Equiv(Pair),
    /// Answer `sym` (one model) or `sim` (two) in all nine modes
    #[command(after_help = "Example:\n  roundsym compare models/round-robin.rsm -k 3")]
    Compare(Compare),
    /// Under which permutations is the machine symmetric?
    #[command(
        after_help = "Example:\n  roundsym group arbiter.v --reset rst --start reachable -k 1"
    )]
    Group(Group),
    /// Show the reordered word that matches a given one
    #[command(after_help = "Example:
  roundsym map models/round-robin.rsm --perm '(0 1)' -k 3 --word '{r0} {} {r2}'")]
    Map(Map),
    /// Show what the machine writes on a word
    #[command(after_help = "Example:\n  roundsym run models/round-robin.rsm --word '{r0} {} {r2}'")]
    Run(Run),
    /// Show what the checker sees of a model
    #[command(after_help = "Example:\n  roundsym info arbiter.v --reset rst")]
    Info(Info),
    /// Write a model in another format
    #[command(
        after_help = "Example:\n  roundsym convert models/round-robin.rsm -o round-robin.dot"
    )]
    Convert(Convert),
}

/// What every command on models takes.
#[derive(Args)]
pub struct Common {
    /// Print one JSON object and nothing else on standard output
    #[arg(long)]
    pub json: bool,
    /// Say `unknown` if it holds only vacuously, or only as a doubtful design was read
    #[arg(long)]
    pub strict: bool,
    #[command(flatten)]
    pub load: LoadFlags,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
pub struct Certify {
    /// The file that --emit-miter wrote
    pub miter: PathBuf,
    /// The file that --certificate wrote
    pub certificate: PathBuf,
    /// Print one JSON object and nothing else on standard output
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Run {
    /// The machine
    pub model: PathBuf,
    #[command(flatten)]
    pub word: WordFlags,
    /// Show the trace in rounds of this length
    #[arg(short, value_parser = values::positive)]
    pub k: Option<usize>,
    #[command(flatten)]
    pub evidence: TraceFlags,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Info {
    /// The machine
    pub model: PathBuf,
    /// List the instances, with their modules and parameters
    #[arg(long)]
    pub tree: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Convert {
    /// The machine
    pub model: PathBuf,
    /// The file to write: .dot, .aag, .aig, .rsm or .hoa; `-` is standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// The format, if the file's name does not tell it
    #[arg(long)]
    pub format: Option<FormatName>,
    /// Write the machine with its processes permuted like this
    #[arg(long, value_name = "CYCLES")]
    pub perm: Option<String>,
    #[command(flatten)]
    pub common: Common,
}

impl Job {
    pub fn common(&self) -> &Common {
        match self {
            Job::Sym(Sym { claim, .. })
            | Job::Sim(Pair { claim, .. })
            | Job::Equiv(Pair { claim, .. }) => &claim.common,
            Job::Check(Fair { common, .. })
            | Job::Scan(Scan { common, .. })
            | Job::Fair(Fair { common, .. })
            | Job::Compare(Compare { common, .. })
            | Job::Group(Group { common, .. })
            | Job::Map(Map { common, .. })
            | Job::Run(Run { common, .. })
            | Job::Info(Info { common, .. })
            | Job::Convert(Convert { common, .. }) => common,
        }
    }
}
