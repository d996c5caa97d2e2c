//! Works out how a design is wired: its reset, its ports, and what a request and a grant are.
//!
//! Structure decides where it can, by what depends on what and by short simulations, and names only
//! break ties. All of it ends in flags that the user sees, and nothing is proved here. What may hide
//! a fault is kept as a [`Guess`], so that the checker can ask again without it.

mod acknowledgements;
mod buses;
mod channels;
mod counters;
mod flow;
mod grant;
mod grouping;
mod groupings;
mod guess;
mod handshake;
mod omissions;
mod probe;
mod qualifiers;
mod readings;
mod resets;
pub(crate) mod vocabulary;

pub(crate) use grouping::credible_processes;
pub(crate) use guess::Guess;

use crate::answer::Condition;
use crate::assumption::Assumption;
use crate::checker::FairnessQuestion;
use crate::error::{Error, Result};
use crate::machine::Machine;
use crate::model::Symbol;
use crate::names::shell_word;
use crate::spec::Guard;
use crate::spec::Setting::{Grant, Ports, PortsRegex, Request};
use crate::spec::{Client, LoadOptions, Start};
use itertools::Itertools;
use readings::Subject;

/// One way of reading a design. [`Machine::infer`] makes it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inference {
    /// The design under `options`.
    pub machine: Machine,
    /// The options that were given, and those that were inferred.
    pub options: LoadOptions,
    /// The inferred options, as the words of a command line.
    pub flags: Vec<String>,
    /// The guard under which a port asks.
    pub request: String,
    /// The guard under which it is granted.
    pub grant: String,
    /// The ports, if each has guards of its own. Then `request` and `grant` are empty.
    pub clients: Vec<Client>,
    /// Why a guard has more than one signal, and what the guards leave out.
    pub reasons: Vec<String>,
    /// `grant` is true where all of these are.
    terms: Vec<String>,
    pub(crate) guesses: Vec<Guess>,
    /// A line for each pair of a request and a grant that was considered, the likeliest first.
    pub(crate) considered: Vec<String>,
}

impl Inference {
    /// Its flags and its guards, quoted for a shell.
    pub fn command_line(&self) -> String {
        let guards = [(Request, &self.request), (Grant, &self.grant)].into_iter();
        let guards = guards
            .filter(|guard| !guard.1.is_empty())
            .flat_map(|(flag, text)| [flag.spelling(), text]);
        self.flags.iter().map(String::as_str).chain(guards).map(shell_word).join(" ")
    }
}

impl Machine {
    /// Infers what `given`, `request` and `grant` leave open. `given` take the place of the options
    /// that it was loaded with, as in [`Machine::rewired`]. There is more than one reading if several are as likely as each other.
    ///
    /// # Errors
    /// If no signals look like requests and grants, or if a given option does not fit.
    pub fn infer(
        &self,
        given: &LoadOptions,
        request: Option<&str>,
        grant: Option<&str>,
    ) -> Result<Vec<Inference>> {
        let guards = [(Request, request), (Grant, grant)].into_iter();
        let guards = guards.filter_map(|(setting, text)| Some(Guard::parse(setting, text?)));
        let guards: Vec<Guard> =
            guards.try_collect().map_err(|error: Error| error.in_file(self.name()))?;
        let mut readings = Vec::new();
        for (mut options, mut guesses) in self.with_resets(given, |_| false)? {
            let is_guarded =
                |name: &str| guards.iter().flat_map(Guard::paths).any(|path| path.root() == name);
            self.tie_test_modes(&mut options, &mut guesses, is_guarded)?;
            let subject = Subject { original: self, given, options, guesses, guards: &guards };
            readings.extend(subject.readings([request, grant])?);
        }
        if let (Some(request), Some(grant), true) = (request, grant, readings.is_empty()) {
            return self.infer_reset(given, &FairnessQuestion::new(request, grant), None);
        }
        if readings.is_empty() {
            let is_rtl = self.problem.source.rtl.is_some();
            let inside =
                if is_rtl { ". `roundsym scan` finds the arbiters inside a design" } else { "" };
            return Err(Error::usage(format!(
                "no inputs and outputs act like the requests and grants of two or more ports; pass `{Request} GUARD` and \
                 `{Grant} GUARD`, with `{Ports}` or `{PortsRegex}` if the names do not show the ports{inside}",
            ))
            .in_file(self.name()));
        }
        Ok(readings)
    }

