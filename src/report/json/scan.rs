//! The keys of `scan`.

use super::fairness::{Bus, Fairness};
use super::symmetry::Group;
use crate::report::about::About;
use crate::report::figures::Figures;
use crate::report::scanned::ScanReport;
use crate::{Modes, Question, Scanned};
use schemars::JsonSchema;
use serde::Serialize;

#[derive(Serialize, JsonSchema)]
pub(super) struct Scan {
    inferred: Vec<String>,
    conditions: Vec<String>,
    buses: Vec<Bus>,
    arbiters: Vec<Arbiter>,
    masters: Vec<Master>,
    /// The instances that are named like arbiters, and could not be read as one.
    unread: Vec<String>,
    unchecked: Vec<Unchecked>,
}

#[derive(Serialize, JsonSchema)]
struct Unchecked {
    instance: String,
    reason: String,
}

#[derive(Serialize, JsonSchema)]
struct Arbiter {
    instance: String,
    place: Option<String>,
    /// What its requests and its grants are called.
    signals: Option<[String; 2]>,
    /// `alone` or `in place`.
    scope: &'static str,
    policy: Option<String>,
    #[serde(flatten)]
    entry: Entry,
    #[serde(skip_serializing_if = "Option::is_none")]
    group: Option<Group>,
}

#[derive(Serialize, JsonSchema)]
struct Master {
    name: String,
    #[serde(flatten)]
    entry: Entry,
}

#[derive(Serialize, JsonSchema)]
struct Entry {
    /// `fair`, `starves`, `locks` or `unknown`.
    verdict: String,
    allowed: bool,
    conditions: Vec<String>,
    flags: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fairness: Option<Fairness>,
}

impl Entry {
    fn of(entry: &Scanned) -> Self {
        Self {
            verdict: entry.standing.to_string(),
            allowed: entry.is_allowed,
            conditions: entry.conditions.iter().map(|own| own.text.clone()).collect(),
            flags: entry.flags.clone(),
            fairness: entry
                .fairness
                .as_ref()
                .map(|own| Fairness::of(&Figures::new(None, &entry.question, own))),
        }
    }
}

impl Scan {
    pub fn of(ScanReport { scan, .. }: &ScanReport) -> Self {
        let arbiter = |entry: &Scanned| Arbiter {
            instance: entry.name.clone(),
            place: entry.place.clone(),
            signals: entry.signals.clone(),
            scope: if entry.is_alone { "alone" } else { "in place" },
            policy: entry.policy.map(|own| own.to_string()),
            entry: Entry::of(entry),
            group: entry.group.as_ref().zip(entry.alone.as_ref()).map(|(group, machine)| {
                Group::of(&About::of(&Question::symmetry(machine)), 1, Modes::default(), group)
            }),
        };
        let unchecked = |(instance, reason): &(String, String)| Unchecked {
            instance: instance.clone(),
            reason: reason.clone(),
        };
        Self {
            inferred: scan.reset.clone(),
            conditions: scan.conditions.iter().map(|own| own.text.clone()).collect(),
            buses: scan.buses.iter().map(Bus::of).collect(),
            arbiters: scan.arbiters.iter().map(arbiter).collect(),
            masters: scan
                .masters
                .iter()
                .map(|own| Master { name: own.name.clone(), entry: Entry::of(own) })
                .collect(),
            unread: scan.unread.clone(),
            unchecked: scan.unchecked.iter().map(unchecked).collect(),
        }
    }
}
