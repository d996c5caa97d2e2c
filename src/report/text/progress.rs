//! Why a port may never be served, and what is wrong with the promises that say that it is.

use crate::names::shell_word;
use crate::report::figures::Figures;
use crate::report::traces::Traces;
use crate::report::wording::capitalised;
use crate::spec::Setting;
use crate::{Amount, EndlessWait, Figure, Limit, PortFigures, UnkeptPromise};
use itertools::Itertools;

impl Figures {
    /// `Port 2`, `Ports 0, 2` or `Every port`, for those that pass `test`.
    pub(super) fn subject(&self, test: impl Fn(&PortFigures) -> bool) -> Option<String> {
        let is_all = self.fairness.ports.iter().filter(|port| test(port)).count()
            == self.fairness.port_count;
        let ports = self.ports_where(test)?;
        Some(if is_all && self.fairness.port_count > 1 {
            "Every port".to_owned()
        } else {
            capitalised(&ports)
        })
    }

    pub(super) fn about_lock_outs(&self) -> Option<String> {
        let who = self.subject(|port| port.is_locked_out == Some(true))?;
        Some(format!(
            "{who} can be LOCKED OUT: there is a state after which no input brings a grant."
        ))
    }

    pub(super) fn about_idleness(&self) -> Option<String> {
        let who =
            self.subject(|port| matches!(port.endless_wait, Some(EndlessWait::Idle { .. })))?;
        Some(format!("{who} can WAIT FOR EVER while nobody is served."))
    }

    pub(super) fn about_promises(&self) -> Option<String> {
        let sentence = match (self.fairness.has_service, &self.fairness.unkept) {
            // A strict checker has given that as its reason already.
            _ if self.unknown().is_some_and(|why| why.limit == Limit::Strict) => return None,
            (false, _) => "But the promises rule out all service.",
            (true, Some(_)) => "But the neighbours cannot always keep their promises.",
            (true, None) => return None,
        };
        Some(sentence.to_owned())
    }

    /// A line for each reason why ports can wait for ever, and one if a lock-out is not ruled out.
    pub(super) fn causes(&self) -> Vec<String> {
        let causes = self.fairness.ports.iter().filter_map(|port| port.endless_wait.as_ref());
        let lines = causes.unique().filter_map(|cause| {
            let ports = self.ports_where(|port| port.endless_wait.as_ref() == Some(cause) && !port.starves())?;
            Some(match cause {
                EndlessWait::Overtaken => format!("Others can overtake {ports} for ever."),
                EndlessWait::Stalled(guard) => format!(
                    "The wait of {ports} has no bound only because a neighbour may stall; `{} {}` rules that out.",
                    Setting::Eventually,
                    shell_word(guard)
                ),
                EndlessWait::Idle { has_other_inputs: false } => {
                    format!("The endless wait of {ports} is no stall, as only the requests steer the grants.")
                }
                EndlessWait::Idle { has_other_inputs: true } => format!(
                    "The wait of {ports} can be endless though the neighbours do their part: no {}promise about one or two inputs ends it.",
                    if self.fairness.promises.is_empty() { "" } else { "further " }
                ),
            })
        });
        let is_unexplained = |port: &PortFigures| {
            let is_endless =
                port.measure(Figure::Wait).is_some_and(|wait| wait.amount == Amount::Unbounded);
            is_endless
                && port.endless_wait.is_none()
                && port.is_locked_out != Some(true)
                && !port.starves()
        };
        let unexplained = self.ports_where(is_unexplained).map(|ports| {
            format!(
                "It was not found out why {ports} can wait for ever; `{} wait` shows how.",
                Setting::Show
            )
        });
        lines.chain(unexplained).collect()
    }

    /// A sentence, and the trace if it has steps.
    pub(super) fn unkept_promise(&self) -> Vec<Vec<String>> {
        let Some(UnkeptPromise { guard, trace }) = &self.fairness.unkept else { return Vec::new() };
        let what = match guard {
            Some((guard, None)) => format!("make `{guard}` true again and again"),
            Some((guard, Some(port))) => {
                format!(
                    "make `{guard}` true again and again for port {}",
                    self.description().process_name(*port)
                )
            }
            None => "go on for ever and keep all their promises".to_owned(),
        };
        if trace.input.is_empty() {
            return vec![vec![format!("From the very start, the neighbours cannot {what}.")]];
        }
        let steps = Traces::single(self.description(), trace, None).excerpt(0);
        vec![vec![format!("After these steps the neighbours cannot {what}:")], steps]
    }
}
