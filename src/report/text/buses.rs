//! The buses whose rules were applied, and what is amiss with them.

use crate::BusPromises;
use crate::report::wording;
use itertools::Itertools;

/// A line for each protocol and side.
pub fn lines(buses: &[BusPromises]) -> Vec<String> {
    let kinds = buses.iter().map(|bus| (&bus.protocol, bus.has_masters)).unique();
    let line = |(protocol, has_masters): (&String, bool)| {
        let own =
            buses.iter().filter(|bus| bus.protocol == *protocol && bus.has_masters == has_masters);
        let names = own.clone().map(|bus| format!("`{}`", bus.name)).collect_vec();
        let side = if has_masters { "master" } else { "slave" };
        match own.map(|bus| bus.lanes).sum() {
            1 => format!("The {side} of {} keeps the rules of {protocol}.", names[0]),
            lanes => format!(
                "The {lanes} {side}s of {} keep the rules of {protocol}.",
                wording::and(&names)
            ),
        }
    };
    kinds.map(line).collect()
}

pub fn warnings(buses: &[BusPromises]) -> Vec<String> {
    let of_bus = |BusPromises { name, protocol, missing, broken, .. }: &BusPromises| {
        let missing = missing.iter().map(|signal| format!("`{signal}`")).collect_vec();
        let lack = (!missing.is_empty()).then(|| {
            format!("`{name}` is only in part a bus of {protocol}: it lacks {}, so no promise that needs that is made", wording::and(&missing))
        });
        let breaches = broken.iter().map(|rule| {
            format!("on `{name}` the design can break this rule of {protocol}: {rule}")
        });
        lack.into_iter().chain(breaches).collect_vec()
    };
    buses.iter().flat_map(of_bus).collect()
}
