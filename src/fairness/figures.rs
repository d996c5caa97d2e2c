//! The exact figures of one port, each as a search under its own weights, in any graph of the states.

use super::stretch::Stretch;
use super::{Arbiter, Finding, Findings};
use crate::answer::{Amount, Figure};
use crate::budget::{Stop, Work};
use crate::model::Run;
use crate::tuning::fairness::LONG_TRACE;
use std::cmp::Ordering;

/// A step weighs `step`, and more for each port that it grants.
pub(super) struct Weights {
    pub step: i64,
    /// `None` if a stretch has no grant to that port.
    pub grants: Vec<Option<i64>>,
}

pub(super) enum Heaviest<Edge> {
    /// A cycle of positive weight.
    Cycle(Vec<Edge>),
    /// There is none, and this is a heaviest stretch, if it was wanted.
    Stretch(Option<Vec<Edge>>),
}

/// A cycle, and the way on from there that keeps every promise and comes back.
pub(super) struct Pump<Edge> {
    pub cycle: Vec<Edge>,
    pub detour: Vec<Edge>,
}

/// The steps in which one port asks, between the states of the traces that count.
pub(super) trait Asking {
    type Edge: Clone;

    fn grants(&self, step: &Self::Edge, port: usize) -> bool;

    /// Whether the port asks in some step, on a trace that counts or not.
    fn can_ask(&self) -> Work<bool>;

    /// Sets `weight` to that of the heaviest stretch that it meets, even if it is stopped. The stretch
    /// itself is wanted if it weighs `enough`.
    fn heaviest(
        &self,
        weights: &Weights,
        enough: u64,
        weight: &mut u64,
    ) -> Work<Heaviest<Self::Edge>>;

    /// A search for cycles of positive weight that an endless trace can repeat while it keeps the
    /// promises. It is called with `weights`, and then with such as are positive on no further steps.
    fn pumps(&self, weights: &Weights) -> Work<impl FnMut(&Weights) -> Pumped<Self::Edge>>;

    /// `edges` as the end of a shortest run from a start state. A cycle may be turned.
    fn run_through(&self, edges: Vec<Self::Edge>, is_cycle: bool) -> Work<Run>;
}

type Pumped<Edge> = Work<Option<Pump<Edge>>>;

/// Nothing may be known of the port's figures yet.
pub(super) fn measure(arbiter: &Arbiter, steps: &impl Asking, known: &mut Findings) -> Work<()> {
    let port = Port { arbiter, steps, own: known.port, ports: arbiter.processes.len() };
    known.can_ask = Some(steps.can_ask()?);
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
        finding.at_worst = Some(finding.amount);
        if (finding.figure, finding.amount) == (Figure::Overtaken, Amount::Unbounded) {
            starvation = finding.stretch.clone();
        }
    }
    Ok(())
}

struct Port<'p, Steps> {
    arbiter: &'p Arbiter,
    steps: &'p Steps,
    own: usize,
    ports: usize,
}

