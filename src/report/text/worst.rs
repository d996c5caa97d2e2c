//! A worst trace, with the sentence that says what it shows.

use crate::report::traces::Traces;
use crate::report::wording;
use crate::{Amount, Description, Figure, Worst};

pub fn traces<'w>(description: &'w Description, worst: &'w Worst) -> Traces<'w> {
    let (traces, end) = (Traces::single(description, &worst.trace, None), worst.trace.input.len());
    let Some(loop_from) = worst.loop_from else { return traces.marked("stretch", worst.from..end) };
    traces
        .marked("locked out", if worst.is_lock_out { worst.from..end } else { 0..0 })
        .marked("repeat", loop_from..loop_from + worst.pumped.unwrap_or(0))
        .marked("loop", loop_from..end)
}

/// What a trace shows, in a sentence.
pub fn caption(description: &Description, worst: &Worst) -> String {
    let port = description.process_name(worst.port);
    let other = worst.other.map(|other| description.process_name(other)).unwrap_or_default();
    let number = |count: u64, noun: &str| wording::count(count as usize, noun);
    match (worst.figure, worst.amount) {
        _ if worst.is_lock_out => {
            format!(
                "From step {} on, port {port} is never granted again, whatever the inputs do:",
                worst.from + 1
            )
        }
        (figure, Amount::Finite) => format!(
            "Each turn of the loop adds to the {figure} of port {port}. It can repeat at will, but not for \
             ever, as that would break a promise:"
        ),
        (_, share) if worst.pumped.is_some() => format!(
            "Port {port} asks throughout the loop. Its share comes down to {share} as the marked steps are repeated:"
        ),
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
