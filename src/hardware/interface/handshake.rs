//! Which guards say that a port asks and that it is granted, if the user has not.

use crate::error::{Error, Result};
use crate::model::Machine;

/// The request guard and the grant guard.
pub(crate) fn handshake(_machine: &Machine, given: [&Option<String>; 2]) -> Result<[String; 2]> {
    let [Some(request), Some(grant)] = given.map(Clone::clone) else {
        return Err(Error::usage("pass `--request GUARD` and `--grant GUARD`"));
    };
    Ok([request, grant])
}
