//! Finds the arbiters and the masters of a whole block, and decides whether any can starve.
//!
//! What is an arbiter is a guess from simulation. Each verdict on one is a proof or a replayed trace.

mod arbiters;
mod block;
mod finding;
mod masters;
mod nesting;
mod reading;
mod rounds;

use crate::answer::{Fairness, Scan, Scanned, Standing, Worst};
use crate::budget::Meter;
use crate::checker::{Checker, FairnessQuestion};
use crate::design::{Design, Instance};
use crate::error::{Error, ErrorKind, Result, Topic};
use crate::inference::without_interface;
use crate::machine::Machine;
use crate::names::suggestion;
use crate::protocol::{AUTO, Bus, Handshake, find_buses};
use crate::spec::{LoadOptions, Setting};
use arbiters::Subject;
use block::Block;
use itertools::Itertools;
use nesting::Located;
use roundsym_parsers::profile::Side;
use std::time::Instant;

/// What [`Checker::scan`] is to do.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ScanQuestion {
    /// As in a [`FairnessQuestion`], but without any it is `auto`.
    pub protocols: Vec<String>,
    /// As in a [`FairnessQuestion`].
    pub max_open: Option<usize>,
    /// As in a [`FairnessQuestion`].
    pub eventually: Vec<String>,
    /// The instances and masters whose starving is intended.
    pub allowed: Vec<String>,
    /// Whether only to find the arbiters and the masters.
    pub only_lists: bool,
}

/// The design that the guards begin at, under the user's options and with its reset.
struct Top {
    machine: Machine,
    options: LoadOptions,
    /// Has no guards, only promises.
    promises: FairnessQuestion,
    /// False for an instance of a design with several clocks. Its inputs are not free, so it has no faults.
    is_whole: bool,
}

impl Top {
    fn with_promises(&self, question: FairnessQuestion) -> FairnessQuestion {
        let FairnessQuestion { protocols, max_open, eventually, .. } = self.promises.clone();
        FairnessQuestion { protocols, max_open, eventually, ..question }
    }

    fn flags(&self, question: &FairnessQuestion) -> Vec<String> {
        [self.options.flags(), question.flags()].concat()
    }

    fn entry(&self, name: &str, question: FairnessQuestion) -> Scanned {
        Scanned {
            name: name.to_owned(),
            place: None,
            signals: None,
            standing: Standing::Unknown,
            is_allowed: false,
            is_alone: false,
            is_lock_out_open: false,
            conditions: Vec::new(),
            policy: None,
            flags: self.flags(&question),
            question,
            fairness: None,
            group: None,
            alone: None,
            is_about_answers: false,
        }
    }
}

/// Of an answer with one limit that says that something ends.
fn standing_of(fairness: &Fairness) -> Standing {
    match fairness.keeps_limits {
        Some(false)
            if fairness.lock_out.is_none() && fairness.worst.iter().any(Worst::serves_others) =>
        {
            Standing::Starves
        }
        Some(false) => Standing::Locks,
        // Promises that cannot be kept would make any design look good.
        Some(true) if fairness.unkept.is_none() && fairness.has_service => Standing::Fair,
        _ => Standing::Unknown,
    }
}

/// A part of the design that has one clock.
struct Domain {
    top: Top,
    block: Block,
    arbiters: Vec<Located>,
    masters: Vec<Handshake>,
}

impl Domain {
    fn subject(&self, arbiter: usize) -> Subject<'_> {
        Subject { block: &self.block, top: &self.top, located: &self.arbiters[arbiter] }
    }
}

struct Scanner<'s> {
    checker: Checker,
    question: &'s ScanQuestion,
    meter: Meter,
    domains: Vec<Domain>,
    scan: Scan,
}

impl Checker {
    /// Finds every arbiter of `design` and every master of its buses, and decides whether each is fair. The
    /// reset is inferred unless `options` have one. `on_verdict` gets what is known so far: first with no
    /// entry, and then with each that is decided or whose verdict changes. All share the one timeout.
    ///
    /// # Errors
    /// If an option does not fit the design, or if its hierarchy is not known.
    pub fn scan(
        &self,
        design: &Design,
        options: &LoadOptions,
        question: &ScanQuestion,
        mut on_verdict: impl FnMut(&Scan, Option<&Scanned>),
    ) -> Result<Scan> {
        let mut checker = self.clone().strict(false);
        checker.budget.started.get_or_insert_with(Instant::now);
        let scan = Scan {
            design: design.name().to_owned(),
            is_a_list: question.only_lists,
            is_strict: self.is_strict,
            ..Scan::default()
        };
        let mut scanner =
            Scanner { meter: checker.meter(), checker, question, domains: Vec::new(), scan };
        scanner.add_domain(design, options, "").map_err(|error| error.in_file(design.name()))?;
        scanner.allow().map_err(|error| error.in_file(design.name()))?;
        on_verdict(&scanner.scan, None);
        if !question.only_lists {
            scanner.decide_all(&mut on_verdict)?;
        }
        Ok(scanner.scan)
    }
}

