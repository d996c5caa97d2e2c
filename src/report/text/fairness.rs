//! Whether a port starves, the table of figures, and the worst trace.

use super::Page;
use crate::report::figures::Figures;
use crate::report::traces::Traces;
use crate::report::{ports, wording};
use crate::spec::Setting;
use crate::{Amount, Description, Fairness, Figure, Measure, PortFigures, Worst};
use itertools::Itertools;

/// All but the trace.
pub(super) fn page(figures: &Figures) -> Page {
    let sentences = [figures.about_limits(), figures.about_starvation()];
    let mut page = Page::new(sentences.into_iter().flatten().join(" "));
    page.paragraphs.extend([figures.reading(), figures.table(), figures.remarks()]);
    page
}

/// The paragraphs for the trace that is shown: a caption, and the steps if it has any.
pub(super) fn shown_trace(figures: &Figures) -> Vec<Vec<String>> {
    let Some(worst) = figures.shown() else { return Vec::new() };
    let mut paragraphs = vec![vec![caption(figures.description(), worst)]];
    if !worst.trace.input.is_empty() {
        paragraphs.push(traces(figures.description(), worst).excerpt(0));
    }
    paragraphs
}

impl Figures {
    /// What counts as a request and as a grant.
    fn reading(&self) -> Vec<String> {
        let Fairness { request, grant, clients, .. } = &self.fairness;
        let sentence = |who: &str, request: &str, grant: &str| {
            format!("{who} asks when `{request}`, and is granted when `{grant}`.")
        };
        let mut lines = Vec::new();
        match self.inferred.as_ref().filter(|inferred| !inferred.command_line.is_empty()) {
            Some(inferred) => {
                lines.push(format!("Read as: {}", inferred.command_line));
                lines.extend(inferred.reasons.iter().map(|reason| format!("  ({reason})")));
            }
            None => lines.extend(clients.is_empty().then(|| sentence("A port", request, grant))),
        }
        let own = clients
            .iter()
            .map(|own| sentence(&format!("Port {}", own.name), &own.request, &own.grant));
        lines.into_iter().chain(own).collect()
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
        (!chosen.is_empty()).then(|| format!("{noun} {}", ports::list(self.description(), &chosen)))
    }

    fn worst(&self, figure: Figure) -> Option<Measure> {
        worst_of(self.fairness.ports.iter().filter_map(|port| port.measure(figure)))
    }

    fn why_unknown(&self) -> &str {
        self.fairness.incomplete.as_ref().map_or("", |unknown| unknown.reason.trim_end_matches('.'))
    }

    fn about_limits(&self) -> Option<String> {
        let bound = |figure: Figure| if figure == Figure::Share { "at least" } else { "at most" };
        let limit = |(figure, amounts): &(Figure, Vec<Amount>)| {
            format!("{figure} {} {}", bound(*figure), amounts.iter().join(","))
        };
        let limits = wording::and(&self.limits.iter().map(limit).collect_vec());
        let mut own_limits = self.fairness.ports.iter().flat_map(|port| &port.limits);
        let broken = own_limits.find_map(|&(figure, limit)| {
            let beyond = |port: &PortFigures| {
                let has_it = port.limits.contains(&(figure, limit));
                port.measure(figure).filter(|own| has_it && own.amount.severity(limit).is_gt())
            };
            let ports = self.ports_where(|port| beyond(port).is_some())?;
            let worst = cell(worst_of(self.fairness.ports.iter().filter_map(beyond))?);
            Some(format!(
                "NOT within the limits: {figure} should be {} {limit}, but is worse for {ports} ({worst} at worst).",
                bound(figure)
            ))
        });
        match self.fairness.keeps_limits {
            _ if self.limits.is_empty() => None,
            Some(true) => {
                Some(format!("Within the limits: {limits}{}.", self.about.reservation(false)))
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
        let is_all = self.fairness.port_count == ports.len();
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
                    self.about.reservation(false)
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
            (ports::list(self.description(), &alike), own)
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
        let show = Setting::Show;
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
                 the request to fall. `{show} wait` shows how."
            )
        });
        let stalled = self.ports_where(|port| waits(port) && !is_stuck(port));
        let stalled = stalled.map(|_| {
            "The wait has no bound only because all grants can stall, which is no bias.".to_owned()
        });
        let outrun = self
            .ports_where(|port| is(port, Figure::Lag, Amount::Unbounded) && never_starves(port));
        let outrun = outrun.map(|ports| {
            format!("Another port can get any lead over {ports}; `{show} lag` shows how.")
        });
        let silent = self.ports_where(|port| !port.can_ask);
        let silent = silent.map(|ports| match self.fairness.clients.is_empty() {
            true => format!("`{}` is never true for {ports}.", self.fairness.request),
            false => format!("The request of {ports} is never true."),
        });
        let is_explained = self
            .worst(Figure::Overtaken)
            .is_some_and(|worst| !worst.is_exact && worst.amount != Amount::Unbounded);
        let bounds =
            self.fairness.incomplete.as_ref().filter(|_| !is_explained && self.limits.is_empty());
        let bounds =
            bounds.map(|_| format!("Some figures are only bounds: {}.", self.why_unknown()));
        [stuck, stalled, outrun, silent, bounds].into_iter().flatten().collect()
    }
}

/// It is exact only if all of `measures` are.
fn worst_of(measures: impl Iterator<Item = Measure>) -> Option<Measure> {
    measures.reduce(|a, b| {
        let worse = if b.amount.severity(a.amount).is_gt() { b } else { a };
        Measure { is_exact: a.is_exact && b.is_exact, ..worse }
    })
}

fn cell(measure: Measure) -> String {
    match measure.amount {
        amount if measure.is_exact || amount == Amount::Unbounded => amount.to_string(),
        Amount::NoCycle | Amount::Count(0) => "unknown".to_owned(),
        Amount::Count(count) => format!("{count} or more"),
        share => format!("{share} or less"),
    }
}

pub fn traces<'w>(description: &'w Description, worst: &'w Worst) -> Traces<'w> {
    let label = if worst.loop_from.is_some() { "loop" } else { "stretch" };
    Traces::single(description, &worst.trace, None)
        .marked(label, worst.from..worst.trace.input.len())
}

/// What a trace shows, in a sentence.
pub fn caption(description: &Description, worst: &Worst) -> String {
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
