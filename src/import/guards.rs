//! Gives the names in guards and letters their meaning on an alphabet.

use super::table::{Guard, constants};
use crate::logic::{Aig, Lit};
use crate::model::{Alphabet, listing};
use itertools::Itertools;
use roundsym_parsers::guard::{self, Atom, Count};
use roundsym_parsers::name::{Letter, Name};
use roundsym_parsers::{Formula, Result, Spanned};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Ordering;

/// The limit on the signals of a count, times its bound.
const MAX_COUNT_GATES: usize = 1 << 22;

/// Refuses what no writer and no terminal could show as plain text.
pub(crate) fn check_name(name: &str) -> Result<(), String> {
    if name.is_empty() {
        Err("a name must not be empty".to_owned())
    } else if name.contains(char::is_control) {
        Err(format!("the name `{}` has a control character", name.escape_debug()))
    } else {
        Ok(())
    }
}

/// Text from a file, with its control characters escaped so that it cannot steer a terminal.
pub(crate) fn printable(text: &str) -> String {
    if !text.contains(char::is_control) {
        return text.to_owned();
    }
    let show = |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
    text.chars().map(show).collect()
}

/// Checks names that must differ from each other, and are each called a `what`.
pub(crate) fn distinct<'n>(
    names: impl IntoIterator<Item = &'n Name<'n>>,
    what: &str,
) -> Result<Vec<String>> {
    let mut seen = FxHashSet::default();
    let checked = |name: &'n Name| {
        check_name(&name.value).map_err(|problem| name.fault(problem))?;
        if !seen.insert(&name.value) {
            return Err(name.fault(format!("the {what} `{}` is declared twice", name.value)));
        }
        Ok(name.value.to_string())
    };
    names.into_iter().map(checked).collect()
}

pub(crate) fn lower_formula<A>(
    formula: &Formula<A>,
    aig: &mut Aig,
    atom: &impl Fn(&A, &mut Aig) -> Result<Lit>,
) -> Result<Lit> {
    let mut lower_all = |terms: &[Formula<A>]| -> Result<Vec<Lit>> {
        terms.iter().map(|term| lower_formula(term, aig, atom)).collect()
    };
    match formula {
        Formula::All(terms) => lower_all(terms).map(|terms| aig.all(terms)),
        Formula::Any(terms) => lower_all(terms).map(|terms| aig.any(terms)),
        Formula::Not(inner) => Ok(!lower_formula(inner, aig, atom)?),
        Formula::Atom(leaf) => atom(leaf, aig),
    }
}

/// The names of one side of a machine.
pub(crate) struct Scope<'a> {
    alphabet: &'a Alphabet,
    positions: FxHashMap<&'a str, usize>,
    /// `input` or `output`.
    side: &'static str,
}

impl<'a> Scope<'a> {
    pub fn new(alphabet: &'a Alphabet, side: &'static str) -> Self {
        Self { alphabet, positions: alphabet.positions(), side }
    }

    pub fn position(&self, name: &Name) -> Result<usize> {
        self.positions.get(&*name.value).copied().ok_or_else(|| {
            let (side, known) = (self.side, listing(self.alphabet.names()));
            name.fault(format!("there is no {side} `{}`; the {side}s are {known}", name.value))
        })
    }

    /// The bits of a letter, as constants.
    pub fn code(&self, letter: &Letter) -> Result<Vec<Lit>> {
        let side = self.side;
        match (letter, self.alphabet.is_signals) {
            (Letter::Named(name), false) => {
                Ok(constants(self.position(name)?, self.alphabet.width()))
            }
            (Letter::Signals(high), true) => {
                let mut bits = vec![Lit::FALSE; self.alphabet.width()];
                for name in &high.value {
                    bits[self.position(name)?] = Lit::TRUE;
                }
                Ok(bits)
            }
            (Letter::Named(name), true) => {
                self.position(name)?;
                Err(name.fault(format!(
                    "the {side}s are signals, so a letter is a set of them, such as `{{{}}}`",
                    name.value
                )))
            }
            (Letter::Signals(high), false) => {
                Err(high.fault(format!("the {side}s are letters, so write one without braces")))
            }
        }
    }

