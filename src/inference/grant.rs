//! What counts as one grant, and what a handshake leaves out.

use super::acknowledgements::{self, Offer};
use super::flow::{reached, reaches};
use super::groupings::Bus;
use super::guess::Guess;
use super::handshake::{Handshake, active, comes_unasked};
use super::probe::Probe;
use super::vocabulary::{Role, context, is_active_low, may_be_active_low, suggests, words};
use crate::budget::Work;
use crate::spec::LoadOptions;
use itertools::Itertools;
use roundsym_parsers::name::spell;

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
            Some(_) => comes_unasked(&self.idle, bus),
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
        self.add_acknowledgements(probe, &offer, &mut grant)?;
        Ok(Some(grant))
    }

    fn add_acknowledgements(&self, probe: &Probe, offer: &Offer, grant: &mut Grant) -> Work<()> {
        let found = acknowledgements::find(probe, self, offer)?;
        for inputs in &found {
            let is_conventional = inputs.iter().all(|input| {
                [Role::Answer, Role::Ready, Role::Stall, Role::Last]
                    .into_iter()
                    .any(|role| suggests(&input.name, role))
                    && input.is_active_low == is_active_low(&input.name)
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
        let ignored = acknowledgements::ignored(probe, self, offer).filter(|_| found.is_empty());
        match ignored {
            Some(input) if reached(probe.circuit, &input.bits).contains(&true) => {
                let reason = format!(
                    "`{}` is named like an acknowledgement, so a grant counts only with it",
                    input.name
                );
                grant.add(active(input), true, reason);
            }
            // A parameter may have switched it off.
            Some(input) => grant.guesses.push(Guess::Unread(active(input))),
            None => {}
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

    /// The further channels of the ports, and the further clients that meet them. Names show the
    /// first kind, and names or behaviour the second. `terms` are those of the grant.
    pub fn left_out(&self, probe: &Probe, terms: &[String]) -> Work<Vec<(String, String)>> {
        let own = |bus: &Bus| {
            let holds =
                |part: &Bus| part.is_input == bus.is_input && bus.bits.contains(&part.bits[0]);
            holds(&self.request) || self.grant.as_ref().is_some_and(holds)
        };
        let is_shared = |bus: &&Bus| !self.grouping.members.contains(&(bus.is_input, bus.bits[0]));
        let others = self.grouping.families.iter().chain(probe.buses.iter().filter(is_shared));
        let others = others.filter(|bus| !own(bus)).unique_by(|bus| (bus.is_input, &bus.bits));
        let (inputs, outputs): (Vec<&Bus>, Vec<&Bus>) = others.partition(|bus| bus.is_input);
        let follows_the_ports = reached(probe.circuit, &self.request.bits);
        let mut pairs = Vec::new();
        for input in inputs {
            let is_a_term =
                terms.iter().any(|term| term.trim_start_matches('!') == spell(&input.name));
            let is_named = |output: &Bus| {
                let fits = |role| {
                    suggests(&output.name, role)
                        && context(&output.name, role) == context(&input.name, Role::Request)
                };
                suggests(&input.name, Role::Request)
                    && [Role::Grant, Role::Ready, Role::Stall].into_iter().any(fits)
            };
            let mut answers = outputs.iter().filter(|output| output.bits.len() == input.bits.len());
            if input.bits.len() > 1 || is_a_term {
                pairs
                    .extend(answers.find(|output| is_named(output)).map(|output| (input, *output)));
                continue;
            }
            let steers = self
                .grant
                .as_ref()
                .is_none_or(|grant| reaches(probe.circuit, &input.bits, &grant.bits));
            let silent = probe.without(&self.request, input)?;
            let answer = answers.find(|output| {
                let is_active = |step: &[u64]| step[output.bits[0]] ^ output.inversion();
                let answers_it_alone =
                    silent.ever(is_active) == 0 && self.idle.ever(is_active) != 0;
                (steers || follows_the_ports[output.bits[0]])
                    && (answers_it_alone || is_named(output))
            });
            pairs.extend(answer.map(|output| (input, *output)));
        }
        Ok(pairs
            .into_iter()
            .map(|(input, output)| (input.name.clone(), output.name.clone()))
            .collect())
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
