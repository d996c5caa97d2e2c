//! The figures of one port, each as a search under its own weights.

use super::graph::{Edge, Graph, View};
use super::heaviest::{Search, Weights};
use super::promises::{Pump, Pumps};
use super::stretch::Stretch;
use super::{Arbiter, Lock, Promised};
use crate::answer::{Amount, EndlessWait, Figure};
use crate::budget::{Meter, Stop, Work};
use crate::symbolic::Bdd;

/// What is known of a port. Ports are positions among the arbiter's processes.
#[derive(Clone)]
pub(crate) struct Findings {
    pub port: usize,
    pub can_ask: bool,
    pub findings: Vec<Finding>,
    pub lock: Lock,
    pub cause: Option<EndlessWait>,
}

#[derive(Clone)]
pub(crate) struct Finding {
    pub figure: Figure,
    /// It is at least this bad.
    pub amount: Amount,
    pub is_exact: bool,
    /// Attains the amount, if a stretch is at hand.
    pub stretch: Option<Stretch>,
}

impl Findings {
    /// With nothing known yet.
    pub fn new(port: usize, figures: &[Figure]) -> Self {
        let finding = |&figure: &Figure| Finding {
            figure,
            amount: figure.best(),
            is_exact: false,
            stretch: None,
        };
        Self {
            port,
            can_ask: true,
            findings: figures.iter().map(finding).collect(),
            lock: Lock::Unknown,
            cause: None,
        }
    }

    pub fn get(&self, figure: Figure) -> Option<&Finding> {
        self.findings.iter().find(|finding| finding.figure == figure)
    }

    /// Takes the figures of a port that a symmetry sends to this one.
    pub fn copy_figures(&mut self, from: &Findings) {
        let findings =
            from.findings.iter().map(|finding| Finding { stretch: None, ..finding.clone() });
        (self.can_ask, self.findings) = (from.can_ask, findings.collect());
    }
}

pub(super) fn measure(
    arbiter: &Arbiter,
    (graph, promised): (&Graph, &Promised),
    known: &mut Findings,
    meter: &Meter,
) -> Work<()> {
    meter.announce(None, "measuring the ports");
    let view = graph.view(arbiter.asks()[known.port], meter)?;
    let port = Port { arbiter, view: &view, own: known.port, states: &promised.states };
    known.can_ask =
        Search::new(&view, &port.weights(1, Some(0), |_| 0), view.reachable)?.lengthen()?;
    let mut starvation: Option<Stretch> = None;
    for finding in &mut known.findings {
        match finding.figure {
            Figure::Lag | Figure::Share if let Some(cycle) = &starvation => {
                port.starve(finding, cycle)
            }
            Figure::Wait => port.count(finding, &port.weights(1, None, |_| 0), None)?,
            Figure::Overtaken => port.count(finding, &port.weights(0, None, |_| 1), None)?,
            Figure::Lag => port.lag(finding)?,
            Figure::Share => port.share(finding)?,
        }
        finding.is_exact = true;
        if (finding.figure, finding.amount) == (Figure::Overtaken, Amount::Unbounded) {
            starvation = finding.stretch.clone();
        }
    }
    Ok(())
}

struct Port<'p> {
    arbiter: &'p Arbiter,
    /// The steps in which it asks.
    view: &'p View<'p>,
    own: usize,
    /// The states on the traces that count.
    states: &'p Bdd,
}

