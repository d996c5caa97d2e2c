//! A report as JSON. Each struct here is an object of `docs/commands.md`, and its fields are the keys.
//! They are released: a key may be added, but never changed. So the enums here repeat those of the
//! answers, which could otherwise not gain or rename a variant without changing the JSON unseen.

mod counterexample;
mod fairness;
mod model;
mod scan;
mod symmetry;

use super::answer::Answer;
use super::{Hint, Outcome, Report};
use crate::{Limit, Trace, Unknown};
use schemars::JsonSchema;
use serde::{Serialize, Serializer};

impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Document::of(self).serialize(serializer)
    }
}

impl JsonSchema for Report {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Report".into()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        Document::json_schema(generator)
    }
}

#[derive(Serialize, JsonSchema)]
struct Document {
    #[serde(skip_serializing_if = "Option::is_none")]
    verdict: Option<VerdictName>,
    #[serde(flatten)]
    findings: Option<Findings>,
    #[serde(flatten)]
    open: Option<Open>,
    #[serde(skip_serializing_if = "Option::is_none")]
    grouping: Option<model::Grouping>,
    #[serde(skip_serializing_if = "Option::is_none")]
    doubts: Option<Vec<String>>,
    notes: Vec<String>,
    #[schemars(with = "Vec<String>")]
    hints: Vec<Hint>,
    warnings: Vec<String>,
}

#[derive(Clone, Copy, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum VerdictName {
    Holds,
    Fails,
    Unknown,
}

/// The keys that depend on the kind of answer.
#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
enum Findings {
    Flaw { reason: String },
    Model(Box<model::Model>),
    Tree { tree: model::Instance },
    Run(Trace),
    Mapping(symmetry::Mapping),
    Verdict(symmetry::Verdict),
    Comparison(symmetry::Comparison),
    Group(symmetry::Group),
    Fairness(Box<fairness::Fairness>),
    Survey(fairness::Survey),
    Scan(scan::Scan),
}

/// Why something is unknown.
#[derive(Serialize, JsonSchema)]
struct Open {
    limit: LimitName,
    reason: String,
    tried: Vec<String>,
    fails_up_to: Option<usize>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum LimitName {
    Time,
    Memory,
    MaxK,
    Cancelled,
    Method,
    Strict,
}

impl Document {
    fn of(report: &Report) -> Self {
        let answer = &report.answer;
        // A survey has these under its `fairness`.
        let is_nested = matches!(answer, Answer::Survey { .. });
        Self {
            verdict: VerdictName::of(answer.outcome()),
            findings: Findings::of(report),
            open: answer.unknown().filter(|_| !is_nested).map(Open::of),
            grouping: answer.grouped().map(model::Grouping::of),
            doubts: report.doubts.clone().filter(|_| !is_nested),
            notes: report.notes.clone(),
            hints: report.hints.clone(),
            warnings: report.warnings.clone(),
        }
    }
}

impl VerdictName {
    fn of(outcome: Outcome) -> Option<Self> {
        match outcome {
            Outcome::Holds => Some(Self::Holds),
            Outcome::Fails => Some(Self::Fails),
            Outcome::Unknown => Some(Self::Unknown),
            Outcome::Done => None,
        }
    }
}

impl Findings {
    fn of(report: &Report) -> Option<Self> {
        Some(match &report.answer {
            Answer::Nothing | Answer::Unknown(_) | Answer::Certificate(None) => return None,
            Answer::Certificate(Some(flaw)) => Self::Flaw { reason: flaw.to_string() },
            Answer::Model(model) => Self::Model(Box::new(model::Model::of(model))),
            Answer::Scan(report) => Self::Scan(scan::Scan::of(report)),
            Answer::Tree(top) => Self::Tree { tree: model::Instance::of(top) },
            Answer::Run { trace, .. } => Self::Run(trace.clone()),
            Answer::Mapping { k, modes, mapping, .. } => {
                Self::Mapping(symmetry::Mapping::of(*k, *modes, mapping))
            }
            Answer::Verdict { about, k, modes, verdict } => {
                Self::Verdict(symmetry::Verdict::of(about, *k, *modes, verdict))
            }
            Answer::Comparison { k, cells, .. } => {
                Self::Comparison(symmetry::Comparison::of(*k, cells))
            }
            Answer::Group { about, k, modes, group } => {
                Self::Group(symmetry::Group::of(about, *k, *modes, group))
            }
            Answer::Fairness(figures) => Self::Fairness(fairness::Fairness::of(figures).into()),
            Answer::Survey { figures, group, symmetry, ignored } => Self::Survey(
                fairness::Survey::of(report, figures, group.as_deref(), symmetry.as_ref(), ignored),
            ),
        })
    }
}

impl Open {
    fn of(unknown: &Unknown) -> Self {
        let limit = match unknown.limit {
            Limit::Time => LimitName::Time,
            Limit::Memory => LimitName::Memory,
            Limit::MaxK => LimitName::MaxK,
            Limit::Cancelled => LimitName::Cancelled,
            Limit::Method => LimitName::Method,
            Limit::Strict => LimitName::Strict,
        };
        let (reason, tried) = (unknown.reason.clone(), unknown.tried.clone());
        Self { limit, reason, tried, fails_up_to: unknown.fails_up_to }
    }
}
