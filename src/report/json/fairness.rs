//! The keys of `fair` and `check`.

use super::{Document, VerdictName};
use crate::report::Report;
use crate::report::answer::Answer;
use crate::report::figures::Figures;
use crate::{Amount, EndlessWait, Figure, Group, Modes, PortFigures, Trace, Unknown, Verdict};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Serialize;

/// The keys are the names of figures.
type ByFigure<T> = IndexMap<String, T>;

#[derive(Serialize, JsonSchema)]
pub(super) struct Fairness {
    #[serde(skip_serializing_if = "Option::is_none")]
    inferred: Option<Vec<String>>,
    request: String,
    grant: String,
    ports: Vec<Port>,
    worst: ByFigure<Worst>,
    /// Under limits for each port, a trace that breaks one.
    #[serde(skip_serializing_if = "ByFigure::is_empty")]
    breach: ByFigure<Worst>,
    promises: Promises,
    buses: Vec<Bus>,
    conditions: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    considered: Option<Vec<String>>,
}

#[derive(Serialize, JsonSchema)]
struct Port {
    port: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(flatten)]
    client: Option<Client>,
    #[serde(flatten)]
    figures: ByFigure<FigureValue>,
    /// How bad each unknown figure is proved to be.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    bounds: ByFigure<FigureValue>,
    /// How bad each unknown figure is proved to be at worst.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    at_worst: ByFigure<FigureValue>,
    can_ask: bool,
    locked: Locked,
    #[serde(skip_serializing_if = "Option::is_none")]
    endless_wait: Option<Cause>,
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
enum Locked {
    Known(bool),
    Unknown(VerdictName),
}

#[derive(Serialize, JsonSchema)]
#[serde(tag = "cause", rename_all = "kebab-case")]
enum Cause {
    Overtaken,
    Stalled { eventually: String },
    Idle,
}

#[derive(Serialize, JsonSchema)]
struct Promises {
    eventually: Vec<String>,
    has_service: bool,
    /// Whether it is known if they can be kept.
    checked: bool,
    unkept: Option<Unkept>,
}

#[derive(Serialize, JsonSchema)]
pub(super) struct Bus {
    name: String,
    protocol: String,
    lanes: usize,
    /// `master` or `slave`.
    neighbour: &'static str,
    promises: Vec<String>,
    missing: Vec<String>,
    broken: Vec<String>,
}

impl Bus {
    pub fn of(bus: &crate::BusPromises) -> Self {
        let crate::BusPromises { name, protocol, lanes, has_masters, promises, missing, broken } =
            bus.clone();
        Self {
            name,
            protocol,
            lanes,
            neighbour: if has_masters { "master" } else { "slave" },
            promises,
            missing,
            broken,
        }
    }
}

#[derive(Serialize, JsonSchema)]
struct Unkept {
    guard: Option<String>,
    port: Option<usize>,
    #[serde(flatten)]
    trace: Trace,
}

