//! What to ask next, and what came of trying it. `src/hints` finds the hints that take a check.

use crate::names::shell_word;
use crate::spec::Setting;
use crate::{Amount, Figure, Limit, LoadOptions, Modes};
use itertools::Itertools;
use std::fmt;

/// A suggestion for the next question. It prints, and serialises, as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    pub(crate) suggestion: Suggestion,
    pub(crate) effect: Effect,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Suggestion {
    Raise(Setting),
    Observe,
    Scan,
    /// The protocols that the ports are named like.
    KeepProtocols(Vec<String>),
    AskInMode {
        is_symmetry: bool,
        modes: Modes,
    },
    AskForAnyRoundLength,
    AskForGroup,
    AskForGroupFromAnywhere,
    StartAnywhere,
    SampleAfterTheEdge,
    /// This expression in the place of the assumption.
    Assume(String),
    Promise(Vec<Promise>),
    /// Promises that rule out `finding`, which says in words what the counterexample does.
    RuleOut {
        finding: String,
        promises: Vec<Promise>,
    },
    /// A guard that counts a grant only in its first step, and the promises that go with it.
    CountGrantsOnce {
        grant: String,
        promises: Vec<Promise>,
    },
}

/// What a further check showed of a suggestion.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Untried,
    Proves(Claim),
    FailsInRoundsOf(usize),
    FailsOnAnotherTrace,
    Bounds(Figure, Amount),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    AsAsked,
    InRoundsOf(usize),
    /// The permutation that failed, if that is the rotation.
    Rotation,
    /// Any other one that failed, as cycles.
    Permutation(String),
    /// Of the two generators of all permutations, this one holds.
    OnlyTheRotation,
    OnlyTheSwap,
}

/// Something that the neighbours of a design may keep to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Promise {
    Valid { bus: String, guard: String },
    Always(String),
    Tie(String, bool),
}

impl Hint {
    pub(crate) fn untried(suggestion: Suggestion) -> Self {
        Self { suggestion, effect: Effect::Untried }
    }

    pub(crate) fn proving(suggestion: Suggestion, claim: &Claim) -> Self {
        Self { suggestion, effect: Effect::Proves(claim.clone()) }
    }
}

impl Suggestion {
    /// `None` for a limit that the user cannot raise.
    pub fn to_raise(limit: Limit) -> Option<Self> {
        match limit {
            Limit::Time => Some(Suggestion::Raise(Setting::Timeout)),
            Limit::Memory => Some(Suggestion::Raise(Setting::MaxMemory)),
            Limit::MaxK => Some(Suggestion::Raise(Setting::MaxK)),
            Limit::Cancelled | Limit::Method | Limit::Strict => None,
        }
    }
}

impl Promise {
    pub fn add_to(&self, options: &mut LoadOptions) {
        match self.clone() {
            Promise::Valid { bus, guard } => options.valid.push((bus, guard)),
            Promise::Always(guard) => options.always.push(guard),
            Promise::Tie(name, level) => options.ties.push((name, level)),
        }
    }

    fn typed(&self) -> String {
        match self {
            Promise::Valid { bus, guard } => typed(Setting::Valid, &format!("{bus}:{guard}")),
            Promise::Always(guard) => typed(Setting::Always, guard),
            Promise::Tie(name, level) => {
                format!("{}={}", typed(Setting::Tie, name), u8::from(*level))
            }
        }
    }
}

fn typed(setting: Setting, value: &str) -> String {
    format!("{setting} {}", shell_word(value))
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sentence())?;
        if let Effect::Proves(Claim::OnlyTheRotation | Claim::OnlyTheSwap) = self.effect {
            f.write_str("; `roundsym group` finds all permutations that hold")?;
        }
        Ok(())
    }
}

