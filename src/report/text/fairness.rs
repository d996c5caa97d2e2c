//! Whether a port starves, the table of figures, and the worst trace.

use super::worst::{caption, traces};
use super::{Page, buses};
use crate::report::figures::Figures;
use crate::report::{ports, wording};
use crate::spec::Setting;
use crate::{Amount, Fairness, Figure, Measure, PortFigures};
use itertools::Itertools;

/// More would bury the verdict.
const MOST_CONDITIONS: usize = 3;

/// All but the trace.
pub(super) fn page(figures: &Figures) -> Page {
    let sentences = [
        figures.about_lock_outs(),
        figures.about_limits(),
        figures.about_starvation(),
        figures.about_shares(),
        figures.about_idleness(),
        figures.about_promises(),
        figures.about_omissions(),
    ];
    let mut page = Page::new(sentences.into_iter().flatten().join(" "));
    page.paragraphs.extend([
        figures.reading(),
        figures.considered(),
        figures.table(),
        figures.remarks(),
    ]);
    page.paragraphs.extend(figures.unkept_promise());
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
        let promises =
            self.fairness.promises.iter().map(|guard| format!("`{guard}`")).collect_vec();
        let promises = (!promises.is_empty())
            .then(|| format!("Promised again and again: {}.", wording::and(&promises)));
        let further = self.conditions().into_iter().skip(MOST_CONDITIONS);
        let further =
            further.map(|text| format!("The verdict also rests on the guess that {text}."));
        lines
            .into_iter()
            .chain(own)
            .chain(promises)
            .chain(buses::lines(&self.fairness.buses))
            .chain(further)
            .collect()
    }

    fn considered(&self) -> Vec<String> {
        match self.explanation() {
            None => Vec::new(),
            Some([]) => vec!["The guards were given, so no reading was considered.".to_owned()],
            Some(lines) => {
                let lines = lines.iter().map(|line| format!("  {line}"));
                ["Requests and grants that were considered:".to_owned()]
                    .into_iter()
                    .chain(lines)
                    .collect()
            }
        }
    }

    /// The clause that follows a good verdict, if that rests on guesses.
    fn provided(&self) -> String {
        let conditions = self.conditions();
        let shown = conditions.iter().take(MOST_CONDITIONS).map(|text| format!("if {text}"));
        let further = conditions.len().saturating_sub(MOST_CONDITIONS);
        let further = (further > 0).then(|| format!("on {further} more of the guesses below"));
        let clauses = shown.chain(further).join(", and ");
        if clauses.is_empty() { clauses } else { format!(", {clauses}") }
    }

    /// The requests that are left out, unless a condition names them.
    fn about_omissions(&self) -> Option<String> {
        let left_out = &self.inferred.as_ref()?.left_out;
        (!left_out.is_empty() && self.fairness.conditions.is_empty())
            .then(|| format!("The figures leave out {}.", wording::and(left_out)))
    }

    /// Exact shares that differ, where no port starves.
    fn about_shares(&self) -> Option<String> {
        let ports = &self.fairness.ports;
        let share = |port: &PortFigures| {
            let exact = port.measure(Figure::Share).filter(|own| own.is_exact && !port.starves());
            exact.map(|own| own.amount).filter(|amount| matches!(amount, Amount::Fraction(..)))
        };
        let shares: Vec<Amount> = ports.iter().map(share).collect::<Option<_>>()?;
        let kinds = shares.iter().enumerate().filter(|(at, own)| !shares[..*at].contains(own));
        let parts = kinds.filter_map(|(_, &amount)| {
            Some(format!("{amount} for {}", self.ports_where(|port| share(port) == Some(amount))?))
        });
        let parts = parts.collect_vec();
        (parts.len() > 1).then(|| format!("The shares are UNEQUAL: {}.", wording::and(&parts)))
    }

    /// `port 2` or `ports 0-3`, for those that pass `test`.
    pub(super) fn ports_where(&self, test: impl Fn(&PortFigures) -> bool) -> Option<String> {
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
            let bound = if amounts[..] == [Amount::Finite] { "is" } else { bound(*figure) };
            format!("{figure} {bound} {}", amounts.iter().join(","))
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
            let limit = if limit == Amount::Finite { limit.to_string() } else { format!("{} {limit}", bound(figure)) };
            Some(format!("NOT within the limits: {figure} should be {limit}, but is worse for {ports} ({worst} at worst)."))
        });
        match self.fairness.keeps_limits {
            _ if self.limits.is_empty() => None,
            Some(true) => Some(format!(
                "Within the limits: {limits}{}{}.",
                self.about.reservation(false),
                self.provided()
            )),
            Some(false) => broken
                .or(Some("NOT within the limits, as a lock-out breaks every limit.".to_owned())),
            None => Some(format!("UNKNOWN whether the limits are kept: {}.", self.why_unknown())),
        }
    }

    fn about_starvation(&self) -> Option<String> {
        let worst = self.worst(Figure::Overtaken)?;
        let ports = &self.fairness.ports;
        let starving = self.subject(PortFigures::starves);
        let is_all = self.fairness.port_count == ports.len();
        let nobody = if is_all { "No port" } else { "None of these ports" };
        match starving {
            Some(who) => {
                Some(format!("{who} can STARVE: others can be granted for ever meanwhile."))
            }
            None if self.fairness.lock_out.is_some() => None,
            None if !self.limits.is_empty() => {
                let is_said = self.fairness.keeps_limits == Some(true);
                let provided = if is_said { String::new() } else { self.provided() };
                worst.keeps(Amount::Finite).then(|| format!("{nobody} starves{provided}."))
            }
            None if !worst.keeps(Amount::Finite) => {
                Some(format!("UNKNOWN whether a port starves: {}.", self.why_unknown()))
            }
            None => {
                let grants = match worst.at_worst.unwrap_or(worst.amount) {
                    Amount::Count(0) => "no grant goes".to_owned(),
                    Amount::Count(1) => "at most 1 grant goes".to_owned(),
                    Amount::Finite => "only finitely many grants go".to_owned(),
                    amount => format!("at most {amount} grants go"),
                };
                Some(format!(
                    "{nobody} starves{}: {grants} to others while one waits{}.",
                    self.provided(),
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
        let finite = self
            .fairness
            .ports
            .iter()
            .flat_map(|port| &port.measures)
            .find(|own| own.amount == Amount::Finite);
        let finite = finite.map(|_| {
            "A figure that is finite stops growing if the promises are kept, but no one number bounds it.".to_owned()
        });
        let outrun = self
            .ports_where(|port| is(port, Figure::Lag, Amount::Unbounded) && port.never_starves());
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
            .is_some_and(|worst| !worst.keeps(Amount::Finite) && worst.amount != Amount::Unbounded);
        let bounds =
            self.fairness.incomplete.as_ref().filter(|_| !is_explained && self.limits.is_empty());
        let bounds =
            bounds.map(|_| format!("Some figures are only bounds: {}.", self.why_unknown()));
        self.causes()
            .into_iter()
            .chain([finite, outrun, silent, bounds].into_iter().flatten())
            .collect()
    }
}

fn worst_of(measures: impl Iterator<Item = Measure>) -> Option<Measure> {
    measures.reduce(|a, b| {
        let worse = if b.amount.severity(a.amount).is_gt() { b } else { a };
        let at_worst =
            a.at_worst.zip(b.at_worst).map(|(a, b)| std::cmp::max_by(a, b, |a, b| a.severity(*b)));
        Measure { is_exact: at_worst == Some(worse.amount), at_worst, ..worse }
    })
}

fn cell(measure: Measure) -> String {
    match measure.amount {
        amount if measure.is_exact || amount == Amount::Unbounded => amount.to_string(),
        Amount::Count(0) if measure.at_worst == Some(Amount::Finite) => "finite".to_owned(),
        Amount::Count(count) if measure.at_worst == Some(Amount::Finite) => {
            format!("finite, {count} or more")
        }
        Amount::Count(count) if let Some(Amount::Count(most)) = measure.at_worst => {
            format!("{count} to {most}")
        }
        Amount::NoCycle | Amount::Count(0) => "unknown".to_owned(),
        Amount::Count(count) => format!("{count} or more"),
        Amount::Finite => "finite or more".to_owned(),
        share => format!("{share} or less"),
    }
}
