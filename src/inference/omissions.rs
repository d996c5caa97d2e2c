//! What a handshake leaves out: further channels and clients, and other signals that could be the grant.

use super::flow::{reached, reaches};
use super::groupings::Bus;
use super::guess::Guess;
use super::handshake::{Handshake, active};
use super::probe::Probe;
use super::vocabulary::{Role, context, stem, suggests, suggests_any, words};
use crate::budget::Work;
use itertools::Itertools;
use roundsym_parsers::name::spell;

const ANSWERS: [Role; 3] = [Role::Grant, Role::Ready, Role::Stall];

fn left_out(request: &Bus, grant: &Bus) -> Guess {
    Guess::LeftOut { request: request.name.clone(), grant: grant.name.clone() }
}

impl Handshake<'_> {
    /// `others` are all handshakes that were considered, and `terms` those of the grant.
    pub fn omissions(
        &self,
        probe: &Probe,
        others: &[Handshake],
        terms: &[String],
    ) -> Work<Vec<Guess>> {
        let rivals = others
            .iter()
            .filter(|other| other.evidence.is_shown() && !self.is_the_strobe(&other.request));
        let rivals = rivals.filter_map(|other| self.rivalry(other));
        Ok(self.further_requests(probe, terms)?.into_iter().chain(rivals).unique().collect())
    }

    fn is_the_strobe(&self, input: &Bus) -> bool {
        self.strobe().is_some_and(|strobe| strobe.bits == input.bits)
    }

    fn holds(&self, bus: &Bus) -> bool {
        let holds = |own: &Bus| {
            own.is_input == bus.is_input && bus.bits.iter().any(|bit| own.bits.contains(bit))
        };
        holds(&self.request) || self.grant.as_ref().is_some_and(holds)
    }

    fn rivalry(&self, other: &Handshake) -> Option<Guess> {
        let grant = other.grant.as_ref().filter(|grant| !self.holds(grant))?;
        if !self.holds(&other.request) {
            return Some(left_out(&other.request, grant));
        }
        let own = self.grant.as_ref().filter(|_| other.request == self.request)?;
        let is_plainly_named = stem(&own.name).is_some_and(|stem| suggests_any(&stem, &ANSWERS));
        Some(Guess::Rival {
            own: own.name.clone(),
            other: active(grant),
            is_conventional: is_plainly_named && !suggests_any(&grant.name, &ANSWERS),
        })
    }

    /// The other inputs that ask for something, by their names or by what they do.
    fn further_requests(&self, probe: &Probe, terms: &[String]) -> Work<Vec<Guess>> {
        let is_shared = |bus: &&Bus| !self.grouping.members.contains(&(bus.is_input, bus.bits[0]));
        let others = self.grouping.families.iter().chain(probe.buses.iter().filter(is_shared));
        let others =
            others.filter(|bus| !self.holds(bus)).unique_by(|bus| (bus.is_input, &bus.bits));
        let (inputs, outputs): (Vec<&Bus>, Vec<&Bus>) = others.partition(|bus| bus.is_input);
        let is_a_term = |input: &Bus| {
            terms.iter().any(|term| term.trim_start_matches('!') == spell(&input.name))
        };
        let follows_the_ports = reached(probe.circuit, &self.request.bits);
        let mut found = Vec::new();
        for &input in inputs.iter().filter(|input| !is_a_term(input) && !self.is_the_strobe(input))
        {
            // An output that its name pairs with one input answers no other.
            let is_free = |output: &&Bus| {
                is_one_channel(input, output)
                    || !inputs.iter().any(|own| is_one_channel(own, output))
            };
            let free = outputs.iter().copied().filter(is_free);
            found.extend(
                self.answer_to(probe, input, free, &follows_the_ports)?.map(|own| (input, own)),
            );
        }
        let found = found.into_iter().unique_by(|pair| &pair.1.name);
        Ok(found.map(|(input, output)| left_out(input, output)).collect())
    }

    /// The output that answers `input`: one of `outputs`, or the ports' own grant.
    fn answer_to<'b>(
        &'b self,
        probe: &Probe,
        input: &Bus,
        outputs: impl Iterator<Item = &'b Bus>,
        follows_the_ports: &[bool],
    ) -> Work<Option<&'b Bus>> {
        let steers = self
            .grant
            .as_ref()
            .is_none_or(|grant| reaches(probe.circuit, &input.bits, &grant.bits));
        // A port may ask in two ways, as for reading and for writing.
        let own = self.grant.as_ref().filter(|grant| {
            input.bits.len() == grant.bits.len() && suggests(&grant.name, Role::Grant)
        });
        let may_ask = input.bits.len() == 1 || own.is_some();
        let silent = may_ask.then(|| probe.without(&self.request, input)).transpose()?;
        let answers_it = |output: &Bus| {
            let needs_it = silent.as_ref().is_some_and(|silent| silent.active(output) == 0);
            needs_it && self.idle.active(output) != 0
        };
        let is_its_answer = |output: &&Bus| {
            let meets_the_ports = steers || follows_the_ports[output.bits[0]];
            match (input.bits.len(), output.bits.len()) {
                (1, 1)
                    if meets_the_ports && (answers_it(output) || is_one_channel(input, output)) =>
                {
                    true
                }
                (_, 1) => is_one_client(input, output, meets_the_ports, probe),
                (asking, answering) => asking == answering && is_one_channel(input, output),
            }
        };
        let best =
            outputs.filter(is_its_answer).min_by_key(|output| !is_one_channel(input, output));
        Ok(best.or(own.filter(|grant| answers_it(grant))))
    }
}

/// `s_arvalid` and `s_arready`.
fn is_one_channel(input: &Bus, output: &Bus) -> bool {
    let fits = |role| {
        suggests(&output.name, role)
            && context(&output.name, role) == context(&input.name, Role::Request)
    };
    suggests(&input.name, Role::Request) && ANSWERS.into_iter().any(fits)
}

/// `host_cmd` and `host_gnt`, or `host_need` and a `host_go` that is dead.
fn is_one_client(input: &Bus, output: &Bus, meets_the_ports: bool, probe: &Probe) -> bool {
    let (own, other) = (words(&input.name), words(&output.name));
    let is_dead = probe.circuit.output_bits[output.bits[0]].as_constant() == Some(false);
    let reads_it = || input.bits.len() == 1 && reaches(probe.circuit, &input.bits, &output.bits);
    own.len() > 1
        && own.split_last().map(|parts| parts.1) == other.split_last().map(|parts| parts.1)
        && !suggests_any(&input.name, &[Role::Answer, Role::Enable, Role::Lock, Role::Last])
        && !suggests_any(&input.name, &ANSWERS)
        && (meets_the_ports && (suggests_any(&output.name, &ANSWERS) || reads_it())
            || is_dead && input.bits.len() == 1)
}
