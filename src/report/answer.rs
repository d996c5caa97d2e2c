//! The kinds of answer, and what follows from one without a further check.

use super::about::{About, Model};
use super::figures::Figures;
use super::hint::{Hint, Suggestion};
use crate::{Cell, Flaw, Group, Instance, Limit, Mapping, Modes, Trace, Unknown, Verdict};

/// What a [`Report`](super::Report) comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// What was asked is proved.
    Holds,
    /// It is refuted.
    Fails,
    /// The answer, or a part of it, is open.
    Unknown,
    /// The answer is complete, and is no verdict.
    Done,
}

impl Outcome {
    pub(super) fn of(verdict: &Verdict) -> Self {
        match verdict {
            Verdict::Holds(_) => Outcome::Holds,
            Verdict::Fails(_) => Outcome::Fails,
            Verdict::Unknown(_) => Outcome::Unknown,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) enum Answer {
    #[default]
    Nothing,
    /// The check ended before it had anything to show.
    Unknown(Unknown),
    Certificate(Option<Flaw>),
    Model(Model),
    Tree(Instance),
    Run {
        model: Model,
        k: Option<usize>,
        trace: Trace,
    },
    Mapping {
        about: About,
        k: usize,
        modes: Modes,
        mapping: Mapping,
    },
    /// `k` is the round length that was asked for.
    Verdict {
        about: About,
        k: Option<usize>,
        modes: Modes,
        verdict: Verdict,
    },
    /// The cells are in the order of [`Modes::all`].
    Comparison {
        about: About,
        k: usize,
        cells: Vec<Cell>,
    },
    Group {
        about: About,
        k: usize,
        modes: Modes,
        group: Box<Group>,
    },
    Fairness(Figures),
    Scan(Box<super::scanned::ScanReport>),
    /// A part that is `None` is yet to be answered.
    Survey {
        figures: Figures,
        group: Option<Box<Result<Group, Unknown>>>,
        symmetry: Option<Verdict>,
        /// The outputs that those two leave out.
        ignored: Vec<String>,
    },
}

impl Answer {
    pub fn of_group(about: About, k: usize, modes: Modes, group: &Result<Group, Unknown>) -> Self {
        match group.clone() {
            Ok(group) => Answer::Group { about, k, modes, group: Box::new(group) },
            Err(unknown) => Answer::Unknown(unknown),
        }
    }

    pub fn outcome(&self) -> Outcome {
        match self {
            Answer::Certificate(None) => Outcome::Holds,
            Answer::Certificate(Some(_)) => Outcome::Fails,
            Answer::Mapping { mapping, .. } if mapping.matched.is_ok() => Outcome::Holds,
            Answer::Mapping { .. } => Outcome::Fails,
            Answer::Verdict { verdict, .. } => Outcome::of(verdict),
            Answer::Fairness(figures) | Answer::Survey { figures, .. } => figures.outcome(),
            Answer::Scan(scan) => scan.outcome(),
            // No budget would make this group exact, so its lower bound is the whole answer.
            Answer::Group { .. }
                if self.unknown().is_some_and(|why| why.limit == Limit::Method) =>
            {
                Outcome::Done
            }
            _ if self.unknown().is_some() => Outcome::Unknown,
            _ => Outcome::Done,
        }
    }

    /// Why the answer, or the first open part of it, is open.
    pub fn unknown(&self) -> Option<&Unknown> {
        match self {
            Answer::Unknown(unknown)
            | Answer::Verdict { verdict: Verdict::Unknown(unknown), .. } => Some(unknown),
            Answer::Comparison { cells, .. } => cells.iter().find_map(|cell| match &cell.verdict {
                Verdict::Unknown(unknown) => Some(unknown),
                _ => None,
            }),
            Answer::Scan(scan) => scan.unknown.as_ref(),
            Answer::Group { group, .. } => group.incomplete.as_ref(),
            Answer::Fairness(figures) | Answer::Survey { figures, .. } => figures.unknown(),
            _ => None,
        }
    }

    /// The model whose grouping into processes is shown.
    pub fn grouped(&self) -> Option<&Model> {
        match self {
            Answer::Mapping { about, .. }
            | Answer::Verdict { about, .. }
            | Answer::Comparison { about, .. }
            | Answer::Group { about, .. } => about.permuted(),
            _ => None,
        }
    }

    pub fn grouping_warning(&self) -> Option<String> {
        let model = match self {
            Answer::Survey { figures, group: Some(group), .. } if group.is_ok() => {
                figures.about.first()
            }
            _ => self.grouped()?,
        };
        model.grouping_warning.clone()
    }

    pub fn hints(&self) -> Vec<Hint> {
        let raise = self.unknown().and_then(|unknown| Suggestion::to_raise(unknown.limit));
        let own = match self {
            Answer::Comparison { about, cells, .. } => {
                let failing = cells.iter().rfind(|cell| matches!(cell.verdict, Verdict::Fails(_)));
                let is_symmetry = about.permuted().is_some();
                failing.map(|cell| Suggestion::AskInMode { is_symmetry, modes: cell.modes })
            }
            Answer::Model(Model { description, .. }) => {
                let is_mute = description.outputs.members.is_empty();
                (is_mute && !description.latches.is_empty()).then_some(Suggestion::Observe)
            }
            _ => None,
        };
        raise.into_iter().chain(own).map(Hint::untried).collect()
    }
}

/// Whether a mode holds only because there is nothing to match.
pub(super) fn is_any_vacuous(cells: &[Cell]) -> bool {
    cells.iter().any(|cell| matches!(&cell.verdict, Verdict::Holds(proof) if proof.vacuous))
}
