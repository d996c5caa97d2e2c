//! Fairness under the rules of buses.

use super::{Checker, FairnessQuestion};
use crate::answer::{Amount, BusPromises, Condition, Fairness, Figure, Limit, PortFigures};
use crate::error::Result;
use crate::logic::Lit;
use crate::machine::Machine;
use crate::model::Circuit;
use crate::problem::{Applied, Clients};
use crate::safety::can_happen;
use crate::tuning::buses::{TICKS_BEFORE_A_ROUGH_TRY, TICKS_FOR_A_RULE, TICKS_FOR_A_USUAL_FAULT};
use itertools::Itertools;
use roundsym_parsers::profile::Side;
use std::time::Instant;

impl Checker {
    /// A small design is answered under all rules at once. For a larger one, limits are tried under the
    /// rules that bear on the guards, and without the details. A fault counts only under all.
    pub(super) fn fairness_on_buses(
        &self,
        machine: &Machine,
        question: &FairnessQuestion,
    ) -> Result<Fairness> {
        let mut checker = self.clone();
        checker.budget.started.get_or_insert_with(Instant::now);
        let (mut fairness, clients) = checker.by_stages(machine, question)?;
        if fairness.keeps_limits == Some(false)
            && !question.wants_every_figure
            && clients.buses.iter().any(|bus| bus.has_usual_rules)
            && let Some(plainer) = checker.usual_fault(machine, question)
        {
            fairness = plainer;
        }
        let circuit = fairness.machine.circuit();
        fairness.buses = clients.buses.iter().map(Applied::promises).collect();
        if !question.is_hasty {
            checker.find_breaches(circuit, &clients.buses, &mut fairness.buses);
        }
        let is_good = fairness.keeps_limits != Some(false)
            && fairness.ports.iter().any(PortFigures::keeps_its_limits)
            || fairness.keeps_limits == Some(true)
            || fairness.ports.iter().all(PortFigures::never_starves);
        let at_the_bound = clients.buses.iter().map(|bus| bus.is_at_the_bound).collect_vec();
        if is_good && checker.can_any_happen(circuit, &at_the_bound) != Some(false) {
            let most = question.terms()?.most_open;
            let text = format!(
                "no bus has more than {most} open request{}",
                if most == 1 { "" } else { "s" }
            );
            fairness
                .conditions
                .push(Condition { text, is_conventional: question.max_open.is_some() });
        }
        Ok(fairness)
    }

    /// What is made of the buses of `question`, with the rules that the design breaks.
    pub(crate) fn buses(
        &self,
        machine: &Machine,
        question: &FairnessQuestion,
    ) -> Result<Vec<BusPromises>> {
        let (watched, clients, _) = question.posed(machine, &self.budget)?;
        let mut buses = clients.buses.iter().map(Applied::promises).collect_vec();
        self.find_breaches(watched.circuit(), &clients.buses, &mut buses);
        Ok(buses)
    }

    fn by_stages(
        &self,
        machine: &Machine,
        question: &FairnessQuestion,
    ) -> Result<(Fairness, Clients)> {
        if !question.has_limits() || question.wants_every_figure {
            return self.fairness_as_posed(machine, question);
        }
        let first = self.within(TICKS_BEFORE_A_ROUGH_TRY).fairness_as_posed(machine, question)?;
        let is_cut_short =
            |own: &Fairness| own.incomplete.as_ref().is_some_and(|why| why.limit == Limit::Time);
        let mut question = question.clone();
        match first.0.keeps_limits {
            Some(true) if is_cut_short(&first.0) && !question.is_hasty => {}
            Some(_) => return Ok(first),
            // A rough proof says nothing of lock-outs.
            None if self.is_strict => {}
            None => {
                let rough = FairnessQuestion { is_rough: true, is_hasty: true, ..question.clone() };
                let rough = self.fairness_as_posed(machine, &rough)?.0;
                // A fault under all rules is one under fewer, so what had no time for either has none for that.
                if rough.keeps_limits.unwrap_or(is_cut_short(&rough)) && rough.unkept.is_none() {
                    return Ok((with_bounds_of(first.0, &rough), first.1));
                }
                question.leads.splice(..0, rough.worst.into_iter().chain(rough.lock_out));
            }
        }
        let last = self.fairness_as_posed(machine, &question)?;
        Ok(if last.0.keeps_limits.is_none() && first.0.keeps_limits.is_some() {
            first
        } else {
            last
        })
    }

    /// An answer whose trace breaks a limit with nothing unusual on the buses, such as an error, if one comes quickly.
    /// The trace is only a lead for the question as it was asked, so no figure rests on the usual rules.
    fn usual_fault(&self, machine: &Machine, question: &FairnessQuestion) -> Option<Fairness> {
        let fault = |checker: &Self, question: FairnessQuestion| {
            let (fairness, _) = checker.by_stages(machine, &question).ok()?;
            (fairness.keeps_limits == Some(false)).then_some(fairness)
        };
        let usual = FairnessQuestion { is_usual: true, is_hasty: true, ..question.clone() };
        let leads = fault(&self.within(TICKS_FOR_A_USUAL_FAULT), usual)?.worst;
        fault(self, FairnessQuestion { leads, ..question.clone() })
    }

    fn find_breaches(&self, circuit: &Circuit, applied: &[Applied], buses: &mut [BusPromises]) {
        let all = applied.iter().flat_map(|bus| &bus.breaches).map(|breach| breach.1);
        if self.can_any_happen(circuit, &all.collect_vec()) != Some(true) {
            return;
        }
        for (applied, bus) in applied.iter().zip(buses) {
            let by_rule = applied.breaches.iter().cloned().into_group_map().into_iter().sorted();
            let broken =
                by_rule.filter(|(_, lanes)| self.can_any_happen(circuit, lanes) == Some(true));
            bus.broken = broken.map(|rule| rule.0).collect();
        }
    }

    /// Whether one of `conditions` holds in some allowed step. `None` if that takes long to find out.
    fn can_any_happen(&self, circuit: &Circuit, conditions: &[Lit]) -> Option<bool> {
        if conditions.iter().all(|&condition| condition == Lit::FALSE) {
            return Some(false);
        }
        let mut circuit = circuit.clone();
        let any = circuit.aig.any(conditions.iter().copied());
        let goal = circuit.aig.and(any, circuit.allowed);
        self.meter()
            .attempt(TICKS_FOR_A_RULE, |meter| can_happen(&circuit, goal, meter))
            .ok()
            .flatten()
    }
}

/// Only the upper bounds of an answer under fewer rules carry over.
fn with_bounds_of(mut fairness: Fairness, rough: &Fairness) -> Fairness {
    let measures = fairness.ports.iter_mut().flat_map(|port| &mut port.measures);
    for (own, other) in measures.zip(rough.ports.iter().flat_map(|port| &port.measures)) {
        own.at_worst =
            own.at_worst.into_iter().chain(other.at_worst).min_by(|a: &Amount, b| a.severity(*b));
        own.is_exact |= own.figure != Figure::Share && own.at_worst == Some(own.amount);
    }
    fairness.incomplete = rough.incomplete.clone().or(fairness.incomplete);
    Fairness { keeps_limits: rough.keeps_limits, ..fairness }
}

impl Applied {
    fn promises(&self) -> BusPromises {
        BusPromises {
            name: self.bus.name.clone(),
            protocol: self.bus.profile.name.clone(),
            lanes: self.bus.lanes,
            has_masters: self.bus.neighbour == Side::Master,
            promises: self.promises.clone(),
            missing: self.bus.missing().into_iter().map(str::to_owned).collect(),
            broken: Vec::new(),
        }
    }
}
