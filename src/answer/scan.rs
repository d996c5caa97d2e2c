//! What a scan finds in a whole block.

use super::{BusPromises, Condition, Fairness, Group, Unknown};
use crate::checker::FairnessQuestion;
use crate::machine::Machine;
use std::fmt;
use std::sync::Arc;

/// The answer of [`Checker::scan`](crate::Checker::scan).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scan {
    /// The name of the design.
    pub design: String,
    /// The reset that was inferred, as the words of a command line.
    pub reset: Vec<String>,
    /// The buses whose rules the neighbours keep.
    pub buses: Vec<BusPromises>,
    /// In the order of the hierarchy.
    pub arbiters: Vec<Scanned>,
    /// One for each channel on which a master of a bus asks.
    pub masters: Vec<Scanned>,
    /// The instances that are named like arbiters, and could not be read as one.
    pub unread: Vec<String>,
    /// The instances whose own logic was not searched in full, each with the reason.
    pub unchecked: Vec<(String, String)>,
    /// The guesses about the reset that every good verdict rests on.
    pub conditions: Vec<Condition>,
    /// As for [`Machine::notes`].
    pub notes: Vec<String>,
    /// As for [`Machine::doubts`].
    pub doubts: Vec<String>,
    /// Why the search ended before every verdict was known.
    pub incomplete: Option<Unknown>,
    /// The design with its reset, unless it has several clocks. The questions are about this.
    pub machine: Option<Arc<Machine>>,
    pub(crate) is_a_list: bool,
    pub(crate) is_strict: bool,
}

/// An arbiter, or a master.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scanned {
    /// The path of the innermost instance that holds the arbiter, which is empty for the top. Or the master.
    pub name: String,
    /// The file and line of that instance.
    pub place: Option<String>,
    /// What an arbiter's requests and grants are called there.
    pub signals: Option<[String; 2]>,
    /// The verdict.
    pub standing: Standing,
    /// Whether the user accepts that it starves.
    pub is_allowed: bool,
    /// Whether the verdict holds on any inputs of the instance.
    pub is_alone: bool,
    /// Whether it is not known if a port can be locked out, though it is fair or allowed to starve.
    pub is_lock_out_open: bool,
    /// What a good verdict rests on.
    pub conditions: Vec<Condition>,
    /// What an arbiter does alone, if that has a name.
    pub policy: Option<Policy>,
    /// The words of a command line with which `fair` repeats the check.
    pub flags: Vec<String>,
    /// The same check in place, with guards from the top.
    pub question: FairnessQuestion,
    /// The figures that decided it. Those of a fault have a trace from the top's inputs. Copies share them.
    pub fairness: Option<Arc<Fairness>>,
    /// The group of an arbiter alone, in rounds of 1 from every reachable state.
    pub group: Option<Arc<Group>>,
    /// The machine that the group is of.
    pub(crate) alone: Option<Arc<Machine>>,
    /// Whether the question is about a master's answers, and not its requests.
    pub(crate) is_about_answers: bool,
}

/// The verdict on an arbiter or a master.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// It is proved that nobody starves.
    Fair,
    /// One waits for ever while others are served.
    Starves,
    /// One waits for ever while nobody is served, or can never be served again.
    Locks,
    /// Neither is shown.
    Unknown,
}

/// How an arbiter chooses, as its symmetry and its figures show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Policy {
    /// It is the same when the ports are rotated.
    RoundRobin,
    /// It is the same under every permutation.
    LeastRecentlyGranted,
    /// Every port but one can starve.
    FixedPriority,
}

impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["fair", "starves", "locks", "unknown"][*self as usize])
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["round robin", "least recently granted", "fixed priority"][*self as usize])
    }
}

impl Scanned {
    /// Whether it starves or locks, and that is not intended. A lock-out never is.
    pub fn is_a_fault(&self) -> bool {
        self.standing == Standing::Locks || self.standing == Standing::Starves && !self.is_allowed
    }

    pub(crate) fn starves_as_allowed(&self) -> bool {
        self.standing == Standing::Starves && self.is_allowed
    }

    /// Its name, or `(top)`.
    pub fn label(&self) -> &str {
        if self.name.is_empty() { "(top)" } else { &self.name }
    }
}

impl Scan {
    /// The arbiters, and then the masters.
    pub fn entries(&self) -> impl Iterator<Item = &Scanned> + Clone {
        self.arbiters.iter().chain(&self.masters)
    }

    /// The label of `entry`, with its grants if its instance has other arbiters too.
    pub(crate) fn title_of(&self, entry: &Scanned) -> String {
        let has_company = self.arbiters.iter().filter(|own| own.name == entry.name).count() > 1;
        match &entry.signals {
            Some([_, grants]) if has_company && entry.name.is_empty() => grants.clone(),
            Some([_, grants]) if has_company => format!("{}.{grants}", entry.name),
            _ => entry.label().to_owned(),
        }
    }

    pub(crate) fn entry_at(&mut self, position: usize) -> &mut Scanned {
        match position.checked_sub(self.arbiters.len()) {
            Some(master) => &mut self.masters[master],
            None => &mut self.arbiters[position],
        }
    }

    /// Why it does not hold, though no fault is shown.
    pub(crate) fn objection(&self) -> Option<String> {
        let conditions = self.entries().flat_map(|own| &own.conditions).chain(&self.conditions);
        let reason = match self.entries().filter(|own| own.standing == Standing::Unknown).count() {
            _ if self.entries().next().is_none() => "no arbiter and no master of a bus was found",
            1.. => self
                .incomplete
                .as_ref()
                .map_or("not every verdict could be found", |why| &why.reason),
            _ if !self.unchecked.is_empty() => "a part of the design was not searched",
            _ if self.masters.iter().any(|own| own.is_lock_out_open) => {
                "it is not known whether a master that is allowed to starve can lock"
            }
            _ if !self.is_strict => return None,
            _ if !self.unread.is_empty() => {
                "an instance that is named like an arbiter was not read as one"
            }
            _ if self.entries().any(|own| own.is_lock_out_open) => {
                "it is not known whether a port can be locked out"
            }
            _ if conditions.clone().any(|own| !own.is_conventional) => {
                "that rests on a guess, which flags of your own can confirm"
            }
            _ => {
                return self
                    .doubts
                    .first()
                    .map(|doubt| format!("it holds as the design was read, but {doubt}"));
            }
        };
        Some(reason.to_owned())
    }
}
