//! Finds out whether reading undefined values as 0 makes a difference, and where they come from.

use super::netlist::Place;
use crate::budget::{Meter, Work};
use crate::logic::{Aig, Lit, Sat};
use itertools::Itertools;

/// The effort for showing that the undefined values make no difference.
const TICKS: u64 = 20_000_000;

/// How many places a note names.
const PLACES_SHOWN: usize = 3;

/// `None` if the `undefined` leaves provably change no root in any state. Otherwise some places
/// whose leaves do, as far as those are found.
pub(super) fn culprits<'m>(
    aig: &Aig,
    roots: &[Lit],
    undefined: &[(Lit, Place<'m>)],
    defined: &[Lit],
    meter: &Meter,
) -> Option<Vec<Place<'m>>> {
    if undefined.is_empty() {
        return None;
    }
    let mut both = aig.clone();
    let zeroed = both.embed(aig, defined.iter().map(|&leaf| (leaf, leaf)), roots);
    let differs = !both.equal(roots, &zeroed);
    let mut places = Vec::new();
    let search = |meter: &Meter| -> Work<bool> {
        let mut sat = Sat::new(meter);
        if !sat.solve(&both, &[differs])? {
            return Ok(false);
        }
        for place in undefined.iter().map(|leaf| leaf.1).unique().sorted() {
            let others = undefined.iter().filter(|leaf| leaf.1 != place).map(|leaf| !leaf.0);
            if places.len() < PLACES_SHOWN
                && sat.solve(&both, &others.chain([differs]).collect_vec())?
            {
                places.push(place);
            }
        }
        Ok(true)
    };
    (meter.attempt(TICKS, search) != Ok(Some(false))).then_some(places)
}
