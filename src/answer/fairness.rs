//! How well each port is treated at worst.

use super::{Trace, Unknown};
use crate::error::Error;
use crate::machine::Machine;
use crate::spec::Client;
use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// What is measured of a port. A *stretch* is a run of consecutive steps of a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Figure {
    /// The most steps in a stretch throughout which it asks and is not granted.
    Wait,
    /// The most grants to other ports in such a stretch.
    Overtaken,
    /// The most by which one other port's grants exceed its own, in a stretch throughout which it asks.
    Lag,
    /// The least fraction of all grants that it gets, on a cycle throughout which it asks.
    Share,
}

impl Figure {
    /// All four, in the order of the reports.
    pub const ALL: [Figure; 4] = [Figure::Wait, Figure::Overtaken, Figure::Lag, Figure::Share];

    /// The value that no port can be better than.
    pub(crate) fn best(self) -> Amount {
        if self == Figure::Share { Amount::NoCycle } else { Amount::Count(0) }
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["wait", "overtaken", "lag", "share"][*self as usize])
    }
}

/// The value of a [`Figure`]. It reads and prints as `3`, `finite`, `unbounded` or `1/4`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Amount {
    /// So many steps or grants.
    Count(u64),
    /// One endless stretch makes it grow for ever.
    Unbounded,
    /// A share: its numerator and denominator, in lowest terms.
    Fraction(u64, u64),
    /// There is no cycle to take a share of.
    NoCycle,
    /// Under promises: every stretch ends or stops adding to it, but no one number bounds them all.
    Finite,
}

impl Amount {
    pub(crate) fn fraction(own: u64, all: u64) -> Self {
        let divisor = num_integer::gcd(own, all);
        Amount::Fraction(own / divisor, all / divisor)
    }

    /// `Greater` if a port is treated worse with this value than with `other`, of the same figure.
    pub fn severity(self, other: Amount) -> Ordering {
        match (self, other) {
            _ if self == other => Ordering::Equal,
            (Amount::Count(a), Amount::Count(b)) => a.cmp(&b),
            (Amount::Fraction(a, b), Amount::Fraction(c, d)) => {
                (u128::from(c) * u128::from(b)).cmp(&(u128::from(a) * u128::from(d)))
            }
            (Amount::Unbounded, _) | (Amount::Finite, Amount::Count(_)) | (_, Amount::NoCycle) => {
                Ordering::Greater
            }
            _ => Ordering::Less,
        }
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Amount::Count(count) => write!(f, "{count}"),
            Amount::Finite => f.write_str("finite"),
            Amount::Unbounded => f.write_str("unbounded"),
            Amount::Fraction(own, all) => write!(f, "{own}/{all}"),
            Amount::NoCycle => f.write_str("none"),
        }
    }
}

impl FromStr for Amount {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let amount = match text.split_once('/').map(|(own, all)| (own.parse(), all.parse())) {
            Some((Ok(own), Ok(all @ 1..))) if own <= all => Some(Amount::fraction(own, all)),
            Some(_) => None,
            None if text == "finite" => Some(Amount::Finite),
            None if text == "unbounded" => Some(Amount::Unbounded),
            None => text.parse().ok().map(Amount::Count),
        };
        amount.ok_or_else(|| {
            Error::usage(format!(
                "`{text}` is neither a whole number nor a fraction from 0/1 to 1/1"
            ))
        })
    }
}

/// What is known of one figure of one port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Measure {
    /// Which figure.
    pub figure: Figure,
    /// The port is proved to be treated at least this badly.
    pub amount: Amount,
    /// It is also proved never to be treated worse.
    pub is_exact: bool,
    /// It is proved never to be treated worse than this. If it is exact, that is `amount`.
    pub at_worst: Option<Amount>,
}

impl Measure {
    /// Whether it is proved to be no worse than `limit`.
    pub fn keeps(&self, limit: Amount) -> bool {
        self.at_worst.is_some_and(|worst| worst.severity(limit).is_le())
    }
}

/// The figures of one port.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PortFigures {
    /// Its process number.
    pub port: usize,
    /// False if it is proved never to ask.
    pub can_ask: bool,
    /// Those that were asked for.
    pub measures: Vec<Measure>,
    /// Whether some reachable state lets it ask for ever, and no trace from there grants it. `None`
    /// if that is not known.
    pub is_locked_out: Option<bool>,
    /// Why its wait is unbounded, if that is so and known, and it is not locked out.
    pub endless_wait: Option<EndlessWait>,
    /// The limits that apply to it.
    pub limits: Vec<(Figure, Amount)>,
}

/// Why a port can wait for ever.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EndlessWait {
    /// Others are granted for ever meanwhile.
    Overtaken,
    /// Only because a neighbour may stall. It is proved that the promise that this guard holds again
    /// and again can be kept, and rules that out.
    Stalled(String),
    /// Nobody is served meanwhile, and no promise about one or two inputs rules that out.
    #[non_exhaustive]
    Idle {
        /// Whether the grants depend on any input but the requests.
        has_other_inputs: bool,
    },
}

