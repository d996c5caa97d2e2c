//! Chooses the likeliest handshakes of a design, and makes a whole reading of each.

use super::groupings::{self, Scheme};
use super::handshake::{self, Handshake, active};
use super::probe::Probe;
use super::{Guess, Inference, buses, grant, qualifiers, without_interface};
use crate::budget::Meter;
use crate::error::{Error, Result};
use crate::machine::Machine;
use crate::spec::{Guard, LoadOptions};
use itertools::Itertools;
use roundsym_parsers::interface::Atom;

/// A design whose reset is settled.
pub(super) struct Subject<'s> {
    pub original: &'s Machine,
    pub given: &'s LoadOptions,
    /// With the reset.
    pub options: LoadOptions,
    /// Those in `options`.
    pub guesses: Vec<Guess>,
    /// The request and the grant, as far as they are given.
    pub guards: &'s [Guard],
}

impl Subject<'_> {
    /// Whether a given guard takes the value of `bus`, which an id or a mask would change.
    fn is_read_as_a_number(&self, bus: &str) -> bool {
        let atoms = self.guards.iter().flat_map(Guard::atoms);
        let numeric = atoms.filter(|atom| matches!(atom, Atom::Compare(..) | Atom::Stable(..)));
        numeric.flat_map(Atom::paths).any(|path| path.root() == bus)
    }

    pub fn readings(mut self, guards: [Option<&str>; 2]) -> Result<Vec<Inference>> {
        let machine = self.original.rewired(&without_interface(&self.options))?;
        let stopped = |stop| Error::stopped("The inference", stop);
        let meter = Meter::new(&self.given.timed_from_now().budget, None);
        let Some(probe) = Probe::new(machine.circuit(), &meter).map_err(stopped)? else {
            return Ok(Vec::new());
        };
        let is_grouped = !self.given.ports.is_empty() || self.given.ports_regex.is_some();
        let groupings = groupings::candidates(&machine, is_grouped);
        let found: Vec<Vec<Handshake>> = groupings
            .iter()
            .map(|grouping| handshake::candidates(&probe, grouping, guards))
            .try_collect()
            .map_err(stopped)?;
        let mut readings = Vec::new();
        let mut found = found.into_iter().flatten().collect_vec();
        found.sort_by_key(|own| std::cmp::Reverse((own.evidence.is_arbitration(), own.rank())));
        let credible = found.iter().filter(|handshake| handshake.evidence.is_arbitration());
        let mut likeliest = credible.max_set_by_key(|handshake| handshake.rank());
        // An input without which the grants dry up is no reset.
        let guessed = |name: &String| self.guesses.contains(&Guess::Reset(name.clone()));
        let (working, resets): (Vec<_>, Vec<_>) =
            self.options.resets.iter().cloned().partition(|reset| guessed(&reset.0));
        if !working.is_empty()
            && !resets.is_empty()
            && !likeliest.iter().any(|own| own.keeps_serving())
        {
            self.options.resets = resets;
            self.guesses.retain(|guess| !matches!(guess, Guess::Reset(_)));
            return self.readings(guards);
        }
        let considered = found.iter().enumerate().map(|(place, own)| {
            let fate = match own.evidence.is_arbitration() {
                true if place < likeliest.len() => "kept",
                true => "dropped for a likelier one",
                false => "dropped, as it shows no arbitration",
            };
            let grant =
                own.grant.as_ref().map_or("an id".to_owned(), |bus| format!("`{}`", active(bus)));
            format!(
                "`{}` and {grant}, {} ports: {fate} ({})",
                active(&own.request),
                own.grouping.ports,
                own.evidence
            )
        });
        let considered = considered.unique().collect_vec();
        // Of readings that agree, the first is shown: `grant` rather than `grant_previous`.
        likeliest.sort_by_key(|handshake| handshake.grant.as_ref().map(|grant| grant.name.len()));
        for handshake in likeliest {
            let mut options = self.options.clone();
            let mut roles = buses::roles(&probe, handshake).map_err(stopped)?;
            roles.shared.retain(|bus| !self.is_read_as_a_number(&bus.name));
            match &handshake.grouping.scheme {
                Scheme::Given => {}
                Scheme::Indexed => options.ports.clone_from(&roles.ports),
                Scheme::Regex(_) if handshake.grouping.is_default_of(&machine) => {}
                Scheme::Regex(regex) => options.ports_regex = Some(regex.clone()),
            }
            qualifiers::add(&mut options, &probe, handshake, &roles);
            let grant = match guards[1] {
                Some(given) => {
                    Some(grant::Grant { terms: vec![given.to_owned()], ..Default::default() })
                }
                None => handshake.grant(&probe, &options).map_err(stopped)?,
            };
            let Some(grant::Grant { terms, mut reasons, mut guesses }) = grant else { continue };
            if guards[1].is_none() {
                // Whoever names the request has chosen the channel.
                let omissions = handshake.omissions(&probe, &found, &terms).map_err(stopped)?;
                guesses.extend(
                    omissions
                        .into_iter()
                        .filter(|guess| guards[0].is_none() || guess.is_a_choice()),
                );
            }
            let strobe = handshake.strobe().filter(|_| guards[0].is_none());
            guesses.extend(strobe.map(|strobe| Guess::Strobe {
                request: active(&handshake.request),
                strobe: active(strobe),
            }));
            reasons.extend(guesses.iter().filter_map(|guess| match guess {
                Guess::LeftOut { request, grant } => Some(format!(
                    "`{request}` and `{grant}` look like a further request and grant, which the figures leave out"
                )),
                _ => None,
            }));
            readings.push(Inference {
                machine: self.original.rewired(&options)?,
                flags: options.flags_beyond(self.given),
                options,
                request: guards[0].map_or_else(|| handshake.request(), str::to_owned),
                grant: terms.join(" & "),
                clients: Vec::new(),
                reasons,
                terms,
                guesses: [self.guesses.clone(), guesses].concat(),
                considered: considered.clone(),
            });
        }
        Ok(readings)
    }
}
