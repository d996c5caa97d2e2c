//! What one run shows: how bad each figure is at least. A state that comes again closes a cycle.

use super::stretch::{Stretch, gain};
use super::{Arbiter, Finding, Findings};
use crate::answer::{Amount, Figure};
use crate::budget::{Meter, Stop, Work};
use crate::logic::Bits;
use crate::model::{Run, Simulator};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Raises the findings of `ports` to what `run`, a run of the core, attains.
pub(super) fn learn_from(
    arbiter: &Arbiter,
    run: &Run,
    ports: &mut [Findings],
    meter: &Meter,
) -> Work<()> {
    let history = History::of(arbiter, run, meter)?;
    for Findings { port, findings, can_ask, .. } in ports {
        meter.spend(run.inputs.len() * findings.len() * (2 + arbiter.processes.len() / 8))?;
        if history.guards.iter().any(|guards| guards[*port]) {
            *can_ask = Some(true);
        }
        findings.iter_mut().for_each(|finding| history.improve(finding, *port));
    }
    Ok(())
}

struct History<'r> {
    run: &'r Run,
    /// The requests and the grants of each step.
    guards: Vec<Bits>,
    /// The number of the state after 0, 1, 2 and so on steps, and the times at which each state is met.
    states: Vec<usize>,
    times: Vec<Vec<usize>>,
    /// For each time, the latest one since which every promise has been kept.
    kept_since: Vec<Option<usize>>,
    /// So many steps begin a trace that counts.
    counting: Option<usize>,
}

impl<'r> History<'r> {
    fn of(arbiter: &Arbiter, run: &'r Run, meter: &Meter) -> Work<Self> {
        let mut simulator = Simulator::new(&arbiter.core);
        meter.spend(run.inputs.len() * (2 * simulator.ticks_per_step() + run.start.len()))?;
        let steps = simulator
            .steps(run)
            .ok_or_else(|| Stop::Inconsistent("a run is not allowed".into()))?;
        let (mut numbers, mut states, mut times) = (FxHashMap::default(), Vec::new(), Vec::new());
        for (time, state) in
            [&run.start].into_iter().chain(steps.iter().map(|step| &step.next)).enumerate()
        {
            let number = *numbers.entry(state).or_insert(times.len());
            times.resize(times.len().max(number + 1), Vec::new());
            times[number].push(time);
            states.push(number);
        }
        let (guards, mut last_kept) =
            (2 * arbiter.processes.len(), vec![None; arbiter.promises().len()]);
        let mut kept_since = vec![None];
        for (time, step) in steps.iter().enumerate() {
            step.output[guards..]
                .iter()
                .positions(|&is_kept| is_kept)
                .for_each(|at| last_kept[at] = Some(time));
            kept_since.push(last_kept.iter().copied().min().unwrap_or(Some(time)));
        }
        let guards = steps.iter().map(|step| step.output[..guards].to_vec()).collect();
        let mut history =
            Self { run, guards, states, times, kept_since, counting: Some(steps.len()) };
        if arbiter.has_promises() {
            let closes_a_cycle =
                |&end: &usize| history.cycle_to(end, history.kept_since[end]).is_some();
            history.counting = (0..=steps.len()).rev().find(closes_a_cycle);
        }
        Ok(history)
    }

    /// The last time, no later than `latest`, at which the state was that of `end`.
    fn cycle_to(&self, end: usize, latest: Option<usize>) -> Option<usize> {
        let (times, latest) = (&self.times[self.states[end]], latest?);
        times[..times.partition_point(|&time| time <= latest)].last().copied()
    }

    fn improve(&self, finding: &mut Finding, port: usize) {
        let Some(counting) = self.counting else { return };
        let (figure, ports) =
            (finding.figure, self.guards.first().map_or(0, |guards| guards.len() / 2));
        let grants =
            |port: usize| self.guards.iter().map(move |guards| i64::from(guards[ports + port]));
        // The port that is granted most is the likeliest to get ahead.
        let others = (0..ports).filter(|&other| other != port && figure == Figure::Lag);
        let other = others.max_by_key(|&other| grants(other).sum::<i64>());
        let mut best = (finding.amount, None);
        if finding.stretch.is_none() && finding.amount == Amount::Count(0) {
            best.1 = Some((0, 0));
        }
        let mut offer = |amount: Amount, steps: (usize, usize)| {
            if amount.severity(best.0).is_gt() {
                best = (amount, Some(steps));
            }
        };
        // The sums of the gains and of the port's own grants, up to each time.
        let mut sums = vec![(0, 0)];
        let (mut began, mut lowest, mut gained) = (0, 0, None);
        for (time, own) in grants(port).enumerate().take(counting) {
            let (gain, end) = (gain(figure, &self.guards[time], port, other), time + 1);
            sums.push((sums[time].0 + gain.unwrap_or(0), sums[time].1 + own));
            gained = if gain > Some(0) { Some(time) } else { gained };
            if gain.is_none() {
                (began, lowest) = (end, end);
            } else if sums[end].0 <= sums[lowest].0 {
                lowest = end;
            } else if figure != Figure::Share {
                offer(Amount::Count((sums[end].0 - sums[lowest].0) as u64), (lowest, end));
            }
            let gains = |&from: &usize| from >= began && sums[end].0 > sums[from].0;
            if let Some(from) = self.cycle_to(end, gained.min(self.kept_since[end])).filter(gains) {
                let [all, own] =
                    [sums[end].0 - sums[from].0, sums[end].1 - sums[from].1].map(i64::unsigned_abs);
                offer(
                    if figure == Figure::Share {
                        Amount::fraction(own, all)
                    } else {
                        Amount::Unbounded
                    },
                    (from, end),
                );
            } else if let Some(from) = self.cycle_to(end, gained).filter(gains)
                && figure != Figure::Share
            {
                offer(Amount::Finite, (from, end));
            }
        }
        if let (amount, Some((from, end))) = best {
            let is_cycle = !matches!(amount, Amount::Count(_));
            let stretch = Stretch { run: self.run.up_to(end), from, is_cycle, pumped: None, other };
            (finding.amount, finding.stretch) = (amount, Some(stretch));
        }
    }
}
