//! What the names in a profile mean, and the check that each means something where it stands.

use itertools::Itertools;
use roundsym_parsers::interface::{Atom, Guard, Operand, all_atoms};
use roundsym_parsers::profile::{Definition, Demand, Ledger, Profile, Text};
use roundsym_parsers::{Fault, Result};

/// With a position among the signals, or among the definitions.
#[derive(Clone, Copy)]
pub(crate) enum Meaning<'p> {
    Signal(usize),
    /// `htrans[1]`
    Bit(usize, usize),
    /// `stall.present`
    IsPresent(usize),
    Let(usize, &'p Guard),
    Counter(usize),
    /// `beat.full`: it has its greatest value.
    IsAtItsEnd(usize),
    OfLedger(usize, &'p Ledger, Field),
}

/// What a guard can ask of a ledger.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Field {
    /// It has a request.
    Open,
    Full,
    /// It has one with the id of the answer.
    Expects,
    /// It has one with the id of the request.
    Clashes,
    Count,
    /// The position of the request that is being answered, and its number.
    Place,
    Left,
    Peeked,
}

const FIELDS: [(&str, Field); 8] = [
    ("open", Field::Open),
    ("full", Field::Full),
    ("expects", Field::Expects),
    ("clashes", Field::Clashes),
    ("count", Field::Count),
    ("place", Field::Place),
    ("left", Field::Left),
    ("peeked", Field::Peeked),
];

impl<'p> Meaning<'p> {
    pub fn of(profile: &'p Profile, name: &str) -> Option<Self> {
        let (base, rest) = name.split_at(name.find(['.', '[']).unwrap_or(name.len()));
        if let Some(at) = profile.signals.iter().position(|signal| signal.name.value == base) {
            let index = || rest.strip_prefix('[')?.strip_suffix(']')?.parse().ok();
            return match rest {
                "" => Some(Self::Signal(at)),
                ".present" => Some(Self::IsPresent(at)),
                _ => index()
                    .filter(|&bit| Some(bit) < profile.signals[at].width)
                    .map(|bit| Self::Bit(at, bit)),
            };
        }
        let at = profile.definitions.iter().position(|own| own.0.value == base)?;
        match (&profile.definitions[at].1, rest) {
            (Definition::Let(guard), "") => Some(Self::Let(at, guard)),
            (Definition::Counter { .. }, "") => Some(Self::Counter(at)),
            (Definition::Counter { .. }, ".full") => Some(Self::IsAtItsEnd(at)),
            (Definition::Ledger(ledger), _) => {
                let field = FIELDS.iter().find(|field| rest.strip_prefix('.') == Some(field.0))?;
                Some(Self::OfLedger(at, ledger, field.1))
            }
            _ => None,
        }
    }

    fn is_a_number(self, profile: &Profile) -> bool {
        match self {
            Self::Signal(at) => profile.signals[at].width != Some(1),
            Self::Counter(_) => true,
            Self::OfLedger(.., field) => {
                matches!(field, Field::Count | Field::Place | Field::Left | Field::Peeked)
            }
            _ => false,
        }
    }
}