    /// Infers only the reset, unless `given` has one. Each reading has the guards of `question`.
    /// An input that `assumption` names stays an ordinary one.
    ///
    /// # Errors
    /// If a guard is malformed, or if a given option does not fit.
    pub fn infer_reset(
        &self,
        given: &LoadOptions,
        question: &FairnessQuestion,
        assumption: Option<&Assumption>,
    ) -> Result<Vec<Inference>> {
        let arbitration = question.arbitration().map_err(|error| error.in_file(self.name()))?;
        let has_a_role = |input: &Symbol| {
            input.port.is_some()
                || arbitration.guards().flat_map(Guard::paths).any(|path| path.root() == input.name)
        };
        let reading = |(options, guesses): (LoadOptions, Vec<Guess>)| {
            Ok(Inference {
                machine: self.rewired(&options)?,
                flags: options.flags_beyond(given),
                options,
                request: question.request.clone(),
                grant: question.grant.clone(),
                clients: question.clients.clone(),
                reasons: Vec::new(),
                terms: vec![question.grant.clone()],
                guesses,
                considered: Vec::new(),
            })
        };
        let choices = self.with_resets(given, has_a_role)?.into_iter();
        let mut readings: Vec<Inference> = choices.map(reading).try_collect()?;
        readings.retain(|reading| {
            assumption.is_none_or(|words| words.acceptor(&reading.machine.circuit().inputs).is_ok())
        });
        if readings.is_empty() {
            Ok(vec![reading((given.clone(), Vec::new()))?])
        } else {
            Ok(readings)
        }
    }

    /// `given` with its likeliest reset and no scan chain, and what that takes for granted.
    pub(crate) fn with_likely_reset(
        &self,
        given: &LoadOptions,
    ) -> Result<(LoadOptions, Vec<Condition>)> {
        let (mut options, mut guesses) = self.with_resets(given, |_| false)?.swap_remove(0);
        self.tie_test_modes(&mut options, &mut guesses, |_| false)?;
        Ok((options, guesses.iter().map(Guess::condition).collect()))
    }

    fn tie_test_modes(
        &self,
        options: &mut LoadOptions,
        guesses: &mut Vec<Guess>,
        is_guarded: impl Fn(&str) -> bool,
    ) -> Result<()> {
        let machine = self.rewired(&without_interface(options))?;
        let inputs = machine.circuit().inputs.names();
        for name in inputs.filter(|name| vocabulary::is_test_mode(name) && !is_guarded(name)) {
            options.ties.push((name.to_owned(), false));
            guesses.push(Guess::TestMode(name.to_owned()));
        }
        Ok(())
    }

    /// `given` with each likely reset, or else as it is.
    fn with_resets(
        &self,
        given: &LoadOptions,
        has_a_role: impl Fn(&Symbol) -> bool,
    ) -> Result<Vec<(LoadOptions, Vec<Guess>)>> {
        let choices = match given.resets.is_empty() {
            true => resets::candidates(&self.rewired(&without_interface(given))?, has_a_role),
            false => Vec::new(),
        };
        let with = |reset: resets::Reset| {
            let options =
                LoadOptions { resets: reset.inputs, reset_cycles: reset.cycles, ..given.clone() };
            (options, reset.guessed.into_iter().map(Guess::Reset).collect())
        };
        Ok(choices.into_iter().map(with).pad_using(1, |_| (given.clone(), Vec::new())).collect())
    }
}

/// Guards and ids have to wait, as they may need the ports that are yet to be found.
pub(crate) fn without_interface(options: &LoadOptions) -> LoadOptions {
    let (always, within, valid, ids) = Default::default();
    LoadOptions { always, within, valid, ids, start: Start::Reset, ..options.clone() }
}