impl Port<'_> {
    /// With the weight of any step, of a grant to this port, and of a grant to each other one.
    fn weights(&self, step: i64, own: Option<i64>, other: impl Fn(usize) -> i64) -> Weights {
        let grant = |port| if port == self.own { own } else { Some(other(port)) };
        Weights { step, grants: (0..self.view.grants.len()).map(grant).collect() }
    }

    /// Raises `finding` to the heaviest stretch under `weights`, even if the search is stopped.
    fn count(&self, finding: &mut Finding, weights: &Weights, other: Option<usize>) -> Work<()> {
        let mut search = Search::new(self.view, weights, self.states)?;
        let cycle = search.run();
        let amount = match cycle {
            Ok(Some(_)) if self.arbiter.promises().is_empty() => Amount::Unbounded,
            Ok(Some(_)) => Amount::Finite,
            _ => Amount::Count(search.weight()),
        };
        let (severity, has_stretch) = (amount.severity(finding.amount), finding.stretch.is_some());
        if severity.is_gt() {
            (finding.amount, finding.stretch) = (amount, None);
        }
        let cycle = cycle?;
        if amount == Amount::Finite
            && let Some(pump) = self.pumps(weights)?.find(weights)?
        {
            let stretch = self.outweighing(pump, finding.figure, other)?;
            (finding.amount, finding.stretch) = (Amount::Unbounded, Some(stretch));
        } else if severity.is_gt() || !has_stretch {
            let is_cycle = cycle.is_some();
            finding.stretch =
                Some(self.stretch(cycle.map_or_else(|| search.stretch(), Ok)?, is_cycle, other)?);
        }
        Ok(())
    }

    fn pumps(&self, weights: &Weights) -> Work<Pumps<'_>> {
        Pumps::new(self.view, weights, self.arbiter.promises(), self.states)
    }

    /// The detour, and the cycle so often that the whole gains. No step loses more than one.
    fn outweighing(
        &self,
        Pump { cycle, detour }: Pump,
        figure: Figure,
        other: Option<usize>,
    ) -> Work<Stretch> {
        let mut edges = [&cycle[..], &detour].concat();
        for _ in 0..=detour.len() {
            let stretch = self.stretch(edges.clone(), true, other)?;
            if self.amount(&stretch, figure) == Some(Amount::Unbounded) {
                return Ok(stretch);
            }
            edges.extend_from_slice(&cycle);
        }
        Err(Stop::Inconsistent("a cycle does not outweigh its detour".into()))
    }

    fn amount(&self, stretch: &Stretch, figure: Figure) -> Option<Amount> {
        stretch.amount(&self.arbiter.core, self.view.grants.len(), figure, self.own)
    }

    /// Settles the lag or the share by a cycle that grants only other ports. On it one of those gets
    /// ahead without bound and the share is 0, and nothing is worse.
    fn starve(&self, finding: &mut Finding, cycle: &Stretch) {
        let (amount, other) = match finding.figure {
            Figure::Share => (Amount::fraction(0, 1), None),
            _ => {
                (Amount::Unbounded, cycle.first_granted(&self.arbiter.core, self.view.grants.len()))
            }
        };
        (finding.amount, finding.stretch) = (amount, Some(Stretch { other, ..cycle.clone() }));
    }

    fn lag(&self, finding: &mut Finding) -> Work<()> {
        for other in (0..self.view.grants.len()).filter(|&other| other != self.own) {
            let weights = self.weights(0, Some(-1), |port| i64::from(port == other));
            self.count(finding, &weights, Some(other))?;
            if finding.amount == Amount::Unbounded {
                break;
            }
        }
        Ok(())
    }

    /// A cycle has a share below P/Q exactly if P·(all its grants) − Q·(the port's own) is positive.
    /// The search begins with 1/0, which any cycle with a grant is below.
    fn share(&self, finding: &mut Finding) -> Work<()> {
        let (mut p, mut q) = (1, 0);
        let weights = |p: i64, q: i64| self.weights(0, Some(p - q), |_| p);
        let mut pumps = self.pumps(&weights(p, q))?;
        while p > 0 {
            let Some(pump) = pumps.find(&weights(p, q))? else { break };
            let stretch = self.approaching(pump)?;
            let amount = self.amount(&stretch, Figure::Share);
            let Some(amount @ Amount::Fraction(own, all)) =
                amount.filter(|amount| amount.severity(finding.amount).is_gt())
            else {
                return Err(Stop::Inconsistent("a cycle does not lower the share".into()));
            };
            (p, q) = (own as i64, all as i64);
            (finding.amount, finding.stretch) = (amount, Some(stretch));
        }
        Ok(())
    }

    /// A cycle that keeps the promises. If the detour is the better for the port, the share is that of
    /// the shorter cycle, which the whole comes as near to as one likes by repeating it.
    fn approaching(&self, Pump { cycle, detour }: Pump) -> Work<Stretch> {
        if detour.is_empty() {
            return self.stretch(cycle, true, None);
        }
        let pumped = Some(cycle.len());
        let whole =
            Stretch { is_cycle: true, ..self.stretch([cycle, detour].concat(), false, None)? };
        let part = Stretch { pumped, ..whole.clone() };
        let [of_whole, of_part] =
            [&whole, &part].map(|stretch| self.amount(stretch, Figure::Share));
        Ok(if of_part.zip(of_whole).is_some_and(|(part, whole)| part.severity(whole).is_gt()) {
            part
        } else {
            whole
        })
    }

    fn stretch(&self, edges: Vec<Edge>, is_cycle: bool, other: Option<usize>) -> Work<Stretch> {
        let length = edges.len();
        let run = self.view.run_through(edges, is_cycle)?;
        Ok(Stretch { from: run.inputs.len() - length, run, is_cycle, pumped: None, other })
    }
}
