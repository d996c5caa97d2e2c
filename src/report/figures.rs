//! An answer on fairness, and the choice of the trace that is shown.

use super::Outcome;
use super::about::{About, Model};
use crate::inference::Guess;
use crate::{
    Amount, Description, EndlessWait, Fairness, FairnessQuestion, Figure, Inference, PortFigures,
    Unknown, Worst,
};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(super) struct Figures {
    /// The machine as the symmetry questions see it.
    pub about: About,
    /// The machine with the guards built in, and with the clients as its ports.
    description: Arc<Description>,
    pub fairness: Fairness,
    /// Each has one amount for all ports, or one for each.
    pub limits: Vec<(Figure, Vec<Amount>)>,
    pub inferred: Option<Inferred>,
    /// The figure whose trace the user wants to see.
    pub chosen: Option<Figure>,
}

/// What is shown of an [`Inference`].
#[derive(Clone, Debug)]
pub(super) struct Inferred {
    pub flags: Vec<String>,
    pub command_line: String,
    pub reasons: Vec<String>,
    /// The requests that the figures leave out.
    pub left_out: Vec<String>,
    pub considered: Vec<String>,
    /// Whether the user wants to see what was considered.
    pub is_explained: bool,
}

impl Figures {
    pub fn new(
        reading: Option<&Inference>,
        question: &FairnessQuestion,
        fairness: &Fairness,
    ) -> Self {
        let inferred = reading.map(|reading| Inferred {
            flags: reading.flags.clone(),
            command_line: reading.command_line(),
            reasons: reading.reasons.clone(),
            left_out: Vec::from_iter(reading.guesses.iter().filter_map(|guess| match guess {
                Guess::LeftOut { request, .. } => Some(format!("`{request}`")),
                _ => None,
            })),
            considered: reading.considered.clone(),
            is_explained: false,
        });
        let mut fairness = fairness.clone();
        // What was tried differs from port to port, and the bounds say more.
        fairness.incomplete.iter_mut().for_each(|unknown| unknown.tried.clear());
        let machine = reading.map_or(&*fairness.machine, |reading| &reading.machine);
        // A guard may read what is undefined in the source, which the outputs alone do not.
        let has_doubts = machine.doubts().len() + fairness.machine.doubts().len() > 0;
        let model = Model { has_doubts, ..Model::with_grouping(machine) };
        let about = About::Symmetry { model, only: Vec::new() };
        let mut description = fairness.machine.describe();
        if !fairness.clients.is_empty() {
            description.process_names =
                fairness.clients.iter().map(|own| own.name.clone()).collect();
        }
        let for_all = question.limits.iter().map(|&(figure, limit)| (figure, vec![limit]));
        let limits = for_all.chain(question.port_limits.iter().cloned()).collect();
        Self { about, description: Arc::new(description), fairness, limits, inferred, chosen: None }
    }

    pub fn description(&self) -> &Description {
        &self.description
    }

    /// The readings that were considered, if the user wants to see them.
    pub fn explanation(&self) -> Option<&[String]> {
        self.inferred.as_ref().filter(|own| own.is_explained).map(|own| &own.considered[..])
    }

    pub fn conditions(&self) -> Vec<String> {
        self.fairness.conditions.iter().map(|condition| condition.text.clone()).collect()
    }

    pub fn outcome(&self) -> Outcome {
        let is_known = |port: &PortFigures| {
            port.is_locked_out.is_some() && port.measures.iter().all(|own| own.is_exact)
        };
        match self.fairness.keeps_limits {
            Some(true) => Outcome::Holds,
            Some(false) => Outcome::Fails,
            None if self.limits.is_empty() && self.fairness.ports.iter().all(is_known) => {
                Outcome::Done
            }
            None => Outcome::Unknown,
        }
    }

    /// Why the outcome is unknown, if it is.
    pub fn unknown(&self) -> Option<&Unknown> {
        self.fairness.incomplete.as_ref().filter(|_| self.outcome() == Outcome::Unknown)
    }

    /// The trace that the user has asked for, or should see: it shows a lock-out, a broken limit, a port
    /// that starves or one that waits for no reason.
    pub fn telling(&self) -> Option<&Worst> {
        if let Some(figure) = self.chosen {
            return self.trace_of(figure);
        }
        let breaks = |(figure, limits): &(Figure, Vec<Amount>)| {
            let worst = self.trace_of(*figure);
            worst.filter(|worst| limits.iter().all(|&limit| worst.amount.severity(limit).is_gt()))
        };
        let starves =
            self.trace_of(Figure::Overtaken).filter(|worst| worst.amount == Amount::Unbounded);
        let is_idle = |worst: &&Worst| {
            let mut ports = self.fairness.ports.iter().filter(|own| own.port == worst.port);
            ports.any(|own| matches!(own.endless_wait, Some(EndlessWait::Idle { .. })))
        };
        let broken = self.fairness.breach.as_ref().or(self.limits.iter().find_map(breaks));
        self.fairness
            .lock_out
            .as_ref()
            .or(broken)
            .or(starves)
            .or(self.trace_of(Figure::Wait).filter(is_idle))
    }

    /// The trace that is shown and written.
    pub fn shown(&self) -> Option<&Worst> {
        if self.chosen.is_some() {
            return self.telling();
        }
        let usual = [Figure::Overtaken, Figure::Wait, Figure::Lag, Figure::Share];
        let mut usual = usual.into_iter().filter_map(|figure| self.trace_of(figure));
        self.telling().or_else(|| usual.find(|worst| !worst.trace.input.is_empty()))
    }

    fn trace_of(&self, figure: Figure) -> Option<&Worst> {
        self.fairness.worst.iter().find(|worst| worst.figure == figure)
    }
}
