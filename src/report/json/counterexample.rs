//! The keys of a counterexample, and of a family of them.

use crate::report::about::About;
use crate::report::text::family_recipes;
use crate::{Letter, Trace};
use indexmap::IndexMap;
use itertools::Itertools;
use schemars::JsonSchema;
use serde::Serialize;

#[derive(Serialize, JsonSchema)]
pub(super) struct Counterexample {
    #[serde(flatten)]
    subject: Subject,
    #[serde(flatten)]
    trace: Trace,
    k: usize,
    start: Option<Letter>,
    /// The first without a match, from 1.
    round: usize,
    #[serde(flatten)]
    mismatch: Mismatch,
    wanted: Trace,
    instead: Option<Trace>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Subject {
    Permutation(String),
    Direction(Direction),
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Direction {
    LeftByRight,
    RightByLeft,
}

#[derive(Serialize, JsonSchema)]
#[serde(tag = "mismatch", rename_all = "kebab-case")]
enum Mismatch {
    Inputs,
    Counts { counts: IndexMap<String, usize> },
    Letters,
    OneOrder,
    Assumption,
    Unexplained,
}

#[derive(Serialize, JsonSchema)]
pub(super) struct Family {
    base: usize,
    period: usize,
    rounds: Vec<Vec<Segment>>,
    argument: Argument,
    text: String,
}

#[derive(Serialize, JsonSchema)]
struct Segment {
    #[serde(flatten)]
    trace: Trace,
    repeated: bool,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Argument {
    FiniteState,
    Presburger,
}

impl Counterexample {
    pub fn of(about: &About, found: &crate::Counterexample) -> Self {
        let mismatch = match &found.mismatch {
            crate::Mismatch::Inputs => Mismatch::Inputs,
            crate::Mismatch::Counts(counts) => {
                Mismatch::Counts { counts: counts.iter().cloned().collect() }
            }
            crate::Mismatch::Letters => Mismatch::Letters,
            crate::Mismatch::OneOrder => Mismatch::OneOrder,
            crate::Mismatch::Assumption => Mismatch::Assumption,
            crate::Mismatch::Unexplained => Mismatch::Unexplained,
        };
        Self {
            subject: Subject::of(about, &found.subject),
            trace: found.trace.clone(),
            k: found.k,
            start: found.start.clone(),
            round: found.round + 1,
            mismatch,
            wanted: found.wanted.clone(),
            instead: found.instead.clone(),
        }
    }
}

impl Subject {
    pub fn of(about: &About, subject: &crate::Subject) -> Self {
        match subject {
            crate::Subject::Permutation(by) => {
                Self::Permutation(about.first().description.cycles(by))
            }
            crate::Subject::LeftByRight => Self::Direction(Direction::LeftByRight),
            crate::Subject::RightByLeft => Self::Direction(Direction::RightByLeft),
        }
    }
}

impl Family {
    pub fn of(family: &crate::Family) -> Self {
        let segment =
            |own: &crate::Segment| Segment { trace: own.trace.clone(), repeated: own.repeated };
        let recipes = family_recipes(family);
        Self {
            base: family.base,
            period: family.period,
            rounds: family.rounds.iter().map(|round| round.iter().map(segment).collect()).collect(),
            argument: match family.argument {
                crate::Argument::FiniteState => Argument::FiniteState,
                crate::Argument::Presburger => Argument::Presburger,
            },
            text: recipes.iter().map(|(rounds, recipe)| format!("{rounds}: {recipe}")).join("; "),
        }
    }
}
