//! The promises that a counterexample gives cause for, told from its signals and their names.

use crate::inference::vocabulary::{Role, suggests_any};
use crate::report::hint::Promise;
use crate::report::{Values, first_difference, step_name};
use crate::{Counterexample, Description, Field, Letter, Side, Trace};
use itertools::Itertools;

pub struct Remedy {
    pub promises: Vec<Promise>,
    /// What the counterexample does that the promises rule out, if it shows that.
    pub finding: Option<String>,
    /// Whether the finding is worth telling even if the promises do not lead to a proof.
    pub is_telling: bool,
    /// A guard that must still be true at times, or else the promises hide what they should qualify.
    pub sign_of_life: Option<String>,
}

/// A shared signal, one signal for each port, or whether any of those is high.
#[derive(Clone)]
struct Line<'d> {
    /// As a guard has it.
    name: String,
    members: Vec<&'d Field>,
    is_per_port: bool,
}

impl<'d> Line<'d> {
    /// Those that are named for one of `roles` come first.
    fn all(values: &Values<'d>, roles: &[Role]) -> Vec<Self> {
        let side: &Side = values.side;
        let families = side.fields.iter().into_group_map_by(|field| &field.family);
        let names = side.fields.iter().map(|field| &field.family).unique();
        let lines = names.map(|name| {
            let members = families[name].clone();
            Line { name: name.clone(), is_per_port: members[0].process.is_some(), members }
        });
        let lines = lines.filter(|line| !line.members.iter().any(|field| values.is_number(field)));
        lines.sorted_by_key(|line| !line.is_named(roles)).collect()
    }

    fn is_named(&self, roles: &[Role]) -> bool {
        suggests_any(&self.name, roles)
    }

    fn any(&self) -> Self {
        let name = format!("count({}) > 0", self.name);
        if self.is_per_port {
            Self { name, is_per_port: false, ..self.clone() }
        } else {
            self.clone()
        }
    }

    fn is_high(&self, letter: &Letter, process: Option<usize>) -> bool {
        let mut own =
            self.members.iter().filter(|field| !self.is_per_port || field.process == process);
        own.any(|field| matches!(letter, Letter::Signals(high) if high.contains(&field.bits[0])))
    }

    /// That it is low, in words.
    fn low(&self) -> String {
        match self.members[0].process.is_some() && !self.is_per_port {
            true => format!("all of `{}` is low", self.members[0].family),
            false => format!("`{}` is low", self.name),
        }
    }
}

/// A counterexample, with the lines that may make up its handshakes.
struct Scene<'s> {
    found: &'s Counterexample,
    outputs: Values<'s>,
    /// What comes after the first difference is not its cause.
    last_step: usize,
    request: Option<Line<'s>>,
    grant: Option<Line<'s>>,
    /// The outputs that may say that something is offered, the likeliest first.
    offers: Vec<Line<'s>>,
}

/// The likeliest come first.
pub fn remedies(description: &Description, found: &Counterexample) -> Vec<Remedy> {
    let [inputs, outputs] =
        [&description.inputs, &description.outputs].map(|side| Values::new(description, side));
    let per_port =
        |values, roles| Line::all(values, roles).into_iter().find(|line| line.is_per_port);
    let (request, grant) = (
        per_port(&inputs, &[Role::Request][..]),
        per_port(&outputs, &[Role::Grant, Role::Ready][..]),
    );
    let mut offers = Line::all(&outputs, &[Role::Valid]);
    offers.retain(|line| !line.is_per_port || line.is_named(&[Role::Valid]));
    offers.extend(grant.iter().flat_map(|grant| [grant.clone(), grant.any()]));
    let last_step = first_difference(description, found).map_or(usize::MAX, |first| first.step);
    let scene = Scene {
        found,
        outputs: Values::new(description, &description.outputs),
        last_step,
        request,
        grant,
        offers,
    };
    let accepts = Line::all(&inputs, &[Role::Answer]);
    let accepts = accepts.iter().filter_map(|line| scene.accepted_unoffered(line));
    let all = scene.idle_payloads().into_iter().chain(scene.withdrawal()).chain(accepts);
    all.sorted_by_key(|remedy| (remedy.finding.is_none(), !remedy.is_telling)).collect()
}

