//! The arguments of the commands that compare traces round by round.

use super::Common;
use crate::cli::flags::{AssumeFlags, CounterexampleFlags, TraceFlags, WordFlags};
use crate::cli::values;
use clap::Args;
use clap::builder::PossibleValuesParser;
use roundsym::{Checker, MethodName, Modes};
use std::path::PathBuf;

#[derive(Args)]
pub struct ModeFlag {
    /// When rounds are alike: uniform, letter or signal; IN,OUT sets inputs and outputs apart
    #[arg(long, default_value = "letter")]
    pub mode: Modes,
}

#[derive(Args)]
pub struct MethodFlag {
    /// With -k, decide by this method alone; `counters` is the paper's [default: auto]
    #[arg(long, value_name = "NAME", requires = "k", value_parser = method_names())]
    method: Option<String>,
}

fn method_names() -> PossibleValuesParser {
    PossibleValuesParser::new(["auto"].into_iter().chain(MethodName::all().map(MethodName::as_str)))
}

impl MethodFlag {
    pub fn applied_to(&self, checker: Checker) -> Checker {
        let chosen = self.method.as_ref().and_then(|name| name.parse().ok());
        chosen.into_iter().fold(checker, Checker::method)
    }
}

/// What `sym`, `sim` and `equiv` share.
#[derive(Args)]
pub struct Claim {
    /// The round length [default: find the least, or prove that there is none]
    #[arg(short, value_parser = values::positive)]
    pub k: Option<usize>,
    /// Without -k, the longest round to try [default: 128, or twice the processes if more]
    #[arg(long, value_name = "K", value_parser = values::positive)]
    pub max_k: Option<usize>,
    #[command(flatten)]
    pub mode: ModeFlag,
    #[command(flatten)]
    pub assume: AssumeFlags,
    #[command(flatten)]
    pub evidence: CounterexampleFlags,
    /// If a fixed reordering proves it, write that proof as a binary AIGER safety problem
    #[arg(long, value_name = "FILE", help_heading = "Evidence")]
    pub emit_miter: Option<PathBuf>,
    /// Write a witness circuit for that miter, which `roundsym certify` checks
    #[arg(long, value_name = "FILE", help_heading = "Evidence")]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub method: MethodFlag,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Sym {
    /// The machine
    pub model: PathBuf,
    /// Check this permutation, such as '(0 1)' or '(cpu dma)', instead of all (repeatable)
    #[arg(long, value_name = "CYCLES")]
    pub perm: Vec<String>,
    #[command(flatten)]
    pub claim: Claim,
}

#[derive(Args)]
pub struct Pair {
    /// The machine whose traces are to be matched
    pub left: PathBuf,
    /// The machine that has to match them
    pub right: PathBuf,
    #[command(flatten)]
    pub claim: Claim,
}

#[derive(Args)]
pub struct Compare {
    /// The machine, or the one whose traces are to be matched
    pub model: PathBuf,
    /// The machine that has to match them
    pub right: Option<PathBuf>,
    /// The round length
    #[arg(short, value_parser = values::positive)]
    pub k: usize,
    /// With one model, check this permutation instead of all (repeatable)
    #[arg(long, value_name = "CYCLES", conflicts_with = "right")]
    pub perm: Vec<String>,
    #[command(flatten)]
    pub assume: AssumeFlags,
    #[command(flatten)]
    pub method: MethodFlag,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Group {
    /// The machine
    pub model: PathBuf,
    /// The round length
    #[arg(short, value_parser = values::positive)]
    pub k: usize,
    #[command(flatten)]
    pub mode: ModeFlag,
    #[command(flatten)]
    pub assume: AssumeFlags,
    #[command(flatten)]
    pub evidence: CounterexampleFlags,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Map {
    /// The machine that reads the word
    pub model: PathBuf,
    /// The machine that has to match its trace
    #[arg(required_unless_present = "perm")]
    pub right: Option<PathBuf>,
    /// With one model, match the trace permuted like this
    #[arg(long, value_name = "CYCLES", conflicts_with = "right")]
    pub perm: Option<String>,
    /// The round length
    #[arg(short, value_parser = values::positive)]
    pub k: usize,
    #[command(flatten)]
    pub word: WordFlags,
    #[command(flatten)]
    pub mode: ModeFlag,
    #[command(flatten)]
    pub assume: AssumeFlags,
    #[command(flatten)]
    pub evidence: TraceFlags,
    #[command(flatten)]
    pub common: Common,
}