/// A state from which the neighbours cannot keep their promises, whatever they do.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct UnkeptPromise {
    /// A promise that cannot even be kept alone, if there is one: its guard, and its port if it has one.
    pub guard: Option<(String, Option<usize>)>,
    /// From a start state to that state.
    pub trace: Trace,
}

impl PortFigures {
    /// `None` if it was not asked for.
    pub fn measure(&self, figure: Figure) -> Option<Measure> {
        self.measures.iter().copied().find(|measure| measure.figure == figure)
    }

    /// Whether it is proved that others cannot be granted without end while it asks in vain.
    pub fn never_starves(&self) -> bool {
        self.measure(Figure::Overtaken).is_some_and(|own| own.keeps(Amount::Finite))
    }

    /// Whether it has limits, and is proved to keep them.
    pub(crate) fn keeps_its_limits(&self) -> bool {
        let is_kept = |&(figure, limit): &(Figure, Amount)| {
            self.measure(figure).is_some_and(|own| own.keeps(limit))
        };
        !self.limits.is_empty()
            && self.limits.iter().all(is_kept)
            && self.is_locked_out != Some(true)
    }

    /// Whether others can be granted without end while it asks in vain.
    pub fn starves(&self) -> bool {
        self.measure(Figure::Overtaken).is_some_and(|measure| measure.amount == Amount::Unbounded)
    }
}

/// A trace from a start state that attains a figure. It has been replayed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Worst {
    /// Which figure.
    pub figure: Figure,
    /// A port at which that is worst, or which breaks its own limit.
    pub port: usize,
    /// For [`Figure::Lag`], the port that gets ahead.
    pub other: Option<usize>,
    /// What the trace attains.
    pub amount: Amount,
    /// The inputs and outputs.
    pub trace: Trace,
    /// The stretch runs from this step, counted from 0, to the end.
    pub from: usize,
    /// For a figure that is no count: the steps from this one to the end are a cycle. It keeps every
    /// promise, unless the amount is [`Amount::Finite`].
    pub loop_from: Option<usize>,
    /// For a share that the cycle only comes near: so many steps at its beginning are a cycle too. They
    /// have that share, and can be repeated at will.
    pub pumped: Option<usize>,
    /// Whether no trace from the beginning of the stretch ever grants the port.
    pub is_lock_out: bool,
    /// For each step and each of the question's ports, whether it asks and whether it is granted.
    pub(crate) handshakes: Vec<Vec<[bool; 2]>>,
}

impl Worst {
    /// Whether anybody is granted in the stretch.
    pub(crate) fn serves_others(&self) -> bool {
        self.handshakes[self.from..].iter().flatten().any(|&[_, is_granted]| is_granted)
    }
}

/// The answer to a [`FairnessQuestion`](crate::FairnessQuestion).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fairness {
    /// The guard under which a port asks.
    pub request: String,
    /// The guard under which it is granted.
    pub grant: String,
    /// The ports, if each has guards of its own. Then `request` and `grant` are empty.
    pub clients: Vec<Client>,
    /// The machine with the guards built in. Its notes cover them, and its waveforms and
    /// testbenches show the inner signals that they name.
    pub machine: Arc<Machine>,
    /// How many ports there are, measured or not.
    pub port_count: usize,
    /// Ascending.
    pub ports: Vec<PortFigures>,
    /// At most one for each figure.
    pub worst: Vec<Worst>,
    /// A trace into a lock-out, if a port has one.
    pub lock_out: Option<Worst>,
    /// The guards that are promised to be true again and again, AIGER's fairness constraints included.
    pub promises: Vec<String>,
    /// The buses whose rules the neighbours keep as well.
    pub buses: Vec<BusPromises>,
    /// If the promises cannot always be kept. The figures then say nothing of what follows that trace.
    pub unkept: Option<UnkeptPromise>,
    /// Whether it is known if they can be kept.
    pub are_promises_checked: bool,
    /// False if the promises are proved to leave no trace with a grant.
    pub has_service: bool,
    /// Under limits that differ from port to port, a trace that breaks one.
    pub breach: Option<Worst>,
    /// Whether every port keeps every limit, which one that is locked out does not. `None` if there are no limits, or if it is not known.
    pub keeps_limits: Option<bool>,
    /// The guesses of an [`Inference`](crate::Inference) without which the verdict may be worse.
    pub conditions: Vec<Condition>,
    /// Why some figure is not exact, or why a strict checker does not say that the limits are kept.
    pub incomplete: Option<Unknown>,
}

/// What was made of one bus.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BusPromises {
    /// What the names of its signals have in common.
    pub name: String,
    /// The name of its profile.
    pub protocol: String,
    /// How many buses are packed side by side in its signals.
    pub lanes: usize,
    /// Whether the neighbours are its masters, or else its slaves.
    pub has_masters: bool,
    /// What they promise, in sentences.
    pub promises: Vec<String>,
    /// The required signals that were not found. No promise that needs one is made.
    pub missing: Vec<String>,
    /// The rules of its own side that the design is shown to break.
    pub broken: Vec<String>,
}

/// A guess about a design that a good verdict rests on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Condition {
    /// What has to be so, as a clause that follows "if".
    pub text: String,
    /// Whether a convention backs it, as with `ready`, `ack` and `last`. A strict checker accepts no other.
    pub is_conventional: bool,
}