impl Scanner<'_> {
    /// Adds the instance at `path`, or if that has several clocks those within it.
    fn add_domain(&mut self, design: &Design, given: &LoadOptions, path: &str) -> Result<()> {
        let (mut plain, is_whole) = (LoadOptions::default(), path.is_empty());
        (plain.instance, plain.renames, plain.budget) =
            (given.instance.clone(), given.renames.clone(), given.budget.clone());
        let machine = match Machine::of(design, &plain) {
            Err(error) if error.is_about(Topic::SeveralClocks) => {
                return self.add_children(design, given, path);
            }
            Err(error) if !is_whole && error.kind() == ErrorKind::Input => {
                self.scan.unchecked.push((path.to_owned(), error.message().to_owned()));
                return Ok(());
            }
            other => other?,
        };
        let (options, guesses) = machine.with_likely_reset(given)?;
        let machine = machine.rewired(&options)?;
        let chosen = if self.question.protocols.is_empty() {
            vec![AUTO.to_owned()]
        } else {
            self.question.protocols.clone()
        };
        let buses =
            if is_whole { find_buses(&chosen, &machine.problem.wires())? } else { Vec::new() };
        let mut promises = FairnessQuestion::default();
        if is_whole {
            (promises.eventually, promises.max_open) =
                (self.question.eventually.clone(), self.question.max_open);
            promises.protocols = if buses.is_empty() { Vec::new() } else { chosen };
            self.scan.reset = options.flags_beyond(given);
        }
        self.scan.conditions.extend(guesses);
        self.scan.notes.extend_from_slice(machine.notes());
        self.scan.doubts.extend_from_slice(machine.doubts());
        let block = Block::of(machine.design(), &without_interface(&options))?;
        let census = nesting::census(&block, &answers_of(&buses, &block), &self.meter)
            .map_err(|stop| Error::stopped("the search for arbiters", stop))?;
        let path_of = |scope: usize| joined(path, &block.scopes[scope].outline.path);
        self.scan.unread.extend(census.unread.into_iter().map(path_of));
        let too_large = |scope| {
            (path_of(scope), "it has too many wires to try them all as requests".to_owned())
        };
        self.scan.unchecked.extend(census.unfinished.into_iter().map(too_large));
        let masters = buses.iter().flat_map(Bus::handshakes).collect_vec();
        let domain = Domain {
            top: Top { machine, options, promises, is_whole },
            block,
            arbiters: census.arbiters,
            masters,
        };
        for arbiter in 0..domain.arbiters.len() {
            let entry = domain.subject(arbiter).entry();
            self.scan.arbiters.push(Scanned { name: joined(path, &entry.name), ..entry });
        }
        self.scan.masters.extend(masters::entries(&domain.top, &domain.block, &domain.masters));
        if is_whole {
            let nobody = vec![crate::spec::Client::new("", "*", "*"); 1];
            let question = self
                .scan
                .entries()
                .next()
                .map_or(FairnessQuestion::of_clients(nobody), |entry| entry.question.clone());
            self.scan.buses =
                self.checker.buses(&domain.top.machine, &domain.top.with_promises(question))?;
            self.scan.machine = Some(domain.top.machine.clone().into());
        }
        self.domains.push(domain);
        Ok(())
    }

    fn add_children(&mut self, design: &Design, given: &LoadOptions, path: &str) -> Result<()> {
        self.scan.unchecked.push((path.to_owned(), "its own logic has several clocks".to_owned()));
        let outer = given.instance.as_deref().unwrap_or_default();
        for Instance { path: child, .. } in design.instance(outer)?.tree()?.children {
            let (instance, verilog, budget) =
                (Some(joined(outer, &child)), given.verilog.clone(), given.budget.clone());
            self.add_domain(
                design,
                &LoadOptions { instance, verilog, budget, ..LoadOptions::default() },
                &joined(path, &child),
            )?;
        }
        Ok(())
    }

    fn allow(&mut self) -> Result<()> {
        for path in &self.question.allowed {
            let mut named = self
                .scan
                .arbiters
                .iter_mut()
                .chain(&mut self.scan.masters)
                .filter(|own| own.name == *path)
                .peekable();
            if named.peek().is_none() {
                let help = suggestion(path, self.scan.entries().map(|own| &own.name[..]));
                return Err(Error::usage(format!(
                    "`{} {path}` names no arbiter or master; {help}",
                    Setting::Allow
                )));
            }
            named.for_each(|own| own.is_allowed = true);
        }
        Ok(())
    }
}

fn joined(outer: &str, inner: &str) -> String {
    [outer, inner].into_iter().filter(|part| !part.is_empty()).join(".")
}

/// The nodes with which the top answers the masters of `buses`.
fn answers_of(buses: &[Bus], block: &Block) -> rustc_hash::FxHashSet<usize> {
    let wires = buses
        .iter()
        .filter(|bus| bus.neighbour == Side::Master)
        .flat_map(|bus| bus.wires.iter().flatten());
    let bits = wires.filter(|wire| !wire.is_input).flat_map(|wire| &wire.bits);
    bits.filter_map(|bit| block.scopes[0].bit(&bit.1))
        .map(|own| own.node())
        .filter(|&node| node != 0)
        .collect()
}
