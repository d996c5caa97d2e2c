//! The figures of one port, each as a search under its own weights.

use super::Arbiter;
use super::graph::{Edge, Graph, View};
use super::heaviest::{Search, Weights};
use super::stretch::Stretch;
use crate::answer::{Amount, Figure};
use crate::budget::{Meter, Work};
use crate::symbolic::Bdd;

/// What is known of a port. Ports are positions among the arbiter's processes.
#[derive(Clone)]
pub(crate) struct Findings {
    pub port: usize,
    pub can_ask: bool,
    pub findings: Vec<Finding>,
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
        Self { port, can_ask: true, findings: figures.iter().map(finding).collect() }
    }

    pub fn get(&self, figure: Figure) -> Option<&Finding> {
        self.findings.iter().find(|finding| finding.figure == figure)
    }

    /// The same figures for a port that a symmetry sends this one to.
    pub fn carried_to(&self, port: usize) -> Self {
        let findings =
            self.findings.iter().map(|finding| Finding { stretch: None, ..finding.clone() });
        Self { port, can_ask: self.can_ask, findings: findings.collect() }
    }
}

pub(super) fn measure(
    arbiter: &Arbiter,
    graph: &Graph,
    known: &mut Findings,
    meter: &Meter,
) -> Work<()> {
    meter.announce(None, "measuring the ports");
    let view = graph.view(arbiter.asks()[known.port], meter)?;
    let port = Port { arbiter, view: &view, own: known.port };
    known.can_ask = port.has_step(&view.layout.space.constant(true))?;
    for finding in &mut known.findings {
        match finding.figure {
            Figure::Wait => port.count(finding, vec![(1, port.granted(port.own, false))], None)?,
            Figure::Overtaken => {
                port.count(finding, port.by_grants(|all, own| (!own).then_some(all))?, None)?
            }
            Figure::Lag => port.lag(finding)?,
            Figure::Share => port.share(finding)?,
        }
        finding.is_exact = true;
    }
    Ok(())
}

struct Port<'p> {
    arbiter: &'p Arbiter,
    /// The steps in which it asks.
    view: &'p View<'p>,
    own: usize,
}

impl Port<'_> {
    fn has_step(&self, kind: &Bdd) -> Work<bool> {
        Ok(self.view.if_reachable(self.view.sources(kind)?)?.is_some())
    }

    fn granted(&self, port: usize, value: bool) -> Bdd {
        self.view.layout.space.cube([(self.view.grants[port], value)])
    }

    /// Weights by the number of grants in a step, and by whether one is the port's own.
    fn by_grants(&self, weight: impl Fn(i64, bool) -> Option<i64>) -> Work<Weights> {
        let (space, mut weights) = (&self.view.layout.space, Weights::new());
        // Only so many numbers are laid out as some step has.
        let mut left = space.constant(true);
        for all in 0.. {
            if !self.has_step(&left)? {
                break;
            }
            let kind = space.exactly(&self.view.grants, all);
            left = space.and_not(&left, &kind)?;
            for own in [false, true] {
                let kind = space.and(&kind, &self.granted(self.own, own))?;
                weights.extend(
                    weight(all as i64, own)
                        .filter(|_| !kind.is_empty())
                        .map(|weight| (weight, kind)),
                );
            }
        }
        Ok(weights)
    }

    /// Raises `finding` to the heaviest stretch under `weights`, even if the search is stopped.
    fn count(&self, finding: &mut Finding, weights: Weights, other: Option<usize>) -> Work<()> {
        let mut search = Search::new(self.view, weights);
        let cycle = search.run();
        let amount = if let Ok(Some(_)) = cycle {
            Amount::Unbounded
        } else {
            Amount::Count(search.weight())
        };
        let (severity, has_stretch) = (amount.severity(finding.amount), finding.stretch.is_some());
        if severity.is_gt() {
            (finding.amount, finding.stretch) = (amount, None);
        }
        let cycle = cycle?;
        if severity.is_gt() || !has_stretch {
            let is_cycle = cycle.is_some();
            finding.stretch =
                Some(self.stretch(cycle.map_or_else(|| search.stretch(), Ok)?, is_cycle, other)?);
        }
        Ok(())
    }

    fn lag(&self, finding: &mut Finding) -> Work<()> {
        let space = &self.view.layout.space;
        for other in (0..self.view.grants.len()).filter(|&other| other != self.own) {
            let (own, ahead) = (self.granted(self.own, true), self.granted(other, true));
            let weights = vec![
                (1, space.and_not(&ahead, &own)?),
                (0, space.iff(&ahead, &own)?),
                (-1, space.and_not(&own, &ahead)?),
            ];
            self.count(finding, weights, Some(other))?;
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
        while p > 0 {
            let weights = self.by_grants(|all, own| Some(p * all - q * i64::from(own)))?;
            let Some(cycle) = Search::new(self.view, weights).run()? else { break };
            let stretch = self.stretch(cycle, true, None)?;
            let amount = stretch.amount(&self.arbiter.core, Figure::Share, self.own);
            let Some(amount @ Amount::Fraction(own, all)) =
                amount.filter(|amount| amount.severity(finding.amount).is_gt())
            else {
                return Err(crate::budget::Stop::Inconsistent(
                    "a cycle does not lower the share".into(),
                ));
            };
            (p, q) = (own as i64, all as i64);
            (finding.amount, finding.stretch) = (amount, Some(stretch));
        }
        Ok(())
    }

    fn stretch(&self, edges: Vec<Edge>, is_cycle: bool, other: Option<usize>) -> Work<Stretch> {
        let length = edges.len();
        let run = self.view.run_through(edges, is_cycle)?;
        Ok(Stretch { from: run.inputs.len() - length, run, is_cycle, other })
    }
}
