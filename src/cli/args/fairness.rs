//! The arguments of the commands that ask whether a port starves.

use super::Common;
use crate::cli::flags::{AssumeFlags, BusFlags, ReportFlags, TraceFlags};
use crate::cli::values;
use clap::{ArgAction, Args};
use roundsym::{Amount, Figure};
use std::path::PathBuf;

#[derive(Args)]
#[command(args_override_self = true)]
pub struct Fair {
    /// The arbiter
    pub model: PathBuf,
    /// When a port asks, such as `req` [default: inferred]
    #[arg(long, value_name = "GUARD")]
    pub request: Option<String>,
    /// When a port is granted, such as 'valid & ready' [default: inferred]
    #[arg(long, value_name = "GUARD", overrides_with = "grant")]
    pub grant: Option<String>,
    /// A port with guards of its own, in place of --request and --grant (repeatable)
    #[arg(long, num_args = 3, value_names = ["NAME", "REQUEST", "GRANT"], conflicts_with_all = ["request", "grant", "count"])]
    pub client: Vec<String>,
    /// Measure only this port, by number or name (repeatable)
    #[arg(long, value_name = "P")]
    pub port: Vec<String>,
    /// Fail if a port can ask in vain for more steps, or with `finite` for ever; each limit may list a value for each port
    #[arg(long, value_name = "N", value_delimiter = ',', action = ArgAction::Set, value_parser = values::count)]
    pub max_wait: Vec<Amount>,
    /// Fail if more grants can go to others meanwhile
    #[arg(long, value_name = "N", value_delimiter = ',', action = ArgAction::Set, value_parser = values::count)]
    pub max_overtaken: Vec<Amount>,
    /// Fail if one port can get further ahead of another that asks
    #[arg(long, value_name = "N", value_delimiter = ',', action = ArgAction::Set, value_parser = values::count)]
    pub max_lag: Vec<Amount>,
    /// Fail if a port that always asks can get less of all grants
    #[arg(long, value_name = "P/Q", value_delimiter = ',', action = ArgAction::Set, value_parser = values::share)]
    pub min_share: Vec<Amount>,
    #[command(flatten)]
    pub assume: AssumeFlags,
    #[command(flatten)]
    pub buses: BusFlags,
    /// List the requests and grants that were considered, and why each was kept or dropped
    #[arg(long)]
    pub explain: bool,
    /// The figure whose worst trace is shown and written [default: the most telling]
    #[arg(long, value_name = "FIGURE", value_parser = values::figure)]
    pub show: Option<Figure>,
    #[command(flatten)]
    pub evidence: TraceFlags,
    /// Write the proved bounds and the promises as SystemVerilog assertions
    #[arg(long, value_name = "FILE", help_heading = "Evidence")]
    pub emit_sva: Option<PathBuf>,
    /// If the limits are kept, write them as a binary AIGER safety problem
    #[arg(long, value_name = "FILE", help_heading = "Evidence")]
    pub emit_miter: Option<PathBuf>,
    /// Write a witness circuit that proves that problem safe
    #[arg(long, value_name = "FILE", help_heading = "Evidence")]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Scan {
    /// The block
    pub model: PathBuf,
    /// Only find the arbiters and the masters
    #[arg(long)]
    pub list: bool,
    /// This instance or master is meant to starve; it is still shown (repeatable)
    #[arg(long, value_name = "PATH")]
    pub allow: Vec<String>,
    /// Write the checks as a project, with today's bounds as their limits
    #[arg(long, value_name = "FILE", conflicts_with = "list")]
    pub save: Option<PathBuf>,
    #[command(flatten)]
    pub buses: BusFlags,
    #[command(flatten)]
    pub reports: ReportFlags,
    #[command(flatten)]
    pub evidence: TraceFlags,
    /// Write the proved bounds and the promises as SystemVerilog assertions
    #[arg(long, value_name = "FILE", help_heading = "Evidence")]
    pub emit_sva: Option<PathBuf>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Test {
    /// The project file
    #[arg(default_value = "roundsym.toml")]
    pub project: PathBuf,
    /// Run only the checks with this in their names
    #[arg(long, value_name = "TEXT")]
    pub filter: Option<String>,
    /// How many runs go at a time [default: 1, or 16 with --launcher]
    #[arg(long, value_name = "N", value_parser = values::positive)]
    pub jobs: Option<usize>,
    /// Print one JSON object and nothing else on standard output
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub reports: ReportFlags,
}
