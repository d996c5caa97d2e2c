//! Whether a port starves, the table of figures, and the worst trace.

use super::trace::Traces;
use super::{Outcome, Report, Topic, Undecided, ports, wording};
use itertools::Itertools;
use roundsym::{
    Amount, Description, Fairness, FairnessQuestion, Figure, Inference, Machine, Measure,
    PortFigures, Worst,
};
use serde_json::{Map, Value, json};

pub struct Figures<'f> {
    machine: &'f Machine,
    pub(super) description: Description,
    fairness: &'f Fairness,
    limits: &'f [(Figure, Amount)],
    /// The trace that is shown and written.
    pub shown: Option<&'f Worst>,
    /// Whether that trace shows something that the user has asked for or should see.
    pub(super) is_telling: bool,
}

impl<'f> Figures<'f> {
    pub fn new(
        machine: &'f Machine,
        fairness: &'f Fairness,
        question: &'f FairnessQuestion,
        show: Option<Figure>,
    ) -> Self {
        let of = |figure: Figure| fairness.worst.iter().find(|worst| worst.figure == figure);
        let breaks = |&(figure, limit): &(Figure, Amount)| {
            of(figure).filter(|worst| worst.amount.severity(limit).is_gt())
        };
        let unbounded =
            |figure: Figure| of(figure).filter(|worst| worst.amount == Amount::Unbounded);
        let telling = match show {
            Some(figure) => of(figure),
            None => {
                question.limits.iter().find_map(breaks).or_else(|| unbounded(Figure::Overtaken))
            }
        };
        let usual = [Figure::Overtaken, Figure::Wait, Figure::Lag, Figure::Share]
            .into_iter()
            .filter(|_| show.is_none());
        let shown =
            telling.or_else(|| usual.filter_map(of).find(|worst| !worst.trace.input.is_empty()));
        Self {
            machine,
            description: machine.describe(),
            fairness,
            limits: &question.limits,
            shown,
            is_telling: telling.is_some(),
        }
    }

    /// All but the trace.
    pub fn report(&self, inferred: Option<&Inference>) -> Report {
        let fairness = self.fairness;
        let is_exact =
            fairness.ports.iter().flat_map(|port| &port.measures).all(|measure| measure.is_exact);
        let outcome = match fairness.keeps_limits {
            Some(true) => Outcome::Holds,
            Some(false) => Outcome::Fails,
            None if self.limits.is_empty() && is_exact => Outcome::Done,
            None => Outcome::Unknown,
        };
        let sentences = [self.about_limits(), self.about_starvation()];
        let mut report = Report::new(outcome, sentences.into_iter().flatten().join(" "));
        let guards = format!(
            "A port asks when `{}`, and is granted when `{}`.",
            fairness.request, fairness.grant
        );
        report.paragraphs.push(match inferred {
            None => vec![guards],
            Some(reading) => {
                let reasons = reading.reasons.iter().map(|reason| format!("  ({reason})"));
                [format!("Read as: {}", reading.command_line())]
                    .into_iter()
                    .chain(reasons)
                    .collect()
            }
        });
        report.paragraphs.push(self.table());
        report.paragraphs.push(self.remarks());
        if let Some(unknown) = fairness.incomplete.as_ref().filter(|_| outcome == Outcome::Unknown)
        {
            Undecided { tried: Vec::new(), ..Undecided::from(unknown) }.describe(&mut report);
        }
        inferred.inspect(|reading| report.set("inferred", &reading.flags));
        report.set("request", &fairness.request);
        report.set("grant", &fairness.grant);
        report.set("ports", fairness.ports.iter().map(|port| self.port_json(port)).collect_vec());
        report.set(
            "worst",
            fairness
                .worst
                .iter()
                .map(|worst| (worst.figure.to_string(), worst_json(worst)))
                .collect::<Map<_, _>>(),
        );
        report.with_notes_of(&self.topic())
    }

    /// Adds the trace, unless it takes more than `max_lines`. Returns whether it did.
    pub fn show_trace(&self, report: &mut Report, max_lines: usize) -> bool {
        let Some(worst) = self.shown else { return false };
        let lines = traces(&self.description, worst).excerpt(0);
        let fits = lines.len() <= max_lines;
        if fits {
            report.say(caption(&self.description, worst));
            report.paragraphs.extend((!worst.trace.input.is_empty()).then_some(lines));
        }
        fits
    }

