//! The keys of `sym`, `sim`, `equiv`, `compare`, `group` and `map`.

use super::VerdictName;
use super::counterexample::{Counterexample, Family, Subject};
use crate::report::Outcome;
use crate::report::about::About;
use crate::report::answer::is_any_vacuous;
use crate::report::text::group_name;
use crate::{Cell, Checked, GroupShape, Method, Modes, Trace};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Serialize;

#[derive(Serialize, JsonSchema)]
pub(super) struct Verdict {
    /// The given round length, or else the least that works.
    k: Option<usize>,
    mode: String,
    #[serde(flatten)]
    grounds: Option<Grounds>,
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
enum Grounds {
    Proof {
        vacuous: bool,
        checks: Vec<Check>,
    },
    Refutation {
        #[serde(skip_serializing_if = "Option::is_none")]
        family: Option<Family>,
        counterexample: Box<Counterexample>,
    },
}

#[derive(Serialize, JsonSchema)]
struct Check {
    #[serde(flatten)]
    subject: Subject,
    method: MethodName,
    reordering: Option<Reordering>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum MethodName {
    Counters,
    FixedReordering,
    ReorderingByState,
    SetOfReorderings,
}

#[derive(Serialize, JsonSchema)]
struct Reordering {
    input: Vec<usize>,
    output: Option<Vec<usize>>,
}

#[derive(Serialize, JsonSchema)]
pub(super) struct Comparison {
    k: usize,
    modes: IndexMap<String, VerdictName>,
    /// For each mode that was not checked itself, the one that it follows from.
    implied: IndexMap<String, String>,
    vacuous: bool,
}

#[derive(Serialize, JsonSchema)]
pub(super) struct Group {
    k: usize,
    mode: String,
    order: String,
    generators: Vec<String>,
    exact: bool,
    shape: Shape,
    name: String,
    vacuous: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Box<Counterexample>>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Shape {
    None,
    All,
    Rotations,
    Interchangeable,
    Other,
}

#[derive(Serialize, JsonSchema)]
pub(super) struct Mapping {
    k: usize,
    mode: String,
    #[serde(flatten)]
    found: Match,
    given: Trace,
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
enum Match {
    Found(Trace),
    /// The first round without a match, from 1.
    Missing {
        round: usize,
    },
}

/// Always both sides, so that programs need not know the short form.
fn mode_key(modes: Modes) -> String {
    format!("{},{}", modes.input, modes.output)
}

impl Verdict {
    pub fn of(about: &About, k: Option<usize>, modes: Modes, verdict: &crate::Verdict) -> Self {
        let (k, grounds) = match verdict {
            crate::Verdict::Holds(proof) => {
                let checks = proof.checks.iter().map(|checked| Check::of(about, checked)).collect();
                (Some(proof.k), Some(Grounds::Proof { vacuous: proof.vacuous, checks }))
            }
            crate::Verdict::Fails(found) => {
                let family = found.family.as_ref().map(Family::of);
                let counterexample = Box::new(Counterexample::of(about, found));
                (k, Some(Grounds::Refutation { family, counterexample }))
            }
            crate::Verdict::Unknown(_) => (k, None),
        };
        Self { k, mode: mode_key(modes), grounds }
    }
}

impl Check {
    fn of(about: &About, checked: &Checked) -> Self {
        let method = match checked.method {
            Method::Counters => MethodName::Counters,
            Method::FixedReordering => MethodName::FixedReordering,
            Method::ReorderingByState => MethodName::ReorderingByState,
            Method::SetOfReorderings => MethodName::SetOfReorderings,
        };
        let reordering = checked.reordering.clone();
        let reordering = reordering.map(|own| Reordering { input: own.input, output: own.output });
        Self { subject: Subject::of(about, &checked.subject), method, reordering }
    }
}

impl Comparison {
    pub fn of(k: usize, cells: &[Cell]) -> Self {
        let verdict = |cell: &Cell| {
            Some((mode_key(cell.modes), VerdictName::of(Outcome::of(&cell.verdict))?))
        };
        let implied = |cell: &Cell| Some((mode_key(cell.modes), mode_key(cell.implied_by?)));
        Self {
            k,
            modes: cells.iter().filter_map(verdict).collect(),
            implied: cells.iter().filter_map(implied).collect(),
            vacuous: is_any_vacuous(cells),
        }
    }
}

impl Group {
    pub fn of(about: &About, k: usize, modes: Modes, group: &crate::Group) -> Self {
        let description = &about.first().description;
        let shape = match group.shape {
            GroupShape::Trivial => Shape::None,
            GroupShape::All => Shape::All,
            GroupShape::Rotations(_) => Shape::Rotations,
            GroupShape::Interchangeable(_) => Shape::Interchangeable,
            GroupShape::Other => Shape::Other,
        };
        let counterexample = group.counterexample.as_ref();
        Self {
            k,
            mode: mode_key(modes),
            order: group.order.clone(),
            generators: group.generators.iter().map(|by| description.cycles(by)).collect(),
            exact: group.incomplete.is_none(),
            shape,
            name: group_name(description, group),
            vacuous: group.vacuous,
            counterexample: counterexample.map(|found| Box::new(Counterexample::of(about, found))),
        }
    }
}

impl Mapping {
    pub fn of(k: usize, modes: Modes, mapping: &crate::Mapping) -> Self {
        let found = match &mapping.matched {
            Ok(trace) => Match::Found(trace.clone()),
            Err(round) => Match::Missing { round: round + 1 },
        };
        Self { k, mode: mode_key(modes), found, given: mapping.given.clone() }
    }
}