impl serde::Serialize for Hint {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl Hint {
    fn sentence(&self) -> String {
        const REGISTERED: &str =
            "the outputs are registered, so they come a step after their inputs";
        const ONLY_BIAS: &str = "tells if the start state is the only bias";
        let (k, reachable) = (Setting::RoundLength, typed(Setting::Start, "reachable"));
        let after = typed(Setting::Sample, "after");
        let all = |promises: &[Promise]| promises.iter().map(Promise::typed).join(" ");
        let effect = self.effect.clause();
        match (&self.suggestion, &self.effect) {
            (Suggestion::Raise(limit), _) => format!("raise `{limit}`"),
            (Suggestion::Scan, _) => "this is about the top's own ports; `roundsym scan` checks the arbiters in its instances".to_owned(),
            (Suggestion::KeepProtocols(names), _) => format!(
                "the ports are named like buses of {}; `{} auto` has the neighbours keep their rules",
                super::wording::and(names),
                Setting::Protocol
            ),
            (Suggestion::Observe, _) => {
                format!("`{} GLOB` makes outputs of latches or bad states", Setting::Observe)
            }
            (Suggestion::AskInMode { is_symmetry, modes }, _) => {
                let command = if *is_symmetry { "sym" } else { "sim" };
                format!("`roundsym {command} {} {modes}` shows a counterexample", Setting::Mode)
            }
            (Suggestion::AskForAnyRoundLength, _) => {
                format!("leave out `{k}` to ask whether any round length works")
            }
            (Suggestion::AskForGroup, Effect::Proves(Claim::OnlyTheRotation)) => {
                format!("only the swap fails: {effect}")
            }
            (Suggestion::AskForGroup, Effect::Proves(Claim::OnlyTheSwap)) => {
                format!("only the rotation fails: {effect}")
            }
            (Suggestion::AskForGroup, _) => {
                format!("`roundsym group {k} 1` finds the permutations that do hold")
            }
            (Suggestion::AskForGroupFromAnywhere, _) => {
                format!("`roundsym group {k} 1 {reachable}` {ONLY_BIAS}")
            }
            (Suggestion::StartAnywhere, Effect::Proves(_)) => {
                format!("with `{reachable}` {effect}, so the start state is a bias")
            }
            (Suggestion::StartAnywhere, _) => format!("`{reachable}` {ONLY_BIAS}"),
            (Suggestion::SampleAfterTheEdge, Effect::Proves(_)) => {
                format!("{REGISTERED}; with `{after}` {effect}")
            }
            (Suggestion::SampleAfterTheEdge, _) => {
                format!("{REGISTERED}; `{after}` reads them in the same step")
            }
            (Suggestion::Assume(expression), _) => format!(
                "the assumption must match the whole word; with `{}` {effect}",
                typed(Setting::Assume, expression)
            ),
            (Suggestion::Promise(promises), Effect::Bounds(Figure::Wait, _)) => {
                format!("for a bound on the wait, pass `{}`: then {effect}", all(promises))
            }
            (Suggestion::Promise(promises), _) => {
                format!("if the interface allows it, pass `{}`: then {effect}", all(promises))
            }
            (Suggestion::RuleOut { finding, promises }, _) => {
                let is_a_mask = matches!(promises[0], Promise::Valid { .. });
                let verb = if is_a_mask { "masks" } else { "forbids" };
                let link = match self.effect {
                    Effect::Untried => "",
                    Effect::FailsOnAnotherTrace | Effect::FailsInRoundsOf(_) => ", but then ",
                    Effect::Proves(_) | Effect::Bounds(..) => ", and then ",
                };
                format!("{finding}; `{}` {verb} that{link}{effect}", all(promises))
            }
            (Suggestion::CountGrantsOnce { grant, promises }, _) => format!(
                "a port can keep its grant for ever. If each lets go in the end, count a grant only \
                 when it begins, and pass `{}`: then {effect}",
                promises.iter().map(Promise::typed).chain([typed(Setting::Grant, grant)]).join(" ")
            ),
        }
    }
}

impl Effect {
    fn clause(&self) -> String {
        match self {
            Effect::Untried => String::new(),
            Effect::Proves(Claim::AsAsked) => "it holds".to_owned(),
            Effect::Proves(Claim::InRoundsOf(k)) => format!("it holds in rounds of {k}"),
            Effect::Proves(Claim::Rotation) => "the rotation holds".to_owned(),
            Effect::Proves(Claim::Permutation(cycles)) => format!("{cycles} holds"),
            Effect::Proves(Claim::OnlyTheRotation) => "it is symmetric under rotation".to_owned(),
            Effect::Proves(Claim::OnlyTheSwap) => {
                "the first two processes are interchangeable".to_owned()
            }
            Effect::FailsInRoundsOf(k) => format!("it fails in rounds of {k}"),
            Effect::FailsOnAnotherTrace => "it fails on another trace".to_owned(),
            Effect::Bounds(Figure::Overtaken, bound) => {
                format!("no port starves, and the worst overtaken is {bound}")
            }
            Effect::Bounds(figure, bound) => format!("the worst {figure} is {bound}"),
        }
    }
}
