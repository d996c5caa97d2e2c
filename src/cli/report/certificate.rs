//! Whether a certificate is valid.

use super::{Outcome, Report};
use roundsym::Flaw;

pub fn certificate(flaw: Option<Flaw>) -> Report {
    let Some(flaw) = flaw else {
        let headline = "The certificate is valid: the miter's output never rises.";
        return Report::new(Outcome::Holds, headline);
    };
    let mut report = Report::new(Outcome::Fails, format!("The certificate is NOT valid: {flaw}."));
    report.set("reason", flaw.to_string());
    report
}