impl<Steps: Asking> Port<'_, Steps> {
    /// With the weight of any step, of a grant to this port, and of a grant to each other one.
    fn weights(&self, step: i64, own: Option<i64>, other: impl Fn(usize) -> i64) -> Weights {
        let grant = |port| if port == self.own { own } else { Some(other(port)) };
        Weights { step, grants: (0..self.ports).map(grant).collect() }
    }

    /// Raises `finding` to the heaviest stretch under `weights`, even if the search is stopped.
    fn count(&self, finding: &mut Finding, weights: &Weights, other: Option<usize>) -> Work<()> {
        let enough = match finding.amount {
            Amount::Count(count) => count + u64::from(finding.stretch.is_some()),
            _ => u64::MAX,
        };
        let mut weight = 0;
        let heaviest = self.steps.heaviest(weights, enough, &mut weight);
        let amount = match heaviest {
            Ok(Heaviest::Cycle(_)) if self.arbiter.has_promises() => Amount::Finite,
            Ok(Heaviest::Cycle(_)) => Amount::Unbounded,
            _ => Amount::Count(weight),
        };
        if amount.severity(finding.amount).is_gt() {
            (finding.amount, finding.stretch) = (amount, None);
        }
        match heaviest? {
            Heaviest::Cycle(_)
                if amount == Amount::Finite
                    && let Some(pump) = self.steps.pumps(weights)?(weights)? =>
            {
                let stretch = self.outweighing(pump, finding.figure, other)?;
                (finding.amount, finding.stretch) = (Amount::Unbounded, Some(stretch));
            }
            Heaviest::Cycle(edges) if finding.stretch.is_none() => {
                finding.stretch = Some(self.stretch(edges, true, other)?);
            }
            Heaviest::Stretch(Some(edges)) => {
                finding.stretch = Some(self.stretch(edges, false, other)?)
            }
            _ => {}
        }
        Ok(())
    }

    /// The detour, and the cycle so often that the whole gains. No step loses more than one.
    fn outweighing(
        &self,
        Pump { cycle, detour }: Pump<Steps::Edge>,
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
        stretch.amount(&self.arbiter.core, self.ports, figure, self.own)
    }

    /// Settles the lag or the share by a cycle that grants only other ports. On it one of those gets
    /// ahead without bound and the share is 0, and nothing is worse.
    fn starve(&self, finding: &mut Finding, cycle: &Stretch) {
        let (amount, other) = match finding.figure {
            Figure::Share => (Amount::fraction(0, 1), None),
            _ => (Amount::Unbounded, cycle.first_granted(&self.arbiter.core, self.ports)),
        };
        (finding.amount, finding.stretch) = (amount, Some(Stretch { other, ..cycle.clone() }));
    }

    fn lag(&self, finding: &mut Finding) -> Work<()> {
        for other in (0..self.ports).filter(|&other| other != self.own) {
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
        let first = weights(p, q);
        let mut pumps = self.steps.pumps(&first)?;
        let mut unspelled = None;
        while p > 0 {
            let Some(pump) = pumps(&weights(p, q))? else { break };
            let (amount, edges, pumped) = self.approaching(pump);
            let (Amount::Fraction(own, all), Ordering::Greater) =
                (amount, amount.severity(finding.amount))
            else {
                return Err(Stop::Inconsistent("a cycle does not lower the share".into()));
            };
            (p, q, finding.amount, finding.stretch) = (own as i64, all as i64, amount, None);
            unspelled = Some((edges, pumped));
            if let Some((edges, pumped)) = unspelled.take_if(|own| own.0.len() < LONG_TRACE) {
                finding.stretch = Some(self.cycle(edges, pumped)?);
            }
        }
        if let Some((edges, pumped)) = unspelled {
            finding.stretch = Some(self.cycle(edges, pumped)?);
        }
        Ok(())
    }

    /// A cycle that keeps the promises, with its share. If the detour is the better for the port, the share
    /// is that of the shorter cycle, whose length comes third: the whole comes as near to it as one likes.
    fn approaching(
        &self,
        Pump { cycle, detour }: Pump<Steps::Edge>,
    ) -> (Amount, Vec<Steps::Edge>, Option<usize>) {
        let share = |edges: &[Steps::Edge]| {
            let grants = |port: usize| {
                edges.iter().filter(|edge| self.steps.grants(edge, port)).count() as u64
            };
            Amount::fraction(grants(self.own), (0..self.ports).map(grants).sum())
        };
        let whole = [&cycle[..], &detour].concat();
        match (share(&cycle), share(&whole)) {
            (of_part, of_whole) if of_part.severity(of_whole).is_gt() => {
                (of_part, whole, Some(cycle.len()))
            }
            (_, of_whole) => (of_whole, whole, None),
        }
    }

    /// One with a part that is `pumped` has to begin with that, and so is not turned.
    fn cycle(&self, edges: Vec<Steps::Edge>, pumped: Option<usize>) -> Work<Stretch> {
        Ok(Stretch { is_cycle: true, pumped, ..self.stretch(edges, pumped.is_none(), None)? })
    }

    fn stretch(
        &self,
        edges: Vec<Steps::Edge>,
        is_cycle: bool,
        other: Option<usize>,
    ) -> Work<Stretch> {
        let length = edges.len();
        let run = self.steps.run_through(edges, is_cycle)?;
        Ok(Stretch { from: run.inputs.len() - length, run, is_cycle, pumped: None, other })
    }
}