    /// The condition that `bits` are exactly this letter.
    pub fn is_letter(&self, letter: &Letter, aig: &mut Aig, bits: &[Lit]) -> Result<Lit> {
        let code = self.code(letter)?;
        Ok(aig.all(bits.iter().zip(code).map(|(bit, value)| bit.is(value == Lit::TRUE))))
    }

    pub fn guard(&self, guard: &guard::Guard, aig: &mut Aig, bits: &[Lit]) -> Result<Guard> {
        match guard {
            Formula::Atom(Atom::Letter(Letter::Named(name))) if !self.alphabet.is_signals => {
                self.position(name).map(Guard::Letter)
            }
            _ => self.condition(guard, aig, bits).map(Guard::When),
        }
    }

    pub fn condition(&self, guard: &guard::Guard, aig: &mut Aig, bits: &[Lit]) -> Result<Lit> {
        lower_formula(guard, aig, &|atom, aig| match atom {
            Atom::Anything => Ok(Lit::TRUE),
            Atom::Letter(Letter::Named(name)) if self.alphabet.is_signals => {
                Ok(bits[self.position(name)?])
            }
            Atom::Letter(letter) => self.is_letter(letter, aig, bits),
            Atom::Count(count) => self.count(count, aig, bits),
        })
    }

    fn count(&self, count: &Spanned<Count>, aig: &mut Aig, bits: &[Lit]) -> Result<Lit> {
        if !self.alphabet.is_signals {
            return Err(count.fault("`count` counts signals, but the inputs are letters"));
        }
        let mut counted = Vec::new();
        for pattern in &count.value.patterns {
            counted.extend(self.matches(pattern)?);
            counted.sort_unstable();
            counted.dedup();
        }
        let terms: Vec<Lit> = counted.into_iter().map(|position| bits[position]).collect();
        compare_count(
            &Spanned { at: count.at, value: count.value.bound },
            count.value.accepted,
            &terms,
            aig,
        )
    }

    /// The signal of this name, or else the members of this bus, or the names that fit the `*`s.
    fn matches(&self, pattern: &Name) -> Result<Vec<usize>> {
        if let Some(&position) = self.positions.get(&*pattern.value) {
            return Ok(vec![position]);
        }
        let in_bus = |name: &str| {
            let index = name.strip_prefix(&*pattern.value).unwrap_or_default();
            let digits = index.trim_start_matches(['[', '<', '_']).trim_end_matches([']', '>']);
            !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
        };
        let fits = |name: &str| in_bus(name) || fits_stars(&pattern.value, name);
        let found: Vec<usize> = self.alphabet.names().positions(fits).collect();
        if found.is_empty() { self.position(pattern).map(|p| vec![p]) } else { Ok(found) }
    }
}

/// Whether the number of `terms` that hold is one that `count` accepts.
pub(crate) fn compare_count(
    count: &Spanned<usize>,
    accepted: &[Ordering],
    terms: &[Lit],
    aig: &mut Aig,
) -> Result<Lit> {
    let bound = count.value.min(terms.len() + 1);
    if terms.len().saturating_mul(bound) > MAX_COUNT_GATES {
        let message = format!("the signals times the bound pass the limit of {MAX_COUNT_GATES}");
        return Err(count.fault(message));
    }
    let at_least = aig.at_least(terms, bound + 1);
    let (reached, passed) = (at_least[bound], at_least[bound + 1]);
    let [less, equal, greater] = [Ordering::Less, Ordering::Equal, Ordering::Greater]
        .map(|ordering| Lit::constant(accepted.contains(&ordering)));
    let up_to_bound = aig.mux(reached, equal, less);
    Ok(aig.mux(passed, greater, up_to_bound))
}

/// Brackets are ordinary characters here, as in `req[*]`, which rules out the usual globs.
fn fits_stars(pattern: &str, name: &str) -> bool {
    let mut pieces = pattern.split('*');
    let (Some(first), Some(last)) = (pieces.next(), pieces.next_back()) else { return false };
    let middle = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    middle.and_then(|m| pieces.try_fold(m, |rest, piece| Some(rest.split_once(piece)?.1))).is_some()
}