    pub(super) fn topic(&self) -> Topic<'f> {
        Topic::symmetry(self.machine, &[])
    }

    /// `port 2` or `ports 0-3`, for those that pass `test`.
    fn ports_where(&self, test: impl Fn(&PortFigures) -> bool) -> Option<String> {
        let chosen = self
            .fairness
            .ports
            .iter()
            .filter(|port| test(port))
            .map(|port| port.port)
            .collect_vec();
        let noun = if chosen.len() == 1 { "port" } else { "ports" };
        (!chosen.is_empty()).then(|| format!("{noun} {}", ports::list(&self.description, &chosen)))
    }

    fn worst(&self, figure: Figure) -> Option<Measure> {
        let measures =
            self.fairness.ports.iter().filter_map(|port| port.measure(figure)).collect_vec();
        let mut worst = *measures.iter().max_by(|a, b| a.amount.severity(b.amount))?;
        worst.is_exact = measures.iter().all(|measure| measure.is_exact);
        Some(worst)
    }

    fn why_unknown(&self) -> &str {
        self.fairness.incomplete.as_ref().map_or("", |unknown| unknown.reason.trim_end_matches('.'))
    }

    fn about_limits(&self) -> Option<String> {
        let bound = |figure: Figure| if figure == Figure::Share { "at least" } else { "at most" };
        let limits = wording::and(
            &self
                .limits
                .iter()
                .map(|&(figure, limit)| format!("{figure} {} {limit}", bound(figure)))
                .collect_vec(),
        );
        let broken = self.limits.iter().find_map(|&(figure, limit)| {
            let ports = self.ports_where(|port| port.measure(figure).is_some_and(|own| own.amount.severity(limit).is_gt()))?;
            let worst = cell(self.worst(figure)?);
            Some(format!("NOT within the limits: {figure} should be {} {limit}, but is worse for {ports} ({worst} at worst).", bound(figure)))
        });
        match self.fairness.keeps_limits {
            _ if self.limits.is_empty() => None,
            Some(true) => {
                Some(format!("Within the limits: {limits}{}.", self.topic().reservation(false)))
            }
            Some(false) => broken,
            None => Some(format!("UNKNOWN whether the limits are kept: {}.", self.why_unknown())),
        }
    }

    fn about_starvation(&self) -> Option<String> {
        let worst = self.worst(Figure::Overtaken)?;
        let ports = &self.fairness.ports;
        let starving = self.ports_where(PortFigures::starves).map(|list| {
            match ports.len() > 1 && ports.iter().all(PortFigures::starves) {
                true => "Every port".to_owned(),
                false => wording::capitalised(&list),
            }
        });
        let is_all = self.machine.processes().map_or(true, |all| all.len() <= ports.len());
        let nobody = if is_all { "No port" } else { "None of these ports" };
        match starving {
            Some(who) => {
                Some(format!("{who} can STARVE: others can be granted for ever meanwhile."))
            }
            None if !self.limits.is_empty() => worst.is_exact.then(|| format!("{nobody} starves.")),
            None if !worst.is_exact => {
                Some(format!("UNKNOWN whether a port starves: {}.", self.why_unknown()))
            }
            None => {
                let grants = match worst.amount {
                    Amount::Count(0) => "no grant goes".to_owned(),
                    Amount::Count(1) => "at most 1 grant goes".to_owned(),
                    amount => format!("at most {amount} grants go"),
                };
                Some(format!(
                    "{nobody} starves: {grants} to others while one waits{}.",
                    self.topic().reservation(false)
                ))
            }
        }
    }

    /// Ports with the same figures share a row.
    fn table(&self) -> Vec<String> {
        let all = &self.fairness.ports;
        let cells = |port: &PortFigures| match port.can_ask {
            true => port.measures.iter().copied().map(cell).collect_vec(),
            false => vec!["never asks".to_owned()],
        };
        let row = |own: Vec<String>| {
            let alike =
                all.iter().filter(|port| cells(port) == own).map(|port| port.port).collect_vec();
            (ports::list(&self.description, &alike), own)
        };
        let titles = (
            "port".to_owned(),
            all[0].measures.iter().map(|measure| measure.figure.to_string()).collect_vec(),
        );
        let rows =
            [titles].into_iter().chain(all.iter().map(cells).unique().map(row)).collect_vec();
        let width = |column: usize| {
            rows.iter().filter_map(|row| row.1.get(column)).map(String::len).max().unwrap_or(0)
        };
        let line = |cells: &[String]| {
            cells.iter().enumerate().map(|(at, cell)| format!("{cell:0$}", width(at))).join("   ")
        };
        wording::labelled(
            &rows.iter().map(|(ports, cells)| (ports.clone(), line(cells))).collect_vec(),
        )
    }

    fn remarks(&self) -> Vec<String> {
        let is = |port: &PortFigures, figure: Figure, amount: Amount| {
            port.measure(figure).is_some_and(|own| own.is_exact && own.amount == amount)
        };
        let never_starves = |port: &PortFigures| {
            port.measure(Figure::Overtaken).is_some_and(|own| own.is_exact) && !port.starves()
        };
        let waits =
            |port: &PortFigures| is(port, Figure::Wait, Amount::Unbounded) && never_starves(port);
        let is_stuck = |port: &PortFigures| is(port, Figure::Share, Amount::NoCycle);
        let stuck = self.ports_where(|port| waits(port) && is_stuck(port)).map(|ports| {
            format!(
                "All grants END if a request of {ports} stays: the arbiter locks up, or waits for \
                 the request to fall. `--show wait` shows how."
            )
        });
        let stalled = self.ports_where(|port| waits(port) && !is_stuck(port));
        let stalled = stalled.map(|_| {
            "The wait has no bound only because all grants can stall, which is no bias.".to_owned()
        });
        let outrun = self
            .ports_where(|port| is(port, Figure::Lag, Amount::Unbounded) && never_starves(port));
        let outrun = outrun.map(|ports| {
            format!("Another port can get any lead over {ports}; `--show lag` shows how.")
        });
        let silent = self.ports_where(|port| !port.can_ask);
        let silent =
            silent.map(|ports| format!("`{}` is never true for {ports}.", self.fairness.request));
        let is_explained = self
            .worst(Figure::Overtaken)
            .is_some_and(|worst| !worst.is_exact && worst.amount != Amount::Unbounded);
        let bounds =
            self.fairness.incomplete.as_ref().filter(|_| !is_explained && self.limits.is_empty());
        let bounds =
            bounds.map(|_| format!("Some figures are only bounds: {}.", self.why_unknown()));
        [stuck, stalled, outrun, silent, bounds].into_iter().flatten().collect()
    }

    fn port_json(&self, port: &PortFigures) -> Value {
        let mut json = json!({"port": port.port});
        if let Some(name) = self.description.process_names.get(port.port) {
            json["name"] = json!(name);
        }
        for measure in &port.measures {
            let name = measure.figure.to_string();
            json[&name] =
                if measure.is_exact { amount_json(measure.amount) } else { json!("unknown") };
            if !measure.is_exact {
                json["bounds"][&name] = amount_json(measure.amount);
            }
        }
        json["can_ask"] = json!(port.can_ask);
        json
    }
}