impl Scene<'_> {
    /// The first step, and the member of `line`, of which `happens` is true.
    fn first<'l>(
        &self,
        line: &Line<'l>,
        happens: impl Fn(&Trace, usize, Option<usize>) -> bool,
    ) -> Option<(usize, &'l Field)> {
        let trace = &self.found.trace;
        let steps = (0..trace.input.len()).take_while(|&step| step <= self.last_step);
        let mut places = steps.cartesian_product(line.members.iter().copied());
        places.find(|(step, field)| happens(trace, *step, field.process))
    }

    /// A mask, if all that differs does so only while some output is low.
    fn idle_payloads(&self) -> Vec<Remedy> {
        let Some(instead) = &self.found.instead else { return Vec::new() };
        let steps = self.found.wanted.output.iter().zip(&instead.output);
        let differences = steps.skip(self.found.round * self.found.k).flat_map(|(wanted, got)| {
            let fields = self.outputs.differing(wanted, got).into_iter();
            fields.map(move |at| (&self.outputs.side.fields[at], [wanted, got]))
        });
        let differences = differences.collect_vec();
        let is_control = |field: &Field| {
            let is_grant = self.grant.as_ref().is_some_and(|grant| grant.name == field.family);
            is_grant
                || self
                    .offers
                    .iter()
                    .any(|line| line.name == field.family && line.is_named(&[Role::Valid]))
        };
        if differences.is_empty() || differences.iter().any(|(field, _)| is_control(field)) {
            return Vec::new();
        }
        let explains = |offer: &&Line| {
            differences.iter().all(|(field, letters)| {
                (field.process.is_some() || !offer.is_per_port)
                    && letters.iter().all(|letter| !offer.is_high(letter, field.process))
            })
        };
        // A bit for each port, or an id that has its valid signal, is likelier to be the choice itself.
        let is_choice = |field: &Field| {
            let mut ids = self.outputs.side.ids.iter();
            field.process.is_some() && field.bits.len() == 1
                || ids.any(|id| id.name == field.name && id.valid.is_some())
        };
        let is_payload = !differences.iter().any(|(field, _)| is_choice(field));
        let has_named_offer = self.offers.iter().any(|offer| offer.is_named(&[Role::Valid]));
        let remedy = |offer: &Line| {
            let fields = differences.iter().map(|difference| difference.0);
            let names = fields.clone().map(|field| &field.family).unique().join("`, `");
            let buses = fields.map(|field| &field.bus).unique();
            Remedy {
                promises: buses
                    .map(|bus| Promise::Valid { bus: bus.clone(), guard: offer.name.clone() })
                    .collect(),
                finding: Some(format!(
                    "the runs differ only in `{names}`, and only while {}",
                    offer.low()
                )),
                is_telling: is_payload && (offer.is_named(&[Role::Valid]) || !has_named_offer),
                sign_of_life: Some(offer.any().name),
            }
        };
        self.offers.iter().filter(explains).map(remedy).collect()
    }

    fn withdrawal(&self) -> Option<Remedy> {
        let (request, grant) = (self.request.as_ref()?, self.grant.as_ref()?);
        let place = self.first(request, |Trace { input, output, .. }, step, port| {
            step > 0
                && request.is_high(&input[step - 1], port)
                && !grant.is_high(&output[step - 1], port)
                && !request.is_high(&input[step], port)
        });
        let finding = place.map(|(step, field)| {
            format!(
                "in {} the trace withdraws the request `{}` before its grant",
                step_name(step, self.found.k),
                field.name
            )
        });
        let guard = format!("!past({0} & !{1}) | {0}", request.name, grant.name);
        Some(Remedy {
            promises: vec![Promise::Always(guard)],
            finding,
            is_telling: true,
            sign_of_life: None,
        })
    }

    fn accepted_unoffered(&self, accept: &Line) -> Option<Remedy> {
        let is_telling = accept.is_named(&[Role::Answer]);
        let is_request = self.request.as_ref().is_some_and(|request| request.name == accept.name);
        if is_request || accept.is_per_port && !is_telling {
            return None;
        }
        let mut offers = self.offers.iter().filter(|offer| offer.is_per_port == accept.is_per_port);
        let offer = offers
            .clone()
            .find(|offer| offer.is_named(&[Role::Valid]))
            .or_else(|| offers.next_back())?;
        let place = self.first(accept, |Trace { input, output, .. }, step, port| {
            accept.is_high(&input[step], port) && !offer.is_high(&output[step], port)
        });
        let finding = place.map(|(step, field)| {
            let (step, name, low) = (step_name(step, self.found.k), &field.name, offer.low());
            match is_telling {
                true => format!(
                    "in {step} the trace accepts what was not offered: `{name}` is high while {low}"
                ),
                false => format!("in {step} `{name}` is high while {low}"),
            }
        });
        (is_telling || finding.is_some()).then(|| Remedy {
            promises: vec![Promise::Always(format!("!{} | {}", accept.name, offer.name))],
            finding,
            is_telling,
            sign_of_life: Some(accept.any().name),
        })
    }
}
