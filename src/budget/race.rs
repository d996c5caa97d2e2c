//! Runs jobs side by side, with an outcome that does not depend on the scheduler.
//!
//! The winner is the job that settles the matter in the fewest ticks, not the one that happens to
//! return first. Each other job goes on until its own clock shows that it cannot win.

use super::meter::Heritage;
use super::turns::Turns;
use super::{Meter, Stop, Work};
use itertools::Itertools;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Room for the recursion of the SAT solver and of decision trees.
const STACK_BYTES: usize = 32 << 20;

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

impl<T> Race<T> {
    /// The winner's result, or else the most telling reason why there is none.
    pub fn winner(self) -> Work<T> {
        match self {
            Race::Won(_, result) => Ok(result),
            Race::Open(results) => Err(gravest(results.into_iter().filter_map(Result::err))),
        }
    }
}

/// If every job gave up, all their reasons.
fn gravest(stops: impl Iterator<Item = Stop>) -> Stop {
    let rank = |stop: &Stop| match stop {
        Stop::Inconsistent(_) => 0,
        Stop::Overtaken => 1,
        Stop::Cancelled => 2,
        Stop::During(_, limit) if **limit == Stop::Time => 3,
        Stop::Time => 4,
        Stop::During(..) => 5,
        Stop::Memory => 6,
        Stop::GaveUp(_) => 7,
    };
    let gravest = stops.min_set_by_key(rank);
    match gravest.first() {
        None | Some(Stop::GaveUp(_)) => {
            Stop::GaveUp(gravest.iter().map(Stop::to_string).unique().join("; "))
        }
        Some(stop) => stop.clone(),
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
    // A thread for each job, since a job that never ends must not keep the others from starting.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(handicaps.len()).stack_size(STACK_BYTES);
    let pool = pool.build().map_err(|error| Stop::GaveUp(format!("no more threads: {error}")))?;
    let (mut heritage, start) = (meter.heritage.clone(), meter.clock.get());
    let finish_line = Arc::new(AtomicU64::new(u64::MAX));
    heritage.finish_lines.push(finish_line.clone());
    let turns = &heritage.shared.turns;
    let places: Vec<(u64, u64)> = handicaps
        .iter()
        .map(|handicap| turns.enqueue(start + handicap.delay * heritage.pace))
        .collect();
    turns.release();
    let finishes = pool.broadcast(|thread| {
        let (place, pace) =
            (places[thread.index()], heritage.pace * handicaps[thread.index()].pace);
        let own = Meter::starting_at(Heritage { pace, ..heritage.clone() }, place.0);
        turns.wait_for(place, || own.is_overtaken());
        let _turn = Turn(turns);
        let result = own.look().and_then(|()| job(thread.index(), &own));
        if is_decisive(&result, settles) {
            finish_line.fetch_min(own.clock.get(), Ordering::Relaxed);
        }
        (result, own.clock.get())
    });
    turns.wait_for(turns.enqueue(start), || false);
    Ok(finishes)
}
