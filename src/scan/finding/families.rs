//! The sets of bits that might have one member for each port: those whose names differ in one place.
//!
//! That is a vector, a column of a matrix, a wire of each turn of a generate loop, or `cpu_req` and `dma_req`.

use crate::design::Direction;
use crate::inference::vocabulary::is_active_low;
use crate::logic::Lit;
use crate::scan::block::Scope;
use crate::scan::reading::Term;
use crate::tuning::scan::{MOST_NAMED_PORTS, MOST_PORTS};
use itertools::Itertools;
use regex::Regex;
use std::collections::BTreeMap;
use std::sync::LazyLock;

pub(super) struct Member {
    /// The number or the word that tells it from the others.
    pub label: String,
    /// That it is active, by its name.
    pub term: Term,
    pub value: Lit,
    /// Its position among all bits of the scope.
    pub position: usize,
}

pub(super) struct Family {
    /// With `*` where the members differ.
    pub name: String,
    pub direction: Option<Direction>,
    pub members: Vec<Member>,
}

impl Family {
    /// The members that can change, each with its place among all.
    pub fn live(&self) -> impl Iterator<Item = (usize, &Member)> {
        self.members.iter().enumerate().filter(|own| own.1.value.as_constant().is_none())
    }

    /// Whether it has enough members that can be set one by one.
    pub fn may_be_requests(&self) -> bool {
        (2..=MOST_PORTS).contains(&self.live().count())
            && self.live().map(|own| own.1.value.node()).all_unique()
    }
}

pub(super) fn of(scope: &Scope) -> Vec<Family> {
    static PART: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\d+|[A-Z]*[a-z]+|[A-Z]+").expect("it is valid"));
    let bits = scope.wires.iter().flat_map(|wire| wire.bits.iter().map(move |bit| (wire, bit)));
    let mut families = BTreeMap::<_, Vec<Member>>::new();
    for (position, (wire, (name, value))) in bits.enumerate() {
        let level = !is_active_low(name);
        for part in PART.find_iter(name).filter(|part| part.len() < name.len()) {
            let is_number = part.as_str().starts_with(|c: char| c.is_ascii_digit());
            if is_number || wire.bits.len() == 1 {
                let (label, term) = (part.as_str().to_owned(), Term::Bit(name.clone(), level));
                let key = (&name[..part.start()], &name[part.end()..], is_number, wire.direction);
                families.entry(key).or_default().push(Member {
                    label,
                    term,
                    value: value.is(level),
                    position,
                });
            }
        }
    }
    families
        .retain(|key, members| members.len() > 1 && (key.2 || members.len() <= MOST_NAMED_PORTS));
    let family =
        |((before, after, _, direction), mut members): ((&str, &str, bool, _), Vec<Member>)| {
            members.sort_by_key(|member| member.label.parse::<usize>().ok());
            let name = format!("{before}*{after}");
            Family {
                name: name.strip_suffix("[*]").unwrap_or(&name).to_owned(),
                direction,
                members,
            }
        };
    families.into_iter().map(family).collect()
}

/// The name of a family without its numbers, which the columns of one matrix share.
pub(super) fn shape(name: &str) -> String {
    name.replace(|c: char| c.is_ascii_digit(), "")
}

/// Whether the name of a family has a fixed index.
pub(super) fn is_a_column(name: &str) -> bool {
    shape(name).contains("[]")
}
