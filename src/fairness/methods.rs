//! The table of methods, and the race between them.

use super::{
    Aim, Findings, Lock, Measured, PromiseCheck, Task, cuts, diagrams, listing, proving, traffic,
};
use crate::answer::Figure;
use crate::budget::{Handicap, Meter, Race, Stop, Work, race};
use crate::safety::Engine;
use crate::tuning::fairness::{
    EQUAL_TERMS, LESSER_TERMS, OUTSIDER_TERMS, TICKS_AFTER_THE_VERDICT, TICKS_FOR_A_METHOD_ALONE,
};

struct Method {
    name: &'static str,
    /// Adds to what is known until it has nothing more to add.
    run: fn(&Task, &mut Measured, &Meter) -> Work<()>,
    /// While a verdict is open, when every figure is wanted, and when only a proof counts.
    terms: [Handicap; 3],
}

/// The diagrams start ahead, as they find out all there is about a small design, with the shortest traces.
/// Only they and the listing find a share. A design that needs a rough proof was too large for both.
const METHODS: [Method; 5] = [
    Method {
        name: "diagrams",
        run: diagrams::measure,
        terms: [Handicap::NONE, Handicap::NONE, OUTSIDER_TERMS],
    },
    Method {
        name: "listing",
        run: listing::measure,
        terms: [EQUAL_TERMS, EQUAL_TERMS, OUTSIDER_TERMS],
    },
    Method {
        name: "ic3",
        run: proving::measure,
        terms: [EQUAL_TERMS, LESSER_TERMS, Handicap::NONE],
    },
    Method { name: "cuts", run: cuts::measure, terms: [EQUAL_TERMS, LESSER_TERMS, OUTSIDER_TERMS] },
    Method { name: "traffic", run: traffic::measure, terms: [LESSER_TERMS; 3] },
];

pub(crate) fn method_names() -> impl Iterator<Item = &'static str> {
    METHODS.iter().map(|method| method.name)
}

/// Adds to `known` until the aim of `task` is reached.
pub(crate) fn measure(task: &Task, known: &mut Measured, meter: &Meter) -> Work<()> {
    if task.arbiter.promises().is_empty() && !task.has_deadlines {
        known.promises = Some(PromiseCheck::PASSED);
    }
    if let Some(name) = task.only {
        let method =
            METHODS.iter().find(|method| method.name == name).expect("a test names a method");
        let mut own = known.clone();
        meter.attempt(TICKS_FOR_A_METHOD_ALONE, |meter| run(method, task, &mut own, meter))?;
        return known.merge(own);
    }
    if task.engine == Engine::Abc && task.aim == Aim::Limits {
        proving::decide_limits_by_abc(task, known, meter)?;
    }
    while task.open_questions(known) > 0 {
        race_once(task, known, meter)?;
        known
            .ports
            .iter_mut()
            .for_each(|own| own.rule_out_a_lock_by_the_wait(task.arbiter.has_promises()));
    }
    let is_unexplained = |own: &Findings| {
        own.is_endless(Figure::Wait) && own.cause.is_none() && matches!(own.lock, Lock::Never)
    };
    if task.aim == Aim::Everything && known.ports.iter().any(is_unexplained) {
        // The figures stand without their explanation.
        let outcome =
            meter.attempt(TICKS_AFTER_THE_VERDICT, |meter| diagrams::explain(task, known, meter));
        if let Err(fault @ Stop::Inconsistent(_)) = outcome {
            return Err(fault);
        }
    }
    Ok(())
}

fn run(method: &Method, task: &Task, known: &mut Measured, meter: &Meter) -> Work<()> {
    (method.run)(task, known, meter)
        .or_else(|stop| if stop == Stop::Answered { Ok(()) } else { Err(stop) })
}

/// Ends when one method has answered a question, so that the others go on from what it has found.
/// Without such a winner, it takes what each has found, which may add up to an answer.
fn race_once(task: &Task, known: &mut Measured, meter: &Meter) -> Work<()> {
    let open = task.open_questions(known);
    traffic::glance(task, known, meter)?;
    let job = |index: usize, meter: &Meter| {
        let mut own = known.clone();
        let outcome = run(&METHODS[index], task, &mut own, meter);
        match outcome {
            Err(fault @ Stop::Inconsistent(_)) => Err(fault),
            _ => Ok((own, outcome)),
        }
    };
    // To start anew costs the others their work, which is not worth it while the hard figures remain.
    let enough = if task.aim == Aim::Limits { open - 1 } else { 0 };
    let answers = |(own, _): &(Measured, Work<()>)| task.open_questions(own) <= enough;
    let column = if task.is_rough { 2 } else { usize::from(task.aim == Aim::Everything) };
    let results = match race(meter, &METHODS.map(|method| method.terms[column]), job, answers)? {
        Race::Won(_, (own, _)) => return known.merge(own),
        Race::Open(results) => results,
    };
    let mut stops = Vec::new();
    for result in results.into_iter().rev() {
        stops.extend(result.and_then(|(own, outcome)| known.merge(own).and(outcome)).err());
    }
    match Stop::gravest(stops) {
        fault @ Stop::Inconsistent(_) => Err(fault),
        _ if task.open_questions(known) < open => Ok(()),
        stop => Err(stop),
    }
}
