//! An answer on fairness, and the choice of the trace that is shown.

use super::about::About;
use super::{Outcome, Topic};
use crate::{
    Amount, Description, Fairness, FairnessQuestion, Figure, Inference, Machine, Unknown, Worst,
};

#[derive(Clone, Debug)]
pub(super) struct Figures {
    pub about: About,
    pub fairness: Fairness,
    pub limits: Vec<(Figure, Amount)>,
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
}

impl Figures {
    pub fn new(
        machine: &Machine,
        reading: Option<&Inference>,
        question: &FairnessQuestion,
        fairness: &Fairness,
    ) -> Self {
        let inferred = reading.map(|reading| Inferred {
            flags: reading.flags.clone(),
            command_line: reading.command_line(),
            reasons: reading.reasons.clone(),
        });
        let mut fairness = fairness.clone();
        // What was tried differs from port to port, and the bounds say more.
        fairness.incomplete.iter_mut().for_each(|unknown| unknown.tried.clear());
        let about = About::of(&Topic::symmetry(machine, &[]));
        Self { about, fairness, limits: question.limits.clone(), inferred, chosen: None }
    }

    pub fn description(&self) -> &Description {
        &self.about.first().description
    }

    pub fn outcome(&self) -> Outcome {
        let mut measures = self.fairness.ports.iter().flat_map(|port| &port.measures);
        match self.fairness.keeps_limits {
            Some(true) => Outcome::Holds,
            Some(false) => Outcome::Fails,
            None if self.limits.is_empty() && measures.all(|own| own.is_exact) => Outcome::Done,
            None => Outcome::Unknown,
        }
    }

    /// Why the outcome is unknown, if it is.
    pub fn unknown(&self) -> Option<&Unknown> {
        self.fairness.incomplete.as_ref().filter(|_| self.outcome() == Outcome::Unknown)
    }

    /// The trace that the user has asked for, or should see: it breaks a limit or starves a port.
    pub fn telling(&self) -> Option<&Worst> {
        if let Some(figure) = self.chosen {
            return self.trace_of(figure);
        }
        let breaks = |&(figure, limit): &(Figure, Amount)| {
            self.trace_of(figure).filter(|worst| worst.amount.severity(limit).is_gt())
        };
        let starves =
            self.trace_of(Figure::Overtaken).filter(|worst| worst.amount == Amount::Unbounded);
        self.limits.iter().find_map(breaks).or(starves)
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
