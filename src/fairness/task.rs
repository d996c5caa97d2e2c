//! What the methods are to find out, and when they have.

use super::{Arbiter, Findings, Lock, Measured};
use crate::answer::{Amount, Figure};
use crate::budget::{Handicap, Meter, Race, Stop, Work, race};
use crate::safety::Engine;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Aim {
    /// Whether the figures keep their limits.
    Limits,
    /// Whether each port can ask, whether it can be locked out, and whether the promises can be kept.
    Service,
    /// That, and every figure exactly.
    Everything,
}

#[derive(Clone, Copy)]
pub(crate) struct Task<'t> {
    pub arbiter: &'t Arbiter,
    pub aim: Aim,
    /// For each port of the arbiter.
    pub limits: &'t [Vec<(Figure, Amount)>],
    /// Whether the allowed steps include promises, so that a dead end breaks one.
    pub has_deadlines: bool,
    /// Whether some promises are left out, so that no fault counts.
    pub is_rough: bool,
    pub engine: Engine,
    /// Tries to prove that all ports have the same figures.
    pub rotates: &'t (dyn Fn(&Meter) -> Work<bool> + Sync),
    /// For tests: whether to try that whatever it costs, or not at all.
    pub by_orbits: Option<bool>,
    /// For tests: the one method that runs.
    pub only: Option<&'t str>,
    pub skips_lock_outs: bool,
}

/// What is still to be found out about a figure.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Want {
    Exact,
    AtMost(Amount),
}

impl Task<'_> {
    pub(super) fn want(&self, known: &Findings, figure: Figure) -> Option<Want> {
        let finding = known.get(figure).filter(|finding| !finding.is_exact())?;
        let limits = self.limits[known.port].iter().filter(|limit| limit.0 == figure);
        match (self.aim, limits.map(|limit| limit.1).min_by(|a, b| a.severity(*b))) {
            // Nothing is worse than unbounded, so such a limit only asks for the figure.
            (Aim::Everything, _) | (Aim::Limits, Some(Amount::Unbounded)) => Some(Want::Exact),
            (Aim::Limits, Some(limit)) if !finding.keeps(limit) && !finding.breaks(limit) => {
                Some(Want::AtMost(limit))
            }
            _ => None,
        }
    }

    /// Whether only the limits count, and those of this port are decided.
    pub(super) fn has_its_verdict(&self, known: &Findings) -> bool {
        self.aim == Aim::Limits && Figure::ALL.iter().all(|&own| self.want(known, own).is_none())
    }

    pub(super) fn wants_service(&self) -> bool {
        self.aim != Aim::Limits && !self.skips_lock_outs
    }

    pub fn is_broken(&self, ports: &[Findings]) -> bool {
        ports.iter().any(|known| {
            self.limits[known.port].iter().any(|&(figure, limit)| {
                matches!(known.lock, Lock::From(..))
                    || known.get(figure).is_some_and(|own| own.breaks(limit))
            })
        })
    }

    /// Whether these ports alone decide the matter.
    pub(super) fn is_cut_short(&self, ports: &[Findings]) -> bool {
        self.aim != Aim::Everything && self.is_broken(ports)
    }

    /// How many figures are still wanted of some port, and one more if the service is.
    pub(super) fn open_questions(&self, known: &Measured) -> usize {
        let is_open =
            |figure: &&Figure| known.ports.iter().any(|own| self.want(own, **figure).is_some());
        let is_unknown =
            |own: &Findings| own.can_ask.is_none() || matches!(own.lock, Lock::Unknown);
        let is_service_open = known.promises.is_none() || known.ports.iter().any(is_unknown);
        match self.is_cut_short(&known.ports) {
            true => 0,
            false => {
                Figure::ALL.iter().filter(is_open).count()
                    + usize::from(self.wants_service() && is_service_open)
            }
        }
    }

    /// Runs `job` on so many `shares` of `ports` side by side. What it finds stays if it is stopped. It also gets
    /// the other ports, in case it has learnt enough to decide their limits sooner than their own share does.
    pub(super) fn in_shares(
        &self,
        ports: &mut [Findings],
        shares: usize,
        meter: &Meter,
        job: impl Fn([&mut [Findings]; 2], &Meter) -> Work<()> + Sync,
    ) -> Work<()> {
        let size = ports.len().div_ceil(shares).max(1);
        let of_share = |index: usize, meter: &Meter| {
            let (mut all, first) = (ports.to_vec(), index * size);
            all.rotate_left(first);
            let outcome = job(all.split_at_mut(size.min(ports.len() - first)).into(), meter);
            all.rotate_right(first);
            Ok((all, outcome))
        };
        // On a small design all ports get their figures, though one has broken its limit.
        let is_decisive = |(all, outcome): &(Vec<Findings>, Work<()>)| {
            *outcome == Err(Stop::Answered)
                || outcome.is_ok() && all.iter().all(|own| self.has_its_verdict(own))
        };
        let terms = vec![Handicap::NONE; ports.len().div_ceil(size)];
        let results = match race(meter, &terms, of_share, is_decisive)? {
            Race::Won(_, share) => vec![Ok(share)],
            Race::Open(results) => results,
        };
        let mut stops = Vec::new();
        for result in results {
            let outcome = result.and_then(|(all, outcome)| {
                ports.iter_mut().zip(all).try_for_each(|(own, other)| own.merge(other))?;
                outcome
            });
            stops.extend(outcome.err());
        }
        if stops.is_empty() { Ok(()) } else { Err(Stop::gravest(stops)) }
    }

    /// Ends a method once `ports` decide the matter.
    pub(super) fn go_on(&self, ports: &[Findings]) -> Work<()> {
        if self.is_cut_short(ports) { Err(Stop::Answered) } else { Ok(()) }
    }
}
