//! The way to the certificate checker, which is a crate of its own so that it cannot use the engine.

use crate::error::{Error, Result};
pub use roundsym_certify::Flaw;

/// Checks that `certificate` shows that the output of `miter` never rises. Both are AIGER files, as
/// [`Checker::miter`](crate::Checker::miter) and [`Checker::certificate`](crate::Checker::certificate)
/// make them. Returns the first flaw, or `None` if it is valid.
///
/// # Errors
/// If `miter` is no AIGER circuit with one output and no constraints, or if `certificate` has a
/// form that is not supported, such as reset functions.
pub fn certify(miter: &[u8], certificate: &[u8]) -> Result<Option<Flaw>> {
    roundsym_certify::certify(miter, certificate).map_err(|bad| Error::usage(bad.to_string()))
}
