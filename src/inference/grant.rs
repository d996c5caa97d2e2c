//! What counts as one grant.

use super::acknowledgements::{self, Offer};
use super::flow::{reached, reaches};
use super::groupings::Bus;
use super::guess::Guess;
use super::handshake::{Handshake, active};
use super::probe::Probe;
use super::vocabulary::{
    Role, is_active_low, is_plain_answer, may_be_active_low, stem, suggests, words,
};
use crate::budget::Work;
use crate::spec::LoadOptions;
use itertools::Itertools;

/// The terms that must all be true for a grant, and how they came about.
#[derive(Default)]
pub(super) struct Grant {
    pub terms: Vec<String>,
    pub reasons: Vec<String>,
    pub guesses: Vec<Guess>,
}

impl Grant {
    fn add(&mut self, guard: String, is_conventional: bool, reason: String) {
        if !self.terms.contains(&guard) {
            self.terms.push(guard.clone());
            self.guesses.push(Guess::Term { guard, is_conventional });
            self.reasons.push(reason);
        }
    }
}

impl Handshake<'_> {
    /// `None` if `options` leave no output that says who is granted.
    pub fn grant(&self, probe: &Probe, options: &LoadOptions) -> Work<Option<Grant>> {
        let output = |name: &str| probe.buses.iter().find(|bus| !bus.is_input && bus.name == name);
        let by_id = options.ids.iter().find_map(|(bus, valid)| {
            Some(Offer { bus: output(bus)?, valid: valid.as_deref().and_then(output) })
        });
        let Some(offer) = self.grant.as_ref().map(|bus| Offer { bus, valid: None }).or(by_id)
        else {
            return Ok(None);
        };
        let bus = offer.bus;
        let mut grant = Grant { terms: vec![active(bus)], ..Grant::default() };
        let may_come_unasked = match self.grant {
            Some(_) => self.idle.active(bus) != 0,
            None => offer.valid.is_none(),
        };
        if may_come_unasked || suggests(&bus.name, Role::Ready) {
            grant.terms.insert(0, active(&self.request));
        }
        grant.guesses.extend(self.polarities());
        let mut inputs = self.grouping.families.iter().filter(|input| input.is_input);
        let ends_packets = |input: &&Bus| {
            suggests(&input.name, Role::Last) && reaches(probe.circuit, &input.bits, &bus.bits)
        };
        if let Some(last) = inputs.find(ends_packets) {
            grant.terms.push(active(last));
            grant.guesses.push(Guess::Packet(active(last)));
            grant.reasons.push(format!(
                "`{}` steers the arbitration, so a whole packet counts as one grant",
                last.name
            ));
        }
        if let Some(valid) = self.qualifier(probe, bus, options) {
            let reason = format!(
                "`{}` can be high while `{}` is low, and does not count then",
                bus.name, valid.name
            );
            grant.add(active(valid), true, reason);
        }
        let is_its_valid = |valid: &&Bus| {
            let is_named = stem(&valid.name).is_some_and(|stem| suggests(&stem, Role::Valid))
                && words(&valid.name).first() == words(&bus.name).first();
            let is_used = grant.terms.contains(&active(valid)) || offer.valid == Some(valid);
            is_named
                && !is_used
                && !valid.is_input
                && valid.bits.len() == 1
                && !self.grouping.members.contains(&(false, valid.bits[0]))
        };
        let unused =
            probe.buses.iter().filter(is_its_valid).map(|valid| Guess::Unused(active(valid)));
        grant.guesses.extend(unused.collect_vec());
        self.add_acknowledgements(probe, &offer, &mut grant)?;
        Ok(Some(grant))
    }

    fn add_acknowledgements(&self, probe: &Probe, offer: &Offer, grant: &mut Grant) -> Work<()> {
        let found = acknowledgements::find(probe, self, offer)?;
        for inputs in &found {
            let is_conventional = inputs.iter().all(|input| {
                is_plain_answer(&input.name) && input.is_active_low == is_active_low(&input.name)
            });
            let any = inputs.iter().map(active).join(" | ");
            let comes =
                |input: &Bus| format!("`{}` is {}", input.name, u8::from(!input.is_active_low));
            let reason = format!(
                "a grant stays where it is until {}, so only then does it count",
                inputs.iter().map(comes).join(" or ")
            );
            grant.add(
                if inputs.len() > 1 { format!("({any})") } else { any },
                is_conventional,
                reason,
            );
        }
        if !found.is_empty() {
            return Ok(());
        }
        let ignored = acknowledgements::ignored(probe, self, offer);
        match ignored[..] {
            [input]
                if reached(probe.circuit, &input.bits).contains(&true)
                    && !suggests(&input.name, Role::Stall)
                    && suggests(&offer.bus.name, Role::Grant) =>
            {
                let reason = format!(
                    "`{}` is named like an acknowledgement, so a grant counts only with it",
                    input.name
                );
                grant.add(active(input), true, reason);
            }
            // It may belong to another stage, or a parameter may have switched it off.
            _ => {
                grant.guesses.extend(ignored.into_iter().map(|input| Guess::Unused(active(input))))
            }
        }
        Ok(())
    }

    fn polarities(&self) -> Vec<Guess> {
        let Some(grant) = &self.grant else { return Vec::new() };
        let is_flipped = |bus: &Bus| bus.is_active_low != is_active_low(&bus.name);
        let as_named =
            |bus: &Bus| if is_flipped(bus) { active(&bus.flipped()) } else { active(bus) };
        let guess = |bus: &Bus| Guess::Polarity {
            name: bus.name.clone(),
            is_low: bus.is_active_low,
            is_conventional: bus.is_active_low && may_be_active_low(&bus.name),
            otherwise: [as_named(&self.request), as_named(grant)],
        };
        [&self.request, grant].into_iter().filter(|bus| is_flipped(bus)).map(guess).collect()
    }

    /// A Wishbone master that is answered by `ack` waits only while it also has its strobe.
    pub fn strobe(&self) -> Option<&Bus> {
        let is = |bus: &Bus, word: &str| stem(&bus.name).is_some_and(|stem| stem == word);
        let is_answered =
            self.grant.as_ref().is_some_and(|grant| suggests(&grant.name, Role::Answer));
        let strobe = self.grouping.families.iter().find(|bus| bus.is_input && is(bus, "stb"));
        strobe.filter(|_| is_answered && is(&self.request, "cyc"))
    }

    pub fn request(&self) -> String {
        [&self.request].into_iter().chain(self.strobe()).map(active).join(" & ")
    }

    /// A shared output that says when the grants mean something. One that goes with a payload
    /// belongs to a later stage, where a buffer may hold it back.
    fn qualifier<'p>(
        &self,
        probe: &'p Probe,
        grant: &Bus,
        options: &LoadOptions,
    ) -> Option<&'p Bus> {
        let granted = |step: &[u64]| grant.bits.iter().fold(0, |any, &bit| any | step[bit]);
        let qualifies = |valid: &&Bus| match valid.bits[..] {
            [bit] if !valid.is_input && !self.grouping.members.contains(&(false, bit)) => {
                let is_named =
                    words(&valid.name).iter().any(|word| word == "valid" || word == "vld");
                is_named
                    && self.solo.ever(|step| granted(step) & !step[bit]) != 0
                    && self.solo.ever(|step| granted(step) & step[bit]) != 0
            }
            _ => false,
        };
        let is_plain = suggests(&grant.name, Role::Grant)
            && !grant.is_active_low
            && options.valid.is_empty()
            && options.ids.is_empty();
        probe.buses.iter().filter(|_| is_plain).find(qualifies)
    }
}