/// The guards of a port that has its own.
#[derive(Serialize, JsonSchema)]
struct Client {
    request: String,
    grant: String,
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
enum FigureValue {
    Count(u64),
    /// A fraction, `finite`, `unbounded` or `unknown`.
    Word(String),
    Locked(bool),
    NoShare,
}

#[derive(Serialize, JsonSchema)]
struct Worst {
    port: usize,
    value: FigureValue,
    #[serde(flatten)]
    trace: Trace,
    from: usize,
    #[serde(rename = "loop")]
    loop_from: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pumped: Option<usize>,
    #[serde(flatten)]
    lag: Option<Lag>,
}

#[derive(Serialize, JsonSchema)]
struct Lag {
    /// The port that gets ahead.
    other: Option<usize>,
}

#[derive(Serialize, JsonSchema)]
pub(super) struct Survey {
    inferred: Vec<String>,
    conditions: Vec<String>,
    fairness: Part,
    group: Part,
    symmetry: Part,
    ignored: Vec<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
enum Part {
    Answered(Box<Document>),
    Unfinished { verdict: VerdictName },
}

impl Fairness {
    pub fn of(figures: &Figures) -> Self {
        let fairness = &figures.fairness;
        let worst = |worst: &crate::Worst| {
            let key =
                if worst.is_lock_out { "locked".to_owned() } else { worst.figure.to_string() };
            (key, Worst::of(worst))
        };
        let unkept = fairness.unkept.clone().map(|unkept| {
            let (guard, port) = unkept.guard.unzip();
            Unkept { guard, port: port.flatten(), trace: unkept.trace }
        });
        Self {
            inferred: figures.inferred.as_ref().map(|inferred| inferred.flags.clone()),
            request: fairness.request.clone(),
            grant: fairness.grant.clone(),
            ports: fairness.ports.iter().map(|own| Port::of(figures, own)).collect(),
            worst: fairness.lock_out.iter().chain(&fairness.worst).map(worst).collect(),
            promises: Promises {
                eventually: fairness.promises.clone(),
                has_service: fairness.has_service,
                checked: fairness.are_promises_checked,
                unkept,
            },
            buses: fairness.buses.iter().map(Bus::of).collect(),
            conditions: figures.conditions(),
            considered: figures.explanation().map(<[String]>::to_vec),
            breach: fairness.breach.iter().map(worst).collect(),
        }
    }
}

impl Port {
    fn of(whole: &Figures, port: &PortFigures) -> Self {
        let [mut figures, mut bounds, mut at_worst] = [(); 3].map(|()| ByFigure::new());
        for measure in &port.measures {
            let (figure, value) = (measure.figure.to_string(), FigureValue::of(measure.amount));
            if measure.is_exact {
                figures.insert(figure, value);
            } else {
                figures.insert(figure.clone(), FigureValue::Word("unknown".to_owned()));
                at_worst
                    .extend(measure.at_worst.map(|worst| (figure.clone(), FigureValue::of(worst))));
                bounds.insert(figure, value);
            }
        }
        let name = whole.description().process_names.get(port.port).cloned();
        let locked =
            port.is_locked_out.map_or(Locked::Unknown(VerdictName::Unknown), Locked::Known);
        let endless_wait = port.endless_wait.clone().map(|cause| match cause {
            EndlessWait::Overtaken => Cause::Overtaken,
            EndlessWait::Stalled(eventually) => Cause::Stalled { eventually },
            EndlessWait::Idle { .. } => Cause::Idle,
        });
        let client = whole.fairness.clients.get(port.port).cloned();
        let client = client.map(|own| Client { request: own.request, grant: own.grant });
        Self {
            port: port.port,
            name,
            client,
            figures,
            bounds,
            at_worst,
            can_ask: port.can_ask,
            locked,
            endless_wait,
        }
    }
}

impl FigureValue {
    fn of(amount: Amount) -> Self {
        match amount {
            Amount::Count(count) => Self::Count(count),
            Amount::NoCycle => Self::NoShare,
            Amount::Finite | Amount::Unbounded | Amount::Fraction(..) => {
                Self::Word(amount.to_string())
            }
        }
    }
}

impl Worst {
    fn of(worst: &crate::Worst) -> Self {
        Self {
            port: worst.port,
            value: if worst.is_lock_out {
                FigureValue::Locked(true)
            } else {
                FigureValue::of(worst.amount)
            },
            trace: worst.trace.clone(),
            from: worst.from,
            loop_from: worst.loop_from,
            pumped: worst.pumped,
            lag: (worst.figure == Figure::Lag).then_some(Lag { other: worst.other }),
        }
    }
}

impl Survey {
    /// Each part has the keys of the command that answers it alone.
    pub fn of(
        whole: &Report,
        figures: &Figures,
        group: Option<&Result<Group, Unknown>>,
        symmetry: Option<&Verdict>,
        ignored: &[String],
    ) -> Self {
        let (about, modes) = (|| figures.about.clone(), Modes::default());
        let fairness = Report {
            notes: whole.notes.clone(),
            doubts: whole.doubts.clone(),
            ..Report::new(Answer::Fairness(figures.clone()))
        };
        let group = group.map(|group| Answer::of_group(about(), 1, modes, group));
        let symmetry = symmetry.cloned().map(|verdict| Answer::Verdict {
            about: about(),
            k: None,
            modes,
            verdict,
        });
        Self {
            inferred: figures.inferred.iter().flat_map(|inferred| inferred.flags.clone()).collect(),
            conditions: figures.conditions(),
            fairness: Part::of(Some(fairness)),
            ignored: ignored.to_vec(),
            group: Part::of(group.map(Report::new)),
            symmetry: Part::of(symmetry.map(Report::new)),
        }
    }
}

impl Part {
    fn of(report: Option<Report>) -> Self {
        match report {
            Some(report) => Part::Answered(Box::new(Document::of(&report))),
            None => Part::Unfinished { verdict: VerdictName::Unknown },
        }
    }
}