fn cell(measure: Measure) -> String {
    match measure.amount {
        amount if measure.is_exact || amount == Amount::Unbounded => amount.to_string(),
        Amount::NoCycle | Amount::Count(0) => "unknown".to_owned(),
        Amount::Count(count) => format!("{count} or more"),
        share => format!("{share} or less"),
    }
}

pub(super) fn traces<'w>(description: &'w Description, worst: &'w Worst) -> Traces<'w> {
    let label = if worst.loop_from.is_some() { "loop" } else { "stretch" };
    Traces::single(description, &worst.trace, None)
        .marked(label, worst.from..worst.trace.input.len())
}

/// What a trace shows, in a sentence.
pub(super) fn caption(description: &Description, worst: &Worst) -> String {
    let port = description.process_name(worst.port);
    let other = worst.other.map(|other| description.process_name(other)).unwrap_or_default();
    let number = |count: u64, noun: &str| wording::count(count as usize, noun);
    match (worst.figure, worst.amount) {
        (_, Amount::Count(0)) => format!("The worst {} is 0, which needs no trace.", worst.figure),
        (Figure::Wait, Amount::Count(steps)) => {
            format!("Port {port} asks in vain for {}:", number(steps, "step"))
        }
        (Figure::Wait, _) => format!("Port {port} asks in vain for as long as the loop repeats:"),
        (Figure::Overtaken, Amount::Count(grants)) => {
            format!("While port {port} waits, the others get {}:", number(grants, "grant"))
        }
        (Figure::Overtaken, _) => format!("Port {port} starves, as the loop can repeat for ever:"),
        (Figure::Lag, Amount::Count(lead)) => {
            format!("While port {port} asks, port {other} gets {} more:", number(lead, "grant"))
        }
        (Figure::Lag, _) => format!(
            "While port {port} asks, port {other} gets further ahead with each turn of the loop:"
        ),
        (_, share) => {
            format!("Port {port} asks throughout the loop, and gets {share} of its grants:")
        }
    }
}

fn amount_json(amount: Amount) -> Value {
    match amount {
        Amount::Count(count) => json!(count),
        Amount::NoCycle => Value::Null,
        other => json!(other.to_string()),
    }
}

fn worst_json(worst: &Worst) -> Value {
    let mut json = json!({"port": worst.port, "value": amount_json(worst.amount), "input": worst.trace.input,
        "output": worst.trace.output, "from": worst.from, "loop": worst.loop_from});
    if worst.figure == Figure::Lag {
        json["other"] = json!(worst.other);
    }
    json
}
