//! An arbiter in the names of its own scope, so that one reading serves all copies of a module.

use super::block::Scope;
use crate::inference::vocabulary::{Role, is_called};
use crate::logic::{Aig, Lit};
use itertools::Itertools;
use roundsym_parsers::name::spell;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Term {
    /// A bit has this level.
    Bit(String, bool),
    /// A wire has this value.
    Value(String, usize),
}

#[derive(Clone, Debug)]
pub(super) struct Port {
    pub name: String,
    pub request: Term,
    /// All of these hold while it has the grant.
    pub has: Vec<Term>,
    /// Its turn ends when one term of each of these lists holds. Empty if each step counts.
    pub ends: Vec<Vec<Term>>,
}

#[derive(Clone, Debug)]
pub(super) struct Reading {
    /// What its requests and its grants are called, as wholes.
    pub names: [String; 2],
    pub ports: Vec<Port>,
    /// Whether a grant may stay with a port that does not ask.
    pub may_park: bool,
    /// Whether its grants are functions of its requests and the scope's inputs.
    pub is_stateless: bool,
    /// The bits and wires that act like its grants, the chosen ones too.
    pub answers: Vec<Term>,
}

/// What counts as one grant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Counting {
    Steps,
    Turns,
}

impl Term {
    pub fn name(&self) -> &str {
        let (Term::Bit(name, _) | Term::Value(name, _)) = self;
        name
    }

    pub fn negated(&self) -> Term {
        match self {
            Term::Bit(name, level) => Term::Bit(name.clone(), !level),
            Term::Value(..) => unreachable!("only bits end a turn"),
        }
    }

    /// The literals that it reads, each at the level that it wants.
    pub fn literals(&self, scope: &Scope) -> Vec<Lit> {
        match self {
            Term::Bit(name, level) => {
                vec![scope.bit(name).map_or(Lit::FALSE, |bit| bit.is(*level))]
            }
            Term::Value(name, value) => match scope.wire(name) {
                Some(wire) => wire
                    .bits
                    .iter()
                    .enumerate()
                    .map(|(at, bit)| bit.1.is(value >> at & 1 == 1))
                    .collect(),
                None => vec![Lit::FALSE],
            },
        }
    }

    /// With `path` before its name.
    fn guard(&self, path: &str) -> String {
        let name = [path, self.name()].into_iter().filter(|part| !part.is_empty()).join(".");
        match self {
            Term::Bit(_, level) => format!("{}{}", if *level { "" } else { "!" }, spell(&name)),
            Term::Value(_, value) => format!("{} == {value}", spell(&name)),
        }
    }
}

impl Port {
    /// The guards that it asks, that it has the grant, and that its turn ends.
    pub fn guards(&self, path: &str) -> [String; 3] {
        let any = |terms: &Vec<Term>| match &terms[..] {
            [only] => only.guard(path),
            _ => format!("({})", terms.iter().map(|term| term.guard(path)).join(" | ")),
        };
        [
            self.request.guard(path),
            self.has.iter().map(|term| term.guard(path)).join(" & "),
            self.ends.iter().map(any).join(" & "),
        ]
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        [&self.request].into_iter().chain(&self.has).chain(self.ends.iter().flatten())
    }

    /// The same three as gates. `values` has the literals of each of its [`terms`](Self::terms) in turn.
    pub fn build(&self, aig: &mut Aig, values: &mut impl Iterator<Item = Vec<Lit>>) -> [Lit; 3] {
        let mut take = |aig: &mut Aig, count: usize| {
            values.by_ref().take(count).map(|own| aig.all(own)).collect_vec()
        };
        let (asks, has) = (take(aig, 1), take(aig, self.has.len()));
        let ends = self.ends.iter().map(|terms| {
            let any = take(aig, terms.len());
            aig.any(any)
        });
        [asks, has, ends.collect()].map(|terms| aig.all(terms))
    }
}

impl Reading {
    /// Whether its requests are called so, and whether its grants are.
    pub fn is_named(&self) -> [bool; 2] {
        [is_called(&self.names[0], Role::Request), is_called(&self.names[1], Role::Grant)]
    }

    /// How its faults are counted. Where turns are kept, a long turn is none.
    pub fn counting(&self) -> Counting {
        if self.ports[0].ends.is_empty() { Counting::Steps } else { Counting::Turns }
    }

    /// The request and the grant of a port, from its three [`guards`](Port::guards). A turn counts when it
    /// ends as it was seen to, and also whenever the grant goes, so no turn escapes the count.
    pub fn handshake(&self, counting: Counting, [asks, has, ends]: &[String; 3]) -> [String; 2] {
        let not = |guard: &String| match guard.contains(' ') {
            true => format!("!({guard})"),
            false => guard.strip_prefix('!').map_or_else(|| format!("!{guard}"), str::to_owned),
        };
        match counting {
            Counting::Steps if self.may_park => [asks.clone(), format!("{asks} & {has}")],
            Counting::Steps => [asks.clone(), has.clone()],
            Counting::Turns => [
                format!("{asks} & {}", not(has)),
                format!("{has} & {ends} | past({has} & {}) & {}", not(ends), not(has)),
            ],
        }
    }

    pub fn requests(&self, scope: &Scope) -> Vec<Lit> {
        self.ports.iter().flat_map(|port| port.request.literals(scope)).collect()
    }

    pub fn grants(&self, scope: &Scope) -> Vec<Lit> {
        self.ports.iter().flat_map(|port| port.has[0].literals(scope)).collect()
    }
}
