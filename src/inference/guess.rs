//! The guesses that hide traces or grants, so that a good verdict may rest on them.

use super::Inference;
use crate::answer::Condition;
use crate::spec::LoadOptions;
use roundsym_parsers::name::spell;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Guess {
    /// An input that is taken for a reset, though neither its wiring nor its name makes it the one.
    Reset(String),
    /// An input of a scan chain, which is held at 0.
    TestMode(String),
    /// A grant counts only in a step in which this guard is true.
    Term { guard: String, is_conventional: bool },
    /// A grant counts only where this guard ends a packet.
    Packet(String),
    /// A port asks only while `strobe` is true as well as `request`.
    Strobe { request: String, strobe: String },
    /// An acknowledgement or a valid signal by its name, which the grant leaves out.
    Unused(String),
    /// A signal that is taken to be active at the other level than its name says.
    Polarity { name: String, is_low: bool, is_conventional: bool, otherwise: [String; 2] },
    /// Another output that acts like the grant of the same requests.
    Rival { own: String, other: String, is_conventional: bool },
    /// A further request and its answer.
    LeftOut { request: String, grant: String },
}

impl Guess {
    /// Whether another signal takes the place of the grant without it. That may come a step later, so
    /// only starvation can be compared.
    pub fn is_a_choice(&self) -> bool {
        matches!(self, Guess::Rival { .. })
    }

    pub fn condition(&self) -> Condition {
        let (text, is_conventional) = match self {
            Guess::Reset(name) => (format!("`{name}` is used only as a reset"), false),
            Guess::TestMode(name) => (format!("`{name}` stays 0"), false),
            Guess::Term { guard, is_conventional } => {
                (format!("only steps with `{guard}` count"), *is_conventional)
            }
            Guess::Packet(guard) => (format!("every packet ends with `{guard}`"), true),
            Guess::Strobe { strobe, .. } => (format!("a port asks only with `{strobe}`"), true),
            Guess::Unused(guard) => (format!("a grant counts without `{guard}`"), false),
            Guess::Polarity { name, is_low, is_conventional, .. } => {
                let level = if *is_low { "low" } else { "high" };
                (format!("`{name}` is active {level}"), *is_conventional)
            }
            Guess::Rival { own, other, is_conventional } => {
                (format!("the grant is `{own}` and not `{other}`"), *is_conventional)
            }
            Guess::LeftOut { request, grant } => {
                (format!("`{request}` and `{grant}` are no further port or channel"), false)
            }
        };
        Condition { text, is_conventional }
    }
}

impl Inference {
    /// Its options, request and grant if `guesses` are wrong. `None` if no reading says that.
    pub(crate) fn without(&self, guesses: &[&Guess]) -> Option<(LoadOptions, [String; 2])> {
        let (mut options, mut request) = (self.options.clone(), self.request.clone());
        let mut terms = self.terms.clone();
        for guess in guesses {
            match guess {
                Guess::Reset(name) => options.resets.retain(|reset| reset.0 != *name),
                Guess::TestMode(name) => options.ties.retain(|tie| tie.0 != *name),
                Guess::Term { guard, .. } | Guess::Packet(guard) => {
                    terms.retain(|term| term != guard);
                }
                Guess::Strobe { request: whole, .. } => request.clone_from(whole),
                Guess::Unused(guard) => terms.push(guard.clone()),
                Guess::Polarity { otherwise: [asks, is_granted], .. } => {
                    (request, terms) = (asks.clone(), vec![is_granted.clone()]);
                }
                Guess::Rival { own, other, .. } => {
                    terms.retain(|term| term.trim_start_matches('!') != spell(own));
                    terms.extend([request.clone(), other.clone()]);
                }
                Guess::LeftOut { .. } => return None,
            }
        }
        if options.resets.is_empty() {
            options.reset_cycles = LoadOptions::default().reset_cycles;
        }
        Some((options, [request, terms.join(" & ")]))
    }
}