/// A `let` may use only those before it, and what a ledger shows depends on signals and states alone. So
/// nothing is defined in terms of itself.
pub(super) fn check_names(profile: &Profile) -> Result<()> {
    let names = profile
        .signals
        .iter()
        .map(|own| &own.name)
        .chain(profile.definitions.iter().map(|own| &own.0));
    if let Some(twice) = names.duplicates_by(|name| &name.value).next() {
        return Err(twice.fault(format!("`{}` is defined twice", twice.value)));
    }
    let all = profile.definitions.len();
    let operand = |name: &Text, wanted: &str, fits: &dyn Fn(Meaning) -> bool| match Meaning::of(
        profile,
        &name.value,
    ) {
        Some(meaning) if fits(meaning) => Ok(()),
        _ => Err(name.fault(format!("`{}` is not {wanted}", name.value))),
    };
    let signal = |name: &Text| operand(name, "a signal", &|own| matches!(own, Meaning::Signal(_)));
    profile.hallmarks.iter().try_for_each(signal)?;
    for (at, (_, definition)) in profile.definitions.iter().enumerate() {
        match definition {
            Definition::Let(guard) => check_guard(profile, guard, at)?,
            Definition::Counter { like, counts, restarts } => {
                signal(like)?;
                [counts, restarts]
                    .into_iter()
                    .try_for_each(|guard| check_guard(profile, guard, all))?;
            }
            Definition::Ledger(ledger) => {
                let Ledger { opens, closes, clears, ids, place, stores, beats, peeks } = &**ledger;
                ids.iter().flatten().try_for_each(signal)?;
                let is_plain = |own: Meaning| match own {
                    Meaning::OfLedger(other, _, field) => {
                        field == Field::Count || field == Field::Place && other < at
                    }
                    _ => matches!(own, Meaning::Signal(_) | Meaning::Counter(_)),
                };
                let wanted = "a signal, a counter, a `count`, or the `place` of an earlier ledger";
                [place, stores, peeks]
                    .into_iter()
                    .flatten()
                    .try_for_each(|name| operand(name, wanted, &is_plain))?;
                let guards = [opens, closes].into_iter().chain(clears).chain(beats);
                guards.into_iter().try_for_each(|guard| check_guard(profile, guard, all))?;
            }
        }
    }
    for rule in &profile.rules {
        let guards = match &rule.demand {
            Demand::Always(guard) => vec![guard],
            Demand::Eventually(guard, unless) => [guard].into_iter().chain(unless).collect(),
            Demand::Holds(names, guard) => {
                let is_payload = |name: &&Text| {
                    profile.signals.iter().any(|own| own.group.as_ref() == Some(&name.value))
                };
                names.iter().filter(|name| !is_payload(name)).try_for_each(signal)?;
                vec![guard]
            }
        };
        guards.into_iter().try_for_each(|guard| check_guard(profile, guard, all))?;
    }
    for channel in &profile.channels {
        for guard in [&channel.request, &channel.grant]
            .into_iter()
            .chain(&channel.turn)
            .chain(&channel.answer)
        {
            check_guard(profile, guard, all)?;
            check_spelling(profile, guard)?;
        }
    }
    Ok(())
}

/// The `let`s from position `defined` on may not be used.
fn check_guard(profile: &Profile, guard: &Guard, defined: usize) -> Result<()> {
    for atom in all_atoms(guard) {
        for path in atom.paths() {
            let name = path.as_plain().unwrap_or_default();
            let meaning = Meaning::of(profile, name)
                .filter(|own| !matches!(own, Meaning::Let(at, _) if *at >= defined));
            match (atom, meaning) {
                (Atom::Signal(_) | Atom::Compare(..), None) => {
                    return Err(path.fault(format!("`{name}` is not defined here")));
                }
                (Atom::Signal(_), Some(own)) if own.is_a_number(profile) => {
                    return Err(
                        path.fault(format!("`{name}` is a number; compare it with another"))
                    );
                }
                (Atom::Signal(_) | Atom::Compare(..), _) => {}
                _ => {
                    return Err(path.fault(
                        "a profile has only names, comparisons, `past`, `pending` and `owed`",
                    ));
                }
            }
        }
        for side in if let Atom::Compare(sides, _) = atom { &sides[..] } else { &[] } {
            if let Operand::Number(number) = side
                && (number.value.has_port()
                    || number.value.value(0).is_none_or(|own| own.to_biguint().is_none()))
            {
                return Err(Fault::new(number.at, "expected a number from 0 up"));
            }
        }
    }
    Ok(())
}

/// A channel's guards are shown as flags, so they have to be about single signals.
fn check_spelling(profile: &Profile, guard: &Guard) -> Result<()> {
    for atom in all_atoms(guard) {
        for path in atom.paths() {
            match (atom, path.as_plain().and_then(|name| Meaning::of(profile, name))) {
                (Atom::Signal(_), Some(Meaning::Let(_, inner))) => check_spelling(profile, inner)?,
                (
                    Atom::Signal(_),
                    Some(Meaning::Signal(_) | Meaning::Bit(..) | Meaning::IsPresent(_)),
                ) => {}
                _ => return Err(path.fault("a channel may use no comparison, counter or ledger")),
            }
        }
    }
    Ok(())
}
