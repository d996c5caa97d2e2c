//! Runs jobs side by side, with an outcome that does not depend on the scheduler.
//!
//! The winner is the job that settles the matter in the fewest ticks, not the one that happens to
//! return first. Each other job goes on until its own clock shows that it cannot win.

use super::meter::Context;
use super::pool::Threads;
use super::turns::Turns;
use super::{Meter, Stop, Work};
use crate::tuning::race::TICKS_PER_CROSS_CHECK;
use itertools::Itertools;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The terms on which a job runs.
#[derive(Clone, Copy)]
pub(crate) struct Handicap {
    /// The ticks that are on its clock before it begins.
    pub delay: u64,
    /// How many ticks each of its own counts for, which divides its share of the time.
    pub pace: u64,
}

impl Handicap {
    pub const NONE: Handicap = Handicap { delay: 0, pace: 1 };
}

pub(crate) enum Race<T> {
    /// The index and result of the job that settled the matter.
    Won(usize, T),
    /// No job settled it; these are all the results.
    Open(Vec<Work<T>>),
}

impl Stop {
    /// The one to report. If every job gave up, all their reasons.
    pub fn gravest(stops: impl IntoIterator<Item = Stop>) -> Stop {
        let rank = |stop: &Stop| match stop {
            Stop::Inconsistent(_) => 0,
            Stop::Overtaken | Stop::Answered => 1,
            Stop::Cancelled => 2,
            Stop::During(_, limit) if **limit == Stop::Time => 3,
            Stop::Time => 4,
            Stop::During(..) => 5,
            Stop::Memory => 6,
            Stop::GaveUp(_) => 7,
        };
        let gravest = stops.into_iter().min_set_by_key(rank);
        match gravest.first() {
            None | Some(Stop::GaveUp(_)) => {
                Stop::GaveUp(gravest.iter().map(Stop::to_string).unique().join("; "))
            }
            Some(stop) => stop.clone(),
        }
    }
}

/// Gives a turn back even if its job panics, so that the panic surfaces instead of a deadlock.
struct Turn<'t>(&'t Turns);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.release();
    }
}

/// Runs `job(i, meter)` for each of `handicaps`.
pub(crate) fn race<T: Send>(
    meter: &Meter,
    handicaps: &[Handicap],
    job: impl Fn(usize, &Meter) -> Work<T> + Sync,
    settles: impl Fn(&T) -> bool + Sync,
) -> Work<Race<T>> {
    let mut finishes = if let [_] = handicaps {
        vec![(job(0, meter), meter.clock.get())]
    } else {
        run_side_by_side(meter, handicaps, &job, &settles)?
    };
    let decisive = |index: &usize| is_decisive(&finishes[*index].0, &settles);
    let winner = (0..finishes.len()).filter(decisive).min_by_key(|&index| finishes[index].1);
    let last = finishes.iter().map(|&(_, clock)| clock).max().unwrap_or(meter.clock.get());
    meter.clock.set(winner.map_or(last, |index| finishes[index].1));
    Ok(match winner {
        Some(index) => Race::Won(index, finishes.swap_remove(index).0?),
        None => Race::Open(finishes.into_iter().map(|(result, _)| result).collect()),
    })
}

/// The result of the job that answers first. In a cross-check the others run to their end too, and
/// must come to the same `verdict`.
pub(crate) fn first_answer<T: Send>(
    meter: &Meter,
    handicaps: &[Handicap],
    job: impl Fn(usize, &Meter) -> Work<T> + Sync,
    verdict: impl Fn(&T) -> bool,
) -> Work<T> {
    let (winner, answer) = match race(meter, handicaps, &job, |_| true)? {
        Race::Won(winner, answer) => (winner, answer),
        Race::Open(results) => {
            return Err(Stop::gravest(results.into_iter().filter_map(Result::err)));
        }
    };
    for loser in (0..handicaps.len()).filter(|&index| meter.cross_checks() && index != winner) {
        let other = meter.aside(TICKS_PER_CROSS_CHECK, |meter| job(loser, meter))?;
        if other.is_some_and(|other| verdict(&other) != verdict(&answer)) {
            return Err(Stop::Inconsistent(format!("racers {winner} and {loser} disagree")));
        }
    }
    Ok(answer)
}

fn is_decisive<T>(result: &Work<T>, settles: impl Fn(&T) -> bool) -> bool {
    match result {
        Ok(value) => settles(value),
        Err(stop) => matches!(stop, Stop::Inconsistent(_)),
    }
}

/// Each job's result, and its clock at the end.
fn run_side_by_side<T: Send>(
    meter: &Meter,
    handicaps: &[Handicap],
    job: &(impl Fn(usize, &Meter) -> Work<T> + Sync),
    settles: &(impl Fn(&T) -> bool + Sync),
) -> Work<Vec<(Work<T>, u64)>> {
    if handicaps.is_empty() {
        return Ok(Vec::new());
    }
    let threads = Threads::take(handicaps.len())?;
    let (mut context, start) = (meter.context.clone(), meter.clock.get());
    let finish_line = Arc::new(AtomicU64::new(u64::MAX));
    context.finish_lines.push(finish_line.clone());
    let turns = &context.shared.turns;
    let places: Vec<(u64, u64)> = handicaps
        .iter()
        .map(|handicap| turns.enqueue(start + handicap.delay * context.pace))
        .collect();
    turns.release();
    let finishes = threads.run(|index| {
        let (place, pace) = (places[index], context.pace * handicaps[index].pace);
        let own = Meter::starting_at(Context { pace, ..context.clone() }, place.0);
        turns.wait_for(place, || own.is_overtaken());
        let _turn = Turn(turns);
        let result = own.look().and_then(|()| job(index, &own));
        if is_decisive(&result, settles) {
            finish_line.fetch_min(own.clock.get(), Ordering::Relaxed);
        }
        (result, own.clock.get())
    });
    turns.wait_for(turns.enqueue(start), || false);
    Ok(finishes)
}
