//! What is asked about the ports of an arbiter, and how that fits a machine.

use super::question::processes_to_permute;
use crate::answer::{Amount, Figure, Worst};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::machine::Machine;
use crate::model::listing;
use crate::problem::{Clients, Terms};
use crate::spec::{Arbitration, Client, Guard, Setting};
use itertools::Itertools;

/// Two are the fewest with which answers can come out of order.
const USUALLY_OPEN: usize = 2;
/// The gates of a ledger are quadratic in its slots, and a scan counts the open requests with `owed`.
const MOST_OPEN: usize = roundsym_parsers::interface::MOST_OWED;

/// What [`Checker::fairness`](super::Checker::fairness) measures.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FairnessQuestion {
    /// The guard under which a port asks, such as `req`.
    pub request: String,
    /// The guard under which it is granted, such as `valid & ready`.
    pub grant: String,
    /// If there are any, the ports are these, numbered in this order, and `request` and `grant` play no part.
    pub clients: Vec<Client>,
    /// Guards that the neighbours promise to make true again and again, for every port. Only endless
    /// traces on which they do so count.
    pub eventually: Vec<String>,
    /// The buses whose rules the neighbours keep: `auto` for all that their names show, or the name of a
    /// [protocol](crate::protocols) or the path of a profile, and perhaps `:` and a prefix of its signals.
    pub protocols: Vec<String>,
    /// How many requests may be open on a bus at a time, where its profile counts them. 2 by default.
    pub max_open: Option<usize>,
    /// If there are any, the only processes that are measured.
    pub ports: Vec<usize>,
    /// If there are any, the only figures that are measured, each with the worst amount allowed.
    pub limits: Vec<(Figure, Amount)>,
    /// Further limits, each with one amount for every port of the machine.
    pub port_limits: Vec<(Figure, Vec<Amount>)>,
    /// For tests: whether to look for a symmetry whatever it costs, or not at all.
    #[doc(hidden)]
    pub by_orbits: Option<bool>,
    /// For tests: the one of [`Self::method_names`] that runs.
    #[doc(hidden)]
    pub only_method: Option<&'static str>,
    /// For the benchmark, which measures what the search for lock-outs costs.
    #[doc(hidden)]
    pub skips_lock_outs: bool,
    /// Whether the figures without a limit are measured all the same.
    pub(crate) wants_every_figure: bool,
    /// As in [`Terms`].
    pub(crate) is_rough: bool,
    /// As in [`Terms`].
    pub(crate) is_usual: bool,
    /// Whether little effort is to go into lock-outs once the limits are decided.
    pub(crate) is_hasty: bool,
    /// Traces of the same design that break a limit of a like question, and so may well lead to a fault.
    pub(crate) leads: Vec<Worst>,
}

impl FairnessQuestion {
    /// Every figure of every port.
    pub fn new(request: impl Into<String>, grant: impl Into<String>) -> Self {
        Self { request: request.into(), grant: grant.into(), ..Self::default() }
    }

    /// Every figure of each of `clients`.
    pub fn of_clients(clients: Vec<Client>) -> Self {
        Self { clients, ..Self::default() }
    }

    /// For tests: the methods that find the figures.
    #[doc(hidden)]
    pub fn method_names() -> Vec<&'static str> {
        crate::fairness::method_names().collect()
    }

    /// Whether it has a limit of either kind.
    pub fn has_limits(&self) -> bool {
        self.limits.len() + self.port_limits.len() > 0
    }

    /// The limits of the port at `position` among all ports.
    pub(super) fn limits_at(&self, position: usize) -> impl Iterator<Item = (Figure, Amount)> {
        let own =
            self.port_limits.iter().map(move |(figure, amounts)| (*figure, amounts[position]));
        self.limits.iter().copied().chain(own)
    }

    pub(crate) fn arbitration(&self) -> Result<Arbitration> {
        match self.clients.is_empty() {
            true => Arbitration::alike(&self.request, &self.grant),
            false => Arbitration::of_clients(&self.clients),
        }
    }

    pub(crate) fn most_open(&self) -> usize {
        self.max_open.unwrap_or(USUALLY_OPEN)
    }

    pub(super) fn terms(&self) -> Result<Terms> {
        match self.most_open() {
            most_open @ 1..=MOST_OPEN => {
                Ok(Terms { most_open, is_rough: self.is_rough, is_usual: self.is_usual })
            }
            _ => Err(Error::usage(format!("`{}` must be from 1 to {MOST_OPEN}", Setting::MaxOpen))),
        }
    }

    /// Those that have to be measured.
    pub(super) fn figures(&self) -> Result<Vec<Figure>> {
        let own = self
            .port_limits
            .iter()
            .flat_map(|(figure, amounts)| amounts.iter().map(|&amount| (*figure, amount)));
        let limits = self.limits.iter().copied().chain(own).collect_vec();
        for &(figure, amount) in &limits {
            if matches!(amount, Amount::Fraction(_, 1..)) != (figure == Figure::Share)
                || matches!(amount, Amount::NoCycle | Amount::Fraction(_, 0))
            {
                return Err(Error::usage(format!("`{amount}` is no limit for the {figure}")));
            }
        }
        let is_wanted = |figure: &Figure| {
            limits.is_empty()
                || self.wants_every_figure
                || limits.iter().any(|limit| limit.0 == *figure)
        };
        Ok(Figure::ALL.into_iter().filter(is_wanted).collect())
    }

    /// `machine` with the guards built in, their literals, and the positions of the ports to measure.
    pub(crate) fn posed(
        &self,
        machine: &Machine,
        budget: &Budget,
    ) -> Result<(Machine, Clients, Vec<usize>)> {
        let arbitration = self.arbitration()?;
        let promises =
            self.eventually.iter().unique().map(|text| Guard::parse(Setting::Eventually, text));
        let promises: Vec<Guard> = promises.try_collect()?;
        let (watched, clients) = machine.with_clients(
            &arbitration,
            &promises,
            (&self.protocols, self.terms()?),
            budget,
        )?;
        let Some(clients) = clients else {
            if !arbitration.has_port() && watched.problem.inner.bits.is_empty() {
                processes_to_permute(machine)?;
            }
            return Err(Error::usage(format!(
                "`{} {}` is the same for all ports; name a bus without an index, such as `gnt`, or use `port`",
                Setting::Grant,
                self.grant
            )));
        };
        let numbers = &clients.numbers;
        if let Some(stranger) = self.ports.iter().find(|port| !numbers.contains(port)) {
            return Err(Error::usage(format!(
                "there is no port {stranger}; the ports are {}",
                listing(numbers)
            )));
        }
        if let Some((figure, amounts)) =
            self.port_limits.iter().find(|limit| limit.1.len() != numbers.len())
        {
            return Err(Error::usage(format!(
                "the limit on the {figure} has {} values, but there are {} ports; give one for each, or one for all",
                amounts.len(),
                numbers.len()
            )));
        }
        let is_chosen = |port: &usize| self.ports.is_empty() || self.ports.contains(port);
        let positions = numbers.iter().positions(is_chosen).collect();
        Ok((watched, clients, positions))
    }
}
