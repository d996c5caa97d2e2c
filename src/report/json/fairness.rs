//! The keys of `fair` and `check`.

use super::{Document, VerdictName};
use crate::report::Report;
use crate::report::answer::Answer;
use crate::report::figures::Figures;
use crate::{Amount, Figure, Group, Modes, PortFigures, Trace, Unknown, Verdict};
use indexmap::IndexMap;
use serde::Serialize;

/// The keys are the names of figures.
type ByFigure<T> = IndexMap<String, T>;

#[derive(Serialize)]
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
}

#[derive(Serialize)]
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
    can_ask: bool,
}

/// The guards of a port that has its own.
#[derive(Serialize)]
struct Client {
    request: String,
    grant: String,
}

#[derive(Serialize)]
#[serde(untagged)]
enum FigureValue {
    Count(u64),
    /// A fraction, `unbounded` or `unknown`.
    Word(String),
    NoShare,
}

#[derive(Serialize)]
struct Worst {
    port: usize,
    value: FigureValue,
    #[serde(flatten)]
    trace: Trace,
    from: usize,
    #[serde(rename = "loop")]
    loop_from: Option<usize>,
    #[serde(flatten)]
    lag: Option<Lag>,
}

#[derive(Serialize)]
struct Lag {
    /// The port that gets ahead.
    other: Option<usize>,
}

#[derive(Serialize)]
pub(super) struct Survey {
    inferred: Vec<String>,
    fairness: Part,
    group: Part,
    symmetry: Part,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Part {
    Answered(Box<Document>),
    Unfinished { verdict: VerdictName },
}

impl Fairness {
    pub fn of(figures: &Figures) -> Self {
        let fairness = &figures.fairness;
        let worst = |worst: &crate::Worst| (worst.figure.to_string(), Worst::of(worst));
        Self {
            inferred: figures.inferred.as_ref().map(|inferred| inferred.flags.clone()),
            request: fairness.request.clone(),
            grant: fairness.grant.clone(),
            ports: fairness.ports.iter().map(|own| Port::of(figures, own)).collect(),
            worst: fairness.worst.iter().map(worst).collect(),
            breach: fairness.breach.iter().map(worst).collect(),
        }
    }
}

impl Port {
    fn of(whole: &Figures, port: &PortFigures) -> Self {
        let (mut figures, mut bounds) = (ByFigure::new(), ByFigure::new());
        for measure in &port.measures {
            let (figure, value) = (measure.figure.to_string(), FigureValue::of(measure.amount));
            if measure.is_exact {
                figures.insert(figure, value);
            } else {
                figures.insert(figure.clone(), FigureValue::Word("unknown".to_owned()));
                bounds.insert(figure, value);
            }
        }
        let name = whole.description().process_names.get(port.port).cloned();
        let client = whole.fairness.clients.get(port.port).cloned();
        let client = client.map(|own| Client { request: own.request, grant: own.grant });
        Self { port: port.port, name, client, figures, bounds, can_ask: port.can_ask }
    }
}

impl FigureValue {
    fn of(amount: Amount) -> Self {
        match amount {
            Amount::Count(count) => Self::Count(count),
            Amount::NoCycle => Self::NoShare,
            Amount::Unbounded | Amount::Fraction(..) => Self::Word(amount.to_string()),
        }
    }
}

impl Worst {
    fn of(worst: &crate::Worst) -> Self {
        Self {
            port: worst.port,
            value: FigureValue::of(worst.amount),
            trace: worst.trace.clone(),
            from: worst.from,
            loop_from: worst.loop_from,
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
            fairness: Part::of(Some(fairness)),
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
